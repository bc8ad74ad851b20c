"""Ipea's data service."""

from functools import partial

import pandas as pd

from nkbr.config.series import Source
from nkbr.data.providers.http import Reply
from nkbr.data.providers.session import Session, check_unit, observations, odata_rows
from nkbr.errors import DataError

BASE = "https://www.ipeadata.gov.br/api/odata4"


def parse(reply: Reply, code: str) -> pd.DataFrame:
    """A series' values. A date's UTC offset varies with summer time and means nothing."""
    rows = odata_rows(reply, "SERCODIGO", "VALDATA", "VALVALOR")
    if not rows:
        raise DataError("Ipeadata sent no values; check the code")
    if others := {str(row["SERCODIGO"]).upper() for row in rows} - {code.upper()}:
        raise DataError(f"Ipeadata sent {min(others)} instead of {code}")
    return observations(((str(row["VALDATA"])[:10], row["VALVALOR"]) for row in rows), "%Y-%m-%d")


def _check_metadata(reply: Reply, unit: str) -> None:
    rows = odata_rows(reply, "UNINOME", "MULNOME")
    if not rows:
        raise DataError("Ipeadata has no description of it; check the code")
    check_unit([f"{rows[0]['UNINOME']} {rows[0]['MULNOME'] or ''}".strip()], unit)


def download(session: Session, source: Source, daily: bool) -> pd.DataFrame:
    """The whole series."""
    if source.unit:
        check = partial(_check_metadata, unit=source.unit)
        session.fetch("metadata.json", f"{BASE}/Metadados('{source.code}')", check)
    url = f"{BASE}/ValoresSerie(SERCODIGO='{source.code}')"
    return session.fetch("values.json", url, partial(parse, code=source.code))
