"""One table of a grid: its headers, its dates and its numbers, and where each is in the file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import pandas as pd

from nkbr.data.files.dates import fold, parse_dates, spelled_out, text
from nkbr.data.files.grid import Grid, filled
from nkbr.data.files.numbers import Cell, is_missing, is_number, parse_numbers, proven_marks
from nkbr.data.files.options import Reading
from nkbr.data.files.words import CODES, PARTS, SGS_HEADER, is_date_word, is_unit


@dataclass
class Table:
    """Observations in rows, whichever way the file had them."""

    grid: Grid
    reading: Reading
    rows: list[list[Cell]]
    origin: Callable[[int, int], tuple[int, int]]  # a cell's line, and its column from 0
    sidra_table: str | None = None  # the table's number, if the SIDRA site wrote it
    across: bool = False
    axis: int | None = None  # the column of dates
    span: Sequence[int] = ()  # its other columns; tables side by side share the rows
    body: list[int] = field(default_factory=list)
    top: int = 0  # the rows before this one are titles and headers
    labels: Sequence[int] = ()  # the columns of text that tell its rows from others
    category: str = ""  # what those columns say

    def transposed(self) -> Self:
        """With its rows as columns."""
        rows = [list(column) for column in zip(*self.rows, strict=True)]
        return replace(self, rows=rows, origin=lambda r, c: self.origin(c, r), across=True)

    def place(self, row: int, column: int) -> str:
        """Where a cell is in the file."""
        line, position = self.origin(row, column)
        return f"{self.grid.line(line)}, column {self.grid.first_column + position + 1}"

    def cells(self, column: int) -> list[Cell]:
        """A column, without its headers."""
        return [self.rows[row][column] for row in self.body]

    def headers(self, column: int) -> list[str]:
        """The text above a column, nearest first."""
        return [text(c) for c in filled([row[column] for row in self.rows[: self.top]])][::-1]

    @cached_property
    def name_row(self) -> int | None:
        """The row that names the columns: beside "Date", or else the nearest that is not units."""
        found = {}
        for position in reversed(range(self.top)):
            row = self.rows[position]
            if cells := filled([row[column] for column in self.span]):
                beside = self.axis is not None and is_date_word(row[self.axis])
                found[position] = (
                    not all(map(is_unit, cells)),
                    beside and not self.sidra_table,
                    not all(map(is_number, cells)),
                )
        return max(found, key=lambda position: found[position], default=None)

    def name(self, column: int) -> str:
        """A column's name."""
        named = "" if self.name_row is None else text(self.rows[self.name_row][column])
        return named or next(iter(self.headers(column)), "")

    @cached_property
    def titles(self) -> list[str]:
        """The first cell of the file's rows above the data."""
        if self.across:
            return [text(cell) for cell in self.rows[0][: self.axis]]
        first = min([*self.span[:1], *([] if self.axis is None else [self.axis])])
        return [text(row[first]) for row in self.rows[: self.top]]

    def _holds_values(self, column: int) -> bool:
        present = [cell for cell in self.cells(column) if not is_missing(cell)]
        numbers = sum(map(is_number, present))
        mostly = 2 * numbers > len(present) or 2 * numbers >= len(self.body) > 0
        return mostly and fold(self.name(column)) not in CODES

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold values, perhaps with a mistyped one."""
        return [column for column in self.span if self._holds_values(column)]

    @cached_property
    def textual(self) -> list[int]:
        """The other columns that hold anything."""
        others = sorted(set(self.span) - set(self.numeric))
        return [column for column in others if not all(map(is_missing, self.cells(column)))]

    @cached_property
    def from_sgs(self) -> bool:
        """Whether the SGS site wrote it, which puts the day first in every language."""
        return any(SGS_HEADER.fullmatch(self.name(column)) for column in self.numeric)

    @cached_property
    def _marks(self) -> set[str]:
        return proven_marks(cell for column in self.numeric for cell in self.cells(column))

    def _implied_mark(self, cell: str) -> str | None:
        written = "," if "," in cell else "."
        if self._marks:
            return next(iter(self._marks)) if len(self._marks) == 1 else None
        if self.from_sgs and self.axis is not None:
            return "," if fold(self.name(self.axis)) == "data" else "."
        usual = (self.grid.separator, written) in [(",", "."), (" ", "."), (";", ",")]
        return written if usual or self.sidra_table else None

    def values(self, column: int) -> list[float]:
        """A column's numbers."""
        cells, context = self.cells(column), [*self.titles, *self.headers(column), self.category]
        # SIDRA's "-" means zero, which a percentage can be but no index or wage.
        if self.sidra_table and any("(%)" in words for words in context):
            cells = [0.0 if cell == "-" else cell for cell in cells]
        place = lambda i: self.place(self.body[i], column)  # noqa: E731
        return parse_numbers(cells, place, self._implied_mark, self.reading.decimal)

    def dates(self, column: int, frequency: str | None) -> pd.Series:
        """A column's dates. ``frequency`` is the one expected, if any."""
        cells = self.cells(column)
        if any(PARTS.get(fold(header)) == "Q" for header in self.headers(column)):
            frequency = "quarterly"
        return parse_dates(
            spelled_out(cells, self.grid.epoch) or cells,
            lambda i: self.place(self.body[i], column),
            frequency,
            self.reading.date_order or ("dmy" if self.from_sgs else None),
        )


@dataclass(frozen=True, eq=False)
class Column:
    """A column of a table."""

    table: Table
    position: int

    @property
    def name(self) -> str:
        """Its own header."""
        return self.table.name(self.position)

    @property
    def header(self) -> str:
        """What the file calls it, with the category that its rows share."""
        return " / ".join(filter(None, [self.name, self.table.category]))

    @property
    def names(self) -> list[str]:
        """Everything above it and beside it that a user might call it."""
        parts = [*self.table.headers(self.position), *self.table.category.split(" / ")]
        return list(filter(None, [self.header, self.table.category, *parts]))

    @property
    def shown(self) -> str:
        """How a message names it."""
        where = self.table.place(self.table.body[0], self.position)
        return f"'{self.header[:80]}'" if self.header else f"from {where}"

    def read(self, frequency: str | None) -> pd.DataFrame:
        """Its ``date`` and ``value``, in the file's order."""
        assert self.table.axis is not None
        dates = self.table.dates(self.table.axis, frequency)
        return pd.DataFrame({"date": dates, "value": self.table.values(self.position)})
