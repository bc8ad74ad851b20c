"""The calibrated open economy with incomplete pass-through."""

import itertools

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from nkbr.report import figures, lookup, style
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import listing
from nkbr.results import Bundle, select
from nkbr.studies.pass_through import claims
from nkbr.studies.pass_through.sizes import closest
from nkbr.studies.pass_through.words import (
    COLUMNS,
    CURVES,
    SHOCKS,
    SYMBOLS,
    VARIABLES,
    label,
    moves,
    share,
)

TITLE = "Exchange rate pass-through"
QUESTION = "How do foreign shocks reach Brazilian prices when import prices are sticky?"
PAPER = (
    "Gilvan Cândido da Silva, “Um Modelo Novo-Keynesiano de Política Monetária para a Economia"
    " Brasileira: Choques e Efeitos Macroeconômicos”."
)
EXHIBITS = {
    "Table 1": "Calibrated parameters",
    "Table 2": "Standard deviations in the model and in the data",
    "Table 3": "Impact responses",
}
PRICES = {"import": "Import prices", "domestic": "Domestic prices", "consumer": "Consumer prices"}
WHEN = {"impact": "On impact", "year": "After a year"}
SAMPLES = {"paper": "Paper's, from 1994", "paper_1980": "Paper's, from 1980", "full": "Full"}


def _answer(fits: list[Estimates]) -> str:
    lead, *others = fits
    imported, domestic, consumer = (lead[f"pass_through.{k}_impact"] for k in PRICES)
    later = lead["pass_through.consumer_year"]
    text = (
        "In this calibrated model, a higher risk premium weakens the currency. On impact, as shares"
        f" of the depreciation, import prices {moves(imported)}, domestic prices {moves(domestic)}"
        f" as output {'rises' if lead['h.risk'] > 0 else 'falls'}, and so consumer prices"
        f" {moves(consumer)}. After a year, pass-through to consumer prices is {share(later)}"
    )
    for fit in others:
        first, last = (share(fit[f"pass_through.consumer_{when}"]) for when in WHEN)
        text += (
            f"; under the paper's other IS curve it is {first} on impact and {last} after a year"
        )
    return f"{text}. These are properties of the model, not measurements of Brazil."


def _pass_through(chapter: Chapter, specs: list[Estimates]) -> None:
    chapter.heading("Pass-through at the calibration")
    chapter.paragraph(
        "Pass-through here is the change in a price level after a shock to the risk premium, over"
        " the nominal depreciation on impact. It includes what the shock does to output and to"
        " monetary policy. Consumer prices are the average of import and domestic prices, weighted"
        " by openness."
    )
    table = pd.DataFrame(
        {"Model": label(fit.spec), "When": title}
        | {name: round(100 * fit[f"pass_through.{k}_{when}"], 1) for k, name in PRICES.items()}
        for fit in specs
        for when, title in WHEN.items()
    )
    chapter.table("pass_through", table, "Pass-through, in percent of the depreciation.", digits=2)


def _impacts(chapter: Chapter, specs: list[Estimates], paper: Estimates) -> None:
    table = pd.DataFrame(
        {"Variable": variable, "Source": source}
        | {title: fit[f"{name}.{column}"] for column, title in COLUMNS.items()}
        for name, variable in VARIABLES.items()
        for source, fit in [("The paper", paper), *((label(fit.spec), fit) for fit in specs)]
    )
    cells = [f"{name}.{column}" for name in VARIABLES for column in COLUMNS]
    chapter.heading("Responses")
    for fit in specs:
        same = {cell: np.sign(fit[cell]) == np.sign(paper[cell]) for cell in cells}
        close = sum(abs(fit[cell] / paper[cell] - 1) <= 0.01 for cell in cells)
        flipped = [
            t.lower() for c, t in COLUMNS.items() if not any(same[f"{v}.{c}"] for v in VARIABLES)
        ]
        text = (
            f"With {_named(fit.spec)}, the model gives {close or 'none'} of the paper's"
            f" {len(cells)} impact responses within 1%, and {sum(same.values())} with its sign."
        )
        opposite = f" Every response to {listing(flipped)} has the opposite sign."
        chapter.paragraph(text + opposite * bool(flipped))
    reason = (
        "The responses have no free parameter, so the paper's table does not follow from its"
        " printed equations and calibration."
    )
    if any(abs(specs[0][cell] / paper[cell] - 1) > 0.01 for cell in cells):
        chapter.caveat(
            f"{reason} We do not know why, and have changed no equation to close the gap."
        )
    chapter.table("impacts", table, "Responses on impact to a unit change.", ["Table 3"], digits=4)


