"""An estimate's intervals, side by side."""

import pandas as pd

from nkbr.report.lookup import Estimates


def _note(fit: Estimates, name: str) -> str:
    kinds = ("bootstrap_mean", "bootstrap_basic", "bootstrap_t", "asymptotic")
    flags = [flag for kind in kinds for flag in fit.flag(f"{name}.{kind}").split("; ")]
    return "; ".join(dict.fromkeys(filter(None, flags)))


def bootstrap_table(fit: Estimates, names: list[str]) -> pd.DataFrame:
    """The bootstrap's centre and intervals beside the asymptotic ones."""
    return pd.DataFrame(
        {"parameter": name, "estimate": fit[name]}
        | {kind: fit[f"{name}.bootstrap_{kind}"] for kind in ("mean", "median", "bias")}
        | {"simulation error": fit.get(f"{name}.bootstrap_mean", "std_error")}
        | {"asymptotic": fit.interval(f"{name}.asymptotic")}
        | {"percentile": fit.interval(f"{name}.bootstrap_mean")}
        | {"basic": fit.interval(f"{name}.bootstrap_basic")}
        | {"bootstrap-t": fit.interval(f"{name}.bootstrap_t")}
        | {"note": _note(fit, name)}
        for name in names
    )
