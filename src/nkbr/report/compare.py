"""The comparison of two vintages, for the terminal and as one self-contained page."""

import base64
import io
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from nkbr.report.page import render
from nkbr.report.style import BLUE, GREY, ORANGE, RED, legend, panels, stacked, zero_line
from nkbr.report.tables import cells
from nkbr.report.text import listing

PLOTTED_MOVES = 15
LISTED_CHANGES = 500  # per series on the page; the CSV file has them all


@dataclass(frozen=True)
class Explained:
    """``rows`` has a ``variable``, a ``quarter``, and a ``change`` that is the sum of ``parts``."""

    title: str
    method: str
    rows: pd.DataFrame
    parts: list[str]


@dataclass(frozen=True)
class Comparison:
    """From vintage ``a`` to ``b``. ``moves`` is None unless both have results."""

    a: str
    b: str
    series: pd.DataFrame
    observations: pd.DataFrame
    moves: pd.DataFrame | None
    notes: list[str]
    explained: Explained | None = None

    @property
    def changed(self) -> pd.Series:
        """Which series differ."""
        counts = self.series[["revised", "new", "dropped"]].sum(axis=1)
        return (counts > 0) | (self.series["note"] != "")

    def series_table(self) -> dict[str, Any]:
        """The series that differ."""
        rows = self.series[self.changed].drop(columns="frequency")
        return cells(rows.rename(columns={"largest": "largest revision"}))

    def data_sentence(self) -> str:
        """How many series differ, and which do not."""
        same = self.series.loc[~self.changed, "series"]
        rest = f" Identical: {listing(same)}." if len(same) else ""
        return f"{self.changed.sum()} of {len(self.series)} series differ.{rest}"

    def values_table(self, rows: pd.DataFrame, digits: int) -> dict[str, Any]:
        """Rows with an old and a new value, under the vintages' names."""
        table = cells(rows, digits)
        names = {"old": self.a, "new": self.b, "in_errors": "in standard errors"}
        return {**table, "header": [names.get(name, name) for name in table["header"]]}

    def explained_table(self) -> dict[str, Any]:
        """The explained changes, to two decimals."""
        rows = self.explained.rows if self.explained else pd.DataFrame()
        table = self.values_table(rows, 3)
        texts = rows.map(lambda x: x if isinstance(x, str) else f"{round(x, 2) + 0.0:.2f}")
        return {**table, "rows": texts.replace("nan", "").to_numpy().tolist()}

    def studies(self) -> list[tuple[str, str, pd.DataFrame]]:
        """Per study: its name, a sentence of counts, and the estimates that differ."""
        found = []
        for study, rows in [] if self.moves is None else self.moves.groupby("study", sort=False):
            count = rows["status"].value_counts().get
            sentence = (
                f"{count('moved', 0)} moved, {count('same', 0)} the same, "
                f"{count('new', 0)} only in {self.b}, {count('dropped', 0)} only in {self.a}."
            )
            found.append((study, sentence, rows[rows["status"] != "same"].drop(columns="study")))
        return found


def _aligned(table: dict[str, Any]) -> list[str]:
    rows = [table["header"], *table["rows"]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.rjust if numeric else str.ljust for numeric in table["numeric"]]
    lines = ("  ".join(p(c, w) for p, c, w in zip(pads, r, widths, strict=True)) for r in rows)
    return [f"  {line}".rstrip() for line in lines] if table["rows"] else []


def terminal_text(comparison: Comparison) -> str:
    """Every estimate that moved, and then the short parts, which stay on the screen."""
    lines = []
    for study, sentence, rows in comparison.studies():
        moved = rows[rows["status"] == "moved"].drop(columns="status")
        lines += [f"{study}: {sentence}", *_aligned(comparison.values_table(moved, 4)), ""]
    lines.append(f"From {comparison.a} to {comparison.b}: {comparison.data_sentence()}")
    lines += _aligned(comparison.series_table())
    if explained := comparison.explained:
        lines += ["", f"{explained.title}:", *_aligned(comparison.explained_table())]
    return "\n".join([*lines, "", *comparison.notes])


