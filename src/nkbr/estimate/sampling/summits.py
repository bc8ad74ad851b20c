"""The peaks of a posterior's density in free coordinates, and the mass around each.

That density's peaks are where the probability is. The parameters' own density can peak on a bound
or on a prior's spike, around which there is next to none.

A density can also rise right up to the edge of the region where the model has a solution. Climbs
then stop all along that edge, where the curvature means nothing, so a short chain measures the
mass beside it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from nkbr.arrays import Floats, generator
from nkbr.errors import EstimationError
from nkbr.estimate.sampling.mixture import Mixture
from nkbr.estimate.sampling.nuts import glide
from nkbr.estimate.sampling.posterior import Mode, Posterior
from nkbr.estimate.search.optimise import CONVERGED, INFEASIBLE
from nkbr.estimate.search.peaks import Peak, group, random_starts

DIP = 0.5  # in log points: a shallower valley does not part two peaks
RIVAL = 10.0  # a peak whose mass is this many log points below the best one's is left out
MOST = 8
PILOT = 120  # draws of the chain beside an edge, after as many of burn-in
WIDER = 2.0  # a short chain understates the variance, and a run would then understate the mass
PROBE = 16  # the same, of the chain that tells whether that mass is known


@dataclass(frozen=True)
class Summit:
    """A peak with its normal approximation, whose log integral is Laplace's ``log_mass``.

    For a peak on the ``edge``, the centre and covariance are those of the mass beside it.
    """

    centre: Floats
    covariance: Floats
    height: float
    log_mass: float
    edge: bool = False

    def distance(self, free: Floats) -> float:
        """The squared distance of a point, in units of a typical draw's."""
        away = free - self.centre
        return float(away @ np.linalg.solve(self.covariance, away)) / len(away)


class _Free:
    """The free coordinates' density, as a `nkbr.estimate.search.peaks.Objective`."""

    def __init__(self, posterior: Posterior) -> None:
        self.posterior, self.box = posterior, posterior.box

    def values(self, thetas: Floats) -> Floats:
        return np.array([self.posterior.free_value(free) for free in thetas])

    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        return self.posterior.climb_free(start, lower, upper, jacobian=True)


def _on_edge(posterior: Posterior, peak: Peak) -> bool:
    moves = np.diag(1e-3 * posterior.spread)
    beside = (posterior.free_value(peak.theta + move) for move in [*moves, *-moves])
    return peak.status != CONVERGED and -math.inf in beside


def _chain(posterior: Posterior, start: Floats, covariance: Floats, draws: int) -> Floats:
    """Its stream is fixed, as it only shapes proposals: no draw of it is reported."""
    chain = glide(posterior, Mode([], start, covariance), generator(0), draws, draws)
    return posterior.to_free(chain.draws)


def _is_known(posterior: Posterior, peak: Peak, edge: bool, summits: Sequence[Summit]) -> bool:
    """Whether a climb ended on one of the summits or, from an edge, a chain falls into one."""
    if not summits:
        return False
    nearest = min(summits, key=lambda summit: summit.distance(peak.theta))
    if (distance := nearest.distance(peak.theta)) < 1e-3 or not edge:
        return distance < 1e-3
    reached = _chain(posterior, peak.theta, nearest.covariance / 8, PROBE).mean(axis=0)
    return any(summit.distance(reached) < 2 / (WIDER if summit.edge else 1) for summit in summits)


def _summit(posterior: Posterior, peak: Peak, edge: bool) -> Summit:
    centre, level = peak.theta, peak.value
    if edge:
        narrow = np.diag((0.2 * posterior.spread) ** 2)
        free = _chain(posterior, centre, narrow, PILOT)
        centre, spread = free.mean(axis=0), np.atleast_2d(np.cov(free.T))
        covariance = 0.95 * spread + 0.05 * np.diag(np.diag(spread)) + 1e-6 * narrow
        level = float(np.mean([posterior.free_value(point) for point in free])) + len(centre) / 2
    else:
        covariance = posterior.curvature(centre)[0]
    mass = level + np.linalg.slogdet(2 * math.pi * covariance)[1] / 2 - posterior.log_mass
    return Summit(centre, covariance * (WIDER if edge else 1), peak.value, float(mass), edge)


def climb_from(
    posterior: Posterior, points: Sequence[Floats] | Floats, known: Sequence[Summit] = ()
) -> list[Summit]:
    """The distinct peaks above these free coordinates that hold some mass, the largest first.

    The ``known`` ones are among them, and are not measured again.
    """
    free, far = _Free(posterior), np.full(len(posterior.priors), np.inf)
    peaks = group([Peak(*free.climb(np.array(point), -far, far)) for point in points], free, DIP)
    if peaks[0].status == INFEASIBLE and not known:
        raise EstimationError(
            "The likelihood is zero at the first guess and at every draw from the priors. Give"
            " first guesses in estimated_params at which the model has one stable solution."
        )
    summits, best = list(known), max([peaks[0].value, *(summit.height for summit in known)])
    for peak in (peak for peak in peaks if peak.value > best - 2 * RIVAL):
        edge = _on_edge(posterior, peak)
        if (edge and peak.value < best - RIVAL) or _is_known(posterior, peak, edge, summits):
            continue
        new = _summit(posterior, peak, edge)
        if not any((edge or old.edge) and old.distance(new.centre) < 1 for old in summits):
            summits.append(new)
    summits.sort(key=lambda summit: -summit.log_mass)
    return [summit for summit in summits[:MOST] if summit.log_mass > summits[0].log_mass - RIVAL]


def find_summits(
    posterior: Posterior,
    rng: np.random.Generator,
    starts: int,
    given: Sequence[Floats] = (),
    known: Sequence[Summit] = (),
) -> list[Summit]:
    """As `climb_from`, from the first guess, ``given`` parameters and ``starts`` random ones."""
    points = [
        *given,
        posterior.box.start,
        *(random_starts(posterior, rng, starts) if starts else []),
    ]
    return climb_from(posterior, posterior.to_free(np.array(points)), known)


def around(summits: Sequence[Summit]) -> Mixture:
    """A mixture on the peaks. Half its weight is spread evenly, as Laplace's masses are rough."""
    shares = special.softmax([summit.log_mass for summit in summits]) / 2 + 0.5 / len(summits)
    roots = np.linalg.cholesky(np.array([summit.covariance for summit in summits]))
    return Mixture(shares, np.array([summit.centre for summit in summits]), roots.astype(float))
