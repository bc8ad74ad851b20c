"""The tables of the implicit-target chapter."""

import math

import pandas as pd

from nkbr.report import lookup
from nkbr.report.lookup import Estimates
from nkbr.report.text import listing, number, percent
from nkbr.results import Bundle, select
from nkbr.studies.implicit_target.selection import (
    ROBUSTNESS,
    chance,
    label,
    meanings,
    variation,
)

PRIORS = (
    "Priors, and how far the posterior left them. The shift is the median's move in prior standard"
    " deviations, and the width is the ratio of the interquartile ranges."
)
AVERAGES = {
    "above_2004_10": "2004 to 2010",
    "above_2008_09": "2008 and 2009",
    "above_2011_14": "2011 to May 2014",
    "rise_2011": "2011 to May 2014, less 2004 to 2010",
    "above_from_2011": "2011 to the sample's end",
    "above_latest": "the sample's last month",
}
SHAPES = {"inv_gamma1": "inverse gamma", "inv_gamma2": "inverse gamma, of a variance"}


def years(history: pd.DataFrame) -> pd.DataFrame:
    """Each calendar year's target and inflation."""
    december = history[history.index.month == 12].dropna(subset="inflation")
    columns = {"announced": "target, %", "tolerance": "tolerance", "inflation": "IPCA, %"}
    table = december[list(columns)].rename(columns=columns).round(2)
    return table.set_axis(december.index.year).rename_axis("year").reset_index()


def variables(results: Bundle, model: str) -> pd.DataFrame:
    """A model's variables, by their names in its file."""
    return select(results["glossary"], model=model, kind="variable")[["name", "meaning"]]


def averages(fit: Estimates) -> pd.DataFrame:
    """The target less the announced one over each span, with its interval's coverage."""

    def coverage(name: str) -> str:
        error = fit.get(name, "std_error")
        return "not simulated" if math.isnan(error) else f"{percent(fit[name])} ± {100 * error:.1f}"

    repeated = "above_from_2011" if fit.dates.endswith("2014-05") else ""
    return pd.DataFrame(
        {"sample": fit.dates, "months": words, "mean": round(fit[f"{name}.excess"], 2)}
        | {end: round(fit.get(f"{name}.excess", end), 2) for end in ("lower", "upper")}
        | {"probability": chance(fit[name]), "coverage": coverage(f"{name}.coverage")}
        for name, words in AVERAGES.items()
        if name in fit and name != repeated
    )


def calibrations(fits: list[Estimates]) -> pd.DataFrame:
    """The calibrated values, with a column for each distinct set of them."""
    columns = {
        variation(fit) or "the paper's": fit.frame("calibration").set_index("name")["value"]
        for fit in fits
    }
    table = pd.DataFrame(columns).reindex([*ROBUSTNESS, "kappa", "sig_a"]).T.drop_duplicates().T
    table.insert(0, "meaning", table.index.map(meanings(fits[0])))
    return table.rename_axis("parameter").reset_index()


def priors(fit: Estimates) -> pd.DataFrame:
    """The priors, and how far one fit's posterior moved from them."""
    table = fit.frame("priors").replace({"shape": SHAPES})
    table.insert(1, "meaning", table["name"].map(meanings(fit)))
    names = {"name": "parameter", "floor": "above", "median": "posterior median"}
    return table.rename(columns={**names, "prior_median": "prior median"})


def unmoved(fit: Estimates) -> list[str]:
    """The parameters whose posterior is near its prior, and nearly as wide."""
    return list(fit.frame("priors").query("width > 0.8 and abs(shift) < 1")["name"])


def movement(fit: Estimates) -> str:
    """Which parameters the data moved far, and which hardly at all."""
    frames = {
        "The data move the {} by over two prior standard deviations.": list(
            fit.frame("priors").query("abs(shift) > 2")["name"]
        ),
        "They say little of the {}, where the posterior is close to the prior.": unmoved(fit),
    }
    words = meanings(fit)
    said = [
        frame.format(listing(map(words.get, names))) for frame, names in frames.items() if names
    ]
    return " ".join(said).replace("They", "The data", len(said) == 1)


def posteriors(fits: list[Estimates]) -> pd.DataFrame:
    """A row for each fit and parameter, with the published mean and interval if there are any."""
    rows = []
    for fit in fits:
        twin, words = fit.spec.replace("kalman", "particle"), meanings(fit)
        published = lookup.printed(fit.results, twin, fit.sample)
        for name in fit.frame("priors")["name"]:
            row = {
                "spec": fit.spec,
                "sample": fit.sample,
                "parameter": name,
                "meaning": words[name],
            }
            ours = {"mean": fit[name], "sd": fit.get(name, "std_error")}
            rows.append({**row, **ours, "95% interval": fit.interval(name)})
            if name in published:
                rows[-1] |= {"published": published[name], "its interval": published.interval(name)}
    return pd.DataFrame(rows)


def _named(fit: Estimates) -> dict[str, str]:
    return {"estimation": label(fit), "dates": fit.dates}


def overview(fits: list[Estimates]) -> pd.DataFrame:
    """What each fit says of the target."""
    columns = {
        "lowest": "target_min",
        "highest": "target_max",
        "last": "target_latest",
        "P above, 2008–2009": "above_2008_09",
        "P above, from 2011": "above_from_2011",
        "correlation with the real rate": "corr_real_rate",
        "response to inflation": "rho_pi",
    }
    return pd.DataFrame(
        _named(fit) | {k: round(fit[v], 2) for k, v in columns.items()} | {"spec": fit.spec}
        for fit in fits
    )


def _with_error(fit: Estimates, name: str) -> str:
    if name not in fit:
        return "–"
    return f"{fit[name]:.2f} ± {fit.get(name, 'std_error'):.2f}".replace("-", "−")


def diagnostics(fits: list[Estimates]) -> pd.DataFrame:
    """How well each fit's runs or chains agree."""
    columns = {"peaks": "peaks", "chains": "chains", "draws": "draws", "acceptance": "acceptance"}
    columns |= {
        "moved": "moved",
        "trimmed": "trimmed",
        "R-hat": "max_rhat",
        "effective draws": "min_ess",
    }
    return pd.DataFrame(
        _named(fit)
        | {k: fit[v] for k, v in columns.items()}
        | {"log marginal likelihood": _with_error(fit, "log_marginal_likelihood")}
        | {"flag": fit.flag("max_rhat"), "spec": fit.spec, "sample": fit.sample}
        for fit in fits
    )


def peaks(fits: list[Estimates]) -> pd.DataFrame:
    """Each counted peak's mass, and the three parameters that set it furthest from the largest."""
    rows = []
    for fit in fits:
        found = fit.frame("peaks").head(int(fit["peaks"])).reset_index(drop=True)
        names, words = list(fit.frame("priors")["name"]), meanings(fit)
        apart = (found[names] - found[names].iloc[0]).abs().max() / fit.frame("draws")[names].std()
        for i, peak in found.iterrows():
            where = (f"{words[k]} {number(peak[k], 2)}" for k in apart.nlargest(3).index)
            masses = {"mass": "mass", "least in a run": "least", "most in a run": "most"}
            shares = {k: round(peak[f"peak.{v}"], 2) for k, v in masses.items()}
            rows.append(_named(fit) | {"peak": i + 1, **shares, "where": "; ".join(where)})
    return pd.DataFrame(rows)
