"""The sections on the spec with a persistent policy shock, on which conclusions rest."""

from nkbr.report import lookup
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import listing, number, percent
from nkbr.results import Bundle
from nkbr.studies.common.fiml import figures, rulings, tables, words

NOT_RUN = "This vintage does not allow the estimates that would answer the question."
_TAYLOR = {
    "holds": "the central bank moves the Selic rate more than one for one with expected inflation",
    "fails": "the central bank moves the Selic rate less than one for one with expected inflation",
    "cannot tell": "the data cannot tell whether the central bank moves the Selic rate more than"
    " one for one with expected inflation",
}


def sound_fits(results: Bundle) -> list[Estimates]:
    """The fits that conclusions rest on, with the full sample first."""
    return sorted(each(results, [words.SOUND]), key=lambda fit: fit.sample != "full")


def policy_response(fit: Estimates) -> str:
    """What one fit says of the long-run response."""
    verdict = _TAYLOR[rulings.taylor_principle(fit).verdict]
    return (
        f"On {fit.dates}, {verdict}: the long-run response, β, is {rulings.with_set(fit, 'beta')}."
    )


def failed_tests(fit: Estimates) -> str:
    """Which shocks are not white noise or not normal."""
    found = []
    for test in ("ljung_box_4", "jarque_bera"):
        names = [words.SHOCKS.get(s, s) for s in words.shocks(fit) if fit[f"{s}.{test}_p"] < 0.05]
        found.append(f"the {listing(names)} shock{'s' * (len(names) > 1)}" if names else "no shock")
    return (
        f"On {fit.dates}, 5% tests find autocorrelation in {found[0]}, and non-normality in"
        f" {found[1]}."
    )


def estimates(chapter: Chapter, fit: Estimates, text: str, beside: list[str]) -> None:
    """One fit in words, in a table beside other specs, and with the tests behind its sets."""
    results, folded = fit.results, fit.sample != sound_fits(fit.results)[0].sample
    if why := rulings.degenerate(fit):
        text += f" This estimate is fragile: {why}."
    if not fit["determinate"]:
        text += " At the estimate the model has many stable solutions; we use the bubble-free one."
    chapter.paragraph(f"{policy_response(fit)} {text}")
    others = {words.SPECS[spec].lower(): Estimates(results, spec, fit.sample) for spec in beside}
    chapter.table(
        f"estimates_{fit.spec}_{fit.sample}",
        tables.estimates(fit, lookup.meanings(results), others),
        f"Estimates with a persistent policy shock, {fit.dates}; log-likelihood"
        f" {number(fit['loglik'], 6)}. Only quantities that a conclusion rests on have a set.",
        folded=folded,
    )
    if tables.tested(fit):
        chapter.figure(
            f"profiles_{fit.sample}",
            figures.tests(fit),
            f"The test of each value, {fit.dates}. A value passes if its likelihood ratio lies"
            " below the simulated cutoff, and the set spans all that pass."
            + " Ratios are measured from wherever a climb from the value ends, so a zero away from"
            " the estimate marks a lower peak or a stalled climb. That can only widen the set."
            * (fit["beta.set.local"] == 1),
            folded=folded,
        )


def _span(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(percent(pick(values)) for pick in (min, max)))


def coverage(chapter: Chapter, results: Bundle) -> None:
    """How the sets are made, and how often they hold the truth."""
    main = [fit for fit in sound_fits(results) if tables.tested(fit)]
    if not main:
        return
    chapter.heading("How far the sets can be trusted")
    chapter.paragraph(
        "The likelihood takes each shock's innovations for normal white noise."
        f" {' '.join(map(failed_tests, main))} The sets allow for both. They hold the values"
        " that a likelihood-ratio test accepts, and each value's cutoff is simulated from the best"
        " fit at that value, under realistic shocks: runs of the model's own residuals, which keep"
        " their autocorrelation, outliers and correlation with each other. No cutoff is below the"
        " chi-square one, so a set may cover more than 95%. The sets still take the model's"
        " equations for true."
    )
    names = [(fit, name) for fit in main for name in tables.tested(fit)]
    overall, usual = (
        [fit[f"{name}.set.coverage{kind}"] for fit, name in names] for kind in ("", "_chi_square")
    )
    error = max(fit.get(f"{name}.set.coverage", "std_error") for fit, name in names)
    text = (
        "Each set is then tried on fresh samples, under realistic and under normal shocks. Their"
        " true parameters differ from our estimates, and run along the grid of tested values. The"
        f" sets above hold the truth in {_span(overall)} of them, with a simulation error of up to"
        f" {100 * error:.1f} points. With the chi-square cutoff of the usual 95% profile"
        f" interval, they would hold it in {_span(usual)} of those with realistic shocks."
    )
    if min(usual) < rulings.LEAST_COVERAGE:
        text += " That is why this chapter prints no profile intervals."
    text += (
        " Where a ratio runs close to its cutoff, a set's end can move far with the simulation. So"
        " a verdict must also hold with the cutoffs raised by two simulation errors."
    )
    fits = [*main, *(fit for fit in each(results) if fit.spec != words.SOUND)]
    for fit in fits:
        if low := [words.symbol(k) for k in tables.tested(fit) if rulings.undercovers(fit, k)]:
            text += (
                f" For {listing(low)} on {fit.dates} ({words.label(fit).lower()}) the coverage is"
                " too low, and no conclusion is drawn from the set."
            )
    chapter.paragraph(text)
    caption = "Coverage on fresh samples, in %, with its simulation error."
    chapter.table("coverage", tables.coverage(fits), caption)


