"""GMM and FIML of a solved model whose unobserved states are revealed by term spreads.

The states follow ``x = P x(-1) + Q e``. The observables ``z = M x`` are the model's ``varobs``
and then one spread per unobserved state, so ``z = M P inv(M) z(-1) + M Q e``. A sample enters
through one matrix of second moments, so a fit takes the same time whatever its length.
"""

import copy
import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.errors import EstimationError
from nkbr.estimate.box import Box, estimated_box
from nkbr.estimate.optimise import maximise
from nkbr.jit import kernel
from nkbr.model import dense
from nkbr.model.compiled import Program, solve_at
from nkbr.model.model import Model

LOG_2PI = math.log(2 * math.pi)
RATIO = (1.0, 0.05, 20.0)  # first guess and bounds of a shock's size over its sample value
HIDDEN = 1e6  # past this entry of inv(M), spreads reveal a state through rounding errors alone


class Problem(NamedTuple):
    """A model and a sample, as the compiled criterion needs them."""

    program: Program
    point: Floats
    slots: Ints  # where the estimated coefficients go in the point
    observed: Ints
    short: int  # the variable that is the one-period rate
    maturities: Ints  # of the observed spreads, in periods
    products: Floats  # mean products of z, z(-1) and any further instruments
    periods: int
    weight: Floats  # of the moments; empty for the likelihood


@kernel
def yield_loadings(transition: Floats, short: int, longest: int) -> Floats:
    """Row ``n - 1`` is the n-period yield's loading on the states.

    Log bond prices load by ``b(n)' = -e' + b(n-1)' P``, where ``e`` picks the short rate, and
    the yield by ``-b(n) / n``. Term premia are constant, and leave with the means.
    """
    size = len(transition)
    loadings = np.zeros((longest, size))
    for n in range(longest):
        loadings[n, short] = 1.0 / (n + 1)
        for i in range(size if n else 0):
            before = loadings[n - 1, i] * n / (n + 1)
            for j in range(size):
                loadings[n, j] += before * transition[i, j]
    return loadings


@kernel
def _system(problem: Problem, theta: Floats) -> tuple[float, Floats, Floats, Floats, Floats]:
    """``|det MQ|``, or 0 without a solution; P, Q, M; and the shocks' weights on z and z(-1)."""
    point = problem.point.copy()
    for i in range(len(problem.slots)):
        point[problem.slots[i]] = theta[i]
    solved, point, p, q = solve_at(problem.program, point)
    if not solved:
        return 0.0, p, q, p, p
    n, seen = len(p), len(problem.observed)
    loadings, m = yield_loadings(p, problem.short, problem.maturities[-1]), np.zeros((n, n))
    for i in range(seen):
        m[i, problem.observed[i]] = 1.0
    for i in range(seen, n):
        for j in range(n):
            m[i, j] = loadings[problem.maturities[i - seen] - 1, j] - loadings[0, j]
    inverse, weights = dense.identity(n), np.zeros((n, len(problem.products)))
    scale = dense.solve(m, inverse)
    if scale == 0.0 or dense.largest(inverse) > HIDDEN:
        return 0.0, p, q, p, p
    lagged = dense.product(p, inverse)
    for i in range(n):
        for j in range(n):
            weights[i, j], weights[i, n + j] = inverse[i, j], -lagged[i, j]
    return scale * dense.solve(q, weights), p, q, m, weights


@kernel
def _criterion(problem: Problem, theta: Floats) -> float:
    determinant, _, _, _, weights = _system(problem, theta)
    if not determinant > 0.0:
        return -math.inf
    n, width = weights.shape
    cross = dense.product(weights, problem.products)
    covariance, sizes = dense.product_transposed(cross, weights), np.empty(n)
    for i in range(n):
        sizes[i] = theta[len(problem.slots) + i] * np.sqrt(covariance[i, i])
    total = 0.0
    if len(problem.weight) == 0:
        total = n * LOG_2PI + 2 * math.log(determinant)
        for i in range(n):
            total += 2 * np.log(sizes[i]) + covariance[i, i] / sizes[i] ** 2
    else:
        moments, k = np.empty((1, len(problem.weight))), n * (width - n)
        for i in range(n):
            for j in range(width - n):
                moments[0, i * (width - n) + j] = cross[i, n + j] / sizes[i]
            for j in range(i + 1):
                moments[0, k] = covariance[i, j] / (sizes[i] * sizes[j]) - (1.0 if i == j else 0.0)
                k += 1
        weighted = dense.product(moments, problem.weight)
        for k in range(len(problem.weight)):
            total += weighted[0, k] * moments[0, k]
    return -0.5 * problem.periods * total if abs(total) < math.inf else -math.inf


