"""Run the workflow from tests, as a user does."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd

BIN = Path(sys.executable).parent
ENVIRONMENT = {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", "NKBR_PROGRESS": "off"}


def command(*config, options=()):
    return [BIN / "nkbr", "run", *options, "--config", "effort=smoke", *config]


def build(folder, *config, options=("--cores", "2"), ok=True, progress="off"):
    """The terminal's text of a smoke build in a folder."""
    Path(folder).mkdir(exist_ok=True)
    done = subprocess.run(
        command(*config, options=options),
        cwd=folder,
        env=os.environ | ENVIRONMENT | {"NKBR_PROGRESS": progress},
        capture_output=True,
        text=True,
    )
    text = done.stdout + done.stderr
    assert (done.returncode == 0) == ok, text[-4000:]
    return text


def rules_run(text):
    """The rules that a build ran, or a dry run would."""
    return set(re.findall(r"^(?:local)?rule (\w+):", text, re.MULTILINE)) - {"all"}


def estimates(folder, vintage="builtin"):
    return pd.read_csv(Path(folder) / "results" / vintage / "estimates.csv")
