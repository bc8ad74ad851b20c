"""The closed economy's sections on other output gaps and on past GDP releases."""

import pandas as pd
from matplotlib.figure import Figure

from nkbr.report import style
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import number, percent
from nkbr.results import Bundle
from nkbr.studies.common.fiml import tables, words

GAPS = {
    "": "Industry, HP trend",
    "_gdp": "GDP",
    "_ibc_br": "IBC-Br",
    "_linear": "Linear trend",
    "_quadratic": "Quadratic trend",
    "_hp_one_sided": "One-sided HP trend",
    "_hamilton": "Hamilton's trend",
    "_no_pandemic": "Pandemic left out",
}
RELEASES = {"real_time_persistent_policy": words.SOUND, "real_time": words.WHITE}


def _range(fits: list[Estimates], name: str) -> str:
    values = [fit[name] for fit in fits]
    return f"from {number(min(values))} to {number(max(values))}"


def variations(chapter: Chapter, results: Bundle) -> None:
    """Each measure of the gap under both policy shocks, and any spec that a user added."""
    apart = {words.REALISED, words.PANDEMIC, *words.PERIODS}
    fits = [fit for fit in each(results) if fit.sample == "full" and fit.spec not in apart]
    sound = [fit for fit in fits if "rho_mp" in fit]
    white = [fit for fit in fits if "rho_mp" not in fit]
    if len(sound) < 2 or len(white) < 2:
        return
    fits = [*sound, *white]
    chapter.heading("Other measures of the output gap")
    chapter.paragraph(
        f"Across {len(sound)} specs with a persistent policy shock, which change the output series"
        f" or its trend, β runs {_range(sound, 'beta')}, the short-run response"
        f" {_range(sound, 'short_run')}, and the shock's persistence {_range(sound, 'rho_mp')}."
        f" Across {len(white)} with white noise, β runs {_range(white, 'beta')}, but the policy"
        f" shock's autocorrelation runs {_range(white, 'e_mp.autocorrelation_1')}."
    )
    table = tables.overview(fits, ["short_run", "rho", "rho_mp", "gamma", "delta", "lambda", "phi"])
    table = table.drop(columns="95% set for β", errors="ignore")
    ends = [fit.spec.removeprefix(words.SOUND).removeprefix(words.WHITE) for fit in fits]
    table["spec"] = [GAPS.get(end, fit.spec) for end, fit in zip(ends, fits, strict=True)]
    table.insert(1, "policy shock", ["persistent"] * len(sound) + ["white noise"] * len(white))
    caption = (
        "Each measure on the full sample; a star marks a bound. Log-likelihoods can be compared"
        " only within a measure."
    )
    chapter.table("variations", table, caption, folded=True)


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


def _releases_figure(results: Bundle) -> Figure:
    names = ["beta", "short_run", "rho", "delta"]
    figure, panels = style.panels(len(names), 2, 1.6, sharex=True)
    for spec, kind in RELEASES.items():
        fits = each(results, [spec])
        dates = pd.to_datetime([fit.sample for fit in fits])
        for axes, name in zip(panels, names, strict=True):
            values = pd.Series([fit[name] for fit in fits], dates)
            axes.plot(values, ".-", markersize=3, label=words.SPECS[kind])
            edge = values[[bool(words.side(fit, name) or fit.flag("loglik")) for fit in fits]]
            label = "On a bound, or unconverged"
            axes.plot(edge.index, edge, "x", color=style.BLACK, ms=4, label=label)
            axes.set_title(words.symbol(name))
    panels[0].set_yscale("symlog", linthresh=1)
    panels[0].set_yticks([0, 1, 10, 100], ["0", "1", "10", "100"])
    panels[0].set(ylim=(-0.1, 150), title="β, log scale above 1")
    style.legend(figure)
    return figure


def real_time(chapter: Chapter, results: Bundle) -> None:
    """The gap and the estimates as each GDP release showed them."""
    fits, white = (each(results, [spec]) for spec in RELEASES)
    if len(fits) < 2:
        return
    gaps = results["releases"].reset_index().pivot(index="date", columns="release", values="y")
    first = results["releases"].groupby("release").tail(1)["y"].groupby("date").first()
    # The last release that printed a quarter is the best informed about it.
    later = gaps.ffill(axis=1).iloc[:, -1][first.index]
    revisions, flips = (later - first).iloc[:-1], (later * first < 0).iloc[:-1]
    chapter.heading("In real time")
    chapter.paragraph(
        f"The model is estimated again on {len(fits)} past GDP releases, from {fits[0].sample} to"
        f" {fits[-1].sample}, each on the quarters that it printed. The first estimate of a"
        f" quarter's gap was later revised by {number(revisions.abs().mean(), 2)} points on average"
        f" and changed sign for {percent(flips.mean())} of quarters. With a persistent policy shock"
        f" β ran {_range(fits, 'beta')}, and with white noise {_range(white, 'beta')}. Each release"
        " moves the sample's ends as well as revising the data, and both effects are in these"
        " figures."
    )
    caption = "The HP gap of industry's value added, as each release showed it."
    chapter.figure("real_time_gap", _gaps_figure(gaps, first), caption)
    chapter.figure("real_time_estimates", _releases_figure(results), "The estimates by release.")
