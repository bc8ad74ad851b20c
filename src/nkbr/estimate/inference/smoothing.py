"""What a model says about its sample at given parameters: all variables, shocks and errors.

smoother = Smoother(likelihood, theta)
gap = smoother.smoothed()["gap"]
gaps = smoother.draw(rng, 100)["gap"]
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nkbr.arrays import Floats, Ints
from nkbr.errors import EstimationError
from nkbr.estimate.likelihood import kalman, smoother
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.model.language.blocks import unknown
from nkbr.model.model import Model
from nkbr.model.solve.solution import propagate


def positions(model: Model, names: Sequence[str], among: list[str], kind: str) -> Ints:
    """Where each name is in a list."""
    for name in names:
        if name not in among:
            raise EstimationError(f"{model.file}: " + unknown(name, among, kind))
    return np.array([among.index(name) for name in names], dtype=np.int64)


def variance_root(variance: Floats, scale: Floats) -> Floats:
    """``R`` with ``R R' = variance``, less what is rounding error beside ``scale``'s diagonal."""
    sds = np.sqrt(scale.diagonal().clip(1e-20 * scale.max() + 1e-300))
    sizes, axes = np.linalg.eigh(variance / np.outer(sds, sds))
    # The symmetric root, unlike the axes themselves, changes smoothly with the variance.
    return sds[:, None] * (axes * np.sqrt(sizes * (sizes > 1e-13))) @ axes.T


@dataclass(frozen=True)
class Paths:
    """Arrays by period and name or, for random paths, by draw, period and name.

    ``paths["gap"]`` is one variable's or shock's part. Shocks are in the model's own units.
    """

    model: Model
    levels: Floats  # of the declared variables, without measurement error, and the auxiliary ones
    shocks: Floats
    errors: Floats  # of measurement, by observed variable

    @property
    def variables(self) -> Floats:
        """The levels of the declared variables."""
        return self.levels[..., : len(self.model.variables)]

    @property
    def observations(self) -> Floats:
        """The observed variables with their measurement errors."""
        return np.stack([self[name] for name in self.model.description.observed], -1) + self.errors

    def __getitem__(self, name: str) -> Floats:
        variables, shocks = self.model.variables, self.model.shocks
        at = positions(self.model, [name], variables + shocks, "a variable or a shock")[0]
        return self.levels[..., at] if name in variables else self.shocks[..., at - len(variables)]

    def frame(self, index: pd.Index | None = None) -> pd.DataFrame:
        """One path's variables, shocks and ``NAME.error``, as columns."""
        errors = [f"{name}.error" for name in self.model.description.observed]
        values = np.concatenate([self.variables, self.shocks, self.errors], axis=-1)
        return pd.DataFrame(values, index, [*self.model.variables, *self.model.shocks, *errors])


