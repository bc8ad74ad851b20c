"""Rows of cells, which every file format becomes, and the limits on their size."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from nkbr.data.files.numbers import Cell
from nkbr.errors import DataError

MAX_BYTES = 20_000_000  # forty times the largest real file, DI1 futures since 1996
MAX_UNPACKED = 10 * MAX_BYTES
MAX_CELLS = 10_000_000
SAVE = "save the table as CSV or xlsx"
_CORNER = r"\$?([A-Z]{0,3})\$?([1-9]\d{0,6})?"


@dataclass(frozen=True)
class Grid:
    """A file's or a sheet's rows that are not empty, and the line on which each starts."""

    rows: list[list[Cell]]
    lines: list[int]
    sheet: str = ""
    separator: str = ""
    blank_records: Sequence[int] = ()  # lines such as ",,", which hold cells but no content
    first_column: int = 0
    line_word: str = "line"
    epoch: str = "1899-12-30"  # day 0 of its serial dates

    def line(self, line: int) -> str:
        """A line, as a message names it."""
        return f"sheet '{self.sheet}', row {line}" if self.sheet else f"{self.line_word} {line}"


def too_large(what: str) -> DataError:
    """The error for input beyond a limit."""
    return DataError(f"{what}, which is the limit; keep only the series and dates that you need")


def check_cells(count: int) -> None:
    """Raise if there are too many."""
    if count > MAX_CELLS:
        raise too_large(f"it has over {MAX_CELLS:,} cells")


def check_unpacked(size: int) -> None:
    """Raise if a compressed file holds too many bytes."""
    if size > MAX_UNPACKED:
        raise too_large(f"it unpacks to over {MAX_UNPACKED // 10**6} MB")


def tidy(cell: str) -> str:
    """Text without stray spaces and marks."""
    cell = " ".join(cell.replace("\ufeff", "").replace("\u200b", "").split())
    if cell.startswith('="') and cell.endswith('"'):  # two ways to keep text from a spreadsheet
        return cell[2:-1]
    return cell.strip("'")


def filled(row: Sequence[Cell]) -> list[Cell]:
    """The cells that are not empty."""
    return [cell for cell in row if cell != ""]


def _column_number(letters: str) -> int:
    return sum(26**power * (ord(letter) - 64) for power, letter in enumerate(reversed(letters)))


def crop(grid: Grid, cells: str) -> Grid:
    """The part in a range such as ``B2:D200``, ``B:D`` or ``2:200``."""
    match = re.fullmatch(f"{_CORNER}:{_CORNER}", cells.upper().replace(" ", "").strip("'\""))
    if not match or not (match[1] or match[2]):
        raise DataError(f"'{cells}' is not a range; write one like B2:D200")
    left, right = _column_number(match[1] or "A") - 1, _column_number(match[3]) or None
    lines = range(int(match[2] or 1), int(match[4] or MAX_CELLS) + 1)
    parts = {line: row[left:right] for line, row in zip(grid.lines, grid.rows, strict=True)}
    kept = {line: row for line, row in parts.items() if line in lines and filled(row)}
    if not kept:
        raise DataError(f"the range {cells} is empty; correct it")
    blank = sorted({*grid.blank_records, *parts} - set(kept))
    return replace(
        grid, rows=list(kept.values()), lines=list(kept), blank_records=blank, first_column=left
    )
