"""One spec of the implicit-target study on one sample, and its posterior."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from nkbr.arrays import Floats
from nkbr.config.implicit_target import Filter, Spec
from nkbr.estimate.particles import Particles
from nkbr.estimate.posterior import Posterior, prior_box
from nkbr.estimate.random_walks import WalkKalman
from nkbr.model.model import Model, load_model
from nkbr.prepare.frequency import log_rate
from nkbr.results import Bundle, select

TARGET = "target"  # the model file's random walk


@dataclass(frozen=True)
class Case:
    """A spec's model and data. ``key`` names its frames and its random streams."""

    name: str
    sample: str
    spec: Spec
    model: Model
    data: pd.DataFrame
    target_sd: float

    @property
    def key(self) -> str:
        """The spec and the sample."""
        return f"{self.name}.{self.sample}"

    @cached_property
    def likelihood(self) -> WalkKalman:
        """At first order, with the sample's mean real rate and its first announced target."""
        data, box = self.data, prior_box(self.model)
        fixed = {
            "real_rate": float((data["selic"] - data["inflation"]).mean()),
            "first_target": float(log_rate(data["announced"]).iloc[0]),
            **self.spec.fixed,
        }
        observed = data[self.model.description.observed].to_numpy()
        box = box.subset([name for name in box.names if name not in fixed])
        return WalkKalman(self.model, observed, {TARGET: self.target_sd}, box, fixed)

    @cached_property
    def posterior(self) -> Posterior:
        """At first order."""
        return Posterior(self.likelihood)

    def particles(self, settings: Filter, centre: Floats) -> Particles:
        """The filter of the spec's order, for draws around ``centre`` in free coordinates.

        At first order it only draws smoothed states.
        """
        if self.spec.order == 1:
            return Particles(self.likelihood, 16, "smoothing", order=1)
        near = self.posterior.from_free(centre)[0]
        return Particles(self.likelihood, settings.particles, settings.proposal, near=near)


def cases(
    prepared: Bundle, specs: Mapping[str, Spec], file: str, target_sd: float
) -> Iterator[Case]:
    """Those of the specs' samples that were prepared."""
    if "data" not in prepared:
        return
    model = load_model(file)
    for name, spec in specs.items():
        for sample in spec.samples:
            data = select(prepared["data"], spec=name, sample=sample)
            if len(data):
                yield Case(name, sample, spec, model, data, target_sd)
