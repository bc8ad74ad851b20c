"""The tables of the implicit-target chapter."""

import pandas as pd

from nkbr.report import lookup
from nkbr.report.lookup import Estimates
from nkbr.results import Bundle

ROBUSTNESS = ["b", "beta", "alpha", "delta"]


def years(history: pd.DataFrame) -> pd.DataFrame:
    """Each calendar year's target and inflation."""
    december = history[history.index.month == 12].dropna(subset="inflation")
    columns = {"announced": "target, %", "tolerance": "tolerance", "inflation": "IPCA, %"}
    table = december[list(columns)].rename(columns=columns).round(2)
    return table.set_axis(december.index.year).rename_axis("year").reset_index()


def calibrations(results: Bundle, fits: list[Estimates]) -> pd.DataFrame:
    """The calibrated values, with a column for each distinct set of them."""
    columns = {fit.spec: fit.frame("calibration").set_index("name")["value"] for fit in fits}
    table = pd.DataFrame(columns).reindex([*ROBUSTNESS, "kappa", "sig_a"]).T.drop_duplicates().T
    table.insert(0, "meaning", table.index.map(lookup.meanings(results)))
    return table.rename_axis("parameter").reset_index()


def priors(results: Bundle, fit: Estimates) -> pd.DataFrame:
    """The priors, and how far one fit's posterior moved from them."""
    table = fit.frame("priors")
    table.insert(1, "meaning", table["name"].map(lookup.meanings(results)))
    names = {"name": "parameter", "floor": "above", "median": "posterior median"}
    return table.rename(columns={**names, "prior_median": "prior median"})


def posteriors(results: Bundle, fits: list[Estimates]) -> pd.DataFrame:
    """A row for each fit and parameter, with the published mean and interval if there are any."""
    rows = []
    for fit in fits:
        twin = fit.spec.replace("kalman", "particle")
        published = lookup.printed(results, twin, fit.sample)
        for name in fit.frame("priors")["name"]:
            ours = {"mean": fit[name], "sd": fit.get(name, "std_error")}
            row = {"spec": fit.spec, "parameter": name, **ours, "95% interval": fit.interval(name)}
            if name in published:
                row |= {"published": published[name], "its interval": published.interval(name)}
            rows.append(row)
    return pd.DataFrame(rows)


def overview(fits: list[Estimates]) -> pd.DataFrame:
    """What each fit says of the target."""
    columns = {
        "rho_pi": "rho_pi",
        "lowest": "target_min",
        "highest": "target_max",
        "last": "target_latest",
        "P above, 2008-09": "above_2008_09",
        "P above, from 2011": "above_from_2011",
    }
    rows = [
        {"spec": fit.spec, "dates": fit.dates, **{k: round(fit[v], 2) for k, v in columns.items()}}
        for fit in fits
    ]
    return pd.DataFrame(rows)


def diagnostics(fits: list[Estimates]) -> pd.DataFrame:
    """How well each fit's chains mixed."""
    names = ["peaks", "chains", "draws", "acceptance", "moved", "max_rhat", "min_ess"]
    return pd.DataFrame(
        {"spec": fit.spec, "sample": fit.sample}
        | {name: fit[name] for name in names}
        | {"flag": fit.flag("max_rhat")}
        for fit in fits
    )
