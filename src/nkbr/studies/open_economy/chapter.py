"""The open economy: the policy response with an exchange rate, then the thesis's estimates."""

import pandas as pd

from nkbr.report.chapter import Chapter
from nkbr.report.claims import Ruling, Verdict
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import number
from nkbr.results import Bundle
from nkbr.studies.common.fiml import rulings, sections, tables, words
from nkbr.studies.common.fiml.rulings import between, with_set
from nkbr.studies.common.fiml.thesis import Thesis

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
PREMIUM, CLOSED = "fiml_persistent_risk", f"closed_{words.SOUND}"


def _stronger(fit: Estimates) -> Ruling | None:
    """The two responses differ only if their sets lie apart."""
    if not (closed := Estimates(fit.results, CLOSED, fit.sample)):
        return None
    verdict: Verdict = "cannot tell"
    ours, theirs = (rulings.bounds(one, "beta.set.wide") for one in (fit, closed))
    if not (rulings.doubt(fit, "beta") or rulings.doubt(closed, "beta")):
        verdict = "holds" if ours[0] > theirs[1] else "fails" if ours[1] < theirs[0] else verdict
    return Ruling(
        verdict,
        f"On {fit.dates}, β is {with_set(fit, 'beta')} in the open economy, and"
        f" {with_set(closed, 'beta')} in the closed one.",
    )


def _depreciation(fit: Estimates) -> Ruling:
    verdict, evidence = between(fit, "alpha", 0)
    return Ruling(verdict, evidence.replace("α is", "output's response to the exchange rate is"))


CLAIMS: list[tuple[str, str, rulings.Judge]] = [
    (
        "With an exchange rate in the model, the policy response is above one for one.",
        "Section 3.5.1",
        rulings.taylor_principle,
    ),
    (
        "The policy response is stronger in the open economy than in the closed one.",
        "Section 3.7",
        _stronger,
    ),
    ("A real depreciation raises output.", "Section 3.5.1", _depreciation),
    ("The open economy's policy response is estimated too low.", "Section 3.7", rulings.bias),
]
_DIFFERENCE = {
    "holds": "so the response is stronger with an exchange rate",
    "fails": "so the response is weaker with an exchange rate",
    "cannot tell": "and the two cannot be told apart",
}
_OUTPUT = {
    "holds": "A real depreciation raises output",
    "fails": "A real depreciation lowers output",
    "cannot tell": "The data cannot tell whether a real depreciation raises or lowers output",
}


def _rival(fit: Estimates) -> tuple[float, float] | None:
    """The best peak with quite another beta: how far below the best it lies, and its beta."""
    peaks = fit.frame("peaks")
    rivals = peaks[(peaks["beta"] - fit["beta"]).abs() > 0.5]
    if not len(rivals):
        return None
    return fit["loglik"] - rivals["loglik"].iloc[0], rivals["beta"].iloc[0]


def _answer(fit: Estimates) -> str:
    text = [sections.policy_response(fit)]
    if ruling := _stronger(fit):
        closed = Estimates(fit.results, CLOSED, fit.sample)
        text.append(
            f"The closed economy gives {with_set(closed, 'beta')}, {_DIFFERENCE[ruling.verdict]}."
        )
    text.append(f"{_OUTPUT[_depreciation(fit).verdict]}.")
    if rulings.degenerate(fit):
        text.append("The estimates are fragile: the search finds no regular maximum.")
    elif (rival := _rival(fit)) and rival[0] < 2:
        text.append(f"The estimates are fragile: a β of {number(rival[1])} fits nearly as well.")
    return " ".join(text)


def _estimates(chapter: Chapter, fit: Estimates) -> None:
    white, premium = (Estimates(fit.results, spec, fit.sample) for spec in (words.WHITE, PREMIUM))
    text = (
        f"The short-run response, (1−ρ)β, is {number(fit['short_run'])}. Output responds to the"
        f" real exchange rate by {with_set(fit, 'alpha')}."
    )
    if white and premium:
        text += (
            f" A persistent premium gains {number(premium['loglik'] - white['loglik'])} log points"
            " over white noise, and a persistent policy shock"
            f" {number(fit['loglik'] - premium['loglik'])} more."
        )
    sections.estimates(chapter, fit, text, [PREMIUM, words.WHITE])


