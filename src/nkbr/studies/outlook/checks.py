"""The chapter's sections on how far to trust the outlook: its forecast record and its bands."""

import math

import pandas as pd

from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates
from nkbr.report.text import listing, percent
from nkbr.results import select
from nkbr.studies.outlook import figures
from nkbr.studies.outlook.names import LEVEL
from nkbr.studies.outlook.reading import BAND, Outlook, fixed

FORECASTERS = {
    "model": "Model",
    "focus": "Focus",
    "average": "Average of the model and Focus",
    "random_walk": "Last year's inflation",
    "mean": "Mean to date",
    "var": "Small VAR",
}
TESTED = {
    "ipca_4q": "IPCA, one year ahead",
    "ipca_4q.ahead_8": "IPCA, two years ahead",
    "selic": "Selic, one year ahead",
    "gdp_4q": "GDP, one year ahead",
}
COVERED = {
    "gap": "Output gap",
    "neutral_rate": "Neutral rate",
    "stance": "Real rate less the neutral rate",
    "anchor": "Anchor",
    "potential_growth": "Potential growth",
    "t3": "Policy response",
    "w_e": "Weight of expectations",
    "pass_through": "Pass-through",
}


def _share(found: Estimates, quantity: str) -> str:
    """A share with its standard error, in percent."""
    error = found.get(quantity, "std_error")
    return f"{found[quantity]:.0%}" + (f" ± {100 * error:.0f}" if error > 0 else "")


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.{3 if value < 0.1 else 2}f}"


def _too_narrow(found: Estimates, quantity: str) -> bool:
    """By three standard errors, since many bands are checked at once."""
    return found[quantity] + 3 * found.get(quantity, "std_error") < LEVEL


def _against_focus(found: Estimates, suffix: str = "") -> str:
    model, focus, p = (
        found[f"ipca_4q.{k}{suffix}"] for k in ("rmse.model", "rmse.focus", "p_value.focus")
    )
    if math.isnan(p):
        verdict = "on too few origins for a test"
    elif p < 0.05:
        verdict = f"a significant {'gain' if model < focus else 'loss'} ({_p(p)})"
    else:
        verdict = f"no significant difference ({_p(p)})"
    return f"{fixed(model, 2)} points against Focus's {fixed(focus, 2)}, {verdict}"


def _errors(found: Estimates, periods: dict[str, str]) -> pd.DataFrame:
    def cell(name: str, suffix: str) -> str:
        p = found[f"ipca_4q.p_value.{name}{suffix}"]
        return fixed(found[f"ipca_4q.rmse.{name}{suffix}"], 2) + f" ({_p(p)})" * (p >= 0)

    columns = {dates: [cell(name, k) for name in FORECASTERS] for k, dates in periods.items()}
    columns["Mean error"] = [fixed(found[f"ipca_4q.bias.{name}"], 2) for name in FORECASTERS]
    return pd.DataFrame({"Forecast": list(FORECASTERS.values()), **columns})


def _other_forecasts(found: Estimates) -> pd.DataFrame:
    rows = [
        {
            "Forecast": words,
            "Origins": found[f"{name}.origins"],
            "Model": found[f"{name}.rmse.model"],
            "No change": found[f"{name}.rmse.random_walk"],
            "Mean to date": found[f"{name}.rmse.mean"],
            f"Inside the {BAND}": _share(found, f"{name}.coverage_90"),
        }
        for name, words in TESTED.items()
        if f"{name}.origins" in found
    ]
    return pd.DataFrame(rows)


