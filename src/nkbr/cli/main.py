"""Parse the command line, and turn users' errors into messages."""

import argparse
import os
import sys
from collections.abc import Sequence

from nkbr import __version__
from nkbr.cli import solve
from nkbr.errors import NkbrError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one subcommand. Each module's ``register`` adds its parser and sets ``handler``."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    modules = [solve]
    if arguments[:1] != ["solve"]:  # which takes so little time that other imports would show
        from nkbr.cli import compare, data, estimate, run

        modules = [run, data, compare, solve, estimate]
        if arguments[:1] == ["run"]:
            run.run(arguments[1:])
    parser = argparse.ArgumentParser(prog="nkbr", description="New-Keynesian studies of Brazil.")
    parser.add_argument("--version", action="version", version=f"nkbr {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in modules:
        module.register(commands)
    options = parser.parse_args(arguments)
    try:
        return options.handler(options) or 0
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (NkbrError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
