"""``nkbr estimate``: estimate a user's own model."""

import argparse
import shutil
from pathlib import Path
from typing import Any

from nkbr.cli.arguments import add_reading_options, pair, reading_options, whole
from nkbr.own.options import CHOICES, RANGES, Options

CHECKPOINTS = ".checkpoints"


def register(commands: Any) -> None:
    """Add the subcommand."""
    parser = commands.add_parser(
        "estimate",
        help="estimate a model file on your data",
        description="Estimate the estimated_params of a model from its varobs, and write a report.",
    )
    add = parser.add_argument
    add("model", metavar="FILE.mod")
    add(
        "data",
        nargs="?",
        metavar="DATA",
        help="a CSV, xlsx, xls, .mat or .m file, or a vintage's name; default: the datafile",
    )
    add("--out", required=True, type=Path, metavar="DIR", help="the folder for the results")
    add(
        "--method",
        choices=CHOICES["method"],
        help="default: bayes if the file has priors, else ml. mode stops at the posterior's mode,"
        " and fixed keeps the first guesses",
    )
    add(
        "--sampler",
        choices=CHOICES["sampler"],
        help="for bayes; auto takes NUTS, or SMC if there are rival peaks",
    )
    for name, text in {
        "bootstrap": "replications, for ml",
        "draws": "kept by each of four chains (500 to 2000, by the model's size)",
        "starts": "random starts of the search (12 for ml, else 20)",
        "horizon": "of responses and forecasts (20)",
        "seed": "of every random draw (1)",
        "cores": "for chains and the bootstrap (all); changes no number",
    }.items():
        add(f"--{name}", type=whole(*RANGES[name]), metavar="N", help=text)
    add(
        "--profile",
        action=argparse.BooleanOptionalAction,
        help="profile intervals, for ml; by default up to 20 parameters",
    )
    add("--solver", choices=CHOICES["solver"], help="forward allows indeterminacy")
    add("--variables", metavar="A,B", help="those that the figures show; default: the observed")
    add(
        "--series",
        type=pair,
        action="append",
        default=[],
        metavar="VARIABLE=SOURCE[:TRANSFORM]",
        help="a variable's column or series; transforms: log, growth, gap, annualised",
    )
    add("--sample", default="", metavar="FIRST:LAST", help="such as 2003Q1:2019Q4")
    add("--quarterly", action="store_true", help="make monthly series quarterly")
    add("--demean", action="store_true", help="remove each series' mean")
    add_reading_options(parser)
    parser.set_defaults(handler=_estimate)


def _estimate(arguments: argparse.Namespace) -> None:
    from nkbr.progress import Progress

    with Progress() as display:
        from nkbr.estimate.inference.smoothing import positions
        from nkbr.own import page
        from nkbr.own.model import estimate, load_model

        model, saved = load_model(arguments.model, "estimation"), arguments.out / CHECKPOINTS
        shown = (arguments.variables or "").replace(",", " ").split()
        positions(model, shown, model.variables, "a variable")
        names = [*Options.__dataclass_fields__, "sample", "quarterly"]
        given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
        given |= {"series": dict(arguments.series), **reading_options(arguments)}
        arguments.out.mkdir(parents=True, exist_ok=True)
        result = estimate(model, arguments.data, given, saved, display)
        display.restart("Smoothing, forecasting and writing the report")
        report = result.save(arguments.out, shown)
    shutil.rmtree(saved, ignore_errors=True)
    table = page.estimates_table(result).drop(columns="meaning", errors="ignore")
    if len(table):
        print(table.to_string(index=False, float_format="{:.5g}".format))
    print(f"{page.summary(result)}\nThe report is {report}")
