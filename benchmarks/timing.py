"""Processor time, which other work on the machine disturbs less than it does the clock."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable


def seconds(work: Callable[[], object], repeats: int) -> float:
    """The mean time of a call, once it is compiled."""
    work()
    start = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - start) / repeats


def child(code: str, **environment: str) -> tuple[float, float]:
    """The seconds and peak megabytes of Python code in a new process."""
    process = subprocess.Popen([sys.executable, "-c", code], env=os.environ | environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This benchmark failed:\n{code}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def cold_seconds(code: str) -> float:
    """How much longer the code takes with an empty cache of compiled code than with a full one."""
    if os.environ.get("NKBR_BENCH_WARM"):
        return float("nan")
    with tempfile.TemporaryDirectory() as cache:
        return child(code, NKBR_CACHE=cache)[0] - child(code, NKBR_CACHE=cache)[0]
