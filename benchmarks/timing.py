"""Processor time, which other work on the machine disturbs less than it does the clock."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple


def seconds(work: Callable[[], object], repeats: int) -> float:
    """The mean time of a call, once it is compiled."""
    work()
    start = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - start) / repeats


class Spent(NamedTuple):
    """The seconds and the peak memory of a process, and of those that it waited for."""

    clock: float
    processor: float
    megabytes: float


def process(command: list[str], folder: Path | None = None, **environment: str) -> Spent:
    """Run a command. With a ``folder``, it runs there and its output goes to ``printed``."""
    with tempfile.TemporaryFile("w+") as errors:
        with (folder / "printed" if folder else Path(os.devnull)).open("w") as out:
            start, variables = time.perf_counter(), os.environ | environment
            run = subprocess.Popen(command, cwd=folder, stdout=out, stderr=errors, env=variables)
            _, status, usage = os.wait4(run.pid, 0)
        if status:
            errors.seek(0)
            raise SystemExit(f"This benchmark failed: {' '.join(command)}\n{errors.read()[-3000:]}")
    clock = time.perf_counter() - start
    return Spent(clock, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def child(code: str, **environment: str) -> tuple[float, float]:
    """The processor seconds and peak megabytes of Python code in a new process."""
    return process([sys.executable, "-c", code], None, **environment)[1:]


def cold_seconds(code: str) -> float:
    """How much longer the code takes with an empty cache of compiled code than with a full one."""
    if os.environ.get("NKBR_BENCH_WARM"):
        return float("nan")
    with tempfile.TemporaryDirectory() as cache:
        return child(code, NKBR_CACHE=cache)[0] - child(code, NKBR_CACHE=cache)[0]
