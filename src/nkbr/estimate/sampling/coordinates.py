"""Free coordinates, which have no bounds, and the priors' density in them.

A parameter with one bound is that bound plus or minus ``exp(u)``, one with two is a logistic
function of ``u``, and one with none is ``u`` times its prior's spread.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats
from nkbr.kernels.jit import kernel

# Columns of the table that describes the priors, a row for each parameter. The last six are the
# fields of `nkbr.estimate.sampling.priors.Prior`.
LOWER, UPPER, UNIT, FAMILY, SHIFT, SCALE, A, B, CONSTANT = range(9)
NORMAL, UNIFORM, BETA, GAMMA = 0.0, 1.0, 2.0, 3.0


class Unfolded(NamedTuple):
    """Points in free coordinates ``u``. Every field is by point, and some also by parameter."""

    theta: Floats
    stretch: Floats  # d theta / d u
    log_prior: Floats  # of theta
    prior_slope: Floats  # d log_prior / d u
    log_jacobian: Floats  # the sum of log |stretch|
    jacobian_slope: Floats


@kernel
def unfold(table: Floats, free: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]:
    """The fields of `Unfolded`, at each row of ``free``."""
    count, n = free.shape
    theta, stretch = np.empty((count, n)), np.empty((count, n))
    prior_slope, jacobian_slope = np.empty((count, n)), np.empty((count, n))
    log_prior, log_jacobian = np.empty(count), np.empty(count)
    for row in range(count):
        prior = jacobian = 0.0
        for i in range(n):
            u, lower, upper = free[row, i], table[i, LOWER], table[i, UPPER]
            if lower == -math.inf and upper == math.inf:
                x, change, bend = u * table[i, UNIT], table[i, UNIT], 0.0
                jacobian += math.log(change)
            elif lower == -math.inf or upper == math.inf:
                bend = 1.0 if upper == math.inf else -1.0
                change = math.exp(bend * u if bend * u < 700 else 700.0)
                x = lower + change if bend > 0 else upper - change
                jacobian += bend * u
            else:
                odds = math.exp(-abs(u))
                gap = (upper - lower) * odds / (1 + odds)
                x = upper - gap if u > 0 else lower + gap
                change, bend = gap / (1 + odds), -math.tanh(u / 2)
                jacobian += math.log((upper - lower) / ((1 + odds) * (1 + odds))) - abs(u)
            family, a, b = table[i, FAMILY], table[i, A], table[i, B]
            z, density, slope = (x - table[i, SHIFT]) / table[i, SCALE], 0.0, 0.0
            if family == NORMAL:
                density, slope = -z * z / 2, -z
            elif family != UNIFORM and not (z > 0 and (family == GAMMA or z < 1)):
                density = -math.inf
            elif family == BETA:
                density = (a - 1) * math.log(z) + (b - 1) * math.log1p(-z)
                slope = (a - 1) / z - (b - 1) / (1 - z)
            elif family == GAMMA:
                variate = math.exp(math.log(z) / b)
                density, slope = (a / b - 1) * math.log(z) - variate, (a - b - variate) / (b * z)
            prior += table[i, CONSTANT] + density
            theta[row, i], stretch[row, i], jacobian_slope[row, i] = x, change, bend
            prior_slope[row, i] = slope * change / table[i, SCALE]
        log_prior[row], log_jacobian[row] = prior, jacobian
    return theta, stretch, log_prior, prior_slope, log_jacobian, jacobian_slope
