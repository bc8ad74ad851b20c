"""The cycle of a series around one of five trends."""

import numpy as np
import pandas as pd
from scipy.linalg import solveh_banded

from nkbr.arrays import Floats
from nkbr.errors import MissingDataError
from nkbr.prepare.gaps import require_whole

SMOOTHING = {4: 1600.0, 12: 129_600.0}  # by periods a year, after Ravn and Uhlig


def _hp_trend(values: Floats, smoothing: float) -> Floats:
    """Solves ``(I + smoothing K'K) trend = values``, with ``K`` the second difference."""
    if len(values) < 3:
        return values
    ones = np.ones(len(values) - 2)
    bands = [np.convolve(ones, weights) for weights in ([1, 4, 1], [-2, -2, 0], [1, 0, 0])]
    matrix = smoothing * np.array(bands)
    matrix[0] += 1
    return solveh_banded(matrix, values, lower=True)


def _residuals(values: Floats, regressors: Floats) -> Floats:
    return values - regressors @ np.linalg.lstsq(regressors, values, rcond=None)[0]


def cycle(series: pd.Series, trend: str) -> pd.Series:
    """A monthly or quarterly series less its trend, which is fitted to this sample alone.

    ``trend`` is "hp", "hp_one_sided" (each period sees only its past), "linear", "quadratic" or
    "hamilton". Hamilton's regression predicts two years ahead from a year of values, so its
    cycle starts three years, less one period, late.
    """
    values = require_whole(series).to_numpy(dtype=float)
    year = 4 if series.index.freqstr.startswith("Q") else 12
    if len(values) < (5 * year if trend == "hamilton" else 4):
        raise MissingDataError(f"{series.name} is too short for a {trend} trend. Use more dates.")
    if trend == "hp":
        result = values - _hp_trend(values, SMOOTHING[year])
    elif trend == "hp_one_sided":
        ends = [_hp_trend(values[: t + 1], SMOOTHING[year])[-1] for t in range(len(values))]
        result = values - ends
    elif trend == "hamilton":
        past = np.lib.stride_tricks.sliding_window_view(values[: -2 * year], year)
        result = _residuals(values[3 * year - 1 :], np.column_stack([np.ones(len(past)), past]))
    else:
        degree = {"linear": 1, "quadratic": 2}[trend]
        result = _residuals(values, np.vander(np.linspace(-1, 1, len(values)), degree + 1))
    return pd.Series(result, series.index[-len(result) :], name=series.name)


def percent_gap(level: pd.Series, trend: str) -> pd.Series:
    """The cycle of 100 times the log of a level."""
    return cycle(100 * np.log(level.where(level > 0)), trend)
