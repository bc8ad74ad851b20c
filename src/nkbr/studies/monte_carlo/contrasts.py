"""Differences between two estimators, or two sample lengths, with their simulation errors."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nkbr.results import Bundle, estimates, merge, select
from nkbr.studies.monte_carlo.scope import FOCUS, JUDGED

SPEC = f"{JUDGED}_contrasts"
# The name of a contrast, and its GMM and FIML estimators.
PAIRS = {"consistent": ("gmm_lagged", "fiml"), "thesis": ("gmm", "fiml_realised")}


def _terms(values: pd.Series, truth: float) -> dict[str, pd.Series]:
    """Each sample's term of three measures, whose means over the samples are those measures.

    The spread is the mean distance from the median: two-stage least squares has tails too fat for
    the simulation error of a variance to be trusted.
    """
    assigned, errors = values.groupby("assignment"), values - truth
    return {
        "mse": errors**2,
        "spread": (values - assigned.transform("median")).abs(),
        "absolute_bias": np.sign(assigned.transform("mean") - truth) * errors,
    }


def _row(quantity: str, terms: pd.Series) -> dict[str, Any]:
    noise = terms - terms.groupby("assignment").transform("mean")
    return {"quantity": quantity, "value": terms.mean(), "std_error": noise.sem()}


def contrast(
    name: str, first: pd.DataFrame, second: pd.DataFrame, truth: Mapping[str, float]
) -> list[dict[str, Any]]:
    """Each measure on two sets of estimates from the same samples, and first less second.

    Only the samples that both have count. ``gap`` pools their assignments of the shock sizes, and
    ``gap_ASSIGNMENT`` is each one's own.
    """
    rows = []
    for parameter in FOCUS:
        both = [one.set_index(["assignment", "replication"])[parameter] for one in (first, second)]
        paired = pd.concat(both, axis=1, keys=["first", "second"]).dropna()
        terms = {side: _terms(paired[side], truth[parameter]) for side in paired}
        for measure in terms["first"]:
            own = {side: terms[side][measure] for side in terms}
            gap = own["first"] - own["second"]
            own |= {"gap": gap} | {f"gap_{k}": part for k, part in gap.groupby("assignment")}
            rows += [_row(f"{name}.{parameter}.{measure}.{k}", x) for k, x in own.items()]
    return rows


def summarise(draws: pd.DataFrame, truths: Mapping[str, Mapping[str, float]]) -> Bundle:
    """GMM less FIML on the shortest Brazilian samples, and each less itself on the longest."""
    draws = select(draws, calibration=JUDGED)
    if not len(draws):
        return {}
    short, long = draws["length"].min(), draws["length"].max()

    def cell(estimator: str, length: int) -> pd.DataFrame:
        return select(draws, estimator=estimator, length=length)

    pairs = {name: (cell(gmm, short), cell(fiml, short)) for name, (gmm, fiml) in PAIRS.items()}
    if short < long:
        pairs |= {f"short_{k}": (cell(k, short), cell(k, long)) for k in PAIRS["consistent"]}
    return merge(
        {"estimates": estimates(SPEC, f"T{short}", contrast(name, *pair, truths[JUDGED]))}
        for name, pair in pairs.items()
    )
