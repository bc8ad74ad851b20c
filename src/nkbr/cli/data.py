"""``nkbr data``: import, list and check."""

import argparse
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from nkbr.cli.arguments import add_reading_options, reading_options
from nkbr.data.locate import BUILTIN, VINTAGES, read_manifest, stored_names, verify
from nkbr.errors import DataError


def register(commands: Any) -> None:
    """Add the subcommand."""
    parser = commands.add_parser("data", help="import, list and check data")
    actions = parser.add_subparsers(required=True, metavar="ACTION")

    text = "make a vintage from CSV files or workbooks"
    importer = actions.add_parser("import", help=text, description=text)
    importer.add_argument(
        "paths", nargs="+", type=Path, metavar="PATH", help="a file, a folder, or SERIES=FILE"
    )
    importer.add_argument("--name", required=True, help="the new vintage's name")
    importer.add_argument("--base", metavar="VINTAGE", help="supplies the other series")
    importer.add_argument(
        "--append", action="store_true", help="add or revise periods of the base's series"
    )
    importer.add_argument(
        "--column", metavar="NAME", help="the column to read: its header, label or position"
    )
    add_reading_options(importer)
    importer.set_defaults(handler=_import)

    text = "show the vintages and what they cover"
    actions.add_parser("list", help=text, description=text).set_defaults(handler=_list)

    text = "try each download source quickly; needs the network, stores nothing"
    checker = actions.add_parser("check", help=text, description=text)
    checker.add_argument("series", nargs="*", metavar="SERIES", help="default: all")
    checker.set_defaults(handler=_check)


def _show(name: str, manifest: dict[str, Any]) -> None:
    print(f"{name}: {len(manifest['series'])} series, stored on {manifest['created'][:10]}")
    width = max(map(len, [*manifest["series"], *manifest["absent"]]))
    for series, entry in manifest["series"].items():
        span, gaps = " to ".join(entry["span"]), entry["gaps"]
        more = f" and {len(gaps) - 3} more" if len(gaps) > 3 else ""
        holes = f"; no data for {', '.join(gaps[:3])}{more}" if gaps else ""
        print(f"  {series:{width}}  {entry['frequency']:9}  {span:24}  {entry['unit']}{holes}")
    for series, reason in manifest["absent"].items():
        print(f"  {series:{width}}  absent: {reason}")


def _import(options: argparse.Namespace) -> None:
    from nkbr.data.files.options import Reading
    from nkbr.data.importing import import_vintage

    warnings: list[str] = []  # printed last, where the list of series cannot hide them

    def say(text: str) -> None:
        warnings.append(text) if text.startswith("Warning") else print(text)

    vintage = import_vintage(
        options.paths,
        options.name,
        options.base,
        say,
        append=options.append,
        column=options.column,
        reading=Reading(**reading_options(options)),
    )
    _show(vintage.name, vintage.manifest)
    for warning in warnings:
        print(warning)
    print(f"Use it with: snakemake --cores 8 --config vintage={vintage.name}")


def _list(options: argparse.Namespace) -> int:
    from nkbr.data.relations import warnings
    from nkbr.data.vintage import Vintage

    status = 0
    if BUILTIN not in stored_names():
        from tempfile import TemporaryDirectory

        from nkbr.data.builtin import make_builtin

        with TemporaryDirectory() as scratch:  # listing writes nothing in the working folder
            make_builtin(Path(scratch) / BUILTIN)
            _show(BUILTIN, {**read_manifest(Path(scratch) / BUILTIN), "created": "first use"})
    for name in stored_names():
        try:
            verify(VINTAGES / name)
            _show(name, read_manifest(VINTAGES / name))
            for warning in warnings(Vintage.open(VINTAGES / name)):
                print(warning)
        except DataError as error:
            print(f"{name}: {error}")
            status = 1
    return status


def _check(options: argparse.Namespace) -> int:
    from nkbr.data.source_check import check_sources

    failed = check_sources(options.series, date.today(), partial(print, flush=True))
    print(f"Sources that failed: {failed}.")
    return 1 if failed else 0
