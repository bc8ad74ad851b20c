"""Dates as people write them, in Portuguese and English."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from nkbr.data.checks import gaps, spacing
from nkbr.data.files.grid import Grid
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
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_ORDINAL = rf"(?P<q>[1-4]|iv|i{{1,3}})(?:\.?o|°|st|nd|rd|th)?\.? ?{_QUARTER}"
_PARTS = [_NAME, _ORDINAL, rf"{_QUARTER} ?(?P<q>[1-4])", r"(?P<q>iv|i{1,3})", r"(?P<q>[1-4])[o°]"]
# Kinds: "exact" needs no context; "swap" may be day or month first; a "pair" or a "code" counts
# months or quarters; a "code", a "number" or a "year" could also be a value.
_FORMS = [
    ("exact", rf"{_YEAR}[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?){_TIME}"),
    ("swap", rf"(?P<d>\d\d?)[-/.](?P<m>\d\d?)[-/.]{_ANY_YEAR}{_TIME}"),
    ("pair", rf"(?P<m>\d\d?)[-/]{_YEAR}"),
    ("pair", rf"{_YEAR}[-/_ ](?P<m>\d\d?)"),
    ("exact", rf"{_YEAR}[-: ]?m(?P<m>\d\d?)"),
    ("exact", rf"(?:(?P<d>\d\d?)o?{_GAP}?)?{_NAME}{_GAP}?{_ANY_YEAR}"),
    ("exact", rf"{_NAME} (?P<d>\d\d?)(?:st|nd|rd|th)?,? {_YEAR}"),
    ("exact", rf"{_YEAR}{_GAP}{_NAME}"),
    ("exact", rf"[a-z]{{3}}-[a-z]{{3}}-{_NAME}{_GAP}{_YEAR}"),  # a moving quarter's last month
    ("exact", rf"{_YEAR}(?:[-/.:_ ]| - )?[qt]0?(?P<q>[1-4])"),
    ("exact", rf"{_YEAR}(?:[-/.:_ ]| - )?[qt]?(?P<q>iv|i{{1,3}})"),
    ("exact", rf"{_YEAR}(?:{_GAP}| - ){_ORDINAL}"),
    ("exact", rf"{_ORDINAL}{_GAP}?{_ANY_YEAR}"),
    ("exact", rf"[qt](?P<q>[1-4]){_GAP}{_ANY_YEAR}"),
    ("exact", rf"(?P<q>iv|i{{1,3}}){_GAP}{_YEAR}"),
    ("code", rf"{_YEAR}[.,:](?P<m>0?[1-9]|1[0-2])"),
    ("code", rf"{_YEAR}(?P<m>0[1-9]|1[0-2])"),
    ("number", rf"(?P<m>0[1-9]|1[0-2])\.{_YEAR}"),
    ("number", rf"{_YEAR}(?P<m>0[1-9]|1[0-2])(?P<d>[0-3]\d)"),
    ("year", _YEAR),
    ("exact", rf"{_YEAR}[ya]"),
]
_PATTERNS = [(kind, re.compile(form, re.ASCII)) for kind, form in _FORMS]
_PART_PATTERNS = [re.compile(form, re.ASCII) for form in _PARTS]
_ONLY_A_NUMBER = re.compile(r"-.*|\d{1,3}|\d{1,3}[.,](?:\d{1,3}|\d{5,})|0[.,]\d+")
# Day 25569 is in 1970. Stata's and R's own counts of days are still below it.
RECENT_SERIAL, LAST_SERIAL = 25_569, 80_000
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
        return self.kind in ("code", "number", "year")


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


def _first_month(parts: dict[str, str]) -> int:
    if "q" in parts:
        return 3 * (_ROMAN.get(parts["q"]) or int(parts["q"])) - 2
    return MONTHS.get(parts.get("name", ""), 1)


def part_of_year(cell: Cell) -> str | None:
    """``M3`` or ``Q1`` for a month or a quarter that is written without its year."""
    written = fold(cell) if isinstance(cell, str) and len(cell) < 20 else ""
    for pattern in _PART_PATTERNS if written else []:
        if match := pattern.fullmatch(written):
            month = _first_month(match.groupdict())
            return f"Q{month // 3 + 1}" if "q" in match.groupdict() else f"M{month}"
    return None


def stamp(cell: Cell) -> Stamp | None:
    """The date in a cell, or None. A two-digit year is at most ten years ahead."""
    written = text(cell)
    if not written or len(written) > 44 or _ONLY_A_NUMBER.fullmatch(written):
        return None
    written = fold(written)
    for kind, pattern in _PATTERNS:
        if match := pattern.fullmatch(written):
            parts = match.groupdict()
            year = int(parts["y"])
            if year < 100:
                year += 2000 if 2000 + year <= date.today().year + 10 else 1900
            month = parts.get("m") or str(_first_month(parts))
            return Stamp(kind, year, month, int(parts.get("d") or 1))
    return None


def spelled_out(cells: Sequence[Cell], epoch: str = Grid.epoch) -> list[Cell] | None:
    """Dates for a column of serial days (42064), quarters (20151) or decimal years (2015.25)."""
    written = [text(cell).replace(",", ".") for cell in cells]
    if not written or not all(re.fullmatch(r"\d{4,5}(\.\d+)?", w, re.ASCII) for w in written):
        return None
    numbers = np.array(written, dtype=float)
    if RECENT_SERIAL <= numbers.max() <= LAST_SERIAL:
        return [str(day) for day in np.datetime64(epoch) + numbers.astype(int)]
    if all(re.fullmatch(r"(19|20)\d\d[1-4]", w) for w in written):
        return [f"{w[:4]}Q{w[4]}" for w in written]
    months = np.round(12 * numbers).astype(int)
    steps = np.diff(np.unique(months))
    exact = np.abs(12 * numbers - months).max() < 0.05 and len(steps) > 1 and steps.min() in (1, 3)
    if exact and numbers.min() >= 1800 and numbers.max() < 2200:
        return [f"{month // 12}M{month % 12 + 1}" for month in months]
    return None


def _count_quarters(counted: list[Stamp], frequency: str | None) -> bool:
    """Whether 2015-1, 2015.1 or 201501 count quarters, and not months."""
    numbers = {int(s.month) for s in counted}
    if not numbers or not numbers <= {1, 2, 3, 4}:
        return False
    # Quarters that are dated by a month never fall in two months in a row.
    in_a_row = any(number + 1 in numbers for number in numbers)
    if frequency == "quarterly":
        return in_a_row or not any(s.kind == "pair" and len(s.month) == 2 for s in counted)
    return in_a_row and len({s.year for s in counted}) > 1


def _settle_counts(stamps: list[Stamp], frequency: str | None) -> list[Stamp]:
    counted = [s for s in stamps if s.kind in ("code", "pair")]
    if _count_quarters(counted, frequency):
        if len(counted) > 3 and max(int(s.month) for s in counted) == 2 and not frequency:
            raise DataError("the dates seem to count half-years; write each as its first month")
        return [
            s._replace(month=str(3 * int(s.month) - 2)) if s.kind in ("code", "pair") else s
            for s in stamps
        ]
    # 2015.1 is an October that lost its zero if January is 2015.01, or 2015.11 follows it.
    codes = {(s.year, s.month) for s in counted if s.kind == "code"}
    numbers = {month for _, month in codes}
    october = any(month.startswith("0") for month in numbers) or (
        numbers <= {"1", "11", "12"} and any((year, "1") in codes for year, m in codes if m == "11")
    )
    lost = ("code", "1") if october else None
    return [s._replace(month="10") if (s.kind, s.month) == lost else s for s in stamps]


def _stamps(cells: Sequence[Cell], place: Callable[[int], str]) -> list[Stamp]:
    """Each cell's date. A month or quarter alone continues the year of the row above."""
    stamps: list[Stamp] = []
    for row, cell in enumerate(cells):
        found = stamp(cell)
        if not found and stamps and (part := part_of_year(cell)):
            found = stamp(f"{stamps[-1].year}{part}")
            if found and abs(int(found.month) - int(stamps[-1].month)) > 3:
                raise DataError(f"{place(row)}: '{cell}' may be in another year; write its year")
        if found is None:
            shown = text(cell)[:60]
            raise DataError(
                f"{place(row)}: '{shown}' is not a date; write one like {EXAMPLES}, or leave the "
                "row out with --range"
            )
        stamps.append(found)
    years = [row for row, found in enumerate(stamps) if found.kind == "year"]
    if 0 < len(years) < len(stamps):
        raise DataError(
            f"{place(years[0])}: '{text(cells[years[0]])}' is a whole year among other dates; "
            "complete it or remove the row"
        )
    return stamps


