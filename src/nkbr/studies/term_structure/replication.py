"""The chapter's account of the paper's own methods: GMM, FIML, and the model at its values."""

import re

from nkbr.report import lookup
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import listing, number, percent
from nkbr.results import Bundle
from nkbr.studies.term_structure import figures, tables
from nkbr.studies.term_structure.claims import BOTH
from nkbr.studies.term_structure.tables import COEFFICIENTS
from nkbr.studies.term_structure.words import (
    CLAIM,
    FACTORS,
    HORIZONS,
    MATURITIES,
    fits_by,
    label,
    symbol,
)

PRINTED_CUTOFF = 14.611  # the paper's 5% critical value of J
PRINTED_QUARTERS = 60


def largest_jarque_bera(n: int) -> float:
    """Of n observations. One outlier gives both the skewness and the kurtosis their limits."""
    return n / 6 * ((n - 2) ** 2 / (n - 1) + ((n * n - 3 * n + 3) / (n - 1) - 3) ** 2 / 4)


def _basis(fit: Estimates) -> str:
    share = fit.frame("data")["extrapolated"].mean()
    mark = f" (yields extrapolated in {percent(share)} of quarters)" * bool(share > 0)
    return f"{label(fit)} on {fit.dates}{mark}"


def _faults(fit: Estimates) -> list[str]:
    """Why a fit is degenerate."""
    paths, found = fit.frame("paths"), []
    if fit["degenerate.bound"]:
        names = [symbol(name) for name in COEFFICIENTS if "bound" in fit.flag(name)]
        found.append(f"it is on a bound in {listing(names) or 'the size of a shock'}")
    if fit["degenerate.edge"]:
        found.append("it lies where the forward solution stops existing")
    for name, words in (("yn", "natural output"), ("target", "target")):
        if fit[f"degenerate.{name}"]:
            low, high = (number(round(end)) for end in (paths[name].min(), paths[name].max()))
            unit = "a year" if name == "target" else "from trend"
            found.append(f"its {words} runs from {low}% to {high}% {unit}")
    if fit["degenerate.ceiling"]:
        found.append(f"its J is near the ceiling of {len(paths) - 1} that the sample's length sets")
    return found or ["its search did not confirm a smooth peak"]


def _test(fit: Estimates) -> str:
    text = (
        f" Hansen's J is {number(fit['j_statistic'])} on {fit['j.degrees']:.0f} degrees of freedom,"
        f" where chi-square's 5% cutoff is {number(fit['j.critical_5'])}."
    )
    if "j.bootstrap_p" in fit:
        draws = fit["bootstrap.replications"] - fit["bootstrap.failed"]
        larger = round(fit["j.bootstrap_p"] * (1 + draws) - 1)
        text += f" Of {draws:.0f} samples simulated from the estimate and fitted again,"
        text += f" {larger or 'none'} gave a J as large."
    return text


def _estimate(chapter: Chapter, fit: Estimates, printed: Estimates) -> None:
    """One fit's parameters, test, states, yields and dynamics."""
    basis = _basis(fit)
    text = f"For {basis}, δ is {number(fit['delta'], 2)}, κ is {number(fit['kappa'], 2)} and β is"
    text += f" {number(fit['beta'], 2)}." + (_test(fit) if "j_statistic" in fit else "")
    if fit["degenerate"]:
        text += f" The fit is degenerate: {'; '.join(_faults(fit))}."
    chapter.paragraph(text)
    caption = f"Estimates of {basis}. A star marks a bound."
    table = tables.parameters(fit, printed)
    chapter.table(f"estimates_{fit.sample}", table, caption, ["Table 4"], folded=True)
    data, paths = fit.frame("data"), fit.frame("paths")
    caption = f"The states that the spreads reveal, for {basis}."
    paper = ["Figure 1", "Figure 2"]
    chapter.figure(f"states_{fit.sample}", figures.states(data, paths), caption, paper, True)
    caption = f"Yields and the model's root mean square error in points, for {basis}."
    figure = figures.yields(data, paths, {k: fit[f"yield_{k}.rmse"] for k in MATURITIES})
    chapter.figure(f"yields_{fit.sample}", figure, caption, ["Figure 4"], True)
    _dynamics(chapter, fit, fit.sample, basis, folded=True)