@kernel
def _values(problem: Problem, thetas: Floats) -> Floats:
    out = np.empty(len(thetas))
    for i in range(len(thetas)):
        out[i] = _criterion(problem, thetas[i])
    return out


@kernel
def _climb(
    problem: Problem, start: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float, int]:
    return maximise(_criterion, problem, start, lower, upper)


class Reading(NamedTuple):
    """The solved model at an estimate, and the sample as it reads it."""

    transition: Floats
    impact: Floats  # of one-standard-deviation shocks
    observation: Floats  # M
    sizes: Floats
    shocks: Floats  # standardised, from the second period


class Affine:
    """The likelihood of demeaned ``data``, or after `weighted` minus half the GMM criterion.

    It is a `nkbr.estimate.search.Objective`. The columns of ``data`` are the ``varobs``, the
    spreads at the ascending ``maturities``, and any further instruments. The box ends with each
    shock's size as a ratio to its root mean square in the sample. That is the same set of
    models, but sizes then follow the coefficients, which spares the search long curved ridges.
    """

    def __init__(self, model: Model, short: str, maturities: Sequence[int], data: Floats) -> None:
        observed = [model.variables.index(name) for name in model.description.observed]
        if not len(observed) + len(maturities) == len(model.system.variables) == len(model.shocks):
            raise EstimationError(
                f"{model.file} needs one shock per variable, no lag or lead beyond one period,"
                f" and all but {len(maturities)} of its variables in varobs."
            )
        own = estimated_box(model)
        self.model, self.coefficients = model, own.names
        rows = dict(zip(own.names, zip(own.start, own.lower, own.upper, strict=True), strict=True))
        self.box = Box.of(rows | {f"{shock}.ratio": RATIO for shock in model.shocks})
        self.problem = Problem(
            model.program,
            model.steady_point(),
            np.array([model.values.index(name) for name in own.names], dtype=np.int64),
            np.array(observed, dtype=np.int64),
            model.variables.index(short),
            np.array(maturities, dtype=np.int64),
            products=np.empty((0, 0)),
            periods=0,
            weight=np.empty((0, 0)),
        )
        self._read(data)

    def _read(self, data: Floats) -> None:
        self.data = data - data.mean(axis=0)
        self.stacked = np.hstack([self.data[1:, : len(self.model.shocks)], self.data[:-1]])
        products = self.stacked.T @ self.stacked / len(self.stacked)
        self.problem = self.problem._replace(products=products, periods=len(self.stacked))

    def on(self, data: Floats) -> Self:
        """The same criterion on another sample."""
        other = copy.copy(self)
        other._read(data)
        return other

    def weighted(self, weight: Floats) -> Self:
        """The GMM criterion under a weight matrix for the columns of `moments`."""
        other = copy.copy(self)
        other.problem = self.problem._replace(weight=np.ascontiguousarray(weight))
        return other

    def at_sample_sizes(self) -> Self:
        """With each shock's size held at its sample value, where the likelihood is highest."""
        other = copy.copy(self)
        other.box = self.box.bounded({f"{shock}.ratio": (1, 1) for shock in self.model.shocks})
        return other

    def values(self, thetas: Floats) -> Floats:
        """The criterion at each row."""
        return _values(self.problem, thetas)

    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        """One local fit."""
        return _climb(self.problem, start, lower, upper)

    def reading(self, theta: Floats) -> Reading | None:
        """The model and its shocks at ``theta``, if it has a stable solution there."""
        determinant, p, q, m, weights = _system(self.problem, theta)
        if not determinant > 0:
            return None
        shocks = self.stacked @ weights.T
        sizes = theta[len(self.coefficients) :] * np.sqrt((shocks**2).mean(axis=0))
        return Reading(p, q * sizes, m, sizes, shocks / sizes)

    def moments(self, shocks: Floats) -> Floats:
        """By period: each shock times each lagged instrument, then ``vech(u u' - I)``."""
        i, j = np.tril_indices(shocks.shape[1])
        lagged = (shocks[:, :, None] * self.data[:-1, None, :]).reshape(len(shocks), -1)
        return np.hstack([lagged, shocks[:, i] * shocks[:, j] - (i == j)])

    def normal_covariance(self) -> Floats:
        """The covariance of `moments` if the shocks are normal. It needs no estimate."""
        n = len(self.model.shocks)
        lagged = np.kron(np.eye(n), self.problem.products[n:, n:])
        covariance = np.diag(np.r_[np.zeros(len(lagged)), 1.0 + np.equal(*np.tril_indices(n))])
        covariance[: len(lagged), : len(lagged)] = lagged
        return covariance
