"""The Phillips curve as a residual and its instruments, for each spec that was prepared."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.config.phillips_curve import Design, Family
from nkbr.results import Bundle, select

COEFFICIENTS = ["gamma_f", "gamma_b", "lambda"]


def residual_weights(coefficients: Mapping[str, Floats]) -> Floats:
    """The weights on the terms of `arrange`, one row for each value of the coefficients."""
    slopes = np.column_stack([coefficients[name] for name in COEFFICIENTS])
    return np.column_stack([np.ones(len(slopes)), -slopes])


def arrange(
    data: Mapping[str, Floats], expectations: str, lags: Mapping[str, int]
) -> tuple[Floats, Floats]:
    """The equation's terms and the instruments, over the months that have them all.

    The terms are inflation, expected inflation, past inflation and marginal cost.
    """

    def past(name: str, lag: int) -> Floats:
        return np.concatenate([np.full(lag, np.nan), data[name][:-lag]])

    expected = np.append(data["pi"][1:], np.nan) if expectations == "rational" else data["survey"]
    instruments = [past(name, k) for name, count in lags.items() for k in range(1, count + 1)]
    table = np.column_stack([data["pi"], expected, past("pi", 1), data["mc"], *instruments])
    table = table[np.isfinite(table).all(axis=1)]
    return table[:, :4], table[:, 4:]


@dataclass(frozen=True)
class Case:
    """A family's data on one sample, and the instruments of each of its specs that can run."""

    name: str
    sample: str
    family: Family
    data: dict[str, Floats]
    specs: dict[str, dict[str, int]]


def cases(prepared: Bundle, design: Design) -> Iterator[Case]:
    """Each family and sample that was prepared."""
    spans = prepared.get("samples", pd.DataFrame(columns=["spec", "sample"]))
    for sample, rows in spans.groupby("sample", sort=False):
        for name, family in design.families.items():
            specs = {
                f"{name}_{key}": {str(k): count for k, count in design.instruments[key].items()}
                for key in family.sets
                if f"{name}_{key}" in set(rows["spec"])
            }
            if specs:
                frame = select(prepared["data"], family=name, sample=sample).dropna(
                    axis=1, how="all"
                )
                yield Case(name, sample, family, {k: frame[k].to_numpy() for k in frame}, specs)
