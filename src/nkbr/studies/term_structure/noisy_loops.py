"""The compiled likelihood of `nkbr.studies.term_structure.noisy`, and its gradient in reverse mode.

The model has k variables, of which m are observed, and j spreads. A name ending in ``_bar`` holds
the derivatives by that array's entries.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.estimate.likelihood import kalman, kalman_adjoint
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.model.solve.adjoint import through_solution, through_values
from nkbr.model.solve.compiled import Program, jacobian, shock_factor, solve_at
from nkbr.studies.term_structure.yields import through_loadings, yield_loadings


class Problem(NamedTuple):
    """A model and a sample, as the compiled likelihood needs them.

    The filter's state is ``s = S x``: the observed variables, the spreads without their errors, and
    the other variables but the premium. The last spread stands for that one.
    """

    program: Program
    point: Floats
    slots: Ints  # where the estimated values go in the point
    rate: Floats  # (k), whose expected mean less its present value is a spread
    picks: Floats  # S, with zeros in the spreads' rows: (k + j - 1, k)
    spreads: Ints  # (j), those rows
    basis: Ints  # (k), the rows of S from which x follows
    maturities: Ints  # (j), ascending, in periods
    noise_slots: Ints  # (j), where the size of each spread's error is in the point
    data: Floats  # (periods, m + j), with NaN for what is left out


class System(NamedTuple):
    """The solved model, ``x = transition x(-1) + impact e``. Unless ``solved`` it means nothing."""

    solved: bool
    point: Floats
    transition: Floats  # (k, k)
    impact: Floats  # (k, shocks), of shocks of size one
    factor: Floats  # (shocks, shocks), the root of their covariance
    loadings: Floats  # of the yields
    widen: Floats  # S
    narrow: Floats  # R, with x = R s


@kernel
def system_at(problem: Problem, theta: Floats) -> System:
    """The model at these parameters. A spread's row of S is ``L[n - 1] - L[0]``."""
    point = problem.point.copy()
    for i in range(len(theta)):
        point[problem.slots[i]] = theta[i]
    solved, point, transition, impact = solve_at(problem.program, point)
    loadings = yield_loadings(transition, problem.rate, problem.maturities[-1])
    widen, size = problem.picks.copy(), len(transition)
    for i, row in enumerate(problem.spreads):
        for j in range(size):
            widen[row, j] = loadings[problem.maturities[i] - 1, j] - loadings[0, j]
    inverse, narrow, every = dense.identity(size), np.zeros((size, len(widen))), np.arange(size)
    solved = solved and dense.solve(dense.take(widen, problem.basis, every), inverse) > 1e-9
    dense.add_at(narrow, every, problem.basis, inverse)
    factor = shock_factor(problem.program, point)
    return System(solved, point, transition, impact, factor, loadings, widen, narrow)


@kernel
def state_space(problem: Problem, system: System) -> kalman.StateSpace:
    """``s = S P R s(-1) + S Q F e``, with ``F`` the factor, from its stationary distribution."""
    transition = dense.product(dense.product(system.widen, system.transition), system.narrow)
    pushes = dense.product(system.widen, dense.product(system.impact, system.factor))
    size, seen = len(pushes), problem.data.shape[1]
    innovation, noise = dense.product_transposed(pushes, pushes), np.zeros((1, seen))
    for i, row in enumerate(problem.spreads):
        noise[0, row] = system.point[problem.noise_slots[i]] ** 2
    return kalman.StateSpace(
        transition=transition,
        innovation=innovation.reshape(1, size, size),
        observed=np.arange(seen),
        noise=noise,
        initial=dense.lyapunov(transition, innovation),
        diffuse=np.empty((0, size)),
        regime=np.zeros(1, dtype=np.int64),
        idle=int(np.int64(0)),  # a literal would compile the filter again
    )


@kernel
def _through_space(
    problem: Problem, system: System, space: kalman.StateSpace, bar: kalman.StateSpace
) -> Floats:
    """The derivatives by the parameters, from those by each array of `state_space`.

    The start obeys ``V = T V T' + W``, so its derivatives pass through the transposed equation.
    """
    widen, narrow, size = system.widen, system.narrow, len(system.transition)
    sized, back = dense.product(system.impact, system.factor), dense.transposed(widen)
    pushes = dense.product(widen, sized)
    echo = dense.lyapunov(dense.transposed(space.transition), bar.initial)
    dense.add_product(bar.transition, dense.product(echo, space.transition), space.initial, 2.0)
    pushes_bar = np.zeros(pushes.shape)
    dense.add_product(pushes_bar, bar.innovation[0], pushes, 2.0)
    dense.add_product(pushes_bar, echo, pushes, 2.0)
    moved_bar = dense.product_transposed(bar.transition, narrow)  # by S P
    transition_bar, sized_bar = dense.product(back, moved_bar), dense.product(back, pushes_bar)
    widen_bar = dense.product_transposed(pushes_bar, sized)
    dense.add_product(widen_bar, moved_bar, dense.transposed(system.transition), 1.0)
    # A change in S moves R by -R dS R.
    dense.add_product(widen_bar, dense.transposed(space.transition), moved_bar, -1.0)
    loadings_bar, point_bar = np.zeros(system.loadings.shape), np.zeros(len(system.point))
    for i, row in enumerate(problem.spreads):
        slot = problem.noise_slots[i]
        point_bar[slot] = 2 * system.point[slot] * bar.noise[0, row]
        for j in range(size):
            loadings_bar[problem.maturities[i] - 1, j] = widen_bar[row, j]
    through_loadings(system.transition, system.loadings, loadings_bar, transition_bar)
    program, point = problem.program, system.point
    impact_bar = dense.product_transposed(sized_bar, system.factor)
    factor_bar = dense.product(dense.transposed(system.impact), sized_bar)
    system_bar = through_solution(
        program,
        jacobian(program, point),
        system.transition,
        system.impact,
        transition_bar,
        impact_bar,
    )
    return through_values(program, point, point, problem.slots, system_bar, factor_bar, point_bar)


@kernel
def less_means(data: Floats, means: Floats) -> Floats:
    """``data - means``; infinite if a mean is not a number, as NaN would leave its column out."""
    gaps = data.copy()
    for i in range(len(means)):
        for t in range(len(gaps)):
            gaps[t, i] -= math.inf if math.isnan(means[i]) else means[i]
    return gaps


@kernel
def log_likelihood(problem: Problem, theta: Floats, floor: float) -> tuple[float, Floats]:
    """The Kalman filter's value and, if that is above ``floor``, the gradient.

    The means take their best values, so they add nothing to the gradient.
    """
    system, data, skip = system_at(problem, theta), problem.data, int(np.int64(0))
    if not system.solved:
        return -math.inf, theta
    space = state_space(problem, system)
    steps = kalman.blank_gains(space, len(data), floor < math.inf)
    if not kalman.riccati(space, data, steps):
        return -math.inf, theta
    data = less_means(data, kalman.best_means(space, steps, data, skip))
    surprises, states = kalman.forecast_errors(space, steps, data)
    value = kalman.log_likelihood(steps, data, surprises, skip)
    if value <= floor:
        return value, theta
    bar = kalman_adjoint.derivatives(space, steps, data, surprises, states, skip)[0]
    return value, _through_space(problem, system, space, bar)
