"""Tell which of the catalogue's series a file holds, and read them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from nkbr.config.series import Series, Source
from nkbr.data.files.block import Column, Table
from nkbr.data.files.dates import fold, text
from nkbr.data.files.focus import focus_exports
from nkbr.data.files.formats import read_grids
from nkbr.data.files.layout import find_tables
from nkbr.data.files.options import AUTOMATIC, Reading, Say
from nkbr.data.files.territory import territory
from nkbr.data.files.words import GENERIC, SGS_HEADER, stated_rate, without_unit
from nkbr.errors import DataError

# Each panel's columns, and what they hold.
PANEL_COLUMNS = {
    "di1": {
        "date": "date",
        "contract": "text",
        "maturity": "date",
        "business_days": "count",
        "settlement_pu": "number",
        "open_interest": "number",
    },
    "pre_curve": {"date": "date", "business_days": "count", "rate": "number"},
}


Match = tuple[Column, str, Source | None]


@dataclass(frozen=True)
class Found:
    """A series in a file. ``source`` is set if the file bears the code of one of its sources.

    ``foreign`` is the title of an SGS or SIDRA export that bears another code.
    """

    name: str
    table: pd.DataFrame
    header: str = ""
    source: Source | None = None
    foreign: str = ""


def value_columns(tables: list[Table]) -> list[Column]:
    """Every column of numbers, but for an unnamed first one, which counts the rows."""
    return [
        Column(table, position)
        for table in tables
        for position in table.numeric
        if position > 0 or table.name(0) or len(table.numeric) == 1
    ]


def _key(words: str) -> str:
    return re.sub(r"[ -]+", "_", fold(words))


def _bears(column: Column, source: Source) -> bool:
    """Whether a column is that source's, as its provider's site exports it."""
    table, header = column.table, column.name
    if source.provider == "sgs":
        match = SGS_HEADER.fullmatch(header)
        return bool(match and match[1] == source.code)
    if source.provider == "ibge":
        if not source.labels or not source.code.startswith(f"t{table.sidra_table}/"):
            return False
        titles = [title for title in table.titles if not fold(title).startswith("tabela")]
        context = fold(" ".join([*titles, *table.headers(column.position), table.category]))
        return all(fold(words) in context for words in source.labels)
    # Ipeadata ends its header with the code, and ALFRED adds the vintage's date to it.
    code = re.sub(r"_\d{8}$", "", fold(header).rpartition(" - ")[2])
    return source.provider in ("fred", "ipeadata") and code == source.code.lower()


def _identify(column: Column, catalogue: Mapping[str, Series]) -> tuple[str, Source | None] | None:
    for name, entry in catalogue.items():
        for source in entry.sources:
            if _bears(column, source) and not source.stand_in:
                return name, source
    table = column.table
    names = [*table.category.split(" / "), without_unit(column.name)]
    if fold(column.name) in GENERIC:
        names += table.headers(column.position) + table.titles * (len(table.numeric) == 1)
    if len(table.numeric) == 1:
        names.append(table.grid.sheet)
    singles = (_key(name) for name in names if _key(name) not in PANEL_COLUMNS)
    return next(((name, None) for name in singles if name in catalogue), None)


def _panel(name: str, tables: list[Table], say: Say) -> pd.DataFrame:
    wanted = PANEL_COLUMNS[name]
    if len(tables) != 1:
        raise DataError(f"it must hold one table, with the columns {', '.join(wanted)}")
    table = tables[0]
    positions = {_key(table.name(column)): column for column in range(len(table.rows[0]))}
    if absent := [column for column in wanted if column not in positions]:
        raise DataError(f"it has no column {absent[0]}; {name} needs {', '.join(wanted)}")
    for header in positions.keys() - wanted.keys() - {""}:
        say(f"left out the column '{header}'")
    frame = pd.DataFrame()
    for column, kind in wanted.items():
        position = positions[column]
        if kind == "date":
            frame[column] = table.dates(position, None)
        elif kind == "text":
            frame[column] = [text(cell).upper() for cell in table.cells(position)]
        else:
            frame[column] = table.values(position)
        if kind == "count":
            wrong = ~((frame[column] % 1 == 0) & frame[column].between(0, 30_000))
            if wrong.any():
                where = table.place(table.body[wrong.argmax()], position)
                raise DataError(f"{where}: {column} must be a whole number of days; correct it")
            frame[column] = frame[column].astype(int)
    return frame


def _listed(columns: list[Column]) -> str:
    more = f" and {len(columns) - 8} more" * (len(columns) > 8)
    return ", ".join(column.shown for column in columns[:8]) + more


def _called(columns: list[Column], wanted: str) -> list[Column]:
    """The columns that ``--column`` names: by a header or label, a position, or part of a name."""
    key = fold(wanted)
    tests = (
        lambda c: key in map(fold, c.names),
        lambda c: not c.table.across and key == str(c.table.grid.first_column + c.position + 1),
        lambda c: key in fold(" ".join([*c.names, *c.table.titles])),
    )
    for test in tests:
        if found := list(filter(test, columns)):
            return found
    raise DataError(f"it has no column '{wanted}'; give --column one of {_listed(columns)}")


def _elsewhere(column: Column, entry: Series) -> str | None:
    """The part of Brazil that a column is about, unless the series is about it too."""
    place = territory(column)
    return place if place and fold(place) not in fold(entry.description) else None


def _choose(
    columns: list[Column], catalogue: Mapping[str, Series], named: str | None, forced: bool
) -> list[Match]:
    known = [(column, *match) for column in columns if (match := _identify(column, catalogue))]
    if named and len(columns) > 1:
        columns = [c for c in columns if not _elsewhere(c, catalogue[named])] or columns[:1]
    if named and len(columns) == 1:
        known = [match for match in known if match[0] is columns[0]]
        if known and known[0][1] == named:
            return known
        if known and not forced:
            raise DataError(
                f"its name says {named} but its header says {known[0][1]}; "
                "rename the file, or pass it as SERIES=FILE"
            )
        return [(columns[0], named, None)]
    chosen = [match for match in known if match[1] == named or not forced]
    if named and not any(name == named for _, name, _ in chosen):
        taken = {column for column, _, _ in known}
        plain = [c for c in columns if fold(c.name) in GENERIC - {""} and c not in taken]
        chosen += [(plain[0], named, None)] if len(plain) == 1 else []
    if chosen:
        return chosen
    sheet = " or --sheet" * (len({column.table.grid.sheet for column in columns}) > 1)
    if named:
        raise DataError(
            f"it has several columns of numbers ({_listed(columns)}); choose {named} with "
            f"--column{sheet}"
        )
    raise DataError(
        f"neither its name nor its header ({_listed(columns)}) is a series of config/series.yaml; "
        f"pass it as SERIES=FILE{f' with --column{sheet}' * (len(columns) > 1)}, rename the file "
        "or the column, or add the series there"
    )


def _national(chosen: list[Match], catalogue: Mapping[str, Series]) -> list[Match]:
    places = [_elsewhere(column, catalogue[name]) for column, name, _ in chosen]
    kept = [match for match, place in zip(chosen, places, strict=True) if not place]
    for (_, name, _), place in zip(chosen, places, strict=True):
        if place and all(name != other for _, other, _ in kept):
            raise DataError(
                f"its territory is {place}, but {name} is for the whole country; export it for "
                f"Brasil, or add a series to config/series.yaml whose description names {place}"
            )
    return kept


def _read(column: Column, name: str, source: Source | None, entry: Series) -> Found:
    for stated in filter(None, map(stated_rate, column.names)):
        if entry.unit.startswith("% a ") and stated != entry.unit:
            raise DataError(
                f"the column {column.shown} is in '{stated}', but {name} must be in "
                f"'{entry.unit}'; convert it, or export another series"
            )
    table = column.table
    export = f"SIDRA table {table.sidra_table}" if table.sidra_table else column.header
    foreign = export if not source and (table.sidra_table or table.from_sgs) else ""
    frequency = "daily" if source and source.daily else entry.frequency
    return Found(name, column.read(frequency), column.header, source, foreign)


def _from_focus(
    tables: list[Table], catalogue: Mapping[str, Series], named: str | None, say: Say
) -> list[Found]:
    sources = {
        source.code: (name, source)
        for name, entry in catalogue.items()
        for source in entry.sources
        if source.provider == "focus"
    }
    found = []
    for code, table in focus_exports(tables, say):
        name, source = sources.get(code, (named, None))
        if not name or (named or name) != name:
            raise DataError(
                f"it is a Focus export of {name or code}; pass it as that series, or choose a "
                "column with --column"
            )
        found.append(Found(name, table, f"Focus {code}", source))
    return found


def read_series(
    path: Path,
    catalogue: Mapping[str, Series],
    name: str | None = None,
    column: str | None = None,
    reading: Reading = AUTOMATIC,
) -> tuple[list[Found], list[str]]:
    """The series in a file, unchecked, and a clause for each thing left out or assumed.

    A series is known by ``name``, by the file's name, by its header or by its provider's code.
    """
    notes: list[str] = []
    grids = read_grids(path, reading, notes.append)
    named = name or (_key(path.stem) if _key(path.stem) in catalogue else None)
    head = fold(" ".join(text(cell) for grid in grids for row in grid.rows[:5] for cell in row))
    if named in PANEL_COLUMNS:
        tables = find_tables(grids, reading, notes.append, dated=True, whole=True)
        return [Found(named, _panel(named, tables, notes.append))], notes
    if "mediana" in head and not column:
        remarks: list[str] = []
        tables = find_tables(grids, reading, remarks.append, dated=True, whole=True)
        if len(found := _from_focus(tables, catalogue, named, remarks.append)) == len(tables):
            return found, notes + remarks
    tables = find_tables(grids, reading, notes.append, dated=True)
    if not (columns := value_columns(tables)):
        for table in tables:
            for position in table.textual:
                table.values(position)  # names the first cell that is not a number
        raise DataError("it has dates, but no column of numbers")
    offered = _called(columns, column) if column else columns
    chosen = _national(_choose(offered, catalogue, named, forced=name is not None), catalogue)
    used = {match[0] for match in chosen}
    words = [Column(t, c) for t in tables for c in t.textual if c not in t.labels]
    if others := [other for other in columns + words if other not in used]:
        notes.append(f"left out the column{'s' * (len(others) > 1)} {_listed(others)}")
    return [_read(*match, catalogue[match[1]]) for match in chosen], notes
