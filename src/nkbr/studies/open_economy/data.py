"""The open economy's quarterly data: the domestic variables, exchange rates and the US rate."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nkbr.data.vintage import Vintage
from nkbr.prepare.frequency import log_price_level, to_quarters
from nkbr.prepare.gaps import describe, fill_short_gaps
from nkbr.results import Bundle, merge, notice
from nkbr.studies.common.fiml.data import observations
from nkbr.studies.common.fiml.settings import Design
from nkbr.studies.common.samples import attempt_each, cut, fetch

FOREIGN = ["brl_usd", "us_cpi", "us_fed_funds"]


def _foreign(series: Mapping[str, pd.Series]) -> pd.DataFrame:
    """The real and nominal exchange rates, 100 times logs, and the US real rate."""
    nominal, us_prices = (100 * np.log(series[name]) for name in ("brl_usd", "us_cpi"))
    us_inflation = 4 * to_quarters(series["us_inflation"], "sum")
    real = nominal + us_prices - log_price_level(series["ipca"])
    return pd.DataFrame(
        {
            "q": to_quarters(real - real.iloc[0] + nominal.iloc[0]),
            "r_star": to_quarters(series["us_fed_funds"]) - us_inflation,
            "s": to_quarters(nominal),
        }
    )


def _prepare_one(vintage: Vintage, design: Design, name: str, sample: str) -> Bundle:
    series, filled = fetch(vintage, ["ipca", design.specs[name].output, "selic", *FOREIGN]), {}
    for source, longest in design.fill.items():
        series[source], filled[source] = fill_short_gaps(series[source], longest)
    prices = 100 * np.log(series["us_cpi"])
    us_inflation = (prices - prices.shift(1, freq="M")).dropna()  # it needs the month before
    series["us_cpi"] = series["us_cpi"].loc[us_inflation.index]
    series = cut(vintage, series, design.paper if sample == "paper" else design.full_from)
    parts = [found := observations(vintage, design, name, sample, series)]
    found["data"] = found["data"].join(_foreign({**series, "us_inflation": us_inflation}))
    for source, periods in filled.items():
        if len(used := periods.intersection(series[source].index)):
            text = f"{source} has no value for {describe(used)}; its logarithm is interpolated."
            parts.append(notice("fill", text, name, sample))
    return merge(parts)


def prepare(vintage: Vintage, design: Design) -> Bundle:
    """The frame ``data``, with the rows of every spec and sample that the vintage supports."""
    return attempt_each(vintage, design, _prepare_one)
