"""The Phillips curve as a residual and its instruments, for each spec that was prepared."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nkbr.arrays import Floats
from nkbr.results import Bundle, select
from nkbr.studies.common.case import Case
from nkbr.studies.phillips_curve.settings import Design, Family

COEFFICIENTS = ["gamma_f", "gamma_b", "lambda"]


def residual_weights(coefficients: Mapping[str, Floats]) -> Floats:
    """The weights on the terms of `arrange`, one row for each value of the coefficients."""
    slopes = np.column_stack([coefficients[name] for name in COEFFICIENTS])
    return np.column_stack([np.ones(len(slopes)), -slopes])


def _table(data: Mapping[str, Floats], expectations: str, lags: Mapping[str, int]) -> Floats:
    def past(name: str, lag: int) -> Floats:
        return np.concatenate([np.full(lag, np.nan), data[name][:-lag]])

    expected = np.append(data["pi"][1:], np.nan) if expectations == "rational" else data["survey"]
    instruments = [past(name, k) for name, count in lags.items() for k in range(1, count + 1)]
    return np.column_stack([data["pi"], expected, past("pi", 1), data["mc"], *instruments])


def usable(
    data: Mapping[str, Floats], expectations: str, lags: Mapping[str, int]
) -> NDArray[np.bool_]:
    """Which months have every term and instrument."""
    return np.asarray(np.isfinite(_table(data, expectations, lags)).all(axis=1))


def arrange(
    data: Mapping[str, Floats], expectations: str, lags: Mapping[str, int]
) -> tuple[Floats, Floats]:
    """The equation's terms and the instruments, over the months that have them all.

    The terms are inflation, expected inflation, past inflation and marginal cost.
    """
    table = _table(data, expectations, lags)[usable(data, expectations, lags)]
    return table[:, :4], table[:, 4:]


@dataclass(frozen=True)
class FamilyCase(Case[Family]):
    """A family's data on one sample. ``specs`` gives the instruments of each spec that can run."""

    design: Design
    samples: pd.DataFrame

    @classmethod
    def prepared(cls, prepared: Bundle, design: Design, file: str) -> list[Self]:
        """Each family and sample that was prepared, sample by sample."""
        more = {"design": design, "samples": prepared.get("samples")}
        found = cls.each(prepared, design.families, file, **more)
        return sorted(found, key=lambda case: case.sample != "paper")

    @property
    def series(self) -> dict[str, Floats]:
        """The variables that the family has."""
        return {k: v.to_numpy() for k, v in self.data.dropna(axis=1, how="all").items()}

    @property
    def specs(self) -> dict[str, dict[str, int]]:
        """The number of lags of each instrument, by spec."""
        runnable = set(select(self.samples, sample=self.sample)["spec"])
        return {
            f"{self.name}_{key}": {str(k): n for k, n in self.design.instruments[key].items()}
            for key in self.spec.sets
            if f"{self.name}_{key}" in runnable
        }

    def fitted(self, results: Bundle) -> dict[str, dict[str, int]]:
        """Those of the `specs` that have estimates. Collinear instruments give none."""
        done = set(select(results["estimates"], sample=self.sample)["spec"])
        return {spec: lags for spec, lags in self.specs.items() if spec in done}
