"""``nkbr solve``: impulse responses of a model file."""

import argparse
import sys
from typing import Any

from nkbr.cli.arguments import setting, whole


def register(commands: Any) -> None:
    """Add the subcommand."""
    parser = commands.add_parser(
        "solve",
        help="print a model's impulse responses as CSV",
        description="Print first-order responses to one-standard-deviation shocks, as deviations"
        " from the steady state.",
    )
    parser.add_argument("model", metavar="FILE.mod")
    parser.add_argument(
        "--set",
        type=setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter, or SHOCK.stderr; values computed from it follow",
    )
    parser.add_argument(
        "--horizon",
        type=whole(1, 10_000),
        default=40,
        metavar="N",
        help="periods 0 to N-1 (default 40)",
    )
    parser.add_argument(
        "--solver",
        choices=["qz", "forward"],
        default="qz",
        help="forward also solves an indeterminate model, without bubbles",
    )
    parser.set_defaults(handler=_solve)


def _solve(options: argparse.Namespace) -> None:
    from nkbr.errors import ModelError
    from nkbr.model.model import load_model

    model, changes = load_model(options.model), dict(options.set)
    for line in model.description.steady_state:
        if line.target in changes and line.target in model.values:
            raise line.place.error(
                f"steady_state_model sets '{line.target}', so --set cannot. Set its inputs."
            )
    try:
        rule = model.rule(changes, options.solver)
    finally:
        for note in model.notes:
            print(f"{model.file}: {note}", file=sys.stderr)
    idle = [name for name, q in zip(model.shocks, rule.impact.T, strict=True) if not q.any()]
    if len(idle) == len(model.shocks):
        raise ModelError(
            f"{model.file}: no shock moves the model. Give one a size in a shocks block."
        )
    if idle:
        print(f"{model.file}: No size or no effect: {', '.join(idle)}.", file=sys.stderr)
    if rule.roots.verdict != "determinate":
        print(f"{model.file}: The model is {rule.roots.verdict}.", file=sys.stderr)
    responses = rule.response_array(options.horizon) * rule.units + 0.0
    periods = [f",{period}," for period in range(options.horizon)]
    print("shock,variable,period,response")
    for shock, paths in zip(model.shocks, responses.T, strict=True):
        if shock not in idle:
            heads = [f"{shock},{name}{period}" for name in model.variables for period in periods]
            print("\n".join(map(str.__add__, heads, map(repr, paths.ravel().tolist()))))
