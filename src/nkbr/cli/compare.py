"""``nkbr compare``: what changed in the data and the estimates between two vintages."""

import argparse
import json
from pathlib import Path
from typing import Any

from nkbr.data.locate import VINTAGES, is_current

RESULTS = Path("results")


def register(commands: Any) -> None:
    """Add the subcommand."""
    text = "show revised and new observations, and how each estimate moved"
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


def _compare(options: argparse.Namespace) -> None:
    from nkbr.data.builtin import open_named
    from nkbr.data.compare import compare_vintages
    from nkbr.report.compare import Comparison, terminal_text, write_page
    from nkbr.report.compare_estimates import moves, read_estimates
    from nkbr.report.tables import write_csv

    a, b = open_named(options.a), open_named(options.b)
    series, observations = compare_vintages(a, b)
    notes = list(filter(None, map(_unusable, dict.fromkeys([a.name, b.name]))))
    moved = None
    if not notes:
        moved = moves(*(read_estimates(RESULTS / v.name / "estimates.csv") for v in (a, b)))
        notes = _other_settings(a.name, b.name)
    comparison = Comparison(a.name, b.name, series, observations, moved, notes)
    page, changes = (RESULTS / f"compare_{a.name}_{b.name}.{kind}" for kind in ("html", "csv"))
    RESULTS.mkdir(exist_ok=True)
    write_page(comparison, page)
    write_csv(observations[observations["status"] != "same"].drop(columns="date"), changes)
    print(terminal_text(comparison))
    print(f"Plots are in {page}, and the changed observations in {changes}.")
