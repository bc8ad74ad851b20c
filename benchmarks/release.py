"""Time a fresh clone's commands beside those of release 47b5aeb, one after the other.

Each copy starts with no environment, no cache of packages and no compiled code. Installing reaches
the package index, as ``make setup`` does for any user.
"""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from timing import Spent, process

RELEASE = "47b5aeb"
ROOT = Path(__file__).resolve().parents[1]


class _Copy:
    """One commit, checked out in a scratch folder."""

    def __init__(self, scratch: str, commit: str) -> None:
        self.folder = Path(scratch, commit)
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, self.folder], check=True)
        subprocess.run(["git", "checkout", "--quiet", commit], cwd=self.folder, check=True)

    def run(self, *command: str) -> Spent:
        """As a user would type it, without the benchmarks' own settings."""
        own = ["NKBR_CACHE", "PYTHONPATH", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MAKEFLAGS"]
        unset = [f"--unset={name}" for name in [*own, "ARGS"]]
        return process(
            ["env", *unset, *command], self.folder, PIP_NO_CACHE_DIR="1", UV_NO_CACHE="1"
        )

    def forget(self) -> None:
        """Drop the results, the stored vintage and the compiled code."""
        for name in ["results/builtin", ".snakemake", "data", "src/nkbr/__pycache__/compiled"]:
            shutil.rmtree(self.folder / name, ignore_errors=True)

    def largest(self) -> str:
        """The job that took the most memory."""
        jobs = json.loads((self.folder / "results/builtin/run.json").read_bytes())["timings"]
        name = max(jobs, key=lambda name: jobs[name]["memory_mb"] or 0)
        return f"{jobs[name]['memory_mb']:.0f} MB ({name})"


def _row(work: str, ours: Spent, theirs: Spent) -> str:
    return (
        f"| {work} | {ours.clock:.1f} | {theirs.clock:.1f} | {ours.clock / theirs.clock:.2f} |"
        f" {ours.processor / theirs.processor:.2f} |"
    )


def table(tests: bool) -> Iterator[str]:
    """The last commit beside the release. With ``tests``, also ``make test``."""
    yield f"| Work, on {os.cpu_count()} cores | Now, s | Release, s | Ratio | Of processor time |"
    yield "|---" * 5 + "|"
    head = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
    with tempfile.TemporaryDirectory() as scratch:
        new, old = _Copy(scratch, head), _Copy(scratch, RELEASE)
        yield _row("make setup", new.run("make", "setup"), old.run("make", "setup"))
        outlook, whole = new.run("make", "ARGS=outlook"), old.run("make")
        yield _row("Cold outlook, beside the release's whole build", outlook, whole)
        new.forget()
        yield _row("Cold make", new.run("make"), whole)
        yield _row("Nothing to do", new.run("make"), old.run("make"))
        if tests:
            yield _row("make test", new.run("make", "test"), old.run("make", "test"))
        yield f"\nLargest job: {new.largest()}; in the release, {old.largest()}."
