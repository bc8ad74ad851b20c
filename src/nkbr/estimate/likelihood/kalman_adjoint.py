"""The Kalman log-likelihood's derivatives: the filter's steps, taken in reverse.

A name ending in ``_bar`` holds the derivatives by that array's entries.
"""

import math

import numpy as np

from nkbr.arrays import Floats
from nkbr.estimate.likelihood.kalman import Gains, StateSpace
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.kernels.lanes import WIDTH, item, load, plus_times, store, total, zeros


@kernel
def _through_means(
    space: StateSpace, steps: Gains, data: Floats, own: Floats, states: Floats, skip: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """The derivatives by the transition, the gains, the forecast variances and the means."""
    transition, gain, n, m = space.transition, steps.gain, len(space.initial), data.shape[1]
    rows, width, at, observed = steps.at[-1] + 1, states.shape[1], steps.at, space.observed
    transition_bar, gain_bar = np.zeros((n, width)), np.zeros((rows, m, width))
    variance_bar, mean_bar, variance = np.zeros((rows, m)), np.zeros(m), steps.variance
    later, state_bar, units = np.zeros(width), np.empty(width), dense.identity(width)
    for t in range(len(data) - 1, -1, -1):
        row = at[t]
        for j in range(0, n, WIDTH):
            state, pulled = load(states, t * width + j, WIDTH), zeros()
            for a in range(n):
                weight, old = item(later, a), load(transition_bar, a * width + j, WIDTH)
                store(transition_bar, a * width + j, WIDTH, plus_times(old, weight, state))
                pulled = plus_times(pulled, weight, load(transition, a * n + j, n - j))
            store(state_bar, j, WIDTH, pulled)
        for i in range(m - 1, -1, -1):
            if math.isnan(data[t, i]):
                continue
            precision = 1.0 / variance[row, i] if t >= skip else 0.0
            surprise_bar, pulled, first = -own[t, i] * precision, zeros(), row * m + i
            variance_bar[row, i] += 0.5 * (surprise_bar * surprise_bar - precision)
            for j in range(0, n, WIDTH):
                bar, old = load(state_bar, j, WIDTH), load(gain_bar, first * width + j, WIDTH)
                store(gain_bar, first * width + j, WIDTH, plus_times(old, own[t, i], bar))
                pulled = plus_times(pulled, bar, load(gain, first * n + j, n - j))
            surprise_bar += total(pulled)
            mean_bar[i] -= surprise_bar
            for j in range(0, n, WIDTH):  # storing one element would stall the next load of eight
                bar, unit = load(state_bar, j, WIDTH), load(units, observed[i] * width + j, WIDTH)
                store(state_bar, j, WIDTH, plus_times(bar, -surprise_bar, unit))
        for j in range(0, n, WIDTH):
            store(later, j, WIDTH, load(state_bar, j, WIDTH))
    return dense.columns(transition_bar, np.int64(0), n), gain_bar, variance_bar, mean_bar


@kernel
def derivatives(
    space: StateSpace, steps: Gains, data: Floats, own: Floats, states: Floats, skip: int
) -> tuple[StateSpace, Floats]:
    """The derivatives by each array of the state space, and by the observations' means.

    ``own`` and ``states`` come from `nkbr.estimate.likelihood.kalman.surprises`.
    """
    transition_bar, gain_bar, variance_bar, mean_bar = _through_means(
        space, steps, data, own, states, skip
    )
    n, m, back = len(space.initial), data.shape[1], dense.transposed(space.transition)
    innovation_bar, noise_bar, p_bar = np.zeros((n, n)), np.zeros(m), np.zeros((n, n))
    column_bar, half = np.empty(n), np.empty((n, n))
    for t in range(len(data) - 1, -1, -1):
        row = steps.at[t]
        if t and steps.at[t - 1] == row:
            continue
        for a in range(n):
            for b in range(n):
                innovation_bar[a, b] += p_bar[a, b]
        dense.set_product(half, p_bar, space.transition, 1.0)
        dense.add_product(transition_bar, half, steps.filtered[row], 2.0)
        dense.set_product(p_bar, back, half, 1.0)
        for i in range(m - 1, -1, -1):
            if math.isnan(data[t, i]):
                continue
            k, f_bar = space.observed[i], variance_bar[row, i]
            for a in range(n):
                pulled, direct = 0.0, gain_bar[row, i, a] / steps.variance[row, i]
                for b in range(n):
                    pulled += p_bar[a, b] * steps.gain[row, i, b]
                column_bar[a] = 0.5 * direct - pulled
                f_bar += steps.gain[row, i, a] * (pulled - direct)
            for a in range(n):
                p_bar[k, a] += column_bar[a]
                p_bar[a, k] += column_bar[a]
            p_bar[k, k] += f_bar
            noise_bar[i] += f_bar
    return StateSpace(transition_bar, innovation_bar, space.observed, noise_bar, p_bar), mean_bar
