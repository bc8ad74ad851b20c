"""Find the dates of a table: down or across, and in one column or in one per series."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from nkbr.data.files.block import Table
from nkbr.data.files.dates import (
    EXAMPLES,
    fold,
    parse_dates,
    part_of_year,
    spelled_out,
    stamp,
    text,
)
from nkbr.data.files.grid import filled
from nkbr.data.files.numbers import Cell, is_missing, is_number, readings
from nkbr.data.files.reshape import HEAD
from nkbr.data.files.words import DAYS, PARTS, YEARS, is_date_word
from nkbr.errors import DataError

_SAMPLE = 200  # cells of a row or column that show what it holds
_DATE_LIKE = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)|\d[-/:.]\d+[-/:.]\d|\d[qtms]\d|^\d\d?[-/:]\d+$")


class UnreadDatesError(DataError):
    """A table's only dates cannot be read."""


class Score(NamedTuple):
    """How much a row or column looks like the dates. Scores compare in this order."""

    headed: bool
    plain: bool  # several cells can only be dates
    dates: int


def _is_calendar(cells: Sequence[Cell]) -> bool:
    """Whether numbers run so like a calendar that they cannot be a series' values."""
    if len(cells) < 4:
        return False
    try:
        dates = parse_dates(cells, str, None, "dmy")
    except DataError:
        return False
    days = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
    days *= np.sign(days[0])
    if days.min() >= 1 and days.max() <= 7:
        return len(cells) >= 10
    months = np.round(days / 30.44)
    aligned = dates.dt.day.nunique() == 1 or dates.dt.day.min() > 24 or dates.dt.day.max() < 6
    usual = months.min() in (1, 3, 12) and (months == months.min()).mean() > 0.8
    return bool(aligned and usual)


def _head(cells: Sequence[Cell]) -> tuple[list[Cell], list[Cell]]:
    """A sample of a row or column: the words at its start, and the rest."""
    sample = filled(cells)[:_SAMPLE]
    first = next((i for i, cell in enumerate(sample) if is_number(cell) or stamp(cell)), _SAMPLE)
    return sample[:first], sample[first:]


def _score(cells: Sequence[Cell], numbers_too: bool) -> Score:
    words, sample = _head(cells)
    headed, stamps = any(map(is_date_word, words)), list(map(stamp, sample))
    plain, count = sum(not s.is_numeric for s in stamps if s), sum(map(bool, stamps))
    others = sum(is_number(c) for c, found in zip(sample, stamps, strict=True) if not found)
    if not plain:
        numbers = [c for c, found in zip(sample, stamps, strict=True) if found or is_number(c)]
        if spelled := spelled_out(numbers):
            count = len(spelled) * (headed or _is_calendar(spelled))
        elif others > count / 5 or not (numbers_too or headed or _is_calendar(numbers)):
            count = 0
    elif others > count and not headed:
        count = 0
    return Score(headed and count > 0, plain > 1, count)


def _chosen(table: Table, wanted: str) -> int:
    for row in table.rows[:HEAD]:
        for column, cell in enumerate(row):
            if isinstance(cell, str) and fold(cell) == fold(wanted) and not wanted.isdecimal():
                return column
    if wanted.isdecimal() and 0 < int(wanted) - table.grid.first_column <= len(table.rows[0]):
        return int(wanted) - table.grid.first_column - 1
    raise DataError(f"it has no column '{wanted}'; give --date-column a header, a number or none")


