"""Tell when a column is about a part of Brazil."""

import re

from nkbr.data.files.block import Column
from nkbr.data.files.dates import fold, text

_STATES = (
    "ac acre, al alagoas, ap amapa, am amazonas, ba bahia, ce ceara, df distrito federal, "
    "es espirito santo, go goias, ma maranhao, mt mato grosso, ms mato grosso do sul, "
    "mg minas gerais, pa para, pb paraiba, pr parana, pe pernambuco, pi piaui, rj rio de janeiro, "
    "rn rio grande do norte, rs rio grande do sul, ro rondonia, rr roraima, sc santa catarina, "
    "sp sao paulo, se sergipe, to tocantins"
)
STATES = {state[:2]: state[3:] for state in _STATES.split(", ")}
_AREAS = "norte|nordeste|sudeste|sul|centro-oeste|belem|belo horizonte|brasilia|curitiba|fortaleza"
_AREAS += "|goiania|porto alegre|recife|salvador"
_PLACE = re.compile(
    rf"(?:regiao |\d+ )?(?:{'|'.join(STATES.values())}|{_AREAS})|regiao metropolitana d.+"
    rf"|[a-z' ]{{4,}}(?: \(| - )(?:{'|'.join(set(STATES) - {'am'})})\)?|manaus\b.*"
)


def territory(column: Column) -> str | None:
    """The state, region or city that a column's headers, labels or titles name, if any."""
    table = column.table
    for label in table.labels:
        cell = text(table.rows[table.body[0]][label])
        if fold(table.name(label)) in ("uf", "sigla", "estado") and fold(cell) in STATES:
            return cell
    for words in [*column.names, *table.titles]:
        for part in (*words.split(" - "), words):
            if _PLACE.fullmatch(fold(part)):
                return part
    return None