def _build(stamps: list[Stamp], month_first: bool) -> pd.Series:
    parts = [
        (s.year, s.day, int(s.month)) if month_first and s.kind == "swap"
        else (s.year, int(s.month), s.day)
        for s in stamps
    ]  # fmt: skip
    written = pd.Series([f"{y}-{m:02}-{d:02}" for y, m, d in parts])
    return pd.to_datetime(written, format="%Y-%m-%d", errors="coerce")


def parse_dates(
    cells: Sequence[Cell], place: Callable[[int], str], frequency: str | None, order: str | None
) -> pd.Series:
    """A column of dates. A month, quarter or year becomes its first day.

    Whether 01/02/2024 is in February is decided for the whole column: by ``order``, by a number
    above 12, or else by the only order that gives ``frequency`` (if None, any but daily).
    """
    stamps = _settle_counts(_stamps(cells, place), frequency)
    orders = [_build(stamps, month_first=order == "mdy")]
    if not order and any(s.kind == "swap" for s in stamps):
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
        # A few days of one month, with a weekend among them, look like months with a gap.
        one_month = any(dates.dt.to_period("M").nunique() == 1 for dates in valid)
        if len(fitting) != 1 or (one_month and gaps(fitting[0], spacing(fitting[0]) or "daily")):
            row = int((valid[0] != valid[1]).argmax())
            raise DataError(
                f"{place(row)}: '{cells[row]}' can be {valid[0][row]:%d %B} or "
                f"{valid[1][row]:%d %B}, and no other row settles it; pass --date-order dmy or mdy"
            )
        return fitting[0]
    return valid[0]
