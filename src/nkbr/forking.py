"""Start a local build's jobs from one process that has already imported the large packages.

Otherwise each of some sixty jobs spends over a second on the same imports. A job is still a
process of its own. On a cluster, in an environment of its own, with several threads, or on any
system but Linux, it starts as Snakemake usually starts it.
"""

import atexit
import multiprocessing
import os
import runpy
import subprocess
import sys
import threading
from multiprocessing import connection, forkserver
from typing import Any, cast

ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMEXPR")}
# Starting a job also asks whether the others have ended, and only one thread may read an answer.
_REAPING = threading.Lock()


def _run(script: str, environment: dict[str, str]) -> None:
    os.environ.update(environment)
    runpy.run_path(script, run_name="__main__")


def fork_jobs() -> None:
    """From now on, fork this Snakemake process's Python scripts."""
    from snakemake import benchmark
    from snakemake.script import PythonScript

    if sys.platform != "linux":
        return
    usual, context = PythonScript.execute_script, multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["nkbr.preload"])
    atexit.register(cast(Any, forkserver._forkserver)._stop)  # so that `time` counts the jobs
    # Snakemake's look at each job's memory, twice a second, would take a fortieth of the machine.
    benchmark.BENCHMARK_INTERVAL_SHORT = 2

    def execute(self: Any, fname: str, edit: bool = False) -> None:
        if self.conda_env or self.container_img or self.env_modules or self.threads > 1:
            return usual(self, fname, edit)
        environment = {**os.environ, **ONE_THREAD}
        if folder := self.resources.get("tmpdir"):
            environment["TMPDIR"] = folder
        job = context.Process(target=_run, args=(fname, environment))
        try:
            with _REAPING:
                job.start()
        except (OSError, EOFError):  # such as a temporary folder that can hold no socket
            return usual(self, fname, edit)
        with benchmark.benchmarked(job.pid, self.bench_record):
            connection.wait([job.sentinel])
        with _REAPING:
            job.join()
        if job.exitcode:
            raise subprocess.CalledProcessError(job.exitcode, fname)
        return None

    PythonScript.execute_script = execute
