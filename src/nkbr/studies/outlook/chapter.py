"""The outlook's chapter."""

import json
import re
from typing import Any

import pandas as pd

from nkbr.report import figures as common
from nkbr.report.chapter import Chapter
from nkbr.report.lookup import Estimates
from nkbr.report.text import interval, listing, number, percent
from nkbr.results import Bundle, select
from nkbr.studies.outlook import checks, figures, headline
from nkbr.studies.outlook.names import FORECASTS, RULE, SAMPLE, SLOW, STATES
from nkbr.studies.outlook.reading import (
    BAND,
    MEASUREMENTS,
    TITLES,
    Outlook,
    fixed,
    label,
    side,
    span,
)

TITLE = "The outlook"
QUESTION = "Where does Brazil's economy stand, and where are inflation and Selic going?"
PAPER = ""
EXHIBITS: dict[str, str] = {}

COLUMNS = ["quarter", "variable", "value", "lower", "upper"]
GREEK = {r"\rho": "ρ", r"\mu": "μ", r"\delta": "δ", r"\kappa": "κ", r"\omega": "ω"}


def _contract(rows: pd.DataFrame, variables: list[str], columns: list[str]) -> pd.DataFrame:
    """A result table that programs read, with the names that they know."""
    rows = rows[rows["variable"].isin(variables)]
    return rows.assign(quarter=rows["quarter"].astype(str))[columns]


def _assumes(outlook: Outlook, scenario: dict[str, Any]) -> str:
    words = []
    for series, name, unit in (("selic", "Selic", "{}%"), ("brl_usd", "the dollar", "R$ {}")):
        given, latest = scenario[series], outlook.latest.loc[series]
        if given == "hold":
            value = unit.format(fixed(latest["value"], 2))
            words.append(f"{name} stays at {value}, its mean in {latest['period']}")
        elif given:
            steps = (f"{unit.format(f'{x:g}')} in {q}" for q, x in sorted(given.items()))
            words.append(f"{name} is {listing(steps)}")
    how = "known from the start" if scenario["announced"] else "as a surprise in each quarter"
    return f"{'; '.join(words)}, {how}" if words else "nothing is imposed"


def _forecast_table(outlook: Outlook) -> pd.DataFrame:
    future = outlook.data.index[outlook.data.index > outlook.last]
    shown = [q for q in future if q.quarter == 4 or (q - outlook.today).n in (0, 4, 8, 12)]
    rows = []
    for name in outlook.scenarios:
        courses = {k: outlook.course(k, name) for k in FORECASTS}
        for quarter in shown:
            row = {"Scenario": label(name), "Quarter": str(quarter)}
            for variable, title in zip(FORECASTS, ["IPCA", "Selic", "Gap", "GDP"], strict=True):
                one = courses[variable].loc[quarter]
                known = fixed(one["lower"]) == fixed(one["upper"])
                row[title] = fixed(one["value"]) + ("" if known else f" ({span(one)})")
            risks = outlook.risks(name).loc[quarter]
            rows.append(
                row
                | {
                    f"{k.title()} the band": percent(max(risks[k], 1e-9))
                    for k in ("above", "below")
                }
            )
    return pd.DataFrame(rows)


def _forecasts(chapter: Chapter, outlook: Outlook) -> None:
    chapter.heading("Where inflation and Selic are going")
    ahead, ends = outlook.today + 8, outlook.latest["period"]
    rule, risks = outlook.course("ipca_4q").loc[ahead], outlook.risks().loc[ahead]
    chapter.paragraph(
        f"The forecast uses GDP to {ends['gdp']}, free prices to {ends['ipca_free']}, Selic to"
        f" {ends['selic']} and Focus to {ends['focus_ipca_12m']}. If Selic follows the estimated"
        f" rule, IPCA over the four quarters to {ahead} is {fixed(rule['value'])}% ({BAND}"
        f" {span(rule)}), and {outlook.range('ipca_4q', ahead)} across the measurements of the gap."
        f" The chance that it is then outside the tolerance band is {percent(risks.sum())}."
    )
    for name, text in outlook.results["scenarios"].itertuples(index=False):
        if name != RULE:
            value = outlook.course("ipca_4q", name).at[ahead, "value"]
            chapter.paragraph(
                f"{label(name)}: {_assumes(outlook, json.loads(text))}. IPCA to"
                f" {ahead} is then {fixed(value)}%, against {fixed(rule['value'])}% under the rule."
            )
    caption = "Bands under the estimated rule, and the central path of each scenario."
    chapter.figure("fans", figures.forecasts(outlook, FORECASTS), caption)
    caption = (
        f"Forecasts in percent, with {BAND}s, and the chance that IPCA is above or below the"
        " tolerance band. IPCA and GDP are changes over four quarters; Selic is the quarter's mean."
        " Add a scenario in `config/studies/outlook.yaml`: it needs no new estimation."
    )
    chapter.table("scenarios", _forecast_table(outlook), caption)
    courses = outlook.results["courses"]
    rows = _contract(courses[courses["quarter"] > outlook.last], FORECASTS, ["scenario", *COLUMNS])
    chapter.table("forecasts", rows, f"Every forecast, with its {BAND}.", folded=True)
    rows = outlook.results["risks"].astype({"quarter": str})[
        ["scenario", "quarter", "below", "above"]
    ]
    chapter.table("risks", rows, "The chance of leaving the band in each quarter.", folded=True)


