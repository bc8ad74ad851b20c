"""The figures of an estimated model."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd
from matplotlib.figure import Figure

from nkbr.errors import EstimationError
from nkbr.estimate.inference.smoothing import positions
from nkbr.report import figures, posteriors, style
from nkbr.results import select

if TYPE_CHECKING:
    from nkbr.own.result import Estimation

KINDS = (
    *("responses", "smoothed", "shocks", "decomposition", "forecast"),
    *("posteriors", "traces", "profiles", "mode_check"),
)


def _axis(periods: Any) -> Any:
    periods = pd.Index(periods)
    return style.dates(periods) if isinstance(periods, pd.PeriodIndex) else periods


def labels(result: "Estimation", names: Sequence[str]) -> dict[str, str]:
    """Each name's long name, if the file gives a short enough one."""
    declared = result._model.description.declared
    long = {name: declared[name].long_name if name in declared else "" for name in names}
    return {name: style.plain(text) if 0 < len(text) <= 30 else name for name, text in long.items()}


def smoothed(result: "Estimation", names: Sequence[str]) -> Figure:
    """Variables or shocks over the sample."""
    figure, panels = style.panels(len(names), min(len(names), 3), 1.5, sharex=True)
    for axes, (name, label) in zip(panels, labels(result, names).items(), strict=True):
        rows = select(result.smoothed, variable=name)
        style.band(axes, _axis(rows["period"]), rows["lower"], rows["upper"], "95% band")
        axes.plot(_axis(rows["period"]), rows["value"], linewidth=1, label="Smoothed")
        axes.set_title(label)
        axes.tick_params(labelbottom=True, labelsize=7)
    style.legend(figure)
    return figure


def forecast(result: "Estimation", frame: pd.DataFrame, names: Sequence[str]) -> Figure:
    """The recent past, and a forecast from `Estimation.forecast`."""
    figure, panels = style.panels(len(names), 1 + (len(names) > 3), 1.5, sharex=True)
    for axes, (name, label) in zip(panels, labels(result, names).items(), strict=True):
        rows, seen = select(frame, variable=name), name in result.data
        past = result.data[name] if seen else select(result.smoothed, variable=name)["value"]
        colour, source = (style.BLACK, "Data") if seen else (style.GREY, "Smoothed")
        axes.plot(_axis(result._periods())[-60:], past.iloc[-60:], color=colour, label=source)
        axes.plot(_axis(rows["period"]), rows["forecast"], label="Forecast")
        style.band(axes, _axis(rows["period"]), rows["lower"], rows["upper"], "95% band")
        axes.set_title(label)
    style.legend(figure)
    return figure


def decomposition(result: "Estimation", frame: pd.DataFrame, names: Sequence[str]) -> Figure:
    """The stacked sources in a table from `Estimation.decomposition`."""
    figure, panels = style.panels(len(names), 1, 1.7, sharex=True)
    times, sources = _axis(result._periods()), labels(result, list(frame["source"].unique()))
    tables = {
        name: select(frame, variable=name).pivot_table(
            "contribution", "period", "source", sort=False
        )
        for name in names
    }
    # The same sources are joined in every panel, so that a colour keeps its meaning.
    weight = sum(table.abs().sum() / (table.abs().sum().sum() or 1) for table in tables.values())
    minor = list(pd.Series(weight).nsmallest(max(len(sources) - len(style.STACK) + 1, 0)).index)
    for axes, (name, label) in zip(panels, labels(result, names).items(), strict=True):
        parts = tables[name]
        if len(minor) > 1:
            parts = parts.drop(columns=minor).assign(**{"all others": parts[minor].sum(axis=1)})
        for side in (parts.clip(lower=0), parts.clip(upper=0)):
            layers = axes.stackplot(times, side.T, colors=style.STACK, step="mid", linewidth=0)
            for layer, source in zip(layers, parts, strict=True):
                layer.set_label(sources.get(source, source))
        axes.plot(times, parts.sum(axis=1), color=style.BLACK, linewidth=0.8, label="Total")
        axes.set_title(label)
    style.legend(figure, 4)
    return figure


def responses(
    result: "Estimation", frame: pd.DataFrame, names: Sequence[str], shocks: Sequence[str]
) -> Figure:
    """A grid from `Estimation.responses`."""
    line = {"response": "Posterior median" if result.method == "bayes" else "Estimate"}
    rows, band = {name: name for name in names}, "95% band" if frame["solved"].iloc[0] else ""
    return figures.responses(frame, line, rows, labels(result, shocks), "periods", band)


def mode_check(result: "Estimation") -> Figure:
    """The criterion along each parameter, less its value at the peak."""
    groups = result.mode_check.groupby("parameter", sort=False)
    figure, panels = style.panels(len(groups), min(5, len(groups)), 1.3)
    for axes, (name, rows) in zip(panels, groups, strict=True):
        peak = (rows["value"] - rows["peak"]).abs().idxmin()
        for column, label, dashes in [
            ("log_posterior", "Log posterior", "-"),
            ("loglik", "Log-likelihood", "--"),
        ]:
            if column in rows:
                axes.plot(rows["value"], rows[column] - rows.at[peak, column], dashes, label=label)
        axes.axvline(rows.at[peak, "value"], color=style.GREY, linewidth=0.6)
        axes.set_title(str(name))
        axes.locator_params(nbins=2)
    style.legend(figure)
    return figure


def plot(result: "Estimation", kind: str, variables: Sequence[str] | None) -> Figure:
    """One figure. ``variables`` are by default the observed ones or, if smoothed, the others."""
    model, frames = result._model, result._outcome.frames
    if kind not in KINDS:
        raise EstimationError(f"'{kind}' is no kind of plot. Use one of {', '.join(KINDS)}.")
    if kind in ("posteriors", "traces") and result.method != "bayes":
        raise EstimationError(f"The plot '{kind}' needs method='bayes'.")
    if (kind == "profiles" and kind not in frames) or (
        kind == "mode_check" and result.mode_check.empty
    ):
        raise EstimationError(f"The plot '{kind}' needs method='ml' with profile=True.")
    positions(model, variables or [], model.variables, "a variable")
    names = list(dict.fromkeys(variables or result.data))
    latent = [name for name in model.variables if name not in result.data][:12]
    makers = {
        "responses": lambda: responses(result, result.responses(), names, model.shocks),
        "smoothed": lambda: smoothed(result, names if variables or not latent else latent),
        "shocks": lambda: smoothed(result, model.shocks),
        "decomposition": lambda: decomposition(result, result.decomposition(names), names),
        "forecast": lambda: forecast(result, result.forecast(), names),
        "posteriors": lambda: posteriors.densities(result.draws, frames["priors"]),
        "traces": lambda: posteriors.traces(
            result.draws.reset_index().iloc[:: len(result.draws) // 2001 + 1], list(result.draws)
        ),
        "profiles": lambda: figures.profiles(frames["profiles"]),
        "mode_check": lambda: mode_check(result),
    }
    return makers[kind]()
