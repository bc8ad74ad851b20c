"""An estimate's intervals, side by side."""

import pandas as pd

from nkbr.report.lookup import Estimates
from nkbr.report.text import interval


def asymptotic(fit: Estimates, name: str) -> str:
    """The estimate plus or minus 1.96 standard errors, in words."""
    reach = 1.96 * fit.get(name, "std_error")
    return interval(fit[name] - reach, fit[name] + reach)


def bootstrap_table(fit: Estimates, names: list[str]) -> pd.DataFrame:
    """The bootstrap's centre and intervals beside the asymptotic ones."""
    return pd.DataFrame(
        {"parameter": name, "estimate": fit[name]}
        | {kind: fit[f"{name}.bootstrap_{kind}"] for kind in ("mean", "median", "bias")}
        | {"simulation error": fit.get(f"{name}.bootstrap_mean", "std_error")}
        | {"asymptotic": asymptotic(fit, name)}
        | {"percentile": fit.interval(f"{name}.bootstrap_mean")}
        | {"basic": fit.interval(f"{name}.bootstrap_basic")}
        | {"bootstrap-t": fit.interval(f"{name}.bootstrap_t")}
        | {
            "note": "; ".join(
                filter(None, (fit.flag(f"{name}.bootstrap_{k}") for k in ("mean", "t")))
            )
        }
        for name in names
    )
