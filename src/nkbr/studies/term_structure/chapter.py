"""The term structure: what moves the curve in the Bayesian fits, and the paper's own fits below."""

import math

from nkbr.report import figures as shared
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates
from nkbr.report.text import listing, number
from nkbr.results import Bundle
from nkbr.studies.term_structure import claims, figures, replication, tables
from nkbr.studies.term_structure.claims import chance, rejections, settled
from nkbr.studies.term_structure.words import (
    CLAIM,
    FACTORS,
    HORIZONS,
    MATURITIES,
    OBSERVED,
    SHOCKS,
    ahead,
    fits_by,
    label,
    title,
)

TITLE = "Term structure"
QUESTION = "Which shocks move the level, slope and curvature of the yield curve?"
PAPER = "a paper on Brazil's term structure, which follows Bekaert, Cho and Moreno."
EXHIBITS = {
    "Table 1": "Descriptive statistics and correlations",
    "Table 2": "Autocorrelations",
    "Table 3": "Jarque-Bera tests of the FIML residuals",
    "Table 4": "Two-step GMM estimates",
    "Figure 1": "Output and natural output",
    "Figure 2": "Inflation and its target",
    "Figure 3": "Variance decomposition of inflation, output and the short rate",
    "Figure 4": "The fit of the yield curve",
    "Figure 5": "Responses of level, slope and curvature",
    "Figure 6": "Variance decomposition of level, slope and curvature",
    "Figure 7": "Responses of yields",
}
SENSIBLE = 3.0  # points, of the implied target's band or its distance from the announced one
COVERED = 0.92
SHORTER = {"e_premium": "Premium"}


def _evidence(fit: Estimates) -> float:
    """The log marginal likelihood, with the priors cut to where the model has a solution."""
    return fit["log_marginal_likelihood"] - math.log(fit["prior.solved"])


def _leader(fit: Estimates) -> str:
    shock, odds = tables.leader(fit, "level", HORIZONS[-1])
    who = f"{SHOCKS[shock].lower()} shocks lead (probability {chance(odds)})"
    return f"{who if odds >= 0.5 else 'no one shock leads'} if we assume {label(fit)}"


def _answer(fits: list[Estimates]) -> str:
    if not all(map(settled, fits)):
        return "The sampler's runs are too short to say what moves the curve."
    leaders = {k: {tables.leader(fit, k, h)[0] for fit in fits for h in HORIZONS} for k in CLAIM}
    known = {
        factor: SHOCKS[shock].lower()
        for factor, shocks in leaders.items()
        for shock in shocks
        if claims.verdict(fits, f"{factor}.{shock}.leads") == "holds"
    }
    said = [f"{shock} shocks drive the curve's {factor}" for factor, shock in known.items()]
    if unknown := [factor for factor in CLAIM if factor not in known]:
        rest = listing(unknown).replace(" and ", " or ")
        said.append(f"the data cannot tell which shock drives the curve's {rest}")
    text = f"On {fits[0].dates}, {listing(said)}."
    text += f" For the level {ahead(HORIZONS[-1])} ahead, {', and '.join(map(_leader, fits))}."
    failed = [
        f"that {SHOCKS[shock].lower()} shocks drive the {factor}"
        for factor, shock in CLAIM.items()
        if claims.verdict(fits, f"{factor}.{shock}.leads") == "fails"
    ]
    if failed:
        text += f" The paper's claim{'s' * (len(failed) > 1)} {listing(failed)}"
        text += f" fail{'s' * (len(failed) == 1)}{' in each model' * (len(fits) > 1)}."
    if all(map(rejections, fits)):
        text += " No version of the model passes its predictive checks."
    return text


def _models(chapter: Chapter, fits: list[Estimates]) -> None:
    text = (
        "We fit it by Bayesian methods to inflation, output, the Selic rate, and the 1-, 2- and"
        " 5-year spreads over the overnight rate. Each spread has a measurement error, and a term"
        " premium p, whose weight grows with maturity, moves them all. A yield that was not quoted"
        " is left out."
    )
    data = fits[0].frame("data")
    if len(gap := data.index[data["y"].isna()]):
        text += f" So is output in the pandemic, {gap[0]} to {gap[-1]}."
    if len({label(fit) for fit in fits}) > 1:
        text += (
            " With the paper's shocks, those to supply, demand and policy last one quarter, so only"
            " the target and natural output can carry slow movements in rates. With persistent"
            " shocks those three are AR(1), and so is the target."
        )
    chapter.paragraph(text)
    chapter.equations(fits[0].frame("posterior_equations"))


