"""Tables of the term-structure chapter."""

from collections.abc import Mapping
from itertools import product

import pandas as pd

from nkbr.report.lookup import Estimates
from nkbr.report.text import interval, number, percent
from nkbr.studies.term_structure.claims import chance
from nkbr.studies.term_structure.words import (
    CLAIM,
    FACTORS,
    HORIZONS,
    MATURITIES,
    OBSERVED,
    PARAMETERS,
    SHOCKS,
    ahead,
    symbol,
    title,
)

COEFFICIENTS = ["delta", "kappa", "sigma", "eta", "rho", "beta", "gamma", "lambda", "omega", "d"]
SIZES = ["sd_as", "sd_is", "sd_mp", "sd_natural", "sd_target"]
SERIES = {"ipca_12m": "12-month IPCA", "production": "Production", "selic": "Selic"}
SERIES |= {f"yield_{key}": f"Yield, {words}" for key, words in MATURITIES.items()}
MOMENTS = ["mean", "median", "min", "max", "sd", "cv", "skewness", "kurtosis"]


def description(fit: Estimates) -> dict[str, pd.DataFrame]:
    """The monthly series' moments, correlations and autocorrelations, each with its flags."""
    names = [name.removesuffix(".mean") for name in fit.rows.index if name.endswith(".mean")]
    lags = [k.rpartition("_")[2] for k in fit.rows.index if k.startswith(f"{names[0]}.autocorr")]
    columns = {
        "moments": {k: k for k in MOMENTS},
        "correlations": {SERIES[other]: f"correlation_{other}" for other in names[1:]},
        "autocorrelations": {f"lag {k}": f"autocorrelation_{k}" for k in lags},
    }
    return {
        kind: pd.DataFrame(
            {"series": SERIES[name]}
            | {label: fit[f"{name}.{key}"] for label, key in keys.items()}
            | {"caution": fit.flag(f"{name}.mean").partition(" ")[2]}
            for name in names
        )
        for kind, keys in columns.items()
    }


def _named(name: str) -> dict[str, str]:
    return {"parameter": symbol(name), "meaning": PARAMETERS.get(name, ("", ""))[1]}


def _about(fit: Estimates) -> dict[str, str]:
    return {"fit": title(fit), "sample": fit.dates}


def _extrapolated(fit: Estimates) -> dict[str, int]:
    return {"extrapolated, %": round(100 * fit.frame("data")["extrapolated"].mean())}


def parameters(fit: Estimates, printed: Estimates) -> pd.DataFrame:
    """One fit's parameters, with both steps and the bootstrap if it has them."""
    frame = pd.DataFrame(
        _named(name)
        | {"published": printed[name]}
        | {"first step": fit.starred(f"first_step.{name}"), "estimate": fit.starred(name)}
        | {"standard error": number(fit.get(name, "std_error"))}
        | {"95% bootstrap": fit.interval(f"{name}.bootstrap_median").replace("not available", "–")}
        for name in PARAMETERS
        if name in fit
    )
    return frame.loc[:, (frame != "–").any()]


def overview(fits: list[Estimates]) -> pd.DataFrame:
    """Every fit's coefficients and criteria side by side."""
    tests = {
        "first-step criterion": "first_step_criterion",
        "J": "j_statistic",
        "log-likelihood": "loglik",
    }
    return pd.DataFrame(
        _about(fit)
        | {symbol(name): fit.starred(name) for name in COEFFICIENTS}
        | {label: fit[name] for label, name in tests.items()}
        | {"degenerate": bool(fit["degenerate"])}
        | _extrapolated(fit)
        for fit in fits
    )


def peaks(fits: list[Estimates]) -> pd.DataFrame:
    """Where the best climbs of each search ended."""
    return pd.DataFrame(
        _about(fit)
        | {"step": peak["step"].replace("_", " "), "criterion": peak["criterion"]}
        | {"climbs": peak["climbs"]}
        | {symbol(name): peak.get(name) for name in COEFFICIENTS}
        | _extrapolated(fit)
        for fit in fits
        for peak in fit.frame("peaks").to_dict("records")
    )


def normality(fits: list[Estimates]) -> pd.DataFrame:
    """Jarque-Bera statistics with their p-values."""
    return pd.DataFrame(
        _about(fit)
        | {
            label: f"{number(fit[f'{name}.jarque_bera'])} ({fit[f'{name}.jarque_bera_p']:.3f})"
            for name, label in SHOCKS.items()
            if f"{name}.jarque_bera" in fit
        }
        | _extrapolated(fit)
        for fit in fits
    )


def claim(fit: Estimates) -> pd.DataFrame:
    """For each factor and horizon, the shock that the paper names against the largest one."""
    shares = fit.frame("dynamics").set_index(["variable", "period", "shock"])["share"].sort_index()
    return pd.DataFrame(
        {"factor": factor, "quarters ahead": horizon, "paper names": SHOCKS[shock]}
        | {"its share": fit[f"{factor}.{shock}.share_{horizon}"]}
        | {"largest": SHOCKS[shares[factor, horizon - 1].idxmax()]}
        for factor, shock in CLAIM.items()
        for horizon in HORIZONS
    )


def leader(fit: Estimates, factor: str, horizon: int) -> tuple[str, float]:
    """The shock most likely to have the largest share, and that probability."""
    odds = {shock: fit[f"{factor}.{shock}.leads_{horizon}"] for shock in SHOCKS}
    return max(odds.items(), key=lambda item: item[1])


