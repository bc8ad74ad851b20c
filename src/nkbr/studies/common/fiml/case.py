"""One spec on one sample: its likelihood, and its solved model at an estimate."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.errors import ConfigError, ModelError
from nkbr.estimate.likelihood.base import Likelihood
from nkbr.estimate.likelihood.fiml import Realised, ReducedForm
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.search.box import estimated_box
from nkbr.model.language.blocks import unknown
from nkbr.model.language.description import stderr_name
from nkbr.model.solve.solution import Solution
from nkbr.results import Bundle
from nkbr.studies.common.case import Case
from nkbr.studies.common.fiml.settings import Spec


class FimlCase(Case[Spec]):
    """An economy's ``fit`` module gives its subclass as ``Economy``."""

    held: ClassVar[Mapping[str, str]] = {}  # series that a bootstrap draw keeps, and their shocks
    held_parameters: ClassVar[tuple[str, ...]] = ()  # which such draws cannot vary

    def extend_responses(self, responses: Floats, variables: list[str]) -> tuple[Floats, list[str]]:
        """Append the responses of variables that follow from the model's."""
        return responses, variables

    def extend_fitted(self, fitted: pd.DataFrame) -> pd.DataFrame:
        """Append their one-step forecasts."""
        return fitted

    @cached_property
    def likelihood(self) -> Likelihood:
        """Every likelihood has free intercepts, and is conditional on the first observation."""
        spec, box = self.spec, estimated_box(self.model)
        for name in spec.guesses.keys() - set(box.names):
            problem = unknown(name, box.names, f"estimated in {self.model.file}")
            raise ConfigError(f"The guesses of spec {self.name}: {problem}")
        guesses = {**box.named(box.start), **spec.guesses}
        box = replace(box, start=np.array(list(guesses.values()))).bounded(spec.bounds)
        free = [name for name in box.names if name not in spec.fixed]
        if spec.likelihood == "realised":
            free = [name for name in free if "." not in name]
        data = self.data[self.model.description.observed].to_numpy()
        if spec.likelihood == "kalman":
            return Kalman(self.model, data, 1, True, box=box.subset(free), fixed=spec.fixed)
        kind = Realised if spec.likelihood == "realised" else ReducedForm
        used = self.data["used"].to_numpy()
        return kind(self.model, data, used, box=box.subset(free), fixed=spec.fixed)

    @property
    def coefficients(self) -> list[str]:
        """The estimated parameters other than shock sizes."""
        return [name for name in self.likelihood.box.names if "." not in name]

    def values(self, theta: Floats) -> dict[str, float]:
        """The model's values. Under realised leads, shock sizes are those of the residuals."""
        values = self.likelihood.parameters(theta)
        if self.spec.likelihood == "realised":
            sizes = np.nanstd(self.likelihood.account(theta).shocks, axis=0)
            values.update(zip(map(stderr_name, self.model.shocks), sizes, strict=True))
        return values

    def solve(self, theta: Floats) -> Solution | None:
        """The forward solution, if there is a stable one."""
        try:
            return self.model.solve(self.values(theta), "forward")
        except ModelError:
            return None

    def stored(self, results: Bundle, column: str) -> Floats:
        """The ``value`` or ``std_error`` of each estimated parameter, from an earlier job."""
        rows = self.rows(results["estimates"])
        return rows.set_index("quantity")[column][self.likelihood.box.names].to_numpy(copy=True)
