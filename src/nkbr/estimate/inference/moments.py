"""What a solved model implies for its variables' moments, and for the shocks behind them."""

import math
from collections.abc import Sequence

import numpy as np
import scipy.linalg

from nkbr.arrays import Floats

UNIT_ROOT = 1 - 1e-6


def stationary(transition: Floats, impact: Floats) -> tuple[Floats, Floats]:
    """Each variable's variance by shock, and its first autocovariance; NaN if it has a trend.

    The model is ``x = transition x(-1) + impact e``, with unit shocks. In Schur's basis the stable
    coordinates move by themselves, and a variable is stationary if it loads on no other.
    """
    form, basis, trends = scipy.linalg.schur(
        transition, sort=lambda real, imaginary: math.hypot(real, imaginary) > UNIT_ROOT
    )
    motion, stable = form[trends:, trends:], basis[:, trends:]
    loadings = (stable.T @ impact).T
    variances, power = loadings[:, :, None] * loadings[:, None, :], motion
    for _ in range(30):  # each pass doubles the number of terms in the sum
        if np.abs(power).max(initial=0) < 1e-9:
            break
        variances, power = variances + power @ variances @ power.T, power @ power
    blank = np.where(np.abs(basis[:, :trends]).max(axis=1, initial=0) > 1e-8, np.nan, 0.0)
    parts = ((stable @ variances) * stable).sum(axis=2).T.clip(min=0)
    lagged = ((stable @ motion @ variances.sum(axis=0)) * stable).sum(axis=1)
    return parts + blank[:, None], lagged + blank


def variance_shares(transition: Floats, impact: Floats, horizons: Sequence[float]) -> Floats:
    """Each shock's share of the forecast error variance, by horizon, variable and shock.

    An infinite horizon gives the unconditional shares. A variable that does not move has none.
    """
    sums, total, current = {}, np.zeros(impact.shape), impact
    for ahead in range(1, int(max([0, *filter(math.isfinite, horizons)])) + 1):
        total, current = total + current**2, transition @ current
        sums[float(ahead)] = total
    if math.inf in horizons:
        sums[math.inf] = stationary(transition, impact)[0]
    parts = np.array([sums[horizon] for horizon in horizons])
    whole = parts.sum(axis=2, keepdims=True)
    return np.asarray(parts / np.where(whole > 1e-24 * (impact**2).max(), whole, np.nan))