class Smoother:
    """A likelihood's model and data at the parameters ``theta``, in the order of its box.

    The state is the observations, and then every variable, less their means.
    """

    def __init__(self, likelihood: Kalman, theta: Floats) -> None:
        self.likelihood, self.model = likelihood, likelihood.model
        self.linear = linear = likelihood.solved(theta, whole=True)
        self.space, self.gaps = linear.space, likelihood.data - linear.means
        self.means = linear.point[-len(linear.transition) :].copy()  # of every variable
        self.means[likelihood.problem.observed] = linear.means
        self._first = len(linear.means)  # where the variables start in the state

    @cached_property
    def _gains(self) -> kalman.Gains:
        return smoother.gains(self.space, self.gaps, keep=True)

    @cached_property
    def _smoothed(self) -> tuple[Floats, Floats]:
        return smoother.smoothed(self.space, self.gaps, self._gains)

    @cached_property
    def _roots(self) -> Floats:
        """Each regime's Cholesky factor of the sources, some of which may have no variance."""
        covariance = self.linear.covariance
        sds = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))[:, :, None]
        units = np.where(sds > 0, sds, 1.0)
        correlations = covariance / units / units.transpose(0, 2, 1)
        return sds * np.linalg.cholesky(correlations + np.eye(sds.shape[1]) * (sds == 0))

    @cached_property
    def _inherited(self) -> Floats:
        """A root of the first state's variance, without that period's own shocks and errors."""
        space, loadings = self.space, self.linear.loadings.copy()
        if self.likelihood.wide:  # it takes the place of the first period's shocks
            loadings[:, : len(self.model.shocks)] = 0
        news = loadings @ self.linear.covariance[space.regime[0]] @ loadings.T
        return variance_root(space.initial - news, space.initial)

    def _undetermined(self) -> NDArray[np.bool_]:
        """By period and declared variable, whether the data so far leave it a diffuse part."""
        doubt = (self._gains.unknown[self._gains.at] ** 2).sum(axis=1)
        return doubt[:, self._first :][:, : len(self.model.variables)] > kalman.UNSEEN

    def paths(self, deviations: Floats, sources: Floats) -> Paths:
        """From every variable less its mean, and the shocks and errors side by side."""
        shocks, errors = np.split(sources, [len(self.model.shocks)], axis=-1)
        return Paths(self.model, deviations + self.means, shocks, errors)

    def random_sources(self, rng: np.random.Generator, count: int, periods: Ints) -> Floats:
        """Shocks and errors by draw and period, with each period's own variances."""
        roots = self._roots[self.linear.regimes(periods)]
        return np.einsum("tij,dtj->dti", roots, rng.standard_normal((count, *roots.shape[:2])))

    @property
    def unanchored(self) -> list[str]:
        """The variables whose level the data cannot tell, because they follow an unseen trend.

        Such a trend is taken to start at its steady state, and its draws vary too little.
        """
        lost = self._undetermined()[-1]
        return [name for name, flag in zip(self.model.variables, lost, strict=True) if flag]

    def smoothed(self) -> Paths:
        """The means given the whole sample."""
        states, weights = self._smoothed
        return self.paths(states[:, self._first :], self.linear.sources(weights))

    def filtered(self) -> pd.DataFrame:
        """Each variable's mean given the data up to its period; NaN while it is still diffuse."""
        states = kalman.forecast_errors(self.space, self._gains, self.gaps)[1][:, self._first :]
        count = len(self.model.variables)
        levels = np.where(self._undetermined(), np.nan, states[:, :count] + self.means[:count])
        return pd.DataFrame(levels, columns=self.model.variables)

    def last(self) -> tuple[Floats, Floats]:
        """The mean and the variance of the last period's variables, less their means."""
        first, variance = self._first, self._gains.filtered[self._gains.at[-1]]
        return self._smoothed[0][-1, first:], variance[first:, first:]

    def _simulate(
        self, rng: np.random.Generator, count: int, periods: int
    ) -> tuple[Floats, Floats]:
        space, loadings, k = self.space, self.linear.loadings, len(self.model.shocks)
        sources = self.random_sources(rng, count, np.arange(periods))
        impulses = sources @ loadings.T
        if self.likelihood.wide:
            impulses[:, 0], sources[:, 0, :k] = sources[:, 0, k:] @ loadings[:, k:].T, np.nan
        root, start = self._inherited, np.zeros(len(loadings))
        impulses[:, 0] += rng.standard_normal((count, len(root))) @ root.T
        return np.array([propagate(space.transition, start, one) for one in impulses]), sources

    def simulate(
        self, rng: np.random.Generator, count: int = 1, periods: int | None = None
    ) -> Paths:
        """Fresh samples from the filter's start, by default as long as the data, which they ignore.

        Diffuse trends start at their steady state.
        """
        states, sources = self._simulate(rng, count, periods or len(self.gaps))
        return self.paths(states[..., self._first :], sources)

    def draw(self, rng: np.random.Generator, count: int = 1) -> Paths:
        """Random paths given the whole sample, by Durbin and Koopman's (2002) simulation smoother.

        Each is a fresh sample plus the smoothed path of the data less that sample.
        """
        states, sources = self._simulate(rng, count, len(self.gaps))
        for state, source in zip(states, sources, strict=True):
            rest = self.gaps - state[:, : self._first]
            means, weights = smoother.smoothed(self.space, rest, self._gains)
            state += means
            source += self.linear.sources(weights)
        return self.paths(states[..., self._first :], sources)

    def decomposition(
        self, variables: Sequence[str] | None = None, orthogonal: bool = False
    ) -> pd.DataFrame:
        """Smoothed variables less their means, as the sum of each shock and the initial state.

        The columns are source, period, variable and contribution. As in Dynare, a shock's part
        is the effect of its own smoothed values. With ``orthogonal``, correlated shocks are
        first orthogonalised in the order of their declaration.
        """
        model, linear, (states, weights) = self.model, self.linear, self._smoothed
        names = list(model.variables if variables is None else variables)
        columns, k = positions(model, names, model.variables, "a variable"), len(model.shocks)
        if orthogonal:
            roots = self._roots[linear.regimes(np.arange(len(weights)))]
            pieces = roots * np.einsum("tij,ti->tj", roots, weights @ linear.loadings)[:, None]
        else:
            pieces = linear.sources(weights)[:, None] * np.eye(linear.loadings.shape[1])
        start = np.zeros(len(linear.transition))
        parts = {
            name: propagate(linear.transition, start, pieces[:, :k, j] @ linear.impact.T)[
                :, columns
            ]
            for j, name in enumerate(model.shocks)
        }
        parts["initial state"] = states[:, self._first + columns] - sum(parts.values())
        index = pd.MultiIndex.from_product(
            [parts, range(len(states)), names], names=["source", "period", "variable"]
        )
        return pd.DataFrame({"contribution": np.ravel(list(parts.values()))}, index).reset_index()
