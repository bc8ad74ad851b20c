"""The Kalman filter and smoother of a linear state space, with missing observations.

The state follows ``x = T x(-1) + w`` with ``var(w) = W``, and observation i is one element of
it plus independent noise. Observations enter one at a time (Koopman and Durbin's univariate
treatment), so a NaN is simply skipped.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.jit import kernel, vector_kernel
from nkbr.model import dense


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


@vector_kernel
def gains(space: StateSpace, data: Floats) -> Gains:
    """The covariance recursion, paused once it settles until an observation is missing."""
    periods, m, n = len(data), len(space.observed), len(space.transition)
    at = np.empty(periods, dtype=np.int64)
    gain, variance = np.empty((periods, m, n)), np.empty((periods, m))
    filtered = np.empty((periods, n, n))
    p, rows, settled = space.initial, 0, False
    for t in range(periods):
        complete = True
        for i in range(m):
            complete &= not math.isnan(data[t, i])
        if not (settled and complete):
            known = filtered[rows]
            for a in range(n):
                for b in range(n):
                    known[a, b] = p[a, b]
            for i in range(m):
                k = space.observed[i]
                f = variance[rows, i] = known[k, k] + space.noise[i]
                if math.isnan(data[t, i]):
                    continue
                if not f > 1e-13 * p[k, k] or not f > 0.0:
                    return Gains(False, at, gain, variance, filtered, p)
                for a in range(n):
                    gain[rows, i, a] = known[k, a] / f
                for a in range(n):
                    for b in range(n):
                        known[a, b] -= gain[rows, i, a] * gain[rows, i, b] * f
            following = space.innovation.copy()
            half = dense.product_transposed(known, space.transition)
            dense.add_product(following, space.transition, half, 1.0)
            settled = complete
            for a in range(n):
                for b in range(a + 1):
                    following[b, a] = following[a, b]
                    settled &= (following[a, b] - p[a, b]) ** 2 <= 1e-22 * p[a, a] * p[b, b] + 1e-60
            p, rows = following, rows + 1
        at[t] = rows - 1
    return Gains(True, at, gain, variance, filtered, p)


@vector_kernel
def surprises(space: StateSpace, steps: Gains, data: Floats) -> Floats:
    """Each observation less its forecast from all before it; zero where it is missing."""
    transition, observed, gain, n = space.transition, space.observed, steps.gain, len(space.initial)
    out, state, before = np.zeros(data.shape), np.zeros(n), np.empty(n)
    for t in range(len(data)):
        row = steps.at[t]
        for i in range(len(observed)):
            if not math.isnan(data[t, i]):
                surprise = out[t, i] = data[t, i] - state[observed[i]]
                for a in range(n):
                    state[a] += gain[row, i, a] * surprise
        for a in range(n):
            before[a] = state[a]
        for a in range(n):
            total = 0.0
            for b in range(n):
                total += transition[a, b] * before[b]
            state[a] = total
    return out


@vector_kernel
def _inner(steps: Gains, first: Floats, second: Floats, skip: int) -> float:
    total = 0.0
    for t in range(skip, len(first)):
        for i in range(first.shape[1]):
            if first[t, i] != 0.0:
                total += first[t, i] * second[t, i] / steps.variance[steps.at[t], i]
    return total


@kernel
def _fit_means(space: StateSpace, steps: Gains, data: Floats, own: Floats, skip: int) -> Floats:
    """Generalised least squares for the means; ``own`` becomes the surprises without them."""
    m = data.shape[1]
    effects, indicator = np.empty((m, len(data), m)), np.empty(data.shape)
    for j in range(m):
        for t in range(len(data)):
            for i in range(m):
                indicator[t, i] = 0.0 * data[t, i] + (i == j)
        effect = surprises(space, steps, indicator)
        for t in range(len(data)):
            for i in range(m):
                effects[j, t, i] = effect[t, i]
    normal, means = np.empty((m, m)), np.empty((m, 1))
    for i in range(m):
        means[i, 0] = _inner(steps, effects[i], own, skip)
        for j in range(i + 1):
            normal[i, j] = normal[j, i] = _inner(steps, effects[i], effects[j], skip)
    if dense.solve(normal, means) == 0.0:
        means.fill(math.nan)
    for j in range(m):
        for t in range(len(data)):
            for i in range(m):
                own[t, i] -= means[j, 0] * effects[j, t, i]
    return means.reshape(m)


@kernel
def filter_data(
    space: StateSpace, steps: Gains, data: Floats, skip: int, free_means: bool
) -> tuple[float, Floats, Floats]:
    """The log-likelihood given the first ``skip`` periods, the means, and the surprises.

    With ``free_means`` it is maximised over the observations' means; otherwise they are zero.
    """
    means = np.zeros(data.shape[1])
    if not steps.valid:
        return -math.inf, means, data
    own = surprises(space, steps, data)
    if free_means:
        means = _fit_means(space, steps, data, own, skip)
    total, constant = _inner(steps, own, own, skip), 0.0
    for t in range(skip, len(data)):
        if t == skip or steps.at[t] != steps.at[t - 1]:
            constant = 0.0
            for i in range(data.shape[1]):
                if not math.isnan(data[t, i]):
                    constant += math.log(2 * math.pi * steps.variance[steps.at[t], i])
        total += constant
    return (-0.5 * total if abs(total) < math.inf else -math.inf), means, own


def smooth(space: StateSpace, data: Floats) -> tuple[Floats, Floats]:
    """The states' means given the whole sample, and the weights ``r`` behind them.

    If ``w = R e`` with unit shocks ``e``, the smoothed shocks are ``r @ R``.
    """
    steps = gains(space, data)
    own = surprises(space, steps, data)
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
