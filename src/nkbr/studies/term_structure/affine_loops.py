"""The compiled criterion of `nkbr.studies.term_structure.affine`, and its gradient in reverse mode.

The model is Bekaert, Cho and Moreno's (2010): ``x = P x(-1) + Q e`` and ``z = M x``, with k states,
k shocks and k observables. A period has w values: z, z(-1) and any further instruments. A name
ending in ``_bar`` holds the derivatives by that array's entries.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.estimate.search.optimise import ascend
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.model.solve.adjoint import through_solution, through_values
from nkbr.model.solve.compiled import Program, jacobian, solve_at
from nkbr.studies.term_structure.yields import through_loadings, yield_loadings

LOG_2PI = math.log(2 * math.pi)
HIDDEN = 1e6  # past this entry of inv(M), spreads reveal a state through rounding errors alone


class Problem(NamedTuple):
    """A model and a sample, as the compiled criterion needs them."""

    program: Program
    point: Floats
    slots: Ints  # where the estimated coefficients go in the point
    observed: Ints  # the variables that z starts with
    rate: Floats  # (k), the one-period rate's loading on the states
    maturities: Ints  # of the observed spreads, in periods
    products: Floats  # (w, w), the mean products of z, z(-1) and any further instruments
    periods: int
    weight: Floats  # of the moments, and symmetric; empty for the likelihood


class System(NamedTuple):
    """The solved model. If it has no solution, the determinant is 0 and the rest means nothing."""

    determinant: float  # |det MQ|
    point: Floats
    transition: Floats  # P, (k, k)
    impact: Floats  # Q, (k, k), of shocks of size one
    loadings: Floats  # L, (longest maturity, k), of the yields
    observation: Floats  # M, (k, k)
    inverse: Floats  # of M
    weights: Floats  # (k, w), of the shocks on z, z(-1) and any further instruments


class Slopes(NamedTuple):
    """A sum over the moments, and its derivatives by the arrays behind them."""

    total: float
    cross: Floats  # (k, w), by the shocks' mean products with z, z(-1) and the instruments
    covariance: Floats  # (k, k), by their mean products with each other
    sizes: Floats  # (k)


@kernel
def system_at(problem: Problem, theta: Floats) -> System:
    """The model at these parameters.

    M's rows pick the observed variables, and then give each spread as ``L[n - 1] - L[0]``. As
    ``x = inv(M) z``, the shocks are ``e = inv(Q) (inv(M) z - P inv(M) z(-1))``.
    """
    point = problem.point.copy()
    for i in range(len(problem.slots)):
        point[problem.slots[i]] = theta[i]
    solved, point, transition, impact = solve_at(problem.program, point)
    failed = System(0.0, point, transition, impact, impact, impact, impact, impact)
    if not solved:
        return failed
    n, seen = len(transition), len(problem.observed)
    loadings = yield_loadings(transition, problem.rate, problem.maturities[-1])
    observation = np.zeros((n, n))
    for i in range(seen):
        observation[i, problem.observed[i]] = 1.0
    for i in range(seen, n):
        for j in range(n):
            observation[i, j] = loadings[problem.maturities[i - seen] - 1, j] - loadings[0, j]
    inverse, weights = dense.identity(n), np.zeros((n, len(problem.products)))
    scale = dense.solve(observation, inverse)
    if scale == 0.0 or dense.largest(inverse) > HIDDEN:
        return failed
    lagged = dense.product(transition, inverse)
    for i in range(n):
        for j in range(n):
            weights[i, j], weights[i, n + j] = inverse[i, j], -lagged[i, j]
    determinant = scale * dense.solve(impact, weights)
    return System(determinant, point, transition, impact, loadings, observation, inverse, weights)


@kernel
def _through_system(problem: Problem, system: System, weights_bar: Floats) -> Floats:
    """The derivatives by the coefficients, from those by the shocks' weights (k, w).

    It takes `system_at` in reverse, with ``d inv(X) = -inv(X) dX inv(X)`` for Q and for M.
    """
    transition, impact, seen = system.transition, system.impact, len(problem.observed)
    n = len(transition)
    dense.solve(dense.transposed(impact), weights_bar)
    impact_bar, transition_bar = np.empty((n, n)), np.empty((n, n))
    dense.set_product(impact_bar, weights_bar, dense.transposed(system.weights), -1.0)
    inverse_bar = dense.columns(weights_bar, np.int64(0), n)
    lagged_bar, back = dense.columns(weights_bar, n, n), dense.transposed(system.inverse)
    dense.set_product(transition_bar, lagged_bar, back, -1.0)
    dense.add_product(inverse_bar, dense.transposed(transition), lagged_bar, -1.0)
    observation_bar, loadings_bar = np.empty((n, n)), np.zeros(system.loadings.shape)
    dense.set_product(observation_bar, dense.product(back, inverse_bar), back, -1.0)
    for i in range(seen, n):
        for j in range(n):
            loadings_bar[problem.maturities[i - seen] - 1, j] += observation_bar[i, j]
    through_loadings(transition, system.loadings, loadings_bar, transition_bar)
    program, point = problem.program, system.point
    system_bar = through_solution(
        program, jacobian(program, point), transition, impact, transition_bar, impact_bar
    )
    return through_values(
        program, point, point, problem.slots, system_bar, np.empty((0, 0)), np.zeros(len(point))
    )


@kernel
def _deviance(determinant: float, cross: Floats, covariance: Floats, sizes: Floats) -> Slopes:
    """``k log(2 pi) + 2 log|det MQ| + sum(2 log s + mean(e^2) / s^2)``, for sizes s.

    That is minus twice a period's normal log-likelihood. `criterion` differentiates the
    determinant.
    """
    n = len(sizes)
    total = n * LOG_2PI + 2 * math.log(determinant)
    covariance_bar, sizes_bar = np.zeros((n, n)), np.empty(n)
    for i in range(n):
        covariance_bar[i, i] = 1 / (sizes[i] * sizes[i])
        total += 2 * np.log(sizes[i]) + covariance[i, i] * covariance_bar[i, i]
        sizes_bar[i] = 2 * (1 - covariance[i, i] * covariance_bar[i, i]) / sizes[i]
    return Slopes(total, np.zeros(cross.shape), covariance_bar, sizes_bar)


@kernel
def _distance(weight: Floats, cross: Floats, covariance: Floats, sizes: Floats) -> Slopes:
    """``g' W g`` (Hansen 1982), for the shocks over their sizes, ``u = e / s``.

    The moments g are the means of each u times each lagged value, k (w - k) of them, and then of
    ``vech(u u' - I)``, another k (k + 1) / 2.
    """
    n, width = cross.shape
    moments, k = np.empty((1, len(weight))), n * (width - n)
    for i in range(n):
        for j in range(width - n):
            moments[0, i * (width - n) + j] = cross[i, n + j] / sizes[i]
        for j in range(i + 1):
            moments[0, k] = covariance[i, j] / (sizes[i] * sizes[j]) - (i == j)
            k += 1
    weighted, total = dense.product(moments, weight), 0.0
    for k in range(len(weight)):
        total += weighted[0, k] * moments[0, k]
    cross_bar, covariance_bar, sizes_bar = np.zeros((n, width)), np.zeros((n, n)), np.zeros(n)
    k = n * (width - n)
    for i in range(n):
        for j in range(width - n):
            cross_bar[i, n + j] = 2 * weighted[0, i * (width - n) + j] / sizes[i]
            sizes_bar[i] -= cross_bar[i, n + j] * moments[0, i * (width - n) + j]
        for j in range(i + 1):
            covariance_bar[i, j] = 2 * weighted[0, k] / (sizes[i] * sizes[j])
            sizes_bar[i] -= covariance_bar[i, j] * covariance[i, j] / sizes[i]
            sizes_bar[j] -= covariance_bar[i, j] * covariance[i, j] / sizes[j]
            k += 1
    return Slopes(total, cross_bar, covariance_bar, sizes_bar)


@kernel
def criterion(problem: Problem, theta: Floats, floor: float) -> tuple[float, Floats]:
    """``-T / 2`` times `_deviance` or `_distance` and, if that is above ``floor``, its gradient.

    ``theta`` holds the coefficients, and then each shock's size over its root mean square.
    """
    system, first, scale = system_at(problem, theta), len(problem.slots), -0.5 * problem.periods
    if not system.determinant > 0.0:
        return -math.inf, theta
    weights, n, likelihood = system.weights, len(system.transition), len(problem.weight) == 0
    cross = dense.product(weights, problem.products)
    covariance, sizes = dense.product_transposed(cross, weights), np.empty(n)
    for i in range(n):
        sizes[i] = theta[first + i] * np.sqrt(covariance[i, i])
    if likelihood:
        total, cross_bar, covariance_bar, sizes_bar = _deviance(
            system.determinant, cross, covariance, sizes
        )
    else:
        total, cross_bar, covariance_bar, sizes_bar = _distance(
            problem.weight, cross, covariance, sizes
        )
    if not floor < scale * total < math.inf:
        return (scale * total if abs(total) < math.inf else -math.inf), theta
    slope, weights_bar = np.empty(len(theta)), dense.product(cross_bar, problem.products)
    for i in range(n):
        slope[first + i] = scale * sizes_bar[i] * np.sqrt(covariance[i, i])
        covariance_bar[i, i] += 0.5 * sizes_bar[i] * sizes[i] / covariance[i, i]
    dense.add_product(weights_bar, covariance_bar, cross, 1.0)
    dense.add_product(weights_bar, dense.transposed(covariance_bar), cross, 1.0)
    if likelihood:  # the weights on z are inv(MQ)
        impact = dense.product(system.observation, system.impact)
        for i in range(n):
            for j in range(n):
                weights_bar[i, j] -= 2 * impact[j, i]
    for i, value in enumerate(_through_system(problem, system, weights_bar)):
        slope[i] = scale * value
    return scale * total, slope


@kernel
def values(problem: Problem, thetas: Floats) -> Floats:
    """The criterion at each row."""
    out = np.empty(len(thetas))
    for i in range(len(thetas)):
        out[i] = criterion(problem, thetas[i], math.inf)[0]
    return out


@kernel
def climb(
    problem: Problem, start: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float, int]:
    """One local fit."""
    return ascend(criterion, problem, start, lower, upper)
