"""The closed economy: FIML, its bootstrap, other output gaps, and past GDP releases."""

import pandas as pd
from matplotlib.figure import Figure

from nkbr.report import style
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import number, percent
from nkbr.results import Bundle
from nkbr.studies.common.fiml import tables
from nkbr.studies.common.fiml.sections import Sections, taylor_principle

TITLE = "Closed economy"
QUESTION = "How forward-looking is inflation, and how hard does the central bank lean against it?"
PAPER = "chapter 2 of the thesis of three essays, which follows Cho and Moreno (2006)."
EXHIBITS = {
    "Table 2.1": "FIML estimates",
    "Table 2.2": "Autocorrelations of the shocks",
    "Table 2.3": "Cross-correlations of the shocks",
    "Table 2.4": "Ljung-Box tests",
    "Table 2.5": "Jarque-Bera tests",
    "Table 2.6": "Bootstrap intervals",
    "Figure 2.1": "Actual and fitted inflation",
    "Figure 2.2": "Actual and fitted output gap",
    "Figure 2.3": "Actual and fitted interest rate",
    "Figure 2.4": "Bootstrap and asymptotic densities",
    "Figure 2.5": "Responses under the estimated and the bootstrap beta",
}


def _findings(chapter: Chapter, fit: Estimates) -> None:
    chapter.finding(
        "Policy response to expected inflation",
        number(fit["beta"]),
        f"95% profile interval {fit.interval('beta')}, on {fit.dates}. {taylor_principle(fit)}"
        + " The model itself is rejected against a VAR." * (fit["lr.bootstrap_p"] < 0.05),
    )
    chapter.finding(
        "Weight of expectations in quarterly inflation",
        number(fit["delta"]),
        f"95% profile interval {fit.interval('delta')}, on {fit.dates}; the rest is on the past.",
    )


def _variations(chapter: Chapter, results: Bundle) -> None:
    fits = [fit for fit in each(results) if fit.sample == "full" and fit.spec != "fiml_realised"]
    if len(fits) < 2:
        return
    betas, deltas = ([fit[name] for fit in fits] for name in ("beta", "delta"))
    above = sum(fit.get("beta", "lower") > 1 for fit in fits)
    chapter.heading("Other measures of the output gap")
    chapter.paragraph(
        f"Across {len(fits)} specs, which change the output series, its trend or the quarters"
        f" used, delta runs from {number(min(deltas))} to {number(max(deltas))} and beta from"
        f" {number(min(betas))} to {number(max(betas))}. Beta's interval lies above 1 in {above}"
        " of them."
    )
    chapter.table(
        "variations",
        tables.overview(fits, tables.parameters(fits[0])),
        "Each spec on the full sample; a star marks a bound. The data differ, so the"
        " log-likelihoods cannot be compared.",
    )


def _gaps_figure(gaps: pd.DataFrame, first: pd.Series) -> Figure:
    figure, (axes,) = style.panels(height=2.8)
    dates = style.dates(gaps.index)
    earlier = axes.plot(dates, gaps.iloc[:, :-1], color=style.GREY, linewidth=0.5, alpha=0.6)
    earlier[0].set_label("Each earlier release")
    axes.plot(dates, gaps.iloc[:, -1], color=style.BLUE, label="Latest release")
    axes.plot(style.dates(first.index), first, "o", color=style.RED, ms=2.5, label="First estimate")
    axes.set_ylabel("Output gap, %")
    style.zero_line(axes)
    style.legend(figure)
    return figure


