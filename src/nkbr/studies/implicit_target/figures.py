"""The figures of the implicit-target chapter."""

import textwrap
from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nkbr.report import posteriors, style

US_RECESSION = ("2007-12-01", "2009-06-30")  # as the NBER dates it
GOVERNORS = {
    "Meirelles": "2003-01",
    "Tombini": "2011-01",
    "Goldfajn": "2016-06",
    "Campos Neto": "2019-03",
    "Galípolo": "2025-01",
}
UNIT = "% a year"


def _events(axes: Axes, dates: pd.DatetimeIndex) -> None:
    """The US recession, and the first month of each governor of the central bank."""
    first, last = pd.to_datetime(US_RECESSION)
    if dates[0] < last and first < dates[-1]:
        axes.axvspan(first, last, color=style.GREY, alpha=0.15, linewidth=0, label="US recession")
    for name, month in GOVERNORS.items():
        if dates[0] < (day := pd.Timestamp(month)) < dates[-1]:
            axes.axvline(day, color=style.GREY, linewidth=0.7, linestyle=":")
            axes.text(day, 1, f" {name}", size=7, va="top", transform=axes.get_xaxis_transform())
    axes.set(xlim=(dates[0], dates[-1]), ylabel=UNIT, ymargin=0.12)


def _announced(axes: Axes, frame: pd.DataFrame) -> None:
    line = style.dates(frame.index), frame["announced"]
    axes.step(*line, where="post", color=style.BLACK, linewidth=1, label="Announced target")


def history(frame: pd.DataFrame) -> Figure:
    """Inflation against its target, their difference, and the expected real rate."""
    real = {"selic", "focus_ipca_12m"} <= set(frame)
    figure, panels = style.panels(2 + real, 1, 1.8, sharex=True)
    dates, target, room = style.dates(frame.index), frame["announced"], frame["tolerance"]
    for axes, base in zip(panels, [0, target], strict=False):
        style.band(axes, dates, target - base - room, target - base + room, "Tolerance band")
        axes.plot(dates, frame["inflation"] - base, color=style.RED, label="IPCA over 12 months")
    _announced(panels[0], frame)
    style.zero_line(panels[1])
    panels[0].set(title="Inflation and its target", ylabel=UNIT)
    panels[1].set(title="Inflation less the target", ylabel="points")
    if real:
        selic, expected = frame["selic"], frame["focus_ipca_12m"]
        rate = 100 * ((100 + selic) / (100 + expected) - 1)
        panels[2].plot(dates, rate, color=style.BLUE, label="Expected real rate")
        panels[2].plot(dates, selic, "--", color=style.GREY, label="Selic")
        panels[2].plot(dates, expected, ":", color=style.GREEN, label="Expected IPCA (Focus)")
        panels[2].set(title="The expected real interest rate", ylabel=UNIT)
    style.legend(figure, 3)
    return figure


def _beside(axes: Axes, history: pd.DataFrame, months: pd.Index, inflation: bool = True) -> None:
    """Past and expected inflation, in thin lines."""
    known, dates = history.reindex(months), style.dates(months)
    if inflation:
        axes.plot(dates, known["inflation"], color=style.RED, lw=0.7, label="IPCA over 12 months")
    if "focus_ipca_12m" in known:
        expected = known["focus_ipca_12m"]
        axes.plot(dates, expected, color=style.GREEN, lw=0.8, label="Focus forecast for 12 months")


def anchored(target: pd.DataFrame, neutral: pd.DataFrame, history: pd.DataFrame) -> Figure:
    """The target beside Focus, and the neutral rate beside the expected real rate."""
    figure, (above, below) = style.panels(2, 1, 2.3, sharex=True, height_ratios=[3, 2])
    dates, known = style.dates(target.index), history.reindex(target.index)
    for axes, path, title in [
        (above, target, "The target"),
        (below, neutral, "The neutral real rate"),
    ]:
        style.band(axes, dates, path["lower"], path["upper"], "95% credible band")
        axes.plot(dates, path["mean"], color=style.BLUE, linewidth=1.8, label="Estimate")
        axes.set(title=title, ylabel=UNIT)
    _beside(above, history, target.index, inflation=False)
    _announced(above, target)
    _events(above, dates)
    rate = 100 * ((100 + known["selic"]) / (100 + known["focus_ipca_12m"]) - 1)
    below.plot(dates, rate, color=style.ORANGE, linewidth=0.8, label="Selic deflated by Focus")
    style.legend(figure, 3)
    return figure


def targets(paths: Mapping[str, pd.DataFrame], history: pd.DataFrame) -> Figure:
    """A panel for each titled path, with its band."""
    figure, panels = style.panels(len(paths), 1, 3.0 if len(paths) == 1 else 2.1)
    for axes, (title, path) in zip(panels, paths.items(), strict=True):
        dates = style.dates(path.index)
        style.band(axes, dates, path["lower"], path["upper"], "95% credible band")
        axes.plot(dates, path["mean"], color=style.BLUE, label="Implicit target")
        _beside(axes, history, path.index)
        _announced(axes, path)
        _events(axes, dates)
        axes.set_title(title)
    style.legend(figure, 3)
    return figure


def overlay(paths: Mapping[str, pd.DataFrame], history: pd.DataFrame, columns: int = 3) -> Figure:
    """The means of several labelled paths, in one panel."""
    figure, (axes,) = style.panels(height=3.2)
    longest = max(paths.values(), key=len)
    colours = [style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.SKY]
    for i, (label, path) in enumerate(paths.items()):
        dashes, colour = ["-", "--", "-.", ":"][i % 4], colours[i % len(colours)]
        axes.plot(style.dates(path.index), path["mean"], dashes, color=colour, label=label)
    dates, actual = style.dates(longest.index), history["inflation"].reindex(longest.index)
    axes.plot(dates, actual, color=style.RED, linewidth=0.7, label="IPCA over 12 months")
    _announced(axes, longest)
    _events(axes, dates)
    style.legend(figure, columns)
    return figure


def _retitled(figure: Figure, words: Mapping[str, str], width: int) -> Figure:
    for axes in figure.axes:
        title = textwrap.fill(words[axes.get_title(loc="left")].split(",")[0], width)
        axes.set_title(title, size=8)
    return figure


def densities(draws: pd.DataFrame, priors: pd.DataFrame, words: Mapping[str, str]) -> Figure:
    """Each parameter's prior and posterior, under its meaning."""
    return _retitled(posteriors.densities(draws, priors), words, 23)


def traces(draws: pd.DataFrame, words: Mapping[str, str]) -> Figure:
    """The draws of each parameter in ``words``, under its meaning."""
    return _retitled(posteriors.traces(draws, list(words)), words, 40)
