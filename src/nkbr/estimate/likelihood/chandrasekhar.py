"""The Kalman gains of a stationary model without its n by n variances.

From the stationary start, with constant variances and no missing value, the state's variance
falls each period by ``L L'``, where L is only n by m. Following L costs about m / n as much as
following the variance (Morf, Sidhu and Kailath, 1974; Herbst, 2015).
"""

import math

import numpy as np

from nkbr.arrays import Floats
from nkbr.estimate.likelihood.kalman import Gains, StateSpace
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.kernels.lanes import WIDTH, item, load, padded, plus_times, store, times, total, zeros

# The recursion subtracts from the first period's F, and never corrects a rounding error.
DEEPEST_FALL = 1e-5


@kernel
def chandrasekhar(space: StateSpace, data: Floats, steps: Gains) -> bool:
    """Fill in the gains. False if a value is missing, or if too many digits would be lost.

    In square-root form, and one observation at a time. With ``z = L[k]``, and F and K those of
    the same variable one period earlier:

        F+ = F - z'z,   K+ = (F K - L z) / F+,   L <- (L - K z') (I + b z z')

    where ``b = 1 / (F+ + sqrt(F F+))``. Between periods, ``L <- T L``.
    """
    if not dense.largest(data) < math.inf:
        return False
    (periods, m), n, idle, gain = data.shape, len(space.initial), space.idle, steps.gain
    width, observed, variance = padded(n), space.observed, steps.variance
    fall, spare, back = np.zeros((m, width)), np.empty((m, width)), np.zeros((n - idle, width))
    exposure, scale = np.empty(m), np.zeros(width)
    for a in range(n):
        scale[a] = 1 / (space.initial[a, a] + 1e-30)
        for b in range(idle, n):
            back[b - idle, a] = space.transition[a, b]
    for i in range(m):  # the first period; row i of fall is column i of L
        k = observed[i]
        left = space.initial[k, k] + space.noise[0, i]
        for c in range(i):
            left -= fall[c, k] * fall[c, k]
        if not left > DEEPEST_FALL * space.initial[k, k]:
            return False
        variance[0, i], steps.precision[0, i], inverse = left, 1 / left, 1 / math.sqrt(left)
        for j in range(0, n, WIDTH):
            column = load(space.initial, k * n + j, n - j)
            for c in range(i):
                column = plus_times(column, -fall[c, k], load(fall, c * width + j, WIDTH))
            store(fall, i * width + j, WIDTH, times(inverse, column))
            store(gain, i * n + j, n - j, times(1 / left, column))
    row, settled, steps.at[0] = 0, False, 0
    for t in range(1, periods):
        if not settled:
            dense.multiply(spare, fall, idle, back, 1.0, np.bool_(False))
            row, fall, spare, share = row + 1, spare, fall, 1.0
            for i in range(m):
                k, drop, first = observed[i], 0.0, (row * m + i) * n
                for c in range(m):
                    exposure[c] = item(fall, c * width + k)
                    drop += item(exposure, c) * item(exposure, c)
                earlier = variance[row - 1, i]
                left = variance[row, i] = earlier - drop
                precision = steps.precision[row, i] = 1 / left
                share = min(share, left * scale[k])
                if not left * scale[k] > DEEPEST_FALL:
                    return False
                stretch = 1 / (left + math.sqrt(left * earlier))
                for j in range(0, n, WIDTH):
                    old, moved = load(gain, first - m * n + j, n - j), zeros()
                    for c in range(m):
                        column = load(fall, c * width + j, WIDTH)
                        moved = plus_times(moved, item(exposure, c), column)
                    moved = plus_times(moved, -drop, old)
                    store(gain, first + j, n - j, plus_times(old, -precision, moved))
                    moved = plus_times(times(stretch, moved), -1.0, old)
                    for c in range(m):
                        column = load(fall, c * width + j, WIDTH)
                        column = plus_times(column, item(exposure, c), moved)
                        store(fall, c * width + j, WIDTH, column)
            if t % 4 == 0:
                rest = zeros()
                for j in range(0, n, WIDTH):
                    for c in range(m):
                        column = load(fall, c * width + j, WIDTH)
                        rest = plus_times(rest, times(column, column), load(scale, j, WIDTH))
                settled = total(rest) < 1e-11 * share
        steps.at[t] = row
    return True
