"""The Kalman filter and smoother of a linear state space, with missing observations.

The state follows ``x = T x(-1) + w`` with ``var(w) = W``, and observation i is one element of
it plus independent noise. Observations enter one at a time (Koopman and Durbin's univariate
treatment), so a NaN is simply skipped.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.kernels.lanes import WIDTH, item, load, padded, plus_times, store, times, zeros


class StateSpace(NamedTuple):
    """``initial`` is the state's variance in the first period; its mean there is zero."""

    transition: Floats
    innovation: Floats
    observed: Ints
    noise: Floats  # variances
    initial: Floats


class Gains(NamedTuple):
    """Row ``at[t]`` holds period t's gains and forecast variances, by observed variable."""

    valid: bool  # false if an observation is an exact function of the others
    at: Ints
    gain: Floats
    variance: Floats
    filtered: Floats  # the state's variance after the period's observations
    last: Floats  # the state's variance one period after the sample


@kernel
def _same(new: Floats, old: Floats) -> bool:
    """Whether two variances agree to rounding."""
    for a in range(len(old)):
        for b in range(a + 1):
            if not (new[a, b] - old[a, b]) ** 2 <= 1e-22 * old[a, a] * old[b, b] + 1e-60:
                return False
    return True


@kernel
def gains(space: StateSpace, data: Floats) -> Gains:
    """The covariance recursion, paused once it settles until an observation is missing."""
    periods, m, n = len(data), len(space.observed), len(space.transition)
    at = np.empty(periods, dtype=np.int64)
    gain, variance = np.empty((periods, m, n)), np.empty((periods, m))
    filtered = np.empty((periods, n, n))
    back, half, known = dense.transposed(space.transition), np.empty((n, n)), np.empty((n, n))
    p, before, rows, settled = space.initial.copy(), np.empty((n, n)), 0, False
    for t in range(periods):
        complete = True
        for i in range(m):
            complete &= not math.isnan(data[t, i])
        if not (settled and complete):
            dense.copy(known, p)
            for i in range(m):
                k = space.observed[i]
                f = variance[rows, i] = known[k, k] + space.noise[i]
                if math.isnan(data[t, i]):
                    continue
                if not f > 1e-13 * p[k, k] or not f > 0.0:
                    return Gains(False, at, gain, variance, filtered, p)
                first = (rows * m + i) * n
                for j in range(0, n, WIDTH):
                    store(gain, first + j, n - j, times(1 / f, load(known, k * n + j, n - j)))
                for j in range(0, n, WIDTH):
                    pull = times(-f, load(gain, first + j, n - j))
                    for a in range(n):
                        row = load(known, a * n + j, n - j)
                        store(known, a * n + j, n - j, plus_times(row, item(gain, first + a), pull))
            dense.copy(filtered[rows], known)
            dense.copy(before, p)
            dense.copy(p, space.innovation)
            dense.set_product(half, known, back, 1.0)
            dense.add_product(p, space.transition, half, 1.0)
            settled, rows = complete and _same(p, before), rows + 1
        at[t] = rows - 1
    return Gains(True, at, gain, variance, filtered, p)


@kernel
def surprises(space: StateSpace, steps: Gains, data: Floats) -> tuple[Floats, Floats]:
    """Each observation less its forecast from all before it, and each period's filtered state.

    A missing observation's surprise is zero. The states have `nkbr.kernels.lanes.padded` rows.
    """
    (periods, m), n, observed = data.shape, len(space.initial), space.observed
    back, at, gain, width = dense.transposed(space.transition), steps.at, steps.gain, padded(n)
    out, states = np.zeros(data.shape), np.empty((periods, width))
    for t in range(periods):
        now = t * width
        for j in range(0, n, WIDTH):
            state = zeros()
            for b in range(n if t else 0):
                row = load(back, b * n + j, n - j)
                state = plus_times(state, item(states, now - width + b), row)
            store(states, now + j, WIDTH, state)
        for i in range(m):
            if not math.isnan(data[t, i]):
                surprise = out[t, i] = data[t, i] - item(states, now + observed[i])
                for j in range(0, n, WIDTH):
                    row = load(gain, (at[t] * m + i) * n + j, n - j)
                    state = plus_times(load(states, now + j, WIDTH), surprise, row)
                    store(states, now + j, WIDTH, state)
    return out, states


