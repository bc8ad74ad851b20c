"""One look for every figure: size, type and the colour-blind-safe Okabe-Ito palette."""

from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#222222", "#8a8a8a"
PALETTE = [BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BLACK, GREY]
# For stacked shares: neighbours differ in lightness as well as hue. After Paul Tol's schemes.
STACK = [
    *["#332288", "#88CCEE", "#117733", "#DDCC77", "#CC3311", "#FFAABB"],
    *["#882255", "#44AA99", "#EE7733", "#666666", "#AA99DD", "#999933"],
]

DPI = 130
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "date.converter": "concise",
    "pdf.fonttype": 3,
}


def panels(
    count: int = 1, columns: int = 1, height: float = 2.2, **options: Any
) -> tuple[Figure, list[Axes]]:
    """A page-wide figure with ``count`` panels in reading order, each ``height`` inches tall."""
    mpl.rcParams.update(STYLE)
    rows = -(-count // columns)
    figure = Figure(figsize=(8, height * rows + 0.4), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for unused in axes[count:]:
        unused.remove()
    for used in axes[:count]:
        used.locator_params(nbins=5)
    return figure, axes[:count]


def settle(figure: Figure) -> None:
    """Lay a finished figure out once. Otherwise each file saved from it is drawn twice."""
    if engine := figure.get_layout_engine():
        figure.set_dpi(DPI)
        FigureCanvasAgg(figure)
        engine.execute(figure)
        figure.set_layout_engine(None)


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend under the figure, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)


def band(axes: Axes, x: Any, lower: Any, upper: Any, label: str) -> None:
    """Shade an interval."""
    axes.fill_between(x, lower, upper, color=SKY, alpha=0.35, linewidth=0, label=label)


def stacked(axes: Axes, x: Any, parts: pd.DataFrame, width: Any = 0.8) -> None:
    """Bars of each column's contribution: positive ones up from zero, negative ones down.

    Beyond the colours of STACK, the smallest contributions are joined as one.
    """
    if parts.shape[1] > len(STACK):
        small = parts.abs().mean().nsmallest(parts.shape[1] - len(STACK) + 1).index
        parts = parts.drop(columns=small).assign(**{"All others": parts[small].sum(axis=1)})
    above = below = np.zeros(len(parts))
    for (label, column), colour in zip(parts.items(), STACK, strict=False):
        values = column.to_numpy()
        base = np.where(values >= 0, above, below)
        axes.bar(x, values, width, bottom=base, color=colour, linewidth=0, label=str(label))
        above, below = above + values.clip(min=0), below + values.clip(max=0)
    axes.use_sticky_edges = False
    zero_line(axes)


def plain(text: str) -> str:
    """A label in which a dollar sign does not start a formula."""
    return text.replace("$", r"\$")


def zero_line(axes: Axes) -> None:
    """A thin rule at zero."""
    axes.axhline(0, color=GREY, linewidth=0.6, zorder=0)


def dates(index: Any) -> pd.DatetimeIndex:
    """Periods or dates, as something that matplotlib can put on an axis."""
    index = pd.Index(index)
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else pd.DatetimeIndex(index)
