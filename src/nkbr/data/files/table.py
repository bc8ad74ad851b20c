"""Read a user's table of several variables, as for estimating their own model."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from nkbr.data.checks import spacing
from nkbr.data.files.block import Column, Table
from nkbr.data.files.dates import fold, text
from nkbr.data.files.formats import read_grids
from nkbr.data.files.layout import find_tables
from nkbr.data.files.options import AUTOMATIC, Reading, Say
from nkbr.data.files.words import GENERIC, without_unit
from nkbr.data.vintage import PERIODS, label
from nkbr.errors import DataError


def _name(column: Column) -> str:
    """In a table with one row per series and date, the series' name."""
    table = column.table
    lone = table.category and table.numeric == [column.position]
    if not column.header and table.axis is not None and table.numeric == [column.position]:
        return "value"
    return table.category if lone and fold(column.name) in GENERIC else column.header


def _columns(tables: list[Table]) -> list[Column]:
    columns = []
    for table in tables:
        filled = {*table.numeric, *table.textual}
        for position in sorted(set(table.span) - set(table.labels)):
            name = table.name(position)
            # An unnamed first column is a row number, as R and pandas write it. With periods
            # across, a name with nothing beside it is a title or a note.
            if (name or position) if position in filled else (name and not table.across):
                columns.append(Column(table, position))
    return columns


def _every(columns: list[Column]) -> dict[str, Column]:
    named: dict[str, Column] = {}
    for column in columns:
        if not (name := _name(column)):
            if column.position in column.table.numeric:
                raise DataError(f"the column {column.shown} has no name; add a header row")
        elif named.setdefault(name, column) is not column:
            raise DataError(f"two columns are named '{name}'; rename one")
    return named


def _find(columns: list[Column], wanted: str, say: Say) -> Column:
    tests = (
        lambda c: wanted in (_name(c), c.header),
        lambda c: fold(wanted) in (fold(_name(c)), fold(without_unit(_name(c)))),
        lambda c: fold(wanted) in map(fold, c.names),
    )
    for test in tests:
        if len(matches := list(filter(test, columns))) > 1:
            shown = ", ".join(column.shown for column in matches[:5])
            raise DataError(f"several columns are named '{wanted}' ({shown}); rename or choose one")
        if matches:
            if test is tests[-1]:
                say(f"'{wanted}' is taken from the column {matches[0].shown}")
            return matches[0]
    names = ", ".join(filter(None, map(_name, columns[:40])))
    if not names:
        raise DataError("its columns have no names; add a header row")
    raise DataError(
        f"it has no column '{wanted}'; its columns are {names}. Rename one, or pass "
        "--series VARIABLE=COLUMN"
    )


def _by_date(frame: pd.DataFrame, dates: pd.Series) -> pd.DataFrame:
    frequency = spacing(dates) or "daily"
    index = pd.DatetimeIndex(dates, name="date")
    frame.index = index.to_period(PERIODS[frequency]) if frequency in PERIODS else index
    frame = frame[~frame.reset_index(allow_duplicates=True).duplicated().to_numpy()]
    if frame.index.has_duplicates:
        twice = frame.index[frame.index.duplicated()][0]
        when = label(twice, "daily") if isinstance(twice, pd.Timestamp) else twice
        raise DataError(f"{when} appears twice with different values; keep one row")
    return frame


def _by_row(frame: pd.DataFrame, table: Table, say: Say) -> pd.DataFrame:
    """Without dates, an empty row can only be a period with no observation."""
    frame.index = pd.Index([table.origin(row, 0)[0] for row in table.body])
    first, last = frame.index[0], frame.index[-1]
    empty = [line for line in table.grid.blank_records if first < line < last]
    if empty:
        more = f", like {len(empty) - 1} more," * (len(empty) > 1)
        say(f"{table.grid.line(empty[0])} is empty, and{more} counts as a period with no data")
    return frame.reindex(sorted([*frame.index, *empty])).reset_index(drop=True)


def _join(frames: list[pd.DataFrame], say: Say) -> pd.DataFrame:
    """Side by side and oldest first, with a row for each skipped period."""
    units = [(getattr(frame.index, "freqstr", None) or "D")[0] for frame in frames]
    if len(frames) > 1 and any(isinstance(frame.index, pd.RangeIndex) for frame in frames):
        sizes = ", ".join(f"{frame.columns[0]} has {len(frame)}" for frame in frames)
        raise DataError(f"without dates, series need the same number of rows, but {sizes}")
    if len(set(units)) > 1 and "D" in units:
        raise DataError("some series are daily and others are not; give them one frequency")
    finest = min(units, key="DMQY".index)
    for frame, unit in zip(frames, units, strict=True):
        if unit != finest:
            frame.index = frame.index.asfreq(finest, how="end")
            say(f"{', '.join(frame)} has longer periods, and is dated by the end of each")
    frame = pd.concat(frames, axis=1, sort=False).sort_index()
    if finest == "D":
        return frame
    return frame.reindex(pd.period_range(frame.index[0], frame.index[-1], name="date"))


def _frame(tables: list[Table], wanted: Sequence[str] | None, say: Say) -> pd.DataFrame:
    if len(sheets := dict.fromkeys(table.grid.sheet for table in tables)) > 1:
        shown = ", ".join(map(repr, sheets))
        raise DataError(f"the sheets {shown} all hold numbers; choose one with --sheet")
    columns = _columns(tables)
    chosen = _every(columns) if wanted is None else {w: _find(columns, w, say) for w in wanted}
    if not chosen:
        raise DataError("its columns have no names; add a header row")
    used = set(chosen.values())
    if others := [column.shown for column in columns if column not in used]:
        more = f" and {len(others) - 12} more" * (len(others) > 12)
        say(f"columns not used: {', '.join(others[:12])}{more}")
    parts: dict[int, dict[str, list]] = {}
    for name, column in chosen.items():
        table, position = column.table, column.position
        words = wanted is None and position in table.textual
        values = list(map(text, table.cells(position))) if words else table.values(position)
        parts.setdefault(id(table), {})[name] = values
    frames = []
    for table in (table for table in tables if id(table) in parts):
        frame = pd.DataFrame(parts[id(table)])
        if table.axis is None:
            frames.append(_by_row(frame, table, say))
        else:
            frames.append(_by_date(frame, table.dates(table.axis, None)))
    return _join(frames, say)[list(chosen)]


def read_table(
    source: str | Path | pd.DataFrame,
    wanted: Sequence[str] | None = None,
    reading: Reading = AUTOMATIC,
    say: Say = lambda note: None,
) -> pd.DataFrame:
    """The ``wanted`` columns as floats, NaN where empty; or all, of which some may be text.

    Dates, if there are any, become the index, oldest first. Months, quarters and years give a
    PeriodIndex in which a skipped period is a row of NaN. Without dates the rows keep their order.
    ``say`` gets a sentence for each thing that was left out or assumed.
    """
    given = source if isinstance(source, pd.DataFrame) else Path(source)
    name = given if isinstance(given, Path) else "The DataFrame"

    def note(clause: str) -> None:
        say(f"{name}: {clause}.")

    try:
        tables = find_tables(read_grids(given, reading, note), reading, note, dated=False)
        return _frame(tables, wanted, note)
    except DataError as error:
        raise DataError(f"{name}: {error}.") from None