def _agree(first: Sequence[Cell], second: Sequence[Cell]) -> bool:
    """Whether two columns give each row the same quarter."""
    pairs = [(stamp(a), stamp(b)) for a, b in zip(first[:_SAMPLE], second, strict=False)]
    return all(
        (a.year, (int(a.month) - 1) // 3) == (b.year, (int(b.month) - 1) // 3)
        for a, b in pairs
        if a and b
    )


def _date_columns(columns: list[list[Cell]], main: int) -> tuple[list[int], set[int]]:
    """The columns of dates that have values between them, and the columns of values."""
    words = [fold(next(reversed(_head(column)[0]), "")) for column in columns]
    scores = {}
    for position, column in enumerate(columns):
        score, twin = _score(column, False), words[position] == words[main]
        helper = words[position] in {*YEARS, *PARTS, *DAYS} and not (twin or score.plain)
        if position == main or (score.dates and not helper) or (twin and is_date_word(words[main])):
            scores[position] = (position == main, score)
    values = {i for i, c in enumerate(columns) if i not in scores and any(map(is_number, c))}
    runs = groupby(sorted({*scores, *values}), key=scores.__contains__)
    return [max(run, key=scores.__getitem__) for dated, run in runs if dated], values


def _split(table: Table, columns: list[list[Cell]], main: int) -> list[Table]:
    """One table for each column of dates that has values of its own."""
    axes, values = _date_columns(columns, main)
    words = {axis: fold(next(reversed(_head(columns[axis])[0]), "")) for axis in axes}
    before, after = min(values, default=0) < axes[0], max(values, default=0) > axes[-1]
    if before and not after and len(set(words.values())) == 1:  # each follows its values
        edges = [0, *(axis + 1 for axis in axes[:-1]), len(columns)]
    else:
        axes = axes if after else axes[:-1]
        for axis in axes[1:]:
            alike = words[axis] == words[axes[0]] or not filled(columns[axis - 1])
            if alike or (is_date_word(words[axis]) and is_date_word(words[axes[0]])):
                continue
            if not _agree(columns[axes[0]], columns[axis]):
                raise DataError(
                    f"'{words[axes[0]]}' and '{words[axis]}' both hold dates; choose one with "
                    "--date-column, or call both 'date' if each dates the columns after it"
                )
            axes.remove(axis)
        axes = axes if len(axes) > 1 else [main]
        edges = [0, *axes[1:], len(columns)]
    return [
        replace(table, axis=axis, span=[c for c in range(*ends) if c != axis])
        for axis, ends in zip(axes, pairwise(edges), strict=True)
    ]


def with_axes(table: Table, numbers_too: bool, split: bool) -> list[Table]:
    """The table turned so that dates run down. ``numbers_too`` lets any bare 2015 be a date."""
    turned = table.transposed()
    if table.reading.date_column:
        main, split = _chosen(table, table.reading.date_column), False
    else:
        down = [_score(column, numbers_too) for column in turned.rows]
        main = down.index(max(down))
        # A header such as "Data" tells which column, but only one of plain dates which direction.
        settled = table.across or (down[main].headed and down[main].plain)
        across = [] if settled else [_score(row, numbers_too)[1:] for row in table.rows[:HEAD]]
        if across and max(across) > max(*(score[1:] for score in down), (False, 1)):
            table, turned, main = turned, table, across.index(max(across))
        elif not down[main].dates:
            return []
    if split:
        return _split(table, turned.rows, main)
    return [replace(table, axis=main, span=[c for c in range(len(turned.rows)) if c != main])]


def _are_unread_dates(cells: list[Cell], header: str) -> bool:
    if not all(map(is_number, cells)):
        like = [c for c in cells if _DATE_LIKE.search(fold(c)) and not is_number(c)]
        like += [c for c in cells if part_of_year(c) and fold(c) != "i"]
        return is_date_word(header) or 2 * len(like) > len(cells)
    numbers = np.array([next(iter(readings(cell).values())) for cell in cells])
    steps = np.diff(numbers)
    if len(steps) < 2 or (steps.min() >= 0.25 and np.ptp(steps) < 1e-9 and numbers[0] < 1800):
        return False  # a count of the rows
    if not is_date_word(header):  # row numbers that run backwards
        return not header and bool(np.all(steps == -1))
    ordered = steps.min() >= 0 or steps.max() <= 0
    return ordered or fold(header) not in ("data", *PARTS)


def reject_unread_dates(table: Table) -> None:
    """Raise if a table in which no dates were found has a column that looks like them."""
    for column in table.span:
        present = [row for row in table.body if not is_missing(table.rows[row][column])]
        cells = [table.rows[row][column] for row in present[:_SAMPLE]]
        if cells and _are_unread_dates(cells, table.name(column)):
            odd = next((i for i, cell in enumerate(cells) if not stamp(cell)), 0)
            raise UnreadDatesError(
                f"{table.place(present[odd], column)}: '{text(cells[odd])[:60]}' looks like a "
                f"date, but cannot be read as one; write dates like {EXAMPLES}, or pass "
                "--date-column none to take the rows in their order"
            )
