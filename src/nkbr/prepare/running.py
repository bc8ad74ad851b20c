"""Quarters from months, with the running quarter completed from those already published."""

import math
from typing import Literal

import numpy as np
import pandas as pd

from nkbr.prepare.frequency import to_quarters

WINDOW = 120  # months behind the autoregression


def with_running_quarter(
    monthly: pd.Series, kind: Literal["rate", "level"], how: Literal["mean", "last"] = "mean"
) -> tuple[pd.Series, float]:
    """Each quarter's mean or last month, and the standard error of the last quarter's.

    Unpublished months of the last quarter come from a first-order autoregression: of a ``rate``
    around a constant for each calendar month, or of a ``level``'s changes. The error is zero if
    that quarter is whole.
    """
    lacking = -monthly.index[-1].month % 3
    if not lacking:
        return to_quarters(monthly, how), 0.0
    months = pd.period_range(monthly.index[0], monthly.index[-1] + lacking)[-WINDOW:]
    values = monthly.reindex(months).to_numpy(dtype=float, copy=True)
    moves = values.copy() if kind == "rate" else np.diff(values, prepend=np.nan)
    calendar = np.eye(12)[months.month - 1][:, : 12 if kind == "rate" else 0]
    regressors = np.column_stack([np.r_[np.nan, moves[:-1]], calendar])
    used = np.isfinite(moves + regressors[:, 0])
    slopes = np.linalg.lstsq(regressors[used], moves[used], rcond=None)[0]
    errors = moves[used] - regressors[used] @ slopes
    for t in range(-lacking, 0):
        moves[t] = np.r_[np.nan_to_num(moves[t - 1]), calendar[t]] @ slopes
        values[t] = moves[t] + (values[t - 1] if kind == "level" else 0)
    # How each lacking month's surprise, the latest first, moves the last month and the quarter.
    effects = np.array([1, slopes[0] + (kind == "level")])[:lacking]
    effects = effects if how == "last" else effects.cumsum() / 3
    variance = errors @ errors / max(len(errors) - len(slopes), 1)
    whole = pd.concat([monthly, pd.Series(values, months)[-lacking:]]).rename(monthly.name)
    return to_quarters(whole, how), math.sqrt(variance * effects @ effects)
