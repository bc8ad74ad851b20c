"""A first-order solution and what follows from it: responses, moments and simulations."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.linalg

from nkbr.arrays import Floats
from nkbr.errors import ModelError
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.model.solve.rule import Rule


@kernel
def propagate(transition: Floats, start: Floats, impulses: Floats) -> Floats:
    """The path of ``x = P x(-1) + impulse`` after ``start``.

    ``transition`` is ``P``, (n, n). ``impulses`` and the result are (periods, n).
    """
    path = impulses.copy()
    back = dense.transposed(transition)
    if len(path):
        dense.add_product(path[:1], start.copy().reshape(1, -1), back, 1.0)
    dense.accumulate(path, back, np.int64(1))
    return path


@dataclass(frozen=True)
class Solution(Rule):
    """A decision rule, with its results as tables."""

    def responses(self, periods: int = 40) -> pd.DataFrame:
        """Impulse responses with the columns shock, variable, period (from 0) and response."""
        index = pd.MultiIndex.from_product(
            [self.shocks, self.variables, range(periods)], names=["shock", "variable", "period"]
        )
        values = (self.response_array(periods) * self.units).transpose(2, 1, 0).ravel() + 0.0
        return pd.DataFrame({"response": values}, index=index).reset_index()

    def _covariance(self, impact: Floats) -> Floats:
        if np.abs(np.linalg.eigvals(self.transition)).max() > 1 - 1e-9:
            raise ModelError(
                "The solution has a unit root, so it has no unconditional moments."
                " Write the model in stationary variables."
            )
        return scipy.linalg.solve_discrete_lyapunov(self.transition, impact @ impact.T)

    def covariance(self, lag: int = 0) -> pd.DataFrame:
        """``E[x x(-lag)']`` in the stationary distribution."""
        n = len(self.variables)
        full = np.linalg.matrix_power(self.transition, lag) @ self._covariance(self.impact)
        return pd.DataFrame(full[:n, :n], index=self.variables, columns=self.variables)

    def moments(self) -> pd.DataFrame:
        """Each variable's mean, sd and first autocorrelation."""
        variance = pd.Series(np.diag(self.covariance()), self.variables).clip(lower=0)
        return pd.DataFrame(
            {
                "mean": self.steady_state[: len(self.variables)],
                "sd": np.sqrt(variance),
                "autocorrelation": np.diag(self.covariance(1)) / variance.where(variance > 0),
            }
        )

    def variance_decomposition(self, horizon: int | None = None) -> pd.DataFrame:
        """Each shock's share in the forecast error variance; unconditional without a horizon."""
        if horizon is None:
            parts = [np.diag(self._covariance(column[:, None])) for column in self.impact.T]
            variances = np.array(parts).T[: len(self.variables)]
        else:
            variances = (self.response_array(horizon) ** 2).sum(axis=0)
        frame = pd.DataFrame(variances, index=self.variables, columns=self.shocks)
        return frame.div(frame.sum(axis=1), axis=0)

    def simulate(self, periods: int, rng: np.random.Generator, burn: int = 0) -> pd.DataFrame:
        """Levels under normal shocks from the steady state, without the first ``burn`` periods."""
        impulses = rng.standard_normal((burn + periods, len(self.shocks))) @ self.impact.T
        path = propagate(self.transition, np.zeros(len(self.transition)), impulses)
        levels = path[burn:] + self.steady_state
        return pd.DataFrame(levels[:, : len(self.variables)], columns=self.variables)
