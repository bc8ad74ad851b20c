"""The tables of a quarterly economy's chapter."""

from collections.abc import Mapping

import pandas as pd

from nkbr.report.lookup import Estimates
from nkbr.report.text import interval, number
from nkbr.results import Bundle, select
from nkbr.studies.common.fiml import rulings, words

SHORT_RUN = "policy response within the quarter"


def _names(fit: Estimates) -> list[str]:
    sizes = [name for name in fit.rows.index if name.endswith(".stderr")]
    shown = {*words.coefficients(fit), "short_run"}
    return [name for name in words.SYMBOLS if name in shown] + sizes


def estimates(
    fit: Estimates, meanings: Mapping[str, str], others: Mapping[str, Estimates]
) -> pd.DataFrame:
    """Coefficients and shock sizes with any sets, beside the values in ``others``."""
    meanings = {**meanings, "short_run": SHORT_RUN}
    return pd.DataFrame(
        {"parameter": words.symbol(name), "meaning": meanings.get(name, "shock size")}
        | {"estimate": fit[name]}
        | ({"95% set": rulings.extent(fit, name)} if tested(fit) else {})
        | {"note": words.side(fit, name)}
        | {title: other[name] for title, other in others.items() if other}
        for name in _names(fit)
    )


def tested(fit: Estimates) -> list[str]:
    """The quantities that have a set."""
    return [name.removesuffix(".set") for name in fit.rows.index if name.endswith(".set")]


def _starred(fit: Estimates, name: str) -> str:
    return number(fit[name]) + "*" * bool(words.side(fit, name))


def overview(fits: list[Estimates], names: list[str]) -> pd.DataFrame:
    """One row per fit. A star marks an estimate on a bound."""
    sets = any("beta.set" in fit for fit in fits)
    return pd.DataFrame(
        {"spec": words.label(fit), "dates": fit.dates, "β": _starred(fit, "beta")}
        | ({"95% set for β": rulings.extent(fit, "beta") or "–"} if sets else {})
        | {words.symbol(name): _starred(fit, name) for name in names}
        | {"log-likelihood": f"{fit['loglik']:.2f}".replace("-", "−")}
        | {"determinate": bool(fit["determinate"]), "converged": not fit.flag("loglik")}
        for fit in fits
    )


def _share(fit: Estimates, quantity: str) -> str:
    if quantity not in fit:
        return "–"
    return f"{100 * fit[quantity]:.1f} ± {100 * fit.get(quantity, 'std_error'):.1f}"


def coverage(fits: list[Estimates]) -> pd.DataFrame:
    """How often each set, and the usual profile interval, held the truth in fresh samples."""
    return pd.DataFrame(
        {"spec": words.label(fit), "dates": fit.dates, "set for": words.symbol(name)}
        | {"coverage": _share(fit, f"{name}.set.coverage")}
        | {"realistic shocks": _share(fit, f"{name}.set.coverage_realistic")}
        | {"normal shocks": _share(fit, f"{name}.set.coverage_normal")}
        | {"chi-square cutoff, realistic": _share(fit, f"{name}.set.coverage_chi_square")}
        | {"set, allowing for simulation error": fit.interval(f"{name}.set.wide")}
        | {"samples for cutoffs": fit[f"{name}.set.draws"]}
        | {"fresh samples": fit[f"{name}.set.checks"], "failed": fit[f"{name}.set.failed"]}
        for fit in fits
        for name in tested(fit)
    )


def _by_shock(fits: list[Estimates], columns: Mapping[str, str]) -> pd.DataFrame:
    return pd.DataFrame(
        {"spec": words.label(fit), "dates": fit.dates, "shock": words.SHOCKS.get(shock, shock)}
        | {title: fit[f"{shock}.{quantity}"] for title, quantity in columns.items()}
        for fit in fits
        for shock in words.shocks(fit)
    )


def diagnostics(fits: list[Estimates]) -> dict[str, tuple[pd.DataFrame, str]]:
    """The four tables on the shocks, in the thesis's order, with their captions."""
    lags, names = range(1, 5), words.shocks(fits[0])
    portmanteau: dict[str, str] = {}
    for lag in lags:
        portmanteau |= {f"Q({lag})": f"ljung_box_{lag}", f"p({lag})": f"ljung_box_{lag}_p"}
    return {
        "autocorrelations": (
            _by_shock(fits, {f"lag {lag}": f"autocorrelation_{lag}" for lag in lags}),
            "Autocorrelations of the shocks.",
        ),
        "cross_correlations": (
            _by_shock(fits, {words.SHOCKS.get(k, k): f"correlation_{k}" for k in names[1:]}),
            "Correlations between the shocks.",
        ),
        "ljung_box": (_by_shock(fits, portmanteau), "Ljung-Box tests of no autocorrelation."),
        "jarque_bera": (
            _by_shock(fits, {"statistic": "jarque_bera", "p": "jarque_bera_p"}),
            "Jarque-Bera tests of normality.",
        ),
    }


def bootstrap_counts(fits: list[Estimates]) -> pd.DataFrame:
    """How the bootstrap's fits ended, and its test against a VAR."""
    kinds = ("replications", "failed", "unconverged", "on_bound")
    return pd.DataFrame(
        {"spec": words.label(fit), "dates": fit.dates}
        | {kind.replace("_", " a "): fit[f"bootstrap.{kind}"] for kind in kinds}
        | {"share with β > 1": fit["beta.share_above_one"], "likelihood ratio": fit["lr"]}
        | {"asymptotic p": fit["lr.asymptotic_p"], "bootstrap p": fit["lr.bootstrap_p"]}
        for fit in fits
    )


def bootstrap(fit: Estimates, published: Estimates) -> pd.DataFrame:
    """Where the draws lie, beside the thesis's. Their spread is not a confidence interval."""
    rows, draws = [], fit.frame("draws")
    for name in words.coefficients(fit):
        mean = f"{name}.bootstrap_mean"
        row = {"parameter": words.symbol(name), "simulated at": fit[f"{name}.bootstrap_truth"]}
        row |= {"median": fit[f"{name}.bootstrap_median"], "mean": fit[mean]}
        row["simulation error"] = fit.get(mean, "std_error")
        if published:
            row["thesis's mean"] = published[mean]
            row["95% of our draws"] = interval(*draws[name].quantile([0.025, 0.975]))
            row["95% of the thesis's"] = published.interval(mean)
        rows.append(row)
    return pd.DataFrame(rows)


def _term(name: str) -> str:
    return f"{words.SHOCKS[name]} shock" if name in words.SHOCKS else _variable(name)


def _variable(name: str) -> str:
    stem, bracket, rest = name.partition("(")
    return {"pi": "π", "r_star": "r*", "risk": "ξ"}.get(stem, stem) + bracket + rest


def reduced_form(results: Bundle, fits: list[Estimates]) -> pd.DataFrame:
    """Each variable's constant, and its coefficients on lags and on unit shocks."""
    frames = []
    for fit in fits:
        rows = select(results["reduced_form"], spec=fit.spec, sample=fit.sample)
        if len(rows):
            wide = rows.pivot_table("value", "variable", "term", sort=False).round(10)
            wide = wide.rename(index=_variable, columns=_term).reset_index()
            wide = wide.assign(spec=words.label(fit), dates=fit.dates)[["spec", "dates", *wide]]
            frames.append(wide)
    return pd.concat(frames)
