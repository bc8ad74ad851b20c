"""The compiled likelihoods of `nkbr.estimate.likelihood.fiml`.

A name that starts with ``d_`` holds the log-likelihood's derivatives by that array's entries.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.estimate.likelihood.problem import Problem, place
from nkbr.estimate.search.optimise import ascend
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.model.solve.adjoint import through_solution, through_values
from nkbr.model.solve.compiled import first_order, jacobian, shock_factor, steady_state

LOG_2PI = math.log(2 * math.pi)


class Method(NamedTuple):
    """Which likelihood it is; with neither switch, the reduced form's."""

    realised: bool = False  # outcomes stand in for expectations
    concentrated: bool = False  # each shock's size is at its maximum given the rest


@kernel
def _reduced_form(
    problem: Problem, point: Floats, system: Floats, floor: float
) -> tuple[float, Floats, Floats]:
    """The log-likelihood and, above ``floor``, its derivatives by the system and the factor.

    For ``x = P x(-1) + R e`` with n variables and unit shocks, let ``W = inv(R) [I, -P]``
    (n by 2n), and ``S`` (2n by 2n) be the covariance of ``(x, x(-1))`` over T periods. Then
    ``log L = -T/2 (n log 2 pi + 2 log |det R| + trace(W S W'))`` (Hamilton, 1994, section 11.1).
    """
    solved, transition, impact = first_order(problem.program, system)
    observed, n, count = problem.observed, len(problem.observed), problem.periods
    concentrated, shocks = problem.options.concentrated, np.arange(n)
    if not solved:
        return -math.inf, transition, transition
    factor = dense.identity(n) if concentrated else shock_factor(problem.program, point)
    unit_impact, weights = dense.take(impact, observed, shocks), np.zeros((n, 2 * n))
    for i in range(n):
        weights[i, i] = 1.0
        for j in range(n):
            weights[i, n + j] = -transition[observed[i], observed[j]]
    # The shocks are weights @ (x, x(-1)).
    determinant = dense.solve(dense.product(unit_impact, factor), weights)
    moments = dense.product(weights, problem.data)
    total = n * LOG_2PI + 2 * np.log(determinant)
    for i in range(n):
        variance = 0.0
        for j in range(2 * n):
            variance += moments[i, j] * weights[i, j]
        total += 1 + np.log(variance) if concentrated else variance
        for j in range(2 * n):
            moments[i, j] *= count / variance if concentrated else count
    value = -0.5 * count * total
    if not floor < value < math.inf:
        return value, transition, transition
    inverse = dense.transposed(dense.columns(weights, np.int64(0), n))
    excess = dense.product_transposed(moments, weights)
    for i in range(n):
        excess[i, i] -= count
    d_loadings, d_transition, d_impact = (
        dense.product(inverse, excess),
        np.zeros(transition.shape),
        np.zeros(impact.shape),
    )
    dense.add_at(
        d_transition, observed, observed, dense.product(inverse, dense.columns(moments, n, n))
    )
    dense.add_at(d_impact, observed, shocks, dense.product_transposed(d_loadings, factor))
    d_factor = dense.product(dense.transposed(unit_impact), d_loadings)
    d_system = through_solution(problem.program, system, transition, impact, d_transition, d_impact)
    return value, d_system, d_factor[: 0 if concentrated else n]


@kernel
def realised_columns(observed: Ints, variables: int) -> Ints:
    """Where the observed leads, current values and lags are in ``[A B C D]``."""
    out = np.empty(3 * len(observed), dtype=np.int64)
    for j in range(len(out)):
        out[j] = j // len(observed) * variables + observed[j % len(observed)]
    return out


@kernel
def _realised(problem: Problem, system: Floats) -> tuple[float, Floats, Floats]:
    """The log-likelihood with the residuals' covariance concentrated out, and its derivatives.

    With ``W = [A B C]`` (n by 3n) and ``S`` the covariance of ``(x(+1), x, x(-1))``, it is
    ``T (log |det B| - (n (1 + log 2 pi) + log det(W S W')) / 2)`` (Hamilton, 1994, section 9.3).
    """
    n, count = len(problem.observed), problem.periods
    equations, columns = np.arange(n), realised_columns(problem.observed, len(system))
    weights, inverse = dense.take(system, equations, columns), dense.identity(n)
    determinant = dense.solve(dense.columns(weights, n, n), inverse)
    moments = dense.product(weights, problem.data)
    spread = dense.solve(dense.product_transposed(moments, weights), moments)
    value = count * (np.log(determinant) - 0.5 * (n * (1 + LOG_2PI) + np.log(spread)))
    d_system = np.zeros(system.shape)
    for i in range(n):
        for j in range(3 * n):
            d_system[i, columns[j]] = -count * moments[i, j]
        for j in range(n):
            d_system[i, columns[n + j]] += count * inverse[j, i]
    return value, d_system, inverse[:0]


@kernel
def loglik(problem: Problem, theta: Floats, floor: float) -> tuple[float, Floats]:
    """The log-likelihood and, if it is above ``floor``, its gradient."""
    program, start = problem.program, place(problem, theta)
    found, point = steady_state(program, start)
    system = jacobian(program, point)
    if problem.options.realised:
        value, d_system, d_factor = _realised(problem, system)
    else:
        value, d_system, d_factor = _reduced_form(problem, point, system, floor)
    if not (found and abs(value) < math.inf):
        return -math.inf, theta
    if value <= floor:
        return value, theta
    direct = np.zeros(len(point))
    return value, through_values(program, start, point, problem.slots, d_system, d_factor, direct)


@kernel
def climb(
    problem: Problem, start: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float, int]:
    """One local fit."""
    return ascend(loglik, problem, start, lower, upper)
