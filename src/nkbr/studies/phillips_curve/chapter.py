"""The Phillips curve: size-correct Anderson-Rubin sets, and the paper's own tables below them."""

import pandas as pd

from nkbr.report import lookup
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import interval, number, percent
from nkbr.results import Bundle, select
from nkbr.studies.phillips_curve import claims, figures, replication
from nkbr.studies.phillips_curve.claims import FEW, Panel
from nkbr.studies.phillips_curve.replication import BRACKETS, TABLES, heads, sets_table
from nkbr.studies.phillips_curve.words import CORRECTED, SAMPLES, count, described, ends, span

TITLE = "Phillips curve"
QUESTION = "What do the data say about price setting, once weak instruments are allowed for?"
PAPER = "Aragón and Medeiros, on identification-robust estimation of Brazil's Phillips curve."
EXHIBITS = {"Table 1": "Instrument sets", **TABLES}
MEANINGS = {
    "set": "Set",
    "pi": "Inflation",
    "mc": "Marginal cost",
    "h": "Output gap",
    "pc": "Commodity inflation",
    "wi": "Wage inflation",
}
PICTURES = {
    "mean": (["Table 2", "Table 3"], "marginal cost around its mean"),
    "linear": (["Table 4"], "marginal cost around a linear trend"),
    "hp": (["Table 5"], "marginal cost and output around HP trends"),
    "commodities": (["Table 6", "Footnote 12"], "other commodity prices as instruments"),
}
PROCESSES = {
    "shuffled": "Shuffled months",
    "in_order": "Months in order",
    "feedback": "Normal, with feedback",
    "in_set": "Points in the set",
}
SIZE = f"{CORRECTED}size"


def _answer(panel: Panel, fits: list[Estimates]) -> str:
    kept = [fit for fit in panel.fits if fit[f"{CORRECTED}set.pieces"]]
    if not kept:
        return f"{panel.basis}, the data reject the curve: every main spec has an empty set."
    slope = {
        "holds": "the data cannot tell the curve from a flat one",
        "fails": "the data rule out a flat curve",
        "cannot tell": "whether the data rule out a flat curve depends on the spec",
    }[panel.flat().verdict]
    text = f"{panel.basis}, {slope}. Across the main specs, size-correct 95% sets let a price last"
    text += f" {panel.hull(kept, 'duration')}."
    weights = [
        f"{panel.hull(own, 'gamma_f')} under {kind} expectations"
        for kind in ("rational", "survey")
        if (own := [fit for fit in panel.under(kind) if fit in kept])
    ]
    text += f" They give expected inflation a weight of {' and '.join(weights)}."
    worst = max(fit[f"{CORRECTED}chi_square_size"] for fit in fits)
    if worst > 0.1:
        text += " The paper's method gives sets that are too small: in samples like this one, its"
        text += f" 5% test rejects a true curve up to {percent(worst)} of the time."
    return text


def _summary(panel: Panel, sample: str) -> str:
    text = f"{SAMPLES[sample].capitalize()} runs from {panel.fits[0].dates}."
    for kind in ("rational", "survey"):
        if not (own := panel.under(kind)):
            continue
        fit, name = own[0], panel.specs.at[own[0].spec, "set"]
        text += f" Under {kind} expectations with {name},"
        if not fit[f"{CORRECTED}set.pieces"]:
            text += " the set is empty."
            continue
        weight, months = (interval(*ends(fit, CORRECTED + k), 2) for k in ("gamma_f", "duration"))
        text += f" γf is {number(fit[f'{CORRECTED}gamma_f'], 2)} ({weight}), and a price lasts"
        text += f" {months} months."
    return text


def _persistence(chapter: Chapter, results: Bundle, panel: Panel) -> None:
    """With lambda = 0, gamma_f + gamma_b is 1, and past inflation's moment alone gives gamma_f."""
    fit = next((f for f in panel.under("rational") if f[f"{CORRECTED}set.pieces"]), None)
    if fit is None or fit.get(f"{CORRECTED}lambda", "lower") >= claims.FLAT:
        return
    family = panel.specs.at[fit.spec, "family"]
    inflation = select(results["data"], spec=family, sample=fit.sample)["pi"]
    first, second = inflation.autocorr(1), inflation.autocorr(2)
    chapter.caveat(
        "Under rational expectations, γf is weak evidence that firms look ahead. In a flat curve it"
        " only restates inflation's own persistence: it is (1 − ρ1)/(1 − ρ2), for the first two"
        f" autocorrelations. On {fit.dates} that gives {number((1 - first) / (1 - second), 2)},"
        f" against the estimate of {number(fit[f'{CORRECTED}gamma_f'], 2)}."
    )


