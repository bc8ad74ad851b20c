"""The exact likelihood of a linear model: latent states, measurement errors, gaps and trends.

docs/state-space.md explains each argument.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.errors import EstimationError
from nkbr.estimate.likelihood import kalman, kalman_loops, scaling, smoother, unit_roots
from nkbr.estimate.likelihood.base import Account, Likelihood
from nkbr.estimate.likelihood.kalman import StateSpace
from nkbr.estimate.likelihood.kalman_loops import Options
from nkbr.estimate.likelihood.kalman_sizes import Sizes
from nkbr.estimate.likelihood.kalman_start import Trends
from nkbr.estimate.likelihood.problem import place
from nkbr.estimate.likelihood.scaling import BEFORE, Scaled
from nkbr.kernels.lanes import WIDTH
from nkbr.model.language.calibration import calibrate
from nkbr.model.model import Model
from nkbr.model.solve.compiled import shock_factor, solve_at

__all__ = ["BEFORE", "Kalman", "Linear", "Scaled"]


class Linear(NamedTuple):
    """The model at given parameters. The *sources* are the shocks and the measurement errors."""

    point: Floats
    transition: Floats  # of the solution x = transition x(-1) + impact e
    impact: Floats
    factor: Floats  # Cholesky's, of the model's own variance of e
    space: StateSpace
    loadings: Floats  # by state and source
    covariance: Floats  # of the sources, by regime
    means: Floats  # of the observed variables

    def regimes(self, periods: Ints) -> Ints:
        """The regime of each period."""
        return self.space.regime[np.minimum(periods, len(self.space.regime) - 1)]

    def sources(self, weights: Floats) -> Floats:
        """The smoothed sources by period, from the smoother's weights."""
        covariance = self.covariance[self.regimes(np.arange(len(weights)))]
        return np.einsum("tij,tj->ti", covariance, weights @ self.loadings)


