"""Tests of estimated shocks against the model's assumptions: independent, white and normal."""

from itertools import combinations
from typing import Any

import pandas as pd
from statsmodels.stats.stattools import jarque_bera
from statsmodels.tsa.stattools import acf

LAGS = 4


def diagnose(shocks: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows for `nkbr.results.estimates`, named ``SHOCK.STATISTIC``. Empty periods are dropped."""
    shocks, found = shocks.dropna(), {}
    for name, values in shocks.items():
        correlations, statistics, p_values = acf(values, nlags=LAGS, qstat=True, fft=False)
        for lag in range(1, LAGS + 1):
            found[f"{name}.autocorrelation_{lag}"] = correlations[lag]
            found[f"{name}.ljung_box_{lag}"] = statistics[lag - 1]
            found[f"{name}.ljung_box_{lag}_p"] = p_values[lag - 1]
        found[f"{name}.jarque_bera"], found[f"{name}.jarque_bera_p"] = jarque_bera(values)[:2]
    for first, second in combinations(shocks, 2):
        found[f"{first}.correlation_{second}"] = shocks[first].corr(shocks[second])
    return [{"quantity": name, "value": value} for name, value in found.items()]
