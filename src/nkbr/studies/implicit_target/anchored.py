"""The chapter's first part: the anchored model, from which its conclusions come."""

import pandas as pd

from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates
from nkbr.report.text import listing, number, percent
from nkbr.results import select
from nkbr.studies.implicit_target import figures, tables
from nkbr.studies.implicit_target.selection import Fits, decimal, label, meanings

MIRROR = -0.5  # a correlation with the real rate below which the chapter warns


def _model(chapter: Chapter, fit: Estimates) -> None:
    months = fit.frame("data").query("pandemic").index
    late = " The sample starts after 2003, whose announced target was revised twice." * (
        fit.sample == "full" and fit.dates.startswith("2004-01")
    )
    crisis = (
        f" From {months[0]} to {months[-1]}, the pandemic, shocks to output are"
        f" {number(fit['crisis'], 2)} times their usual size."
        if len(months) and "crisis" in fit
        else ""
    )
    chapter.paragraph(
        "In the paper's model the real interest rate has a constant mean, so years of low real"
        " rates read as a high target. Our anchored model parts the two. It lets the neutral real"
        " rate drift, and it observes the Focus survey's forecast for 12 months, which must equal"
        " the model's own up to an error that may persist (after Del Negro and Eusepi 2011). It"
        " is monthly throughout, with seasonally adjusted inflation and an HP output gap. Policy"
        f" shocks may persist, and inflation has a passing part that policy ignores.{crisis}{late}"
    )


def _mirror(chapter: Chapter, fits: Fits, fit: Estimates) -> None:
    def moves(one: Estimates) -> str:
        return (
            f"{number(one['corr_real_rate'], 2)}, and a real rate one point higher goes with a"
            f" target {abs(one['slope_real_rate']):.2f} points"
            f" {'lower' if one['slope_real_rate'] < 0 else 'higher'}"
        )

    twin = fits.twin(fit)
    chapter.paragraph(
        f"On {fit.dates}, the target's correlation with the real rate (Selic less the past year's"
        f" inflation) is {moves(fit)}."
        + " So the two still move against each other here, which the model reads as lenient policy."
        * (fit["corr_real_rate"] < MIRROR)
        + f" The target's correlation with the Focus forecast is {number(fit['corr_focus'], 2)}."
        + (f" In the paper's model, that with the real rate is {moves(twin)}." if twin else "")
    )


def _coverage(chapter: Chapter, fits: list[Estimates]) -> None:
    tested = [
        f"{percent(fit['target_path.coverage'])} of the months"
        f" (± {100 * fit.get('target_path.coverage', 'std_error'):.1f} points; {fit.dates},"
        f" {fit['fresh_samples']:.0f} samples)"
        for fit in fits
        if fit["fresh_samples"] > 1
    ]
    if not tested:
        chapter.caveat("The intervals' coverage was not simulated in this build.")
        return
    chapter.paragraph(
        "We drew fresh samples from the fitted model, and estimated every parameter again on each."
        f" The 95% band held the true target in {listing(tested)}. The table gives the same for"
        " each average. This tests the method where the model is true; it does not test the model,"
        " the seasonal adjustment or the output gap."
    )


def _meaning(chapter: Chapter, fit: Estimates) -> None:
    neutral = fit.frame("neutral")["mean"]
    chapter.caveat(
        "The target is the inflation rate to which policy, as it was conducted, would have led in"
        " the long run. It need not be what the bank intended: a bank that overrates its own"
        " tightness, or that is not believed, looks the same. The neutral rate takes up the lasting"
        " changes in the real rate that leave expected inflation alone. It runs from"
        f" {decimal(neutral.min())}% to {decimal(neutral.max())}%, and is no estimate to set"
        " policy by."
    )


def _rivals(chapter: Chapter, fits: Fits) -> None:
    for sample, main in fits.sound.items():
        others = [f for f in fits.fits if f.sample == sample and f not in [*fits.replicas, main]]
        if others:
            paths = {label(f).capitalize(): f.frame("target") for f in [main, *others]}
            caption = f"The target under other assumptions, {main.dates}."
            figure = figures.overlay(paths, fits.history, columns=2)
            chapter.figure(f"anchored_rivals_{sample}", figure, caption, folded=True)


def write(chapter: Chapter, fits: Fits) -> None:
    """The path, its averages, the checks on it, and the model."""
    every = list(fits.sound.values())
    main = every[0]
    chapter.heading("The target, apart from the neutral rate")
    _model(chapter, main)
    for fit in every:
        chapter.figure(
            f"anchored_{fit.sample}",
            figures.anchored(fit.frame("target"), fit.frame("neutral"), fits.history),
            f"The target and the neutral real rate in the anchored model, given all of {fit.dates}."
            " Dotted lines mark each new governor.",
            folded=fit is not main,
        )
    _meaning(chapter, main)
    chapter.table(
        "averages",
        pd.concat(map(tables.averages, every), ignore_index=True),
        "The target less the announced one, in points, and the probability that it is positive."
        " Coverage is the 95% interval's on fresh samples, with its simulation error.",
    )
    _coverage(chapter, every)
    for fit in every:
        _mirror(chapter, fits, fit)
    _rivals(chapter, fits)
    chapter.heading("The anchored model")
    chapter.paragraph(
        "It is the paper's model in linear form, with the additions above. An equation with a later"
        " date holds in expectation."
        + (
            f" On {main.dates}, the response of policy to inflation is {main.describe('rho_pi')}."
            if "rho_pi" in main
            else ""
        )
        + f" {tables.movement(main)}"
    )
    chapter.equations(select(fits.results["equations"], model="anchored"))
    chapter.table(
        "anchored_variables",
        tables.variables(fits.results, "anchored"),
        "Its variables.",
        folded=True,
    )
    chapter.table("anchored_priors", tables.priors(main), tables.PRIORS, folded=True)
    caption = "The anchored model's posteriors."
    chapter.table("anchored_estimates", tables.posteriors(every), caption, folded=True)
    figure = figures.densities(main.frame("draws"), main.frame("prior_densities"), meanings(main))
    caption = f"The anchored model's priors and posteriors, {main.dates}."
    chapter.figure("anchored_posteriors", figure, caption, folded=True)