def _named(spec: str) -> str:
    return f"the {label(spec)}" if spec in CURVES else f"the spec “{spec}”"


def _responses(results: Bundle, specs: list[str]) -> Figure:
    keys = ["variable", "shock", "period"]
    wide = results["responses"].pivot(index=keys, columns="spec", values="response").reset_index()
    others = {
        "pi": "Domestic\ninflation",
        "delta": "Terms of trade",
        "gap_m": "Law of one\nprice gap",
    }
    variables = {**VARIABLES, "q": "Real exchange\nrate", **others}
    return figures.responses(wide, {k: label(k) for k in specs}, variables, COLUMNS, "quarters")


def _heads(fit: Estimates) -> dict[str, str]:
    if fit.spec == "data":
        return {"Of": "Data", "Sample": SAMPLES.get(fit.sample, fit.sample)}
    sizes = ", fitted shocks" * fit.spec.endswith("_fitted")
    sample = "" if fit.sample == "calibrated" else SAMPLES.get(fit.sample, fit.sample)
    return {"Of": label(fit.spec) + sizes, "Sample": sample}


def _printed_sds(chapter: Chapter, lead: Estimates, paper: Estimates) -> str:
    """Test whether the unknown shock sizes can account for the paper's simulated moments."""
    pattern, variances = r"printed/calibrated/\w+\.sd", claims.variances(lead)
    chapter.uninformative(pattern, "Our shock sizes are arbitrary.")
    sds = pd.Series({name: paper[f"{name}.sd"] for name in VARIABLES}).dropna()
    if not len(sds):
        return ""
    nearest = np.sqrt(variances @ closest(variances, sds.to_dict()) ** 2)
    if (miss := (nearest / sds - 1).abs().max()) > 0.01:
        return f" No sizes give them in our solution: the best fit misses one by {miss:.0%}."
    chapter.explain(
        pattern, "The paper gives no shock sizes. Ours are 1%; others give its numbers."
    )
    return " Some sizes do give them, which proves little: there are as many sizes as numbers."


def _moments(chapter: Chapter, results: Bundle, lead: Estimates, paper: Estimates) -> None:
    fits = each(results)
    table = pd.DataFrame(
        {"Source": source, **_heads(fit)}
        | {title: fit[f"{name}.sd"] for name, title in VARIABLES.items()}
        | {"Note": "; ".join(filter(None, (notes.get(f"{k}.sd") for k in VARIABLES)))}
        for source, found in (
            ("The paper", each({"estimates": results["published"]})),
            ("Ours", fits),
        )
        for fit in found
        for notes in [fit.rows["flag"].fillna("") if source == "Ours" else {}]
    )
    chapter.heading("Volatility")
    chapter.paragraph(
        "The paper gives no shock sizes, so its model's standard deviations cannot be recomputed."
        f"{_printed_sds(chapter, lead, paper)} We use shocks of 1%, or sizes fitted to the data's"
        " four standard deviations, so a match there is no test of the model. The data are the HP"
        " gap of GDP, the Selic rate and IPCA inflation per quarter, and the log of the real"
        " effective exchange rate. The paper does not name its series."
    )
    chapter.table("moments", table, "Quarterly standard deviations, as fractions.", ["Table 2"])
    sizes = [
        _heads(fit) | {title: fit[f"{s}.stderr"] for s, title in SHOCKS.items()}
        for fit in fits
        if fit.spec.endswith("_fitted")
    ]
    if sizes:
        caption = "Fitted shock sizes. A zero is on its bound: the fit wants a negative variance."
        chapter.table("fitted_sizes", pd.DataFrame(sizes), caption)
    shares = pd.DataFrame(
        _heads(fit)
        | {"Variable": variable}
        | {title: round(100 * fit[f"{name}.share_{s}"], 1) for s, title in SHOCKS.items()}
        for fit in fits
        if fit.spec != "data"
        for name, variable in VARIABLES.items()
    )
    caption = "Each shock's share in each variable's variance, %. It depends on the shock sizes."
    chapter.table("variance_decomposition", shares, caption, folded=True)


def _direction(values: pd.Series) -> str:
    steps, ends = (
        values.diff().dropna(),
        f"from {share(values.iloc[0])} to {share(values.iloc[-1])}",
    )
    if (steps > 0).all() or (steps < 0).all():
        return f"{'rises' if steps.iloc[0] > 0 else 'falls'} {ends}"
    return f"goes {ends}, but not steadily"


