"""The Kalman log-likelihood's derivatives: the filter's steps, taken in reverse.

A name that starts with ``d_`` holds the derivatives by that array's entries. The symbols are
those of `nkbr.estimate.likelihood.kalman`, and the rules those of Giles (2008), Collected matrix
derivative results for forward and reverse mode algorithmic differentiation.
"""

import math

import numpy as np

from nkbr.arrays import Floats
from nkbr.estimate.likelihood.kalman import Gains, StateSpace, regime_at, spent
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.kernels.lanes import WIDTH, item, load, padded, plus_times, store, times, total, zeros


@kernel
def _through_means(
    space: StateSpace, steps: Gains, data: Floats, errors: Floats, states: Floats, skip: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """The derivatives by the transition, the gains, the forecast variances and the means.

    It reverses `nkbr.estimate.likelihood.kalman.forecast_errors`. For each observation,
    ``d_v = K'd_a - v / F``, ``d_K += v d_a`` and ``d_a[k] -= d_v``; then ``d_T += d_a a'`` and
    ``d_a <- T'd_a``.
    """
    transition, gain, n, m = space.transition, steps.gain, len(space.initial), data.shape[1]
    rows, width, at, observed = steps.at[-1] + 1, states.shape[1], steps.at, space.observed
    d_transition, d_gain = np.zeros((n, width)), np.zeros((rows, m, width))
    d_variance, d_means = np.zeros((rows, m)), np.zeros(m)
    later, d_state, units = np.zeros(width), np.empty(width), dense.identity(width)
    for t in range(len(data) - 1, -1, -1):
        row = at[t]
        for j in range(0, n, WIDTH):
            state, pulled = load(states, t * width + j, WIDTH), zeros()
            for a in range(n):
                weight, old = item(later, a), load(d_transition, a * width + j, WIDTH)
                store(d_transition, a * width + j, WIDTH, plus_times(old, weight, state))
                pulled = plus_times(pulled, weight, load(transition, a * n + j, n - j))
            store(d_state, j, WIDTH, pulled)
        for i in range(m - 1, -1, -1):
            if math.isnan(data[t, i]):
                continue
            precision = steps.precision[row, i] if t >= skip else 0.0
            d_error, pulled, first = -errors[t, i] * precision, zeros(), row * m + i
            d_variance[row, i] += 0.5 * (d_error * d_error - precision)
            for j in range(0, n, WIDTH):
                slope, old = load(d_state, j, WIDTH), load(d_gain, first * width + j, WIDTH)
                store(d_gain, first * width + j, WIDTH, plus_times(old, errors[t, i], slope))
                pulled = plus_times(pulled, slope, load(gain, first * n + j, n - j))
            d_error += total(pulled)
            d_means[i] -= d_error
            for j in range(0, n, WIDTH):  # storing one element would stall the next load of eight
                slope, unit = load(d_state, j, WIDTH), load(units, observed[i] * width + j, WIDTH)
                store(d_state, j, WIDTH, plus_times(slope, -d_error, unit))
        for j in range(0, n, WIDTH):
            store(later, j, WIDTH, load(d_state, j, WIDTH))
    return dense.columns(d_transition, np.int64(0), n), d_gain, d_variance, d_means


@kernel
def _through_resolution(
    steps: Gains,
    row: int,
    i: int,
    k: int,
    d_ahead: Floats,
    d_gain: Floats,
    d_unknown: Floats,
    counted: bool,
) -> None:
    """Take ``d_unknown``, and the row's ``unknown`` itself, back over one diffuse update."""
    gain, exposure, size = steps.gain[row, i], steps.exposure[row, i], steps.variance[row, i]
    (d, n), unknown, d_size = d_unknown.shape, steps.unknown[row], -0.5 / size if counted else 0.0
    for a in range(n):
        for b in range(n):
            d_gain[a] += 2 * d_ahead[a, b] * steps.correction[row, i, b]
        for c in range(d):
            d_gain[a] -= d_unknown[c, a] * exposure[c]
        d_size -= d_gain[a] * gain[a] / size
    for c in range(d):
        d_exposure = 2 * d_size * exposure[c]
        for a in range(n):
            unknown[c, a] += gain[a] * exposure[c]
            d_exposure += unknown[c, a] * d_gain[a] / size - d_unknown[c, a] * gain[a]
            d_unknown[c, a] += d_gain[a] * exposure[c] / size
        d_unknown[c, k] += d_exposure


@kernel
def derivatives(
    space: StateSpace, steps: Gains, data: Floats, errors: Floats, states: Floats, skip: int
) -> tuple[StateSpace, Floats]:
    """The derivatives by each array of the state space, and by the observations' means.

    It reverses `nkbr.estimate.likelihood.kalman.riccati`, and uses up ``steps``. Between periods,
    ``d_W += d_P``, ``d_T += 2 d_P T P`` and ``d_P <- T'd_P T``. For each observation, row and
    column k of ``d_P`` gain ``d_K / 2F - d_P K``, and ``d_F`` gains ``K'(d_P K - d_K / F)``.
    """
    d_transition, d_gain, d_variance, d_means = _through_means(
        space, steps, data, errors, states, skip
    )
    (d, n), m, back = space.diffuse.shape, data.shape[1], dense.transposed(space.transition)
    d_innovation, d_noise = np.zeros(space.innovation.shape), np.zeros(space.noise.shape)
    d_ahead, d_unknown, diffuse = np.zeros((n, n)), np.zeros((d, n)), False
    width, gain, half = padded(n), steps.gain, np.empty((n, n))
    d_column, d_back = np.empty(width), np.zeros((n, n))
    for t in range(len(data) - 1, -1, -1):
        row = steps.at[t]
        if t and steps.at[t - 1] == row:
            continue
        dense.add(d_innovation[regime_at(space.regime, t + 1)], d_ahead, 1.0)
        lead = spent(space, data, t)
        dense.set_product(half, back[lead:], d_ahead, 1.0)
        filtered = steps.filtered[row, lead:]
        dense.multiply(d_back[lead:], filtered, lead, half[: n - lead], 2.0, np.bool_(True))
        dense.set_product(d_ahead[lead:], half[: n - lead], space.transition, 1.0)
        for a in range(n):
            for j in range(0, lead if a >= lead else n, WIDTH):
                store(d_ahead, a * n + j, (lead if a >= lead else n) - j, zeros())
        if diffuse:
            dense.add_product(d_transition, dense.transposed(d_unknown), steps.unknown[row], 1.0)
            d_unknown = dense.product(d_unknown, space.transition)
        for i in range(m - 1, -1, -1):
            if math.isnan(data[t, i]):
                continue
            k, precision, first, sums = (
                space.observed[i],
                steps.precision[row, i],
                row * m + i,
                zeros(),
            )
            if precision == 0.0:
                diffuse = True
                _through_resolution(steps, row, i, k, d_ahead, d_gain[row, i], d_unknown, t >= skip)
            for j in range(0, n, WIDTH):
                direct, pulled = times(precision, load(d_gain, first * width + j, WIDTH)), zeros()
                for b in range(n):
                    weight = item(gain, first * n + b)
                    pulled = plus_times(pulled, weight, load(d_ahead, b * n + j, n - j))
                store(d_column, j, WIDTH, plus_times(times(0.5, direct), -1.0, pulled))
                pulled = plus_times(pulled, -1.0, direct)
                sums = plus_times(sums, load(gain, first * n + j, n - j), pulled)
            d_forecast = d_variance[row, i] + total(sums)
            for a in range(n):
                d_ahead[k, a] += d_column[a]
                d_ahead[a, k] += d_column[a]
            d_ahead[k, k] += d_forecast
            d_noise[regime_at(space.regime, t), i] += d_forecast
    dense.add(d_transition, dense.transposed(d_back), 1.0)
    slopes = StateSpace(
        d_transition,
        d_innovation,
        space.observed,
        d_noise,
        d_ahead,
        d_unknown,
        space.regime,
        space.idle,
    )
    return slopes, d_means
