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

    model = load_model(options.model)
    for note in model.notes:
        print(f"{model.file}: {note}", file=sys.stderr)
    solution = model.solve(dict(options.set), options.solver)
    idle = [name for name, q in zip(model.shocks, solution.impact.T, strict=True) if not q.any()]
    if len(idle) == len(model.shocks):
        raise ModelError(
            f"{model.file}: no shock moves the model. Give one a size in a shocks block."
        )
    if idle:
        print(f"{model.file}: No size or no effect: {', '.join(idle)}.", file=sys.stderr)
    if solution.roots.verdict != "determinate":
        print(f"{model.file}: The model is {solution.roots.verdict}.", file=sys.stderr)
    responses = solution.responses(options.horizon)
    responses[~responses["shock"].isin(idle)].to_csv(sys.stdout, index=False)
