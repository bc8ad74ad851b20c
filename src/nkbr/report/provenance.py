"""``run.json``: what made a set of results."""

import hashlib
import platform
import subprocess
from datetime import UTC, datetime
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import pandas as pd

from nkbr import __version__
from nkbr.paths import PIPELINE, project_file


def _commit() -> str | None:
    """The checkout's commit, with "-dirty" after an uncommitted edit; None outside a checkout."""
    if not (PIPELINE / ".git").exists():
        return None
    command = ["git", "-C", str(PIPELINE), "describe", "--always", "--dirty", "--abbrev=40"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def _timings(folder: Path) -> dict[str, dict[str, float | None]]:
    """Snakemake's measurement of each job, the last time that it ran."""
    timings = {}
    for file in sorted(folder.rglob("*.tsv")):
        row = pd.read_csv(file, sep="\t").iloc[-1][["s", "cpu_time", "max_rss"]]
        values = [None if pd.isna(v) else float(v) for v in pd.to_numeric(row, errors="coerce")]
        job = file.relative_to(folder).with_suffix("").as_posix()
        timings[job] = dict(zip(["seconds", "cpu_seconds", "memory_mb"], values, strict=True))
    return timings


def provenance(results: Path, settings: dict[str, Any], manifest: dict[str, Any]) -> dict[str, Any]:
    """Versions, commit, config, seeds, input hashes and timings."""
    shipped = [*PIPELINE.glob("models/*.mod"), *PIPELINE.glob("config/published/*.csv")]
    files = sorted(file.relative_to(PIPELINE).as_posix() for file in shipped)
    packages = {found.name: found.version for found in distributions()}
    return {
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "vintage": results.name,
        "commit": _commit(),
        "platform": platform.platform(),
        "versions": {"python": platform.python_version(), "nkbr": __version__}
        | dict(sorted(packages.items())),
        "config": settings,
        "seeds": {
            "seed": settings["seed"],
            "streams": "numpy SeedSequence(seed), keyed by the task's name and replication index",
        },
        "input_hashes": {
            "series": {name: about["sha256"] for name, about in manifest["series"].items()},
            "files": {f: hashlib.sha256(project_file(f).read_bytes()).hexdigest() for f in files},
        },
        "timings": _timings(results / "benchmarks"),
    }