class Kalman(Likelihood):
    """The likelihood by the Kalman filter. NaN marks a missing value.

    The filter starts from the stationary distribution, or else from one of these:

    - ``diffuse``: nothing is known of the unit-root directions (Dynare's ``diffuse_filter``).
    - ``walks``: each named state is normal around its steady state before the sample, with the
      given standard deviation. The others are stationary around their long-run response to it.
    - ``wide``: every state has a variance of 10 (Dynare's ``lik_init=2``).

    The likelihood is conditional on the first ``skip`` periods. Means are the model's steady
    state or, with ``free_means``, estimated without restriction. ``scaled`` changes variances.
    """

    def __init__(
        self,
        model: Model,
        data: Floats,
        skip: int = 0,
        free_means: bool = False,
        wide: bool = False,
        *,
        diffuse: bool = False,
        walks: Mapping[str, float] | None = None,
        scaled: Sequence[Scaled] = (),
        **options: Any,
    ) -> None:
        self.skip, self.free_means, self.wide = int(skip), bool(free_means), bool(wide)
        self.diffuse, self.walks, self.scaled = bool(diffuse), dict(walks or {}), list(scaled)
        if self.wide + self.diffuse + bool(self.walks) > 1:
            raise EstimationError("The filter takes one start: wide, diffuse or walks.")
        if diffuse and free_means:
            raise EstimationError(
                "A diffuse trend has no mean to estimate. Leave out free_means, and estimate the"
                " other means as parameters."
            )
        self._layouts: dict[bool, Options] = {}
        super().__init__(model, data, **options)
        self._check_sources()

    def statistics(self, data: Floats) -> tuple[Floats, int]:
        if data.ndim != 2 or data.shape[1] != len(self.observed) or np.isinf(data).any():
            raise EstimationError(
                f"{self.model.file}: the data must have one column for each of"
                f" {', '.join(self.observed)}, with finite numbers or NaN."
            )
        if not 0 <= self.skip < len(data):
            raise EstimationError(
                f"{self.model.file}: the data has {len(data)} periods, so the first {self.skip}"
                " cannot be skipped. Use a longer sample."
            )
        return data, len(data)

    def options(self, whole: bool = False) -> Options:
        """With ``whole``, the state is the observations and then every variable of the model."""
        if whole not in self._layouts:
            model, sizes = self.model, self._sizes()
            first = [model.variables.index(name) for name in self.observed]
            lagged, errors = model.program.states.tolist(), sizes.error_slots
            folded = whole or bool((errors[np.triu_indices(len(errors), 1)] >= 0).any())
            rest = range(len(model.system.variables)) if whole else lagged
            tracked = first + [i for i in rest if folded or i not in first]
            active = [a for a, i in enumerate(tracked) if i in lagged and a >= folded * len(first)]
            idle = min(active, default=len(tracked))
            plain = not (self.scaled or self.diffuse or self.free_means)
            self._layouts[whole] = Options(
                self.skip,
                self.free_means,
                self.wide,
                folded,
                plain and len(tracked) > WIDTH,  # a smaller filter costs too little to gain
                bool(len(model.shocks) == len(first) and (errors < 0).all()),
                np.array(tracked, dtype=np.int64),
                idle,
                sizes,
                self._trends(tracked, idle),
            )
        return self._layouts[whole]

    def _sizes(self) -> Sizes:
        sizes = scaling.sizes(self.model, self.scaled)
        named = {entry.factor for entry in self.scaled if isinstance(entry.factor, str)}
        for name in sorted(
            named - {*self.box.names, *calibrate(self.model.description, self.fixed)}
        ):
            raise EstimationError(f"{self.model.file}: give the factor '{name}' a value.")
        return sizes

    def _trends(self, tracked: list[int], idle: int) -> Trends:
        model = self.model
        if not self.diffuse:
            names = [model.system.variables[i] for i in tracked]
            return unit_roots.walk_trends(model, self.walks, names)
        block = np.ix_(tracked, tracked)
        return unit_roots.diffuse_trends(
            self._first_transition[block] * (np.arange(len(tracked)) >= idle)
        )

    @cached_property
    def _first_transition(self) -> Floats:
        """At the first guesses, which must have the same unit roots as parameters near them."""
        model, box = self.model, self.box
        # Where QZ gives an answer, the forward solution equals it.
        transition = model.roots(self.calibrated).transition
        if transition is None:
            transition = model.solve(self.calibrated, "forward").transition
        inwards = np.where(box.upper - box.start > box.start - box.lower, 1.0, -1.0)
        steps = 1e-4 * np.linspace(1, 2, len(inwards)) * np.maximum(np.abs(box.start), 1e-3)
        near = box.start + inwards * steps * (box.lower < box.upper)
        point = model.steady_point(self.calibrated)
        point[[model.values.index(name) for name in box.names]] = near
        solved, _, moved, _ = solve_at(model.program._replace(guess=transition), point)
        if solved and not unit_roots.same_roots(transition, moved):
            raise EstimationError(
                f"{model.file}: at the first guesses a unit root depends on an estimated parameter,"
                " so diffuse likelihoods near them cannot be compared. Give a first guess below 1"
                " for a persistence, or calibrate the parameter."
            )
        return transition

    def _check_sources(self) -> None:
        """Refuse more observations in a period than sources, unless earlier gaps make up for it."""
        model, options = self.model, self.problem.options
        point, sizes = self.problem.point.copy(), options.sizes
        point[self.problem.slots] = 1.0
        alive = np.append(point != 0, True)  # the last stands for an empty slot
        errors = sizes.error_slots.diagonal()
        usual = np.r_[alive[model.program.shock_slots.diagonal()], alive[errors] & (errors >= 0)]
        acting = (usual | (sizes.absolute > 0)) & (sizes.constant > 0)
        acting &= alive[sizes.factor_slots].all(axis=2)
        rows, seen = (
            np.minimum(np.arange(len(self.data)), len(sizes.regime) - 1),
            ~np.isnan(self.data),
        )
        shocks, noisy = np.hsplit(acting[sizes.regime[rows]], [len(model.shocks)])
        excess = (seen & ~noisy).sum(axis=1) - shocks.sum(axis=1)
        if excess.max() <= 0:
            return
        if excess.sum() > len(options.tracked) or self.value(self.box.start) == -np.inf:
            t = int(excess.argmax())
            count, where = (
                seen[t].sum(),
                "in varobs" if np.ptp(excess) == 0 else f"observed in row {t}",
            )
            raise EstimationError(
                f"{model.file} has too few shocks: {count - excess[t]} with a size for the"
                f" {count} variables {where}, so the likelihood is singular. Observe"
                " fewer variables, add shocks, or add a measurement error to the shocks block"
                f" ('var {self.observed[-1]}; stderr 0.1;')."
            )

    def evaluate(self, theta: Floats, floor: float) -> tuple[float, Floats]:
        return kalman_loops.loglik(self.problem, theta, floor)

    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        return kalman_loops.climb(self.problem, start, lower, upper)

    def linear(self, theta: Floats, whole: bool = False) -> Linear | None:
        """The state space, if the model has a solution and the filter a start; see `options`."""
        problem = self.problem
        start = place(problem, np.array(theta, dtype=float))
        solved, point, transition, impact = solve_at(problem.program, start)
        if not solved:
            return None
        factor = shock_factor(problem.program, point)
        parts = kalman_loops.assemble(self.options(whole), point, transition, impact, factor)
        if not np.isfinite(parts.space.initial.sum() + parts.covariance.sum()):
            return None
        means = point[-len(transition) :][problem.observed]
        if self.free_means:
            gaps = self.data - means
            means += kalman.best_means(
                parts.space, smoother.gains(parts.space, gaps), gaps, self.skip
            )
        return Linear(point, transition, impact, factor, *parts, means)

    def solved(self, theta: Floats, whole: bool = False) -> Linear:
        """As `linear`, with an error for parameters that have none."""
        if len(theta) != len(self.box.names):
            raise EstimationError(f"Give one value for each of {', '.join(self.box.names)}.")
        if linear := self.linear(theta, whole):
            return linear
        self.model.solve(self.parameters(theta), "qz" if self.problem.program.unique else "forward")
        raise EstimationError(
            f"{self.model.file}: at these parameters the filter has no start. Either the model has"
            " a unit root that the start does not cover, which needs the diffuse start, or the"
            " measurement errors' correlations are not positive definite."
        )

    def state_space(self, theta: Floats) -> tuple[StateSpace, Floats, Floats]:
        """The state space, the loadings of unit shocks of the usual size, and the observed means.

        The state's first elements are the observed variables.
        """
        linear = self.solved(theta)
        return linear.space, linear.loadings[:, : len(linear.factor)] @ linear.factor, linear.means

    def account(self, theta: Floats) -> Account:
        linear = self.solved(theta)
        weights = smoother.smoothed(linear.space, self.data - linear.means)[1]
        shocks = linear.sources(weights)[:, : len(linear.factor)]
        shocks[: self.skip] = np.nan
        return Account(shocks, linear.means)
