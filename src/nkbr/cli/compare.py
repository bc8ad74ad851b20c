"""``nkbr compare``: how data, estimates and the outlook differ between two vintages."""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nkbr.data.locate import VINTAGES, is_current

if TYPE_CHECKING:
    from nkbr.data.vintage import Vintage
    from nkbr.report.compare import Explained

RESULTS = Path("results")


def register(commands: Any) -> None:
    """Add the subcommand."""
    text = "show revised and new observations, and how each estimate and the outlook moved"
    parser = commands.add_parser("compare", help=text, description=text)
    parser.add_argument("a", metavar="A", help="the earlier vintage")
    parser.add_argument("b", metavar="B", help="the later vintage")
    parser.set_defaults(handler=_compare)


def _unusable(name: str) -> str | None:
    """Why a vintage's estimates cannot be compared, if they cannot."""
    cure = f"Run `snakemake --cores 8 --config vintage={name}` to compare estimates."
    estimates, marker = RESULTS / name / "estimates.csv", RESULTS / name / "work/vintage.json"
    if not estimates.is_file():
        return f"{name} has no results yet. {cure}"
    if marker.is_file() and not is_current(marker, VINTAGES / name):
        return f"The results of {name} come from an earlier vintage of that name. {cure}"
    return None


def _other_settings(a: str, b: str) -> list[str]:
    """A warning if the two runs differ in more than their data."""
    try:
        old, new = (json.loads((RESULTS / n / "run.json").read_bytes())["config"] for n in (a, b))
    except (OSError, ValueError, KeyError):
        return ["A run.json is missing or unreadable, so the two runs' settings were not compared."]
    harmless = {"vintage", "chunk_size", "studies", "download"}
    keys = sorted(key for key in {*old, *new} - harmless if old.get(key) != new.get(key))
    warning = f"The runs also differ in their settings ({', '.join(keys)}), which moves estimates."
    return [warning] if keys else []


def _outlook(a: "Vintage", b: "Vintage") -> "tuple[Explained | None, list[str]]":
    """Why the outlook moved, or a note on why that cannot be said."""
    from nkbr.config.load import load_config
    from nkbr.errors import NkbrError
    from nkbr.model.model import load_model
    from nkbr.paths import project_file
    from nkbr.report.compare import Explained
    from nkbr.studies.outlook import news

    old, new = (news.stored(RESULTS / vintage.name) for vintage in (a, b))
    if not (old and new):
        cure = "Run `snakemake --cores 8 outlook --config vintage={}` to compare it."
        lacking = {v.name: None for v, build in ((a, old), (b, new)) if not build}
        return None, [f"{name} has no outlook. {cure.format(name)}" for name in lacking]
    try:
        model, x13 = load_model(project_file("models/outlook.mod")), load_config({})["x13_binary"]
        steps = news.moves((a, b), (old, new), model, x13)
    except NkbrError as error:
        return None, [f"The outlooks were not compared. {error}"]
    return Explained("How the outlook moved", news.METHOD, steps, news.STEPS), []


def _compare(options: argparse.Namespace) -> None:
    from nkbr.data.builtin import open_named
    from nkbr.data.compare import compare_vintages
    from nkbr.report.compare import Comparison, terminal_text, write_page
    from nkbr.report.compare_estimates import moves, read_estimates
    from nkbr.report.tables import write_csv

    a, b = open_named(options.a), open_named(options.b)
    series, observations = compare_vintages(a, b)
    notes = list(filter(None, map(_unusable, dict.fromkeys([a.name, b.name]))))
    moved = outlook = None
    if not notes:
        moved = moves(*(read_estimates(RESULTS / v.name / "estimates.csv") for v in (a, b)))
        outlook, notes = _outlook(a, b)
        notes += _other_settings(a.name, b.name)
    comparison = Comparison(a.name, b.name, series, observations, moved, notes, outlook)
    page, changes = (RESULTS / f"compare_{a.name}_{b.name}.{kind}" for kind in ("html", "csv"))
    RESULTS.mkdir(exist_ok=True)
    write_page(comparison, page)
    write_csv(observations[observations["status"] != "same"].drop(columns="date"), changes)
    print(terminal_text(comparison))
    print(f"Plots are in {page}, and the changed observations in {changes}.")
    table = RESULTS / f"{page.stem}_outlook.csv"
    table.unlink(missing_ok=True)
    if outlook:
        write_csv(outlook.rows, table)
        print(f"The outlook's moves are in {table}.")
