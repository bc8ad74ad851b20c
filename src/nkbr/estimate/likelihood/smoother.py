"""The Kalman smoother, in the symbols of `nkbr.estimate.likelihood.kalman`."""

import math

import numpy as np

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.likelihood import kalman
from nkbr.estimate.likelihood.kalman import Gains, StateSpace
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel


def gains(space: StateSpace, data: Floats, keep: bool = False) -> Gains:
    """The filter's gains and, with ``keep``, its variances."""
    steps = kalman.blank_gains(space, len(data), keep)
    if not kalman.riccati(space, data, steps):
        raise EstimationError(
            "At these parameters an observation is an exact function of the others. Observe fewer"
            " variables, give more shocks a size, or add a measurement error."
        )
    return steps


@kernel
def smooth(space: StateSpace, steps: Gains, data: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """The states' means given the whole sample, and the weights r behind them; periods by n.

    Backwards, ``r[k] += v / F - K'r`` for each observation, and ``r <- T'r``. A second vector q
    does the same for the diffuse part. Forwards, ``x(0) = P r(0) + A A'q`` and
    ``x(t) = T x(t-1) + W r(t)`` (Durbin and Koopman, 2012, sections 4.6.2, 5.3 and 6.4). If
    ``w = R e`` and ``var e = S``, the smoothed ``e(t)`` is ``S R'r(t)``.
    """
    (periods, m), (d, n), transition = data.shape, space.diffuse.shape, space.transition
    weights, diffuse = np.zeros((periods, n)), np.zeros((periods, n))
    for t in range(periods - 1, -1, -1):
        row = steps.at[t]
        if t + 1 < periods:
            dense.set_product(weights[t : t + 1], weights[t + 1 : t + 2], transition, 1.0)
            if d:
                dense.set_product(diffuse[t : t + 1], diffuse[t + 1 : t + 2], transition, 1.0)
        for i in range(m - 1, -1, -1):
            if math.isnan(data[t, i]):
                continue
            if steps.precision[row, i] == 0.0:
                news = errors[t, i] / steps.variance[row, i]
                for a in range(n):
                    news += steps.correction[row, i, a] * weights[t, a] / steps.variance[row, i]
                    news -= steps.gain[row, i, a] * diffuse[t, a]
                diffuse[t, space.observed[i]] += news
            news = errors[t, i] * steps.precision[row, i]
            weights[t, space.observed[i]] += news - dense.inner(steps.gain[row, i], weights[t])
    states = np.empty((periods, n))
    for t in range(periods):
        variance = space.innovation[kalman.regime_at(space.regime, t)] if t else space.initial
        dense.set_product(states[t : t + 1], weights[t : t + 1], variance, 1.0)
    unknown = dense.product_transposed(diffuse[:1], space.diffuse)
    dense.add_product(states[:1], unknown, space.diffuse, 1.0)
    dense.accumulate(states, dense.transposed(transition), np.int64(1))
    return states, weights


def smoothed(space: StateSpace, data: Floats, steps: Gains | None = None) -> tuple[Floats, Floats]:
    """Filter and then `smooth`."""
    steps = steps or gains(space, data)
    return smooth(space, steps, data, kalman.forecast_errors(space, steps, data)[0])
