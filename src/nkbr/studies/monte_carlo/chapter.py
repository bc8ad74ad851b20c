"""GMM against FIML in simulated samples."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from nkbr.report import figures, lookup, style
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates
from nkbr.report.text import listing, number, percent
from nkbr.results import Bundle, select

TITLE = "GMM against FIML"
QUESTION = "Which estimator recovers a Phillips curve from a sample as short as Brazil's?"
PAPER = "chapter 1 of the thesis of three essays, which follows Lindé (2005)."
EXHIBITS = {
    "Table 1.1": "US calibration",
    "Table 1.2": "Other authors' estimates for Brazil",
    "Table 1.3": "Brazilian calibration",
    "Table 1.4": "Means and variances, US calibration",
    "Table 1.5": "Means and standard deviations, Brazilian calibration, 40 periods",
    "Table 1.6": "The weight of expectations by sample size",
    "Table 1.7": "The slope by sample size",
    "Figure 1.1": "Inflation since 1980",
    "Figure 1.2": "The interest rate since 1980",
    "Figure 1.3": "Inflation since 1994",
    "Figure 1.4": "The interest rate since 1994",
    **{f"Figure 1.{n}": "Estimates under the US calibration" for n in (5, 6)},
    **{f"Figure 1.{n}": "Estimates under the Brazilian calibration" for n in range(7, 13)},
    **{f"Figure 1.{n}": "Estimates with a more persistent policy shock" for n in (13, 14)},
}
ESTIMATORS = {
    "gmm": "GMM, the thesis's instruments",
    "gmm_lagged": "GMM, lagged instruments",
    "fiml": "FIML",
    "fiml_realised": "FIML, realised leads",
}
FOCUS = {"omega_f": "Weight of expectations, omega_f", "gamma": "Slope, gamma"}
STANDS_FOR = {
    "us": ([4], [5, 6]),
    "brazil": ([5, 6, 7], list(range(7, 13))),
    "brazil_persistent": ([], [13, 14]),
}
Cells = dict[tuple[str, int], Estimates]  # by estimator and sample length


def _table(cells: Cells) -> pd.DataFrame:
    statistics = ["true", "mean", "median", "sd", "variance", "bias", "rmse", "coverage"]
    return pd.DataFrame(
        {"parameter": name, "estimator": estimator, "T": length}
        | {statistic: fit[f"{name}.{statistic}"] for statistic in statistics}
        | {"simulation error": fit.get(f"{name}.mean", "std_error")}
        | {kind.replace("_", " a "): fit[kind] for kind in ("failed", "unconverged", "on_bound")}
        for name in FOCUS
        for (estimator, length), fit in cells.items()
    )


def _densities(draws: pd.DataFrame, cells: Cells, lengths: list[int]) -> Figure:
    figure, panels = style.panels(len(FOCUS) * len(lengths), len(lengths), 1.8, sharex="row")
    for i, axes in enumerate(panels):
        name, length = list(FOCUS)[i // len(lengths)], lengths[i % len(lengths)]
        grid = np.linspace(draws[name].quantile(0.01), draws[name].quantile(0.99), 200)
        for (estimator, label), dashes in zip(
            ESTIMATORS.items(), [":", "--", "-", "-."], strict=True
        ):
            values = select(draws, estimator=estimator, length=length)[name]
            axes.plot(grid, figures.density(values, grid), dashes, label=label)
        truth = cells["fiml", length][f"{name}.true"]
        axes.axvline(truth, color=style.BLACK, linewidth=0.8, label="True value")
        axes.set(title=f"T = {length}", xlabel=FOCUS[name], yticks=[])
        axes.spines["left"].set_visible(False)
    style.legend(figure, 3)
    return figure


def _verdict(calibration: str, cells: Cells, lengths: list[int]) -> str:
    short, long = min(lengths), max(lengths)
    best = min(ESTIMATORS, key=lambda estimator: cells[estimator, short]["omega_f.rmse"])
    biased = [
        f"`{estimator}` ({number(fit['omega_f.bias'], 2)})"
        for (estimator, length), fit in cells.items()
        if length == long and abs(fit["omega_f.bias"]) > fit["omega_f.sd"]
    ]
    biases = listing(number(cells["fiml", length]["omega_f.bias"], 2) for length in lengths)
    return (
        f"Under `{calibration}` with {short} periods, `{best}` has the smallest error for omega_f:"
        f" an RMSE of {number(cells[best, short]['omega_f.rmse'], 2)}, with intervals that cover"
        f" the truth {percent(cells[best, short]['omega_f.coverage'])} of the time. The bias of"
        f" `fiml` is {biases} at {listing(lengths)} periods. With {long}, the bias still exceeds"
        f" the standard deviation for {listing(biased) or 'no estimator'}."
    )


def _against_thesis(chapter: Chapter, results: Bundle) -> None:
    invalid = (
        "The thesis's instruments include the current interest rate, which responds to the Phillips"
        " curve's shock, so its stated design is inconsistent."
    )
    realised = (
        "Realised leads make the estimator inconsistent, and the thesis leaves its details open."
    )
    chapter.explain(r"\w+_gmm/.*", invalid)
    chapter.explain(r"\w+_fiml_realised/.*", realised)
    ours, lagged = (Estimates(results, f"us_{name}", "T200") for name in ("gmm", "gmm_lagged"))
    printed = lookup.printed(results, "us_gmm", "T200")
    if ours and printed:
        chapter.caveat(
            f"For the US calibration and 200 periods, the thesis prints a mean GMM estimate of"
            f" omega_f of {number(printed['omega_f.mean'])}. Its stated design gives"
            f" {number(ours['omega_f.mean'])}, with a simulation error of"
            f" {number(ours.get('omega_f.mean', 'std_error'), 1)}. {invalid} Lagged instruments"
            f" give {number(lagged['omega_f.mean'])}."
        )


def _history(chapter: Chapter, history: pd.DataFrame) -> None:
    recent = history.loc["1994-07":]
    spans = [history, recent] if len(recent) < len(history) else [history]
    figure, panels = style.panels(2 * len(spans), 2, 2.0)
    series = {"ipca": ("IPCA inflation", "% a month"), "selic": ("Selic rate", "% a year")}
    for i, axes in enumerate(panels):
        name = list(series)[i % 2]
        values = spans[i // 2][name].dropna()
        axes.plot(style.dates(values.index), values, linewidth=1)
        axes.set(title=f"{series[name][0]}, from {values.index[0]}", ylabel=series[name][1])
        if values.max() > 1000:
            axes.set(yscale="log", ylabel=f"{series[name][1]}, log scale")
    chapter.heading("Why Brazilian samples are short")
    chapter.paragraph(
        "Inflation was stabilised in July 1994 and has been targeted since 1999. Earlier data"
        " comes from another regime, which leaves few quarters for estimation."
    )
    caption = "Brazilian inflation and interest rates, as far back as this vintage goes."
    chapter.figure("history", figure, caption, [f"Figure 1.{n}" for n in range(1, 5)])


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    draws = results["draws"]
    lengths = sorted(map(int, draws["length"].unique()))
    chapter.paragraph(
        f"The samples are simulated, not Brazilian data: {draws['replication'].nunique():,} per"
        " calibration, from the model below. `gmm` is two-stage least squares with the thesis's"
        " instruments, and `gmm_lagged` with two lags of each variable. `fiml` maximises the"
        " rational-expectations likelihood of the whole system. `fiml_realised` puts realised"
        " values in place of expectations, as the thesis did."
    )
    chapter.equations(results["equations"])
    meanings = lookup.meanings(results)
    table = results["calibrations"].copy()
    table.insert(1, "meaning", table["parameter"].map(meanings).fillna("shock size"))
    chapter.table(
        "calibrations", table, "The true values.", ["Table 1.1", "Table 1.3"], folded=True
    )
    chapter.absent("Table 1.2", "It quotes other authors' estimates; there is nothing to compute.")
    chapter.heading("Results")
    _against_thesis(chapter, results)
    for i, calibration in enumerate(draws["calibration"].unique()):
        cells = {
            (estimator, length): Estimates(results, f"{calibration}_{estimator}", f"T{length}")
            for estimator in ESTIMATORS
            for length in lengths
        }
        tables, pictures = STANDS_FOR.get(calibration, ([], []))
        chapter.paragraph(_verdict(calibration, cells, lengths))
        chapter.figure(
            f"densities_{calibration}",
            _densities(select(draws, calibration=calibration), cells, lengths),
            f"Densities of the estimates under {calibration}, by sample length.",
            [f"Figure 1.{n}" for n in pictures],
            folded=i > 1,
        )
        caption = f"Each estimator under {calibration}. Coverage is of 95% asymptotic intervals."
        paper = [f"Table 1.{n}" for n in tables]
        chapter.table(calibration, _table(cells), caption, paper, folded=i > 0)
    if "history" in results:
        _history(chapter, results["history"])
