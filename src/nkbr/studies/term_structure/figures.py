"""Figures of the term-structure chapter."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nkbr.report import style

MATURITIES = {
    "3m": "3 months",
    "6m": "6 months",
    "1y": "1 year",
    "2y": "2 years",
    "5y": "5 years",
    "10y": "10 years",
}
YIELDS = {"i": "Short rate", **{name: MATURITIES[name] for name in ("1y", "5y", "10y")}}
FACTORS = {"level": "Level", "slope": "Slope", "curvature": "Curvature"}
MACRO = {"pi": "Inflation", "y": "Output", "i": "Short rate"}


def _shade(axes: Axes, marked: pd.Series) -> None:
    """Grey out the quarters that rest on an extrapolated yield."""
    marked = marked.astype(bool)
    for _, run in marked[marked].groupby((~marked).cumsum()):
        ends = run.index[0].start_time, run.index[-1].end_time
        axes.axvspan(*ends, color=style.GREY, alpha=0.2, linewidth=0, label="Extrapolated yield")


def _middles(index: pd.PeriodIndex) -> pd.DatetimeIndex:
    return style.dates(index) + pd.Timedelta(days=45)


def states(data: pd.DataFrame, paths: pd.DataFrame) -> Figure:
    """Output with natural output, and inflation with the implied and the announced target.

    A state that would flatten the data beside it gets a scale of its own.
    """
    figure, panels = style.panels(2, 1, 2.0, sharex=True)
    dates = _middles(data.index)
    pairs = [
        ("y", "yn", "Output and natural output", "% from trend"),
        ("pi", "target", "12-month inflation and the target", "% a year"),
    ]
    for axes, (seen, hidden, title, unit) in zip(panels, pairs, strict=True):
        axes.plot(dates, data[seen], label="Data")
        axes.set(title=title, ylabel=unit)
        _shade(axes, data["extrapolated"])
        if np.ptp(paths[hidden].to_numpy()) > 4 * np.ptp(data[seen].to_numpy()):
            axes = axes.twinx()
            axes.spines["right"].set_visible(True)
            axes.set_ylabel(f"Implied, {unit}", color=style.RED)
            axes.tick_params(axis="y", colors=style.RED)
        axes.plot(dates, paths[hidden], "--", color=style.RED, label="Implied by the model")
    if data["announced"].notna().any():
        panels[1].step(
            dates, data["announced"], where="mid", c=style.BLACK, lw=1, label="Announced target"
        )
    style.legend(figure)
    return figure


def yields(data: pd.DataFrame, paths: pd.DataFrame, errors: Mapping[str, float]) -> Figure:
    """The actual and the model's yield at each maturity."""
    figure, panels = style.panels(len(MATURITIES), 2, 1.6, sharex=True, sharey=True)
    dates = _middles(data.index)
    for axes, (name, label) in zip(panels, MATURITIES.items(), strict=True):
        axes.plot(dates, data["overnight"] + data[name], label="Data")
        axes.plot(dates, paths[name], "--", color=style.RED, linewidth=1, label="Model")
        _shade(axes, data[f"{name}.extrapolated"] & data[name].notna())
        exact = errors[name] < 1e-6
        axes.set_title(f"{label}: " + ("exact by design" if exact else f"error {errors[name]:.2f}"))
    for axes in panels[::2]:
        axes.set_ylabel("% a year")
    style.legend(figure)
    return figure


def responses(frame: pd.DataFrame, lines: Mapping[str, str], shocks: Mapping[str, str]) -> Figure:
    """One panel per shock, with a line for each variable."""
    figure, panels = style.panels(len(shocks), len(shocks), 2.0)
    paths = frame.pivot(index="period", columns=["shock", "variable"], values="response")
    for axes, (shock, title) in zip(panels, shocks.items(), strict=True):
        for (name, label), dashes in zip(lines.items(), ["-", "--", ":", "-."], strict=False):
            axes.plot(paths[shock, name], dashes, label=label)
        style.zero_line(axes)
        axes.set(title=title, xlabel="Quarters", xticks=[0, 20, 40])
    panels[0].set_ylabel("Percentage points")
    style.legend(figure)
    return figure


def shares(frame: pd.DataFrame, shocks: Mapping[str, str]) -> Figure:
    """Each shock's share of the forecast error variance, by horizon."""
    variables = MACRO | FACTORS
    figure, panels = style.panels(len(variables), 3, 1.7, sharex=True, sharey=True)
    paths = 100 * frame.pivot(index="period", columns=["variable", "shock"], values="share")
    for axes, (name, title) in zip(panels, variables.items(), strict=True):
        axes.stackplot(paths.index + 1, paths[name][list(shocks)].T, labels=shocks.values())
        axes.set(title=title, xlim=(1, len(paths)), ylim=(0, 100), yticks=[0, 50, 100])
    for axes in panels[::3]:
        axes.set_ylabel("% of variance")
    for axes in panels[-3:]:
        axes.set_xlabel("Quarters ahead")
    style.legend(figure, len(shocks))
    return figure
