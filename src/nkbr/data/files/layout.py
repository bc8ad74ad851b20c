"""Find the table in a grid by its content: dates down or across, titles above, notes below."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import pandas as pd

from nkbr.data.files.dates import EXAMPLES, fold, parse_dates, stamp, text
from nkbr.data.files.grid import Grid
from nkbr.data.files.numbers import Cell, is_missing, parse_numbers, proven_marks, readings
from nkbr.errors import DataError

YEARS = {"year", "ano"}
PARTS = {"month": "-", "mes": "-", "quarter": "Q", "trimestre": "Q"}
DATE_WORDS = {"date", "dates", "data", "observation_date", "period", "periodo", *YEARS, *PARTS}
SGS_HEADER = re.compile(r"(\d+) - .+ - .+")
_SOURCE = re.compile(r"(fontes?|sources?)(:|$)")
_SAMPLE = 200  # cells of a row or column that show what it holds


@dataclass
class Table:
    """Observations in rows, whichever way the file had them."""

    grid: Grid
    rows: list[list[Cell]]
    lines: list[int]
    across: bool = False
    axis: int | None = None  # the column of dates
    body: list[int] = field(default_factory=list)
    top: int = 0  # the rows before this one are titles and headers

    def place(self, row: int, column: int) -> str:
        """Where a cell is in the file."""
        row, column = (column, row) if self.across else (row, column)
        start = f"sheet '{self.grid.sheet}', row" if self.grid.sheet else "line"
        return f"{start} {self.lines[row]}, column {column + 1}"

    def cells(self, column: int) -> list[Cell]:
        """A column, without its headers."""
        return [self.rows[row][column] for row in self.body]

    def headers(self, column: int) -> list[str]:
        """The text above a column, nearest first."""
        above = (self.rows[row][column] for row in reversed(range(self.top)))
        return [text(cell) for cell in above if cell != ""]

    def name(self, column: int) -> str:
        """A column's nearest header."""
        return next(iter(self.headers(column)), "")

    @cached_property
    def titles(self) -> list[str]:
        """The first cell of the file's rows above the data."""
        if self.across:
            return [text(cell) for cell in self.rows[0][: self.axis]]
        return [text(row[0]) for row in self.rows[: self.top]]

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold values."""
        others = (column for column in range(len(self.rows[0])) if column != self.axis)
        return [column for column in others if any(map(readings, self.cells(column)))]

    @cached_property
    def from_sgs(self) -> bool:
        """Whether the SGS site wrote it, which puts the day first in every language."""
        return any(SGS_HEADER.fullmatch(self.name(column)) for column in self.numeric)

    @cached_property
    def sidra_table(self) -> str | None:
        """The table's number, if the SIDRA site wrote it."""
        matches = (re.match(r"tabela (\d+) - ", fold(title)) for title in self.titles)
        return next((match[1] for match in matches if match), None)

    @cached_property
    def _marks(self) -> set[str]:
        return proven_marks(cell for column in self.numeric for cell in self.cells(column))

    def _implied_mark(self, cell: str) -> str | None:
        written = "," if "," in cell else "."
        if self._marks:
            return next(iter(self._marks)) if len(self._marks) == 1 else None
        if self.from_sgs and self.axis is not None:
            return "," if fold(self.name(self.axis)) == "data" else "."
        usual = (self.grid.separator, written) in [(",", "."), (";", ",")]
        return written if usual or self.sidra_table else None

    def values(self, column: int) -> list[float]:
        """A column's numbers."""
        cells = self.cells(column)
        # SIDRA's "-" means zero, which a percentage can be but no index or wage.
        if self.sidra_table and any("(%)" in words for words in self.titles + self.headers(column)):
            cells = [0.0 if cell == "-" else cell for cell in cells]
        return parse_numbers(cells, lambda i: self.place(self.body[i], column), self._implied_mark)

    def dates(self, column: int, frequency: str | None) -> pd.Series:
        """A column's dates."""
        return parse_dates(
            self.cells(column), lambda i: self.place(self.body[i], column), frequency, self.from_sgs
        )


def blocks(grid: Grid) -> Iterator[Table]:
    """The stretches of a grid that end in a line such as ``Fonte: IBGE``, which is left out."""
    start, has_data = 0, False
    for position, row in enumerate([*grid.rows, None]):
        if row is None or (has_data and _SOURCE.match(fold(row[0]))):
            if position > start:
                yield Table(grid, grid.rows[start:position], grid.lines[start:position])
            start, has_data = position + 1, False
        elif not has_data:
            has_data = any(map(readings, row))


def _date_score(cells: Sequence[Cell], numbers_too: bool) -> tuple[bool, bool, int]:
    """How much a row or column looks like the dates: by its header, its forms and its count."""
    sample = [cell for cell in cells if cell != ""][:_SAMPLE]
    stamps = list(map(stamp, sample))
    first = next((i for i, found in enumerate(stamps) if found), 0)
    headed = any(fold(cell) in DATE_WORDS for cell in sample[:first])
    plain = sum(not found.is_numeric for found in stamps if found)
    count = sum(map(bool, stamps))
    numbers = sum(bool(readings(c)) for c, found in zip(sample, stamps, strict=True) if not found)
    if not plain and (numbers > count / 5 or not (numbers_too or headed)):
        count = 0
    return (headed and count > 0, plain > 1, count)


