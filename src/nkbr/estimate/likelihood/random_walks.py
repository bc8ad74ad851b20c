"""The first-order likelihood of a model in which some states are random walks.

A random walk has no stationary distribution for the filter to start from, so the caller gives
its standard deviation before the sample:

    likelihood = WalkKalman(model, data, walks={"target": 1.0})

With no walks it equals `Kalman` with ``unique=True``.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.errors import EstimationError
from nkbr.estimate.likelihood import kalman
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.sampling.posterior import prior_box
from nkbr.estimate.search.box import Box
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.model.language.blocks import unknown
from nkbr.model.language.description import stderr_name
from nkbr.model.model import Model, Values
from nkbr.model.solve.compiled import shock_factor, solve_at


class Linear(NamedTuple):
    """A first-order solution as a state space, of the states and then the observed variables."""

    point: Floats
    p: Floats
    q: Floats
    space: kalman.StateSpace
    loadings: Floats  # of unit shocks
    before: Floats  # the variance one period before the sample
    gaps: Floats  # the data less the steady state


@kernel
def _variances(
    p: Floats, q: Floats, factor: Floats, tracked: Ints, walks: Floats
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The transition, loadings, innovation, and the variances before and in the first period."""
    n, s = len(tracked), len(walks)
    transition, stable = np.zeros((n, n)), np.zeros((n, n))
    loadings = np.zeros((n, len(factor)))
    for i in range(n):
        for j in range(s):
            transition[i, j] = p[tracked[i], tracked[j]]
            stable[i, j] = transition[i, j] if math.isnan(walks[j]) else 0.0
        for j in range(len(factor)):
            for k in range(len(factor)):
                loadings[i, j] += q[tracked[i], k] * factor[k, j]
    innovation = dense.product_transposed(loadings, loadings)
    before = dense.lyapunov(stable, innovation)
    for j in range(s):
        if not math.isnan(walks[j]):
            for i in range(n):
                before[i, j] = before[j, i] = walks[j] ** 2 if i == j else 0.0
    first = innovation.copy()
    dense.add_product(first, transition, dense.product_transposed(before, transition), 1.0)
    return transition, loadings, innovation, before, first


@kernel
def _loglik(space: kalman.StateSpace, gaps: Floats) -> float:
    steps = kalman.gains(space, gaps)
    if not steps.valid:
        return -math.inf
    return kalman.log_likelihood(steps, gaps, kalman.surprises(space, steps, gaps)[0], np.int64(0))


class WalkKalman:
    """Before the sample, each of ``walks`` is normal around its steady state, with the given sd.

    The other states are independent of them, and follow the stationary distribution that they
    would have with the walks held still. NaN marks a missing observation.
    """

    def __init__(
        self,
        model: Model,
        data: Floats,
        walks: Mapping[str, float] | None = None,
        box: Box | None = None,
        fixed: Values | None = None,
    ) -> None:
        plain = Kalman(model, data, box=box or prior_box(model), fixed=fixed, unique=True)
        self.model, self.box, self.data = model, plain.box, plain.data
        self.parameters, self._plain = plain.parameters, plain.problem
        states, walks = plain.problem.program.states, dict(walks or {})
        self.states = [model.system.variables[i] for i in states]
        for name in walks.keys() - set(self.states):
            raise EstimationError(f"{model.file}: " + unknown(name, self.states, "a state"))
        self.walks = np.array([walks.get(name, np.nan) for name in self.states], dtype=float)
        self.tracked = np.concatenate([states, plain.problem.observed])
        self._observed = np.arange(len(states), len(self.tracked))
        sizes = [stderr_name(name) for name in plain.observed]
        self._noisy = np.array([size in model.values for size in sizes])
        self._noise = np.array([model.values.index(k) if k in model.values else 0 for k in sizes])
        given = {*self.box.names, *(name for name, size in plain.calibrated.items() if size)}
        self.exact = [name for name in plain.observed if stderr_name(name) not in given]  # no error
        self._levels = len(model.values) + plain.problem.observed
        self.problem = (plain.problem, self.walks)

    def linear(self, theta: Floats) -> Linear | None:
        """The state space, if the model has one stable solution."""
        program, point = self._plain.program, self._plain.point.copy()
        point[self._plain.slots] = theta
        solved, point, p, q = solve_at(program, point)
        if not solved:
            return None
        transition, loadings, innovation, before, first = _variances(
            p, q, shock_factor(program, point), self.tracked, self.walks
        )
        if not math.isfinite(first.sum()):
            return None
        noise = point[self._noise] ** 2 * self._noisy
        space = kalman.StateSpace(transition, innovation, self._observed, noise, first)
        return Linear(point, p, q, space, loadings, before, self.data - point[self._levels])

    def value(self, theta: Floats) -> float:
        """The log-likelihood at one vector."""
        linear = self.linear(theta)
        return _loglik(linear.space, linear.gaps) if linear else -math.inf

    def values(self, thetas: Floats) -> Floats:
        """The log-likelihood at each row."""
        return np.array([self.value(theta) for theta in thetas])
