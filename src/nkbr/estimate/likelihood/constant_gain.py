"""The exact likelihood without a Kalman filter, where there are as many shocks as observations.

Were the first state known but for its shocks, the data would reveal every shock, and the gain
would be constant. With Z picking the first m states, ``F = Z W Z'`` and ``K = T W Z' inv(F)``:

    v(t) = y(t) - Z a(t),    a(t+1) = L a(t) + K y(t),    L = T - K Z

The rest of the start's variance, ``D = P(1) - W``, is then integrated out of ``a(1)`` (de Jong,
1991; Huber, 2022). Over N periods, with ``S`` the sum of ``L'^t Z' inv(F) Z L^t`` for t < N,

    -2 log L = N log det(2 pi F) + log det(I + D S) + min over u of (u'D u + sum v' inv(F) v)

where the errors v start from ``a(1) = D u``. Doubling gives S in log N steps, so no matrix is
updated period by period. A name that starts with ``d_`` holds derivatives by that array.
"""

import math

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.estimate.likelihood.kalman import StateSpace
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel

LARGEST = 1e8  # of D S. Beyond it too many digits are lost, as when L is explosive.


@kernel
def _errors(
    loop: Floats, gain: Floats, precision: Floats, data: Floats, first: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """From ``a(1) = first``, by period: a, v, ``inv(F) v`` and ``Z' inv(F) v``."""
    (periods, m), n = data.shape, len(loop)
    states, errors, d_states = np.empty((periods, n)), data.copy(), np.zeros((periods, n))
    dense.copy(states, first)
    dense.set_product(states[1:], data[:-1], dense.transposed(gain), 1.0)
    dense.accumulate(states, dense.transposed(loop), np.int64(1))
    for t in range(periods):
        for i in range(m):
            errors[t, i] -= states[t, i]
    weighted = dense.product(errors, precision)
    for t in range(periods):
        for i in range(m):
            d_states[t, i] = weighted[t, i]
    return states, errors, weighted, d_states


@kernel
def _doubling(loop: Floats, precision: Floats, periods: int) -> tuple[Floats, Floats, Ints]:
    """S and the power of L after each step towards ``periods``, and the periods that they span.

    A step doubles an even span's half, or adds one period: ``S <- S0 + B' S B``, where S0 and B
    are the sum and the power of what it adds.
    """
    n, spans, count = len(loop), np.empty(128, dtype=np.int64), 1
    spans[0] = periods
    while spans[count - 1] > 1:
        spans[count] = spans[count - 1] - 1 if spans[count - 1] % 2 else spans[count - 1] // 2
        count += 1
    sums, powers, half = np.zeros((count, n, n)), np.empty((count, n, n)), np.empty((n, n))
    for i in range(len(precision)):
        for j in range(len(precision)):
            sums[-1, i, j] = precision[i, j]
    dense.copy(powers[-1], loop)
    for k in range(count - 2, -1, -1):
        added = count - 1 if spans[k] % 2 else k + 1
        dense.copy(sums[k], sums[added])
        dense.set_product(half, sums[k + 1], powers[added], 1.0)
        dense.add_product(sums[k], dense.transposed(powers[added]), half, 1.0)
        dense.set_product(powers[k], powers[k + 1], powers[added], 1.0)
    return sums, powers, spans[:count]


@kernel
def _through_doubling(
    sums: Floats, powers: Floats, spans: Ints, d_sum: Floats
) -> tuple[Floats, Floats]:
    """The derivatives by the first sum and by L, from those by S."""
    d_sums, d_powers, count = np.zeros(sums.shape), np.zeros(sums.shape), len(spans)
    dense.copy(d_sums[0], d_sum)
    for k in range(count - 1):
        added = count - 1 if spans[k] % 2 else k + 1
        half, back = dense.product(powers[added], d_sums[k]), dense.transposed(powers[added])
        dense.add(d_sums[added], d_sums[k], 1.0)
        dense.add_product(d_sums[k + 1], half, back, 1.0)
        dense.add_product(d_powers[added], sums[k + 1], half, 2.0)
        dense.add_product(d_powers[added], dense.transposed(powers[k + 1]), d_powers[k], 1.0)
        dense.add_product(d_powers[k + 1], d_powers[k], back, 1.0)
    return d_sums[-1], d_powers[-1]


@kernel
def _span(
    space: StateSpace, data: Floats, floor: float, sign: float, slopes: StateSpace, d_means: Floats
) -> float:
    """The log-likelihood of all the data. Above ``floor``, adds ``sign`` times its derivatives."""
    (periods, m), n, zero = data.shape, len(space.initial), np.int64(0)
    seen, excess = dense.columns(space.innovation[0], zero, m), space.initial.copy()
    precision, loop = dense.identity(m), space.transition.copy()
    dense.solve(seen[:m], precision)
    value = periods * (m * math.log(2 * math.pi) + dense.cholesky(seen[:m].copy()))
    update = dense.product(seen, precision)
    gain, picks = dense.product(space.transition, update), dense.identity(n)[:m]
    dense.add_product(loop, gain, picks, -1.0)
    dense.add(excess, space.innovation[0], -1.0)
    sums, powers, spans = _doubling(loop, precision, periods)
    bordered, inverse = dense.identity(n), dense.identity(n)
    dense.add_product(bordered, sums[0], excess, 1.0)
    if not dense.largest(bordered) < LARGEST:
        return math.nan
    value += np.log(dense.solve(bordered, inverse))
    d_states = _errors(loop, gain, precision, data, np.zeros((1, n)))[3]
    dense.accumulate(d_states, loop, np.int64(-1))
    best = dense.product_transposed(d_states[:1], inverse)  # u'
    first = dense.product(best, excess)
    states, errors, weighted, d_states = _errors(loop, gain, precision, data, first)
    value = -0.5 * (value + dense.inner(best, first) + dense.inner(errors, weighted))
    if not floor < value < math.inf:
        return value if abs(value) < math.inf else math.nan
    dense.accumulate(d_states, loop, np.int64(-1))
    d_excess = dense.product(dense.transposed(best), best)
    dense.add_product(d_excess, inverse, sums[0], -1.0)
    # Until they are added below, the derivatives are those of twice the log-likelihood.
    d_first, d_powers = _through_doubling(sums, powers, spans, dense.product(excess, inverse))
    later, d_loop, d_gain = dense.transposed(d_states[1:]), np.empty((n, n)), np.empty((n, m))
    dense.set_product(d_loop, later, states[:-1], 2.0)
    dense.add(d_loop, d_powers, -1.0)
    dense.set_product(d_gain, later, data[:-1], 2.0)
    dense.add(d_gain, dense.columns(d_loop, zero, m), -1.0)
    dense.add_product(d_loop, d_gain, dense.transposed(update), 1.0)
    d_seen = dense.product(dense.product(dense.transposed(space.transition), d_gain), precision)
    d_variance = dense.product(dense.transposed(weighted), weighted)
    spread = dense.product(dense.columns(d_first[:m], zero, m), precision)
    dense.add_product(d_variance, precision, spread, 1.0)
    dense.add(d_variance, precision, -float(periods))
    dense.add_product(d_variance, dense.transposed(update), d_seen, -1.0)
    dense.add(d_seen[:m], d_variance, 1.0)
    d_innovation = dense.product(d_seen, picks)
    dense.add(d_innovation, d_excess, -1.0)
    dense.add(slopes.transition, d_loop, 0.5 * sign)
    for a in range(n):
        for b in range(n):
            slopes.innovation[0, a, b] += 0.25 * sign * (d_innovation[a, b] + d_innovation[b, a])
            slopes.initial[a, b] += 0.25 * sign * (d_excess[a, b] + d_excess[b, a])
    dense.add_product(weighted[:-1], d_states[1:], gain, -1.0)
    for t in range(periods):
        for i in range(m):
            d_means[i] += sign * weighted[t, i]
    return value


@kernel
def log_likelihood(
    space: StateSpace, data: Floats, skip: int, floor: float
) -> tuple[float, StateSpace, Floats]:
    """The value after ``skip`` periods and, above ``floor``, its derivatives by space and means.

    The value is NaN where this method does not apply: a hole in the data, a singular F, or a
    large ``D S``. The derivatives by W hold only for changes that keep its rank.
    """
    n, d_means = len(space.initial), np.zeros(data.shape[1])
    slopes = StateSpace(
        np.zeros((n, n)),
        np.zeros((1, n, n)),
        space.observed,
        np.zeros(space.noise.shape),
        np.zeros((n, n)),
        space.diffuse,
        space.regime,
        space.idle,
    )
    if not dense.largest(data) < math.inf:
        return math.nan, slopes, d_means
    least = -math.inf if floor < math.inf else floor
    before = _span(space, data[:skip], least, -1.0, slopes, d_means) if skip else 0.0
    return _span(space, data, floor + before, 1.0, slopes, d_means) - before, slopes, d_means
