"""The Kalman log-likelihood's derivatives: the filter's steps, taken in reverse.

A name ending in ``_bar`` holds the derivatives by that array's entries.
"""

import math

import numpy as np

from nkbr.arrays import Floats
from nkbr.estimate.kalman import Gains, StateSpace
from nkbr.jit import vector_kernel
from nkbr.model import dense


@vector_kernel
def _through_means(
    space: StateSpace, steps: Gains, data: Floats, own: Floats, skip: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """The derivatives by the transition, the gains, the forecast variances and the means."""
    transition, gain, n, m = space.transition, steps.gain, len(space.initial), data.shape[1]
    rows, states = steps.at[-1] + 1, np.empty((len(data), n))
    for t in range(len(data)):
        for a in range(n):
            total = 0.0
            for b in range(n if t else 0):
                total += transition[a, b] * states[t - 1, b]
            for i in range(m):
                total += gain[steps.at[t], i, a] * own[t, i] if own[t, i] != 0.0 else 0.0
            states[t, a] = total
    transition_bar, gain_bar = np.zeros((n, n)), np.zeros((rows, m, n))
    variance_bar, mean_bar = np.zeros((rows, m)), np.zeros(m)
    later, state_bar = np.zeros(n), np.empty(n)
    for t in range(len(data) - 1, -1, -1):
        row = steps.at[t]
        for b in range(n):
            total = 0.0
            for a in range(n):
                transition_bar[a, b] += later[a] * states[t, b]
                total += later[a] * transition[a, b]
            state_bar[b] = total
        for i in range(m - 1, -1, -1):
            if not math.isnan(data[t, i]):
                precision = 1.0 / steps.variance[row, i] if t >= skip else 0.0
                surprise_bar = -own[t, i] * precision
                variance_bar[row, i] += 0.5 * (surprise_bar**2 - precision)
                for a in range(n):
                    gain_bar[row, i, a] += state_bar[a] * own[t, i]
                    surprise_bar += state_bar[a] * gain[row, i, a]
                state_bar[space.observed[i]] -= surprise_bar
                mean_bar[i] -= surprise_bar
        for a in range(n):
            later[a] = state_bar[a]
    return transition_bar, gain_bar, variance_bar, mean_bar


@vector_kernel
def derivatives(
    space: StateSpace, steps: Gains, data: Floats, own: Floats, skip: int
) -> tuple[StateSpace, Floats]:
    """The derivatives by each array of the state space, and by the observations' means."""
    transition_bar, gain_bar, variance_bar, mean_bar = _through_means(space, steps, data, own, skip)
    n, m, back = len(space.initial), data.shape[1], dense.transposed(space.transition)
    innovation_bar, noise_bar, p_bar = np.zeros((n, n)), np.zeros(m), np.zeros((n, n))
    column_bar = np.empty(n)
    for t in range(len(data) - 1, -1, -1):
        row = steps.at[t]
        if t and steps.at[t - 1] == row:
            continue
        for a in range(n):
            for b in range(n):
                innovation_bar[a, b] += p_bar[a, b]
        half = dense.product(p_bar, space.transition)
        dense.add_product(transition_bar, half, steps.filtered[row], 2.0)
        p_bar = dense.product(back, half)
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
