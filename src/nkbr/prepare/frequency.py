"""From months to quarters, and between rates and price levels."""

import numpy as np
import pandas as pd


def to_quarters(monthly: pd.Series, how: str = "mean") -> pd.Series:
    """The "mean", "sum" or "last" of each quarter. A quarter that lacks a month is left out."""
    if monthly.index.freqstr.startswith("Q"):
        return monthly
    groups = monthly.groupby(monthly.index.asfreq("Q"))
    return groups.agg(how)[groups.count() == 3]


def log_rate(percent: pd.Series) -> pd.Series:
    """``100 ln(1 + rate)``, which adds up over time where the rate compounds."""
    return 100 * np.log1p(percent / 100)


def log_price_level(inflation: pd.Series) -> pd.Series:
    """100 times the log of the price index, from inflation in percent with no gap."""
    return log_rate(inflation).cumsum()


def annualised_quarters(inflation: pd.Series) -> pd.Series:
    """Monthly inflation compounded over each quarter, as ``400 ln(1 + rate)``."""
    return 4 * to_quarters(log_rate(inflation), "sum")