def _states(chapter: Chapter, outlook: Outlook) -> None:
    chapter.heading("Where the economy stands")
    last, own = outlook.last, outlook.results["measurements"]
    chapter.paragraph(
        "None of these four is observed. The model infers them from prices, Focus, Selic,"
        " unemployment where there is any, and GDP, which it can read in three ways: by its growth,"
        " by its cycle around a Hodrick-Prescott (HP) trend, or by both, with the cycle as a rough"
        f" guide. In {last} they put the gap at {outlook.range('gap', last)}%, and potential growth"
        f" at {outlook.range('potential_growth', last)}% a year. The data cannot rank them, so"
        " a central value is that of both together, and a band here spans all three bands."
    )
    caption = "The baseline with the joint bands, and the means under the other two measurements."
    chapter.figure("states", figures.states(outlook, STATES), caption)
    rows = []
    for variable in STATES:
        row = {
            f"In {last}": TITLES[variable],
            f"Joint {BAND}": span(outlook.course(variable).loc[last]),
        }
        for spec, value in outlook.measured(variable).loc[last].items():
            one = select(own, spec=spec, variable=variable, quarter=last).iloc[0]
            row[MEASUREMENTS[spec]] = fixed(value) + (
                f" ({span(one)})" if one.notna().all() else ""
            )
        rows.append(row)
    caption = f"Each measurement with its own {BAND}. Conclusions rest on the joint one."
    caption += " The HP cycle's potential is the HP trend."
    chapter.table("latest", pd.DataFrame(rows), caption)
    found = outlook.estimates
    chapter.paragraph(
        "The neutral rate is the real rate at which policy leaves the gap alone, and toward which"
        " the rule moves. Much of the evidence on it is where the central bank has kept Selic, so a"
        " long spell of high rates with no slump raises it, whether the cause is lasting or is"
        " something that the model lacks, such as fiscal stimulus. Nor is a move of the neutral"
        " rate easy to tell from a lasting departure from the rule. Its quarterly change has an"
        f" estimated standard deviation of {fixed(found['e_rn.stderr'], 2)} points; with that held"
        f" at {SLOW:g}, the log-likelihood changes by"
        f" {fixed(-found['slow.loglik_loss'], signed=True)}, and the neutral rate is"
        f" {fixed(found['slow.neutral_rate.latest'])}% in {last} and"
        f" {fixed(found['slow.neutral_rate.least'])}% at its lowest, against the baseline's low of"
        f" {fixed(outlook.course('neutral_rate').loc[:last, 'value'].min())}%."
    )
    chapter.paragraph(
        "The anchor is where the Focus forecast would settle. Only the 12-month forecast is"
        " observed, not the longer ones that would measure it directly, and the model assumes that"
        " the anchor returns to the target in the end."
    )
    courses = select(outlook.results["courses"], scenario=RULE)
    table = _contract(courses[courses["quarter"] <= last], STATES, COLUMNS)
    chapter.table("states", table, f"The states in every quarter, with {BAND}s.", folded=True)
    table = _contract(own[own["quarter"] <= last].dropna(), STATES, ["spec", *COLUMNS])
    chapter.table("measurements", table, "The same under each measurement.", folded=True)


def _causes(chapter: Chapter, outlook: Outlook) -> None:
    chapter.heading("What moved inflation")
    parts = outlook.results["decomposition"].loc[outlook.last]
    largest = parts.sort_values(key=abs, ascending=False).head(3)
    named = listing(
        f"{str(k)[0].lower()}{str(k)[1:]} ({fixed(x, signed=True)})" for k, x in largest.items()
    )
    chapter.paragraph(
        f"In {outlook.last}, IPCA over four quarters was {fixed(abs(parts.sum()))} points"
        f" {'above' if parts.sum() >= 0 else 'below'} the target. The baseline's largest parts are"
        f" {named}. Demand's and policy's parts depend on how the gap is measured."
    )
    caption = (
        "At the baseline's mean parameters. Monetary policy includes moves of the neutral rate."
        " Other is the state before the sample, changes of the target, and the index's weights."
    )
    if outlook.today > outlook.last:
        caption += f" {outlook.today} rests on its published months."
    chapter.figure("decomposition", figures.decomposition(outlook), caption)


