"""Pictures of confidence sets for theta and omega."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from nkbr.report import style
from nkbr.report.lookup import Estimates

LOOKS = {"paper": (style.ORANGE, "s"), "full": (style.BLUE, "o")}


def shape(fit: Estimates, prefix: str = "") -> str:
    """Whether a set is empty, in pieces, cut off by the grid's edge, or none of these."""
    pieces, edges = fit[f"{prefix}set.pieces"], fit[f"{prefix}set.edges"]
    words = [f"{pieces:.0f} pieces"] * (pieces > 1) + ["at the edge"] * (edges > 0)
    return (", ".join(words) or "bounded") if pieces else "empty"


def _region(axes: Axes, runs: pd.DataFrame, colour: str) -> None:
    """Shade and outline the cells of the runs of omega at each theta."""
    step = runs["step"].iloc[0]
    axis = step * np.arange(round(1 / step) + 1)
    inside = np.zeros((len(axis), len(axis)))
    for theta, lower, upper in (
        (runs[["theta", "lower", "upper"]] / step).round().astype(int).values
    ):
        inside[lower : upper + 1, theta] = 1
    axes.contourf(axis, axis, inside, [0.5, 1.5], colors=[colour], alpha=0.25)
    axes.contour(axis, axis, inside, [0.5], colors=[colour], linewidths=0.8)


def sets(
    fits: Mapping[str, Sequence[Estimates]], runs: pd.DataFrame, published: pd.DataFrame
) -> Figure:
    """One panel per spec, with its set and estimate on each sample, and the paper's estimate."""
    columns = min(4, len(fits))
    figure, panels = style.panels(len(fits), columns, 1.85)
    printed = published.set_index(["spec", "quantity"])["value"]
    legend: dict[str, Artist] = {}
    for i, (axes, (spec, own)) in enumerate(zip(panels, fits.items(), strict=True)):
        for fit in own:
            colour, marker = LOOKS[fit.sample]
            label = f"95% set, {fit.sample} sample"
            legend[label] = Patch(facecolor=(colour, 0.25), edgecolor=colour)
            if len(found := runs[(runs["spec"] == spec) & (runs["sample"] == fit.sample)]):
                _region(axes, found, colour)
                point = fit["fine.theta"], fit["fine.omega"]
                axes.plot(*point, marker, color=colour, ms=4, mec="white", mew=0.5)
                legend[f"Estimate, {fit.sample}"] = Line2D([], [], c=colour, marker=marker, ls="")
        if (spec, "theta") in printed.index:
            point = printed[spec, "theta"], printed[spec, "omega"]
            (legend["Published estimate"],) = axes.plot(*point, "x", color=style.BLACK, ms=4)
        note = "\n".join(f"{fit.sample}: {shape(fit, 'fine.')}" for fit in own)
        axes.text(0.04, 0.04, note, size=7, transform=axes.transAxes)
        axes.set_title(spec, size=7.5)
        axes.set(xlim=(0, 1.03), ylim=(0, 1.03), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        axes.set_xlabel("theta" if i >= len(fits) - columns else "")
        axes.set_ylabel("omega" if i % columns == 0 else "")
    names = sorted(legend)
    figure.legend(
        [legend[k] for k in names], names, loc="outside lower center", ncols=5, fontsize=8
    )
    return figure
