"""The compiled maximiser, for a criterion that is written in Python."""

import ctypes
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nkbr.arrays import Floats
from nkbr.estimate.search.optimise import ascend
from nkbr.kernels.jit import kernel


@kernel
def _ask(callback: Any, x: Floats, floor: float) -> tuple[float, Floats]:
    function, exchange = callback
    for i in range(len(x)):
        exchange[i] = x[i]
    value = float(function(floor))
    return value, exchange.copy()


@kernel
def _climb(callback: Any, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
    return ascend(_ask, callback, start, lower, upper)


def climb(
    criterion: Callable[[Floats, float], tuple[float, Floats]],
    start: Floats,
    lower: Floats,
    upper: Floats,
) -> tuple[Floats, float, int]:
    """As `nkbr.estimate.search.optimise.ascend`, for coordinates whose scale is about one.

    Calling back into Python spares compiling the maximiser again for each likelihood.
    """
    exchange, errors = np.empty(len(start)), list[BaseException]()
    shift = 10.0 - start  # the maximiser's differences are relative, and too fine near zero

    def answer(floor: float) -> float:
        try:
            value, exchange[:] = (-math.inf, 0) if errors else criterion(exchange - shift, floor)
            return value
        except BaseException as error:  # it cannot pass through compiled code
            errors.append(error)
            return -math.inf

    callback = (ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(answer), exchange)
    point, value, status = _climb(callback, start + shift, lower + shift, upper + shift)
    if errors:
        raise errors[0]
    return point - shift, value, status