def _sets(
    chapter: Chapter, results: Bundle, fits: list[Estimates], panels: dict[str, Panel]
) -> None:
    lead = next(iter(panels.values()))
    specs = lead.specs
    chapter.heading("Size-correct confidence sets")
    chapter.paragraph(
        "Each pair of θ and ω implies a residual. If the pair is right, the instruments should not"
        " predict that residual, however weak they are. The 95% set holds the pairs that pass this"
        " Anderson-Rubin test, at cutoffs simulated for the sample's length, and the estimate is"
        " the pair rejected least. An empty set rejects the curve or its instruments. A set at the"
        " edge is cut off by the grid, so that end of its interval is a limit of the search and"
        " not of the data. The main specs, on which the conclusions rest, are those of the paper's"
        f" tables 2 to 5 with at most {FEW} instruments. With more, the right cutoff depends"
        " heavily on how the data are generated."
    )
    for sample, panel in panels.items():
        chapter.paragraph(_summary(panel, sample))
    _persistence(chapter, results, lead)
    for name, (tables, about) in PICTURES.items():
        if own := [fit for fit in fits if specs.at[fit.spec, "exhibit"] in tables]:
            figure = figures.sets(own, specs, results["corrected_sets"], results["published"])
            caption = f"Size-correct 95% sets on a grid of step 0.005, with {about}."
            chapter.figure(f"sets_{name}", figure, caption, folded=name != "mean")
    main = specs["exhibit"].isin(PICTURES["mean"][0])
    for stem, about, own in (
        ("corrected", "with marginal cost around its mean", [f for f in fits if main[f.spec]]),
        ("corrected_others", "of the other specs", [f for f in fits if not main[f.spec]]),
    ):
        if own:
            table, caption = sets_table(own, specs, CORRECTED), f"Size-correct sets {about}."
            chapter.table(stem, table, f"{caption} {BRACKETS}", folded=stem != "corrected")


def _rates(fits: list[Estimates], quantity: str) -> str:
    """The range of a rejection rate over the specs, with the largest simulation error."""
    fits = [fit for fit in fits if quantity in fit]
    if not fits:
        return "an unknown share"
    error = 100 * max(fit.get(quantity, "std_error") for fit in fits)
    return f"{span([fit[quantity] for fit in fits], 1)} (simulation error up to {error:.1f} points)"


def _size(chapter: Chapter, fits: list[Estimates], lead: Panel) -> None:
    chapter.heading("Does the 5% test reject 5% of the time?")
    by_count: dict[float, list[float]] = {}
    for fit in fits:
        by_count.setdefault(fit["instruments"], []).append(fit[f"{CORRECTED}chi_square_size"])
    extremes = sorted({min(by_count), max(by_count)})
    plain = ", and in ".join(f"{span(by_count[k])} with {k:.0f} instruments" for k in extremes)
    before, after = (sum(not fit[f"{k}set.pieces"] for fit in fits) for k in ("fine.", CORRECTED))
    chapter.paragraph(
        "We simulate economies in which the curve holds exactly and the other variables follow the"
        " data's VAR. Half draw the data's shocks from shuffled months. Half keep them in order"
        " with random signs, so that a turbulent year stays one. Each spec's cutoffs come from"
        f" {fits[0][f'{CORRECTED}replications']:,.0f} samples spread across the grid. On"
        f" {fits[0][f'{SIZE}.replications']:,.0f} fresh samples at other points, the test then"
        f" rejects the truth in {_rates(fits, SIZE)}, so the sets cover it in"
        f" {span([1 - fit[SIZE] for fit in fits], 1)}. The paper's chi-square cutoffs reject it in"
        f" {plain}. They leave {count(before, len(fits))} sets empty,"
        f" and the simulated cutoffs {after or 'none'}."
    )
    chapter.paragraph(
        "No cutoff is exact for every process. With shuffled months alone the rate is"
        f" {_rates(fits, f'{SIZE}.shuffled')}, and with the months in order"
        f" {_rates(fits, f'{SIZE}.in_order')}. Under a process that the cutoffs never saw, with"
        " normal shocks and inflation feeding back on the other variables, it is"
        f" {_rates(fits, f'{SIZE}.feedback')}. So a conclusion rules a value out only if it stays"
        " out at the highest of the three processes' cutoffs, plus two simulation errors, in"
        " every main spec. The simulations do not repeat the seasonal adjustment or the detrending."
    )
    table = pd.DataFrame(
        heads(fit, lead.specs)
        | {"Instruments": fit["instruments"], "Cutoff at the estimate": fit[f"{CORRECTED}critical"]}
        | {"Size": 100 * fit[SIZE], "Simulation error": 100 * fit.get(SIZE, "std_error")}
        | {title: 100 * fit[f"{SIZE}.{name}"] for name, title in PROCESSES.items()}
        | {"Chi-square cutoff's size": 100 * fit[f"{CORRECTED}chi_square_size"]}
        for fit in fits
    )
    caption = "How often the 5% test rejects the truth on fresh samples, in percent."
    chapter.table("corrected_size", table, caption, digits=2, folded=True)


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    names, specs, fits = lookup.meanings(results), described(results), each(results)
    chapter.paragraph(
        "Monthly inflation depends on expected inflation, with the weight γf, on past inflation,"
        " with γb, and on real marginal cost, with the slope λ. The labour share measures that"
        f" cost. Behind the three are θ, the {names['theta']}; ω, the {names['omega']}; and β, the"
        f" {names['beta']}. Under rational expectations, next month's actual inflation takes the"
        " place of its expectation; under survey expectations, the Focus forecast does."
    )
    chapter.equations(results["equations"])
    table = results["instruments"].rename(columns=MEANINGS)
    chapter.table("instruments", table, "The lags of each variable in each set.", ["Table 1"])
    chapter.classify(".*/max_p", "test")
    by_sample = {sample: [f for f in fits if f.sample == sample] for sample in ("full", "paper")}
    panels = {sample: Panel.of(own, specs) for sample, own in by_sample.items() if own}
    claims.register(chapter, panels)
    if not panels:
        chapter.answer("This vintage cannot say: no spec of the Phillips curve could be run on it.")
        return
    sample, lead = next(iter(panels.items()))
    chapter.answer(_answer(lead, by_sample[sample]))
    _sets(chapter, results, fits, panels)
    _size(chapter, fits, lead)
    replication.write(chapter, results, fits, specs)