def _swept(spec: str, openness: pd.DataFrame, sticky: pd.DataFrame) -> str:
    if min(len(openness), len(sticky)) < 2:
        return f"With {_named(spec)}, too few of the values tried have a unique solution."
    by_value = sticky.set_index("value")
    impact, year = by_value["consumer_impact"], by_value["consumer_year"]
    text = (
        f"With {_named(spec)}, as openness goes from {openness['value'].iloc[0]:g} to"
        f" {openness['value'].iloc[-1]:g} the real exchange rate's standard deviation"
        f" {_direction(openness['q_sd'])}. As the stickiness of import prices goes from"
        f" {impact.index[0]:g} to {impact.index[-1]:g}, their pass-through on impact"
        f" {_direction(sticky['import_impact'])}. That to consumer prices lies between"
        f" {share(impact.min())} and {share(impact.max())} on impact"
    )
    if len(negative := impact.index[impact < 0]):
        text += (
            f", and is negative at {len(negative)} values from {negative[0]:g} to {negative[-1]:g}"
        )
    where = ", the stickiest tried" * bool(year.idxmax() == year.index[-1])
    return (
        f"{text}. After a year it lies between {share(year.min())} and {share(year.max())}, and is"
        f" highest at a stickiness of {year.idxmax():g}{where}."
    )


def _sweeps(chapter: Chapter, results: Bundle, specs: list[str]) -> None:
    figure, (left, middle, right) = style.panels(3, 3, 2.5)
    chapter.heading("Openness and sticky import prices")
    for spec, dashes in zip(specs, itertools.cycle(["-", "--", ":", "-."])):
        openness, sticky = (
            select(results["sweeps"], spec=spec, parameter=k) for k in ("alpha", "omega_m")
        )
        line = openness["value"], 100 * openness["q_sd"]
        left.plot(*line, dashes, color=style.BLACK, label=label(spec))
        for axes, prices in ((middle, "import"), (right, "consumer")):
            for (when, title), colour in zip(WHEN.items(), style.PALETTE, strict=False):
                line = sticky["value"], 100 * sticky[f"{prices}_{when}"]
                axes.plot(*line, dashes, color=colour, label=title if spec == specs[0] else None)
        chapter.paragraph(_swept(spec, openness, sticky))
    values = results["glossary"].set_index("name")["value"]
    left.set(title="Real exchange rate", xlabel="openness, α", ylabel="standard deviation, %")
    for axes, title in ((middle, "Import prices"), (right, "Consumer prices")):
        axes.set(title=title, xlabel="import price stickiness, ωm", ylabel="pass-through, %")
        style.zero_line(axes)
    for axes, name in ((left, "alpha"), (middle, "omega_m"), (right, "omega_m")):
        axes.axvline(values[name], color=style.GREY, linestyle=":", label="Calibration")
    style.legend(figure, 5)
    chapter.figure("sweeps", figure, "Volatility under shocks of 1%, and pass-through.")
    titles = {"spec": "Model", "parameter": "Parameter", "value": "Value"}
    titles |= {"q_sd": "Real exchange rate's sd"}
    titles |= {f"{k}_{w}": f"{PRICES[k]} {WHEN[w].lower()}" for k in PRICES for w in WHEN}
    table = results["sweeps"].replace({"spec": CURVES, "parameter": SYMBOLS})[list(titles)]
    caption = "The sweeps' values, as fractions."
    chapter.table("sweeps", table.rename(columns=titles), caption, folded=True)


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    specs = [fit for fit in each(results) if fit.sample == "calibrated"]
    names, curves = [fit.spec for fit in specs], [fit for fit in specs if fit.spec in CURVES]
    paper = lookup.printed(results, "printed", "calibrated")
    chapter.answer(_answer(curves))
    claims.register(chapter, results, curves)
    chapter.classify("data/.*", "data")
    chapter.classify(".*", "simulation")
    chapter.paragraph(
        "This model is calibrated, not estimated. Importers change their prices only now and then,"
        " so the exchange rate opens a gap in the law of one price. One root is exactly 1, and is"
        " counted as unstable to make the solution unique. The paper solves it with the IS curve"
        " (63), in consumer inflation. It offers the IS curve (62), in domestic inflation, as"
        " equivalent, so we solve both."
    )
    chapter.equations(results["equations"])
    table = select(results["glossary"], kind="parameter").replace({"name": SYMBOLS})
    table = table.rename(columns={"name": "Parameter", "meaning": "Meaning", "value": "Value"})
    chapter.table("calibration", table, "The calibration.", ["Table 1"], folded=True)
    _pass_through(chapter, specs)
    _sweeps(chapter, results, names)
    _impacts(chapter, specs, paper)
    caption = "Responses, in points, to a one-point change in each exogenous variable."
    chapter.figure("responses", _responses(results, names), caption)
    _moments(chapter, results, curves[0], paper)
