"""The chapter's second part: the paper's own model, and its variations."""

import re

from nkbr.report import lookup
from nkbr.report.chapter import Chapter
from nkbr.report.figures import responses
from nkbr.report.lookup import Estimates
from nkbr.report.text import number
from nkbr.results import select
from nkbr.studies.implicit_target import figures, tables
from nkbr.studies.implicit_target.anchored import MIRROR
from nkbr.studies.implicit_target.selection import (
    OUTPUTS,
    ROBUSTNESS,
    Fits,
    decimal,
    label,
    meanings,
    span,
    story,
)

PATHS = {"ibc_br": "Figure 5.2", "industrial_production": "Figure 5.1"}
VARIABLES = {"inflation": "Inflation\npoints", "selic": "Selic rate\npoints", "output": "Output\n%"}
SHOCKS = ["e_r", "e_star", "e_mu", "e_d"]
SAMPLES = {"paper": "on the paper's sample", "full": "up to the latest month"}


def _model(chapter: Chapter, fits: Fits) -> None:
    chapter.heading("The paper's model")
    chapter.paragraph(
        "Households and firms face habits, costly investment, and sticky, indexed prices and wages."
        " The central bank sets Selic to bring inflation to a target T that follows a random walk,"
        " and that only shows through inflation, Selic and output growth, each observed with a"
        " small error. Other variables are logarithms, and an equation with a date t+1 holds in"
        " expectation. The paper lists neither shocks nor observation equations: these are ours."
    )
    chapter.equations(select(fits.results["equations"], model="paper"))
    chapter.table(
        "variables", tables.variables(fits.results, "paper"), "Its variables.", folded=True
    )
    fit = fits.first("full", "paper")
    if fit["corr_real_rate"] < MIRROR:
        chapter.caveat(
            "The paths below replicate the paper's method, and no conclusion rests on them. On"
            f" {fit.dates} this model's target mostly mirrors the real interest rate (correlation"
            f" {number(fit['corr_real_rate'], 2)}), so its bands and probabilities are not to be"
            " read as evidence on the bank's aims."
        )


def _paths(chapter: Chapter, fits: Fits) -> None:
    for sample, words in SAMPLES.items():
        best = [fits.best[output, sample] for output in OUTPUTS if (output, sample) in fits.best]
        if not best:
            continue
        chapter.heading(f"The paper's model {words}")
        for fit in best:
            chapter.paragraph(story(fit))
        chapter.figure(
            f"target_{sample}",
            figures.targets({f"With {label(f)}": f.frame("target") for f in best}, fits.history),
            "The target in the paper's model, given the whole sample. Dotted lines mark each new"
            " governor.",
            [PATHS[fits.of(fit).output] for fit in best if sample == "paper"],
        )
        paths = {label(fit): fit.frame("target") for fit in fits.plain if fit.sample == sample}
        if sample == "paper" and len(paths) > 1:
            figure, cited = figures.overlay(paths, fits.history), ["Figure 5.3"] * (len(best) > 1)
            chapter.figure("targets", figure, "The estimated paths together.", cited)


def _reverting(chapter: Chapter, fits: Fits, fit: Estimates) -> None:
    text = story(fit) + f" Its monthly persistence is {fit.describe('rho_star')}."
    if "first_target" in fit:
        announced = fit.frame("target")["announced"].mean()
        text += (
            f" It reverts to {decimal(fit['first_target'])}% ({span(fit, 'first_target')}), where"
            f" the announced target averaged {decimal(announced)}%."
        )
    name, twin = "log_marginal_likelihood", fits.twin(fit)
    if twin and name in fit and not (fit.flag(name) or twin.flag(name)):
        gain = fit[name] - twin[name]
        error = (fit.get(name, "std_error") ** 2 + twin.get(name, "std_error") ** 2) ** 0.5
        side = "above" if gain > 0 else "below"
        text += (
            f" Its marginal likelihood is {abs(gain):.1f} log points {side}"
            f" the random walk's (simulation error {number(error, 1)})."
        )
    chapter.paragraph(
        f"{text} Its correlation with the real rate is {number(fit['corr_real_rate'], 2)}."
    )


