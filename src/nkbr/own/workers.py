"""Run an estimation's independent parts on several cores, with one account of their progress."""

import ctypes
import multiprocessing
import os
import re
import signal
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from nkbr.errors import EstimationError

T = TypeVar("T")
Part = Callable[[int, Callable[[str], None]], T]  # of its index, and of whom to tell its progress
_shared: dict[str, Any] = {}  # what forked workers inherit


def _share(text: str) -> float | None:
    """How far a sampler says that it is. Tempering counts as half of an SMC run."""
    if found := re.search(r"temperature ([\d.e-]+)", text):
        return float(found[1]) ** 0.5 / 2
    if found := re.search(r"(\d+) of (\d+)", text.replace(",", "")):
        share = int(found[1]) / int(found[2])
        return (1 + share) / 2 if text.startswith("round") else share
    return None


def _work(index: int) -> Any:
    part, shares, stopped = (_shared[key] for key in ("part", "shares", "stopped"))

    def tell(text: str) -> None:
        if stopped.value:
            raise KeyboardInterrupt
        shares[index] = _share(text) or shares[index]

    tell("")
    result = part(index, tell)
    tell("1 of 1")
    return result


def _watch_parent() -> None:
    """Leave Ctrl-C to the parent, and have the kernel end a worker whose parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG


def run_parts(
    part: Part[T], count: int, cores: int | None, show: Callable[[float], None]
) -> list[T]:
    """Each part's result, in order. ``show`` gets the share of the whole that is done.

    Workers are forked, which only Linux does safely; elsewhere the parts run one after another.
    """
    cores = min(count, cores or len(os.sched_getaffinity(0))) if sys.platform == "linux" else 1
    if cores == 1 or multiprocessing.current_process().daemon:

        def teller(i: int) -> Callable[[str], None]:
            return lambda text: show((i + (_share(text) or 0)) / count)

        with threadpool_limits(1):
            return [part(i, teller(i)) for i in range(count)]
    context = multiprocessing.get_context("fork")
    shares, stopped = context.RawArray("d", count), context.RawValue("b", 0)
    _shared.update(part=part, shares=shares, stopped=stopped)
    with threadpool_limits(1), ProcessPoolExecutor(cores, context, _watch_parent) as pool:
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                futures = [pool.submit(_work, i) for i in range(count)]  # forks beside a thread
            while True:
                done, waiting = wait(futures, 0.5, FIRST_EXCEPTION)
                results = {future: future.result() for future in done}
                if not waiting:
                    return [results[future] for future in futures]
                show(sum(shares) / count)
        except BrokenProcessPool:
            raise EstimationError(
                "A worker was killed, perhaps for lack of memory. Run again with --cores 1."
            ) from None
        finally:
            stopped.value = 1
            _shared.clear()