def _dynamics(chapter: Chapter, fit: Estimates, stem: str, basis: str, folded: bool) -> None:
    frame = fit.frame("dynamics")
    caption = f"The share of forecast error variance due to the shock named, for {basis}."
    chapter.table(f"claim_{stem}", tables.claim(fit), caption, digits=2, folded=folded)
    caption, paper = f"Forecast error variance by shock, for {basis}.", ["Figure 3", "Figure 6"]
    chapter.figure(f"variances_{stem}", figures.shares(frame), caption, paper, folded)
    for name, lines, exhibit in [
        ("factors", FACTORS, "Figure 5"),
        ("yields", figures.YIELDS, "Figure 7"),
    ]:
        figure = figures.responses(frame, lines)
        caption = f"Responses of the {name} to shocks of one standard deviation, for {basis}."
        chapter.figure(f"responses_{name}_{stem}", figure, caption, [exhibit], True)


def _variants(chapter: Chapter, fits: list[Estimates]) -> None:
    """Every spec side by side, and the tests of normality."""
    caption = "Every fit by the paper's methods. A star marks a bound."
    chapter.table("specs", tables.overview(fits), caption, folded=True)
    caption = "The five best ends of each search. For FIML the criterion is −2 log-likelihood."
    chapter.table("peaks", tables.peaks(fits), caption, digits=4, folded=True)
    if fits := [fit for fit in fits if "loglik" in fit]:
        caption = "Jarque-Bera statistics of FIML's shocks, with chi-square p-values."
        chapter.table("normality", tables.normality(fits), caption, ["Table 3"], folded=True)


def _data(chapter: Chapter, results: Bundle) -> None:
    """Tables 1 and 2, and the dating of the paper's yields."""
    for fit in each(results, ["data"]):
        for kind, table in tables.description(fit).items():
            caption = (
                f"Monthly {kind}, {fit.dates}. Rates are in % a year, yields at the month's end"
                " and compounded continuously; production is in % of its level a year before."
            )
            paper = ["Table 2" if kind == "autocorrelations" else "Table 1"]
            chapter.table(f"{kind}_{fit.sample}", table, caption, paper, folded=True)
    ours, printed = Estimates(results, "data", "paper"), lookup.printed(results, "data", "paper")
    cured = {}
    for key, words in MATURITIES.items():
        name = f"selic.correlation_yield_{key}"
        now, before, theirs = ours[name], ours[f"{name}.month_before"], printed[name]
        if abs(before - theirs) <= 0.01 * theirs < abs(now - theirs):
            cured[words] = [f"{value:.3f}" for value in (now, before, theirs)]
            reason = f"With yields of the month before, ours is {before:.3f}."
            chapter.explain(f"data/paper/{re.escape(name)}", reason)
    if cured:
        ends, earlier, published = map(listing, zip(*cured.values(), strict=True))
        chapter.paragraph(
            "The paper does not say when in the month it reads the curve. The Selic rate's"
            f" correlations with month-end yields at {listing(cured)} are {ends}. With the yields"
            f" of the month before they are {earlier}, close to the paper's {published}."
        )


def estimated(chapter: Chapter, results: Bundle) -> None:
    """The paper's estimators on Brazilian data."""
    if fits := fits_by(results, "gmm", "fiml"):
        chapter.heading("The paper's own estimators")
        degenerate = sum(bool(fit["degenerate"]) for fit in fits)
        count = "All" if degenerate == len(fits) else f"{degenerate} of the"
        chapter.paragraph(
            "The paper's model has a constant premium and no measurement error, so the 1- and"
            " 5-year spreads reveal natural output and the target exactly. GMM asks that the five"
            " shocks be unpredictable from last quarter's data, uncorrelated, and of the sizes"
            " estimated; FIML takes them to be normal. No conclusion above rests on these fits."
            + f" {count} {len(fits)} are degenerate, and so have no standard errors or intervals."
            * (degenerate > 0)
        )
        printed = lookup.printed(results, "gmm_industrial_production", "paper")
        for fit in reversed([fit for fit in fits if fit.spec == fits[0].spec]):
            _estimate(chapter, fit, printed)
        _variants(chapter, fits)
    _data(chapter, results)


