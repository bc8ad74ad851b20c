"""The tables of a quarterly economy's chapter."""

from collections.abc import Mapping

import pandas as pd

from nkbr.report.lookup import Estimates
from nkbr.results import Bundle, select


def parameters(fit: Estimates) -> list[str]:
    """The estimated coefficients, which are the quantities with a profile interval."""
    return list(fit.rows.index[fit.rows["interval"] == "95% profile"])


def shocks(fit: Estimates) -> list[str]:
    """The shocks that were tested."""
    return [name.split(".")[0] for name in fit.rows.index if name.endswith(".jarque_bera")]


def estimates(fit: Estimates, meanings: Mapping[str, str], published: Estimates) -> pd.DataFrame:
    """Coefficients and shock sizes, with both kinds of interval and any published value."""
    rows = [
        {"parameter": name, "meaning": meanings.get(name, "shock size")}
        | ({"thesis": published[name]} if published else {})
        | {"estimate": fit[name], "standard error": fit.get(name, "std_error")}
        | {"95% profile": fit.interval(name) if "." not in name else "", "note": fit.flag(name)}
        for name in parameters(fit) + [k for k in fit.rows.index if k.endswith(".stderr")]
    ]
    return pd.DataFrame(rows)


def overview(fits: list[Estimates], names: list[str]) -> pd.DataFrame:
    """One row per fit. A star marks an estimate on a bound."""
    return pd.DataFrame(
        {"spec": fit.spec, "dates": fit.dates}
        | {name: fit.starred(name) for name in names}
        | {
            "beta, 95% profile": fit.interval("beta"),
            "loglik": f"{fit['loglik']:.2f}".replace("-", "−"),
        }
        | {"determinate": bool(fit["determinate"]), "converged": not fit.flag("loglik")}
        | {"starts at best": f"{fit['starts_at_best']:.0f} of {fit['starts']:.0f}"}
        for fit in fits
    )


def _by_shock(fits: list[Estimates], columns: Mapping[str, str]) -> pd.DataFrame:
    return pd.DataFrame(
        {"spec": fit.spec, "sample": fit.sample, "shock": shock}
        | {title: fit[f"{shock}.{quantity}"] for title, quantity in columns.items()}
        for fit in fits
        for shock in shocks(fit)
    )


def diagnostics(fits: list[Estimates]) -> dict[str, tuple[pd.DataFrame, str]]:
    """The four tables on the shocks, in the thesis's order, with their captions."""
    lags, names = range(1, 5), shocks(fits[0])
    portmanteau: dict[str, str] = {}
    for lag in lags:
        portmanteau |= {f"Q({lag})": f"ljung_box_{lag}", f"p({lag})": f"ljung_box_{lag}_p"}
    return {
        "autocorrelations": (
            _by_shock(fits, {f"lag {lag}": f"autocorrelation_{lag}" for lag in lags}),
            "Autocorrelations of the shocks.",
        ),
        "cross_correlations": (
            _by_shock(fits, {name: f"correlation_{name}" for name in names[1:]}),
            "Correlations between the shocks.",
        ),
        "ljung_box": (_by_shock(fits, portmanteau), "Ljung-Box tests of no autocorrelation."),
        "jarque_bera": (
            _by_shock(fits, {"statistic": "jarque_bera", "p": "jarque_bera_p"}),
            "Jarque-Bera tests of normality.",
        ),
    }


def bootstrap_counts(fits: list[Estimates]) -> pd.DataFrame:
    """How the bootstrap's fits ended, and its two tests."""
    kinds = ("replications", "failed", "unconverged", "on_bound")
    return pd.DataFrame(
        {"spec": fit.spec, "sample": fit.sample}
        | {kind.replace("_", " a "): fit[f"bootstrap.{kind}"] for kind in kinds}
        | {"share with beta > 1": fit["beta.share_above_one"], "likelihood ratio": fit["lr"]}
        | {"asymptotic p": fit["lr.asymptotic_p"], "bootstrap p": fit["lr.bootstrap_p"]}
        for fit in fits
    )


def reduced_form(results: Bundle, fits: list[Estimates]) -> pd.DataFrame:
    """Each variable's constant, and its coefficients on lags and on unit shocks."""
    frames = []
    for fit in fits:
        rows = select(results["reduced_form"], spec=fit.spec, sample=fit.sample)
        if len(rows):
            wide = rows.pivot_table("value", "variable", "term", sort=False).round(10).reset_index()
            frames.append(wide.assign(spec=fit.spec, sample=fit.sample)[["spec", "sample", *wide]])
    return pd.concat(frames)