def forecast_record(chapter: Chapter, outlook: Outlook) -> None:
    """The test out of sample."""
    found, rows = outlook.estimates, select(outlook.results["record"], forecast="ipca_4q")
    groups = {"": rows, ".early": rows[rows["early"]], ".late": rows[~rows["early"]]}
    periods = {
        suffix: f"{part['origin'].iloc[0]} to {part['origin'].iloc[-1]}"
        for suffix, part in groups.items()
        if not suffix or 0 < len(part) < len(rows)
    }
    chapter.heading("Does it forecast better than the Focus survey?")
    text = (
        f"The outlook was rebuilt on the last day of {len(rows)} quarters, {periods['']}, from what"
        " had been published by then. For IPCA over the next four quarters, its root mean squared"
        f" error is {_against_focus(found)}."
    )
    text += (
        f" The plain mean of past inflation has an error of {fixed(found['ipca_4q.rmse.mean'], 2)}."
    )
    if ".late" in periods:
        text += (
            f" The origins {periods['.early']} served to choose the model's form, which flatters"
            f" it: there its error is {_against_focus(found, '.early')}. The sterner test is"
            f" {periods['.late']}: {_against_focus(found, '.late')}."
        )
    chapter.paragraph(
        f"{text} The {BAND} held {_share(found, 'ipca_4q.coverage_90')} of the outcomes."
    )
    chapter.figure(
        "record", figures.record(outlook), "Each forecast stands at the quarter it was for."
    )
    caption = (
        "Root mean squared errors for IPCA a year ahead, in points, and the p-values of"
        " Diebold-Mariano tests against the model. A positive mean error is inflation above the"
        " forecast."
    )
    chapter.table("accuracy", _errors(found, periods), caption)
    caption = "Root mean squared errors in points, and the bands' record with its standard error."
    chapter.table("accuracy_by_variable", _other_forecasts(found), caption)
    if narrow := [words for k, words in TESTED.items() if _too_narrow(found, f"{k}.coverage_90")]:
        chapter.caveat(f"Past bands were significantly too narrow for: {'; '.join(narrow)}.")
    late = int((~rows["gdp_as_released"]).sum())
    gdp = f"revisions of GDP at {late} of the origins" if late else ""
    hindsight = [
        "the model's form and priors",
        "revisions of unemployment",
        "revisions of commodity prices",
        gdp,
    ]
    chapter.paragraph(
        "Seasonal adjustment, the trend, the targets and the crisis dates are those of each origin."
        f" What remains hindsight: {listing(filter(None, hindsight))}."
    )
    every = outlook.results["record"].drop(columns=["early", "converged", "gdp_as_released"])
    every = every.assign(origin=every["origin"].astype(str), forecast=every["forecast"].map(TESTED))
    every = every.rename(columns=FORECASTERS | {"random_walk": "No change", "actual": "Outcome"})
    chapter.table("record", every, "Every past forecast, in percent.", folded=True)


def bands(chapter: Chapter, outlook: Outlook) -> None:
    """The bands' coverage in simulated economies."""
    found = outlook.estimates
    parts = {"": "Whole sample", ".latest": "Latest quarter", ".alone": "Baseline's own band"}
    rows = [
        {"Quantity": words}
        | {
            title: _share(found, quantity) if (quantity := f"coverage.{name}{k}") in found else ""
            for k, title in parts.items()
        }
        for name, words in COVERED.items()
    ]
    chapter.heading("Do the bands hold the truth?")
    chapter.paragraph(
        f"We simulated {found['coverage.replications']:.0f} economies from the estimated model,"
        " filtered each one's GDP, and estimated it under all three measurements, with normal"
        f" approximations in place of chains. The gap's joint {BAND} held the true gap in"
        f" {percent(found['coverage.gap'])} of the quarters, and the baseline's own band in"
        f" {percent(found['coverage.gap.alone'])}. This checks the method where the model is"
        " right; it cannot show that the model is."
    )
    caption = f"How often each {BAND} held the truth, with the simulation's standard error."
    chapter.table("coverage", pd.DataFrame(rows), caption)
    if narrow := [
        words.lower() for k, words in COVERED.items() if _too_narrow(found, f"coverage.{k}")
    ]:
        chapter.caveat(f"In these simulations the bands are too narrow for: {listing(narrow)}.")
