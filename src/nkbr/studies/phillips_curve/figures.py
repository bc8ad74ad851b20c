"""Pictures of confidence sets for theta and omega."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from nkbr.report import style
from nkbr.report.lookup import Estimates
from nkbr.studies.phillips_curve.words import CORRECTED, shape

LOOKS = {"paper": (style.ORANGE, "s"), "full": (style.BLUE, "o")}


def _region(axes: Axes, runs: pd.DataFrame, colour: str) -> None:
    """Shade and outline the cells of the runs of omega at each theta."""
    step = runs["step"].iloc[0]
    axis = step * np.arange(round(1 / step) + 1)
    inside = np.zeros((len(axis), len(axis)))
    cells = (runs[["theta", "lower", "upper"]].to_numpy() / step).round().astype(int)
    for theta, lower, upper in cells.tolist():
        inside[lower : upper + 1, theta] = 1
    axes.contourf(axis, axis, inside, [0.5, 1.5], colors=[colour], alpha=0.25)
    axes.contour(axis, axis, inside, [0.5], colors=[colour], linewidths=0.8)


def sets(
    every: Sequence[Estimates], specs: pd.DataFrame, runs: pd.DataFrame, published: pd.DataFrame
) -> Figure:
    """One panel per spec, with its size-correct set on each sample, and the paper's estimate."""
    fits: dict[str, list[Estimates]] = {}
    for fit in every:
        fits.setdefault(fit.spec, []).append(fit)
    columns = min(4, len(fits))
    figure, panels = style.panels(len(fits), columns, 1.85)
    height = figure.get_figheight()
    figure.set_layout_engine(None)  # the panels are alike, and a solved layout takes seconds
    figure.subplots_adjust(0.07, 0.75 / height, 0.99, 1 - 0.35 / height, wspace=0.22, hspace=0.5)
    printed = published.set_index(["spec", "quantity"])["value"]
    legend: dict[str, Artist] = {}
    for i, (axes, (spec, own)) in enumerate(zip(panels, fits.items(), strict=True)):
        for fit in own:
            colour, marker = LOOKS[fit.sample]
            label = f"95% set, {fit.sample} sample"
            legend[label] = Patch(facecolor=(colour, 0.25), edgecolor=colour)
            if len(found := runs[(runs["spec"] == spec) & (runs["sample"] == fit.sample)]):
                _region(axes, found, colour)
                point = fit[f"{CORRECTED}theta"], fit[f"{CORRECTED}omega"]
                axes.plot(*point, marker, color=colour, ms=4, mec="white", mew=0.5)
                legend[f"Estimate, {fit.sample}"] = Line2D([], [], c=colour, marker=marker, ls="")
        if (spec, "theta") in printed.index:
            point = printed[spec, "theta"], printed[spec, "omega"]
            (legend["Published estimate"],) = axes.plot(*point, "x", color=style.BLACK, ms=4)
        note = "\n".join(f"{fit.sample}: {shape(fit, CORRECTED)}" for fit in own)
        axes.text(0.04, 0.04, note, size=7, transform=axes.transAxes)
        axes.set_title(re.sub(r", (?=\d+-month)", ",\n", specs.at[spec, "label"]), size=7.5, y=1)
        axes.set(xlim=(0, 1.03), ylim=(0, 1.03), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        axes.set_xlabel("θ" if i >= len(fits) - columns else "")
        axes.set_ylabel("ω" if i % columns == 0 else "")
    names = sorted(legend)
    figure.legend([legend[k] for k in names], names, loc="lower center", ncols=5, fontsize=8)
    return figure
