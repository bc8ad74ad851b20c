"""Tests of estimated shocks against the model's assumptions: independent, white and normal."""

from itertools import combinations
from typing import Any

import pandas as pd
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import jarque_bera
from statsmodels.tsa.stattools import acf

LAGS = 4


def diagnose(shocks: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows for `nkbr.results.estimates`, named ``SHOCK.STATISTIC``. Empty periods are dropped."""
    shocks, found = shocks.dropna(), {}
    for name, values in shocks.items():
        correlations, tests = acf(values, nlags=LAGS, fft=False), acorr_ljungbox(values, LAGS)
        for lag in range(1, LAGS + 1):
            found[f"{name}.autocorrelation_{lag}"] = correlations[lag]
            found[f"{name}.ljung_box_{lag}"] = tests.at[lag, "lb_stat"]
            found[f"{name}.ljung_box_{lag}_p"] = tests.at[lag, "lb_pvalue"]
        found[f"{name}.jarque_bera"], found[f"{name}.jarque_bera_p"] = jarque_bera(values)[:2]
    for first, second in combinations(shocks, 2):
        found[f"{first}.correlation_{second}"] = shocks[first].corr(shocks[second])
    error = len(shocks) ** -0.5  # of a correlation, if the shocks are as assumed
    return [
        {"quantity": name, "value": value} | ({"std_error": error} if "correlation" in name else {})
        for name, value in found.items()
    ]
