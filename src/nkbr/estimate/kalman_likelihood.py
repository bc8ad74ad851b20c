"""The exact likelihood of any stationary model: latent states, measurement errors and gaps."""

import math
from typing import Any

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.errors import EstimationError
from nkbr.estimate import kalman
from nkbr.estimate.likelihood import Account, Likelihood, Problem, place
from nkbr.estimate.optimise import maximise
from nkbr.jit import kernel
from nkbr.model import dense
from nkbr.model.compiled import shock_factor, solve_at
from nkbr.model.description import stderr_name
from nkbr.model.model import Model

# Problem.options: these three, then each observed variable's measurement-error slot (or -1),
# then the variables that the filter tracks, the observed ones first.
SKIP, FREE_MEANS, WIDE, SWITCHES = range(4)
WIDE_VARIANCE = 10.0  # of each state at the start, as under Dynare's lik_init=2


@kernel
def _state_space(problem: Problem, theta: Floats) -> tuple[bool, kalman.StateSpace, Floats, Floats]:
    """Whether there is a solution; its state space, shock loadings and observed steady state."""
    solved, point, p, q = solve_at(problem.program, place(problem, theta))
    options, m = problem.options, len(problem.observed)
    noise, level, tracked = np.zeros(m), np.zeros(m), options[SWITCHES + m :]
    if not solved:
        return False, kalman.StateSpace(p, p, problem.observed, noise, p), q, level
    for i in range(m):
        level[i] = point[len(point) - len(p) + problem.observed[i]]
        if options[SWITCHES + i] >= 0:
            noise[i] = point[options[SWITCHES + i]] ** 2
    transition, loadings = (
        dense.take(p, tracked, tracked),
        dense.take(q, tracked, np.arange(q.shape[1])),
    )
    loadings = dense.product(loadings, shock_factor(problem.program, point))
    innovation = dense.product_transposed(loadings, loadings)
    if options[WIDE]:
        initial = np.zeros(transition.shape)
        for i in range(len(initial)):
            initial[i, i] = WIDE_VARIANCE
    else:
        initial = dense.lyapunov(transition, innovation)
    space = kalman.StateSpace(transition, innovation, np.arange(m), noise, initial)
    return True, space, loadings, level


@kernel
def _evaluate(problem: Problem, theta: Floats) -> tuple[float, Floats]:
    """The log-likelihood and the observed variables' means."""
    solved, space, _, level = _state_space(problem, theta)
    if not solved:
        return -math.inf, level
    data, options = problem.data.copy(), problem.options
    for t in range(len(data)):
        for i in range(len(level)):
            data[t, i] -= level[i]
    value, means = kalman.loglik(space, data, options[SKIP], options[FREE_MEANS] != 0)
    for i in range(len(level)):
        means[i] += level[i]
    return value, means


@kernel
def _loglik(problem: Problem, theta: Floats) -> float:
    return _evaluate(problem, theta)[0]


@kernel
def _climb(
    problem: Problem, start: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float, int]:
    return maximise(_loglik, problem, start, lower, upper)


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

    def values(self, thetas: Floats) -> Floats:
        return np.array([_evaluate(self.problem, theta)[0] for theta in thetas])

    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        return _climb(self.problem, start, lower, upper)

    def state_space(self, theta: Floats) -> tuple[kalman.StateSpace, Floats, Floats]:
        """At feasible parameters: the state space, its shock loadings and the observed means.

        The state's first elements are the observed variables, without measurement error.
        """
        _, space, loadings, _ = _state_space(self.problem, theta)
        return space, loadings, _evaluate(self.problem, theta)[1]

    def account(self, theta: Floats) -> Account:
        space, loadings, means = self.state_space(theta)
        unit_shocks = kalman.smooth(space, self.data - means)[1] @ loadings
        shocks = unit_shocks @ shock_factor(self.problem.program, place(self.problem, theta)).T
        shocks[: self.switches[SKIP]] = np.nan
        return Account(shocks, means)
