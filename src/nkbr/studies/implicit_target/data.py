"""The monthly data of the implicit-target study."""

import numpy as np
import pandas as pd

from nkbr.config.base import Span
from nkbr.data.vintage import Vintage
from nkbr.prepare.frequency import log_rate
from nkbr.prepare.gaps import describe
from nkbr.prepare.seasonal import adjust
from nkbr.prepare.trends import cycle, percent_gap
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.common.samples import attempt, attempt_each, cut, fetch, span_row
from nkbr.studies.implicit_target.settings import Design

OLD_PRODUCTION = "industrial_production_old_nsa"
FOCUS = "focus_ipca_12m"
ANNUAL = "annual_ipca"  # the spec of the paper's Table 3.1


def _every_month(series: pd.Series) -> pd.Series:
    return series.reindex(pd.period_range(series.index[0], series.index[-1], name="date"))


def twelve_months(ipca: pd.Series) -> pd.Series:
    """100 times the log of the price level over its value a year before."""
    return _every_month(log_rate(ipca)).rolling(12).sum().dropna()


def _growth(level: pd.Series) -> pd.Series:
    return _every_month(100 * np.log(level)).diff(12).dropna()


def _calm_gap(level: pd.Series, crisis: pd.Series) -> pd.Series:
    """The gap from an HP trend that bridges the months of a crisis, so as not to bend to them."""
    logs = 100 * np.log(level)
    calm = logs.mask(crisis).interpolate(limit_direction="both")
    return logs - calm + cycle(calm, "hp")


def _within(months: pd.PeriodIndex, span: Span) -> pd.Series:
    return pd.Series((months >= span.start) & (months <= span.end), months)


def announced(vintage: Vintage, design: Design, months: pd.PeriodIndex) -> pd.DataFrame:
    """The ``announced`` target of each month's year and its ``tolerance``, in % a year."""
    table = pd.DataFrame(design.announced, ["announced", "tolerance"]).T.sort_index()
    table = table.reindex(range(table.index[0], months[-1].year + 1)).ffill()
    if vintage.has("inflation_target"):
        stored = vintage.series("inflation_target")
        table.update(stored.set_axis(stored.index.year).to_frame("announced"))
    return table.reindex(months.year).set_axis(months)


def _prepare_one(
    vintage: Vintage, design: Design, name: str, sample: str, x13: str | None
) -> Bundle:
    spec, notices = design.specs[name], []
    anchored, span = spec.model == "anchored", design.paper[spec.output]
    series = fetch(vintage, ["ipca", "selic", spec.output, *[FOCUS] * anchored])
    sources, borrowed = list(series), pd.PeriodIndex([], freq="M")
    if not spec.monthly:
        growth = _growth(series[spec.output])
        if spec.output == "industrial_production" and vintage.has(OLD_PRODUCTION):
            old = _growth(vintage.series(OLD_PRODUCTION)).loc[: growth.index[0] - 1]
            growth, borrowed = pd.concat([old, growth]), old.index
        series |= {"ipca": twelve_months(series["ipca"]), spec.output: growth}
    first = max(design.full_from, design.anchored_from) if anchored else design.full_from
    series = cut(vintage, series, span if sample == "paper" else first)
    ipca, output = series["ipca"], series[spec.output]
    pandemic = _within(output.index, design.pandemic) & anchored
    if spec.monthly:
        ipca = adjust(12 * log_rate(ipca), True, x13)
    if anchored:
        output = _calm_gap(output, pandemic)
    else:
        output = percent_gap(output, "hp") if spec.monthly else output
        output = output - output.mean()
    if len(used := borrowed.intersection(output.index)):
        sources.append(OLD_PRODUCTION)
        text = f"Output growth for {describe(used)} is from the former survey, {OLD_PRODUCTION}."
        notices.append(notice("stand-in", text, name, sample))
    frame = pd.DataFrame({"inflation": ipca, "selic": log_rate(series["selic"]), "output": output})
    frame["focus"] = log_rate(series[FOCUS]) if anchored else np.nan
    frame["pandemic"] = pandemic
    frame["announced"] = announced(vintage, design, frame.index)["announced"]
    data = frame.rename_axis("date").assign(spec=name, sample=sample)
    return merge(
        [{"data": data, "samples": span_row(name, sample, frame.index, sources)}, *notices]
    )


def _history(vintage: Vintage, design: Design) -> Bundle:
    """Inflation, the announced target and the expected real rate, in % a year."""
    inflation = 100 * np.expm1(twelve_months(vintage.series("ipca")) / 100)
    first, last = min(design.announced), pd.Period(design.paper["ibc_br"].end).year - 1
    frame = _every_month(inflation).to_frame("inflation")
    frame = frame[frame.index.year >= first]
    if frame.empty:
        return notice("not run", f"ipca ends before {first}. {vintage.cure('ipca')}", ANNUAL)
    frame = frame.join(announced(vintage, design, frame.index))
    for name in filter(vintage.has, ["selic", FOCUS]):
        frame[name] = vintage.series(name)
    decembers = frame["inflation"][frame.index.month == 12].dropna()
    years = {f"ipca_{month.year}": value for month, value in decembers.items()}
    parts = [{"history": frame, "estimates": estimates(ANNUAL, "paper", years)}]
    if lacking := [year for year in range(first, last + 1) if f"ipca_{year}" not in years]:
        dates = describe(pd.PeriodIndex(map(str, lacking), freq="Y"))
        text = f"Vintage '{vintage.name}' lacks months of ipca in {dates}. {vintage.cure('ipca')}"
        parts.append(notice("not run", text, ANNUAL, "paper"))
    return merge(parts)


def prepare(vintage: Vintage, design: Design, x13: str | None = None) -> Bundle:
    """The frames ``history`` and ``data``, with every spec and sample that the vintage supports."""
    text = "Left out at this effort. Run `snakemake --cores 8 --config effort=paper`."
    return merge(
        [
            attempt(ANNUAL, "paper", _history, vintage, design),
            attempt_each(vintage, design, _prepare_one, x13),
            *(
                notice("not run", text, name)
                for name, spec in design.specs.items()
                if not spec.samples
            ),
        ]
    )
