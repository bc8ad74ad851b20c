"""The chapter's second half: the paper's own chi-square tables, and ordinary GMM."""

import re

import pandas as pd

from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates
from nkbr.report.text import percent
from nkbr.results import Bundle, select
from nkbr.studies.phillips_curve.words import CORRECTED, SYMBOLS, cell, count, shape

TABLES = {
    "Table 2": "Estimates under rational expectations",
    "Table 3": "Estimates under survey expectations",
    "Table 4": "Estimates with linear trends",
    "Table 5": "Estimates with HP trends",
    "Table 6": "Estimates with other commodity prices",
    "Footnote 12": "Estimates with 3- and 6-month changes of real IC-Br",
}
WEAK = 10  # the usual rule of thumb for a first-stage F
BRACKETS = "Brackets hold the smallest and largest value in the 95% set."


def heads(fit: Estimates, specs: pd.DataFrame) -> dict[str, object]:
    """The first columns of a table's row."""
    return {"Spec": specs.at[fit.spec, "label"], "Sample": fit.sample}


def sets_table(fits: list[Estimates], specs: pd.DataFrame, prefix: str = "") -> pd.DataFrame:
    """Each set's estimates and projections."""
    return pd.DataFrame(
        heads(fit, specs)
        | {symbol: cell(fit, prefix + name) for name, symbol in SYMBOLS.items()}
        | {"100 λ": cell(fit, f"{prefix}lambda", 100)}
        | {"Months a price lasts": cell(fit, f"{prefix}duration")}
        | {"Largest p": round(fit[f"{prefix}max_p"], 4), "Set": shape(fit, prefix)}
        for fit in fits
    )


def _decisions(chapter: Chapter, results: Bundle, fits: list[Estimates]) -> None:
    printed = select(results["published"], quantity="max_p").set_index(["spec", "sample"])["value"]
    pairs = [(fit, printed.get((fit.spec, fit.sample))) for fit in fits]
    if not (pairs := [(fit, p) for fit, p in pairs if pd.notna(p)]):
        return
    same = sum((fit["max_p"] > 0.05) == (p > 0.05) for fit, p in pairs)
    gap = pd.Series([abs(fit["max_p"] - p) for fit, p in pairs]).median()
    text = (
        "Each of the paper's p-values decides whether to reject a spec at 5%. Ours, by the same"
        f" chi-square cutoffs, reach its decision in {count(same, len(pairs))}. The median gap"
        f" between its p-value and ours is {gap:.2f}."
    )
    if rejected := [fit for fit, p in pairs if p <= 0.05]:
        left = sum(not fit[f"{CORRECTED}set.pieces"] for fit in rejected)
        text += f" The paper rejects {len(rejected)} specs; on our data, the size-correct test"
        text += f" rejects {left or 'none'} of those."
    chapter.paragraph(text)


def _footnote(chapter: Chapter, fits: list[Estimates], specs: pd.DataFrame) -> None:
    noted = specs.index[(specs["exhibit"] == "Footnote 12") & (specs["set"] == "X5")]
    if own := [fit for fit in fits if fit.spec in noted and fit.sample == "paper"]:
        plain, sound = (sum(not f[f"{k}set.pieces"] for f in own) for k in ("", CORRECTED))
        chapter.paragraph(
            "The paper's footnote 12 says that the survey curve stays rejected under X5 with 3- and"
            f" 6-month changes of commodity prices. Of these {len(own)} specs on its sample, the"
            f" chi-square test rejects {plain or 'none'} and the size-correct test"
            f" {sound or 'none'}."
        )


def _one_point(chapter: Chapter, fits: list[Estimates], specs: pd.DataFrame) -> None:
    if not (fits := [fit for fit in fits if "size.rejections" in fit]):
        return
    table = pd.DataFrame(
        heads(fit, specs)
        | {"Instruments": fit["instruments"], "Rejections, %": 100 * fit["size.rejections"]}
        | {"Simulation error": 100 * fit.get("size.rejections", "std_error")}
        | {"Chi-square cutoff": fit["size.nominal_critical"]}
        | {"Simulated cutoff": fit["size.critical"], "Largest p": round(fit["max_p"], 4)}
        | {"Largest p, simulated": fit["size.max_p"]}
        for fit in fits
    )
    caption = (
        f"The paper's 5% test on {fits[0]['size.replications']:,.0f} samples with shuffled months,"
        " simulated at the point that the first instrument set rejects least."
    )
    chapter.table("size", table, caption, folded=True)


