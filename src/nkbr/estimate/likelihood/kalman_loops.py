"""From parameters to the Kalman log-likelihood, and back to its gradient, in compiled code.

A name that starts with ``d_`` holds the log-likelihood's derivatives by that array's entries.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.estimate.likelihood import constant_gain, kalman, kalman_adjoint
from nkbr.estimate.likelihood.kalman import StateSpace
from nkbr.estimate.likelihood.kalman_sizes import Sizes, covariances, through_covariances
from nkbr.estimate.likelihood.kalman_start import Trends, split, through_split
from nkbr.estimate.likelihood.problem import Problem, place
from nkbr.estimate.search.optimise import ascend
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.model.solve.adjoint import through_solution, through_values
from nkbr.model.solve.compiled import first_order, jacobian, shock_factor, steady_state

WIDE_VARIANCE = 10.0  # of each state at the start, as under Dynare's lik_init=2


class Options(NamedTuple):
    """The filter's state, start and variances.

    If ``folded``, the first m states are the observations themselves, errors included. That is
    how correlated errors enter a filter that takes one observation at a time.
    """

    skip: int  # the likelihood is conditional on so many periods
    free_means: bool
    wide: bool
    folded: bool
    invariant: bool  # whether to try `nkbr.estimate.likelihood.constant_gain` first
    square: bool  # as many shocks as observed variables, and no measurement error
    tracked: Ints  # the variable behind each state, the observed ones first
    idle: int  # so many leading states have no effect on the next period
    sizes: Sizes
    trends: Trends


class Assembled(NamedTuple):
    """A state space, whose innovation is ``loadings @ covariance @ loadings.T``."""

    space: StateSpace
    loadings: Floats  # by state and source: the shocks, and then the measurement errors
    covariance: Floats  # of the sources, by regime


@kernel
def assemble(
    options: Options, point: Floats, transition: Floats, impact: Floats, factor: Floats
) -> Assembled:
    """The state space of the solution ``x = transition x(-1) + impact e``.

    ``factor`` is the Cholesky factor of the variance of ``e``.
    """
    tracked, sizes, trends = options.tracked, options.sizes, options.trends
    n, k, m, first = len(tracked), len(factor), len(sizes.error_slots), sizes.regime[0]
    covariance = covariances(sizes, factor, point)
    moves, loadings = np.zeros((n, n)), np.zeros((n, k + m))
    for a in range(n):
        for b in range(options.idle, n):
            moves[a, b] = transition[tracked[a], tracked[b]]
        for j in range(k):
            loadings[a, j] = impact[tracked[a], j]
        if options.folded and a < m:
            loadings[a, k + a] = 1.0
    innovation, noise = np.empty((len(covariance), n, n)), np.zeros((len(covariance), m))
    flipped, half = dense.transposed(loadings), np.empty(loadings.shape)
    for regime in range(len(covariance)):
        dense.set_product(half, loadings, covariance[regime], 1.0)
        dense.set_product(innovation[regime], half, flipped, 1.0)
        for i in range(0 if options.folded else m):
            noise[regime, i] = covariance[regime, k + i, k + i]
    diffuse = np.empty((0, n))
    if options.wide:
        initial = np.zeros((n, n))
        for a in range(n):
            for b in range(n):
                initial[a, b] = WIDE_VARIANCE if tracked[a] == tracked[b] else 0.0
                if options.folded and a < m and b < m:
                    initial[a, b] += covariance[first, k + a, k + b]
    elif len(trends.variance):
        parts, initial = split(trends, moves, innovation[sizes.before]), innovation[first].copy()
        dense.add_product(initial, moves, dense.product_transposed(parts.before, moves), 1.0)
        if trends.diffuse:
            diffuse = dense.transposed(parts.basis)
    else:
        lagged, initial = np.arange(options.idle, n), innovation[first].copy()
        before = dense.lyapunov(
            dense.take(moves, lagged, lagged), dense.take(innovation[sizes.before], lagged, lagged)
        )
        carried = dense.product(before, dense.transposed(moves)[options.idle :])
        dense.multiply(initial, moves, options.idle, carried, 1.0, np.bool_(True))
    space = StateSpace(
        moves, innovation, np.arange(m), noise, initial, diffuse, sizes.regime, options.idle
    )
    return Assembled(space, loadings, covariance)


@kernel
def _through_assembly(
    options: Options, assembled: Assembled, slopes: StateSpace
) -> tuple[Floats, Floats]:
    """The derivatives by the loadings and covariances. Completes those by the transition."""
    (space, loadings, covariance), trends = assembled, options.trends
    n, m, first, before = len(loadings), len(space.observed), space.regime[0], options.sizes.before
    k, d_innovation, d_initial = loadings.shape[1] - m, slopes.innovation, slopes.initial
    if not options.wide:
        for a in range(n):
            for b in range(n):
                d_innovation[first, a, b] += d_initial[a, b]
    if len(trends.variance):
        through_split(
            trends,
            space.transition,
            space.innovation[before],
            d_initial,
            slopes.diffuse,
            slopes.transition,
            d_innovation[before],
        )
    elif not options.wide:
        echo = dense.lyapunov(dense.transposed(space.transition), d_initial)
        stationary = space.initial.copy()
        for a in range(n):
            for b in range(n):
                d_innovation[before, a, b] += echo[a, b] - d_initial[a, b]
                stationary[a, b] += space.innovation[before, a, b] - space.innovation[first, a, b]
        dense.add_product(slopes.transition, dense.product(echo, space.transition), stationary, 2.0)
    d_loadings, d_covariance = np.zeros(loadings.shape), np.empty(covariance.shape)
    flipped, half = dense.transposed(loadings), np.empty(loadings.shape)
    for regime in range(len(covariance)):
        dense.set_product(half, d_innovation[regime], loadings, 1.0)
        dense.add_product(d_loadings, half, covariance[regime], 2.0)
        dense.set_product(d_covariance[regime], flipped, half, 1.0)
        for i in range(0 if options.folded else m):
            d_covariance[regime, k + i, k + i] = slopes.noise[regime, i]
    for i in range(m if options.wide and options.folded else 0):
        for j in range(m):
            d_covariance[first, k + i, k + j] += d_initial[i, j]
    return d_loadings, d_covariance


@kernel
def _filter(
    options: Options, space: StateSpace, gaps: Floats, floor: float
) -> tuple[float, StateSpace, Floats]:
    """The log-likelihood and, above ``floor``, its derivatives by the space and by the means."""
    m, unused = len(space.observed), space.noise[0]
    steps = kalman.blank_gains(space, len(gaps), floor < math.inf)
    if not kalman.riccati(space, gaps, steps):
        return -math.inf, space, unused
    if options.free_means:
        means = kalman.best_means(space, steps, gaps, options.skip)
        for i in range(m):
            if math.isnan(means[i]):
                return -math.inf, space, unused
            for t in range(len(gaps)):
                gaps[t, i] -= means[i]
    errors, states = kalman.forecast_errors(space, steps, gaps)
    value = kalman.log_likelihood(steps, gaps, errors, options.skip)
    if not value > floor:
        return value, space, unused
    slopes, d_means = kalman_adjoint.derivatives(space, steps, gaps, errors, states, options.skip)
    return value, slopes, d_means


@kernel
def loglik(problem: Problem, theta: Floats, floor: float) -> tuple[float, Floats]:
    """The log-likelihood and, if it is above ``floor``, its gradient."""
    program, options, m = problem.program, problem.options, len(problem.observed)
    start = place(problem, theta)
    found, point = steady_state(program, start)
    system = jacobian(program, point)
    solved, transition, impact = first_order(program, system)
    if not (found and solved):
        return -math.inf, theta
    factor, levels, tracked = (
        shock_factor(program, point),
        len(point) - len(impact),
        options.tracked,
    )
    assembled, gaps = assemble(options, point, transition, impact, factor), problem.data.copy()
    for i in range(m):
        level = point[levels + problem.observed[i]]
        for t in range(len(gaps)):
            gaps[t, i] -= level
    space, n = assembled.space, len(tracked)
    value = math.nan
    if options.invariant:
        value, slopes, d_means = constant_gain.log_likelihood(
            space, gaps, options.skip, options.square, floor
        )
    if math.isnan(value):
        value, slopes, d_means = _filter(options, space, gaps, floor)
    if not value > floor:
        return value, theta
    d_loadings, d_covariance = _through_assembly(options, assembled, slopes)
    d_transition, d_impact = np.zeros(transition.shape), np.zeros(impact.shape)
    d_point = np.zeros(len(point))
    for a in range(n):
        for b in range(options.idle, n):
            d_transition[tracked[a], tracked[b]] += slopes.transition[a, b]
        for j in range(len(factor)):
            d_impact[tracked[a], j] += d_loadings[a, j]
    for i in range(m):
        d_point[levels + problem.observed[i]] = d_means[i]
    d_factor = through_covariances(
        options.sizes, factor, point, assembled.covariance[0], d_covariance, d_point
    )
    d_system = through_solution(program, system, transition, impact, d_transition, d_impact)
    return value, through_values(program, start, point, problem.slots, d_system, d_factor, d_point)


@kernel
def climb(
    problem: Problem, start: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float, int]:
    """One local fit."""
    return ascend(loglik, problem, start, lower, upper)
