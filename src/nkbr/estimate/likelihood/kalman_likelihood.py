"""The exact likelihood of any stationary model: latent states, measurement errors and gaps."""

import math
from typing import Any

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.errors import EstimationError
from nkbr.estimate.likelihood import kalman, kalman_adjoint
from nkbr.estimate.likelihood.base import Account, Likelihood, Problem, place
from nkbr.estimate.search.optimise import ascend
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.model.language.description import stderr_name
from nkbr.model.model import Model
from nkbr.model.solve.adjoint import through_solution, through_values
from nkbr.model.solve.compiled import first_order, jacobian, shock_factor, solve_at, steady_state

# Problem.options: these three, then each observed variable's measurement-error slot (or -1),
# then the variables that the filter tracks, the observed ones first.
SKIP, FREE_MEANS, WIDE, SWITCHES = range(4)
WIDE_VARIANCE = 10.0  # of each state at the start, as under Dynare's lik_init=2


@kernel
def _state_space(
    problem: Problem, point: Floats, p: Floats, q: Floats
) -> tuple[kalman.StateSpace, Floats, Floats]:
    """A solution's state space, its shock loadings, and the data less its steady state."""
    options, m, data = problem.options, len(problem.observed), problem.data.copy()
    noise, tracked = np.zeros(m), options[SWITCHES + m :]
    for i in range(m):
        if options[SWITCHES + i] >= 0:
            noise[i] = point[options[SWITCHES + i]] ** 2
        for t in range(len(data)):
            data[t, i] -= point[len(point) - len(p) + problem.observed[i]]
    transition, impact = (
        dense.take(p, tracked, tracked),
        dense.take(q, tracked, np.arange(q.shape[1])),
    )
    loadings = dense.product(impact, shock_factor(problem.program, point))
    innovation = dense.product_transposed(loadings, loadings)
    if options[WIDE]:
        initial = np.zeros(transition.shape)
        for i in range(len(initial)):
            initial[i, i] = WIDE_VARIANCE
    else:
        initial = dense.lyapunov(transition, innovation)
    return kalman.StateSpace(transition, innovation, np.arange(m), noise, initial), loadings, data


@kernel
def _loglik(problem: Problem, theta: Floats, floor: float) -> tuple[float, Floats]:
    program, options, m = problem.program, problem.options, len(problem.observed)
    found, point = steady_state(program, place(problem, theta))
    system = jacobian(program, point)
    solved, p, q = first_order(program, system)
    if not (found and solved):
        return -math.inf, theta
    space, loadings, data = _state_space(problem, point, p, q)
    steps = kalman.gains(space, data)
    if not steps.valid:
        return -math.inf, theta
    if options[FREE_MEANS]:
        means = kalman.best_means(space, steps, data, options[SKIP])
        for i in range(m):
            if math.isnan(means[i]):
                return -math.inf, theta
            for t in range(len(data)):
                data[t, i] -= means[i]
    own, states = kalman.surprises(space, steps, data)
    value = kalman.log_likelihood(steps, data, own, options[SKIP])
    if value <= floor:
        return value, theta
    bar, mean_bar = kalman_adjoint.derivatives(space, steps, data, own, states, options[SKIP])
    loadings_bar = np.zeros(loadings.shape)
    dense.add_product(loadings_bar, bar.innovation, loadings, 2.0)
    if not options[WIDE]:
        echo = dense.lyapunov(dense.transposed(space.transition), bar.initial)
        dense.add_product(loadings_bar, echo, loadings, 2.0)
        dense.add_product(bar.transition, dense.product(echo, space.transition), space.initial, 2.0)
    tracked, shocks = options[SWITCHES + m :], np.arange(q.shape[1])
    p_bar, q_bar, point_bar = np.zeros(p.shape), np.zeros(q.shape), np.zeros(len(point))
    dense.add_at(p_bar, tracked, tracked, bar.transition)
    impact_bar = dense.product_transposed(loadings_bar, shock_factor(program, point))
    dense.add_at(q_bar, tracked, shocks, impact_bar)
    factor_bar = dense.product(dense.transposed(dense.take(q, tracked, shocks)), loadings_bar)
    for i in range(m):
        point_bar[len(point) - len(p) + problem.observed[i]] = mean_bar[i]
        if options[SWITCHES + i] >= 0:
            point_bar[options[SWITCHES + i]] = 2 * point[options[SWITCHES + i]] * bar.noise[i]
    system_bar = through_solution(system, p, q, p_bar, q_bar)
    return value, through_values(program, point, problem.slots, system_bar, factor_bar, point_bar)


@kernel
def _climb(
    problem: Problem, start: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float, int]:
    return ascend(_loglik, problem, start, lower, upper)


class Kalman(Likelihood):
    """The filter starts from the stationary distribution or, if ``wide``, from a wide one.

    The likelihood is conditional on the first ``skip`` periods. Means are the model's steady
    state or, with ``free_means``, estimated without restriction. NaN marks a missing value.
    """

    def __init__(
        self,
        model: Model,
        data: Floats,
        skip: int = 0,
        free_means: bool = False,
        wide: bool = False,
        **options: Any,
    ) -> None:
        self.switches = [skip, free_means, wide]
        super().__init__(model, data, **options)

    def options(self) -> Ints:
        model, sizes = self.model, [stderr_name(name) for name in self.observed]
        noise = [model.values.index(size) if size in model.values else -1 for size in sizes]
        sources = [
            size
            for size in sizes + [stderr_name(shock) for shock in model.shocks]
            if size in self.box.names or self.calibrated.get(size, 0) != 0
        ]
        if len(sources) < len(self.observed):
            raise EstimationError(
                f"{model.file} has too few shocks: {len(sources)} with a size for the"
                f" {len(self.observed)} variables in varobs, so the likelihood is singular. Observe"
                " fewer variables, add shocks, or add a measurement error to the shocks block"
                f" ('var {self.observed[-1]}; stderr 0.1;')."
            )
        observed = [model.variables.index(name) for name in self.observed]
        tracked = dict.fromkeys([*observed, *model.program.states])
        return np.array([*self.switches, *noise, *tracked], dtype=np.int64)

    def evaluate(self, theta: Floats, floor: float) -> tuple[float, Floats]:
        return _loglik(self.problem, theta, floor)

    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        return _climb(self.problem, start, lower, upper)

    def state_space(self, theta: Floats) -> tuple[kalman.StateSpace, Floats, Floats]:
        """At feasible parameters: the state space, its shock loadings and the observed means.

        The state's first elements are the observed variables, without measurement error.
        """
        _, point, p, q = solve_at(self.problem.program, place(self.problem, theta))
        space, loadings, data = _state_space(self.problem, point, p, q)
        means = point[-len(p) :][self.problem.observed]
        if self.switches[FREE_MEANS]:
            means += kalman.best_means(space, kalman.gains(space, data), data, self.switches[SKIP])
        return space, loadings, means

    def account(self, theta: Floats) -> Account:
        space, loadings, means = self.state_space(theta)
        unit_shocks = kalman.smooth(space, self.data - means)[1] @ loadings
        shocks = unit_shocks @ shock_factor(self.problem.program, place(self.problem, theta)).T
        shocks[: self.switches[SKIP]] = np.nan
        return Account(shocks, means)
