"""The term-structure study's monthly curve, its description, and the quarterly observables."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
import pandas as pd

from nkbr.config.base import Span
from nkbr.data.vintage import Vintage
from nkbr.errors import MissingDataError
from nkbr.prepare.curve import YEAR, from_prices, from_rates, month_ends
from nkbr.prepare.frequency import log_rate, to_quarters
from nkbr.prepare.gaps import describe
from nkbr.prepare.linking import link
from nkbr.prepare.seasonal import adjust
from nkbr.prepare.trends import percent_gap
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.common.samples import SHORTEST, attempt, attempt_each, cut, fetch, span_row
from nkbr.studies.term_structure.settings import Design, Spec

QUARTERS = {"3m": 1, "6m": 2, "1y": 4, "2y": 8, "5y": 20, "10y": 40}
SPREADS = ["1y", "5y"]  # those that reveal the unobserved states
NOISY = ["1y", "2y", "5y"]  # those that the Bayesian fits observe, with errors
NEW, OLD = "industrial_production_nsa", "industrial_production_old_nsa"
LAGS = [1, 2, 3, 5, 8, 10]


def monthly_curve(vintage: Vintage) -> pd.DataFrame:
    """Month-end log yields from ``di1`` or else ``pre_curve``, with the ``overnight`` rate."""
    readers = {"di1": from_prices, "pre_curve": from_rates}
    days = {name: quarters * YEAR // 4 for name, quarters in QUARTERS.items()}
    curves = [
        month_ends(read(vintage.panel(name)), days).assign(panel=name)
        for name, read in readers.items()
        if vintage.has(name)
    ]
    if not curves:
        raise MissingDataError(
            f"Vintage '{vintage.name}' has no yield curve, neither di1 nor pre_curve."
            f" {vintage.cure('pre_curve')}"
        )
    curve = pd.concat(curves)
    curve = curve[~curve.index.duplicated()].sort_index()
    cdi = log_rate(vintage.series("cdi")).reindex(curve["day"]) if vintage.has("cdi") else np.nan
    curve["cdi"] = np.asarray(cdi)
    return curve.assign(overnight=curve["cdi"].fillna(curve["shortest"]))


def _twelve_months(ipca: pd.Series) -> pd.Series:
    whole = ipca.reindex(pd.period_range(ipca.index[0], ipca.index[-1]))
    return 100 * np.expm1(log_rate(whole).rolling(12).sum().dropna() / 100)


def _production(vintage: Vintage, first: pd.Period) -> tuple[pd.Series, list[str]]:
    """Unadjusted industrial production, with the old survey if the new one starts too late."""
    new = vintage.series(NEW)
    if new.index[0] <= first.asfreq("M", "start") or not vintage.has(OLD):
        return new, [NEW]
    return link(vintage.series(OLD), new, 12), [OLD, NEW]


def _observed_run(ends: pd.DataFrame, used: list[str], start: str) -> pd.DataFrame:
    """The longest run of quarters in which the ``used`` maturities need no extrapolation."""
    quoted = ends[~ends[[f"{name}.extrapolated" for name in used]].any(axis=1)].loc[start:]
    if quoted.empty:
        raise MissingDataError(
            f"No curve from {start} on reaches {used[-1]}. Supply longer maturities in di1.csv or"
            " pre_curve.csv with `nkbr data import`."
        )
    run = pd.Series(quoted.index.asi8 - np.arange(len(quoted)), quoted.index)
    return quoted[run == run.mode().iloc[-1]]


def _without(gap: pd.Series, span: Span) -> pd.Series:
    """A gap around a linear trend, with some quarters left out of both."""
    kept = (gap.index < pd.Period(span.start)) | (gap.index > pd.Period(span.end))
    if kept.sum() < SHORTEST["Q"]:
        raise MissingDataError(
            f"Only {kept.sum()} quarters of output lie outside {span.start} to {span.end}. Shorten"
            " design.pandemic in config/studies/term_structure.yaml, or supply more data."
        )
    time = np.arange(len(gap))
    return (gap - np.polyval(np.polyfit(time[kept], gap[kept], 1), time)).where(kept)


def _label(name: str, spec: Spec) -> dict[str, str]:
    """How the chapter speaks of a spec."""
    output = "GDP" if spec.output == "gdp" else "industrial production"
    label = f"{spec.method.upper()} with {output}" + " and the 10-year spread" * spec.ten_year
    if spec.method == "bayes":
        label = "persistent shocks" if spec.persistent else "the paper's shocks"
        label += f" and {output}" * (spec.output != "gdp")
    return {"spec": name, "method": spec.method, "label": label, "model": spec.model}


def _quarterly(
    vintage: Vintage,
    design: Design,
    name: str,
    sample: str,
    curve: pd.DataFrame,
    seasonal: Callable[[str, pd.Series], pd.Series],
) -> Bundle:
    spec, notices = design.specs[name], []
    bayesian = spec.method == "bayes"
    used = NOISY if bayesian else SPREADS + ["10y"] * spec.ten_year
    ends = curve[curve.index.month % 3 == 0]
    ends = ends.set_axis(ends.index.asfreq("Q"))
    if sample == "full":
        ends = _observed_run(ends, used, design.full_from)
        text = f"The sample is the longest run of quarters whose quotes reach {used[-1]}:"
        notices.append(notice("warning", f"{text} {describe(ends.index)}.", name, sample))
    series = fetch(vintage, ["ipca", "selic", "gdp" if spec.output == "gdp" else NEW])
    output, sources = "gdp", ["gdp"]
    if spec.output != "gdp":
        first = pd.Period(design.paper.start) if sample == "paper" else ends.index[0]
        output, (series[NEW], sources) = NEW, _production(vintage, first)
    series |= {"ipca": _twelve_months(series["ipca"]), ends["panel"].iloc[0]: ends["overnight"]}
    series = cut(vintage, series, design.paper if sample == "paper" else design.full_from)
    if output == NEW:
        series[NEW] = seasonal(sources[0], series[NEW])
    frame = pd.DataFrame(
        {
            "pi": to_quarters(series["ipca"], "last"),
            "y": percent_gap(to_quarters(series[output]), "linear"),
            "i": to_quarters(series["selic"]),
        }
    ).rename_axis("date")
    if bayesian and design.pandemic:
        frame["y"] = _without(frame["y"], design.pandemic)
    ends = ends.loc[frame.index]
    frame["overnight"] = ends["overnight"]
    for maturity in QUARTERS:
        beyond, spread = ends[f"{maturity}.extrapolated"], ends[maturity] - ends["overnight"]
        frame[maturity] = spread.mask(beyond) if bayesian or sample == "full" else spread
        frame[f"{maturity}.extrapolated"] = beyond
        if maturity in used and beyond.any():
            flat = "extrapolated, by holding the last quoted rate flat,"
            how = "left out, for want of a quote," if bayesian else flat
            text = (
                f"The {maturity} yield is {how} in"
                f" {beyond.sum()} of {len(frame)} quarters: {describe(frame.index[beyond])}."
            )
            notices.append(notice("warning" if bayesian else "fill", text, name, sample))
    frame["extrapolated"] = frame[[f"{maturity}.extrapolated" for maturity in used]].any(axis=1)
    frame["extrapolated"] &= not bayesian
    targets = vintage.series("inflation_target") if vintage.has("inflation_target") else None
    years = frame.index.asfreq("Y")
    frame["announced"] = np.nan if targets is None else targets.reindex(years).to_numpy()
    if (lacking := ends["cdi"].isna()).any():
        text = f"The shortest quote replaces the overnight CDI for {describe(ends.index[lacking])}."
        notices.append(notice("stand-in", text, name, sample))
    sources = ["ipca", *sources, "selic", *ends["panel"].unique(), *["cdi"] * (not lacking.all())]
    found = {"data": frame.assign(spec=name, sample=sample)}
    return merge([found, {"samples": span_row(name, sample, frame.index, sources)}, *notices])


def statistics(frame: pd.DataFrame) -> dict[str, float]:
    """Each column's moments, autocorrelations and correlations, over the months that it has."""
    found: dict[str, float] = {}
    for name, values in frame.items():
        centred = values - values.mean()
        unit = centred / np.sqrt((centred**2).mean())
        own = {how: values.agg(how) for how in ("mean", "median", "min", "max")}
        own |= {"sd": values.std(), "cv": values.std() / values.mean()}
        own |= {"skewness": (unit**3).mean(), "kurtosis": (unit**4).mean() - 3}
        own |= {f"autocorrelation_{k}": (unit * unit.shift(k)).sum() / unit.count() for k in LAGS}
        found |= {f"{name}.{key}": value for key, value in own.items()}
    pairs = combinations(frame, 2)
    return found | {f"{a}.correlation_{b}": frame[a].corr(frame[b]) for a, b in pairs}


