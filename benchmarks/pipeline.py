"""Time whole builds in a scratch folder, and see how they grow with the replications."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

NKBR = str(Path(sys.executable).with_name("nkbr"))


def _build(folder: str, *config: str, cold: bool = True) -> float:
    command = [NKBR, "run", "--config", *config]
    environment = os.environ | ({"NKBR_CACHE": f"{folder}/cache"} if cold else {})
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr[-3000:])
    return time.perf_counter() - start


def _jobs(folder: str, vintage: str, prefix: str = "") -> dict[str, dict[str, float]]:
    timings = json.loads(Path(folder, "results", vintage, "run.json").read_bytes())["timings"]
    return {name: job for name, job in timings.items() if name.startswith(prefix)}


def _largest(jobs: dict[str, dict[str, float]]) -> str:
    name = max(jobs, key=lambda name: jobs[name]["memory_mb"] or 0)
    return f"{jobs[name]['memory_mb']:.0f} MB ({name})"


def scaling() -> dict[str, str]:
    """The closed economy's bootstrap at two sizes."""
    found = {}
    for count in (1000, 10_000):
        with tempfile.TemporaryDirectory() as folder:
            change = f"closed_economy={{bootstrap: {{replications: {count}}}}}"
            _build(folder, "studies=[closed_economy]", change, cold=False)
            jobs = _jobs(folder, "builtin", "closed_economy/bootstrap_")
            total = sum(job["seconds"] for job in jobs.values())
            found[f"Bootstrap of {count:,}"] = (
                f"{total:.0f} s in {len(jobs)} jobs; {_largest(jobs)}"
            )
    return found


def paper(shared: Path, keep: Path | None) -> dict[str, str]:
    """A cold build of brazil-2026 at the papers' replication counts, and where its time goes."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, sources = (
            str(keep or scratch),
            [shared / "data/brazil-2026", shared / "data/outlook"],
        )
        Path(folder).mkdir(parents=True, exist_ok=True)
        command = [NKBR, "data", "import", *map(str, sources), "--name", "brazil-2026"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        before = sum(os.times()[2:4])
        clock = _build(folder, "vintage=brazil-2026", "effort=paper")
        busy, jobs = sum(os.times()[2:4]) - before, _jobs(folder, "brazil-2026")
    studies: dict[str, float] = defaultdict(float)
    for name, job in jobs.items():
        studies[name.split("/")[0]] += job["cpu_seconds"] or 0
    return {
        "effort=paper on brazil-2026": f"{clock / 60:.1f} min, in {len(jobs)} jobs",
        "Its largest job": _largest(jobs),
        "Its processor time": f"{busy / 60:.1f} min",
    } | {f"Sampled in {name}": f"{seconds / 60:.1f} min" for name, seconds in studies.items()}