def _drivers(chapter: Chapter, fits: list[Estimates], lead: bool) -> None:
    sample, dates = fits[0].sample, fits[0].dates
    if len(fits) > 1:
        second, best = sorted(fits, key=_evidence)[-2:]
        gap = _evidence(best) - _evidence(second)
        text = f"On {dates}, the marginal likelihood favours {label(best)} over {label(second)}"
        text += f" by {gap:.0f} log points." if gap >= 3 else " by too little to choose."
        chapter.paragraph(text)
    elif rejections(fits[0]):
        chapter.paragraph(
            f"On {dates} there is one fit, with {label(fits[0])}. The data reject it, so it gives"
            " no verdict on what moves the curve."
        )
    caption = (
        f"What moves the curve, {dates}: posterior mean shares of forecast error variance with 95%"
        " intervals, and posterior probabilities of having the largest share."
    )
    chapter.table(f"drivers_{sample}", tables.drivers(fits), caption, folded=not lead)
    figure = figures.factor_shares({title(fit): fit.frame("posterior_dynamics") for fit in fits})
    caption = f"Forecast error variance by shock, {dates}: posterior means."
    chapter.figure(f"posterior_variances_{sample}", figure, caption, ["Figure 6"], not lead)


def _target(fit: Estimates) -> str:
    """Whether the implied target looks like one."""
    paths, announced = fit.frame("posterior_paths"), fit.frame("data")["announced"]
    target, reach = paths["target"], (paths["target.upper"] - paths["target.lower"]).mean() / 2
    low, high = (f"{end:.1f}".replace("-", "−") for end in (target.min(), target.max()))
    text = f"Under {label(fit)} the implied target runs from {low}% to {high}% a year, with 95%"
    text += f" bands of about ±{number(reach, 2)} points."
    if reach > SENSIBLE:
        return f"{text} So the data cannot tell its level."
    if announced.notna().sum() < 2:
        return text
    gap = ((target - announced) ** 2).mean() ** 0.5
    text += f" Its root mean square distance from the announced one is {gap:.1f} points."
    if gap > SENSIBLE or target.min() < 0:
        text += " That is no credible target, but a factor that fits the spreads."
    return text


def _states(chapter: Chapter, fits: list[Estimates], lead: bool) -> None:
    sample, dates, data = fits[0].sample, fits[0].dates, fits[0].frame("data")
    text = f"On {dates}, inflation averaged {data['pi'].mean():.1f}%"
    if (announced := data["announced"]).notna().any():
        text += (
            f" and the announced target lay between {announced.min():g}% and {announced.max():g}%"
        )
    text += (
        ". The implied target is centred on the model's long-run mean of inflation."
        if lead
        else "."
    )
    chapter.paragraph(f"{text} {' '.join(map(_target, fits))}")
    figure = figures.posterior_states(data, {title(f): f.frame("posterior_paths") for f in fits})
    caption = f"The unobserved states, {dates}: posterior medians. The premium is around its mean."
    paper = ["Figure 1", "Figure 2"]
    chapter.figure(f"posterior_states_{sample}", figure, caption, paper, not lead)


def _parameters(chapter: Chapter, fits: list[Estimates], lead: bool) -> None:
    sample, dates = fits[0].sample, fits[0].dates
    caption = f"Prior and posterior means with 95% intervals, {dates}."
    chapter.table(f"posterior_{sample}", tables.posteriors(fits), caption, folded=not lead)
    for fit in fits if lead else ():
        frame, basis = fit.frame("posterior_dynamics"), f"under {label(fit)}, {dates}"
        lines = {"response": "Posterior median"}
        figure = shared.responses(frame, lines, FACTORS, SHOCKS | SHORTER, "Quarters", "95% band")
        caption = f"Responses in points to shocks of one standard deviation, {basis}."
        chapter.figure(f"responses_{fit.spec}", figure, caption, ["Figure 5"], True)
    fit = max(fits, key=_evidence)
    errors = {name: fit[f"yield_{name}.rmse"] for name in MATURITIES}
    figure = figures.yields(fit.frame("data"), fit.frame("posterior_paths"), errors)
    caption = (
        f"Yields and the root mean square error in points, under {label(fit)}, {dates}. Only the"
        " 1-, 2- and 5-year yields were fitted."
    )
    chapter.figure(f"posterior_yields_{sample}", figure, caption, ["Figure 4"], True)


