"""``nkbr estimate``: estimate a user's own model."""

import argparse
import sys
from pathlib import Path
from typing import Any

from nkbr.cli.arguments import add_reading_options, pair, reading_options, whole
from nkbr.errors import DataError, EstimationError

MOST_PROFILED = 20


def register(commands: Any) -> None:
    """Add the subcommand."""
    parser = commands.add_parser(
        "estimate",
        help="estimate a model file on your data",
        description="Estimate the estimated_params of a model from its varobs, and write a report.",
    )
    add = parser.add_argument
    add("model", metavar="FILE.mod")
    add("data", metavar="DATA", help="a CSV, xlsx, xls, .mat or .m file, or the name of a vintage")
    add("--out", required=True, type=Path, metavar="DIR", help="the folder for the results")
    add("--method", choices=["ml", "bayes"], help="default: bayes if the file has priors")
    add("--bootstrap", type=whole(0, 10**6), default=0, metavar="N", help="replications, for ml")
    add(
        "--draws", type=whole(20, 10**7), default=10_000, metavar="N", help="kept per chain (10000)"
    )
    add("--starts", type=whole(0, 10**5), default=12, metavar="N", help="random starts (12)")
    add(
        "--profile",
        action=argparse.BooleanOptionalAction,
        help=f"profile intervals, for ml; by default up to {MOST_PROFILED} parameters",
    )
    add(
        "--horizon",
        type=whole(1, 400),
        default=20,
        metavar="N",
        help="of responses and forecasts (20)",
    )
    add("--seed", type=whole(0, 2**63), default=1, metavar="N")
    add("--solver", choices=["qz", "forward"], default="qz", help="forward allows indeterminacy")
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


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _data_path(data: str) -> Path:
    from nkbr.data.builtin import open_named
    from nkbr.data.locate import MANIFEST

    if Path(data).is_file() or (Path(data) / MANIFEST).is_file():
        return Path(data)
    suffixes = (".csv", ".txt", ".xlsx", ".xls", ".mat", ".m")
    if Path(data).exists() or Path(data).suffix in suffixes or "/" in data:
        raise DataError(f"{data} is not a file. Give a data file, or a vintage's name.")
    return open_named(data).folder


def _estimate(options: argparse.Namespace) -> None:
    from nkbr.model.model import load_model
    from nkbr.own import fit, page, setup
    from nkbr.own.data import observations

    model = load_model(options.model, "estimation")
    observed = model.description.observed
    if not observed:
        raise EstimationError(f"{model.file} names no observed variable. Add 'varobs ...;'.")
    method = options.method or ("bayes" if setup.has_priors(model) else "ml")
    if method == "bayes" and options.bootstrap:
        raise EstimationError("--bootstrap is for maximum likelihood. Add --method ml, or drop it.")
    remarks: list[str] = []
    data = observations(
        _data_path(options.data),
        observed,
        dict(options.series),
        options.sample,
        options.quarterly,
        say=remarks.append,
        **reading_options(options),
    )
    likelihood, data, notes = setup.set_up(model, data, options.demean, options.solver == "qz")
    notes = remarks + notes
    profile = options.profile
    if profile is None and not (profile := len(likelihood.box.names) <= MOST_PROFILED):
        notes += ["Intervals are asymptotic; --profile gives slower, better ones."] * (
            method == "ml"
        )
    for note in notes:
        _say(note)
    options.out.mkdir(parents=True, exist_ok=True)
    settings = fit.Options(
        method,
        options.starts,
        profile,
        options.bootstrap,
        options.draws,
        options.horizon,
        options.seed,
        _say,
    )
    results = fit.estimate(likelihood, settings)
    warnings = list(results["notices"]["text"]) if "notices" in results else []
    page.write(results, data, Path(model.file).stem, notes + warnings, options.out)
    table = page.estimates_table(results).drop(columns="meaning", errors="ignore")
    print(table.to_string(index=False, float_format="{:.5g}".format))
    for warning in warnings:
        _say(warning)
    print(f"The report is {options.out / 'report.html'}")