def _join_years(table: Table) -> Table:
    """Merge a column of years with one of months or quarters."""
    for top, header in enumerate(table.rows[:_SAMPLE]):
        names = [fold(cell) for cell in header]
        year = next((i for i, name in enumerate(names) if name in YEARS), None)
        part = next((i for i, name in enumerate(names) if name in PARTS), None)
        if year is None or part is None or {"date", "data"} & set(names):
            continue
        rows = [list(row) for row in table.rows]
        for row in rows[top + 1 :]:
            if row[part] != "":
                number = re.sub(r"^[qt]", "", fold(row[part]))
                row[year], row[part] = f"{text(row[year])}{PARTS[names[part]]}{number}", ""
        rows[top][part] = ""
        return replace(table, rows=rows)
    return table


def _orient(table: Table, numbers_too: bool) -> Table | None:
    columns = [list(column) for column in zip(*table.rows, strict=True)]
    down = [_date_score(column, numbers_too) for column in columns[:_SAMPLE]]
    across = [_date_score(row, numbers_too) for row in table.rows[:30]]
    # A header such as "Data" tells which column, not which direction.
    if max(score[1:] for score in across) > max(*(score[1:] for score in down), (False, 1)):
        scores = [score[1:] for score in across]
        return replace(table, rows=columns, across=True, axis=scores.index(max(scores)))
    return replace(table, axis=down.index(max(down))) if max(down)[2] else None


def _reject_extra_cells(table: Table) -> None:
    """Catch 0,5 in a comma-separated file, which would else be read as 0 and 5."""
    if table.across or not table.top or table.grid.separator != ",":
        return
    header = table.rows[table.top - 1]
    width = max(column for column, cell in enumerate(header) if cell != "") + 1
    if width == 1 and table.axis is not None:  # a title, not a header
        return
    for row in table.body:
        if any(map(readings, table.rows[row][width:])):
            raise DataError(
                f"{table.place(row, width)}: the row has more cells than the header; if its "
                "numbers have decimal commas, quote them or separate cells with semicolons"
            )


def dated(block: Table, numbers_too: bool = True) -> Table | None:
    """The block as a table with dates, or None. ``numbers_too`` lets a bare 2015 be a date."""
    table = _orient(_join_years(block), numbers_too)
    if table is None or table.axis is None:
        return None
    axis, rows = table.axis, table.rows
    if table.across and table.sidra_table:  # one period heads several categories
        for previous, row in pairwise(rows):
            if row[axis] == "" and stamp(previous[axis]) and any(map(readings, row)):
                row[axis] = previous[axis]

    def is_observation(row: list[Cell]) -> bool:
        # A mistyped date still has digits, and must be reported. "Total" has none.
        labelled = row[axis] == "" or re.search(r"\d", text(row[axis]))
        return bool(labelled) and any(map(readings, row[:axis] + row[axis + 1 :]))

    first = next((i for i, row in enumerate(rows) if is_observation(row)), None)
    if first is None:
        return None
    last = next(i for i in reversed(range(len(rows))) if is_observation(rows[i]))
    while first and stamp(rows[first - 1][axis]):
        first -= 1
    while last + 1 < len(rows) and stamp(rows[last + 1][axis]):
        last += 1
    header = rows[first - 1] if first else None
    body = [i for i in range(first, last + 1) if not _is_filler(rows[i], header)]
    table = replace(table, top=first, body=body)
    _reject_extra_cells(table)
    return table


def _is_filler(row: list[Cell], header: list[Cell] | None) -> bool:
    comment = text(row[0]).startswith("#") and not is_missing(row[0])
    return row == header or comment or all(cell == "" for cell in row)


def undated(block: Table) -> Table | None:
    """The block as a table of numbers under a header, or None if it has no number."""
    rows = block.rows
    counts = [sum(bool(readings(cell)) for cell in row) for row in rows]
    filled = [i for i, count in enumerate(counts) if count]
    if not filled:
        return None
    first, last = filled[0], filled[-1]
    while first > 1 and all(map(is_missing, rows[first - 1])):
        first -= 1
    while last + 1 < len(rows) and all(map(is_missing, rows[last + 1])):
        last += 1
    table = replace(block, top=first, body=list(range(first, last + 1)))
    _reject_extra_cells(table)
    return table


def no_dates() -> DataError:
    """The error for a file in which no table was found."""
    return DataError(
        f"no dates with numbers beside them were found; write dates like {EXAMPLES} "
        "(a date shown as 42064 needs a date format in the spreadsheet)"
    )


def categories(table: Table) -> dict[str, Table]:
    """A table split by the text column that tells its repeated dates apart, if it has one."""
    assert table.axis is not None
    repeated = max(Counter(table.cells(table.axis)).values()) > 1
    texts = [c for c in range(len(table.rows[0])) if c != table.axis and c not in table.numeric]
    groups: dict[str, list[int]] = {}
    for row in table.body:
        words = (text(table.rows[row][column]) for column in texts)
        groups.setdefault(" / ".join(filter(None, words)), []).append(row)
    if len(groups) > 1 and not (repeated and all(groups)):
        return {"": table}
    return {label: replace(table, body=body) for label, body in groups.items()}
