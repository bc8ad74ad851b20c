"""From a file of any format, or a DataFrame, to grids."""

import math
from datetime import date
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from nkbr.config.encoding import decode
from nkbr.data.files.delimited import text_grid
from nkbr.data.files.grid import MAX_BYTES, SAVE, Grid, check_cells, crop, tidy, too_large
from nkbr.data.files.matlab import mat_variables, variable_grids
from nkbr.data.files.mfile import script_variables
from nkbr.data.files.numbers import Cell
from nkbr.data.files.options import Reading, Say
from nkbr.data.files.workbooks import XLS, XLSX, workbook_grids
from nkbr.errors import DataError


def _content(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise DataError("there is no such file; check the path")
        if path.stat().st_size > MAX_BYTES:
            raise too_large(f"it is over {MAX_BYTES // 10**6} MB")
        return path.read_bytes()
    except OSError as error:
        raise DataError(f"it cannot be read: {error.strerror}") from None


def _text(content: bytes) -> str:
    try:
        return decode(content)
    except ValueError as error:
        raise DataError(f"{error}; {SAVE}") from None


def _frame_cell(value: Any) -> Cell:
    if isinstance(value, pd.Period):
        return str(value if value.freqstr[0] in "MQY" else value.start_time.date())
    if value is None or value is pd.NA or value is pd.NaT:
        return "nan"
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, Real) and math.isfinite(value):
        return float(value)
    return tidy(str(value)) or "nan"


def _frame_grid(frame: pd.DataFrame) -> Grid:
    check_cells(frame.size)
    if isinstance(frame.index, pd.PeriodIndex | pd.DatetimeIndex):
        frame = frame.rename_axis("date")
    levels = [] if frame.index.equals(pd.RangeIndex(len(frame))) else frame.index.names
    header: list[Cell] = [*(str(name or "") for name in levels), *map(str, frame.columns)]
    flat = frame.reset_index(drop=not levels, allow_duplicates=True)
    rows = [list(map(_frame_cell, row)) for row in flat.itertuples(index=False, name=None)]
    return Grid([header, *rows], list(range(len(rows) + 1)), line_word="row")


def _grids(source: Path | pd.DataFrame, reading: Reading, say: Say) -> list[Grid]:
    content = _content(source) if isinstance(source, Path) else b""
    if content.startswith((XLSX, XLS)):
        first = 1 if reading.range else None
        return workbook_grids(content, first if reading.sheet is None else reading.sheet)
    if reading.sheet is not None:
        raise DataError(f"it is not a workbook, so it has no sheet '{reading.sheet}'; name none")
    if not isinstance(source, Path):
        return [_frame_grid(source)]
    suffix = source.suffix.lower()
    if suffix not in (".m", ".mat") and not content.startswith(b"MATLAB "):
        return [text_grid(_text(content))]
    if reading.range:
        raise DataError("a MATLAB file has no range of cells; name none")
    variables = script_variables(_text(content)) if suffix == ".m" else mat_variables(content)
    return variable_grids(variables, say)


def read_grids(source: Path | pd.DataFrame, reading: Reading, say: Say) -> list[Grid]:
    """Rectangular grids, such as one per sheet. But for MATLAB's, content decides the format."""
    grids = [grid for grid in _grids(source, reading, say) if grid.rows]
    if not grids:
        raise DataError("it is empty")
    if reading.range:
        grids = [crop(grid, reading.range) for grid in grids]
    widths = [max(map(len, grid.rows)) for grid in grids]
    check_cells(sum(width * len(grid.rows) for grid, width in zip(grids, widths, strict=True)))
    for grid, width in zip(grids, widths, strict=True):
        for row in grid.rows:
            row.extend([""] * (width - len(row)))
    return grids
