"""GMM against FIML in simulated samples."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from nkbr.report import figures, lookup, style
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates
from nkbr.report.text import listing, number, percent
from nkbr.results import Bundle, select
from nkbr.studies.monte_carlo import against_thesis, claims, contrasts, words
from nkbr.studies.monte_carlo.claims import Contrasts
from nkbr.studies.monte_carlo.scope import JUDGED
from nkbr.studies.monte_carlo.words import ESTIMATORS, SHOCKS, SYMBOLS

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
FOCUS = {"omega_f": "Weight of expectations, ωf", "gamma": "Slope, γ"}
STATISTICS = {
    **{name: name.capitalize() for name in ("true", "mean", "median", "sd", "variance", "bias")},
    **{"rmse": "RMSE", "coverage": "Coverage"},
}
ENDINGS = {"failed": "Failed", "unconverged": "Unconverged", "on_bound": "On a bound"}
STANDS_FOR = {
    "us": ([4], [5, 6]),
    "brazil": ([5, 6, 7], list(range(7, 13))),
    "brazil_persistent": ([], [13, 14]),
}
Cells = dict[tuple[str, int], Estimates]  # by estimator and sample length


def _table(cells: Cells) -> pd.DataFrame:
    return pd.DataFrame(
        {"Parameter": SYMBOLS[name], "Estimator": ESTIMATORS[estimator], "T": length}
        | {title: fit[f"{name}.{statistic}"] for statistic, title in STATISTICS.items()}
        | {"Simulation error of the mean": fit.get(f"{name}.mean", "std_error")}
        | {title: fit[kind] for kind, title in ENDINGS.items()}
        for name in FOCUS
        for (estimator, length), fit in cells.items()
    )


def _densities(draws: pd.DataFrame, cells: Cells, lengths: list[int]) -> Figure:
    figure, panels = style.panels(len(FOCUS) * len(lengths), len(lengths), 1.8, sharex="row")
    for i, axes in enumerate(panels):
        name, length = list(FOCUS)[i // len(lengths)], lengths[i % len(lengths)]
        grid = np.linspace(draws[name].quantile(0.01), draws[name].quantile(0.99), 200)
        for (estimator, label), dashes in zip(
            ESTIMATORS.items(), ["-", "--", "-.", ":"], strict=True
        ):
            values = select(draws, estimator=estimator, length=length)[name]
            axes.plot(grid, figures.density(values, grid), dashes, label=label)
        truth = cells["fiml", length][f"{name}.true"]
        axes.axvline(truth, color=style.BLACK, linewidth=0.8, label="True value")
        axes.set(title=f"T = {length}", xlabel=FOCUS[name], yticks=[])
        axes.spines["left"].set_visible(False)
    style.legend(figure, 3)
    return figure


def _performance(calibration: str, cells: Cells, lengths: list[int]) -> str:
    short, long = min(lengths), max(lengths)
    truth = cells["fiml", long]["omega_f.true"]

    def each(quantity: str, length: int) -> list[float]:
        return [cells[estimator, length][f"omega_f.{quantity}"] for estimator in ESTIMATORS]

    names = ["FIML", "GMM with lagged instruments", "the thesis's FIML", "its GMM"]
    means = [f"{number(x, 2)} by {k}" for x, k in zip(each("mean", long), names, strict=True)]
    error = max(cells[k, short].get("omega_f.coverage", "std_error") for k in ESTIMATORS)
    fit = cells["fiml", short]
    return (
        f"Under {words.calibration(calibration)}, ωf is {truth:g}. With {long} periods its mean"
        f" estimate is {listing(means)}. With {short}, their nominal 95% intervals cover it in"
        f" {listing(map(percent, each('coverage', short)))} of samples (simulation error up to"
        f" {100 * error:.0f} points), and {percent(fit['on_bound'] / fit['replications'])} of"
        " FIML's fits have some parameter on a bound."
    )


def _answer(found: Contrasts) -> str:
    if not found.fit:
        return "The settings leave out the Brazilian calibration, on which the answer rests."
    errors, biases = (found.sides("consistent", k) for k in ("mse", "absolute_bias"))
    opening = {
        "holds": "FIML is more accurate than GMM with valid instruments",
        "fails": "GMM with valid instruments beats FIML on at least one parameter",
        "cannot tell": "neither FIML nor GMM with valid instruments is clearly the more accurate",
    }[found.accuracy().verdict]
    results, sample = found.fit.results, found.fit.sample
    fits = [Estimates(results, f"{JUDGED}_{k}", sample) for k in ("fiml", "gmm_lagged")]
    truth, covered = fits[0]["omega_f.true"], [fit["omega_f.coverage"] for fit in fits]
    intervals = (
        " Under one assignment of the shock sizes, their nominal 95% intervals cover it in"
        f" {listing(map(percent, covered))} of samples."
    )
    return (
        f"With {found.short} periods of the Brazilian calibration, {opening}. For a weight of"
        f" expectations of {truth:g}, their root mean squared errors average {errors[1]} and"
        f" {errors[0]}, and their biases {biases[1]} and {biases[0]}.{intervals} The thesis"
        " compared two other estimators, which stay biased however long the sample."
    )


def _comparison(chapter: Chapter, found: Contrasts) -> None:
    chapter.heading("The estimators compared")
    chapter.paragraph(
        f"The table compares the estimators on the same samples of {found.short} periods, under the"
        " Brazilian calibration. It averages over the assignments of the shock sizes, which the"
        " next section explains. The spread is the mean distance of the estimates from their"
        " median. One estimator counts as better only if it leads by more than"
        f" {claims.CLEAR} simulation errors under every assignment."
    )
    measures = {"mse": "Mean squared error", "absolute_bias": "Absolute bias", "spread": "Spread"}
    sides = {"first": "GMM", "second": "FIML", "gap": "GMM less FIML"}
    table = pd.DataFrame(
        {"Estimators": pair, "Parameter": SYMBOLS[name], "Measure": title}
        | {label: found.fit[f"{key}.{name}.{measure}.{side}"] for side, label in sides.items()}
        | {"Simulation error": found.fit.get(f"{key}.{name}.{measure}.gap", "std_error")}
        | {"Assignments where GMM is clearly worse": int((scores > claims.CLEAR).sum())}
        | {"Where FIML is": int((scores < -claims.CLEAR).sum())}
        for key, pair in {"consistent": "Consistent", "thesis": "The thesis's"}.items()
        for name in FOCUS
        for measure, title in measures.items()
        for scores in [found.scores(key, name, measure)]
    )
    caption = f"GMM against FIML with {found.short} periods, averaged over the assignments."
    chapter.table("contrasts", table, caption, digits=2)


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
    chapter.heading("Why the thesis had a short sample")
    last = history["ipca"].dropna().index[-1]
    quarters = ((last - pd.Period("1999-07")).n + 1) // 3
    chapter.paragraph(
        "Inflation was stabilised in July 1994 and has been targeted since July 1999. Earlier data"
        " come from another regime, which left the thesis 36 quarters."
        + f" By {last} there had been {quarters}."
        * (quarters > 36)
    )
    caption = "Brazilian inflation and interest rates, as far back as this vintage goes."
    chapter.figure("history", figure, caption, [f"Figure 1.{n}" for n in range(1, 5)])


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    draws = results["draws"]
    lengths = sorted(map(int, draws["length"].unique()))
    found = Contrasts(Estimates(results, contrasts.SPEC, f"T{lengths[0]}"), lengths[0], lengths[-1])
    chapter.answer(_answer(found))
    claims.register(chapter, found)
    chapter.paragraph(
        f"The samples are simulated, not Brazilian data: {draws['replication'].nunique():,} for"
        " each design, from the model below. We estimate its Phillips curve's weight of"
        " expectations, ωf, and slope, γ, with two consistent estimators. FIML maximises the"
        " rational-expectations likelihood of the whole system, within bounds such as 0 to 1 for"
        " ωf. GMM is two-stage least squares with two lags of each variable as instruments, which"
        " are valid while the supply shock does not persist."
    )
    chapter.paragraph(
        "The thesis's own two are not consistent. Its FIML puts realised values in place of"
        " expectations. Its GMM takes the current interest rate as an instrument, although that"
        " rate responds to the Phillips curve's shock."
    )
    chapter.equations(results["equations"])
    meanings = lookup.meanings(results) | {k: f"size of the {v} shock" for k, v in SHOCKS.items()}
    values = results["calibrations"].set_index("parameter").rename(columns=words.heading)
    names = {"Parameter": [SYMBOLS.get(k, k) for k in values.index]}
    table = pd.DataFrame(names | {"Meaning": values.index.map(meanings)}, values.index).join(values)
    paper = ["Table 1.1", "Table 1.3"]
    chapter.table("calibrations", table, "The true values.", paper, folded=True)
    chapter.absent("Table 1.2", "It quotes other authors' estimates; there is nothing to compute.")
    if found.fit:
        _comparison(chapter, found)
    against_thesis.write(chapter, results, lengths)
    chapter.heading("The thesis's tables and figures")
    chapter.paragraph(
        "These, and the verdicts on its printed numbers, use one assignment: the sizes in their"
        " listed order on the supply, demand and policy shocks."
    )
    for calibration in draws["calibration"].unique():
        cells = {
            (estimator, length): Estimates(results, f"{calibration}_{estimator}", f"T{length}")
            for estimator in ESTIMATORS
            for length in lengths
        }
        tables, pictures = STANDS_FOR.get(calibration, ([], []))
        chapter.paragraph(_performance(calibration, cells, lengths))
        chapter.figure(
            f"densities_{calibration}",
            _densities(select(draws, calibration=calibration), cells, lengths),
            f"Densities of the estimates under {words.calibration(calibration)}, by sample length.",
            [f"Figure 1.{n}" for n in pictures],
            folded=calibration != JUDGED,
        )
        caption = f"Each estimator under {words.calibration(calibration)}."
        caption += " Coverage is of 95% asymptotic intervals; a fit without one does not cover."
        paper = [f"Table 1.{n}" for n in tables]
        chapter.table(calibration, _table(cells), caption, paper, folded=True)
    if "history" in results:
        _history(chapter, results["history"])
