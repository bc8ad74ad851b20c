"""The figures of a quarterly economy's chapter."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from nkbr.report import figures, style
from nkbr.report.lookup import Estimates
from nkbr.results import select
from nkbr.studies.common.fiml import rulings, tables, words

CHI_SQUARE = 3.84


def tests(fit: Estimates) -> Figure:
    """Each tested value's likelihood ratio and cutoff, with the set shaded."""
    names = tables.tested(fit)
    figure, panels = style.panels(len(names), min(len(names), 3), 2.0)
    for axes, name in zip(panels, names, strict=True):
        rows = select(fit.frame("tests"), quantity=name)
        values, top = rows["value"], 1.3 * max(min(rows["cutoff"].max(), 60), 2 * CHI_SQUARE)
        ends = np.clip(rulings.bounds(fit, f"{name}.set"), values.min(), values.max())
        axes.axvspan(*ends, color=style.SKY, alpha=0.25, linewidth=0, label="95% set")
        axes.plot(values, rows["statistic"].clip(upper=1e3), ".-", ms=4, label="Likelihood ratio")
        axes.plot(values, rows["cutoff"], color=style.RED, label="Simulated cutoff")
        axes.axhline(CHI_SQUARE, color=style.GREY, linestyle="--", lw=1, label="Chi-square cutoff")
        axes.set(title=words.symbol(name), ylim=(0, top))
        if name == "beta" and values.max() > 20:
            axes.set_xscale("symlog", linthresh=1)
            axes.set_xticks([0, 1, 10, 100], ["0", "1", "10", "100"])
            axes.set(xlim=(0, values.max()), title="β, log scale above 1")
    style.legend(figure)
    return figure


def fitted(fit: Estimates) -> Figure:
    """Each series beside its forecast a quarter ahead."""
    data, forecasts = fit.frame("data"), fit.frame("fitted").dropna(axis=1, how="all")
    names = [name for name in words.VARIABLES if name in forecasts]
    figure, panels = style.panels(len(names), 1, 1.4, sharex=True)
    for axes, name in zip(panels, names, strict=True):
        axes.plot(style.dates(data.index), data[name], color=style.BLACK, label="Actual")
        dates = style.dates(forecasts.index)
        axes.plot(dates, forecasts[name], "--", label="Forecast a quarter ahead")
        axes.set_ylabel(words.VARIABLES[name])
    style.legend(figure)
    return figure


def densities(fit: Estimates, asymptotic: Estimates) -> Figure:
    """The bootstrap's draws, beside the normal density of the ``asymptotic`` estimates."""
    names, draws = words.coefficients(fit), fit.frame("draws")
    figure, panels = style.panels(len(names), 4, 1.6)
    for axes, name in zip(panels, names, strict=True):
        truth = fit[f"{name}.bootstrap_truth"]
        low, high = draws[name].quantile([0.25, 0.75])
        reach = 5 * (high - low) or np.inf
        shown = draws[name][draws[name].between(low - reach, high + reach)]
        grid = figures.histogram(axes, shown, "Bootstrap", truth)
        if (error := asymptotic.get(name, "std_error")) > 0:
            curve = figures.normal_density(grid, asymptotic[name], error)
            axes.plot(grid, curve, color=style.RED, label="Asymptotic")
        axes.axvline(truth, color=style.BLACK, linewidth=1, linestyle=":", label="Value simulated")
        axes.set_title(words.symbol(name))
        axes.locator_params(axis="x", nbins=3)
    style.legend(figure)
    return figure


def responses(
    frame: pd.DataFrame,
    lines: Mapping[str, str],
    band: str = "",
    variables: Mapping[str, str] = words.VARIABLES,
) -> Figure:
    """The responses to each shock."""
    shown = {name: title for name, title in variables.items() if name in set(frame["variable"])}
    shocks = {k: f"{words.SHOCKS.get(k, k)} shock" for k in frame["shock"].unique()}
    titles = {name: title[0].upper() + title[1:] for name, title in shocks.items()}
    return figures.responses(frame, lines, shown, titles, "quarters", band)