def _questions(chapter: Chapter, outlook: Outlook) -> None:
    chapter.heading("The papers' questions, on today's data")
    found = outlook.estimates
    t3, weight, passed, cut, bias = (
        found.rows.loc[k] for k in ("t3", "w_e", "pass_through", "tightening.ipca_4q", "bias")
    )
    taylor = {
        1: "more than one for one",
        0: "which may or may not be one for one",
        -1: "less than one for one",
    }
    ahead = {
        1: "Expectations weigh more",
        0: "The data cannot tell which weighs more",
        -1: "Past inflation weighs more",
    }
    chapter.paragraph(
        f"Policy: when expected inflation rises by a point, the rule eventually raises Selic by"
        f" {fixed(t3['value'])} points ({BAND} {span(t3)}), {taylor[side(t3, 1)]}. Selic held a"
        f" point higher for a year changes IPCA over four quarters by {fixed(cut['value'], 2)}"
        f" points at the trough ({span(cut, 2)}); the priors impose that sign."
    )
    chapter.paragraph(
        f"Expectations: in free prices, Focus has a weight of {fixed(weight['value'], 2)}"
        f" ({span(weight, 2)}), and past inflation the rest. {ahead[side(weight, 0.5)]}. Other"
        f" things equal, inflation exceeds Focus by {fixed(bias['value'])} points a year"
        f" ({span(bias)}), and the forecast carries that on."
    )
    chapter.paragraph(
        f"Pass-through: a lasting rise of 10% in the dollar adds {fixed(passed['value'], 2)} points"
        f" to IPCA over the next year ({span(passed, 2)})."
    )
    shocks = {
        "tightening": "Selic a point higher for a year",
        "depreciation": "The dollar 10% higher",
    }
    shown = {"ipca_4q": "IPCA, 4 quarters", "gap": "Output gap", "selic": "Selic"}
    figure = common.responses(
        outlook.results["responses"], {"value": "Mean"}, shown, shocks, "quarter", BAND
    )
    chapter.figure("responses", figure, "The baseline's responses, in points.", folded=True)


def _symbol(tex: str) -> str:
    plain = re.sub(r"\\[a-z]+", lambda found: GREEK.get(found[0], found[0][1:]), tex)
    return re.sub(r"_(\d)", lambda found: chr(0x2080 + int(found[1])), plain)


def _model(chapter: Chapter, outlook: Outlook) -> None:
    chapter.heading("The model")
    fits = {spec: Estimates(outlook.results, spec, SAMPLE) for spec in MEASUREMENTS}
    found = outlook.estimates
    chapter.paragraph(
        "It is a small semi-structural model of the kind that the central bank uses, but not the"
        " bank's: it has no fiscal policy, risk premium, world demand or weather. It is estimated"
        f" on {found.dates} with wide priors, by the no-U-turn sampler. Over the three fits,"
        f" the largest R-hat is {fixed(max(one['max_rhat'] for one in fits.values()), 3)} and"
        f" the smallest effective sample {min(one['min_ess'] for one in fits.values()):.0f} draws."
    )
    chapter.equations(outlook.results["equations"])
    rows = [
        {
            "Parameter": one.meaning,
            "Symbol": _symbol(one.tex),
            f"Prior's {BAND}": interval(one.lower, one.upper, 2),
            f"Baseline's {BAND}": interval(
                found.get(one.name, "lower"), found.get(one.name, "upper"), 2
            ),
        }
        | {words: number(fits[spec][one.name], 2) for spec, words in MEASUREMENTS.items()}
        for one in outlook.results["parameters"].itertuples()
    ]
    caption = "The parameters, and their posterior means under each measurement."
    chapter.table("parameters", pd.DataFrame(rows), caption, folded=True)


def write(chapter: Chapter, results: Bundle) -> None:
    """The answer, the forecasts, the states, and then how far to trust them."""
    if "courses" not in results:
        chapter.answer("This vintage lacks data that the outlook needs, so there is none.")
        return
    outlook = Outlook(results)
    headline.write(chapter, outlook)
    caption = (
        f"The outlook in {outlook.today}, with Selic following the estimated rule. Marked forecasts"
        " are one and two years ahead. The bands join three measurements of the gap, whose"
        " lowest quarters may run off the scale."
    )
    chapter.figure("summary", figures.summary(outlook), caption)
    for section in (_forecasts, _states, _causes, _questions):
        section(chapter, outlook)
    if "record" in results:
        checks.forecast_record(chapter, outlook)
    if "coverage" in results:
        checks.bands(chapter, outlook)
    _model(chapter, outlook)
