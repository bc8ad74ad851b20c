"""Confidence sets that stay valid under weak instruments, by inverting an Anderson-Rubin test.

At each point of a grid, the residual that the point implies is regressed on the instruments by
OLS. The statistic is the Wald test that every coefficient is zero (Anderson and Rubin 1949), with
the covariance of Newey and West (1987), as in Dufour, Khalaf and Kichian (2010). It is chi-square
only in long samples: with many instruments, give `ConfidenceSet` simulated cutoffs.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, chdtri

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.gmm.linear import newey_west
from nkbr.kernels.jit import vector_kernel

BLOCK = 128  # points factored side by side, so that the innermost loops use vector instructions


@vector_kernel
def _inverse_forms(lower: Floats, size: int, out: Floats) -> None:
    """Add ``g' inv(S) g`` to ``out`` (points,), for each point's k = ``size`` moments g.

    ``lower`` is (k (k + 1) / 2 + k, points), and is overwritten. A column holds S's lower triangle
    by rows, and then g. With ``S = L L'``, the form is the squared length of ``inv(L) g``, which is
    the last row of the Cholesky factor of S bordered by g. The diagonal is stored as ``1 / L_ii``.
    """
    count = lower.shape[1]
    for i in range(size + 1):
        row = i * (i + 1) // 2
        for j in range(min(i + 1, size)):
            above = j * (j + 1) // 2
            entry, pivot = lower[row + j], lower[above + j]
            for k in range(j):
                left, right = lower[row + k], lower[above + k]
                for n in range(count):
                    entry[n] -= left[n] * right[n]
            if i == j:
                for n in range(count):
                    entry[n] = 1.0 / np.sqrt(entry[n])
            else:
                for n in range(count):
                    entry[n] *= pivot[n]
            if i == size:
                for n in range(count):
                    out[n] += entry[n] * entry[n]


def statistics(terms: Floats, weights: Floats, instruments: Floats, lags: int) -> Floats:
    """The statistic of the residual ``terms @ w``, for each row ``w`` of ``weights``.

    ``terms`` is (T, m), ``weights`` (points, m) and the instruments Z are (T, k). With ``e`` the
    residual and ``u`` what OLS on Z leaves of it, the statistic is ``g' inv(S) g``, where
    ``g = Z'e`` and ``S = T newey_west(z_t u_t)``. As g is linear in ``w`` and S quadratic, the
    sample is read once.

    A point whose residual the instruments fit exactly has no statistic, and gets NaN.
    """
    (rows, size), width = instruments.shape, terms.shape[1]
    if not (np.isfinite(terms).all() and np.isfinite(instruments).all()):
        raise EstimationError("The residuals or instruments have missing values. Drop those rows.")
    basis, triangle = np.linalg.qr(instruments)  # the test is the same in any basis
    lengths = np.linalg.norm(instruments, axis=0)
    if rows <= size or (np.abs(np.diag(triangle)) <= 1e-10 * lengths).any():
        raise EstimationError(
            f"The {size} instruments are collinear on these {rows} rows. Drop some of them."
        )
    moments = basis.T @ terms
    scores = (terms - basis @ moments)[:, :, None] * basis[:, None, :]
    blocks = rows * newey_west(scores.reshape(rows, -1), lags).reshape(width, size, width, size)
    (i, j), (a, b) = np.tril_indices(size), np.tril_indices(width)
    pairs = blocks[:, i, :, j]
    quadratic = np.where(a == b, 0.5, 1.0) * (pairs[:, a, b] + pairs[:, b, a])
    forms = np.zeros((len(i) + size, len(a) + width))
    forms[: len(i), : len(a)], forms[len(i) :, len(a) :] = quadratic, moments
    powers, out = np.hstack([weights[:, a] * weights[:, b], weights]), np.zeros(len(weights))
    for first in range(0, len(weights), BLOCK):
        block = slice(first, first + BLOCK)
        _inverse_forms(forms @ powers[block].T, size, out[block])
    return out


@dataclass(frozen=True)
class Linear:
    """A residual ``terms @ w``, with one row of ``weights`` for each of the grid's `points`."""

    terms: Floats
    weights: Floats


