"""Figures of the term-structure chapter."""

from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nkbr.report import style
from nkbr.studies.term_structure.words import FACTORS, MACRO, MATURITIES, SHOCKS

YIELDS = {"i": "Short rate", **{name: MATURITIES[name] for name in ("1y", "5y", "10y")}}


def _shade(axes: Axes, marked: pd.Series) -> None:
    """Grey out the quarters that rest on an extrapolated yield."""
    marked = marked.astype(bool)
    for _, run in marked[marked].groupby((~marked).cumsum()):
        ends = run.index[0].start_time, run.index[-1].end_time
        axes.axvspan(*ends, color=style.GREY, alpha=0.2, linewidth=0, label="Extrapolated yield")


def _middles(index: pd.PeriodIndex) -> pd.DatetimeIndex:
    return style.dates(index) + pd.Timedelta(days=45)


def _shocks(frame: pd.DataFrame) -> dict[str, str]:
    return {name: SHOCKS.get(name, name) for name in frame["shock"].unique()}


def _announced(axes: Axes, data: pd.DataFrame) -> None:
    if data["announced"].notna().any():
        dates, label = _middles(data.index), "Announced target"
        axes.step(dates, data["announced"], where="mid", c=style.BLACK, lw=1, label=label)


def posterior_states(data: pd.DataFrame, paths: Mapping[str, pd.DataFrame]) -> Figure:
    """The target, natural output and the 5-year premium, with a column for each model."""
    rows = [
        ("target", "pi", "Inflation and target, %"),
        ("yn", "y", "Output and natural, %"),
        ("premium", "", "5-year premium, points"),
    ]
    figure, panels = style.panels(3 * len(paths), len(paths), 1.8, sharex=True, sharey="row")
    dates, cells = _middles(data.index), product(rows, paths.items())
    for i, (axes, ((hidden, seen, unit), (title, own))) in enumerate(
        zip(panels, cells, strict=True)
    ):
        style.band(axes, dates, own[f"{hidden}.lower"], own[f"{hidden}.upper"], "95% band")
        axes.plot(dates, own[hidden], color=style.BLUE, label="Implied by the model")
        if seen:
            axes.plot(dates, data[seen], "--", color=style.RED, linewidth=1, label="Data")
        if hidden == "target":
            _announced(axes, data)
        axes.set(title=title * (i < len(paths)), ylabel=unit * (i % len(paths) == 0))
    style.legend(figure)
    return figure


def factor_shares(frames: Mapping[str, pd.DataFrame]) -> Figure:
    """As `shares`, for the curve's factors alone, with a row for each model."""
    figure, panels = style.panels(3 * len(frames), 3, 1.7, sharex=True, sharey=True)
    cells = product(frames.items(), FACTORS.items())
    for i, (axes, ((model, frame), (name, title))) in enumerate(zip(panels, cells, strict=True)):
        _stack(axes, frame, name)
        axes.set(title=title * (i < 3), ylabel=f"{model}\n% of variance" * (i % 3 == 0))
    for axes in panels[-3:]:
        axes.set_xlabel("Quarters ahead")
    style.legend(figure, len(SHOCKS))
    return figure


def _stack(axes: Axes, frame: pd.DataFrame, variable: str) -> None:
    own, shocks = frame[frame["variable"] == variable], _shocks(frame)
    paths = 100 * own.pivot(index="period", columns="shock", values="share")
    axes.stackplot(paths.index + 1, paths[list(shocks)].T, labels=shocks.values())
    axes.set(xlim=(1, len(paths)), ylim=(0, 100), yticks=[0, 50, 100])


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
    _announced(panels[1], data)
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


def responses(frame: pd.DataFrame, lines: Mapping[str, str]) -> Figure:
    """One panel per shock, with a line for each variable."""
    shocks = _shocks(frame)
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


def shares(frame: pd.DataFrame) -> Figure:
    """Each shock's share of the forecast error variance, by horizon."""
    variables, shocks = MACRO | FACTORS, _shocks(frame)
    figure, panels = style.panels(len(variables), 3, 1.7, sharex=True, sharey=True)
    for axes, (name, title) in zip(panels, variables.items(), strict=True):
        _stack(axes, frame, name)
        axes.set_title(title)
    for axes in panels[::3]:
        axes.set_ylabel("% of variance")
    for axes in panels[-3:]:
        axes.set_xlabel("Quarters ahead")
    style.legend(figure, len(shocks))
    return figure
