"""Tell which of the catalogue's series a file holds, and read them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from nkbr.config.series import Series, Source
from nkbr.data.files.dates import fold, text
from nkbr.data.files.grid import Grid, read_grids
from nkbr.data.files.layout import SGS_HEADER, Table, blocks, categories, dated, no_dates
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


@dataclass(frozen=True)
class Column:
    """A column of values, and the category that its rows share, if any."""

    table: Table
    position: int
    category: str

    @property
    def header(self) -> str:
        """What the file calls it."""
        return " / ".join(filter(None, [self.table.name(self.position), self.category]))

    @property
    def export_title(self) -> str:
        """What the SGS or SIDRA site called it, if it comes from there."""
        if self.table.sidra_table:
            return f"SIDRA table {self.table.sidra_table}"
        return self.header if self.table.from_sgs else ""

    def read(self, frequency: str | None) -> pd.DataFrame:
        """Its ``date`` and ``value``, in the file's order."""
        assert self.table.axis is not None
        dates = self.table.dates(self.table.axis, frequency)
        return pd.DataFrame({"date": dates, "value": self.table.values(self.position)})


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


def _tables(grids: list[Grid]) -> Iterator[Table]:
    for grid in grids:
        for position, block in enumerate(blocks(grid)):
            table = dated(block)
            if table and (position == 0 or len(table.body) > 1):  # else a dated footnote
                yield table


def find_columns(grids: list[Grid]) -> list[Column]:
    """Every dated column of numbers."""
    found = [
        Column(part, position, category)
        for table in _tables(grids)
        for category, part in categories(table).items()
        for position in part.numeric
        if position > 0 or part.name(0) or len(part.numeric) == 1  # else a row number
    ]
    if not found:
        raise no_dates()
    return found


def _key(words: str) -> str:
    return re.sub(r"[ -]+", "_", fold(words))


def _bears(column: Column, source: Source) -> bool:
    """Whether a column is that source's, as its provider's site exports it."""
    table, header = column.table, column.table.name(column.position)
    if source.provider == "sgs":
        match = SGS_HEADER.fullmatch(header)
        return bool(match and match[1] == source.code)
    if source.provider == "ibge":
        if not source.labels or not source.code.startswith(f"t{table.sidra_table}/"):
            return False
        titles = [title for title in table.titles if not fold(title).startswith("tabela")]
        context = fold(" ".join([*titles, *table.headers(column.position), column.category]))
        return all(fold(words) in context for words in source.labels)
    # Ipeadata ends its header with the code, and ALFRED adds the vintage's date to it.
    code = re.sub(r"_\d{8}$", "", fold(header).rpartition(" - ")[2])
    return source.provider in ("fred", "ipeadata") and code == source.code.lower()


def _identify(column: Column, catalogue: Mapping[str, Series]) -> tuple[str, Source | None] | None:
    for name, entry in catalogue.items():
        for source in entry.sources:
            if _bears(column, source):
                return name, source
    names = [*column.category.split(" / "), column.table.name(column.position)]
    if len(column.table.numeric) == 1:
        names.append(column.table.grid.sheet)
    singles = (_key(name) for name in names if _key(name) not in PANEL_COLUMNS)
    return next(((name, None) for name in singles if name in catalogue), None)


def _panel(name: str, grids: list[Grid]) -> pd.DataFrame:
    wanted = PANEL_COLUMNS[name]
    tables = list(_tables(grids))
    if len(tables) != 1:
        raise DataError(f"it must hold one table, with the columns {', '.join(wanted)}")
    table = tables[0]
    positions = {_key(table.name(column)): column for column in range(len(table.rows[0]))}
    if absent := [column for column in wanted if column not in positions]:
        raise DataError(f"it has no column {absent[0]}; {name} needs {', '.join(wanted)}")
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


def _choose(
    columns: list[Column], catalogue: Mapping[str, Series], named: str | None, forced: bool
) -> list[tuple[Column, str, Source | None]]:
    known = [(column, *match) for column in columns if (match := _identify(column, catalogue))]
    if named and len(columns) == 1:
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
        plain = [c for c in columns if fold(c.table.name(c.position)) in ("value", "valor")]
        chosen += [(plain[0], named, None)] if len(plain) == 1 else []
    if chosen:
        return chosen
    headers = ", ".join(f"'{column.header[:80]}'" for column in columns[:5])
    if named:
        raise DataError(f"it has several columns of numbers ({headers}); name one of them {named}")
    raise DataError(
        f"neither its name nor its header ({headers}) is a series of config/series.yaml; "
        "pass it as SERIES=FILE, rename the file or the column, or add the series there"
    )


def read_series(
    path: Path, catalogue: Mapping[str, Series], name: str | None = None
) -> tuple[list[Found], list[str]]:
    """The series in a file, unchecked, and the headers of the columns that were left out.

    A series is known by ``name``, by the file's name, by its header or by its provider's code.
    """
    grids = read_grids(path)
    named = name or (_key(path.stem) if _key(path.stem) in catalogue else None)
    if named in PANEL_COLUMNS:
        return [Found(named, _panel(named, grids))], []
    columns = find_columns(grids)
    chosen = _choose(columns, catalogue, named, forced=name is not None)
    found = []
    for column, series, source in chosen:
        frequency = "daily" if source and source.daily else catalogue[series].frequency
        foreign = "" if source else column.export_title
        found.append(Found(series, column.read(frequency), column.header, source, foreign))
    used = {id(column) for column, _, _ in chosen}
    return found, [column.header for column in columns if id(column) not in used]
