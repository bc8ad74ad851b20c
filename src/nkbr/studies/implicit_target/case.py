"""One spec of the implicit-target study on one sample, and its posterior."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nkbr.arrays import Floats
from nkbr.errors import ConfigError, EstimationError
from nkbr.estimate.likelihood.kalman_likelihood import Kalman, Scaled
from nkbr.estimate.likelihood.particles import Particles
from nkbr.estimate.sampling.posterior import Posterior, prior_box
from nkbr.estimate.sampling.priors import Prior, read_priors
from nkbr.estimate.search.box import Box
from nkbr.model.language.blocks import unknown
from nkbr.prepare.frequency import log_rate
from nkbr.studies.common.case import Case
from nkbr.studies.implicit_target.settings import Filter, Spec

TARGET, NEUTRAL = "target", "neutral"  # the model files' trends
ROOT = "rho_star"  # the target's, which is a random walk unless a spec sets or estimates this
CRISIS = "crisis"
NEUTRAL_SD = 5.0  # before the sample, in points around its mean real rate


@dataclass(frozen=True)
class TargetCase(Case[Spec]):
    """``target_sd`` is the doubt about the target before the sample."""

    target_sd: float

    @cached_property
    def pandemic(self) -> list[int]:
        """The rows in which shocks to output are scaled."""
        return np.flatnonzero(self.data.get("pandemic", [])).tolist()

    @cached_property
    def priors(self) -> dict[str, Prior]:
        """Of what is estimated: the model file's and the spec's own."""
        spec, priors = self.spec, read_priors(self.model)
        for name in sorted({*spec.priors, *spec.fixed} - set(self.model.values)):
            if name == ROOT:
                raise EstimationError(
                    f"{self.model.file} has no {ROOT}, the target's persistence. Copy it from the"
                    " shipped models/implicit_target.mod."
                )
            raise ConfigError(f"{self.name}: " + unknown(name, self.model.values, "a parameter"))
        for name, given in spec.priors.items():
            try:
                priors[name] = Prior.of(*given)
            except EstimationError as error:
                raise ConfigError(f"{self.name}: the prior of '{name}': {error}") from None
        idle = {*spec.fixed, *[CRISIS] * (not self.pandemic)}
        return {name: prior for name, prior in priors.items() if name not in idle}

    def _box(self) -> Box:
        filed = prior_box(self.model)
        own = {name: prior.mean for name, prior in self.priors.items() if name in self.spec.priors}
        start = filed.named(filed.start) | own
        return Box.of({k: (start[k], prior.lower, prior.upper) for k, prior in self.priors.items()})

    @cached_property
    def likelihood(self) -> Kalman:
        """At first order, with the sample's mean real rate and its first announced target."""
        data, box = self.data, self._box()
        fixed = {
            "real_rate": float((data["selic"] - data["inflation"]).mean()),
            "first_target": float(log_rate(data["announced"]).iloc[0]),
            **self.spec.fixed,
        }
        walks = {} if ROOT in box.names or fixed.get(ROOT, 1) != 1 else {TARGET: self.target_sd}
        if self.spec.model == "anchored":
            walks[NEUTRAL] = NEUTRAL_SD
        return Kalman(
            self.model,
            data[self.model.description.observed].to_numpy(),
            walks=walks,
            scaled=[Scaled(k, self.pandemic, CRISIS) for k in ("e_d", "output") if self.pandemic],
            box=box,
            fixed=fixed,
            unique=True,
        )

    @cached_property
    def posterior(self) -> Posterior:
        """At first order."""
        return Posterior(self.likelihood, self.priors)

    def particles(self, settings: Filter, centre: Floats) -> Particles:
        """The second-order filter, for draws around ``centre`` in free coordinates."""
        near = self.posterior.from_free(centre)[0]
        return Particles(self.likelihood, settings.particles, settings.proposal, near=near)