def _png(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=120)
    return base64.b64encode(image.getvalue()).decode()


def _series_figure(comparison: Comparison, rows: pd.DataFrame, unit: str) -> str:
    revised = rows[rows["status"] == "revised"]
    count = 2 if len(revised) else 1
    figure, axes = panels(count, columns=count, height=2.0, sharex=True)
    axes[0].plot(rows["date"], rows["old"], color=ORANGE, alpha=0.4, lw=4, label=comparison.a)
    axes[0].plot(rows["date"], rows["new"], color=BLUE, linewidth=1.1, label=comparison.b)
    sizes = rows[["old", "new"]].abs().max(axis=1)
    if sizes.max() > 50 * sizes.median() > 0:  # or hyperinflation would flatten all that followed
        axes[0].set_yscale("symlog", linthresh=10 ** round(math.log10(sizes.median())))
        unit += ", log scale"
    axes[0].set_title(unit, parse_math=False)
    if len(revised):
        axes[1].vlines(revised["date"], 0, revised["change"], color=RED, linewidth=0.8)
        axes[1].plot(revised["date"], revised["change"], ".", color=RED, markersize=3)
        axes[1].set_title("Revision")
        zero_line(axes[1])
    legend(figure)
    return _png(figure)


def _moves_figure(rows: pd.DataFrame) -> str:
    # A bootstrap statistic's error is that of the simulation, beside which any move looks large.
    rows = rows[~rows["quantity"].str.contains(".bootstrap_", regex=False)]
    rows = rows.dropna(subset="in_errors").sort_values("in_errors", key=abs).tail(PLOTTED_MOVES)
    if rows.empty:
        return ""
    figure, (axes,) = panels(height=0.5 + 0.22 * len(rows))
    axes.barh(range(len(rows)), rows["in_errors"], color=BLUE, height=0.6)
    names = rows["quantity"] + " (" + rows["spec"] + ", " + rows["sample"] + ")"
    axes.set_yticks(range(len(rows)), names, parse_math=False)
    axes.axvline(0, color=GREY, linewidth=0.6)
    axes.set_title("Largest moves, in standard errors of the first estimate")
    return _png(figure)


def _parts_figure(explained: Explained) -> str:
    groups = explained.rows.groupby("variable", sort=False)
    figure, axes = panels(len(groups), columns=4, height=1.8, sharey=True)
    for one, (name, rows) in zip(axes, groups, strict=True):
        stacked(one, rows["quarter"], rows[explained.parts], 0.5)
        one.plot(rows["quarter"], rows["change"], "o", color=RED, label="change")
        one.set_title(str(name).partition(",")[0])
        one.margins(x=0.4, y=0.15)
    legend(figure)
    return _png(figure)


def write_page(comparison: Comparison, file: Path) -> None:
    """Write the page, with its plots inside it."""
    about = comparison.series.set_index("series")
    series = []
    for name, rows in comparison.observations.groupby("series"):
        changes = rows[rows["status"] != "same"].drop(columns=["series", "date"])
        if len(changes):
            panel = about.loc[name, "frequency"] == "panel"
            image = "" if panel else _series_figure(comparison, rows, about.loc[name, "unit"])
            table = comparison.values_table(changes.iloc[::-1].head(LISTED_CHANGES), 6)
            series.append({"name": name, "image": image, "table": table, "count": len(changes)})
    studies = [
        {
            "name": name,
            "sentence": sentence,
            "image": _moves_figure(rows),
            "table": comparison.values_table(rows, 4),
        }
        for name, sentence, rows in comparison.studies()
    ]
    content = {"comparison": comparison, "series": series, "studies": studies, "stem": file.stem}
    parts = _parts_figure(comparison.explained) if comparison.explained else ""
    render("compare.html", file, parts=parts, **content)