def _production_growth(vintage: Vintage) -> pd.Series:
    """Production as a percentage of its level a year before, by the old survey while it lasts."""
    surveys = [vintage.series(name) for name in (OLD, NEW) if vintage.has(name)]
    surveys = surveys or [vintage.series(NEW)]
    ratios = pd.concat([(100 * one / one.shift(12, freq="M")).dropna() for one in surveys])
    return ratios[~ratios.index.duplicated()].sort_index()


def _described(vintage: Vintage, curve: pd.DataFrame, span: Span, sample: str) -> Bundle:
    """The paper's tables 1 and 2, from the last month of the sample's first quarter."""
    months = pd.period_range(*(pd.Period(q).asfreq("M", "end") for q in (span.start, span.end)))
    series = fetch(vintage, ["ipca", "selic"])
    series |= {"ipca": _twelve_months(series["ipca"]), curve["panel"].iloc[0]: curve["overnight"]}
    series = cut(vintage, series, Span(start=str(months[0]), end=str(months[-1])))
    columns = {"ipca_12m": series["ipca"], "production": _production_growth(vintage)}
    frame = pd.DataFrame(columns | {"selic": series["selic"]}).reindex(months)
    flags, earlier, curve = {}, curve.reindex(months - 1).set_axis(months), curve.loc[months]
    for name in QUARTERS:
        beyond = curve[f"{name}.extrapolated"]
        frame[f"yield_{name}"] = curve[name].mask(beyond) if sample == "full" else curve[name]
        if sample == "paper" and beyond.any():
            flags[f"yield_{name}"] = f"{name} extrapolated in {beyond.mean():.0%} of months"
    for name, count in frame.count().items():
        if count < len(months):
            flags[name] = f"{name} has {count} of {len(months)} months"
    rows = []
    for quantity, value in statistics(frame).items():
        about = quantity.replace(".correlation_", ".").split(".")
        flag = "; ".join(flags[name] for name in about if name in flags)
        rows.append({"quantity": quantity, "value": value, "flag": flag})
    if sample == "paper":  # which does not say when in the month it reads the curve
        for name in QUARTERS:
            quantity = f"selic.correlation_yield_{name}.month_before"
            rows.append({"quantity": quantity, "value": frame["selic"].corr(earlier[name])})
    sources = ["ipca", "selic", *filter(vintage.has, (OLD, NEW)), *curve["panel"].unique()]
    spans = span_row("data", sample, months, sources)
    return {"estimates": estimates("data", sample, rows), "samples": spans}


def prepare(vintage: Vintage, design: Design, binary: str | None) -> Bundle:
    """The frame ``data`` for every spec and sample that the vintage supports, and tables 1-2."""
    try:
        curve = monthly_curve(vintage)
    except MissingDataError as error:
        return notice("not run", str(error))
    adjusted: dict[tuple[str, pd.Period, pd.Period], pd.Series] = {}

    def seasonal(source: str, level: pd.Series) -> pd.Series:
        if (key := (source, level.index[0], level.index[-1])) not in adjusted:
            adjusted[key] = adjust(level, additive=False, binary=binary)
        return adjusted[key]

    found = attempt_each(vintage, design, _quarterly, curve, seasonal)
    spans = {"paper": design.paper}
    for row in found.get("samples", pd.DataFrame()).itertuples():
        spans.setdefault(row.sample, Span(start=row.first, end=row.last))
    tables = (attempt("data", k, _described, vintage, curve, span, k) for k, span in spans.items())
    specs = pd.DataFrame(_label(*item) for item in design.specs.items())
    return merge([found, *tables, {"specs": specs}])
