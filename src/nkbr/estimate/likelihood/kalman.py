"""The Kalman filter of a linear state space with n states and m observed variables.

    x(t) = T x(t-1) + w(t),        var w(t) = W(t)
    y(t, i) = x(t)[k_i] + u(t, i),   var u(t, i) = h(t, i)

Observations enter one at a time, so a NaN is simply skipped. Sections are those of Durbin and
Koopman (2012), Time Series Analysis by State Space Methods.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.kernels.lanes import WIDTH, item, load, padded, plus_times, store, times, zeros

UNSEEN = 1e-11  # a smaller diffuse variance is taken for rounding error


class StateSpace(NamedTuple):
    """Periods with the same variances share a *regime*. Regime 0 has the model's own.

    The first period's state has mean zero, and variance ``initial`` plus an infinite multiple
    of ``diffuse.T @ diffuse``.
    """

    transition: Floats  # T, n by n
    innovation: Floats  # W, by regime, n by n
    observed: Ints  # k
    noise: Floats  # h, by regime and observed variable
    initial: Floats  # n by n
    diffuse: Floats  # d by n, for d unit roots
    regime: Ints  # of each period; the last entry holds for all later ones
    idle: int  # so many leading columns of T are zero


class Gains(NamedTuple):
    """What the filter does with each observation. Period t is in row ``at[t]`` of each array."""

    at: Ints
    gain: Floats  # K, by row, observed variable and state
    variance: Floats  # F of each forecast error; its diffuse part where it has one
    precision: Floats  # 1 / F; zero where F is infinite
    filtered: Floats  # P after the period's observations; no rows unless it was asked for
    unknown: Floats  # A' after the period's observations, d by n
    exposure: Floats  # z of each observation whose F is infinite
    correction: Floats  # and its F K - M


@kernel
def regime_at(regime: Ints, t: int) -> int:
    """The regime of period t."""
    return int(regime[min(t, len(regime) - 1)])


@kernel
def spent(space: StateSpace, data: Floats, t: int) -> int:
    """How many leading states pass no variance on from period t: idle, or seen without error."""
    count, regime = space.idle, regime_at(space.regime, t)
    while count < len(space.observed) and not len(space.diffuse):
        if space.observed[count] != count or space.noise[regime, count]:
            break
        if math.isnan(data[t, count]):
            break
        count += 1
    return count


@kernel
def blank_gains(space: StateSpace, periods: int, keep: bool) -> Gains:
    """Room for the gains and, with ``keep``, for the filtered variances."""
    m, (d, n) = len(space.observed), space.diffuse.shape
    return Gains(
        np.empty(periods, dtype=np.int64),
        np.empty((periods, m, n)),
        np.empty((periods, m)),
        np.empty((periods, m)),
        np.empty((periods if keep else 0, n, n)),
        np.empty((periods, d, n)),
        np.empty((periods, m, d)),
        np.empty((periods if d else 0, m, n)),
    )


@kernel
def _same(new: Floats, old: Floats) -> bool:
    """Whether two variances agree to rounding."""
    for a in range(len(old)):
        for b in range(a + 1):
            if not (new[a, b] - old[a, b]) ** 2 <= 1e-22 * old[a, a] * old[b, b] + 1e-60:
                return False
    return True


@kernel
def _resolve(
    known: Floats, unknown: Floats, k: int, variance: float, steps: Gains, row: np.int64, i: int
) -> bool:
    """The exact diffuse update (section 6.4), if state k has a diffuse part.

    The state's variance is ``P + c A A'`` as c grows without limit. With ``z = A[k]``,
    ``M = P[k]`` and ``F = P[k, k] + h``:

        K = A z / z'z,   P <- P + F K K' - M K' - K M',   A <- A - K z'
    """
    (d, n), size = unknown.shape, 0.0
    for c in range(d):
        steps.exposure[row, i, c] = unknown[c, k]
        size += unknown[c, k] * unknown[c, k]
    if not size > UNSEEN:
        return False
    steps.variance[row, i], steps.precision[row, i] = size, 0.0
    gain, exposure, correction = (
        steps.gain[row, i],
        steps.exposure[row, i],
        steps.correction[row, i],
    )
    column = known[k].copy()
    for a in range(n):
        gain[a] = 0.0
        for c in range(d):
            gain[a] += unknown[c, a] * exposure[c] / size
        for c in range(d):
            unknown[c, a] -= gain[a] * exposure[c]
        correction[a] = variance * gain[a] - column[a]
    for a in range(n):
        for b in range(a + 1):
            known[b, a] = known[a, b] = known[a, b] + correction[a] * gain[b] - gain[a] * column[b]
    return True


@kernel
def riccati(space: StateSpace, data: Floats, steps: Gains) -> bool:
    """Fill in the gains. False if an observation is an exact function of those before it.

    For each observation, ``F = P[k, k] + h``, ``K = P[k] / F`` and ``P <- P - F K K'``; then
    ``P <- T P T' + W`` (section 6.4). Once P settles, the recursion pauses until an observation
    is missing or the regime changes.
    """
    (periods, m), n, idle, gain = data.shape, len(space.initial), space.idle, steps.gain
    back, regime = dense.transposed(space.transition), space.regime
    half, known, before = np.empty((n, n)), np.empty((n, n)), np.empty((n, n))
    ahead, unknown, unresolved = space.initial.copy(), space.diffuse.copy(), len(space.diffuse)
    row, settled, now, then = np.int64(-1), False, regime[0], regime[0]
    for t in range(periods):
        earlier, now, then = now, then, regime_at(regime, t + 1)
        complete = True
        for i in range(m):
            complete &= not math.isnan(data[t, i])
        if not (settled and complete and earlier == now == then):
            row, diffuse = row + 1, unresolved > 0
            dense.copy(known, ahead)
            for i in range(m):
                if math.isnan(data[t, i]):
                    continue
                k = space.observed[i]
                variance = known[k, k] + space.noise[now, i]
                if unresolved and _resolve(known, unknown, k, variance, steps, row, i):
                    unresolved -= 1
                    continue
                if not variance > 1e-13 * ahead[k, k] or not variance > 0.0:
                    return False
                first, precision = (row * m + i) * n, 1 / variance
                steps.variance[row, i], steps.precision[row, i] = variance, precision
                for j in range(0, n, WIDTH):
                    store(gain, first + j, n - j, times(precision, load(known, k * n + j, n - j)))
                for j in range(0, n, WIDTH):
                    pull = times(-variance, load(gain, first + j, n - j))
                    for a in range(n):
                        old = load(known, a * n + j, n - j)
                        store(known, a * n + j, n - j, plus_times(old, item(gain, first + a), pull))
            if len(steps.filtered):
                dense.copy(steps.filtered[row], known)
            if len(unknown):
                dense.copy(steps.unknown[row], unknown)
            if unresolved:
                dense.multiply(unknown, steps.unknown[row], idle, back[idle:], 1.0, np.bool_(False))
            dense.copy(before, ahead)
            dense.copy(ahead, space.innovation[then])
            lead = spent(space, data, t)
            dense.multiply(half, known[lead:], lead, back[lead:], 1.0, np.bool_(False))
            dense.multiply(ahead, space.transition, lead, half[: n - lead], 1.0, np.bool_(True))
            settled = complete and not diffuse and _same(ahead, before)
        steps.at[t] = row
    return True


@kernel
def forecast_errors(space: StateSpace, steps: Gains, data: Floats) -> tuple[Floats, Floats]:
    """Each observation less its forecast from all before it, and each period's filtered state.

    ``a <- T a``; then for each observation ``v = y - a[k]`` and ``a <- a + K v`` (section 6.4).
    A missing observation's error is zero. The states have `nkbr.kernels.lanes.padded` rows.
    """
    (periods, m), n, observed = data.shape, len(space.initial), space.observed
    back, at, gain, width = dense.transposed(space.transition), steps.at, steps.gain, padded(n)
    errors, states = np.zeros(data.shape), np.empty((periods, width))
    for t in range(periods):
        now = t * width
        for j in range(0, n, WIDTH):
            state = zeros()
            for b in range(space.idle, n if t else 0):
                row = load(back, b * n + j, n - j)
                state = plus_times(state, item(states, now - width + b), row)
            store(states, now + j, WIDTH, state)
        for i in range(m):
            if not math.isnan(data[t, i]):
                error = errors[t, i] = data[t, i] - item(states, now + observed[i])
                for j in range(0, n, WIDTH):
                    row = load(gain, (at[t] * m + i) * n + j, n - j)
                    state = plus_times(load(states, now + j, WIDTH), error, row)
                    store(states, now + j, WIDTH, state)
    return errors, states


@kernel
def _mean_effects(
    space: StateSpace, steps: Gains, data: Floats, t: np.int64, state: Floats, effects: Floats
) -> bool:
    """Filter period t's columns of the identity. ``effects`` (m by m) gets their forecast errors.

    ``state`` (n by m) moves on to the next period. Returns whether it stayed the same.
    """
    (n, m), row, filtered = state.shape, steps.at[t], state.copy()
    for i in range(m):
        seen = not math.isnan(data[t, i])
        for j in range(m):
            effects[i, j] = (i == j) - filtered[space.observed[i], j] if seen else 0.0
        if seen:
            dense.add_product(filtered, steps.gain[row, i].reshape(n, 1), effects[i : i + 1], 1.0)
    ahead = dense.product(space.transition, filtered)
    dense.add(state, ahead, -1.0)
    same = dense.largest(state) <= 1e-15 * dense.largest(ahead)
    dense.copy(state, ahead)
    return bool(same)


@kernel
def best_means(space: StateSpace, steps: Gains, data: Floats, skip: int) -> Floats:
    """Generalised least squares for the means.

    With ``X`` (1 by m) the effect of the means on a forecast error ``v``, they solve
    ``sum(X' X / F) b = sum(X' v / F)`` (Durbin and Koopman, section 6.2.3). Periods in which
    neither the gains nor X change are summed at once.
    """
    (periods, m), errors = data.shape, forecast_errors(space, steps, data)[0]
    state, effects = np.zeros((len(space.initial), m)), np.empty((m, m))
    normal, means, weighted = np.zeros((m, m)), np.zeros((m, 1)), np.empty((m, m))
    first, sums = np.int64(0), np.empty((m, 1))
    while first < periods:
        row, stop = steps.at[first], first + 1
        if _mean_effects(space, steps, data, first, state, effects):
            while stop < periods and steps.at[stop] == row:
                stop += 1
        count = stop - (first if first > skip else skip)
        if count > 0:
            for i in range(m):
                precision = 0.0 if math.isnan(data[first, i]) else steps.precision[row, i]
                total = 0.0
                for t in range(stop - count, stop):
                    total += errors[t, i]
                sums[i, 0] = total
                for j in range(m):
                    weighted[j, i] = precision * effects[i, j]
            dense.add_product(normal, weighted, effects, float(count))
            dense.add_product(means, weighted, sums, 1.0)
        first = stop
    if dense.solve(normal, means) == 0.0:
        means.fill(math.nan)
    return means.reshape(m)


@kernel
def log_likelihood(steps: Gains, data: Floats, errors: Floats, skip: int) -> float:
    """``-sum(log(2 pi F) + v^2 / F) / 2`` over the observations after the first ``skip`` periods.

    One with a diffuse part adds only ``log(2 pi z'z)`` to the sum (section 7.2.2).
    """
    at, variance, precision = steps.at, steps.variance, steps.precision
    total = constant = 0.0
    for t in range(skip, len(data)):
        if t == skip or at[t] != at[t - 1]:
            constant, product = 0.0, 1.0  # one logarithm serves many variances
            for i in range(data.shape[1]):
                if not math.isnan(data[t, i]):
                    product *= 2 * math.pi * variance[at[t], i]
                    if not 1e-100 < product < 1e100:
                        constant, product = constant + math.log(product), 1.0
            constant += math.log(product)
        total += constant
        for i in range(data.shape[1]):
            if errors[t, i] != 0.0:
                total += errors[t, i] * errors[t, i] * precision[at[t], i]
    return -0.5 * total if abs(total) < math.inf else -math.inf