def _misfit(fit: Estimates) -> str:
    faults = []
    for kind in rejections(fit):
        name = max((abs(fit[f"check.{name}.{kind}"]), name) for name in OBSERVED)[1]
        size = number(fit[f"check.{name}.{kind}"], 2)
        size = f"excess kurtosis {size}" if kind == "kurtosis" else size
        series = "the " * (name not in ("pi", "y")) + OBSERVED[name].lower()
        faults.append(f"{claims.CHECKS[kind]} ({size} for {series})")
    found = f"the errors {listing(faults)}" if faults else "neither check rejects the model"
    return f"Under {label(fit)} on {fit.dates}, {found}."


def _checks(chapter: Chapter, fits: list[Estimates]) -> None:
    chapter.heading("Can these fits be trusted?")
    chapter.paragraph(
        "A right model's forecast errors are unpredictable and, here, normal. We compare the data's"
        " with those of samples simulated from the posterior. " + " ".join(map(_misfit, fits))
    )
    if any(map(rejections, fits)):
        chapter.caveat(
            "The intervals and probabilities of a rejected model show what follows from that model."
            " They can refute a claim that was drawn from it, but do not measure Brazil's shocks."
        )
    caption = (
        "Forecast errors: first autocorrelation and excess kurtosis, with predictive p-values."
    )
    chapter.table("checks", tables.checks(fits), caption, folded=True)
    if tried := [fit for fit in fits if "coverage.replications" in fit]:
        chapter.paragraph(
            "To test the 95% intervals, we take a posterior draw as the truth, simulate a sample"
            " like ours, and estimate again. " + " ".join(map(_coverage, tried))
        )
        caption = "How often each 95% interval held the truth, with the simulation error in points."
        chapter.table("coverage", tables.coverage(tried), caption, folded=True)
    worst = max(fit["max_rhat"] for fit in fits)
    chapter.paragraph(
        f"Each posterior comes from {fits[0]['chains']:.0f} independent runs of a tempered sampler."
        f" The largest R-hat is {worst:.3f}; above 1.05 the runs would disagree."
    )
    chapter.table("sampler", tables.sampler(fits), "The sampler's runs.", digits=4, folded=True)
    caption = "Each peak with 1% of a posterior or more: its mass, and the parameters there."
    chapter.table("posterior_peaks", tables.masses(fits), caption, folded=True)


def _coverage(fit: Estimates) -> str:
    count = fit["coverage.replications"]
    shares, own = (tables.rate(fit, f"coverage.{k}") for k in ("shares", "parameters"))
    wrong = round(count * fit["coverage.wrong_verdict"])
    text = (
        f"In {count:.0f} samples under {label(fit)} on {fit.dates}, the intervals held the truth"
        f" {shares} of the time for the shares that the paper names, and {own} for the parameters."
        f" This model alone gave a wrong verdict in {wrong or 'none'} of them."
    )
    if fit["coverage.shares"] + 2 * fit.get("coverage.shares", "std_error") < COVERED:
        text += " So its intervals for the shares are too narrow."
    return text


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    fits = fits_by(results, "bayes")
    today, paper = ([fit for fit in fits if fit.sample == k] for k in ("full", "paper"))
    samples, classical = [own for own in (today, paper) if own], fits_by(results, "gmm", "fiml")
    claims.register(chapter, today, paper)
    if samples:
        chapter.answer(_answer(samples[0]))
    elif classical:
        chapter.answer("No Bayesian fit was run, and the paper's own estimators cannot tell.")
    else:
        chapter.answer(
            "This vintage cannot tell: it lacks the data to fit a yield curve. The chapter shows"
            " the model at the paper's values, and tests its estimators on simulated data."
        )
    chapter.paragraph(
        "A quarterly model joins 12-month inflation, output and the Selic rate to two things that"
        " nobody observes: natural output, and the inflation target that the central bank really"
        " pursues. A yield is the average short rate expected over its life, plus a premium. The"
        " model can have many stable solutions; we take the forward one, which has no bubble. The"
        " paper claims that target shocks drive the curve's level (the mean of the short, 1- and"
        " 5-year rates) and its slope (10 years less the short rate), and that policy shocks drive"
        " its curvature (the short and 5-year rates less twice the 1-year rate)."
    )
    if samples:
        _models(chapter, samples[0])
        sections = {"What moves the curve": _drivers, "Is the implied target sensible?": _states}
        for heading, section in (sections | {"Parameters, responses and fit": _parameters}).items():
            chapter.heading(heading)
            if section is _drivers:
                chapter.paragraph(claims.RULE)
            for own in samples:
                section(chapter, own, own is samples[0])
        _checks(chapter, fits)
    else:
        chapter.equations(results["equations"])
    replication.estimated(chapter, results)
    replication.published(chapter, results, folded=bool(fits or classical))
    replication.recovery(chapter, results)
