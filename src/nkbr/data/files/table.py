"""Read a user's table of several variables, as for estimating their own model."""

from pathlib import Path

import pandas as pd

from nkbr.data.checks import gaps, spacing
from nkbr.data.files.dates import text
from nkbr.data.files.grid import read_grids
from nkbr.data.files.layout import Table, blocks, dated, undated
from nkbr.data.files.numbers import is_missing
from nkbr.data.vintage import PERIODS, label
from nkbr.errors import DataError


def _columns(table: Table) -> dict[str, list]:
    columns: dict[str, list] = {}
    for column in range(len(table.rows[0])):
        name, cells = table.name(column), table.cells(column)
        if column == table.axis or (not name and (column == 0 or column not in table.numeric)):
            continue  # an unnamed first column is a row number, as R and pandas write it
        if not name:
            where = table.place(table.body[0], column)
            raise DataError(f"{where}: the column has no name; add a header row")
        if name in columns:
            raise DataError(f"two columns are named '{name}'; rename one")
        numeric = column in table.numeric or all(map(is_missing, cells))
        columns[name] = table.values(column) if numeric else list(map(text, cells))
    if not columns:
        raise DataError("its columns have no names; add a header row")
    return columns


def _by_date(frame: pd.DataFrame, dates: pd.Series) -> pd.DataFrame:
    frequency = spacing(dates) or "daily"
    index = pd.DatetimeIndex(dates, name="date")
    frame.index = index.to_period(PERIODS[frequency]) if frequency in PERIODS else index
    frame = frame[~frame.reset_index(allow_duplicates=True).duplicated().to_numpy()]
    if frame.index.has_duplicates:
        twice = frame.index[frame.index.duplicated()][0]
        when = label(twice, "daily") if isinstance(twice, pd.Timestamp) else twice
        raise DataError(f"{when} appears twice with different values; keep one row")
    frame = frame.sort_index()
    if frequency in PERIODS and gaps(dates, frequency):
        return frame.reindex(pd.period_range(frame.index[0], frame.index[-1], name="date"))
    return frame


def _frame(path: Path) -> pd.DataFrame:
    firsts = (next(blocks(grid)) for grid in read_grids(path))
    tables = [t for block in firsts if (t := dated(block, numbers_too=False) or undated(block))]
    if not tables:
        raise DataError("it holds no numbers")
    if len(tables) > 1:
        sheets = ", ".join(f"'{table.grid.sheet}'" for table in tables)
        raise DataError(f"the sheets {sheets} all hold numbers; save the one to use by itself")
    table = tables[0]
    frame = pd.DataFrame(_columns(table))
    if table.axis is not None:
        return _by_date(frame, table.dates(table.axis, None))
    # Without dates, an empty row can only be a period with no observation.
    frame.index = pd.Index([table.lines[row] for row in table.body])
    empty = [line for line in table.grid.blank_records if frame.index[0] < line < frame.index[-1]]
    return frame.reindex(sorted([*frame.index, *empty])).reset_index(drop=True)


def read_table(path: str | Path) -> pd.DataFrame:
    """The named columns of a CSV or xlsx file: floats with NaN where empty, or else text.

    Dates, if there are any, become the index, oldest first. Months, quarters and years give a
    PeriodIndex in which a skipped period is a row of NaN. Without dates the rows keep their order.
    """
    try:
        return _frame(Path(path))
    except DataError as error:
        raise DataError(f"{path}: {error}.") from None
