"""The peaks of a posterior's density in free coordinates, and the mass around each.

That density's peaks are where the probability is. The parameters' own density can peak on a bound
or on a prior's spike, around which there is next to none.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.sampling.mixture import Mixture
from nkbr.estimate.sampling.posterior import Posterior
from nkbr.estimate.search.optimise import INFEASIBLE
from nkbr.estimate.search.peaks import Peak, group, random_starts

DIP = 0.5  # in log points: a shallower valley does not part two peaks
RIVAL = 10.0  # a peak whose mass is this many log points below the best one's is left out
MOST = 8


@dataclass(frozen=True)
class Summit:
    """A peak with its normal approximation, whose log integral is Laplace's ``log_mass``."""

    centre: Floats
    covariance: Floats
    height: float
    log_mass: float


class _Free:
    """The free coordinates' density, as a `nkbr.estimate.search.peaks.Objective`."""

    def __init__(self, posterior: Posterior) -> None:
        self.posterior, self.box = posterior, posterior.box

    def values(self, thetas: Floats) -> Floats:
        return np.array([self.posterior.free_value(free) for free in thetas])

    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        return self.posterior.climb_free(start, lower, upper, jacobian=True)


def climb_from(posterior: Posterior, points: Sequence[Floats] | Floats) -> list[Summit]:
    """The distinct peaks above these free coordinates that hold some mass, the largest first."""
    free, far = _Free(posterior), np.full(len(posterior.priors), np.inf)
    peaks = group([Peak(*free.climb(np.array(point), -far, far)) for point in points], free, DIP)
    if peaks[0].status == INFEASIBLE:
        raise EstimationError(
            "The likelihood is zero at the first guess and at every draw from the priors. Give"
            " first guesses in estimated_params at which the model has one stable solution."
        )
    summits = []
    for peak in peaks:
        if peak.value > peaks[0].value - 2 * RIVAL:
            covariance = posterior.curvature(peak.theta)[0]
            width = np.linalg.slogdet(2 * math.pi * covariance)[1] / 2
            mass = peak.value + width - posterior.log_mass
            summits.append(Summit(peak.theta, covariance, peak.value, float(mass)))
    summits.sort(key=lambda summit: -summit.log_mass)
    return [summit for summit in summits[:MOST] if summit.log_mass > summits[0].log_mass - RIVAL]


def find_summits(
    posterior: Posterior, rng: np.random.Generator, starts: int, given: Sequence[Floats] = ()
) -> list[Summit]:
    """As `climb_from`, from the first guess, ``given`` parameters and ``starts`` random ones."""
    points = [
        *given,
        posterior.box.start,
        *(random_starts(posterior, rng, starts) if starts else []),
    ]
    return climb_from(posterior, posterior.to_free(np.array(points)))


def around(summits: Sequence[Summit]) -> Mixture:
    """A mixture on the peaks. Half its weight is spread evenly, as Laplace's masses are rough."""
    shares = special.softmax([summit.log_mass for summit in summits]) / 2 + 0.5 / len(summits)
    roots = np.linalg.cholesky(np.array([summit.covariance for summit in summits]))
    return Mixture(shares, np.array([summit.centre for summit in summits]), roots.astype(float))
