"""Make a vintage from users' files."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd

from nkbr.config.base import VINTAGE_NAME
from nkbr.config.series import Series, load_catalogue
from nkbr.data.builtin import COLUMNS, builtin_series, open_named
from nkbr.data.checks import checked, shape
from nkbr.data.files.options import AUTOMATIC, Reading
from nkbr.data.files.series import Found, read_series
from nkbr.data.locate import BUILTIN, RETRY, TODAY, VINTAGES, verify
from nkbr.data.meaning import check_joinable, doubts
from nkbr.data.periods import finished
from nkbr.data.relations import cross_checked
from nkbr.data.store import Item, describe, publish, refuse_existing, timestamp
from nkbr.data.vintage import Vintage, label
from nkbr.errors import DataError

SUFFIXES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls"}
# Names that Snakemake's command line turns into a number or a truth value, and so changes.
_MISREAD = re.compile(r"(?i)0\d+|\d+_[\d_]+|\d+\.\d*|[\d.]+e-?\d+|true|false|none|null|nan|inf")
Say = Callable[[str], None]
Piece = tuple[Path, Found]


def _check_name(name: str) -> None:
    if name.lower() in (BUILTIN, TODAY, RETRY):
        raise DataError(f"The name '{name}' is reserved. Choose another.")
    if not re.fullmatch(VINTAGE_NAME, name):
        raise DataError(
            f"'{name}' cannot name a vintage. Use up to 64 letters, digits, '.', '_' and '-', "
            "starting with a letter or a digit."
        )
    if _MISREAD.fullmatch(name):
        raise DataError(f"`--config vintage={name}` would not be read as a name. Try v{name}.")
    refuse_existing(VINTAGES / name)


def _files(
    paths: Sequence[Path], catalogue: Mapping[str, Series], say: Say
) -> Iterator[tuple[str | None, Path]]:
    """Each file to read, and the series that SERIES=FILE says it is."""
    for path in paths:
        series, equals, file = str(path).partition("=")
        if path.is_dir():
            visible = [f for f in sorted(path.iterdir()) if not f.name.startswith((".", "~$"))]
            tables = [f for f in visible if f.suffix.lower() in SUFFIXES and not f.is_dir()]
            if not tables:
                raise DataError(f"{path} holds no CSV file or workbook. Name the folder that does.")
            for other in sorted(set(visible) - set(tables)):
                say(f"Left out {other}: it is not a CSV file or a workbook.")
            yield from ((None, table) for table in tables)
        elif equals and not path.exists():
            if series.lower() not in catalogue:
                raise DataError(
                    f"'{series}' in {path} is not a series. Add it to config/series.yaml, "
                    f"or use one of {', '.join(catalogue)}."
                )
            yield series.lower(), Path(file).expanduser()
        else:
            yield None, path


def _together(pieces: Sequence[Piece]) -> pd.DataFrame:
    """One series from several exports, which must cover different dates."""
    tables = [found.table.dropna(subset=found.table.columns[1]) for _, found in pieces]
    origins: dict[pd.Timestamp, Path] = {}
    for (file, found), table in zip(pieces, tables, strict=True):
        days = set(table["date"])
        if shared := days & origins.keys():
            other = origins[min(shared)]
            cure = "choose a column with --column" if other == file else "keep one"
            raise DataError(f"{found.name} is also in {other} for {min(shared):%Y-%m-%d}; {cure}")
        origins |= dict.fromkeys(days, file)
    return pd.concat([found.table for _, found in pieces], ignore_index=True)


def _item(pieces: Sequence[Piece], entry: Series, say: Say) -> Item:
    (file, found), table = pieces[0], _together(pieces)
    files = list(dict.fromkeys(file for file, _ in pieces))
    try:
        table, notes = finished(table, entry, found.source, date.today())
        table = checked(found.name, table, entry)
    except DataError as error:
        raise DataError(f"as {found.name}, {error}") from None
    for title in dict.fromkeys(piece.foreign for _, piece in pieces if piece.foreign):
        notes.append(f"exported as '{title}', which is not among its listed sources")
    notes += [f"joined from {len(pieces)} tables"] * (len(pieces) > 1)
    for note in notes:
        say(f"{file}, {found.name}: {note}.")
    source, code = f"file {', '.join(f.name for f in files)}", str(found.source or found.header)
    raw = {f"{found.name}/{f'{i}/' * (i > 0)}{f.name}": f for i, f in enumerate(files)}
    return Item(table, describe(table, entry, source, code, timestamp(), *notes), raw)


def _inherited(base: Vintage, name: str) -> Item:
    about = base.manifest["series"][name]
    raw = {relative.removeprefix("raw/"): base.folder / relative for relative in about["raw"]}
    return _with_note(Item(base.table(name), about, raw), f"from vintage {base.name}")


def _with_note(item: Item, *notes: str) -> Item:
    note = "; ".join(filter(None, [item.about["note"], *notes]))
    return replace(item, about={**item.about, "note": note})


def _appended(name: str, item: Item, entry: Series, base: Vintage, say: Say) -> Item:
    """The base's series, with the item's periods added or revised."""
    old, new = _inherited(base, name), item.table
    check_joinable(new, entry, old.table, base.name)
    keys, value = shape(name, entry.frequency)
    both = new.merge(old.table, on=keys, suffixes=("", "_old"))
    revised = both.loc[both[value] != both[f"{value}_old"], "date"].nunique()
    added = new.loc[~new["date"].isin(old.table["date"]), "date"].nunique()
    kept = old.table[~old.table["date"].isin(new["date"])]
    table = checked(name, pd.concat([kept, new], ignore_index=True), entry)
    change = f"{added} periods added to vintage {base.name}'s, and {revised} revised"
    say(f"{name}: {change}.")
    source = f"{old.about['source']}, and {item.about['source']}"
    about = describe(table, entry, source, old.about["code"], timestamp())
    notes = dict.fromkeys(f"{old.about['note']}; {item.about['note']}; {change}".split("; "))
    raw = {f"{base.name}/{path}" if path in item.raw else path: f for path, f in old.raw.items()}
    return Item(table, {**about, "note": "; ".join(filter(None, notes))}, raw | item.raw)


def _shortened(name: str, item: Item, base: Vintage) -> list[str]:
    old, new = base.table(name)["date"].drop_duplicates(), item.table["date"]
    lost = old[~old.isin(new)]
    if lost.empty:
        return []
    span = " to ".join(label(day, item.about["frequency"]) for day in (lost.min(), lost.max()))
    return [
        f"its {new.nunique()} periods replace the {len(old)} of {base.name}, so {len(lost)} are "
        f"lost ({span}): to keep them, import it with --append"
    ]


def _reference(name: str, base: Vintage | None) -> tuple[pd.DataFrame | None, str]:
    """The same series in the base or else in builtin, if either has it, and which."""
    if base and base.has(name):
        return base.table(name), base.name
    known = any(name in names.values() for names in COLUMNS.values())
    return builtin_series()[name].table if known else None, BUILTIN


def _compared(
    name: str, item: Item, entry: Series, base: Vintage | None, append: bool, say: Say
) -> Item:
    found = doubts(item.table, entry, *_reference(name, base))
    if base and base.has(name) and not append:
        found += _shortened(name, item, base)
    for doubt in found:
        say(f"Warning: {name}: {doubt}.")
    item = _with_note(item, *found)
    return _appended(name, item, entry, base, say) if append and base and base.has(name) else item


def import_vintage(
    paths: Sequence[Path],
    name: str,
    base: str | None = None,
    say: Say = print,
    *,
    append: bool = False,
    column: str | None = None,
    reading: Reading = AUTOMATIC,
) -> Vintage:
    """Store files, folders and ``SERIES=FILE`` as a vintage; ``base`` supplies the other series.

    With ``append``, a file's periods are added to the base's series, and do not replace it.
    Nothing is stored unless every file can be read, and the error then lists all that cannot.
    """
    _check_name(name)
    if append and not base:
        raise DataError("--append needs --base VINTAGE, to whose series it adds.")
    catalogue = load_catalogue()
    pieces: dict[str, list[Piece]] = {}
    problems = []
    for series, file in dict.fromkeys(_files(paths, catalogue, say)):
        try:
            contents, notes = read_series(file, catalogue, series, column, reading)
        except DataError as error:
            problems.append(f"{file}: {error}.")
            continue
        for found in contents:
            pieces.setdefault(found.name, []).append((file, found))
        for note in notes:
            say(f"{file}: {note}.")
    older = open_named(base) if base and not problems else None
    if older:
        verify(older.folder)
    items = {}
    for series, parts in pieces.items():
        try:
            item = _item(parts, catalogue[series], say)
            items[series] = _compared(series, item, catalogue[series], older, append, say)
        except DataError as error:
            problems.append(f"{parts[-1][0]}: {error}.")
    if problems:
        raise DataError("\n".join([*problems, "Nothing was stored."]))
    if older:
        items |= {s: _inherited(older, s) for s in older.manifest["series"] if s not in items}
    publish(VINTAGES / name, "import", cross_checked(items, say))
    return Vintage.open(VINTAGES / name)
