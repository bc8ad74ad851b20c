"""Time whole builds in a scratch folder, and see how they grow with the replications."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

NKBR = str(Path(sys.executable).with_name("nkbr"))


def _build(folder: str, *config: str) -> float:
    command = [NKBR, "run", "--cores", "8", "--config", *config]
    start, environment = time.perf_counter(), os.environ | {"NKBR_CACHE": f"{folder}/cache"}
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


def builds() -> dict[str, str]:
    """A cold build on builtin, one with nothing to do, and ten times the bootstrap."""
    with tempfile.TemporaryDirectory() as folder:
        found = {"Cold build on builtin": f"{_build(folder, 'vintage=builtin'):.0f} s"}
        found["Nothing to do"] = f"{_build(folder, 'vintage=builtin'):.1f} s"
        found["Largest job"] = _largest(_jobs(folder, "builtin"))
        for seed, count in enumerate([1000, 10_000]):  # a new seed, so that no chunk is reused
            change = f"closed_economy={{bootstrap: {{replications: {count}}}}}"
            _build(folder, "studies=[closed_economy]", f"seed={seed}", change)
            jobs = _jobs(folder, "builtin", "closed_economy/bootstrap_")
            total = sum(job["seconds"] for job in jobs.values())
            largest = _largest(_jobs(folder, "builtin", "closed_economy/"))
            found[f"Bootstrap of {count:,}"] = f"{total:.0f} s in {len(jobs)} jobs; {largest}"
    return found


def paper(shared: Path) -> dict[str, str]:
    """A cold build of brazil-2026 at the papers' replication counts."""
    with tempfile.TemporaryDirectory() as folder:
        source = str(shared / "data" / "brazil-2026")
        command = [NKBR, "data", "import", source, "--name", "brazil-2026"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        minutes = _build(folder, "vintage=brazil-2026", "effort=paper") / 60
        largest = _largest(_jobs(folder, "brazil-2026"))
    return {"effort=paper on brazil-2026": f"{minutes:.0f} min", "Its largest job": largest}
