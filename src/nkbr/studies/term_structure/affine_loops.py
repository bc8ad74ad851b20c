"""The compiled criterion of `nkbr.studies.term_structure.affine`, and its gradient in reverse mode.

A name ending in ``_bar`` holds the derivatives by that array's entries.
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

LOG_2PI = math.log(2 * math.pi)
HIDDEN = 1e6  # past this entry of inv(M), spreads reveal a state through rounding errors alone


class Problem(NamedTuple):
    """A model and a sample, as the compiled criterion needs them."""

    program: Program
    point: Floats
    slots: Ints  # where the estimated coefficients go in the point
    observed: Ints
    short: int  # the variable that is the one-period rate
    maturities: Ints  # of the observed spreads, in periods
    products: Floats  # mean products of z, z(-1) and any further instruments
    periods: int
    weight: Floats  # of the moments, and symmetric; empty for the likelihood


class System(NamedTuple):
    """The solved model. If it has no solution, the determinant is 0 and the rest means nothing."""

    determinant: float  # |det MQ|
    point: Floats
    p: Floats
    q: Floats
    loadings: Floats  # of the yields
    m: Floats
    inverse: Floats  # of M
    weights: Floats  # of the shocks on z, z(-1) and any further instruments


@kernel
def yield_loadings(transition: Floats, short: int, longest: int) -> Floats:
    """Row ``n - 1`` is the n-period yield's loading on the states.

    Log bond prices load by ``b(n)' = -e' + b(n-1)' P``, where ``e`` picks the short rate, and
    the yield by ``-b(n) / n``. Term premia are constant, and leave with the means.
    """
    size = len(transition)
    loadings = np.empty((longest, size))
    for n in range(longest):
        share = 1.0 / (n + 1)
        for j in range(size):
            total = 0.0
            for i in range(size if n else 0):
                total += loadings[n - 1, i] * transition[i, j]
            loadings[n, j] = (n * total + (j == short)) * share
    return loadings


@kernel
def system_at(problem: Problem, theta: Floats) -> System:
    """The model at these parameters."""
    point = problem.point.copy()
    for i in range(len(problem.slots)):
        point[problem.slots[i]] = theta[i]
    solved, point, p, q = solve_at(problem.program, point)
    if not solved:
        return System(0.0, point, p, q, p, p, p, p)
    n, seen = len(p), len(problem.observed)
    loadings, m = yield_loadings(p, problem.short, problem.maturities[-1]), np.zeros((n, n))
    for i in range(seen):
        m[i, problem.observed[i]] = 1.0
    for i in range(seen, n):
        for j in range(n):
            m[i, j] = loadings[problem.maturities[i - seen] - 1, j] - loadings[0, j]
    inverse, weights = dense.identity(n), np.zeros((n, len(problem.products)))
    scale = dense.solve(m, inverse)
    if scale == 0.0 or dense.largest(inverse) > HIDDEN:
        return System(0.0, point, p, q, p, p, p, p)
    lagged = dense.product(p, inverse)
    for i in range(n):
        for j in range(n):
            weights[i, j], weights[i, n + j] = inverse[i, j], -lagged[i, j]
    return System(scale * dense.solve(q, weights), point, p, q, loadings, m, inverse, weights)


@kernel
def _through_system(problem: Problem, system: System, weights_bar: Floats) -> Floats:
    """The derivatives by the coefficients, from those by the shocks' weights."""
    p, n, seen, loadings = system.p, len(system.p), len(problem.observed), system.loadings
    dense.solve(dense.transposed(system.q), weights_bar)
    q_bar, p_bar, m_bar = np.empty((n, n)), np.empty((n, n)), np.empty((n, n))
    dense.set_product(q_bar, weights_bar, dense.transposed(system.weights), -1.0)
    inverse_bar = dense.columns(weights_bar, np.int64(0), n)
    lagged_bar, back = dense.columns(weights_bar, n, n), dense.transposed(system.inverse)
    dense.set_product(p_bar, lagged_bar, back, -1.0)
    dense.add_product(inverse_bar, dense.transposed(p), lagged_bar, -1.0)
    dense.set_product(m_bar, dense.product(back, inverse_bar), back, -1.0)
    loadings_bar = np.zeros(loadings.shape)
    for i in range(seen, n):
        for j in range(n):
            loadings_bar[problem.maturities[i - seen] - 1, j] += m_bar[i, j]
    for k in range(len(loadings) - 1, 0, -1):
        for j in range(n):
            bar = loadings_bar[k, j] * k / (k + 1)
            for i in range(n):
                p_bar[i, j] += loadings[k - 1, i] * bar
                loadings_bar[k - 1, i] += p[i, j] * bar
    program, point = problem.program, system.point
    system_bar = through_solution(jacobian(program, point), p, system.q, p_bar, q_bar)
    return through_values(
        program, point, problem.slots, system_bar, np.empty((0, 0)), np.zeros(len(point))
    )


@kernel
def _distance(
    weight: Floats, cross: Floats, covariance: Floats, sizes: Floats
) -> tuple[float, Floats, Floats, Floats]:
    """The weighted square of the moments, and its derivatives by the other three arrays."""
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
    return total, cross_bar, covariance_bar, sizes_bar


@kernel
def criterion(problem: Problem, theta: Floats, floor: float) -> tuple[float, Floats]:
    """The value and, if that is above ``floor``, the gradient."""
    system, first, scale = system_at(problem, theta), len(problem.slots), -0.5 * problem.periods
    if not system.determinant > 0.0:
        return -math.inf, theta
    weights, n, likelihood = system.weights, len(system.p), len(problem.weight) == 0
    cross = dense.product(weights, problem.products)
    covariance, sizes = dense.product_transposed(cross, weights), np.empty(n)
    for i in range(n):
        sizes[i] = theta[first + i] * np.sqrt(covariance[i, i])
    if likelihood:
        total = n * LOG_2PI + 2 * math.log(system.determinant)
        cross_bar, covariance_bar, sizes_bar = np.zeros(cross.shape), np.zeros((n, n)), np.empty(n)
        for i in range(n):
            covariance_bar[i, i] = 1 / (sizes[i] * sizes[i])
            total += 2 * np.log(sizes[i]) + covariance[i, i] * covariance_bar[i, i]
            sizes_bar[i] = 2 * (1 - covariance[i, i] * covariance_bar[i, i]) / sizes[i]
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
        impact = dense.product(system.m, system.q)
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