def _verdicts(fits: list[Estimates]) -> str:
    """What the sets of several fits say of a response above one for one."""
    if not all("beta.set" in fit for fit in fits):
        return "These estimates have no sets, so their differences are no evidence of a change."
    said = [
        f"On {fit.dates} ({words.label(fit).lower()}), {_TAYLOR[verdict]}."
        for fit in fits
        if (verdict := rulings.taylor_principle(fit).verdict) != "cannot tell"
    ]
    lowers, uppers = zip(*(rulings.bounds(fit, "beta.set") for fit in fits), strict=True)
    shared = " The sets overlap, so they cannot show whether β changed." * (
        max(lowers) <= min(uppers)
    )
    return (" ".join(said) or "None of the sets tells whether β is above 1.") + shared


def periods(chapter: Chapter, results: Bundle) -> None:
    """Before and after 2011 and 2016, and with larger shocks in the pandemic."""
    parts, whole = each(results, words.PERIODS), Estimates(results, words.SOUND, "full")
    pandemic = Estimates(results, words.PANDEMIC, "full")
    if not whole or not (parts or pandemic):
        return
    chapter.heading("Before and after 2011 and 2016, and the pandemic")
    text = []
    if parts:
        found = [
            f"{number(fit['beta'])}{' (its bound)' * bool(words.side(fit, 'beta'))} on {fit.dates}"
            for fit in parts
        ]
        short = sorted(fit["short_run"] for fit in parts)
        text.append(
            f"Split at 2011 and at 2016, the sample gives a β of {listing(found)}. The short-run"
            f" response runs from {number(short[0], 2)} to {number(short[-1], 2)}."
        )
    if pandemic:
        factors = [
            f"{number(pandemic[key], 2)} for {shock}"
            for name, shock in words.SHOCKS.items()
            if (key := name.replace("e_", "scale_")) in pandemic
        ]
        text.append(
            "Shocks may also be larger in the pandemic's first quarters (Lenza and Primiceri"
            f" 2022). The factors on their sizes are {listing(factors)}. They gain"
            f" {number(pandemic['loglik'] - whole['loglik'])} log points, and move β from"
            f" {number(whole['beta'])} to {number(pandemic['beta'])}."
        )
    fits = [*parts, *([pandemic] if pandemic else [])]
    chapter.paragraph(" ".join([*text, _verdicts(fits)]))
    names = [k for k in ("short_run", "rho", "rho_mp", "delta", "alpha") if k in whole]
    caption = "The persistent policy shock on parts of the sample; a star marks a bound."
    chapter.table("periods", tables.overview([whole, *fits], names), caption)


def responses(chapter: Chapter, results: Bundle, prefix: str, note: str = "") -> None:
    """Impulse responses at the estimate, and as beta moves through its set."""
    fits = [fit for fit in sound_fits(results) if "beta.set" in fit]
    for fit in fits:
        if fit is fits[0]:
            chapter.heading("Responses to shocks")
        band = "Range as β moves through its set"
        chapter.figure(
            f"{prefix}_{fit.sample}",
            figures.responses(fit.frame("responses"), {"response": "Estimate"}, band),
            f"Responses to one-standard-deviation shocks, with a persistent policy shock,"
            f" {fit.dates}. The shading spans the best fits at the values in the set for β. It is"
            f" no confidence band: the other parameters are uncertain too.{note}"
            + " The estimate is fragile, so its line means little."
            * bool(rulings.degenerate(fit)),
            folded=fit is not fits[0],
        )