def drivers(fits: list[Estimates]) -> pd.DataFrame:
    """The posterior of the share of each shock that the paper names, and its likeliest rival."""
    rows = []
    for (factor, shock), horizon, fit in product(CLAIM.items(), HORIZONS, fits):
        share, (first, odds) = f"{factor}.{shock}.share_{horizon}", leader(fit, factor, horizon)
        mean, lower, upper = (100 * fit.get(share, k) for k in ("value", "lower", "upper"))
        rows.append(
            {"factor": FACTORS[factor], "ahead": ahead(horizon), "model": title(fit)}
            | {"paper names": SHOCKS[shock]}
            | {"its share, %": f"{mean:.0f} ({lower:.0f} to {upper:.0f})"}
            | {"chance that it leads": chance(fit[f"{factor}.{shock}.leads_{horizon}"])}
            | {"likeliest leader": f"{SHOCKS[first]} ({chance(odds)})"}
        )
    return pd.DataFrame(rows)


def posteriors(fits: list[Estimates]) -> pd.DataFrame:
    """Each parameter's prior, and its posterior under each model, with 95% intervals."""
    priors = pd.concat([fit.frame("priors") for fit in fits]).drop_duplicates("name")
    order = priors["name"].map({name: i for i, name in enumerate(PARAMETERS)})
    return pd.DataFrame(
        _named(row.name)
        | {"prior": f"{number(row.mean, 2)} ({interval(row.lower, row.upper, 2)})"}
        | {title(fit): _posterior(fit, row.name) for fit in fits}
        for row in priors.iloc[order.argsort(kind="stable")].itertuples()
    )


def _posterior(fit: Estimates, name: str) -> str:
    return f"{number(fit[name])} ({fit.interval(name)})" if name in fit else "–"


def checks(fits: list[Estimates]) -> pd.DataFrame:
    """The forecast errors' autocorrelation and excess kurtosis, with predictive p-values."""
    kinds = {"autocorrelation": "autocorrelation", "kurtosis": "excess kurtosis"}
    return pd.DataFrame(
        _about(fit)
        | {"statistic": words}
        | {
            label: f"{fit[stem]:.2f} ({fit[f'{stem}_p']:.2f})".replace("-", "−")
            for name, label in OBSERVED.items()
            for stem in [f"check.{name}.{kind}"]
        }
        | {"p of all six": f"{fit[f'check.all.{kind}_p']:.2f}"}
        for fit in fits
        for kind, words in kinds.items()
    )


def sampler(fits: list[Estimates]) -> pd.DataFrame:
    """How well the runs agree, and the marginal likelihood."""
    evidence = "log_marginal_likelihood"
    return pd.DataFrame(
        _about(fit)
        | {"runs": fit["chains"], "draws": fit["draws"], "largest R-hat": fit["max_rhat"]}
        | {"least effective draws": round(fit["min_ess"]), "peaks": fit["peaks"]}
        | {"log marginal likelihood": f"{fit[evidence]:.1f}".replace("-", "−")}
        | {"its simulation error": f"{fit.get(evidence, 'std_error'):.2f}"}
        | {"priors with a solution": percent(fit["prior.solved"])}
        for fit in fits
    )


def masses(fits: list[Estimates]) -> pd.DataFrame:
    """Each peak that holds 1% of a posterior or more."""
    return pd.DataFrame(
        _about(fit)
        | {"mass": chance(peak["peak.mass"])}
        | {"by run": f"{percent(peak['peak.least'])} to {percent(peak['peak.most'])}"}
        | {symbol(name): peak.get(name) for name in COEFFICIENTS}
        for fit in fits
        for peak in fit.frame("posterior_peaks").head(int(fit["peaks"])).to_dict("records")
    )


def rate(fit: Estimates, name: str) -> str:
    """A simulated rate with its standard error, such as "94% ± 2"."""
    if name not in fit:
        return "–"
    return f"{100 * fit[name]:.0f}% ± {100 * fit.get(name, 'std_error'):.0f}"


def coverage(fits: list[Estimates]) -> pd.DataFrame:
    """How often each 95% interval held the truth."""
    names = {
        f"{factor}.{shock}.share_{h}": f"{SHOCKS[shock]} shocks' share of the {factor}, {ahead(h)}"
        for factor, shock in CLAIM.items()
        for h in HORIZONS
    } | {name: f"{sign}, {meaning}" for name, (sign, meaning) in PARAMETERS.items()}
    return pd.DataFrame(
        {"quantity": words} | {f"{title(f)}, {f.dates}": rate(f, f"{name}.coverage") for f in fits}
        for name, words in names.items()
        if any(f"{name}.coverage" in fit for fit in fits)
    )


def recovery(truth: Estimates, fits: Mapping[str, Estimates]) -> pd.DataFrame:
    """Known values beside each estimator's, with standard errors."""
    frame = pd.DataFrame({"parameter": COEFFICIENTS + SIZES})
    frame["truth"] = [truth[name] for name in frame["parameter"]]
    for method, fit in fits.items():
        frame[method] = [fit[name] for name in frame["parameter"]]
        frame[f"{method} error"] = [fit.get(name, "std_error") for name in frame["parameter"]]
    return frame.assign(parameter=frame["parameter"].map(symbol))
