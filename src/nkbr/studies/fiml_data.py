"""The quarterly data of the closed- and open-economy studies."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nkbr.config.fiml import Design, Spec
from nkbr.data.vintage import Vintage
from nkbr.prepare.frequency import annualised_quarters, log_price_level, to_quarters
from nkbr.prepare.gaps import describe, fill_short_gaps
from nkbr.prepare.trends import percent_gap
from nkbr.results import Bundle, merge, notice
from nkbr.studies.samples import attempt, cut, fetch, span_row

FOREIGN = ["brl_usd", "us_cpi", "us_fed_funds"]


def domestic(series: Mapping[str, pd.Series], spec: Spec) -> pd.DataFrame:
    """Inflation, the output gap and the Selic rate, in the spec's units."""
    frame = pd.DataFrame(
        {
            "pi": annualised_quarters(series["ipca"]),
            "y": percent_gap(to_quarters(series[spec.output]), spec.trend),
            "r": to_quarters(series["selic"]),
        }
    ).dropna()  # only the quarters that Hamilton's trend uses up
    if spec.units == "thesis":
        frame["pi"], frame["y"] = 100 * np.expm1(frame["pi"] / 400), frame["y"] / 100
    return frame.rename_axis("date")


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


def _prepare_one(vintage: Vintage, design: Design, name: str, sample: str, is_open: bool) -> Bundle:
    spec, filled = design.specs[name], {}
    sources = ["ipca", spec.output, "selic", *(FOREIGN if is_open else [])]
    series = fetch(vintage, sources)
    for source, longest in design.fill.items():
        if source in series:
            series[source], filled[source] = fill_short_gaps(series[source], longest)
    if is_open:  # a month's inflation needs the month before
        prices = 100 * np.log(series["us_cpi"])
        us_inflation = (prices - prices.shift(1, freq="M")).dropna()
        series["us_cpi"] = series["us_cpi"].loc[us_inflation.index]
    series = cut(vintage, series, design.paper if sample == "paper" else design.full_from)
    frame, notices = domestic(series, spec), []
    if is_open:
        frame = frame.join(_foreign({**series, "us_inflation": us_inflation}))
    if (lost := len(series["ipca"]) // 3 - len(frame)) > 0:
        text = f"The {spec.trend} trend uses up {lost} quarters: the sample starts in"
        notices.append(notice("warning", f"{text} {frame.index[0]}.", name, sample))
    for source, periods in filled.items():
        if len(used := periods.intersection(series[source].index)):
            text = f"{source} has no value for {describe(used)}; its logarithm is interpolated."
            notices.append(notice("fill", text, name, sample))
    frame["used"] = ~frame.index.astype(str).isin(spec.exclude)
    data = frame.assign(spec=name, sample=sample)
    return merge(
        [{"data": data, "samples": span_row(name, sample, frame.index, sources)}, *notices]
    )


def prepare(vintage: Vintage, design: Design, is_open: bool) -> Bundle:
    """The frame ``data``, with the rows of every spec and sample that the vintage supports."""
    return merge(
        attempt(name, sample, _prepare_one, vintage, design, name, sample, is_open)
        for name, spec in design.specs.items()
        for sample in spec.samples
    )
