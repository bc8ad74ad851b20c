"""The model joined to the data, under one measurement of the gap."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, Ints
from nkbr.config.base import Span
from nkbr.estimate.likelihood.kalman_likelihood import Kalman, Scaled
from nkbr.estimate.sampling.posterior import Posterior, prior_box
from nkbr.model.model import Model, Values
from nkbr.results import Bundle
from nkbr.studies.outlook.data import design_of
from nkbr.studies.outlook.names import BASELINE, UNOBSERVED
from nkbr.studies.outlook.settings import Design

# The standard deviation of each random walk before the sample.
WALKS = {"target": 2.0, "rn": 4.0, "g": 2.0, "un": 4.0}
TURBULENT = {"e_pf": "k_prices", "e_pa": "k_prices", "e_y": "k_real", "e_u": "k_real"}
# What each spec does not estimate, and what it sets otherwise than the model file.
NOT_ESTIMATED = {
    BASELINE: ["e_m.stderr"],
    "gdp_growth": ["e_m.stderr"],
    "hp_cycle": ["e_y.stderr", "e_g.stderr"],
}
FIXED = {"hp_cycle": {"rho_m": 0.0}}


@dataclass(frozen=True)
class Economy:
    """``data`` is a frame of `nkbr.studies.outlook.data.observations`."""

    model: Model
    data: pd.DataFrame
    design: Design
    spec: str = BASELINE
    fixed: Values = field(default_factory=dict)  # parameters to hold at these values

    @classmethod
    def of(cls, prepared: Bundle, model: Model, spec: str = BASELINE) -> Self:
        """On the data of `nkbr.studies.outlook.data.prepare`."""
        return cls(model, prepared["data"], design_of(prepared), spec)

    def count(self, *stages: str) -> int:
        """How many quarters are in these stages."""
        return sum(self._counts[stage] for stage in stages)

    @cached_property
    def _counts(self) -> Counter[str]:
        return Counter(self.data["stage"].tolist())

    def _rows(self, spans: list[Span]) -> Ints:
        """The episodes' quarters so far: a forecast assumes that none is to come."""
        dates = np.array(self.data.index[: self.count("sample", "running")].astype(str), dtype=str)
        inside = [(dates >= span.start) & (dates <= span.end) for span in spans]
        return np.flatnonzero(np.any(inside, axis=0))

    @cached_property
    def _scaled(self) -> list[Scaled]:
        turbulent = self._rows(self.design.turbulence)
        factors = TURBULENT | ({"e_m": "k_real"} if self.spec == "hp_cycle" else {})
        return [
            Scaled("e_crisis", self._rows(self.design.crises), "k_crisis", absolute=True),
            *(Scaled(k, turbulent, size) for k, size in factors.items()),
        ]

    def _observed(self) -> Floats:
        observed = self.data.assign(**dict.fromkeys(UNOBSERVED[self.spec], np.nan))
        values = observed[self.model.description.observed].to_numpy(dtype=float)
        return np.asarray(values[: self.count("sample", "running")])

    @cached_property
    def known(self) -> Kalman:
        """The likelihood of all that is known, the running quarter included."""
        box, held = prior_box(self.model), [*NOT_ESTIMATED[self.spec], *self.fixed]
        return Kalman(
            self.model,
            self._observed(),
            box=box.subset([name for name in box.names if name not in held]),
            fixed={**FIXED.get(self.spec, {}), **self.fixed},
            unique=True,
            walks=WALKS,
            scaled=self._scaled,
        )

    @cached_property
    def posterior(self) -> Posterior:
        """Given the quarters in which every series is whole."""
        return Posterior(self.known.on(self.known.data[: self.count("sample")]))

    def on(self, data: pd.DataFrame, design: Design | None = None) -> Self:
        """The same on other data. Where the episodes allow it, the filter is not set up again."""
        other = replace(self, data=data, design=design or self.design)
        if other._scaled == self._scaled:
            vars(other)["known"] = self.known.on(other._observed())
        return other
