"""One spec on one sample: its likelihood, and its solved model at an estimate."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.errors import ConfigError, ModelError
from nkbr.estimate.likelihood.base import Likelihood
from nkbr.estimate.likelihood.fiml import Realised, ReducedForm
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.likelihood.scaling import Scaled
from nkbr.estimate.search.box import Box, estimated_box
from nkbr.model.language.blocks import unknown
from nkbr.model.language.description import stderr_name
from nkbr.model.solve.solution import Solution
from nkbr.results import Bundle
from nkbr.studies.common.case import Case
from nkbr.studies.common.fiml.settings import Spec

HORIZON = 21  # quarters of impulse responses
SHORT_RUN = "short_run"


def short_run(values: Any) -> Any:
    """The policy rate's response to expected inflation within the quarter."""
    return (1 - values["rho"]) * values["beta"]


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

    def published_responses(self, published: pd.DataFrame) -> Bundle:
        """Responses of this case's model at the paper's own values, if the paper draws any."""
        return {}

    def _guessed(self, box: Box, guesses: Mapping[str, float]) -> Floats:
        for name in guesses.keys() - set(box.names):
            problem = unknown(name, box.names, f"estimated in {self.model.file}")
            raise ConfigError(f"The guesses of spec {self.name}: {problem}")
        return np.array(list({**box.named(box.start), **guesses}.values()))

    def _box(self) -> Box:
        box = estimated_box(self.model)
        for name in self.spec.free.keys() - set(self.model.values):
            problem = unknown(name, self.model.values, f"a parameter of {self.model.file}")
            raise ConfigError(f"What spec {self.name} frees: {problem}")
        rows = zip(box.names, zip(box.start, box.lower, box.upper, strict=True), strict=True)
        box = Box.of({**dict(rows), **self.spec.free})
        return replace(box, start=self._guessed(box, self.spec.guesses)).bounded(self.spec.bounds)

    @cached_property
    def _scaled(self) -> list[Scaled]:
        if not (scaled := self.spec.scaled):
            return []
        rows = np.flatnonzero(self.data.index.astype(str).isin(scaled.quarters)).tolist()
        return [Scaled(shock, rows, name) for shock, name in scaled.factors.items()]

    @cached_property
    def likelihood(self) -> Likelihood:
        """Every likelihood has free intercepts, and is conditional on the first observation."""
        spec, box = self.spec, self._box()
        free = [name for name in box.names if name not in spec.fixed]
        if spec.likelihood == "realised":
            free = [name for name in free if "." not in name]
        data = self.data[self.model.description.observed].to_numpy()
        if spec.likelihood == "kalman":
            options: dict[str, Any] = {
                "box": box.subset(free),
                "fixed": spec.fixed,
                "scaled": self._scaled,
            }
            return Kalman(self.model, data, 1, True, **options)
        kind = Realised if spec.likelihood == "realised" else ReducedForm
        used = self.data["used"].to_numpy()
        return kind(self.model, data, used, box=box.subset(free), fixed=spec.fixed)

    @property
    def restarts(self) -> list[Floats]:
        """The spec's further first guesses. They may name parameters that it holds fixed."""
        box, names = self._box(), self.likelihood.box.names
        points = [box.named(self._guessed(box, guesses)) for guesses in self.spec.restarts]
        return [np.array([point[name] for name in names]) for point in points]

    def scales(self, theta: Floats) -> Floats:
        """The factor on each shock's size, by quarter and shock."""
        factors = np.ones((len(self.data), len(self.model.shocks)))
        for one in self._scaled:
            factor = self.values(theta)[str(one.factor)]
            factors[list(one.periods), self.model.shocks.index(one.shock)] = factor
        return factors

    @property
    def profiled(self) -> list[str]:
        """The parameters that get a profile: the spec's choice, or all but the shocks' sizes."""
        names = self.likelihood.box.names
        for name in set(self.spec.profiled or ()) - {*names, *self.spec.fixed}:
            raise ConfigError(f"Profiles of spec {self.name}: {unknown(name, names, 'estimated')}")
        return (
            [n for n in names if "." not in n] if self.spec.profiled is None else self.spec.profiled
        )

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
