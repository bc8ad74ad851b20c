"""Tables of the term-structure chapter."""

from collections.abc import Mapping

import pandas as pd

from nkbr.report.lookup import Estimates
from nkbr.report.text import number

COEFFICIENTS = ["delta", "kappa", "sigma", "eta", "rho", "beta", "gamma", "lambda", "omega", "d"]
SIZES = ["sd_as", "sd_is", "sd_mp", "sd_natural", "sd_target"]
DERIVED = {
    "mu": "weight of expected output",
    "phi": "response of output to the real rate",
    "h": "habit persistence",
    "chi": "inverse elasticity of labour supply",
    "tau": "indexation to past inflation",
    "theta": "share of prices kept each quarter",
    "varpi": "response of inflation to marginal cost",
    "zeta": "response of inflation to demand shocks",
    "vartheta": "lambda over the weight of past output",
    "phi1": "weight of the expected target",
    "phi2": "weight of the past target",
    "phi3": "weight of inflation in the target",
}
CLAIM = {"level": "e_target", "slope": "e_target", "curvature": "e_mp"}
MOMENTS = ["mean", "median", "min", "max", "sd", "cv", "skewness", "kurtosis"]


def description(fit: Estimates) -> dict[str, pd.DataFrame]:
    """The monthly series' moments, correlations and autocorrelations, each with its flags."""
    names = [name.removesuffix(".mean") for name in fit.rows.index if name.endswith(".mean")]
    lags = [k.rpartition("_")[2] for k in fit.rows.index if k.startswith(f"{names[0]}.autocorr")]
    columns = {
        "moments": {k: k for k in MOMENTS},
        "correlations": {other: f"correlation_{other}" for other in names[1:]},
        "autocorrelations": {f"lag {k}": f"autocorrelation_{k}" for k in lags},
    }
    return {
        kind: pd.DataFrame(
            {"series": name}
            | {label: fit[f"{name}.{key}"] for label, key in keys.items()}
            | {"caution": fit.flag(f"{name}.mean")}
            for name in names
        )
        for kind, keys in columns.items()
    }


def parameters(fit: Estimates, meanings: Mapping[str, str], printed: Estimates) -> pd.DataFrame:
    """One fit's parameters, with both steps and the bootstrap if it has them."""
    about = {**meanings, **DERIVED}
    about |= {k: f"size of the {meanings['e_' + k[3:]].lower()} shock" for k in SIZES}
    frame = pd.DataFrame(
        {"parameter": name, "meaning": about[name], "published": printed[name]}
        | {"first step": fit.starred(f"first_step.{name}"), "estimate": fit.starred(name)}
        | {"standard error": fit.get(name, "std_error")}
        | {"95% bootstrap": fit.interval(f"{name}.bootstrap_median").replace("not available", "–")}
        for name in [*COEFFICIENTS, *SIZES, *DERIVED]
    )
    return frame.loc[:, (frame != "–").any()]


def overview(fits: list[Estimates], extrapolated: list[float]) -> pd.DataFrame:
    """Every fit's coefficients and tests side by side."""
    tests = {
        "first-step criterion": "first_step_criterion",
        "J": "j_statistic",
        "chi-square p": "j.asymptotic_p",
        "bootstrap p": "j.bootstrap_p",
        "log-likelihood": "loglik",
    }
    return pd.DataFrame(
        {"spec": fit.spec, "sample": fit.sample}
        | {name: fit.starred(name) for name in COEFFICIENTS}
        | {label: fit[name] for label, name in tests.items()}
        | {"converged": bool(fit["converged"]), "extrapolated, %": round(100 * share)}
        for fit, share in zip(fits, extrapolated, strict=True)
    )


def normality(
    fits: list[Estimates], shocks: Mapping[str, str], shares: list[float]
) -> pd.DataFrame:
    """Jarque-Bera statistics with their p-values."""
    return pd.DataFrame(
        {"spec": fit.spec, "sample": fit.sample}
        | {
            label: f"{number(fit[f'{name}.jarque_bera'])} ({fit[f'{name}.jarque_bera_p']:.3f})"
            for name, label in shocks.items()
        }
        | {"extrapolated, %": round(100 * share)}
        for fit, share in zip(fits, shares, strict=True)
    )


def claim(fit: Estimates, dynamics: pd.DataFrame, shocks: Mapping[str, str]) -> pd.DataFrame:
    """For each factor and horizon, the shock that the paper names against the largest one."""
    shares = dynamics.set_index(["variable", "period", "shock"])["share"].sort_index()
    rows = []
    for factor, shock in CLAIM.items():
        stem = f"{factor}.{shock}.share_"
        horizons = [k.removeprefix(stem) for k in fit.rows.index if k.startswith(stem)]
        for horizon in filter(str.isdigit, horizons):
            row = {"factor": factor, "quarters ahead": int(horizon), "paper names": shocks[shock]}
            row["its share"] = fit[stem + horizon]
            row["largest"] = shocks[shares[factor, int(horizon) - 1].idxmax()]
            if (median := f"{stem}{horizon}.bootstrap_median") in fit:
                row["95% bootstrap"] = fit.interval(median)
                leads = fit[f"{factor}.{shock}.leads_{horizon}.bootstrap_share"]
                row["draws in which it is largest, %"] = round(100 * leads)
            rows.append(row)
    return pd.DataFrame(rows)


def recovery(truth: Estimates, fits: Mapping[str, Estimates]) -> pd.DataFrame:
    """Known values beside each estimator's, with standard errors."""
    frame = pd.DataFrame({"parameter": COEFFICIENTS + SIZES})
    frame["truth"] = [truth[name] for name in frame["parameter"]]
    for method, fit in fits.items():
        frame[method] = [fit[name] for name in frame["parameter"]]
        frame[f"{method} error"] = [fit.get(name, "std_error") for name in frame["parameter"]]
    return frame
