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
from nkbr.estimate.likelihood.base import Account, Likelihood, Problem, place
from nkbr.estimate.search.optimise import ascend
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.model.language.description import stderr_name
from nkbr.model.model import Model
from nkbr.model.solve.adjoint import through_solution, through_values
from nkbr.model.solve.compiled import first_order, jacobian, shock_factor, solve_at, steady_state

LOG_2PI = math.log(2 * math.pi)
REDUCED_FORM, CONCENTRATED, REALISED = range(3)


# In the kernels, problem.data is the moment matrix with the sample size in an extra row.


@kernel
def _reduced_form(
    problem: Problem, point: Floats, system: Floats, floor: float
) -> tuple[float, Floats, Floats]:
    """The log-likelihood and, above ``floor``, its derivatives by the system and the factor."""
    solved, p, q = first_order(problem.program, system)
    observed, n, count = problem.observed, len(problem.observed), problem.data[-1, 0]
    concentrated, shocks = problem.options[0] == CONCENTRATED, np.arange(n)
    if not solved:
        return -math.inf, p, p
    factor = dense.identity(n) if concentrated else shock_factor(problem.program, point)
    unit_impact, weights = dense.take(q, observed, shocks), np.zeros((n, 2 * n))
    for i in range(n):
        weights[i, i] = 1.0
        for j in range(n):
            weights[i, n + j] = -p[observed[i], observed[j]]
    # The shocks are weights @ (x, x(-1)).
    determinant = dense.solve(dense.product(unit_impact, factor), weights)
    moments = dense.product(weights, problem.data[:-1])
    total = n * LOG_2PI + 2 * np.log(determinant)
    for i in range(n):
        variance = 0.0
        for j in range(2 * n):
            variance += moments[i, j] * weights[i, j]
        total += 1 + np.log(variance) if concentrated else variance
        for j in range(2 * n):
            moments[i, j] *= count / variance if concentrated else count
    value = -0.5 * count * total
    if not floor < value < math.inf:
        return value, p, p
    inverse = dense.transposed(dense.columns(weights, np.int64(0), n))
    excess = dense.product_transposed(moments, weights)
    for i in range(n):
        excess[i, i] -= count
    impact_bar, p_bar, q_bar = dense.product(inverse, excess), np.zeros(p.shape), np.zeros(q.shape)
    dense.add_at(p_bar, observed, observed, dense.product(inverse, dense.columns(moments, n, n)))
    dense.add_at(q_bar, observed, shocks, dense.product_transposed(impact_bar, factor))
    factor_bar = dense.product(dense.transposed(unit_impact), impact_bar)
    system_bar = through_solution(system, p, q, p_bar, q_bar)
    return value, system_bar, factor_bar[: 0 if concentrated else n]


@kernel
def _realised_columns(observed: Ints, variables: int) -> Ints:
    """Where the observed leads, current values and lags are in ``[A B C D]``."""
    out = np.empty(3 * len(observed), dtype=np.int64)
    for j in range(len(out)):
        out[j] = j // len(observed) * variables + observed[j % len(observed)]
    return out


@kernel
def _realised(problem: Problem, system: Floats) -> tuple[float, Floats, Floats]:
    n, count = len(problem.observed), problem.data[-1, 0]
    equations, columns = np.arange(n), _realised_columns(problem.observed, len(system))
    weights, inverse = dense.take(system, equations, columns), dense.identity(n)
    determinant = dense.solve(dense.columns(weights, n, n), inverse)
    moments = dense.product(weights, problem.data[:-1])
    spread = dense.solve(dense.product_transposed(moments, weights), moments)
    value = count * (np.log(determinant) - 0.5 * (n * (1 + LOG_2PI) + np.log(spread)))
    system_bar = np.zeros(system.shape)
    for i in range(n):
        for j in range(3 * n):
            system_bar[i, columns[j]] = -count * moments[i, j]
        for j in range(n):
            system_bar[i, columns[n + j]] += count * inverse[j, i]
    return value, system_bar, inverse[:0]


@kernel
def _loglik(problem: Problem, theta: Floats, floor: float) -> tuple[float, Floats]:
    found, point = steady_state(problem.program, place(problem, theta))
    system = jacobian(problem.program, point)
    if problem.options[0] == REALISED:
        value, system_bar, factor_bar = _realised(problem, system)
    else:
        value, system_bar, factor_bar = _reduced_form(problem, point, system, floor)
    if not (found and abs(value) < math.inf):
        return -math.inf, theta
    if value <= floor:
        return value, theta
    direct = np.zeros(len(point))
    return value, through_values(
        problem.program, point, problem.slots, system_bar, factor_bar, direct
    )


@kernel
def _climb(
    problem: Problem, start: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float, int]:
    return ascend(_loglik, problem, start, lower, upper)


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

    def evaluate(self, theta: Floats, floor: float) -> tuple[float, Floats]:
        return _loglik(self.problem, theta, floor)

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
        others = [i for i in range(len(start)) if i not in sizes]
        problem = self.problem._replace(
            slots=self.problem.slots[others], options=np.array([CONCENTRATED], dtype=np.int64)
        )
        theta = start.copy()
        theta[others], value, status = _climb(problem, start[others], lower[others], upper[others])
        if value > -math.inf:
            theta[sizes] = self._shocks(theta)[0].std(axis=0)
        inside = np.all((lower <= theta) & (theta <= upper))
        return (theta, value, status) if inside else super().climb(theta, lower, upper)

    def _shocks(self, theta: Floats) -> tuple[Floats, Floats]:
        """The shocks of the periods that enter, intercepts included, and the VAR's coefficients."""
        _, _, p, q = solve_at(self.problem.program, place(self.problem, theta))
        observed, stacked = self.problem.observed, self.terms(self.data)[1]
        p = p[observed][:, observed]
        surprises = stacked[:, : len(p)] - stacked[:, len(p) :] @ p.T
        return surprises @ np.linalg.inv(q[observed]).T, p

    def account(self, theta: Floats) -> Account:
        (found, p), (periods, stacked) = self._shocks(theta), self.terms(self.data)
        shocks, (current, lagged) = (
            np.full(self.data.shape, np.nan),
            np.split(stacked.mean(axis=0), 2),
        )
        shocks[periods] = found - found.mean(axis=0)
        mean = np.linalg.lstsq(np.eye(len(p)) - p, current - p @ lagged, rcond=None)[0]
        return Account(shocks, mean)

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
        point = steady_state(self.problem.program, place(self.problem, theta))[1]
        system = jacobian(self.problem.program, point)
        weights = system[
            : len(self.observed), _realised_columns(self.problem.observed, len(system))
        ]
        shocks[periods] = (stacked - stacked.mean(axis=0)) @ weights.T
        return Account(shocks, self.data.mean(axis=0))
