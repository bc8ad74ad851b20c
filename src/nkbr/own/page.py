"""The report on a user's own model."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from nkbr import __version__
from nkbr.report import figures, lookup, posteriors, style
from nkbr.report.chapter import Chapter
from nkbr.report.intervals import bootstrap_table
from nkbr.report.lookup import Estimates, each
from nkbr.report.page import render
from nkbr.report.tables import write_csv
from nkbr.report.text import number
from nkbr.results import Bundle, select

SHOCKS_PER_FIGURE = 4


def estimates_table(results: Bundle) -> pd.DataFrame:
    """Each estimated parameter with its uncertainty."""
    (fit,), meanings = each(results), lookup.meanings(results)
    centre, spread = (
        ("posterior mean", "posterior sd")
        if fit.spec == "bayes"
        else ("estimate", "standard error")
    )
    rows = []
    for name in results["draws"]:
        row = {"parameter": name, "meaning": meanings.get(name, ""), centre: fit[name]}
        row |= {spread: fit.get(name, "std_error"), "95% interval": fit.interval(name)}
        row["method"] = fit.rows.at[name, "interval"].removeprefix("95% ")
        if fit.spec == "bayes":
            row |= {"mode": fit[f"{name}.mode"], "R-hat": fit[f"rhat_{name}"]}
        rows.append(row | {"note": fit.flag(name)})
    table = pd.DataFrame(rows)
    return (
        table
        if (table["meaning"] != table["parameter"])[table["meaning"] != ""].any()
        else table.drop(columns="meaning")
    )


def _estimates(chapter: Chapter, results: Bundle, fit: Estimates) -> None:
    chapter.heading("Estimates")
    if fit.spec == "bayes":
        chapter.paragraph(
            f"{fit['chains']:.0f} chains kept {fit['draws']:,.0f} draws in all, accepting"
            f" {fit['acceptance']:.0%} of proposals. The largest R-hat is {fit['max_rhat']:.3f},"
            f" and the smallest effective sample size {fit['min_ess']:,.0f}."
        )
    else:
        chapter.paragraph(
            f"The log-likelihood is {number(fit['loglik'], 7)}, which {fit['starts_at_best']:.0f}"
            f" of {fit['starts']:.0f} starts reached."
        )
    chapter.table("estimates", estimates_table(results), "The estimated parameters.")
    if "priors" in results:
        figure = posteriors.densities(results["draws"], results["priors"])
        chapter.figure("posteriors", figure, "Prior and posterior densities.")
    if "profiles" in results:
        caption = "The best log-likelihood at each value of a parameter, less the maximum."
        chapter.figure("profiles", figures.profiles(results["profiles"]), caption)
    if "bootstrap.replications" in fit:
        counts = {
            k: int(fit[f"bootstrap.{k}"])
            for k in ("replications", "failed", "unconverged", "on_bound")
        }
        caption = (
            "95% intervals from {replications} samples simulated with normal shocks: {failed} fits"
            " failed, {unconverged} did not converge and {on_bound} ended on a bound."
        ).format(**counts)
        chapter.table("bootstrap", bootstrap_table(fit, list(results["draws"])), caption)


def _responses(chapter: Chapter, results: Bundle, observed: list[str]) -> None:
    frame = results["responses"]
    names = {k: style.plain(v) for k, v in lookup.meanings(results).items()}
    shocks, band = list(frame["shock"].unique()), "95% band" if frame["solved"].iloc[0] else ""
    chapter.heading("Responses")
    for first in range(0, len(shocks), SHOCKS_PER_FIGURE):
        columns = {name: names[name] for name in shocks[first : first + SHOCKS_PER_FIGURE]}
        rows = {name: name for name in observed}
        figure = figures.responses(frame, {"response": "Estimate"}, rows, columns, "periods", band)
        caption = "Responses to one-standard-deviation shocks; responses.csv has every variable."
        chapter.figure(f"responses_{first // SHOCKS_PER_FIGURE + 1}", figure, caption)


def _times(data: pd.DataFrame, ahead: int) -> pd.Index:
    """The sample's dates and those after it; period numbers if the dates are not regular."""
    if isinstance(data.index, pd.PeriodIndex):
        return pd.period_range(data.index[0], periods=len(data) + ahead)
    return pd.RangeIndex(1, len(data) + ahead + 1)


