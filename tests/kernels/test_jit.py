"""Kernels that call each other's machine code, and that borrow their arguments."""

import os
import subprocess
import sys

KERNELS = """
from typing import NamedTuple
import numpy as np
from nkbr.kernels.jit import kernel

class Pair(NamedTuple):
    first: np.ndarray
    second: np.ndarray
    count: int

@kernel
def inner(pair, turns):
    kept, swapped = pair.first, pair.second
    for _ in range(turns):
        swapped = swapped.copy()
        for i in range(pair.count):
            swapped[i] = np.hypot(swapped[i], kept[i])
    return Pair(swapped, kept, pair.count)

@kernel
def outer(pair, turns):
    again = inner(pair, turns)
    return inner(again, 0).second, pair.second
"""
USE = """
import sys, numpy as np, own
from numba.core.runtime import rtsys
pair = own.Pair(np.full(3, 4.0), np.full(3, 3.0), 3)
for turns, length in [(0, 3.0), (1, 5.0)]:
    made, given = own.outer(pair, turns)
    assert made.tolist() == [length] * 3 and given is pair.second
del made, given
counts = rtsys.get_allocation_stats()
assert counts.alloc == counts.free > 0 and sys.getrefcount(pair.first) == 2, counts
print(sum(own.outer._entry.stats.cache_hits.values()), len(own.inner._body.overloads))
"""


def test_an_entry_loads_without_its_callees_and_leaks_nothing(tmp_path):
    (tmp_path / "own.py").write_text(KERNELS)
    variables = os.environ | {"NKBR_CACHE": str(tmp_path / "cache"), "NUMBA_NRT_STATS": "1"}

    def use():
        command = [sys.executable, "-c", USE]
        return subprocess.check_output(command, cwd=tmp_path, env=variables, text=True).split()

    assert use()[0] == "0"
    assert use() == ["1", "0"]
    (tmp_path / "own.py").write_text(KERNELS + "# edited")
    assert use()[0] == "0"
