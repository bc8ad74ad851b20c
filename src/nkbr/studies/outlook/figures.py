"""The outlook's figures."""

from typing import Any

import matplotlib.dates
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nkbr.report import style
from nkbr.results import select
from nkbr.studies.outlook.names import BASELINE, RULE
from nkbr.studies.outlook.reading import BAND, MEASUREMENTS, TITLES, Outlook, fixed, label

RECENT = 14  # quarters of history beside a forecast
DECOMPOSED = 24  # quarters
OTHERS = [style.RED, style.PURPLE, style.GREEN, style.ORANGE, style.GREY]


def _dates(index: pd.Index) -> pd.DatetimeIndex:
    """The middle of each quarter."""
    return style.dates(index) + pd.Timedelta(days=45)


def _finish(axes: Axes, title: str, years: int) -> None:
    axes.set_title(title, fontweight="bold")
    axes.xaxis.set_major_locator(matplotlib.dates.YearLocator(years))
    axes.xaxis.set_major_formatter(matplotlib.dates.DateFormatter("%Y"))
    axes.grid(axis="y", color="#e8e8e8", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
    axes.margins(x=0.01)
    axes.locator_params(axis="y", nbins=6, steps=[1, 2, 5, 10])


def _bands(axes: Axes, rows: pd.DataFrame, name: str = "Baseline") -> None:
    dates = _dates(rows.index)
    for end, alpha, words in (("", 0.25, BAND), ("_half", 0.5, "50% band")):
        ends = rows[f"lower{end}"], rows[f"upper{end}"]
        axes.fill_between(dates, *ends, color=style.SKY, alpha=alpha, linewidth=0, label=words)
    axes.plot(dates, rows["value"], color=style.BLUE, linewidth=1.8, label=name, zorder=3)


def _mark(axes: Axes, values: pd.Series, quarter: pd.Period) -> None:
    """A dot with its value."""
    place = _dates(pd.PeriodIndex([quarter]))[0], values[quarter]
    axes.annotate("●", place, ha="center", va="center", size=6, color=style.BLUE, zorder=4)
    look: dict[str, Any] = {"color": style.BLUE, "fontweight": "bold", "ha": "center", "zorder": 5}
    axes.annotate(fixed(values[quarter]), place, (0, 6), textcoords="offset points", **look)


def _target(axes: Axes, data: pd.DataFrame) -> None:
    dates, centre, width = _dates(data.index), data["centre"], data["tolerance"]
    look: dict[str, Any] = {"color": style.GREEN, "lw": 1, "drawstyle": "steps-mid", "zorder": 2}
    axes.plot(dates, centre, label="Target", **look)
    for sign in (-1, 1):
        axes.plot(dates, centre + sign * width, ls=(0, (3, 2)), label="Tolerance band", **look)


def _fan(axes: Axes, outlook: Outlook, variable: str, name: str = "Baseline") -> None:
    rows, last = outlook.course(variable).loc[outlook.last - RECENT :], outlook.last
    if variable == "ipca_4q":
        _target(axes, outlook.data.loc[rows.index])
    if variable == "gap":
        _bands(axes, rows, name)
    else:
        _bands(axes, rows.loc[last:], name)
        past = rows.loc[:last, "value"]
        axes.plot(_dates(past.index), past, color=style.BLACK, label="Data", zorder=3)
    if variable in ("gap", "gdp_4q"):
        style.zero_line(axes)
    _finish(axes, TITLES[variable], 1)


def _state(axes: Axes, outlook: Outlook, variable: str, others: bool = True) -> None:
    _bands(axes, outlook.course(variable).loc[: outlook.last])
    means = outlook.measured(variable).loc[: outlook.last].drop(columns=BASELINE)
    for (spec, line), colour in zip(means.items() if others else (), OTHERS, strict=False):
        words = f"From {MEASUREMENTS[str(spec)]}"
        axes.plot(_dates(line.index), line, color=colour, linewidth=0.9, label=words)
    if variable == "gap":
        style.zero_line(axes)
    _finish(axes, TITLES[variable], 5)


def _observed(axes: Axes, values: pd.Series, name: str, dashes: str = "-") -> None:
    axes.plot(_dates(values.index), values, dashes, color=style.BLACK, linewidth=1, label=name)


def summary(outlook: Outlook) -> Figure:
    """Inflation, Selic, the gap and the neutral rate, for the front page."""
    figure, (prices, selic, gap, neutral) = style.panels(4, 2, 2.1)
    for axes, variable in ((prices, "ipca_4q"), (selic, "selic")):
        _fan(axes, outlook, variable)
        for quarter in (outlook.today + 4, outlook.today + 8):
            _mark(axes, outlook.course(variable)["value"], quarter)
    _state(gap, outlook, "gap")
    _state(neutral, outlook, "neutral_rate", others=False)
    real = outlook.course("real_rate").loc[: outlook.last, "value"]
    _observed(neutral, real, "Real one-year rate", "--")
    gap.set_ylim(bottom=outlook.course("gap").loc[: outlook.last, "lower"].quantile(0.04) - 0.5)
    for axes, variable in ((gap, "gap"), (neutral, "neutral_rate")):
        value = outlook.course(variable).at[outlook.last, "value"]
        place = _dates(pd.PeriodIndex([outlook.last]))[0], value
        look: dict[str, Any] = {"color": style.BLUE, "fontweight": "bold", "va": "center"}
        axes.annotate(fixed(value), place, (4, 0), textcoords="offset points", **look)
    style.legend(figure, 5)
    return figure


def forecasts(outlook: Outlook, variables: list[str]) -> Figure:
    """The fans under the rule, and each other scenario's central path."""
    figure, panels = style.panels(len(variables), 2, 2.3)
    for axes, variable in zip(panels, variables, strict=True):
        _fan(axes, outlook, variable, label(RULE))
        for k, name in enumerate(one for one in outlook.scenarios if one != RULE):
            line = outlook.course(variable, name).loc[outlook.today :, "value"]
            dashes, colour = ["--", "-.", ":"][k // len(OTHERS) % 3], OTHERS[k % len(OTHERS)]
            axes.plot(_dates(line.index), line, dashes, color=colour, label=label(name), zorder=4)
    style.legend(figure)
    return figure


def states(outlook: Outlook, variables: list[str]) -> Figure:
    """Each unobserved state under the three measurements."""
    figure, panels = style.panels(len(variables), 2, 2.3)
    for axes, variable in zip(panels, variables, strict=True):
        _state(axes, outlook, variable)
        if variable == "anchor":
            _observed(axes, outlook.in_percent("pe").loc[: outlook.last], "Focus, 12 months")
            target = outlook.in_percent("target").loc[: outlook.last]
            axes.plot(_dates(target.index), target, color=style.GREEN, lw=1, label="Target")
    style.legend(figure)
    return figure


def decomposition(outlook: Outlook) -> Figure:
    """Recent inflation less the target, by group of shocks."""
    parts = outlook.results["decomposition"].iloc[-DECOMPOSED:]
    figure, (axes,) = style.panels(height=3.2)
    style.stacked(axes, _dates(parts.index), parts, 75)
    _observed(axes, parts.sum(axis=1), "IPCA less the target")
    _finish(axes, "IPCA over four quarters less the target, points", 1)
    style.legend(figure)
    return figure


def record(outlook: Outlook) -> Figure:
    """Past forecasts of inflation, dated by the quarter that they were for."""
    rows = select(outlook.results["record"], forecast="ipca_4q")
    dates = _dates(pd.PeriodIndex(rows["origin"]) + 4)
    figure, (axes,) = style.panels(height=2.8)
    style.band(axes, dates, rows["lower"], rows["upper"], BAND)
    axes.plot(dates, rows["model"], color=style.BLUE, label="Model")
    axes.plot(dates, rows["focus"], color=style.RED, label="Focus")
    axes.plot(dates, rows["actual"], color=style.BLACK, label="Outcome")
    _finish(axes, "IPCA over four quarters, and its forecasts of a year before, %", 2)
    style.legend(figure)
    return figure
