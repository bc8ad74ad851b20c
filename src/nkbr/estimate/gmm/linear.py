"""Two-stage least squares and two-step GMM for one linear equation, with Newey-West covariance."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from nkbr.arrays import Floats
from nkbr.errors import EstimationError


@dataclass(frozen=True)
class LinearFit:
    """Coefficients, their covariance, and Hansen's test of the overidentifying restrictions."""

    coefficients: Floats
    covariance: Floats
    j_statistic: float
    degrees: int

    @property
    def errors(self) -> Floats:
        """The coefficients' standard errors."""
        return np.sqrt(np.diag(self.covariance))

    @property
    def j_p_value(self) -> float:
        """The chi-square p-value of J; NaN if the equation is exactly identified."""
        return float(chdtrc(self.degrees, self.j_statistic)) if self.degrees else np.nan


def newey_west(moments: Floats, lags: int) -> Floats:
    """The long-run second moment (k, k) of ``moments`` (T, k), after Newey and West (1987).

    It is ``G_0 + sum((1 - j / (lags + 1)) (G_j + G_j'))`` over j = 1 to ``lags``, where
    ``G_j = sum(m_t m_(t-j)') / T``. The moments are not centred.
    """
    total = moments.T @ moments
    for lag in range(1, lags + 1):
        cross = moments[lag:].T @ moments[:-lag]
        total += (1 - lag / (lags + 1)) * (cross + cross.T)
    return total / len(moments)


def _fit(y: Floats, regressors: Floats, instruments: Floats, lags: int, step: int) -> LinearFit:
    """Linear GMM (Hansen 1982) of y (T,) on X (T, p), with instruments Z (T, k).

    With ``D = Z'X / T`` and a weight W, the estimate is ``A Z'y / T``, where
    ``A = inv(D'W D) D'W``. Its covariance is ``A S A' / T``, with S the `newey_west` of
    ``z_t e_t`` at the estimate. Step 1 has ``W = inv(Z'Z / T)``, and step 2 the inverse of step
    1's S. ``J = T g'W g``, for the mean moments g at step 2.
    """
    (rows, count), unknowns = instruments.shape, regressors.shape[1]
    if not unknowns <= count < rows:
        raise EstimationError(
            f"{unknowns} coefficients need at least as many instruments and more rows than"
            f" instruments, but there are {count} instruments and {rows} rows."
        )
    slope, level = instruments.T @ regressors / rows, instruments.T @ y / rows

    def weighted_by_inverse(matrix: Floats) -> tuple[Floats, Floats]:
        """The map from mean moments to coefficients, and the moments' long-run covariance."""
        weighted = np.linalg.solve(matrix, slope).T
        to_coefficients = np.linalg.solve(weighted @ slope, weighted)
        residuals = y - regressors @ (to_coefficients @ level)
        return to_coefficients, newey_west(instruments * residuals[:, None], lags)

    try:
        first = weighted_by_inverse(instruments.T @ instruments / rows)
        second = weighted_by_inverse(first[1])
    except np.linalg.LinAlgError:
        raise EstimationError(
            "The instruments, or the regressors' projections on them, are collinear. Drop one."
        ) from None
    left = level - slope @ (second[0] @ level)
    j_statistic = rows * left @ np.linalg.solve(first[1], left)
    to_coefficients, long_run = first if step == 1 else second
    covariance = to_coefficients @ long_run @ to_coefficients.T / rows
    return LinearFit(to_coefficients @ level, covariance, float(j_statistic), count - unknowns)


def two_stage(y: Floats, regressors: Floats, instruments: Floats, lags: int = 0) -> LinearFit:
    """Two-stage least squares. ``instruments`` includes the exogenous regressors and any constant.

    With no lags the covariance is White's. J is that of `two_step_gmm`, since the criterion is
    chi-square only at its efficient minimum.
    """
    return _fit(y, regressors, instruments, lags, step=1)


def two_step_gmm(y: Floats, regressors: Floats, instruments: Floats, lags: int) -> LinearFit:
    """Efficient GMM, weighted by the Newey-West covariance of the two-stage moments."""
    return _fit(y, regressors, instruments, lags, step=2)
