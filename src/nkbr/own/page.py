"""The report on a user's own model, and the files beside it."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import h5netcdf
import numpy as np
import pandas as pd

from nkbr import __version__
from nkbr.estimate.inference.smoothing import positions
from nkbr.model.typeset import equations, glossary
from nkbr.own import plots
from nkbr.report.chapter import Chapter
from nkbr.report.intervals import bootstrap_table
from nkbr.report.lookup import Estimates, meanings
from nkbr.report.page import render
from nkbr.report.tables import write_csv
from nkbr.report.text import number
from nkbr.results import Bundle

if TYPE_CHECKING:
    from nkbr.own.result import Estimation

SHOCKS_PER_FIGURE = 4
TITLES = {
    "ml": "Maximum likelihood",
    "bayes": "Bayesian estimates",
    "mode": "The posterior's mode",
    "fixed": "At given parameters",
}
CENTRES = {"ml": "estimate", "bayes": "posterior mean", "mode": "posterior mode", "fixed": "value"}
SOMETIMES = ("draws.csv", "draws.nc", "peaks.csv", "mode_check.csv", "conditional_forecasts.csv")


def _fit(result: "Estimation") -> Estimates:
    return Estimates({"estimates": result.estimates}, result.method, "data")


def estimates_table(result: "Estimation") -> pd.DataFrame:
    """Each estimated parameter with its uncertainty."""
    fit, rows = _fit(result), []
    words = meanings({"glossary": glossary(result._model.description)})
    spread = "posterior sd" if result.method == "bayes" else "standard error"
    for name in result.draws:
        row = {"parameter": name, "meaning": words.get(name, ""), CENTRES[result.method]: fit[name]}
        if result.method != "fixed":
            row |= {spread: fit.get(name, "std_error"), "95% interval": fit.interval(name)}
            row["method"] = fit.rows.at[name, "interval"].removeprefix("95% ")
        if result.method == "bayes":
            row |= {"mode": fit[f"{name}.mode"], "R-hat": fit[f"rhat_{name}"]}
        rows.append(row | {"note": fit.flag(name)})
    table = pd.DataFrame(rows)
    worded = any(row["meaning"] not in ("", row["parameter"]) for row in rows)
    return table if worded else table.drop(columns="meaning", errors="ignore")


def summary(result: "Estimation") -> str:
    """How the estimation went, in a sentence or two."""
    fit, name = _fit(result), "log_marginal_likelihood"
    if result.method == "bayes":
        return (
            f"{fit['chains']:.0f} runs of {result._outcome.sampler} kept {fit['draws']:,.0f} draws"
            f" in all. The largest R-hat is {fit['max_rhat']:.3f}, and the smallest effective"
            f" sample size {fit['min_ess']:,.0f}. The log marginal likelihood is {fit[name]:.2f},"
            f" with a simulation error of {fit.get(name, 'std_error'):.2f}."
        )
    if result.method == "mode":
        laplace = f" Laplace's approximation of the log marginal likelihood is {fit[name]:.2f}."
        text = f"The log posterior at the mode is {number(fit['log_posterior.mode'], 7)}."
        return text + laplace * math.isfinite(fit[name])
    text = f"The log-likelihood is {number(fit['loglik'], 7)}"
    if result.method == "fixed":
        return f"{text}."
    return f"{text}, which {fit['starts_at_best']:.0f} of {fit['starts']:.0f} starts reached."


def _estimates(chapter: Chapter, result: "Estimation") -> None:
    fit = _fit(result)
    chapter.heading("Estimates")
    chapter.paragraph(summary(result))
    if result.draws.columns.empty:
        return
    chapter.table("estimates", estimates_table(result), "The estimated parameters.")
    if result.method == "bayes":
        chapter.figure("posteriors", result.plot("posteriors"), "Prior and posterior densities.")
        chapter.figure("traces", result.plot("traces"), "Each run's draws.", folded=True)
    if "profiles" in result._outcome.frames:
        caption = "The best log-likelihood at each value of a parameter, less the maximum."
        chapter.figure("profiles", result.plot("profiles"), caption)
    if "bootstrap.replications" in fit:
        kinds = ("replications", "failed", "unconverged", "on_bound")
        caption = (
            "95% intervals from {replications} samples simulated with normal shocks: {failed} fits"
            " failed, {unconverged} did not converge and {on_bound} ended on a bound."
        ).format(**{kind: int(fit[f"bootstrap.{kind}"]) for kind in kinds})
        chapter.table("bootstrap", bootstrap_table(fit, list(result.draws)), caption)
    if len(result.peaks) > 1:
        table = result.peaks.set_axis([f"peak {i + 1}" for i in range(len(result.peaks))]).T
        table = table.rename(lambda name: name.replace("peak.", "").replace("_", " "))
        caption = (
            "The peaks that were found. Heights are logs; least and most are single runs' masses."
        )
        chapter.table("peaks", table.reset_index(names=""), caption, digits=5, folded=True)
    if result.method != "fixed":
        caption = (
            "The mode check: each parameter moves alone, and every curve should peak at the line."
        )
        caption += " The likelihood alone need not." * (result.method != "ml")
        chapter.figure("mode_check", result.plot("mode_check"), caption, folded=True)
    caption = (
        "Local identification from the observed variables' means and covariances. Effect is how"
        " much a parameter moves them; own is the share of that which the others cannot copy."
    )
    known = bool(result.identification["identified"].all())
    chapter.table("identification", result.identification, caption, folded=known)


def _dynamics(chapter: Chapter, result: "Estimation", files: Bundle, names: list[str]) -> None:
    shocks = result._model.shocks
    chapter.heading("Responses and moments")
    for first in range(0, len(shocks), SHOCKS_PER_FIGURE):
        some = shocks[first : first + SHOCKS_PER_FIGURE]
        figure = plots.responses(result, files["responses"], names, some)
        caption = "Responses to one-standard-deviation shocks; responses.csv has every variable."
        chapter.figure(f"responses_{first // SHOCKS_PER_FIGURE + 1}", figure, caption)
    shares = files["variance_decomposition"]
    shares = shares[shares["variable"].isin(names) & shares["horizon"].isin([4, math.inf])]
    table = shares.pivot_table("share", ["variable", "horizon"], "shock", sort=False)
    caption = (
        "Each shock's percentage of the forecast error variance, by horizon. Correlated shocks are"
        " orthogonalised in their order; a variable with a trend has no long run."
    )
    table = (100 * table).round().rename(columns="{} ".format).reset_index()
    chapter.table("variance_decomposition", table, caption)
    table = files["moments"][files["moments"]["variable"].isin(names)].rename(
        columns={"value": "model"}
    )
    caption = "Moments in the model, without measurement errors, and in the data."
    chapter.table("moments", table.dropna(axis=1, how="all").round(10), caption)


def _history(chapter: Chapter, result: "Estimation", files: Bundle, names: list[str]) -> None:
    chapter.heading("History and forecasts")
    doubt = "with the parameters' uncertainty" if len(result.draws) else "at these parameters"
    latent = [name for name in names if name not in result.data]
    if latent or len(result._model.variables) > result.data.shape[1]:
        caption = f"Unobserved variables, {doubt}; smoothed.csv has every variable."
        chapter.figure("smoothed", result.plot("smoothed", latent or None), caption)
    chapter.figure("shocks", result.plot("shocks"), f"The smoothed shocks, {doubt}.")
    caption = "Each series, less its mean, as the sum of its smoothed sources."
    chapter.figure(
        "decomposition", plots.decomposition(result, files["decomposition"], names), caption
    )
    chapter.figure(
        "forecasts", plots.forecast(result, files["forecasts"], names), f"Forecasts, {doubt}."
    )
    if "conditional_forecasts" in files:
        figure = plots.forecast(result, files["conditional_forecasts"], names)
        chapter.figure("conditional", figure, "Forecasts along the file's conditional paths.")


def _conditional(result: "Estimation") -> Bundle:
    """The file's ``conditional_forecast``, at this estimation's parameters."""
    description = result._model.description
    options, entries = description.conditional_options, description.conditional_paths
    if not entries or "controlled_varexo" not in options:
        return {}
    last = max(max(entry.periods) for entry in entries)
    path = {entry.name: np.full(last, np.nan) for entry in entries}
    for entry in entries:
        path[entry.name][np.array(entry.periods) - 1] = entry.value
    periods = options["periods"].value if "periods" in options else max(last, 40)
    levels = {name: values.tolist() for name, values in path.items()}
    return {
        "conditional_forecasts": result.forecast(
            periods, levels, options["controlled_varexo"].value
        )
    }


def _write_draws(draws: pd.DataFrame, file: Path) -> None:
    """As the NetCDF file that ``arviz.from_netcdf`` opens."""
    with h5netcdf.File(file, "w") as stored:
        group = stored.create_group("posterior")
        group.dimensions = dict(zip(draws.index.names, draws.index.levshape, strict=True))
        for axis, size in zip(draws.index.names, draws.index.levshape, strict=True):
            group.create_variable(axis, (axis,), data=np.arange(size))
        for name in draws:
            free = f"{name}_" if name in draws.index.names else name
            group.create_variable(free, ("chain", "draw"), data=draws[name].unstack().to_numpy())


def write(result: "Estimation", folder: Path, variables: Sequence[str] | None) -> Path:
    """Write ``report.html``, the result files, ``tables/`` and ``figures/`` into a folder."""
    model, name, periods = result._model, Path(result._model.file).stem, result._periods()
    positions(model, variables or [], model.variables, "a variable")
    shown, chapter = list(dict.fromkeys(variables or result.data)), Chapter("model", folder)
    for stale in (
        *map(folder.joinpath, SOMETIMES),
        *folder.glob("figures/model_*"),
        *folder.glob("tables/model_*"),
    ):
        stale.unlink(missing_ok=True)
    files = {"estimates": result.estimates.assign(study=name)[["study", *result.estimates]]}
    write_csv(files["estimates"], folder / "estimates.csv")  # kept, whatever fails after it
    if len(result.draws):
        write_csv(
            result.draws.reset_index(drop=result.method != "bayes", allow_duplicates=True),
            folder / "draws.csv",
        )
    if result.method == "bayes":
        _write_draws(result.draws, folder / "draws.nc")
    files = {
        "responses": result.responses(),
        "forecasts": result.forecast(),
        "decomposition": result.decomposition(),
        "identification": result.identification,
        "smoothed": result.smoothed,
        "variance_decomposition": result.variance_decomposition(),
        "moments": result.moments(),
        **_conditional(result),
    }
    if result.method != "fixed":
        files |= {"peaks": result.peaks, "mode_check": result.mode_check}
    for stem, frame in files.items():
        write_csv(frame, folder / f"{stem}.csv")
    for note in result.notes:
        chapter.caveat(note)
    chapter.paragraph(
        f"{len(periods)} periods of {', '.join(result.data)}, from {periods[0]} to {periods[-1]}."
    )
    _estimates(chapter, result)
    _dynamics(chapter, result, files, shown)
    _history(chapter, result, files, shown)
    chapter.heading("The model")
    chapter.equations(equations(model.description))
    page, byline = folder / "report.html", f"{TITLES[result.method]}, by nkbr {__version__}."
    render("single.html", page, title=name, byline=byline, blocks=chapter.blocks)
    return page