def points(grid: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each parameter's value at every point of the grid; the last parameter varies fastest."""
    mesh = np.meshgrid(*grid.values(), indexing="ij")
    return {name: values.ravel() for name, values in zip(grid, mesh, strict=True)}


@dataclass(frozen=True)
class ConfidenceSet:
    """The points of a grid that the test does not reject. It may be empty or in pieces."""

    grid: Mapping[str, Floats]
    statistics: Floats  # one for each of the grid's `points`
    degrees: int
    level: float = 0.95
    cutoffs: Floats | None = None  # one for each point, in place of the chi-square's

    @property
    def critical(self) -> float | Floats:
        """The value of the statistic from which a point is rejected."""
        if self.cutoffs is not None:
            return self.cutoffs
        return float(chdtri(self.degrees, 1 - self.level))

    @property
    def accepted(self) -> NDArray[np.bool_]:
        """Membership, with one axis per parameter."""
        return (self.statistics < self.critical).reshape([len(v) for v in self.grid.values()])

    @property
    def best(self) -> int:
        """The least rejected point: the Hodges-Lehmann estimate, if it is accepted."""
        return int(np.nanargmin(self.statistics / self.critical))

    @property
    def max_p(self) -> float:
        """The largest chi-square p-value, which tests the model as a whole."""
        return float(chdtrc(self.degrees, np.nanmin(self.statistics)))

    @property
    def pieces(self) -> int:
        """The number of separate regions, 0 if the set is empty. Diagonal neighbours touch."""
        from scipy.ndimage import label  # slow to import, and simulations never ask

        return int(label(self.accepted, np.ones([3] * len(self.grid)))[1])

    @property
    def edges(self) -> list[str]:
        """The grid's edges that the set touches, such as "upper theta". It may go on beyond."""
        accepted = self.accepted
        return [
            f"{side} {name}"
            for axis, name in enumerate(self.grid)
            for side, end in (("lower", 0), ("upper", -1))
            if accepted.take(end, axis).any()
        ]

    def project(self, values: Floats) -> tuple[float, float, float]:
        """A function's estimate, minimum and maximum over the set, from its value at each point.

        All three are NaN if the set is empty.
        """
        inside = values[self.accepted.ravel()]
        if not len(inside):
            return np.nan, np.nan, np.nan
        return float(values[self.best]), float(inside.min()), float(inside.max())


def invert(
    residual: Linear | Callable[..., Floats],
    instruments: Floats,
    grid: Mapping[str, Floats],
    lags: int,
    level: float = 0.95,
) -> ConfidenceSet:
    """The confidence set over a grid of ascending values for each parameter.

    ``residual`` is any function of the parameters, by name. One that is `Linear` in the data,
    however it depends on the parameters, is hundreds of times faster.
    """
    if isinstance(residual, Linear):
        found = statistics(residual.terms, residual.weights, instruments, lags)
    else:
        each = zip(*points(grid).values(), strict=True)
        errors = (residual(**dict(zip(grid, point, strict=True))) for point in each)
        one = np.ones((1, 1))
        found = np.concatenate([statistics(e[:, None], one, instruments, lags) for e in errors])
    return ConfidenceSet(grid, found, instruments.shape[1], level)


def first_stage(regressor: Floats, included: Floats, excluded: Floats, lags: int) -> float:
    """The Newey-West F statistic of the ``excluded`` instruments in one regressor's first stage.

    The shapes are (T,), (T, j) and (T, k). It is `statistics` over k, after the ``included``
    instruments are regressed out of both.
    """
    both = np.column_stack([regressor, excluded])
    rest = both - included @ np.linalg.lstsq(included, both, rcond=None)[0]
    return float(statistics(rest[:, :1], np.ones((1, 1)), rest[:, 1:], lags)[0]) / excluded.shape[1]
