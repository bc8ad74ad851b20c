"""Forecasts of all variables from the end of the sample, free or along a given path.

    held = Forecaster(smoother, 12, {"selic": [15, 15, 15, 15]}, ["e_policy"], announced=True)
    centre, paths = held.mean(), held.draw(rng, 1000)

The model is ``A E x(+1) + B x + C x(-1) + D e = 0``, with the solution ``x = P x(-1) + Q e``. If
shocks are known in advance, ``x(t) = P x(t-1) + sum_j F^j Q e(t+j)`` with ``F = -inv(A P + B) A``
(Laseen and Svensson, 2011).
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.errors import EstimationError
from nkbr.estimate.inference.smoothing import Paths, Smoother, positions, variance_root


class _Plan(NamedTuple):
    """How one period's c open conditions set the controls: ``inverse @ (wanted - reach @ x)``."""

    wanted: Floats
    reach: Floats  # c by n: each condition's expected value, from this period's variables
    inverse: Floats  # c by c
    effect: Floats  # n by c: of the controls on this period's variables
    shocks: Ints  # behind the leading controls, which are this period's


class Forecaster:
    """The ``periods`` after the sample, at the smoother's parameters.

    ``path`` gives levels for some variables from the first period on, with NaN where one is free.
    The i-th shock in ``controls`` holds the i-th variable on its path. Those shocks surprise
    everyone in each period, as in Dynare's ``conditional_forecast``, unless the path is
    ``announced``: it is then known and believed from the first period on.
    """

    def __init__(
        self,
        smoother: Smoother,
        periods: int,
        path: Mapping[str, Sequence[float] | Floats] | None = None,
        controls: Sequence[str] = (),
        announced: bool = False,
    ) -> None:
        self.smoother, self.periods, model, path = smoother, periods, smoother.model, path or {}
        if periods < 1:
            raise EstimationError("A forecast needs at least one period.")
        self._variables = positions(model, list(path), model.variables, "a variable")
        self._controls = positions(model, controls, model.shocks, "a shock")
        if not len(path) == len(controls) == len(set(controls)):
            raise EstimationError(
                f"{model.file}: name a different controlled shock for each variable with a path."
            )
        self._wanted = np.full((periods, len(path)), np.nan)
        for i, (name, given) in enumerate(path.items()):
            levels = np.array(given, dtype=float)
            if levels.ndim != 1 or len(levels) > periods or np.isinf(levels).any():
                raise EstimationError(
                    f"The path of '{name}' must be a list of at most {periods} numbers, one for"
                    " each period of the forecast, with NaN where it is free."
                )
            self._wanted[: len(levels), i] = levels - smoother.means[self._variables[i]]
        when, which = np.nonzero(np.isfinite(self._wanted))
        self._prepare(int(when.max(initial=0)) + 1 if announced else 1)
        self._plans = {}
        for t in range(int(when.max(initial=-1)) + 1):
            known = when >= t if announced else when == t
            if known.any():
                self._plans[t] = self._plan(t, when[known] - t, which[known])

    def _prepare(self, span: int) -> None:
        """The powers of P, and the effects of controls that are known up to ``span`` ahead."""
        linear = self.smoother.linear
        transition, early = linear.transition, [linear.impact[:, self._controls]]
        if span > 1:
            lead, current, _, _ = self.smoother.model.matrices(linear.point)
            foresight = -np.linalg.solve(lead @ transition + current, lead)
            for _period in range(1, span):
                early.append(foresight @ early[-1])
        # By the period of the effect, the period of the shock, the variable and the control.
        self._effects, powers = np.zeros((span, span, *early[0].shape)), [np.eye(len(transition))]
        for t in range(span):
            self._effects[t, t:] = early[: span - t]
            if t:
                self._effects[t] += transition @ self._effects[t - 1]
                powers.append(transition @ powers[-1])
        self._powers = np.array(powers)

    def _plan(self, t: int, ahead: Ints, which: Ints) -> _Plan:
        model, variables = self.smoother.model, self._variables[which]
        response = self._effects[ahead[:, None], ahead, variables[:, None], which]
        effect = self._effects[0, ahead, :, which].T
        # In units of each control's largest effect, so that rounding error counts as none.
        units = np.maximum(np.abs(effect).max(axis=0), np.abs(response).max(axis=0)) + 1e-300
        if not np.linalg.svd(response / units, compute_uv=False).min() > 1e-10:
            shocks = ", ".join(dict.fromkeys(model.shocks[j] for j in self._controls[which]))
            names = ", ".join(dict.fromkeys(model.variables[i] for i in variables))
            raise EstimationError(
                f"{model.file}: {shocks} cannot hold {names} on the path in period {t + 1}. Choose"
                " shocks that move those variables at once, and each in its own way."
            )
        wanted, reach = self._wanted[t + ahead, which], self._powers[ahead, variables]
        shocks = self._controls[which[ahead == 0]]
        return _Plan(wanted, reach, np.linalg.inv(response).astype(float), effect, shocks)

    def _run(self, state: Floats, sources: Floats) -> Paths:
        linear, states = self.smoother.linear, []
        for t in range(self.periods):
            shocks = sources[..., t, : len(linear.factor)]
            state = state @ linear.transition.T + shocks @ linear.impact.T
            if plan := self._plans.get(t):
                controls = (plan.wanted - state @ plan.reach.T) @ plan.inverse.T
                state = state + controls @ plan.effect.T
                shocks[..., plan.shocks] += controls[..., : len(plan.shocks)]
            states.append(state)
        return self.smoother.paths(np.stack(states, axis=-2), sources)

    def mean(self) -> Paths:
        """The expected path. Its shocks are those that the conditions need."""
        sources = np.zeros((self.periods, self.smoother.linear.loadings.shape[1]))
        return self._run(self.smoother.last()[0], sources)

    def draw(self, rng: np.random.Generator, count: int = 1, after: Paths | None = None) -> Paths:
        """Random paths, with the doubt about the last state and with future shocks and errors.

        Each meets the conditions: the controls, announced ones too, are revised as shocks arrive.
        With ``after``, from `Smoother.draw`, there is one continuation of each of its paths.
        """
        smoother = self.smoother
        if after is None:
            centre, variance = smoother.last()
            scale = smoother.space.initial[-len(centre) :, -len(centre) :] + variance
            root = variance_root(variance, scale)
            state = centre + rng.standard_normal((count, len(root))) @ root.T
        else:
            state = np.atleast_2d(after.levels[..., -1, :] - smoother.means)
        periods = len(smoother.gaps) + np.arange(self.periods)
        return self._run(state, smoother.random_sources(rng, len(state), periods))