def _forecasts(frame: pd.DataFrame, data: pd.DataFrame, times: pd.Index) -> Figure:
    figure, panels = style.panels(data.shape[1], 1, 1.5, sharex=True)
    for axes, name in zip(panels, data, strict=True):
        rows, future = select(frame, variable=name), times[len(data) :]
        axes.plot(times[: len(data)][-60:], data[name].iloc[-60:], color=style.BLACK, label="Data")
        axes.plot(future, rows["forecast"], label="Forecast")
        style.band(axes, future, rows["lower"], rows["upper"], "95% band")
        axes.set_ylabel(name)
    style.legend(figure)
    return figure


def _decomposition(frame: pd.DataFrame, data: pd.DataFrame, times: pd.Index) -> Figure:
    figure, panels = style.panels(data.shape[1], 1, 1.7, sharex=True)
    for axes, name in zip(panels, data, strict=True):
        parts = select(frame, variable=name).pivot_table(
            "contribution", "period", "source", sort=False
        )
        colours = [style.PALETTE[i % 6] for i in range(parts.shape[1])]
        for side in (parts.clip(lower=0), parts.clip(upper=0)):
            layers = axes.stackplot(
                times[: len(data)], side.T, colors=colours, step="mid", linewidth=0
            )
            for i, (layer, source) in enumerate(zip(layers, parts, strict=True)):
                layer.set(label=source, alpha=1 if i < 6 else 0.45)
        axes.plot(
            times[: len(data)], parts.sum(axis=1), color=style.BLACK, linewidth=0.8, label="Total"
        )
        axes.set_ylabel(name)
    style.legend(figure, 5)
    return figure


def write(results: Bundle, data: pd.DataFrame, name: str, notes: list[str], folder: Path) -> None:
    """Write ``report.html``, the result files, ``tables/`` and ``figures/`` into a folder."""
    chapter, (fit,) = Chapter("model", folder), each(results)
    periods = _times(data, int(results["forecasts"]["ahead"].max()))
    times = style.dates(periods) if isinstance(periods, pd.PeriodIndex) else periods
    for note in notes:
        chapter.caveat(note)
    chapter.paragraph(
        f"{len(data)} periods of {', '.join(data)}, from {periods[0]} to {periods[len(data) - 1]}."
    )
    chapter.equations(results["equations"])
    _estimates(chapter, results, fit)
    caption = (
        "Local identification from the observed variables' means and covariances. Effect is how"
        " much a parameter moves them; own is the share of that which the others cannot copy."
    )
    chapter.table("identification", results["identification"], caption)
    _responses(chapter, results, list(data))
    chapter.heading("Forecasts and history")
    uncertain = "shocks and parameters" if len(results["draws"]) else "shocks, at the estimate"
    caption = f"Forecasts, with the uncertainty of the {uncertain}."
    chapter.figure("forecasts", _forecasts(results["forecasts"], data, times), caption)
    caption = "Each series, less its mean, as the sum of its smoothed sources."
    chapter.figure("decomposition", _decomposition(results["decomposition"], data, times), caption)
    labels = np.array(periods.astype(str))
    files = {
        "estimates": results["estimates"].assign(study=name)[["study", *results["estimates"]]],
        "responses": results["responses"],
        "forecasts": results["forecasts"].assign(
            period=lambda f: labels[len(data) - 1 + f["ahead"]]
        ),
        "decomposition": results["decomposition"].assign(period=lambda f: labels[f["period"]]),
        "identification": results["identification"],
    }
    for stem, frame in files.items():
        write_csv(frame, folder / f"{stem}.csv")
    method = "Bayesian estimates" if fit.spec == "bayes" else "Maximum likelihood"
    byline = f"{method}, by nkbr {__version__}."
    render("single.html", folder / "report.html", title=name, byline=byline, blocks=chapter.blocks)
