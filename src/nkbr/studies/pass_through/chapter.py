"""The calibrated open economy with incomplete pass-through."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from nkbr.report import figures, lookup, style
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates, each
from nkbr.report.text import listing, number, percent
from nkbr.results import Bundle, select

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
VARIABLES = {
    "h": "Output gap",
    "i": "Interest rate",
    "q": "Real exchange rate",
    "pi_c": "Inflation",
}
COLUMNS = {
    "z": "Productivity",
    "y_star": "World output",
    "r_star": "Foreign real rate",
    "risk": "Risk premium",
    "i_lag": "Lagged rate",
}


def _impacts(chapter: Chapter, specs: list[Estimates], paper: Estimates) -> None:
    table = pd.DataFrame(
        {"variable": label, "source": source}
        | {title: fit[f"{name}.{column}"] for column, title in COLUMNS.items()}
        for name, label in VARIABLES.items()
        for source, fit in [("the paper", paper), *((fit.spec, fit) for fit in specs)]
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
            f"Solved as `{fit.spec}`, the model gives {close} of the paper's {len(cells)} impact"
            f" responses within 1%, and {sum(same.values())} with the same sign."
            + f" Every response to {listing(flipped)} has the opposite sign."
            * bool(flipped)
        )
        chapter.paragraph(text)
    reason = (
        "The model has no free parameter, so the paper's table does not follow from its printed"
        " equations and calibration."
    )
    if any(abs(specs[0][cell] / paper[cell] - 1) > 0.01 for cell in cells):
        chapter.caveat(f"{reason} We have not changed an equation to close the gap.")
        chapter.explain(rf"printed/calibrated/\w+\.({'|'.join(COLUMNS)})", reason)
    chapter.table("impacts", table, "Responses on impact to a unit change.", ["Table 3"], digits=4)


def _responses(results: Bundle, specs: list[str]) -> Figure:
    keys = ["variable", "shock", "period"]
    wide = results["responses"].pivot(index=keys, columns="spec", values="response").reset_index()
    names = lookup.meanings(results)
    others = {
        "pi": "Domestic\ninflation",
        "delta": names["delta"],
        "gap_m": "Law of one\nprice gap",
    }
    variables = {**VARIABLES, "q": "Real exchange\nrate", **others}
    return figures.responses(wide, {spec: spec for spec in specs}, variables, COLUMNS, "quarters")


def _moments(chapter: Chapter, results: Bundle) -> None:
    published = {"estimates": results["published"]}
    fits = each(results)
    rows = []
    for source, found in (("the paper", each(published)), ("ours", fits)):
        for fit in found:
            notes = (
                [f"{name}: {flag}" for name in VARIABLES if (flag := fit.flag(f"{name}.sd"))]
                if source == "ours"
                else []
            )
            sds = {label: fit[f"{name}.sd"] for name, label in VARIABLES.items()}
            rows.append(
                {
                    "source": source,
                    "spec": fit.spec,
                    "sample": fit.sample,
                    **sds,
                    "note": "; ".join(notes),
                }
            )
    chapter.heading("Volatility")
    chapter.paragraph(
        "The paper gives no shock sizes, so its model's standard deviations cannot be recomputed."
        " The sample `calibrated` uses shocks of 1%. A spec ending in `_fitted` chooses the four"
        " sizes to match the data's four standard deviations, so its fit is no test of the model."
        " The data are the HP gap of GDP, the Selic rate and IPCA inflation per quarter, and the"
        " log of the real effective exchange rate."
    )
    chapter.table(
        "moments", pd.DataFrame(rows), "Quarterly standard deviations, as fractions.", ["Table 2"]
    )
    chapter.explain(r"printed/calibrated/\w+\.sd", "The paper gives no shock sizes; ours are 1%.")
    chapter.explain("data/.*", "The paper does not say which series and transformations it used.")
    shocks = [f"e_{column}" for column in list(COLUMNS)[:-1]]
    titles = dict(zip(shocks, COLUMNS.values(), strict=False))
    sizes = [
        {"spec": fit.spec, "sample": fit.sample} | {titles[s]: fit[f"{s}.stderr"] for s in shocks}
        for fit in fits
        if f"{shocks[0]}.stderr" in fit
    ]
    if sizes:
        caption = (
            "Fitted shock sizes. A zero is on its bound: the fit would want a negative variance."
        )
        chapter.table("fitted_sizes", pd.DataFrame(sizes), caption)
    shares = pd.DataFrame(
        {"spec": fit.spec, "sample": fit.sample, "variable": label}
        | {titles[s]: round(100 * fit[f"{name}.share_{s}"], 1) for s in shocks}
        for fit in fits
        if fit.spec != "data"
        for name, label in VARIABLES.items()
    )
    caption = "Each shock's share in each variable's variance, %."
    chapter.table("variance_decomposition", shares, caption, folded=True)


def _direction(values: pd.Series) -> str:
    steps = values.diff().dropna()
    if (steps > 0).all() or (steps < 0).all():
        return "rises" if steps.iloc[0] > 0 else "falls"
    return "moves, not monotonically,"


def _sweeps(chapter: Chapter, results: Bundle, specs: list[str]) -> None:
    figure, (left, middle, right) = style.panels(3, 3, 2.5)
    chapter.heading("Openness and sticky import prices")
    for spec, dashes in zip(specs, ["-", "--", ":", "-."], strict=False):
        openness, sticky = (
            select(results["sweeps"], spec=spec, parameter=k) for k in ("alpha", "omega_m")
        )
        left.plot(openness["value"], 100 * openness["q_sd"], dashes, color=style.BLACK, label=spec)
        for axes, prices in ((middle, "import"), (right, "consumer")):
            for when, label, colour in (
                ("impact", "On impact", style.BLUE),
                ("year", "After a year", style.ORANGE),
            ):
                line = sticky["value"], 100 * sticky[f"{prices}_{when}"]
                axes.plot(*line, dashes, color=colour, label=label if spec == specs[0] else None)
        sds, passed = openness["q_sd"], sticky["import_impact"]
        chapter.paragraph(
            f"Under `{spec}`, as openness goes from {number(openness['value'].iloc[0], 1)} to"
            f" {number(openness['value'].iloc[-1], 1)} the real exchange rate's standard deviation"
            f" {_direction(sds)} from {percent(sds.iloc[0])} to {percent(sds.iloc[-1])}; the paper"
            " says that it falls. As import prices get stickier, their pass-through on impact"
            f" {_direction(passed)} from {number(100 * passed.iloc[0], 2)}% to"
            f" {number(100 * passed.iloc[-1], 2)}%. Within a year, pass-through to consumer prices"
            f" is at most {percent(sticky['consumer_year'].max())}."
        )
    left.set(title="Real exchange rate", xlabel="openness, alpha", ylabel="standard deviation, %")
    for axes, title in ((middle, "Import prices"), (right, "Consumer prices")):
        axes.set(title=title, xlabel="import price stickiness, omega_m", ylabel="pass-through, %")
        style.zero_line(axes)
    style.legend(figure)
    caption = (
        "Volatility under 1% shocks, and pass-through: the change in a price level after a risk"
        " shock, over the nominal depreciation on impact. It includes monetary policy's response."
    )
    chapter.figure("sweeps", figure, caption)
    chapter.table("sweeps", results["sweeps"], "The sweeps' values.", folded=True)


def write(chapter: Chapter, results: Bundle) -> None:
    """Write the chapter."""
    specs = [fit for fit in each(results) if fit.sample == "calibrated"]
    names = [fit.spec for fit in specs]
    chapter.paragraph(
        "This model is calibrated, not estimated. Importers change their prices only now and then,"
        " so the exchange rate opens a gap in the law of one price. One root is exactly 1, and is"
        " counted as unstable to make the solution unique. The paper offers two IS curves as"
        " equivalent: the spec `printed` uses its equation 63, and `domestic_is` its equation 62."
    )
    chapter.equations(results["equations"])
    table = select(results["glossary"], kind="parameter")
    chapter.table("calibration", table, "The calibration.", ["Table 1"], folded=True)
    _impacts(chapter, specs, lookup.printed(results, "printed", "calibrated"))
    caption = "Responses, in points, to a one-point change in each exogenous variable."
    chapter.figure("responses", _responses(results, names), caption)
    _moments(chapter, results)
    _sweeps(chapter, results, names)