@kernel
def best_means(space: StateSpace, steps: Gains, data: Floats, skip: int) -> Floats:
    """Generalised least squares for the means.

    The filter runs on many columns at once: one for the effect of each mean, and then the data.
    """
    m, n, gain = data.shape[1], len(space.initial), steps.gain
    width = padded(m + 1)
    state, spare, moments = np.zeros((n, width)), np.empty((n, width)), np.zeros((m, width))
    given, surprise = np.zeros((m, width)), np.empty(width)
    for i in range(m):
        given[i, i] = 1.0
    for t in range(len(data)):
        row = steps.at[t]
        for i in range(m):
            given[i, m] = data[t, i]
        for i in range(m):
            if math.isnan(data[t, i]):
                continue
            precision = 1 / steps.variance[row, i] if t >= skip else 0.0
            for j in range(0, width, WIDTH):
                forecast = load(state, space.observed[i] * width + j, WIDTH)
                errors = plus_times(load(given, i * width + j, WIDTH), -1.0, forecast)
                store(surprise, j, WIDTH, errors)
                for a in range(n):
                    old, weight = (
                        load(state, a * width + j, WIDTH),
                        item(gain, (row * m + i) * n + a),
                    )
                    store(state, a * width + j, WIDTH, plus_times(old, weight, errors))
            for j in range(0, width, WIDTH):
                errors = times(precision, load(surprise, j, WIDTH))
                for a in range(m):
                    old = load(moments, a * width + j, WIDTH)
                    store(moments, a * width + j, WIDTH, plus_times(old, item(surprise, a), errors))
        dense.set_product(spare, space.transition, state, 1.0)
        dense.copy(state, spare)
    means = dense.columns(moments, m, np.int64(1))
    if dense.solve(dense.columns(moments, np.int64(0), m), means) == 0.0:
        means.fill(math.nan)
    return means.reshape(m)


@kernel
def log_likelihood(steps: Gains, data: Floats, own: Floats, skip: int | np.int64) -> float:
    """From the surprises ``own``, given the first ``skip`` periods."""
    at, variance = steps.at, steps.variance
    total = constant = 0.0
    for t in range(skip, len(data)):
        if t == skip or at[t] != at[t - 1]:
            constant = 0.0
            for i in range(data.shape[1]):
                if not math.isnan(data[t, i]):
                    constant += math.log(2 * math.pi * variance[at[t], i])
        total += constant
        for i in range(data.shape[1]):
            if own[t, i] != 0.0:
                total += own[t, i] * own[t, i] / variance[at[t], i]
    return -0.5 * total if abs(total) < math.inf else -math.inf


def smooth(space: StateSpace, data: Floats) -> tuple[Floats, Floats]:
    """The states' means given the whole sample, and the weights ``r`` behind them.

    If ``w = R e`` with unit shocks ``e``, the smoothed shocks are ``r @ R``.
    """
    steps = gains(space, data)
    own = surprises(space, steps, data)[0]
    weights, r = np.zeros((len(data), len(space.initial))), np.zeros(len(space.initial))
    for t in reversed(range(len(data))):
        for i in np.flatnonzero(np.isfinite(data[t]))[::-1]:
            row = steps.at[t]
            r[space.observed[i]] += own[t, i] / steps.variance[row, i] - steps.gain[row, i] @ r
        weights[t], r = r, space.transition.T @ r
    states = [space.initial @ weights[0]]
    for weight in weights[1:]:
        states.append(space.transition @ states[-1] + space.innovation @ weight)
    return np.array(states), weights