def _searches(fit: Estimates) -> str:
    """How many independent searches reach the best fit, and the best rival to it."""
    heights = fit.rows["value"].filter(like="loglik.seed_")
    reached = int((heights > fit["loglik"] - 0.01).sum())
    text = f"On {fit.dates}, {reached} of {len(heights)} random searches reach the best fit."
    if rival := _rival(fit):
        text += (
            f" Another fit, {number(rival[0], 2)} log points lower, has a β of {number(rival[1])}"
            f" in place of {number(fit['beta'])}."
        )
    return text


def _peaks(chapter: Chapter, results: Bundle, sound: list[Estimates]) -> None:
    chapter.heading("Rival peaks")
    local = any(fit["beta.set.local"] == 1 for fit in sound)
    chapter.paragraph(
        "The exchange rate sums expected real interest rates into the far future. Near a unit root"
        " a tiny change of the parameters moves it a lot, so the likelihood can have narrow peaks."
        " We climb from random points, and from a given one near such a peak."
        f" {' '.join(map(_searches, sound))} A higher peak may exist."
        + " So each tested value is compared with the peak that a climb from it reaches, and the"
        " sets take in the values around every peak that is not far below the best." * local
    )
    frames = []
    for fit in [*sound, *each(results, [PREMIUM, words.WHITE, words.REALISED])]:
        peaks = fit.frame("peaks").head(3)
        known = {"spec": words.label(fit), "dates": fit.dates}
        known_peaks = peaks[["starts", "converged", *words.coefficients(fit)]]
        shown = pd.DataFrame({**known, "below best": fit["loglik"] - peaks["loglik"]})
        frames.append(shown.join(known_peaks.rename(columns=words.symbol)))
    caption = "The three highest places where climbs ended, and how many ended on each."
    chapter.table("peaks", pd.concat(frames).round(6), caption, folded=True)


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    fits = sections.sound_fits(results)
    chapter.answer(_answer(fits[0]) if fits else sections.NOT_RUN)
    for text, source, judge in CLAIMS:
        rulings.claim(chapter, results, text, source, judge)
    if "equations" not in results:
        return
    chapter.paragraph(
        "The closed economy gains a real exchange rate against the dollar, q, which rises with a"
        " depreciation. It moves demand, and follows interest parity up to a risk premium, ξ. The"
        " US real rate is exogenous. Our copy of the thesis lost its equations, so these follow its"
        " derivation."
    )
    chapter.equations(results["equations"])
    if fits:
        chapter.heading("The policy response")
        chapter.paragraph(
            "The thesis takes the premium and the policy shock for white noise. We let them carry"
            " over shares ρ(ξ) and ρ(v) of their last values."
        )
        for fit in fits:
            _estimates(chapter, fit)
        compared = each(results, [words.SOUND, CLOSED, PREMIUM, words.WHITE, "closed_fiml"])
        compared.sort(key=lambda fit: (fit.sample, "rho_mp" not in fit))
        chapter.table(
            "open_and_closed",
            tables.overview(compared, ["short_run", "rho", "rho_mp", "delta"]),
            "The open economy beside the closed one on common dates; a star marks a bound. The"
            " closed economy's log-likelihood is of fewer series.",
        )
        _peaks(chapter, results, fits)
        sections.coverage(chapter, results)
        sections.periods(chapter, results)
        note = " The nominal rate is q plus the price level, with US prices held still."
        sections.responses(chapter, results, f"responses_{words.SOUND}", note)
    thesis = Thesis(chapter, results, 3, 4)
    if each(results, [words.WHITE]):
        thesis.white_noise(PREMIUM)
    thesis.method()
    thesis.bootstrap(PREMIUM)
    if Estimates(results, words.REALISED, "paper"):
        chapter.paragraph(
            "The thesis gives neither its units for q nor the US rate's own equation. So its α"
            " cannot be compared with ours in size, and we cannot simulate at its vector."
        )
    chapter.uninformative(
        f"{words.REALISED}/paper/alpha.*", "The thesis does not give its units for q."
    )
    chapter.uninformative(
        rf"{words.REALISED}/paper/\w+\.bootstrap_\w+",
        "We simulate at our estimate, which is not the thesis's.",
    )
