"""The open economy: FIML with an exchange rate, its rival peaks, and its bootstrap."""

import pandas as pd

from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import listing, number
from nkbr.results import Bundle
from nkbr.studies.common.fiml import tables
from nkbr.studies.common.fiml.sections import Sections

TITLE = "Open economy"
QUESTION = "Does the exchange rate change what the data says about monetary policy?"
PAPER = "chapter 3 of the thesis of three essays, which follows Leu (2006)."
EXHIBITS = {
    "Table 3.1": "FIML estimates",
    "Table 3.2": "Autocorrelations of the shocks",
    "Table 3.3": "Cross-correlations of the shocks",
    "Table 3.4": "Ljung-Box tests",
    "Table 3.5": "Jarque-Bera tests",
    "Table 3.6": "Bootstrap intervals",
    "Figure 3.1": "Actual and fitted inflation",
    "Figure 3.2": "Actual and fitted output gap",
    "Figure 3.3": "Actual and fitted interest rate",
    "Figure 3.4": "Actual and fitted exchange rate",
    "Figure 3.5": "Bootstrap and asymptotic densities",
}


def _persistence(chapter: Chapter, results: Bundle, white: Estimates) -> None:
    if persistent := Estimates(results, "fiml_persistent_risk", white.sample):
        chapter.paragraph(
            f"Taken as white noise, the premium has a first autocorrelation of"
            f" {number(white['e_risk.autocorrelation_1'], 2)}. Letting it persist"
            f" (`fiml_persistent_risk`) gains {number(persistent['loglik'] - white['loglik'])} log"
            f" points, with a persistence of {persistent.describe('rho_risk')} and a beta of"
            f" {persistent.describe('beta')}."
        )


def _peaks(sections: Sections) -> None:
    chapter, frames, disputed = sections.chapter, [], []
    for fit in sections.fits:
        by_seed = fit.rows["value"].filter(like="loglik.seed_")
        agreeing = int((by_seed > fit["loglik"] - 0.01).sum())
        if agreeing < len(by_seed):
            disputed.append(f"{fit.spec} on {fit.sample} ({agreeing} of {len(by_seed)} reach it)")
        peaks = fit.frame("peaks")
        peaks.insert(0, "below best", fit["loglik"] - peaks.pop("loglik"))
        shown = peaks[[name for name in peaks if "." not in name]].head(3)
        frames.append(shown.assign(spec=fit.spec, sample=fit.sample)[["spec", "sample", *shown]])
    chapter.heading("Rival peaks")
    chapter.paragraph(
        f"Each search is repeated under {len(by_seed)} seeds. "
        + (
            f"Not all find the best peak for {listing(disputed)}, so a higher one may exist."
            if disputed
            else "All of them find the same maximum for every spec."
        )
    )
    caption = "The three highest peaks of each likelihood, and how many starts ended on each."
    chapter.table("peaks", pd.concat(frames).round(6), caption, folded=not disputed)


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    if not each(results, ["fiml"]):
        return
    sections = Sections(chapter, results, 3, ["fiml", "fiml_persistent_risk", "fiml_realised"])
    chapter.paragraph(
        "The closed economy gains a real exchange rate against the dollar, q, which rises with a"
        " depreciation. It moves demand, and follows interest parity up to a risk premium. The US"
        " real rate is exogenous. The spec `fiml` takes the premium for white noise, as the thesis"
        " does. Our copy of the thesis lost its equations, so these follow its derivation."
    )
    chapter.equations(results["equations"])
    chapter.heading("Estimates")
    for fit in sections.main:
        sections.summary(fit)
        _persistence(chapter, results, fit)
    for fit in sections.fits:
        if fit.spec != "fiml_realised":
            sections.estimates(fit, folded=fit.sample != sections.main[0].sample)
    compared = each(results, ["fiml", "fiml_persistent_risk", "closed_fiml"])
    chapter.table(
        "open_and_closed",
        tables.overview(sorted(compared, key=lambda fit: fit.dates), ["delta", "rho", "beta"]),
        "The open economy beside the closed one on common dates; a star marks a bound. The closed"
        " economy's log-likelihood is of fewer series.",
    )
    sections.profiles()
    _peaks(sections)
    sections.fit_and_shocks(4)
    sections.bootstrap(5)
    drawn = [
        f for f in sections.fits if "bootstrap.replications" in f and f.spec != "fiml_realised"
    ]
    for fit in drawn:
        chapter.figure(
            f"responses_{fit.spec}_{fit.sample}",
            sections.responses(fit, {"response": "Estimate"}, "95% bootstrap band"),
            f"Responses of {fit.spec} to one-standard-deviation shocks, {fit.dates}. The nominal"
            " rate is q plus the price level, with US prices held still.",
            folded=fit is not drawn[0],
        )
    sections.thesis_method()
    chapter.explain(
        "fiml_realised/paper/alpha.*",
        "The thesis does not give its units for q, so the sizes of alpha cannot be compared.",
    )
