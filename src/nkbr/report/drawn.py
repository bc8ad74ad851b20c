"""The numbers behind a figure, read back from what was drawn."""

from collections.abc import Iterator
from typing import Any

import matplotlib.dates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import (
    FillBetweenPolyCollection,
    LineCollection,
    PathCollection,
    QuadMesh,
)
from matplotlib.container import BarContainer
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch

COLUMNS = ["panel", "series", "x", "y", "lower", "upper", "value"]
Drawn = Iterator[tuple[Any, dict[str, Any]]]


def _filled(artist: Any) -> Any:
    """An image's or a mesh's values, with NaN where it is masked."""
    return np.ma.filled(np.ma.asarray(artist.get_array(), dtype=float), np.nan)


def _collection(artist: Any) -> Drawn:
    if isinstance(artist, FillBetweenPolyCollection):
        along = 0 if vars(artist)["t_direction"] == "x" else 1
        for path in artist.get_paths():
            points = np.asarray(path.vertices).reshape(-1, 2)
            ends = pd.Series(points[:, 1 - along]).groupby(points[:, along]).agg(["min", "max"])
            yield artist, {"xy"[along]: ends.index, "lower": ends["min"], "upper": ends["max"]}
    elif isinstance(artist, PathCollection):
        x, y = np.asarray(artist.get_offsets(), dtype=float).reshape(-1, 2).T
        yield artist, {"x": x, "y": y}
    elif isinstance(artist, QuadMesh):
        corners = np.asarray(artist.get_coordinates())
        x, y = ((corners[:-1, :-1] + corners[1:, 1:]) / 2).reshape(-1, 2).T
        values = _filled(artist).ravel()
        if len(values) == len(x):
            shown = np.isfinite(values)
            yield artist, {"x": x[shown], "y": y[shown], "value": values[shown]}
    elif isinstance(artist, ContourSet):
        for level, path in zip(artist.levels, artist.get_paths(), strict=False):
            x, y = np.asarray(path.vertices).reshape(-1, 2).T
            yield artist, {"x": x, "y": y, "value": np.full(len(x), level)}
    elif isinstance(artist, LineCollection):
        x, y = np.vstack([np.empty((0, 2)), *filter(len, artist.get_segments())]).T
        yield artist, {"x": x, "y": y}


def _drawn(axes: Axes) -> Drawn:
    for line in axes.lines:
        x, y = np.asarray(line.get_xydata()).reshape(-1, 2).T
        in_data = line.get_transform().contains_branch_separately(axes.transData)
        if all(in_data):
            yield line, {"x": x, "y": y}
        elif not str(line.get_label()).startswith("_"):
            yield line, {"x": x[:1]} if in_data[0] else {"y": y[:1]}  # a named rule
    for artist in axes.collections:
        yield from _collection(artist)
    for patch in axes.patches:
        if isinstance(patch, StepPatch):
            heights, edges, _ = patch.get_data()
            yield patch, {"x": (edges[:-1] + edges[1:]) / 2, "y": heights}
    for bars in axes.containers:
        if isinstance(bars, BarContainer) and len(bars):
            along = int(bars.orientation == "horizontal")
            places = [bar.get_center()[along] for bar in bars]
            yield bars, {"xy"[along]: places, "yx"[along]: bars.datavalues}
    for image in axes.images:
        values = _filled(image)
        if values.ndim == 2:
            left, right, bottom, top = image.get_extent()
            rows, columns = np.nonzero(np.isfinite(values))
            first, last = (bottom, top) if image.origin == "lower" else (top, bottom)
            x = left + (right - left) * (columns + 0.5) / values.shape[1]
            y = first + (last - first) * (rows + 0.5) / values.shape[0]
            yield image, {"x": x, "y": y, "value": values[rows, columns]}


def _panel(axes: Axes, number: int) -> str:
    """A panel's title; in a grid, its column's title and its row's label."""
    spec, words = axes.get_subplotspec(), []
    peers = [(one, at) for one in axes.figure.axes if spec and (at := one.get_subplotspec())]
    titles = [a.get_title("left") for a, at in peers if spec and at.colspan == spec.colspan]
    labels = [a.get_ylabel() for a, at in peers if spec and at.rowspan == spec.rowspan]
    for own, shared in ((axes.get_title("left"), titles), (axes.get_ylabel(), labels)):
        words.append(" ".join((own or next(filter(None, shared), "")).split()))
    return "; ".join([str(number), *filter(None, words)])


def _rounded(values: Any) -> Any:
    return np.array([f"{value:.6g}" for value in np.asarray(values, dtype=float).tolist()], float)


def numbers(figure: Figure) -> pd.DataFrame:
    """A row for each point of each line, band, bar and grid, to six digits."""
    frames = []
    for number, axes in enumerate(figure.axes, 1):
        panel, dated = _panel(axes, number), "Date" in type(axes.xaxis.get_converter()).__name__
        for count, (artist, columns) in enumerate(_drawn(axes), 1):
            label = str(artist.get_label())
            values = {name: _rounded(column) for name, column in columns.items()}
            if dated and "x" in values:
                epoch = matplotlib.dates.get_epoch()
                days = pd.to_datetime(
                    np.floor(np.asarray(columns["x"], float)), unit="D", origin=epoch
                )
                values["x"] = np.asarray(days.strftime("%Y-%m-%d"))
            series = f"unnamed {count}" if label.startswith("_") or not label else label
            frames.append(pd.DataFrame({"panel": panel, "series": series, **values}))
    table = pd.concat(frames or [pd.DataFrame(columns=COLUMNS)], ignore_index=True)
    return table[[column for column in COLUMNS if column in table]]
