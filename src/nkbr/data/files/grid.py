"""A CSV or xlsx file as rows of cells, whatever its encoding and separator."""

import codecs
import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from nkbr.data.files.dates import stamp
from nkbr.data.files.numbers import Cell, readings
from nkbr.errors import DataError

MAX_BYTES = 20_000_000  # forty times the largest real file, DI1 futures since 1996
MAX_UNPACKED = 10 * MAX_BYTES
MAX_CELLS = 10_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAVE = "save the table as CSV or xlsx"


@dataclass(frozen=True)
class Grid:
    """A file's or a sheet's rows that are not empty, and the line on which each starts."""

    rows: list[list[Cell]]
    lines: list[int]
    sheet: str = ""
    separator: str = ""
    blank_records: Sequence[int] = ()  # lines such as ",,", which hold cells but no content


def too_large(what: str) -> DataError:
    """The error for input beyond a limit."""
    return DataError(f"{what}, which is the limit; keep only the series and dates that you need")


def decode(content: bytes) -> str:
    """Text by its byte-order mark; without one UTF-16 if it looks so, UTF-8, or Windows-1252."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    head = content[:400]
    if not encoding and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        decoded = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise DataError(f"byte {error.start} is not valid {encoding}; save it again") from None
        decoded = content.decode("cp1252", errors="replace")
    decoded = decoded.rstrip("\x1a\0")
    if "\0" in decoded:
        raise DataError(f"it is not a text file; {_SAVE}")
    return decoded


def _tidy(cell: str) -> str:
    cell = " ".join(cell.replace("\ufeff", "").replace("\u200b", "").split())
    if cell.startswith('="') and cell.endswith('"'):  # two ways to keep text from a spreadsheet
        return cell[2:-1]
    return cell.strip("'")


def _separator(content: str) -> str:
    """The separator that yields most dates and numbers; in a tie, the least ambiguous."""
    sample = [line[:2000] for line in content[:200_000].splitlines() if line.strip()][:100]

    def score(separator: str) -> int:
        rows = csv.reader(sample, delimiter=separator, skipinitialspace=True)
        cells = map(_tidy, itertools.chain.from_iterable(rows))
        return sum(bool(readings(cell) or stamp(cell)) for cell in cells)

    present = [s for s in "\t;,| " if any(s in line.strip() for line in sample)]
    return max(present, key=score, default=",")


def _text_grid(content: str) -> Grid:
    if content.lstrip()[:1] in ("<", "[", "{") or content.startswith("%PDF"):
        raise DataError(f"it holds a web page, XML, JSON or PDF, not a table; {_SAVE}")
    declared = re.match(r'"?sep=(.)"?\s', content, re.IGNORECASE)
    rows, lines, blank, line = [], [], {}, 1
    try:
        separator = declared[1] if declared else _separator(content)
        stream = io.StringIO(content, newline=None)
        reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
        for row in reader:
            # A quote left open swallows the rows below it.
            swallowed = [part for cell in row for part in cell.split("\n")[1:]]
            if any(stamp(part.split(separator)[0]) and separator in part for part in swallowed):
                raise csv.Error("a quotation mark is not closed")
            cells: list[Cell] = [_tidy(cell) for cell in row]
            if any(cells) and not (declared and line == 1):
                rows.append(cells)
                lines.append(line)
            else:
                blank[line] = bool(row)
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise DataError(f"line {line}: {error}; check its quotation marks") from None
    one_column = all(len(row) == 1 for row in rows)  # where an empty line is an empty cell
    records = [line for line, has_cells in blank.items() if has_cells or one_column]
    return Grid(rows, lines, separator=separator, blank_records=records)


def _workbook_cell(cell: Any, formula: Any) -> Cell:
    value = cell.value
    if value is None:
        unsaved = formula.data_type == "f" and cell.data_type != "str"
        return "a formula with no saved result" if unsaved else ""
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and not isinstance(value, bool):
        percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
        return round(100.0 * value, 12) if percent else float(value)
    return _tidy(str(value))


def _sheet_grid(values: Any, formulas: Any) -> Grid:
    rows, lines, count = [], [], 0
    values.reset_dimensions()  # the declared size is often wrong
    formulas.reset_dimensions()
    for line, pair in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        count += len(pair[0]) + 1
        if count > MAX_CELLS:
            raise too_large(f"sheet '{values.title}' has over {MAX_CELLS:,} cells")
        cells = list(map(_workbook_cell, *pair))
        if any(cell != "" for cell in cells):
            rows.append(cells)
            lines.append(line)
    blank = sorted(set(range(1, max(lines, default=0))) - set(lines))
    return Grid(rows, lines, sheet=values.title, blank_records=blank)


def _workbook_grids(content: bytes) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise too_large(f"it unpacks to over {MAX_UNPACKED // 10**6} MB")
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved)
                for saved in (True, False)
            )
            return list(map(_sheet_grid, values.worksheets, formulas.worksheets))
    except DataError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a broken file
        raise DataError(f"it is not a readable xlsx workbook ({error}); {_SAVE}") from None


def parse_grids(content: bytes) -> list[Grid]:
    """One grid for a text file, or one per sheet. The content decides, not the file's name."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(f"it is an old .xls workbook, or has a password; {_SAVE}")
    grids = _workbook_grids(content) if content[:4] == b"PK\3\4" else [_text_grid(decode(content))]
    grids = [grid for grid in grids if grid.rows]
    if not grids:
        raise DataError("it is empty")
    for grid in grids:
        width = max(map(len, grid.rows))
        if width * len(grid.rows) > MAX_CELLS:
            raise too_large(f"it has over {MAX_CELLS:,} cells")
        for row in grid.rows:
            row.extend([""] * (width - len(row)))
    return grids


def read_grids(path: Path) -> list[Grid]:
    """`parse_grids` for a file, which is refused unread if it is too large."""
    try:
        if not path.is_file():
            raise DataError("there is no such file; check the path")
        if path.stat().st_size > MAX_BYTES:
            raise too_large(f"it is over {MAX_BYTES // 10**6} MB")
        return parse_grids(path.read_bytes())
    except OSError as error:
        raise DataError(f"it cannot be read: {error.strerror}") from None