def _gmm(chapter: Chapter, fits: list[Estimates], specs: pd.DataFrame) -> None:
    if not (fits := [fit for fit in fits if "gmm.gamma_f" in fit]):
        return
    weak = sum(fit["gmm.first_stage_f.expected"] < WEAK for fit in fits)
    odd = sum(not 0 <= fit["gmm.gamma_f"] <= 1 for fit in fits)
    chapter.heading("Ordinary GMM beside the sets")
    chapter.paragraph(
        "Two-step GMM estimates γf, γb and λ freely, without the ties that θ and ω put on them. Its"
        " Wald intervals need strong instruments, and no conclusion here rests on them. The"
        f" first-stage F for expected inflation is below the rule of thumb of {WEAK} in"
        f" {count(weak, len(fits))} fits, and the weight of expectations falls outside 0 to 1 in"
        f" {odd or 'none'}."
    )
    table = pd.DataFrame(
        heads(fit, specs)
        | {"γf, size-correct set": cell(fit, f"{CORRECTED}gamma_f")}
        | {"γf": cell(fit, "gmm.gamma_f"), "γb": cell(fit, "gmm.gamma_b")}
        | {"100 λ": cell(fit, "gmm.lambda", 100), "p of J": round(fit["gmm.j_p"], 4)}
        | {"F, expected inflation": fit["gmm.first_stage_f.expected"]}
        | {"F, marginal cost": fit["gmm.first_stage_f.mc"]}
        for fit in fits
    )
    caption = (
        "GMM with nominal 95% Wald intervals. F is the Newey-West statistic of the excluded"
        " instruments in each regressor's first stage. Like J, it has chi-square theory behind it,"
        " which flatters a fit with many instruments."
    )
    chapter.table("gmm", table, caption, folded=True)


def _vacuous(chapter: Chapter, fits: list[Estimates]) -> None:
    for fit in fits:
        if fit[f"{CORRECTED}set.edges"] and not fit["set.edges"]:
            pattern = f"{re.escape(fit.spec)}/{fit.sample}/(?!max_p).*"
            chapter.uninformative(pattern, "The size-correct set runs to the grid's edge.")


def write(chapter: Chapter, results: Bundle, fits: list[Estimates], specs: pd.DataFrame) -> None:
    """Write the sections."""
    sizes = [fit[f"{CORRECTED}chi_square_size"] for fit in fits]
    chapter.heading("The paper's tables, with chi-square cutoffs")
    chapter.paragraph(
        "These tables follow the paper's method, on its grid of step 0.03. They are here to be"
        " compared with its own: in the worst spec, the nominal 95% set covers the truth in only"
        f" {percent(1 - max(sizes))} of simulated samples."
    )
    _decisions(chapter, results, fits)
    _footnote(chapter, fits, specs)
    for name, title in TABLES.items():
        if own := [fit for fit in fits if specs.at[fit.spec, "exhibit"] == name]:
            caption, stem = f"{title}. {BRACKETS}", name.lower().replace(" ", "_")
            chapter.table(stem, sets_table(own, specs), caption, [name], folded=True)
    changed = sum(fit["set.pieces"] != fit["fine.set.pieces"] for fit in fits)
    caption = (
        "The chi-square sets on a grid of step 0.005. It changes the number of pieces, or whether"
        f" there are any, in {count(changed, len(fits))}."
    )
    chapter.table("fine_grid", sets_table(fits, specs, "fine."), caption, folded=True)
    _one_point(chapter, fits, specs)
    _gmm(chapter, fits, specs)
    _vacuous(chapter, fits)
