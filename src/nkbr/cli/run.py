"""``nkbr run``: the main job from an installed package, in the current folder."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from nkbr.paths import PIPELINE

_CORES = ("-c", "--cores", "-j", "--jobs", "--profile")


def register(commands: Any) -> None:
    """List the subcommand. `nkbr.cli.main` hands its arguments over without parsing them."""
    commands.add_parser("run", help="run the pipeline here; any arguments go to Snakemake")


def run(arguments: Sequence[str]) -> None:
    """Become Snakemake, on every core unless told otherwise."""
    given = list(arguments)
    for i in range(1, len(given)):  # a profile that nkbr ships can be named alone
        shipped = PIPELINE / "workflow" / "profiles" / Path(given[i]).name
        if given[i - 1] == "--profile" and shipped.is_dir() and not Path(given[i]).exists():
            given[i] = str(shipped)
    cores = [] if any(word.startswith(_CORES) for word in given) else ["--cores=all"]
    command = [sys.executable, "-m", "snakemake", f"--snakefile={PIPELINE / 'Snakefile'}"]
    os.execv(sys.executable, [*command, *cores, *given])