def _impossible(chapter: Chapter, results: Bundle) -> str:
    """The paper's Jarque-Bera statistics that its sample is too short to give."""
    printed, text = lookup.printed(results, "fiml_industrial_production", "paper"), ""
    most = largest_jarque_bera(PRINTED_QUARTERS)
    for name in printed.rows.index[printed.rows["value"] > most]:
        needed = PRINTED_QUARTERS
        while largest_jarque_bera(needed) < printed[name]:
            needed += 1
        reason = (
            f"The paper's Jarque-Bera statistic of {printed[name]:,.0f} is impossible with"
            f" {PRINTED_QUARTERS} quarters, which allow at most {most:,.0f}. It needs {needed}"
            " observations or more."
        )
        chapter.explain(f"fiml.*/{re.escape(name)}", reason)
        text += f" {reason}"
    return text


def published(chapter: Chapter, results: Bundle, folded: bool) -> None:
    """The model at the paper's own values, and where the paper contradicts itself."""
    chapter.classify("data/.*", "data")
    chapter.classify(".*(jarque_bera(_p)?|j_statistic)", "test")
    impossible = _impossible(chapter, results)
    if not (fit := Estimates(results, "published", "none")):
        return
    printed, root = (
        lookup.printed(results, "gmm_industrial_production", "paper"),
        fit["largest_root"],
    )
    chapter.heading("The model at the paper's values")
    text = f"At the published estimates the forward solution's largest root is {root:.4f}."
    if root > 1:
        text += " It is explosive: some responses never die out."
    if abs(fit["phi1"] - printed["phi1"]) > 0.005:
        text += f" The paper's d of {printed['d']:g} gives φ1 = {fit['phi1']:.3f}, not the"
        text += f" {printed['phi1']:g} that it prints. We use its d."
    text += f" It compares J with {PRINTED_CUTOFF}, which is chi-square's lower 5% point, not its"
    chapter.paragraph(f"{text} upper one.{impossible}")
    led = {k: all(fit[f"{k}.{e}.leads_{h}"] for h in HORIZONS) for k, e in CLAIM.items()}
    said = (
        f"{'leads' if leads else 'does not lead'} the {factor}" for factor, leads in led.items()
    )
    text = f"At these values, the shock that the paper names {listing(said)}, judged both {BOTH}."
    chapter.paragraph(text)
    _dynamics(chapter, fit, "published", "the paper's values", folded)


def recovery(chapter: Chapter, results: Bundle) -> None:
    """Both estimators on simulated data."""
    truth = Estimates(results, "recovery_truth", "simulated")
    fits = {k.upper(): Estimates(results, f"recovery_{k}", "simulated") for k in ("gmm", "fiml")}
    table = tables.recovery(truth, fits)
    close = {k: ((table[k] - table["truth"]).abs() <= 3 * table[f"{k} error"]).sum() for k in fits}
    chapter.heading("Do GMM and FIML work? A check on simulated data")
    chapter.paragraph(
        f"We simulate {truth['periods']:,.0f} quarters from known parameters, and estimate them"
        f" again. Of the {len(table)} estimates, {close['GMM']} by GMM and {close['FIML']} by FIML"
        " lie within three standard errors of the truth. This tests the code. It says nothing about"
        " Brazil, or about short samples."
    )
    caption = "Simulated data: known parameters, their estimates and standard errors."
    chapter.table("recovery", table, caption, digits=4, folded=True)
