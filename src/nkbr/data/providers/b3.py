"""B3's curve and DI1 settlements on the last session of each month."""

from dataclasses import replace
from datetime import date

import pandas as pd

from nkbr.config.series import Source
from nkbr.data.holidays import sessions
from nkbr.data.providers.b3_files import (
    NoSessionError,
    mispriced,
    reference_rates,
    settlements,
    unpack,
)
from nkbr.data.providers.session import Session
from nkbr.errors import DataError

BASE = "https://www.b3.com.br/pesquisapregao/download?filelist="
SHORT_REPORTS_FROM = date(2022, 11, 1)  # 70 KB each; before, only the full ones of 11 MB exist
STEPS_BACK = 5
EMPTY_MONTHS = 12


def _session_table(archive: Session, code: str, day: date) -> pd.DataFrame:
    if code == "PRE":
        name, read = f"TS{day:%y%m%d}.ex_", reference_rates
    else:
        kind = "SPRD" if day >= SHORT_REPORTS_FROM else "PR"
        name, read = f"{kind}{day:%y%m%d}.zip", settlements
    return archive.fetch(name, f"{BASE}{name},", lambda reply: read(unpack(reply), day))


def _month_end(session: Session, code: str, month: pd.Period) -> pd.DataFrame | None:
    archive = replace(session, folder=session.root / "b3")
    for day in sessions(month)[:STEPS_BACK]:
        # That a day has no file is remembered for this download only, in case B3 was at fault.
        absent = session.folder / f"{day}.absent"
        if absent.exists():
            continue
        try:
            return _session_table(archive, code, day)
        except NoSessionError:
            absent.parent.mkdir(parents=True, exist_ok=True)
            absent.touch()
    return None


def download(session: Session, source: Source, daily: bool) -> pd.DataFrame:
    """Every finished month since the source's start. A file is fetched once, and kept for good."""
    months = pd.period_range(source.start, pd.Period(session.day, "M") - 1, freq="M")
    tables, empty = [], 0
    for count, month in enumerate(months, 1):
        table = _month_end(session, source.code, month)
        empty = empty + 1 if table is None else 0
        if empty == EMPTY_MONTHS:
            raise DataError(f"B3 has no file for the {empty} months up to {month}; check 'start'")
        if table is not None:
            tables.append(table)
        if month.month == 12:
            session.say(f"{count} of {len(months)} months")
    if not tables:
        raise DataError("B3 has no file for any month since the source's start")
    table = pd.concat(tables, ignore_index=True)
    if source.code == "PRE":
        return table
    if len(wrong := table[mispriced(table)]):
        session.notes.append(
            f"{len(wrong)} prices, first {wrong['contract'].iloc[0]} on "
            f"{wrong['date'].iloc[0]:%Y-%m-%d}, do not match their rate and business_days: "
            "the holiday list may be out of date"
        )
    return table.drop(columns="rate")
