"""Full-information likelihoods of a fully observed model, from the sample's moments alone.

Each equation has a free intercept, which demeaning removes. A sample enters through one moment
matrix, so a fit takes the same time whatever its length.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nkbr.arrays import Floats, Ints
from nkbr.errors import EstimationError
from nkbr.estimate.likelihood import fiml_loops
from nkbr.estimate.likelihood.base import Account, Likelihood
from nkbr.estimate.likelihood.fiml_loops import LOG_2PI, Method, realised_columns
from nkbr.estimate.likelihood.problem import place
from nkbr.model.language.description import stderr_name
from nkbr.model.model import Model
from nkbr.model.solve.compiled import jacobian, solve_at, steady_state


class _MomentLikelihood(Likelihood):
    """``used`` marks the periods whose terms enter; the others still serve as leads and lags."""

    shifts: tuple[int, ...]

    def __init__(
        self, model: Model, data: Floats, used: NDArray[np.bool_] | None = None, **options: Any
    ) -> None:
        self.used = used
        super().__init__(model, data, **options)

    def terms(self, data: Floats) -> tuple[Ints, Floats]:
        """The periods that enter, and the observations at each of their shifts side by side."""
        periods = np.arange(1, len(data) - max(self.shifts))
        periods = periods if self.used is None else periods[self.used[periods]]
        return periods, np.hstack([data[periods + shift] for shift in self.shifts])

    def statistics(self, data: Floats) -> tuple[Floats, int]:
        stacked = self.terms(data)[1]
        if not np.isfinite(stacked).all() or len(stacked) <= stacked.shape[1]:
            raise EstimationError(
                f"FIML of {self.model.file} needs more than {stacked.shape[1] + 2} periods without"
                " missing values. Use a longer sample, or the Kalman likelihood."
            )
        centred = stacked - stacked.mean(axis=0)
        return centred.T @ centred / len(centred), len(centred)

    def evaluate(self, theta: Floats, floor: float) -> tuple[float, Floats]:
        return fiml_loops.loglik(self.problem, theta, floor)

    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        return fiml_loops.climb(self.problem, start, lower, upper)


class ReducedForm(_MomentLikelihood):
    """The rational-expectations likelihood of the solved VAR(1), given the first observation."""

    shifts = (0, -1)

    def options(self) -> Method:
        lags = self.model.matrices(self.model.steady_point(self.calibrated))[2]
        hidden = [name not in self.observed for name in self.model.system.variables]
        if len(self.observed) != len(self.model.shocks) or lags[:, hidden].any():
            raise EstimationError(
                f"{self.model.file}: the VAR likelihood needs one shock per observed variable,"
                " and every lagged variable observed. Use the Kalman likelihood."
            )
        return Method()

    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        """Free shock sizes are concentrated out, and searched only if that breaks a bound."""
        names = [stderr_name(shock) for shock in self.model.shocks]
        correlated = any(".corr." in name for name in self.model.values)
        if correlated or not set(names) <= set(self.box.names):
            return super().climb(start, lower, upper)
        sizes = [self.box.names.index(name) for name in names]
        others = [i for i in range(len(start)) if i not in sizes]
        problem = self.problem._replace(
            slots=self.problem.slots[others], options=Method(concentrated=True)
        )
        theta = start.copy()
        theta[others], value, status = fiml_loops.climb(
            problem, start[others], lower[others], upper[others]
        )
        if value > -math.inf:
            theta[sizes] = self._shocks(theta)[0].std(axis=0)
        inside = np.all((lower <= theta) & (theta <= upper))
        return (theta, value, status) if inside else super().climb(theta, lower, upper)

    def _shocks(self, theta: Floats) -> tuple[Floats, Floats]:
        """The shocks of the periods that enter, intercepts included, and the VAR's coefficients."""
        _, _, transition, impact = solve_at(self.problem.program, place(self.problem, theta))
        observed, stacked = self.problem.observed, self.terms(self.data)[1]
        transition = transition[observed][:, observed]
        surprises = stacked[:, : len(transition)] - stacked[:, len(transition) :] @ transition.T
        return surprises @ np.linalg.inv(impact[observed]).T, transition

    def account(self, theta: Floats) -> Account:
        (found, transition), (periods, stacked) = self._shocks(theta), self.terms(self.data)
        shocks, (current, lagged) = (
            np.full(self.data.shape, np.nan),
            np.split(stacked.mean(axis=0), 2),
        )
        shocks[periods] = found - found.mean(axis=0)
        mean = np.linalg.lstsq(
            np.eye(len(transition)) - transition, current - transition @ lagged, rcond=None
        )[0]
        return Account(shocks, mean)

    def unrestricted(self) -> float:
        """The maximised log-likelihood of a VAR(1) with no restrictions."""
        moments, count, n = self.problem.data, self.problem.periods, len(self.observed)
        spread = np.linalg.slogdet(moments)[1] - np.linalg.slogdet(moments[n:, n:])[1]
        return float(-0.5 * count * (n * (1 + LOG_2PI) + spread))


class Realised(_MomentLikelihood):
    """FIML with realised next-period values in place of expectations. It is inconsistent.

    The model's first equations, one per observed variable, are fitted with a full residual
    covariance; unobserved variables join the residuals. The box must hold coefficients of those
    equations only.
    """

    shifts = (1, 0, -1)

    def options(self) -> Method:
        return Method(realised=True)

    def account(self, theta: Floats) -> Account:
        periods, stacked = self.terms(self.data)
        shocks = np.full(self.data.shape, np.nan)
        point = steady_state(self.problem.program, place(self.problem, theta))[1]
        system = jacobian(self.problem.program, point)
        weights = system[: len(self.observed), realised_columns(self.problem.observed, len(system))]
        shocks[periods] = (stacked - stacked.mean(axis=0)) @ weights.T
        return Account(shocks, self.data.mean(axis=0))
