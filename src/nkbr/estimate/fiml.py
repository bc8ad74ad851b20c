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
from nkbr.estimate.likelihood import Account, Likelihood, Problem, place
from nkbr.estimate.optimise import maximise
from nkbr.jit import kernel
from nkbr.model import dense
from nkbr.model.compiled import jacobian, shock_factor, solve_at, steady_state
from nkbr.model.description import stderr_name
from nkbr.model.model import Model

LOG_2PI = math.log(2 * math.pi)
REDUCED_FORM, CONCENTRATED, REALISED = range(3)


@kernel
def _covariance(weights: Floats, statistics: Floats) -> Floats:
    """The covariance of ``weights @ z``. The statistics' last row holds the sample size."""
    return dense.product_transposed(dense.product(weights, statistics[:-1]), weights)


@kernel
def _reduced_form(problem: Problem, theta: Floats, sizes: Floats) -> float:
    """The VAR(1)'s likelihood. If it is concentrated, the best shock ``sizes`` are written."""
    solved, point, p, q = solve_at(problem.program, place(problem, theta))
    if not solved:
        return -math.inf
    observed, n, concentrated = problem.observed, len(problem.observed), problem.options[0]
    if not concentrated:
        q = dense.product(q, shock_factor(problem.program, point))
    impact, weights = np.empty((n, n)), np.zeros((n, 2 * n))
    for i in range(n):
        weights[i, i] = 1.0
        for j in range(n):
            impact[i, j], weights[i, n + j] = q[observed[i], j], -p[observed[i], observed[j]]
    determinant = dense.solve(impact, weights)
    if determinant == 0.0:
        return -math.inf
    covariance = _covariance(weights, problem.data)
    total = n * LOG_2PI + 2 * math.log(determinant)
    for i in range(n):
        sizes[i] = math.sqrt(covariance[i, i])
        total += 1 + math.log(covariance[i, i]) if concentrated else covariance[i, i]
    return -0.5 * problem.data[-1, 0] * total


@kernel
def _realised_weights(problem: Problem, theta: Floats) -> Floats:
    """The first equations' coefficients on the observed leads, current values and lags."""
    found, point = steady_state(problem.program, place(problem, theta))
    system, n = jacobian(problem.program, point), len(problem.observed)
    weights = np.empty((n, 3 * n))
    for i in range(len(weights)):
        for j in range(3 * n):
            weight = system[i, j // n * len(system) + problem.observed[j % n]]
            weights[i, j] = weight if found else math.nan
    return weights


@kernel
def _realised(problem: Problem, theta: Floats) -> float:
    weights = _realised_weights(problem, theta)
    n = len(weights)
    current = dense.take(weights, np.arange(n), np.arange(n, 2 * n))
    determinant = dense.solve(current, np.empty((n, 0)))
    spread = dense.cholesky(_covariance(weights, problem.data))
    return problem.data[-1, 0] * (np.log(determinant) - 0.5 * (n * (1 + LOG_2PI) + spread))


@kernel
def _loglik(problem: Problem, theta: Floats) -> float:
    if problem.options[0] == REALISED:
        value = _realised(problem, theta)
    else:
        value = _reduced_form(problem, theta, np.empty(len(problem.observed)))
    return value if abs(value) < math.inf else -math.inf


@kernel
def _values(problem: Problem, thetas: Floats) -> Floats:
    out = np.empty(len(thetas))
    for i in range(len(thetas)):
        out[i] = _loglik(problem, thetas[i])
    return out


@kernel
def _climb(
    problem: Problem, start: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float, int]:
    return maximise(_loglik, problem, start, lower, upper)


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

    def statistics(self, data: Floats) -> Floats:
        stacked = self.terms(data)[1]
        if not np.isfinite(stacked).all() or len(stacked) <= stacked.shape[1]:
            raise EstimationError(
                f"FIML of {self.model.file} needs more than {stacked.shape[1] + 2} periods without"
                " missing values. Use a longer sample, or the Kalman likelihood."
            )
        centred = stacked - stacked.mean(axis=0)
        return np.vstack(
            [centred.T @ centred / len(centred), np.full(len(centred.T), len(centred))]
        )

    def values(self, thetas: Floats) -> Floats:
        return _values(self.problem, thetas)

    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        return _climb(self.problem, start, lower, upper)


class ReducedForm(_MomentLikelihood):
    """The rational-expectations likelihood of the solved VAR(1), given the first observation."""

    shifts = (0, -1)

    def options(self) -> Ints:
        lags = self.model.matrices(self.model.steady_point(self.calibrated))[2]
        hidden = [name not in self.observed for name in self.model.system.variables]
        if len(self.observed) != len(self.model.shocks) or lags[:, hidden].any():
            raise EstimationError(
                f"{self.model.file}: the VAR likelihood needs one shock per observed variable,"
                " and every lagged variable observed. Use the Kalman likelihood."
            )
        return np.array([REDUCED_FORM], dtype=np.int64)

    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        """Free shock sizes are concentrated out, and searched only if that breaks a bound."""
        names = [stderr_name(shock) for shock in self.model.shocks]
        correlated = any(".corr." in name for name in self.model.values)
        if correlated or not set(names) <= set(self.box.names):
            return super().climb(start, lower, upper)
        sizes = [self.box.names.index(name) for name in names]
        low, high = lower.copy(), upper.copy()
        low[sizes] = high[sizes] = start[sizes]
        problem = self.problem._replace(options=np.array([CONCENTRATED], dtype=np.int64))
        theta, value, status = _climb(problem, start, low, high)
        best = theta[sizes]
        _reduced_form(problem, theta, best)
        theta[sizes] = best
        inside = np.all((lower <= theta) & (theta <= upper))
        return (theta, value, status) if inside else super().climb(theta, lower, upper)

    def account(self, theta: Floats) -> Account:
        _, _, p, q = solve_at(self.problem.program, place(self.problem, theta))
        observed, (periods, stacked) = self.problem.observed, self.terms(self.data)
        p, n = p[np.ix_(observed, observed)], len(observed)
        surprises = stacked[:, :n] - stacked[:, n:] @ p.T
        constant, shocks = surprises.mean(axis=0), np.full(self.data.shape, np.nan)
        shocks[periods] = np.linalg.solve(q[observed], (surprises - constant).T).T
        return Account(shocks, np.linalg.lstsq(np.eye(n) - p, constant, rcond=None)[0])

    def unrestricted(self) -> float:
        """The maximised log-likelihood of a VAR(1) with no restrictions."""
        moments, count, n = self.problem.data[:-1], self.problem.data[-1, 0], len(self.observed)
        spread = np.linalg.slogdet(moments)[1] - np.linalg.slogdet(moments[n:, n:])[1]
        return float(-0.5 * count * (n * (1 + LOG_2PI) + spread))


class Realised(_MomentLikelihood):
    """FIML with realised next-period values in place of expectations. It is inconsistent.

    The model's first equations, one per observed variable, are fitted with a full residual
    covariance; unobserved variables join the residuals. The box must hold coefficients of those
    equations only.
    """

    shifts = (1, 0, -1)

    def options(self) -> Ints:
        return np.array([REALISED], dtype=np.int64)

    def account(self, theta: Floats) -> Account:
        periods, stacked = self.terms(self.data)
        shocks = np.full(self.data.shape, np.nan)
        shocks[periods] = (stacked - stacked.mean(axis=0)) @ _realised_weights(
            self.problem, theta
        ).T
        return Account(shocks, self.data.mean(axis=0))
