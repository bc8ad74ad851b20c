"""How an estimator performs over simulated samples, with the simulation error of each figure."""

from typing import Any

import numpy as np
import pandas as pd

from nkbr.estimate.inference.bootstrap import share
from nkbr.estimate.inference.intervals import Z95


def performance(
    name: str, truth: float, values: pd.Series, errors: pd.Series | None = None
) -> list[Any]:
    """Rows for `nkbr.results.estimates`, whose ``std_error`` is the simulation error.

    NaN values are failed fits, which the caller counts. An estimate with no standard error has
    no interval, and so counts as not covering the truth. Without ``errors`` there is no coverage.
    """
    values = values.dropna()
    sd, rmse = values.std(), np.sqrt(((values - truth) ** 2).mean())
    variance_error = ((values - values.mean()) ** 2).sem()
    # The median's error is half the span of the ranks within one binomial sd of the middle.
    reach = 0.5 / np.sqrt(max(len(values), 1))
    found: dict[str, tuple[float, float]] = {
        "true": (truth, np.nan),
        "mean": (values.mean(), values.sem()),
        "median": (
            values.median(),
            (values.quantile(0.5 + reach) - values.quantile(0.5 - reach)) / 2,
        ),
        "sd": (sd, variance_error / (2 * sd)),
        "variance": (sd**2, variance_error),
        "bias": (values.mean() - truth, values.sem()),
        "rmse": (rmse, ((values - truth) ** 2).sem() / (2 * rmse)),
    }
    rows = [{"quantity": f"{name}.{k}", "value": v, "std_error": e} for k, (v, e) in found.items()]
    if errors is None:
        return rows
    errors = errors[values.index]
    lacking = errors.isna().sum()
    flag = f"{lacking} estimates have no standard error" if lacking else ""
    covered = (values - truth).abs() <= Z95 * errors
    return [*rows, {**share(f"{name}.coverage", covered), "flag": flag}]