def _releases_figure(fits: list[Estimates]) -> Figure:
    names, dates = tables.parameters(fits[0]), pd.to_datetime([fit.sample for fit in fits])
    names = [
        *names,
        *(k for k in ("lambda", "mu", "phi", "rho") if k in fits[0] and k not in names),
    ]
    figure, panels = style.panels(len(names), 2, 1.6, sharex=True)
    for axes, name in zip(panels, names, strict=True):
        values = pd.Series([fit[name] for fit in fits], dates)
        axes.plot(values, ".-", markersize=3, label="Estimate")
        if name in tables.parameters(fits[0]):
            lower, upper = (
                pd.Series([fit.get(name, k) for fit in fits]) for k in ("lower", "upper")
            )
            top = min(upper.max(), 3 * values.median())
            top = max(top, 1.1 * values.max())
            style.band(axes, dates, lower, upper.clip(upper=top), "95% profile")
            axes.set_ylim(top=top)
        edge = values[["bound" in fit.flag(name) or bool(fit.flag("loglik")) for fit in fits]]
        axes.plot(edge.index, edge, "x", color=style.RED, ms=4, label="On a bound, or unconverged")
        axes.set_title(name)
        if name == "beta" and values.max() > 20:
            axes.set_yscale("symlog", linthresh=1)
            axes.set(ylim=(0, 1.5 * values.max()), title="beta, log scale above 1")
    style.legend(figure)
    return figure


def _real_time(chapter: Chapter, results: Bundle) -> None:
    fits = each(results, ["real_time"])
    if len(fits) < 2:
        return
    gaps = results["releases"].reset_index().pivot(index="date", columns="release", values="y")
    first = results["releases"].groupby("release").tail(1)["y"].groupby("date").first()
    # The last release that printed a quarter is the best informed about it.
    later = gaps.ffill(axis=1).iloc[:, -1][first.index]
    revisions, flips = (later - first).iloc[:-1], (later * first < 0).iloc[:-1]
    betas = [fit["beta"] for fit in fits]
    chapter.heading("In real time")
    chapter.paragraph(
        f"The model is estimated again on {len(fits)} past GDP releases, from {fits[0].sample} to"
        f" {fits[-1].sample}, each on the quarters that it printed. The first estimate of a"
        f" quarter's gap was later revised by {number(revisions.abs().mean(), 2)} points on average"
        f" and changed sign for {percent(flips.mean())} of quarters. Beta ran from"
        f" {number(min(betas))} to {number(max(betas))}. Each release moves the sample's ends as"
        " well as revising the data, and both effects are in these figures."
    )
    caption = "The HP gap of industry's value added, as each release showed it."
    chapter.figure("real_time_gap", _gaps_figure(gaps, first), caption)
    caption = "The estimates by date of release. A band that reaches the top goes on beyond it."
    chapter.figure("real_time_estimates", _releases_figure(fits), caption)


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    if not each(results, ["fiml"]):
        return
    sections = Sections(chapter, results, 2, ["fiml", "fiml_realised"])
    _findings(chapter, sections.main[-1])
    chapter.paragraph(
        "Three equations join quarterly IPCA inflation, the gap between industry's value added and"
        " its HP trend, and the Selic rate. A value dated t+1 is its expectation at t. Each"
        " equation also has an intercept, and the shocks are independent and normal."
    )
    chapter.equations(results["equations"])
    chapter.heading("Estimates")
    chapter.paragraph(
        "The spec `fiml` solves the model under rational expectations and maximises the likelihood"
        " of the result, from many starts. Profile intervals follow the likelihood itself, so"
        " trust them where they disagree with the asymptotic ones."
    )
    for fit in sections.main:
        sections.summary(fit)
        sections.estimates(fit)
    sections.profiles()
    sections.fit_and_shocks(3)
    bootstrapped = sections.bootstrap(4)
    for fit in bootstrapped:
        betas = {"response": fit["beta"]} | {
            k: fit[f"beta.bootstrap_{k}"] for k in ("mean", "median")
        }
        labels = {"response": "Estimate", "mean": "Bootstrap mean", "median": "Bootstrap median"}
        lines = {key: f"{labels[key]}, beta = {number(beta)}" for key, beta in betas.items()}
        chapter.figure(
            f"responses_{fit.sample}",
            sections.responses(fit, lines),
            f"Responses to one-standard-deviation shocks as beta alone changes, {fit.dates}.",
            ["Figure 2.5"],
            folded=fit is not bootstrapped[0],
        )
    sections.thesis_method()
    _variations(chapter, results)
    _real_time(chapter, results)
