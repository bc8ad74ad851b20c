"""The exact likelihood of a time-invariant state space, with no matrix updated period by period.

A filter that starts at its steady variance P has a constant gain. With Z picking the first m
states, ``F = Z P Z' + H`` and ``K = T P Z' inv(F)``:

    v(t) = y(t) - Z a(t),    a(t+1) = L a(t) + K y(t),    L = T - K Z

The rest of the true start's variance, ``D = P(1) - P``, is then integrated out of ``a(1)`` (de
Jong, 1991). Over N periods, with ``S`` the sum of ``L'^t Z' inv(F) Z L^t`` for t < N,

    -2 log L = N log det(2 pi F) + log det(I + D S) + min over u of (u'D u + sum v' inv(F) v)

where the errors v start from ``a(1) = D u``. Doubling gives both P and S. A name that starts with
``d_`` holds the derivatives by that array's entries.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.estimate.likelihood.kalman import StateSpace
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel

ROUNDING, TOLERANCE = 2e-16, 2e-8  # of a float, and of the log-likelihood


class Steady(NamedTuple):
    """The arrays of the module's formulas."""

    variance: Floats  # P
    log_determinant: float  # of F
    precision: Floats  # inv(F)
    update: Floats  # P Z' inv(F)
    gain: Floats  # K
    loop: Floats  # L
    residual: Floats  # W + L P T' - P, which should be zero


@kernel
def _steady_at(space: StateSpace, variance: Floats) -> Steady:
    m = len(space.observed)
    seen, precision = dense.columns(variance, np.int64(0), m), dense.identity(m)
    forecast, loop = seen[:m].copy(), space.transition.copy()
    for i in range(m):
        forecast[i, i] += space.noise[0, i]
    dense.solve(forecast, precision)
    update = dense.product(seen, precision)
    gain = dense.product(space.transition, update)
    dense.add_product(loop, gain, dense.identity(len(loop))[:m], -1.0)
    residual = dense.product_transposed(dense.product(loop, variance), space.transition)
    dense.add(residual, space.innovation[0], 1.0)
    dense.add(residual, variance, -1.0)
    for i in range(m):
        if not abs(forecast[i, i] * precision[i, i]) < 1e6:  # F is nearly singular
            residual.fill(math.nan)
    return Steady(variance, dense.cholesky(forecast), precision, update, gain, loop, residual)


@kernel
def _settle(space: StateSpace, first: Steady) -> Steady:
    """The Riccati equation's limit from ``P = W``, by doubling (Anderson, 1978); NaN if slow.

    ``P - W = X`` solves ``X = X0 + L X inv(I + G X) L'``, where ``X0 = L W T'``,
    ``G = Z' inv(F) Z``, and L and F are those of ``first``.
    """
    innovation, loop, n = first.variance, first.loop, len(first.loop)
    excess, news, few = first.residual.copy(), np.zeros((n, n)), np.arange(len(first.precision))
    dense.add_at(news, few, few, first.precision)
    for _ in range(22):
        bordered, inverse, back = dense.identity(n), dense.identity(n), dense.transposed(loop)
        dense.add_product(bordered, excess, news, 1.0)
        if not dense.solve(bordered, inverse) > 0.0:
            break
        half = dense.product(loop, inverse)
        rise, settled = dense.product(dense.product(half, excess), back), True
        dense.add(excess, rise, 1.0)
        for a in range(n):
            settled &= abs(rise[a, a]) <= 1e-14 * (abs(excess[a, a]) + innovation[a, a]) + 1e-60
        if settled:
            variance = innovation.copy()
            dense.add(variance, excess, 0.5)
            dense.add(variance, dense.transposed(excess), 0.5)
            return _steady_at(space, variance)
        dense.add_product(news, dense.product(back, dense.product(news, inverse)), loop, 1.0)
        loop = dense.product(half, loop)
    excess.fill(math.nan)
    return _steady_at(space, excess)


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
    space: StateSpace,
    steady: Steady,
    data: Floats,
    floor: float,
    sign: float,
    slopes: StateSpace,
    d_means: Floats,
) -> float:
    """The log-likelihood of all the data. Above ``floor``, adds ``sign`` times its derivatives.

    Those by P go where W's belong.
    """
    (periods, m), n, zero = data.shape, len(space.initial), np.int64(0)
    loop, gain, precision, update = steady.loop, steady.gain, steady.precision, steady.update
    value = periods * (m * math.log(2 * math.pi) + steady.log_determinant)
    excess, error = space.initial.copy(), 0.0
    dense.add(excess, steady.variance, -1.0)
    sums, powers, spans = _doubling(loop, precision, periods)
    for a in range(n):
        for b in range(n):
            wrong = ROUNDING * abs(excess[a, b]) + periods * abs(steady.residual[a, b])
            error += wrong * abs(sums[0, a, b])
    if not error < TOLERANCE:
        return math.nan
    bordered, inverse = dense.identity(n), dense.identity(n)
    dense.add_product(bordered, sums[0], excess, 1.0)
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
    d_innovation = dense.product(d_seen, dense.identity(n)[:m])
    dense.add(d_innovation, d_excess, -1.0)
    dense.add(slopes.transition, d_loop, 0.5 * sign)
    for a in range(n):
        for b in range(n):
            slopes.innovation[0, a, b] += 0.25 * sign * (d_innovation[a, b] + d_innovation[b, a])
            slopes.initial[a, b] += 0.25 * sign * (d_excess[a, b] + d_excess[b, a])
    for i in range(m):
        slopes.noise[0, i] += 0.5 * sign * d_variance[i, i]
    dense.add_product(weighted[:-1], d_states[1:], gain, -1.0)
    for t in range(periods):
        for i in range(m):
            d_means[i] += sign * weighted[t, i]
    return value


@kernel
def _through_settling(steady: Steady, slopes: StateSpace) -> bool:
    """Pass the derivatives by P on, through ``dP = L dP L' + dW + K dH K' + 2 sym(dT P L')``."""
    echo = dense.lyapunov(dense.transposed(steady.loop), slopes.innovation[0])
    dense.copy(slopes.innovation[0], echo)
    dense.add_product(slopes.transition, dense.product(echo, steady.loop), steady.variance, 2.0)
    d_noise = dense.product(dense.transposed(steady.gain), dense.product(echo, steady.gain))
    for i in range(len(d_noise)):
        slopes.noise[0, i] += d_noise[i, i]
    return bool(dense.largest(echo) < math.inf)


@kernel
def log_likelihood(
    space: StateSpace, data: Floats, skip: int, square: bool, floor: float
) -> tuple[float, StateSpace, Floats]:
    """The value after ``skip`` periods and, above ``floor``, its derivatives by space and means.

    A ``square`` model has m shocks and no measurement error. Then ``P = W``, even if L has unit
    roots, as differenced data gives it, and the derivatives hold for changes that keep it square.
    The value is NaN where this method fails: a hole in the data, a nearly singular F, a P that does
    not settle, or errors in P and D that S would magnify, as when L is explosive.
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
    steady = _steady_at(space, space.innovation[0])
    if not square:
        steady = _settle(space, steady)
    least = -math.inf if floor < math.inf else floor
    before = _span(space, steady, data[:skip], least, -1.0, slopes, d_means) if skip else 0.0
    value = _span(space, steady, data, floor + before, 1.0, slopes, d_means) - before
    if value > floor and not square and not _through_settling(steady, slopes):
        value = math.nan
    return value, slopes, d_means
