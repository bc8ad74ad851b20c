"""Prove the SLURM profile: ``tests/slurm/one_node.sh .venv/bin/pytest tests/slurm/check.py``."""

import os
import subprocess
import time

import pandas as pd
from builds import ENVIRONMENT, build, command, estimates

STUDIES = "studies=[monte_carlo,closed_economy,implicit_target]"
CLUSTER = [
    *["--profile", "slurm", "--jobs", "2", "--latency-wait", "5", "--slurm-no-account"],
    *["--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"],
]


def queue(state):
    """The id and rule of each job in a state."""
    listing = ["squeue", "--noheader", f"--states={state}", "--format=%i %k"]
    return [line.split() for line in subprocess.check_output(listing, text=True).splitlines()]


def draws(count):
    return f"closed_economy={{bootstrap: {{replications: {count}}}}}"


def test_cluster_run_survives_a_cancelled_job_and_equals_a_local_one(tmp_path):
    folder, log = tmp_path / "cluster", tmp_path / "log"
    folder.mkdir()
    with log.open("w") as stream:
        run = subprocess.Popen(
            command(STUDIES, "chunk_size=20", draws(20), options=CLUSTER),
            cwd=folder,
            env=os.environ | ENVIRONMENT,
            stdout=stream,
            stderr=stream,
        )
        while run.poll() is None and not (running := queue("RUNNING")):
            time.sleep(0.2)
        assert running, log.read_text()
        subprocess.run(["scancel", running[0][0]], check=True)
        assert run.wait(timeout=900) == 0, log.read_text()
    assert queue("CANCELLED") == running[:1]
    finished = [rule for _, rule in queue("COMPLETED")]
    assert running[0][1] in finished
    heavy = {"draw_monte_carlo", "bootstrap_fiml", "start_target", "sample_target", "cover_target"}
    assert {rule.removeprefix("rule_").split("_wildcards")[0] for rule in finished} >= heavy
    # Each tempered run is a job of its own, and its numbers are among those compared below.
    assert sum("sample_target" in rule and "first_order" in rule for rule in finished) == 2
    tempered = estimates(folder).query("spec == 'kalman_anchored'")["quantity"]
    assert {"log_marginal_likelihood", "peak_1.mass", "target_path.coverage"} <= set(tempered)

    chunk = folder / "results/builtin/work/closed_economy/bootstrap/0-20/draws.parquet"
    written = chunk.stat().st_mtime_ns
    build(folder, STUDIES, "chunk_size=20", draws(40), options=CLUSTER)
    assert len(queue("COMPLETED")) == len(finished) + 1
    assert chunk.stat().st_mtime_ns == written

    build(tmp_path / "local", STUDIES, draws(40))
    pd.testing.assert_frame_equal(
        estimates(folder), estimates(tmp_path / "local"), check_exact=True
    )
