"""Constant-maturity yields from zero-coupon quotes, on Brazil's year of 252 business days."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nkbr.arrays import Floats

YEAR = 252
FACE = 100_000


def from_prices(contracts: pd.DataFrame) -> pd.DataFrame:
    """Quotes from DI1 settlement prices: ``date``, ``business_days`` and a log ``rate`` in %."""
    live = contracts[contracts["business_days"] > 0]
    rate = 100 * YEAR * np.log(FACE / live["settlement_pu"]) / live["business_days"]
    return live[["date", "business_days"]].assign(rate=rate).dropna()


def from_rates(vertices: pd.DataFrame) -> pd.DataFrame:
    """The same quotes from rates in % a year, compounded annually."""
    live = vertices[vertices["business_days"] > 0]
    return live[["date", "business_days"]].assign(rate=100 * np.log1p(live["rate"] / 100)).dropna()


def flat_forward(days: Floats, rates: Floats, wanted: Floats) -> Floats:
    """Log rates at the ``wanted`` days, with a constant forward rate between ascending quotes.

    Outside the quotes the nearest one's rate is held flat.
    """
    inside = np.clip(wanted, days[0], days[-1])
    return np.interp(inside, days, rates * days) / inside


def month_ends(quotes: pd.DataFrame, maturities: Mapping[str, int]) -> pd.DataFrame:
    """The curve on each month's last quoted ``day``: one column per maturity, in business days.

    ``shortest`` is the first quote's rate, and ``NAME.extrapolated`` marks a maturity that lies
    beyond the last quote.
    """
    last_days = quotes["date"].groupby(quotes["date"].dt.to_period("M")).transform("max")
    kept = quotes[quotes["date"] == last_days].sort_values(["date", "business_days"])
    wanted, rows = np.array(list(maturities.values()), dtype=float), []
    for day, quoted in kept.groupby("date"):
        days, rates = quoted["business_days"].to_numpy(dtype=float), quoted["rate"].to_numpy()
        rows.append([day, rates[0], *flat_forward(days, rates, wanted), *(wanted > days[-1])])
    marks = [f"{name}.extrapolated" for name in maturities]
    frame = pd.DataFrame(rows, columns=["day", "shortest", *maturities, *marks])
    return frame.set_index(pd.PeriodIndex(frame["day"], freq="M", name="date"))
