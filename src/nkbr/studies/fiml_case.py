"""One spec on one sample: its likelihood, and its solved model at an estimate."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.config.fiml import Spec
from nkbr.errors import ConfigError, ModelError
from nkbr.estimate.box import estimated_box
from nkbr.estimate.fiml import Realised, ReducedForm
from nkbr.estimate.kalman_likelihood import Kalman
from nkbr.estimate.likelihood import Likelihood
from nkbr.model.blocks import unknown
from nkbr.model.description import stderr_name
from nkbr.model.model import Model, load_model
from nkbr.model.solution import Solution
from nkbr.results import Bundle, select


@dataclass(frozen=True)
class Case:
    """A spec's model and data."""

    name: str
    sample: str
    spec: Spec
    model: Model
    data: pd.DataFrame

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
        rows = select(results["estimates"], spec=self.name, sample=self.sample)
        return rows.set_index("quantity")[column][self.likelihood.box.names].to_numpy(copy=True)

    def tagged(self, frames: Bundle) -> Bundle:
        """The frames with this spec and sample as columns."""
        return {k: frame.assign(spec=self.name, sample=self.sample) for k, frame in frames.items()}


def cases(prepared: Bundle, specs: Mapping[str, Spec], files: Mapping[str, str]) -> Iterator[Case]:
    """Those of the specs' samples that were prepared. ``files`` locates each model."""
    if "data" not in prepared:
        return
    models = {name: load_model(file) for name, file in files.items()}
    for name, spec in specs.items():
        for sample in spec.samples:
            data = select(prepared["data"], spec=name, sample=sample)
            if len(data):
                yield Case(name, sample, spec, models[spec.model], data)
