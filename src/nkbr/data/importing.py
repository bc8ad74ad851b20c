"""Make a vintage from users' files."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path

from nkbr.config.base import VINTAGE_NAME
from nkbr.config.series import Series, load_catalogue
from nkbr.data.builtin import open_named
from nkbr.data.checks import checked
from nkbr.data.files.series import Found, read_series
from nkbr.data.locate import BUILTIN, RETRY, TODAY, VINTAGES, verify
from nkbr.data.periods import finished
from nkbr.data.store import Item, describe, publish, refuse_existing, timestamp
from nkbr.data.vintage import Vintage
from nkbr.errors import DataError

SUFFIXES = {".csv", ".tsv", ".xlsx", ".xls"}
# Names that Snakemake's command line turns into a number or a truth value, and so changes.
_MISREAD = re.compile(r"(?i)0\d+|\d+_[\d_]+|\d+\.\d*|[\d.]+e-?\d+|true|false|none|null|nan|inf")
Say = Callable[[str], None]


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
                raise DataError(f"{path} holds no CSV or xlsx file. Name the folder that does.")
            for other in sorted(set(visible) - set(tables)):
                say(f"Left out {other}: it is not a CSV or xlsx file.")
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


def _item(found: Found, entry: Series, file: Path, say: Say) -> Item:
    try:
        table, notes = finished(found.table, entry, found.source, date.today())
        table = checked(found.name, table, entry)
    except DataError as error:
        raise DataError(f"as {found.name}, {error}") from None
    if found.foreign:
        notes.append(f"exported as '{found.foreign}', which is not among its listed sources")
    for note in notes:
        say(f"{file}, {found.name}: {note}.")
    code = str(found.source or found.header)
    about = describe(table, entry, f"file {file.name}", code, timestamp(), *notes)
    return Item(table, about, {f"{found.name}/{file.name}": file})


def _inherited(base: Vintage, name: str) -> Item:
    about = base.manifest["series"][name]
    raw = {relative.removeprefix("raw/"): base.folder / relative for relative in about["raw"]}
    note = "; ".join(filter(None, [about["note"], f"from vintage {base.name}"]))
    return Item(base.table(name), {**about, "note": note}, raw)


def import_vintage(
    paths: Sequence[Path], name: str, base: str | None = None, say: Say = print
) -> Vintage:
    """Store files, folders and ``SERIES=FILE`` as a vintage; ``base`` supplies the other series.

    Nothing is stored unless every file can be read, and the error then lists all that cannot.
    """
    _check_name(name)
    catalogue = load_catalogue()
    items: dict[str, Item] = {}
    origins: dict[str, Path] = {}
    problems = []
    for series, file in dict.fromkeys(_files(paths, catalogue, say)):
        try:
            contents, others = read_series(file, catalogue, series)
            for found in contents:
                if found.name in items:
                    raise DataError(f"{found.name} is also in {origins[found.name]}; keep one")
                items[found.name] = _item(found, catalogue[found.name], file, say)
                origins[found.name] = file
            for header in others:
                say(f"Left out column '{header}' of {file}.")
        except DataError as error:
            problems.append(f"{file}: {error}.")
    if problems:
        raise DataError("\n".join([*problems, "Nothing was stored."]))
    if base:
        older = open_named(base)
        verify(older.folder)
        items |= {s: _inherited(older, s) for s in older.manifest["series"] if s not in items}
    publish(VINTAGES / name, "import", items)
    return Vintage.open(VINTAGES / name)
