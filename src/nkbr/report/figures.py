"""Figures that several chapters draw."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nkbr.arrays import Floats
from nkbr.report import style


def density(draws: pd.Series, grid: Floats) -> Floats:
    """A Gaussian kernel density, with a bandwidth that outliers do not inflate (Silverman's)."""
    values = draws.dropna().to_numpy()
    quartiles = np.subtract(*np.quantile(values, [0.75, 0.25])) / 1.34
    spread = min(values.std(), quartiles) or values.std()
    width = max(0.9 * spread * len(values) ** -0.2, grid[1] - grid[0])
    return normal_density(grid[:, None], values, width).mean(axis=1)


def normal_density(grid: Floats, mean: Floats | float, sd: float) -> Floats:
    """The normal density."""
    return np.exp(-0.5 * ((grid - mean) / sd) ** 2) / (sd * np.sqrt(2 * np.pi))


def histogram(axes: Axes, draws: pd.Series, label: str, *marks: float) -> Floats:
    """Draw the central 98% of the draws, with any marks in view. Returns a grid over that."""
    values = draws.dropna()
    ends = [*values.quantile([0.01, 0.99]), *marks]
    pad = 0.05 * (np.nanmax(ends) - np.nanmin(ends)) or 0.01
    edges = np.linspace(np.nanmin(ends) - pad, np.nanmax(ends) + pad, 36)
    heights = np.histogram(values, edges)[0] / (len(values) * (edges[1] - edges[0]))
    axes.stairs(heights, edges, fill=True, color=style.SKY, label=label)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    return np.linspace(edges[0], edges[-1], 200)


def responses(
    frame: pd.DataFrame,
    lines: Mapping[str, str],
    variables: Mapping[str, str],
    shocks: Mapping[str, str],
    unit: str,
    band: str = "",
) -> Figure:
    """A grid of responses: a row per variable, a column per shock.

    The mappings give each column, variable and shock its label. ``band`` labels the frame's
    ``lower`` and ``upper``, and ``unit`` its periods.
    """
    count, columns = len(variables) * len(shocks), len(shocks)
    figure, panels = style.panels(count, columns, 1.45, sharex=True)
    grouped = frame.groupby(["variable", "shock"])
    for i, axes in enumerate(panels):
        variable, shock = list(variables)[i // columns], list(shocks)[i % columns]
        rows = grouped.get_group((variable, shock))
        if band:
            style.band(axes, rows["period"], rows["lower"], rows["upper"], band)
        for (column, label), dashes in zip(lines.items(), ["-", "--", ":", "-."], strict=False):
            axes.plot(rows["period"], rows[column].round(12), dashes, label=label)
        style.zero_line(axes)
        axes.locator_params(nbins=3)
        axes.set_title(shocks[shock] if i < columns else "")
        axes.set_ylabel(variables[variable] if i % columns == 0 else "")
        axes.set_xlabel(unit if i >= count - columns else "")
    if band or len(lines) > 1:
        style.legend(figure)
    return figure


def profiles(frame: pd.DataFrame, cutoff: float = 1.9207) -> Figure:
    """Each ``parameter``'s profile ``loglik`` by ``value``, less the maximum."""
    groups = frame.groupby("parameter", sort=False)
    figure, panels = style.panels(len(groups), min(4, len(groups)), 1.7, sharey=True)
    for axes, (name, rows) in zip(panels, groups, strict=True):
        fall = rows["loglik"] - frame["loglik"].max()
        axes.plot(rows["value"], fall, ".-", markersize=3, label="Profile log-likelihood")
        axes.axhline(-cutoff, color=style.RED, linestyle="--", linewidth=1, label="95% cutoff")
        axes.set(title=name, ylim=(-3.2, 0.2))
        axes.locator_params(axis="x", nbins=3)
    for axes in panels[::4]:
        axes.set_ylabel("log points")
    style.legend(figure)
    return figure
