"""The paper's conclusions, judged by solving its model.

The paper offers its two IS curves as equivalent and gives no shock sizes. So a conclusion about
the model holds, or fails, only if it does under both curves and whatever the sizes.
"""

from collections.abc import Iterable

import pandas as pd

from nkbr.report.chapter import Chapter
from nkbr.report.claims import Ruling, Verdict
from nkbr.report.lookup import Estimates
from nkbr.report.text import listing, number, percent
from nkbr.results import Bundle, select
from nkbr.studies.pass_through.words import COLUMNS, SHOCKS, VARIABLES, label, moves


def _agreed(truths: Iterable[bool]) -> Verdict:
    found = set(map(bool, truths))
    return "cannot tell" if len(found) != 1 else "holds" if found.pop() else "fails"


def variances(fit: Estimates) -> pd.DataFrame:
    """What each shock, a column, adds to the variance of each variable, a row."""
    return pd.DataFrame(
        {s: {k: fit[f"{k}.share_{s}"] * fit[f"{k}.sd"] ** 2 for k in VARIABLES} for s in SHOCKS}
    )


def _fit_to_data(results: Bundle, lead: Estimates, sample: str) -> Ruling | None:
    data, fitted = (Estimates(results, spec, sample) for spec in ("data", f"{lead.spec}_fitted"))
    if not fitted:
        return None
    ratios = pd.Series({k: fitted[f"{k}.sd"] / data[f"{k}.sd"] for k in VARIABLES})
    worst = (ratios - 1).abs().idxmax()
    spans = data.frame("samples")  # each series has its own
    text = (
        "The paper gives no shock sizes and no test of fit. With sizes fitted to the data of"
        f" {spans['first'].min()} to {spans['last'].min()}, the worst miss is in"
        f" {'the ' * (worst != 'pi_c')}{VARIABLES[worst].lower()}, where the model gives"
        f" {ratios[worst]:.0%} of the data's standard deviation."
    )
    return Ruling("cannot tell", text)


def _volatile(fits: list[Estimates]) -> Ruling:
    parts = [variances(fit) for fit in fits]
    ratios = pd.concat([(one.loc["q"] / one.drop("q").max()) ** 0.5 for one in parts])
    text = (
        f"Shock by shock, its standard deviation is {number(ratios.min(), 2)} to"
        f" {number(ratios.max(), 2)} times the largest of output's, inflation's and the interest"
        " rate's."
    )
    return Ruling(_agreed(ratios > 1), text)


def _openness(results: Bundle, fits: list[Estimates]) -> Ruling:
    falls, parts = [], []
    for fit in fits:
        sweep = select(results["sweeps"], spec=fit.spec, parameter="alpha")
        if len(sweep) < 2:
            return Ruling("cannot tell", "The model has no unique solution as openness varies.")
        falls += list((sweep[[f"q_sd_{s}" for s in SHOCKS]].diff().dropna() < 0).to_numpy().ravel())
        first, last = sweep["q_sd"].iloc[[0, -1]]
        parts.append(f"from {percent(first)} to {percent(last)} under the {label(fit.spec)}")
    text = (
        f"With equal shocks, as openness goes from {sweep['value'].iloc[0]:g} to"
        f" {sweep['value'].iloc[-1]:g} its standard deviation goes {listing(parts)}."
    )
    if (verdict := _agreed(falls)) == "cannot tell":
        text += " The direction depends on the curve or on the shock sizes, which are not given."
    return Ruling(verdict, text)


def _policy(fits: list[Estimates]) -> Ruling:
    sizes = [{k: abs(fit[f"i.{k}"]) for k in list(COLUMNS)[:-1]} for fit in fits]
    truths = [min(x["z"], x["y_star"]) > max(x["r_star"], x["risk"]) for x in sizes]
    names = ["productivity", "world output", "the foreign rate", "the risk premium"]
    parts = [f"{number(x, 2)} for {k}" for k, x in zip(names, sizes[0].values(), strict=True)]
    text = f"Per point of each shock, the interest rate moves on impact by {listing(parts)}"
    return Ruling(_agreed(truths), f"{text}, under the {label(fits[0].spec)}.")


def _parity(fits: list[Estimates]) -> Ruling:
    ratios = [abs(f[f"h.{k}"] / f[f"pi_c.{k}"]) for f in fits for k in ("r_star", "risk")]
    text = (
        f"On impact they move the output gap {number(min(ratios), 2)} to {number(max(ratios), 2)}"
        " times as much as quarterly consumer inflation."
    )
    return Ruling(_agreed(ratio > 1 for ratio in ratios), text)


def _premium(fits: list[Estimates]) -> Ruling:
    passed = {label(fit.spec): fit["pass_through.consumer_impact"] for fit in fits}
    parts = [f"{moves(value)} under the {curve}" for curve, value in passed.items()]
    text = f"As a share of the depreciation, consumer prices {listing(parts)}."
    if (verdict := _agreed(fit["pi_c.risk"] > 0 for fit in fits)) == "cannot tell":
        text += " The paper solves the first, and presents the two as equivalent."
    return Ruling(verdict, text)


def register(chapter: Chapter, results: Bundle, fits: list[Estimates]) -> None:
    """Judge every claim on the paper's curves. Only the last one uses data."""
    about_the_model = {
        "The real exchange rate is the model's most volatile variable.": _volatile(fits),
        "The real exchange rate is less volatile in a more open economy.": _openness(results, fits),
        "Policy reacts most to shocks to productivity and world output.": _policy(fits),
        "Foreign-rate and risk shocks move output more than inflation.": _parity(fits),
    }
    for text, ruling in about_the_model.items():
        chapter.claim(text, "Abstract and section 4", ruling, ruling)
    ruling = _premium(fits)
    text = "A higher risk premium raises consumer prices on impact."
    chapter.claim(text, "Section 4 and Table 3", ruling, ruling)
    today, paper = (_fit_to_data(results, fits[0], sample) for sample in ("full", "paper"))
    text = "The model's volatilities fit the data since the Real Plan."
    chapter.claim(text, "Abstract and Table 2", today, paper)
