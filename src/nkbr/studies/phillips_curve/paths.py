"""Many paths of one VAR, side by side."""

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.kernels.dense import add_product
from nkbr.kernels.jit import kernel


@kernel
def paths(slopes: Floats, shocks: Floats, months: Ints, signs: Floats, kept: int) -> Floats:
    """The last ``kept`` periods of ``y_t = slopes @ [y_(t-p), ..., y_(t-1)] + u_t``, from zero.

    With m variables, ``slopes`` is (m, p m) and ``shocks`` has m columns. ``months`` and ``signs``
    are (periods, samples): sample n has ``u_t = signs[t, n] * shocks[months[t, n]]``. The result is
    (samples, m, kept).
    """
    (periods, samples), (count, lagged) = months.shape, slopes.shape
    path = np.zeros((lagged + periods * count, samples))  # a row per period and variable
    for t in range(periods):
        now = lagged + t * count
        for n in range(samples):
            month, sign = months[t, n], signs[t, n]
            for i in range(count):
                path[now + i, n] = sign * shocks[month, i]
        add_product(path[now : now + count], slopes, path[now - lagged : now], 1.0)
    out, first = np.empty((samples, count, kept)), len(path) - kept * count
    for n in range(samples):
        for t in range(kept):
            for i in range(count):
                out[n, i, t] = path[first + t * count + i, n]
    return out
