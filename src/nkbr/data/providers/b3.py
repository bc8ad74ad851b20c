"""B3's curve and DI1 settlements on the last session of each month."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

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
from nkbr.data.providers.http import Reply, UnreachableError
from nkbr.data.providers.session import Session
from nkbr.errors import DataError

BASE = "https://www.b3.com.br/pesquisapregao/download?filelist="
SHORT_REPORTS_FROM = date(2022, 11, 1)  # 70 KB each; before, only the full ones of 11 MB exist
STEPS_BACK = 5
EMPTY_MONTHS = 12
GIVE_UP_AFTER = STEPS_BACK + 2  # files in a row that fail, after which only kept ones are read


def _session_table(archive: Session, code: str, day: date) -> pd.DataFrame:
    if code == "PRE":
        name, read = f"TS{day:%y%m%d}.ex_", reference_rates
    else:
        kind = "SPRD" if day >= SHORT_REPORTS_FROM else "PR"
        name, read = f"{kind}{day:%y%m%d}.zip", settlements

    def parse(reply: Reply) -> pd.DataFrame:
        table = read(unpack(reply), day)
        archive.check(table)  # before it is kept for good
        return table

    return archive.fetch(name, f"{BASE}{name},", parse)


@dataclass
class _Archive:
    """B3's files, with a record of those that failed."""

    session: Session
    code: str
    failed: dict[date, DataError] = field(default_factory=dict)
    in_a_row: int = 0

    def __post_init__(self) -> None:
        self.kept = replace(self.session, folder=self.session.root / "b3")

    def month_end(self, month: pd.Period) -> pd.DataFrame | None:
        """The latest of the month's last sessions that has a usable file."""
        for day in sessions(month)[:STEPS_BACK]:
            # That a day has no file is remembered for this download only, in case B3 was at fault.
            absent = self.session.folder / f"{day}.absent"
            if absent.exists():
                continue
            try:
                table = _session_table(self.kept, self.code, day)
            except NoSessionError:
                absent.parent.mkdir(parents=True, exist_ok=True)
                absent.touch()
            except DataError as error:
                self.failed[day], self.in_a_row = error, self.in_a_row + 1
                if self.in_a_row >= GIVE_UP_AFTER:
                    self.kept.down = self.kept.down or str(error)
            else:
                self.in_a_row = 0
                return table
        return None


def _account(archive: _Archive, months: pd.PeriodIndex, found: Mapping[pd.Period, Any]) -> None:
    """Name the months that failures moved or cost, and raise if they cost too many."""
    troubled = {pd.Period(day, "M"): day for day in reversed(archive.failed)}
    lost = [month for month in months if month in troubled and month not in found]
    if lost and (len(lost) > EMPTY_MONTHS or not found):
        first = archive.failed[troubled[lost[0]]]
        kind = UnreachableError if isinstance(first, UnreachableError) else DataError
        raise kind(f"{len(lost)} of {len(months)} months failed, first {lost[0]}: {first}")
    for month, day in sorted(troubled.items()):
        used = f"is from {found[month]['date'].iloc[0]:%Y-%m-%d}" if month in found else "is a gap"
        archive.session.notes.append(f"{month} {used}, as {day} failed ({archive.failed[day]})")
    archive.session.provisional = bool(lost)


def download(session: Session, source: Source, daily: bool) -> pd.DataFrame:
    """Every finished month since the source's start. A file is fetched once, and kept for good."""
    months = pd.period_range(source.start, pd.Period(session.day, "M") - 1, freq="M")
    archive, found = _Archive(session, source.code), {}
    for count, month in enumerate(months, 1):
        if (table := archive.month_end(month)) is not None:
            found[month] = table
        if count == EMPTY_MONTHS and not found and not archive.failed:
            raise DataError(f"B3 has no file for the {count} months up to {month}; check 'start'")
        if month.month == 12 and not archive.kept.down:
            session.say(f"{count} of {len(months)} months")
    _account(archive, months, found)
    if not found:
        raise DataError("B3 has no file for any month since the source's start")
    table = pd.concat(found.values(), ignore_index=True)
    if source.code == "PRE":
        return table
    if len(wrong := table[mispriced(table)]):
        session.notes.append(
            f"{len(wrong)} prices, first {wrong['contract'].iloc[0]} on "
            f"{wrong['date'].iloc[0]:%Y-%m-%d}, do not match their rate and business_days: "
            "the holiday list may be out of date"
        )
    return table.drop(columns="rate")
