"""The outlook's quarterly data, up to the running quarter, with room for the forecast."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nkbr.data.vintage import Vintage
from nkbr.prepare.frequency import annualised_quarters, log_rate
from nkbr.prepare.gaps import absent, describe
from nkbr.prepare.running import with_running_quarter
from nkbr.prepare.seasonal import adjust
from nkbr.prepare.trends import cycle
from nkbr.report.text import listing
from nkbr.results import Bundle, merge, notice
from nkbr.studies.common.samples import attempt, cut, fetch, longest, span_row
from nkbr.studies.outlook import targets
from nkbr.studies.outlook.names import SAMPLE, UNOBSERVED
from nkbr.studies.outlook.settings import Design

PRICES = {"pf": "ipca_free", "pa": "ipca_administered"}
NEEDED = ["ipca", *PRICES.values(), "selic", "focus_ipca_12m", "brl_usd", "ic_br", "gdp"]
FREE_SHARE = 0.75  # of IPCA, as in the model file
FOREIGN_INFLATION = 2.0  # % a year; the real's long-run depreciation is the target less this
PRESAMPLE = 3  # quarters before the sample that X-13 and the trend also see

Series = Mapping[str, pd.Series]


def _prices(
    monthly: pd.Series, quarters: pd.PeriodIndex, x13: str | None
) -> tuple[pd.Series, pd.Series, float]:
    """Adjusted inflation, its seasonal part in ``quarters``, and the last quarter's error."""
    whole = annualised_quarters(monthly)
    season = whole - adjust(whole, True, x13)
    latest = season.iloc[-4:] - season.iloc[-4:].mean()
    repeated = pd.Series(quarters.quarter.map(latest.set_axis(latest.index.quarter)), quarters)
    season = season.reindex(quarters).fillna(repeated)
    raw, error = with_running_quarter(12 * log_rate(monthly), "rate")
    return (raw - season).dropna(), season, error


def _monthly(series: Series) -> dict[str, tuple[pd.Series, float]]:
    """The observed variables other than prices and GDP, each with its last quarter's error."""
    levels = {
        "i": log_rate(series["selic"]),
        "pe": log_rate(series["focus_ipca_12m"]),
        "de": 400 * np.log(series["brl_usd"]),
        "pc": 400 * np.log(series["ic_br"] / series["brl_usd"]).dropna(),
    }
    if len(series.get("unemployment", [])) >= 12:
        levels["u"] = series["unemployment"]
    return {name: with_running_quarter(level, "level") for name, level in levels.items()}


def observations(series: Series, design: Design, x13: str | None = None) -> pd.DataFrame:
    """The model's observed variables by quarter, as 100 times logs at annual rates.

    ``stage`` is "sample" while every series is whole, "running" while any has a month, and then
    "future". ``NAME.error`` is the standard error of a value that rests on part of a quarter.
    The other columns turn the model's variables into published ones.
    """
    start = pd.Period(design.start)
    series = {k: one[one.index.asfreq("Q") >= start - PRESAMPLE] for k, one in series.items()}
    first, last = longest({name: series[name] for name in NEEDED}, design.start)
    today = max(one.index[-1].asfreq("Q") for one in series.values() if len(one))
    quarters = pd.period_range(first - PRESAMPLE - 1, today + design.horizon, name="quarter")
    frame, found, seasons = pd.DataFrame(index=quarters), _monthly(series), {}
    for name, source in PRICES.items():
        adjusted, seasons[name], error = _prices(series[source], quarters, x13)
        found[name] = adjusted, error
    frame["u"] = np.nan
    for name, (values, error) in found.items():
        frame[name], frame[f"{name}.error"] = values, error * (quarters == values.index[-1])
    output = 100 * np.log(series["gdp"])
    frame["output"], frame["cycle"] = output, cycle(output, "hp")
    frame["ipca"] = annualised_quarters(series["ipca"])
    frame = frame.assign(
        brl_usd=np.exp(frame["de"] / 400),
        pc=frame["pc"].diff() - FOREIGN_INFLATION,
        de=frame["de"].diff(),
        dy=frame["output"].diff(),
        trend_growth=4 * (frame["output"] - frame["cycle"]).diff(),
        ipca_4q=frame["ipca"].rolling(4).mean(),
        gdp_4q=frame["output"].diff(4),
        season=FREE_SHARE * seasons["pf"] + (1 - FREE_SHARE) * seasons["pa"],
        stage=np.select([quarters <= last, quarters <= today], ["sample", "running"], "future"),
    ).loc[first:]
    frame = frame.join(targets.by_quarter(design.targets, frame.index, today))
    frame["target"] = log_rate(frame.pop("ahead"))
    frame["drift"] = frame["target"] - FOREIGN_INFLATION
    return frame.assign(de=frame["de"] - frame["drift"]).drop(columns="output")


def sources(vintage: Vintage, design: Design) -> tuple[dict[str, pd.Series], Design]:
    """The vintage's series, and the design with any target that the vintage corrects."""
    series = fetch(vintage, NEEDED + ["unemployment"] * vintage.has("unemployment"))
    cut(vintage, {name: series[name] for name in NEEDED}, design.start)
    more = targets.amendments(design.targets, vintage)
    return series, design.model_copy(update={"targets": design.targets + more})


def _remarks(vintage: Vintage, series: Series, data: pd.DataFrame, design: Design) -> list[str]:
    texts, today = [], data.index[data["stage"] != "future"][-1]
    if "unemployment" not in series:
        texts.append(f"The gap is measured without unemployment. {vintage.cure('unemployment')}")
    elif len(holes := absent(jobs := series["unemployment"], jobs.index[0], jobs.index[-1])):
        texts.append(f"Unemployment is missing for {describe(holes)}; those quarters go without.")
    if data.index[0] > pd.Period(design.start):
        texts.append(f"The series have no quarter in common before {data.index[0]}.")
    ends = {name: one.index[-1] for name, one in series.items()}
    if stale := [f"{k} ends in {end}" for k, end in ends.items() if end.asfreq("Q") < today - 2]:
        texts.append(f"Other series reach {today}, but {listing(stale)}. The model fills the rest.")
    texts += [
        f"The vintage's target for {one.since} is {one.target:g}%, and is used from that year on."
        " Add it to design.targets, with its tolerance and the month of its announcement."
        for one in targets.amendments(design.targets, vintage)
    ]
    return texts


def _prepare(vintage: Vintage, design: Design, x13: str | None) -> Bundle:
    series, amended = sources(vintage, design)
    data = observations(series, amended, x13)
    latest = [[name, str(one.index[-1]), one.iloc[-1]] for name, one in series.items()]
    span = data.index[data["stage"] == "sample"]
    return merge(
        [
            {"data": data, "latest": pd.DataFrame(latest, columns=["series", "period", "value"])},
            {"design": pd.DataFrame({"json": [design.model_dump_json()]})},
            *({"samples": span_row(spec, SAMPLE, span, series)} for spec in UNOBSERVED),
            *(notice("warning", text) for text in _remarks(vintage, series, data, design)),
        ]
    )


def prepare(vintage: Vintage, design: Design, x13: str | None = None) -> Bundle:
    """The frame ``data`` of `observations`, each series' ``latest`` value, and the ``design``."""
    return attempt("", "", _prepare, vintage, design, x13)


def design_of(prepared: Bundle) -> Design:
    """The settings that the data was prepared with."""
    return Design.model_validate_json(prepared["design"]["json"].iloc[0])
