"""The normal approximation of a posterior, where one must be had for many similar samples."""

import math

import numpy as np

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.sampling.posterior import Mode, Posterior
from nkbr.estimate.search import callback
from nkbr.estimate.search.optimise import INFEASIBLE
from nkbr.estimate.search.peaks import Peak


def nearby_mode(posterior: Posterior, near: Mode) -> Mode:
    """The peak of the free coordinates' density, climbed to from that of a similar posterior.

    The climb moves in the units of that one's covariance, and so takes few steps.
    """
    root, far = np.linalg.cholesky(near.covariance), np.full(len(near.centre), np.inf)

    def density(place: Floats, floor: float) -> tuple[float, Floats]:
        value, slope = posterior.free_slope(near.centre + root @ place, floor)
        return value, slope @ root

    place, value, status = callback.climb(density, np.zeros(len(far)), -far, far)
    if status == INFEASIBLE:
        raise EstimationError("The likelihood is zero at the mode of the sample before.")
    centre = near.centre + root @ place
    peak = Peak(posterior.from_free(centre)[0], value, status)
    return Mode([peak], centre, *posterior.curvature(centre))


def normal_draws(posterior: Posterior, mode: Mode, rng: np.random.Generator, count: int) -> Floats:
    """Parameter vectors from the approximation, a row each, at which the likelihood is positive."""
    root, found = np.linalg.cholesky(mode.covariance), list[Floats]()
    for _ in range(100 * count):
        theta = posterior.from_free(mode.centre + root @ rng.standard_normal(len(root)))[0]
        if posterior.value(theta) > -math.inf:
            found.append(theta)
        if len(found) == count:
            return np.array(found)
    raise EstimationError("The model has no stable solution at most points around the mode.")
