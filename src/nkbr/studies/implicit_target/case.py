"""One spec of the implicit-target study on one sample, and its posterior."""

from dataclasses import dataclass
from functools import cached_property

from nkbr.arrays import Floats
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.likelihood.particles import Particles
from nkbr.estimate.sampling.posterior import Posterior, prior_box
from nkbr.prepare.frequency import log_rate
from nkbr.studies.common.case import Case
from nkbr.studies.implicit_target.settings import Filter, Spec

TARGET = "target"  # the model file's random walk


@dataclass(frozen=True)
class TargetCase(Case[Spec]):
    """``target_sd`` is the doubt about the target before the sample."""

    target_sd: float

    @cached_property
    def likelihood(self) -> Kalman:
        """At first order, with the sample's mean real rate and its first announced target."""
        data, box = self.data, prior_box(self.model)
        fixed = {
            "real_rate": float((data["selic"] - data["inflation"]).mean()),
            "first_target": float(log_rate(data["announced"]).iloc[0]),
            **self.spec.fixed,
        }
        observed = data[self.model.description.observed].to_numpy()
        box = box.subset([name for name in box.names if name not in fixed])
        walks = {TARGET: self.target_sd}
        return Kalman(self.model, observed, walks=walks, box=box, fixed=fixed, unique=True)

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
