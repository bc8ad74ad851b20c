"""IBGE's tables, from its aggregates service or else from SIDRA."""

from functools import partial

import pandas as pd

from nkbr.config.series import Source
from nkbr.data.providers.http import Reply
from nkbr.data.providers.session import Session, check_unit, json_body, observations, records
from nkbr.errors import DataError

# The code 202602 is February, the second quarter, or the three months that end in February.
PERIOD_LABELS = {
    "Mês (Código)": "%Y%m",
    "Trimestre Móvel (Código)": "%Y%m",
    "Trimestre (Código)": "quarter",
    "Ano (Código)": "%Y",
}
MARKERS = ("-", "..", "...", "X")  # "-" means zero, which only a percentage can be


def urls(code: str) -> tuple[str, str]:
    """The aggregates and SIDRA addresses of a code such as ``t8888/v12607/c544=129314``."""
    table, variable, *rest = code.split("/")
    level = next((part[1:] for part in rest if part[0] == "n"), "1")
    classes = [part[1:].split("=") for part in rest if part[0] == "c"]
    chosen = "%7C".join(f"{kind}%5B{category}%5D" for kind, category in classes)
    aggregates = (
        f"https://servicodados.ibge.gov.br/api/v3/agregados/{table[1:]}/periodos/all/variaveis/"
        f"{variable[1:]}?localidades=N{level}%5Ball%5D"
        + (f"&classificacao={chosen}" if chosen else "")
        + "&view=flat"
    )
    sidra = f"https://apisidra.ibge.gov.br/values/t/{table[1:]}/n{level}/all/v/{variable[1:]}/p/all"
    return aggregates, sidra + "".join(f"/c{kind}/{category}" for kind, category in classes)


def parse(reply: Reply, unit: str | None = None) -> pd.DataFrame:
    """A reply of either service. Its first element holds the labels."""
    reply.require_ok()
    content = records(reply, json_body(reply), "V", "MN")
    if len(content) < 2:
        raise DataError("IBGE sent no rows; check the table, variable and category")
    header, *rows = content
    key = next((key for key, label in header.items() if str(label) in PERIOD_LABELS), None)
    if key is None:
        raise DataError(f"the reply has none of the periods {', '.join(PERIOD_LABELS)}")
    check_unit({str(row["MN"]) for row in rows if row["V"] not in MARKERS}, unit)
    codes, form = [str(row.get(key)) for row in rows], PERIOD_LABELS[header[key]]
    if form == "quarter":
        months = {"01": "01", "02": "04", "03": "07", "04": "10"}
        codes, form = [code[:4] + months.get(code[4:], f"Q{code[4:]}") for code in codes], "%Y%m"
    values = ("0" if (row["V"], row["MN"]) == ("-", "%") else row["V"] for row in rows)
    return observations(zip(codes, values, strict=True), form, MARKERS)


def download(session: Session, source: Source, daily: bool) -> pd.DataFrame:
    """The whole series, from the session's host."""
    url = next(url for url in urls(source.code) if session.host in url)
    return session.fetch("values.json", url, partial(parse, unit=source.unit))
