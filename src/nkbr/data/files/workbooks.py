"""Workbooks as grids: xlsx through openpyxl, and xls through xlrd. Both give cells' formats."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from nkbr.data.files.dates import fold
from nkbr.data.files.grid import SAVE, Grid, check_cells, check_unpacked, filled, tidy
from nkbr.data.files.numbers import Cell, Percent
from nkbr.errors import DataError

XLSX, XLS = b"PK\3\4", b"\xd0\xcf\x11\xe0"
Sheet = str | int | None


def _chosen(names: Sequence[str], sheet: Sheet) -> list[int]:
    if sheet is None:
        return list(range(len(names)))
    same = [i for i, name in enumerate(names) if name == sheet]
    if isinstance(sheet, str) and not same:
        same = [i for i, name in enumerate(names) if fold(name).strip() == fold(sheet).strip()]
    if not same and str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        same = [int(sheet) - 1]
    if len(same) != 1:
        raise DataError(f"it has no sheet '{sheet}'; choose one of {', '.join(map(repr, names))}")
    return same


def _number(value: float, form: str | None) -> Cell:
    percent = form and "%" in form and "%" in re.sub(r'"[^"]*"|\\.|_.', "", form)
    return Percent(round(100.0 * value, 12)) if percent else float(value)


def _grid(name: str, cells: Iterable[list[Cell]], from_1904: bool, count: list[int]) -> Grid:
    rows, lines = [], []
    for line, row in enumerate(cells, 1):
        count[0] += len(row) + 1
        check_cells(count[0])
        if filled(row):
            rows.append(row)
            lines.append(line)
    blank = sorted(set(range(1, max(lines, default=0))) - set(lines))
    epoch = "1904-01-01" if from_1904 else Grid.epoch
    return Grid(rows, lines, sheet=name, blank_records=blank, epoch=epoch)


def _xlsx_cell(cell: Any, formula: Any) -> Cell:
    value = cell.value
    if value is None:
        unsaved = formula.data_type == "f" and cell.data_type != "str"
        return "a formula with no saved result" if unsaved else ""
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number(value, cell.number_format)
    return tidy(str(value))


def _xlsx(content: bytes, sheet: Sheet) -> list[Grid]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()))
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved)
        for saved in (True, False)
    )
    grids, count = [], [0]
    for position in _chosen([page.title for page in values.worksheets], sheet):
        pages = [book.worksheets[position] for book in (values, formulas)]
        for page in pages:
            page.reset_dimensions()  # the declared size is often wrong
        pairs = zip(*(page.iter_rows() for page in pages), strict=True)
        rows = (list(map(_xlsx_cell, *pair)) for pair in pairs)
        grids.append(_grid(pages[0].title, rows, values.epoch.year == 1904, count))
    return grids


def _xls(content: bytes, sheet: Sheet) -> list[Grid]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )

    def read(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode).isoformat()[:10]
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _number(cell.value, form and form.format_str)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return tidy(str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value))

    grids, count = [], [0]
    for page in map(book.sheet_by_index, _chosen(book.sheet_names(), sheet)):
        rows = (list(map(read, row)) for row in page.get_rows())
        grids.append(_grid(page.name, rows, book.datemode == 1, count))
    return grids


def workbook_grids(content: bytes, sheet: Sheet) -> list[Grid]:
    """The chosen sheet, or all. A cell in percent format is read as it is shown."""
    kind, read = ("xlsx", _xlsx) if content.startswith(XLSX) else ("xls", _xls)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            return read(content, sheet)
    except DataError:
        raise
    except Exception as error:  # neither library has one error class for a broken file
        raise DataError(
            f"it is not a readable {kind} workbook, or has a password ({error}); {SAVE}"
        ) from None