def _variations(chapter: Chapter, fits: Fits) -> None:
    reverting = [fit for fit in fits.replicas if "rho_star" in fit]
    if reverting:
        chapter.heading("A target that reverts to a mean")
        chapter.paragraph(
            "The paper tried an AR(1) target, and dropped it because it cycled around a rather high"
            " mean (section 5.3). It prints no numbers for it, so the priors are ours."
        )
        for fit in reverting:
            _reverting(chapter, fits, fit)
        figure = figures.targets({f.dates: f.frame("target") for f in reverting}, fits.history)
        chapter.figure("target_ar1", figure, "The AR(1) target in the paper's model.")
    stiff = [fit for fit in fits.replicas if fits.fixed(fit) == ["sd_star"]]
    monthly = [fit for fit in fits.replicas if fits.of(fit).monthly]
    if stiff or monthly:
        chapter.heading("Other variations of the paper's model")
    for sample in SAMPLES:
        if some := [fit for fit in stiff if fit.sample == sample]:
            paths = {label(fit): fit.frame("target") for fit in [fits.first(sample), *some]}
            caption = "The target when the size of its monthly change, in points, is fixed."
            chapter.figure(f"fixed_{sample}", figures.overlay(paths, fits.history, 2), caption)
    if monthly:
        chapter.paragraph(
            "The paper puts quarterly parameters and 12-month changes into a monthly model. This"
            " variation uses monthly rates of discount and depreciation, seasonally adjusted"
            f" monthly inflation and an HP output gap. {story(monthly[-1])}"
        )
        figure = figures.targets({f.dates: f.frame("target") for f in monthly}, fits.history)
        chapter.figure("target_monthly", figure, "The target with monthly rates and data.")


def _published(chapter: Chapter, fits: Fits, main: Estimates) -> str:
    """Mark the matches that only repeat a prior, and say how far the paper's means left theirs."""
    for fit in fits.replicas:
        for name in tables.unmoved(fit):
            why = "Our posterior is nearly as wide as the prior, which is the paper's too."
            chapter.uninformative(re.escape(f"{fit.spec}/{fit.sample}/{name}"), why)
    published = lookup.printed(fits.results, main.spec, "paper")
    priors = main.frame("priors").set_index("name").iterrows()
    shifts = [abs(published[k] - p["mean"]) / p["sd"] for k, p in priors if k in published]
    if not shifts:
        return ""
    return f"The paper's means moved by at most {max(shifts):.1f} prior standard deviations."


def _parameters(chapter: Chapter, fits: Fits) -> None:
    main = fits.first("paper", "full")
    chapter.heading("The parameters of the paper's model")
    said = [tables.movement(main), _published(chapter, fits, main)]
    if "rho_pi" in main:
        said.insert(0, f"The response of policy to inflation is {main.describe('rho_pi')}.")
    chapter.paragraph(f"These are for {label(main)}, on {main.dates}. {' '.join(said)}".strip())
    caption = f"{tables.PRIORS} The shocks' priors are ours."
    chapter.table("priors", tables.priors(main), caption, ["Table 5.2"])
    words = meanings(main)
    figure = figures.densities(main.frame("draws"), main.frame("prior_densities"), words)
    chapter.figure("posteriors", figure, f"Priors and posteriors: {label(main)}, {main.dates}.")
    robust = [fit for fit in fits.replicas if set(ROBUSTNESS) <= set(fits.fixed(fit))]
    table, cited = tables.calibrations([main, *fits.replicas]), ["Table 5.4"] * bool(robust)
    chapter.table(
        "calibration", table, "The calibrated parameters.", ["Table 5.1", *cited], 4, True
    )
    groups = {
        "paper": (fits.plain, SAMPLES["paper"], ["Table 5.3"]),
        "robustness": (robust, "under the low and the high calibration", ["Table 5.5"]),
        "full": (fits.plain, "on the full sample", []),
    }
    for name, (among, about, cited) in groups.items():
        if some := [fit for fit in among if name in (fit.sample, "robustness")]:
            table = tables.posteriors(some)
            chapter.table(f"estimates_{name}", table, f"Posteriors {about}.", cited, folded=True)
    lines, shocks = {"response": "At the posterior mean"}, {name: words[name] for name in SHOCKS}
    chapter.figure(
        "responses",
        responses(main.frame("responses"), lines, VARIABLES, shocks, "months", "95% credible band"),
        "First-order responses to one-standard-deviation shocks. The paper says that a"
        " random-walk target leaves none; but relative to the target, the model is stationary.",
    )


def write(chapter: Chapter, fits: Fits) -> None:
    """The paper's model, its paths, its variations and its parameters."""
    for section in (_model, _paths, _variations, _parameters):
        section(chapter, fits)
