"""Dates as people write them, in Portuguese and English."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

import pandas as pd

from nkbr.data.checks import spacing
from nkbr.data.files.numbers import Cell
from nkbr.errors import DataError

_NAMES = (
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro "
    "january february march april may june july august september october november december"
)
MONTHS = {
    spelling: position % 12 + 1
    for position, name in enumerate(_NAMES.split())
    for spelling in (name, name[:3])
} | {"sept": 9}

_YEAR = r"(?P<y>(?:1[89]|2[01])\d\d)"
_ANY_YEAR = r"(?P<y>(?:1[89]|2[01])\d\d|\d\d)"
_NAME = rf"(?P<name>{'|'.join(MONTHS)})\.?"
_GAP = r"(?: de |, |[-/. ])"
_TIME = r"(?:[t ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+]\d\d:?\d\d))?)?"
_QUARTER = r"(?:trimestre|trim\.?|tri|quarter|t|q)"
# Kinds: "exact" needs no context; "swap" may be day or month first; the rest are also numbers.
_FORMS = [
    ("exact", rf"{_YEAR}[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?){_TIME}"),
    ("swap", rf"(?P<d>\d\d?)[-/.](?P<m>\d\d?)[-/.]{_ANY_YEAR}{_TIME}"),
    ("exact", rf"(?P<m>\d\d?)[-/]{_YEAR}"),
    ("exact", rf"{_YEAR}(?:[-/]| ?m)(?P<m>\d\d?)"),
    ("exact", rf"(?:(?P<d>\d\d?)o?{_GAP}?)?{_NAME}{_GAP}?{_ANY_YEAR}"),
    ("exact", rf"{_NAME} (?P<d>\d\d?)(?:st|nd|rd|th)?,? {_YEAR}"),
    ("exact", rf"{_YEAR}{_GAP}{_NAME}"),
    ("exact", rf"[a-z]{{3}}-[a-z]{{3}}-{_NAME} {_YEAR}"),  # a moving quarter, by its last month
    ("exact", rf"{_YEAR}[-/.: ]?[qt](?P<q>[1-4])"),
    ("exact", rf"(?P<q>[1-4])(?:\.?o|°|st|nd|rd|th)?\.? ?{_QUARTER}{_GAP}?{_ANY_YEAR}"),
    ("exact", rf"[qt](?P<q>[1-4]){_GAP}{_ANY_YEAR}"),
    ("code", rf"{_YEAR}[.,:](?P<m>0?[1-9]|1[0-2])"),
    ("code", rf"{_YEAR}(?P<m>0[1-9]|1[0-2])"),
    ("number", rf"(?P<m>0[1-9]|1[0-2])\.{_YEAR}"),
    ("number", rf"{_YEAR}(?P<m>0[1-9]|1[0-2])(?P<d>[0-3]\d)"),
    ("number", _YEAR),
]
_PATTERNS = [(kind, re.compile(form, re.ASCII)) for kind, form in _FORMS]
EXAMPLES = "2015-03-31, 31/03/2015, 03/2015, mar/15 or 2015Q1"


class Stamp(NamedTuple):
    """The parts of one written date. ``month`` is text, since 2015.1 is not 2015.01."""

    kind: str
    year: int
    month: str
    day: int

    @property
    def is_numeric(self) -> bool:
        """Whether the cell could as well be a value."""
        return self.kind in ("code", "number")


def text(cell: Cell) -> str:
    """A cell as a spreadsheet shows it."""
    return cell if isinstance(cell, str) else f"{cell:.12g}"


def fold(cell: Cell) -> str:
    """Text in lower case and without accents, for matching."""
    written = text(cell)
    if not written.isascii():
        letters = unicodedata.normalize("NFKD", re.sub("[−–‐‑]", "-", written))
        written = "".join(c for c in letters if not unicodedata.combining(c))
    return written.lower()


def stamp(cell: Cell) -> Stamp | None:
    """The date in a cell, or None. A two-digit year is at most ten years ahead."""
    written = fold(cell) if len(text(cell)) < 45 else ""
    for kind, pattern in _PATTERNS if written else []:
        if match := pattern.fullmatch(written):
            parts = match.groupdict()
            year = int(parts["y"])
            if year < 100:
                year += 2000 if 2000 + year <= date.today().year + 10 else 1900
            month = parts.get("m") or str(MONTHS.get(parts.get("name", ""), 1))
            if "q" in parts:
                month = str(3 * int(parts["q"]) - 2)
            return Stamp(kind, year, month, int(parts.get("d") or 1))
    return None


def _settle_codes(stamps: list[Stamp], frequency: str | None) -> list[Stamp]:
    """Decide whether 2015.1 and 201501 count months or quarters."""
    codes = [s for s in stamps if s.kind == "code"]
    numbers = {s.month for s in codes}
    several_years = len({s.year for s in codes}) > 1
    if all(int(n) <= 4 for n in numbers) and (
        frequency == "quarterly" or (frequency is None and several_years)
    ):
        months = {n: str(3 * int(n) - 2) for n in numbers}
    else:  # where January is 2015.01, 2015.1 is an October that lost its zero
        months = {"1": "10"} if any(n.startswith("0") for n in numbers) else {}
    return [
        s._replace(month=months.get(s.month, s.month)) if s.kind == "code" else s for s in stamps
    ]


def _build(stamps: list[Stamp], month_first: bool) -> pd.Series:
    parts = [
        (s.year, s.day, int(s.month)) if month_first and s.kind == "swap"
        else (s.year, int(s.month), s.day)
        for s in stamps
    ]  # fmt: skip
    written = pd.Series([f"{y}-{m:02}-{d:02}" for y, m, d in parts])
    return pd.to_datetime(written, format="%Y-%m-%d", errors="coerce")


def parse_dates(
    cells: Sequence[Cell], place: Callable[[int], str], frequency: str | None, day_first: bool
) -> pd.Series:
    """A column of dates. A month, quarter or year becomes its first day.

    Whether 01/02/2024 is in February is decided for the whole column: by ``day_first``, by a
    number above 12, or else by the only order that gives ``frequency`` (if None, any but daily).
    """
    stamps = []
    for row, found in enumerate(map(stamp, cells)):
        if found is None:
            shown = text(cells[row])[:60]
            raise DataError(f"{place(row)}: '{shown}' is not a date; write one like {EXAMPLES}")
        stamps.append(found)
    stamps = _settle_codes(stamps, frequency)
    orders = [_build(stamps, month_first=False)]
    if not day_first and any(s.kind == "swap" for s in stamps):
        orders.append(_build(stamps, month_first=True))
    valid = [dates for dates in orders if dates.notna().all()]
    if not valid:
        row = int(min(orders, key=lambda dates: dates.isna().sum()).isna().argmax())
        raise DataError(
            f"{place(row)}: '{text(cells[row])}' is no date in the order of day and month that "
            "the other rows use; correct it"
        )
    if len(valid) == 2 and not valid[0].equals(valid[1]):
        wanted = [frequency] if frequency else ["monthly", "quarterly", "annual"]
        fitting = [dates for dates in valid if spacing(dates) in wanted]
        if len(fitting) != 1:
            row = int((valid[0] != valid[1]).argmax())
            raise DataError(
                f"{place(row)}: '{cells[row]}' can be {valid[0][row]:%d %B} or "
                f"{valid[1][row]:%d %B}, and no other row settles it; write dates as YYYY-MM-DD"
            )
        return fitting[0]
    return valid[0]
