"""The implicit inflation target: its path, the parameters behind it, and how far to trust them."""

import pandas as pd

from nkbr.report.chapter import Chapter
from nkbr.report.text import listing, percent
from nkbr.results import Bundle, select
from nkbr.studies.implicit_target import anchored, claims, figures, replication, tables
from nkbr.studies.implicit_target.selection import Fits, label, meanings

TITLE = "The implicit inflation target"
QUESTION = "Which inflation target did the central bank really pursue?"
PAPER = "a particle-filter study of Brazil's target, which follows Amisano and Tristani (2010)."
EXHIBITS = {
    "Table 3.1": "Inflation targets and IPCA",
    "Table 5.1": "Calibrated parameters",
    "Table 5.2": "Priors",
    "Table 5.3": "Posteriors",
    "Table 5.4": "Calibrations for robustness",
    "Table 5.5": "Posteriors under those calibrations",
    "Figure 3.1": "Inflation over 12 months, and the targets",
    "Figure 3.2": "Inflation less the target",
    "Figure 3.3": "The expected real interest rate",
    "Figure 5.1": "The estimated target, with industrial production",
    "Figure 5.2": "The estimated target, with IBC-Br",
    "Figure 5.3": "Both estimated targets",
}
NEEDS = {
    **dict.fromkeys(["Figure 5.1", "Figure 5.3"], "kalman_industrial_production"),
    **dict.fromkeys(["Figure 5.2", "Table 5.3"], "kalman_ibc_br"),
    **dict.fromkeys(["Table 5.4", "Table 5.5"], "kalman_ibc_br_low"),
}


def _history(chapter: Chapter, history: pd.DataFrame) -> None:
    table = tables.years(history)
    outside = table["year"][(table["IPCA, %"] - table["target, %"]).abs() > table["tolerance"]]
    chapter.heading("The announced target")
    chapter.paragraph(
        f"Of the {len(table)} whole years in this vintage, inflation ended above the announced"
        f" target in {(table['IPCA, %'] > table['target, %']).sum()}, and outside its tolerance"
        f" band in {listing(outside) or 'none'}."
    )
    shown = ["Figure 3.1", "Figure 3.2", *["Figure 3.3"] * ("focus_ipca_12m" in history)]
    if len(shown) < 3:
        chapter.absent("Figure 3.3", "The vintage has no focus_ipca_12m.")
    caption = "Inflation, its announced target, and Selic deflated by expected inflation."
    chapter.figure("history", figures.history(history), caption, shown)
    chapter.table("years", table, "Each year's target and inflation.", ["Table 3.1"], 4, True)


def _overview(chapter: Chapter, fits: Fits) -> None:
    chapter.heading("Every estimation")
    chapter.table(
        "overview",
        tables.overview(fits.fits),
        "The target in % a year, and the probability (P) that it averaged above the announced one."
        " Rows that do not name the anchored model are of the paper's.",
    )


def _convergence(chapter: Chapter, fits: Fits) -> None:
    every = fits.fits
    size = min(fit["min_ess"] for fit in every)
    chapter.heading("Convergence")
    chapter.paragraph(
        "First-order posteriors come from runs of tempered sequential Monte Carlo, which share one"
        " search for peaks and are otherwise independent. Second-order ones come from chains"
        " that a particle filter corrects. R-hat, which is near 1 when runs or chains agree, is at"
        f" most {max(fit['max_rhat'] for fit in every):.2f}. The smallest effective sample is"
        f" {size:.0f} draws, so a parameter's mean has a simulation error of at most about"
        f" {percent(size**-0.5)} of its standard deviation."
        + " In no posterior did we find a second peak with 1% of the mass."
        * all(fit["peaks"] == 1 for fit in every)
    )
    if flagged := [f"{label(fit)} ({fit.dates})" for fit in every if fit.flag("max_rhat")]:
        chapter.caveat(f"These estimations are flagged, and not to be cited: {'; '.join(flagged)}.")
    if several := [fit for fit in every if "peak_2.mass" in fit]:
        caption = "Posteriors with several peaks. Every estimate above weighs them by their mass."
        chapter.table("peaks", tables.peaks(several), caption)
    caption = (
        "Acceptance is that of the Kalman likelihood's proposals, moved is the share of draws that"
        " are new, and trimmed is the share of weight cut from the particle filter's largest"
        " estimates. Marginal likelihoods, given with their simulation error, compare only"
        " estimations on the same data; the anchored model observes other series than the paper's."
    )
    chapter.table("chains", tables.diagnostics(every), caption, folded=True)
    main = fits.first("paper", "full") if fits.replicas else every[0]
    words = {name: meanings(main)[name] for name in main.frame("priors")["name"]}
    caption = f"The draws of each chain or run: {label(main)}, {main.dates}."
    chapter.figure("traces", figures.traces(main.frame("draws"), words), caption, folded=True)
    if "filters" in fits.results:
        columns = ["spec", "sample", "proposal", "used", "particles", "mean", "sd"]
        caption = (
            "Each particle filter's log-likelihood over repeated runs, at the posterior's centre."
            " The generic one is the paper's. Chains need a standard deviation near 1 or less."
        )
        chapter.table("filters", fits.results["filters"][columns], caption, digits=4, folded=True)


def _missing(chapter: Chapter, results: Bundle) -> None:
    """Give each exhibit without a counterpart the reason why its own spec was not run."""
    shown = {exhibit for block in chapter.blocks for exhibit in block.get("paper", ())}
    for exhibit, spec in NEEDS.items():
        if exhibit not in shown and "notices" in results:
            notes = select(results["notices"], kind="not run", spec=spec)
            for text in notes["text"][notes["sample"] != "full"]:
                chapter.absent(exhibit, text)


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    chapter.classify("annual_ipca/.*", "data")
    fits = Fits(results) if "target" in results else None
    sound = fits.sound if fits else {}
    chapter.answer(claims.answer(sound))
    claims.register(chapter, sound, {fit.sample: fit for fit in fits.best.values()} if fits else {})
    if fits and sound:
        anchored.write(chapter, fits)
    if "history" in results:
        _history(chapter, results["history"])
    if fits:
        if fits.replicas:
            replication.write(chapter, fits)
        _overview(chapter, fits)
        _convergence(chapter, fits)
        _missing(chapter, results)
