"""Global search: climb from many starts, and keep every peak that is found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from nkbr.arrays import Floats
from nkbr.estimate.search.box import Box
from nkbr.estimate.search.optimise import CONVERGED, INFEASIBLE

SAME_PEAK = 0.01  # climbs that end this close, in log points, count as one peak
CANDIDATES = 8  # random points tried for each start


class Objective(Protocol):
    """A criterion to maximise, on the scale of a log-likelihood and -inf where it fails."""

    box: Box

    def values(self, thetas: Floats) -> Floats:
        """The criterion at each row."""

    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        """One local fit, as `nkbr.estimate.search.optimise.maximise` returns it."""


@dataclass(frozen=True)
class Peak:
    """Where ``starts`` of the climbs ended."""

    theta: Floats
    value: float
    status: int
    starts: int = 1


def random_starts(objective: Objective, rng: np.random.Generator, count: int) -> Floats:
    """Up to ``count`` feasible points: half the best of many draws, half taken as they come."""
    candidates = objective.box.draw(rng, CANDIDATES * count)
    values = objective.values(candidates)
    for _ in range(10):  # most of the box may have no solution
        if np.isfinite(values).sum() >= 2 * count:
            break
        more = objective.box.draw(rng, CANDIDATES * count)
        candidates, values = np.vstack([candidates, more]), np.r_[values, objective.values(more)]
    feasible = np.flatnonzero(np.isfinite(values))
    best = feasible[np.argsort(-values[feasible], kind="stable")][: (count + 1) // 2]
    return candidates[list(dict.fromkeys([*best, *feasible]))[:count]]


def search(
    objective: Objective, rng: np.random.Generator, starts: int, given: Sequence[Floats] = ()
) -> list[Peak]:
    """The peaks, best first, from the box's first guess, the given points and random ones.

    If no start is feasible, the one peak has the status INFEASIBLE.
    """
    box = objective.box
    points = [*given, box.start, *(random_starts(objective, rng, starts) if starts else [])]
    return group([Peak(*objective.climb(np.array(p), box.lower, box.upper)) for p in points])


def group(climbs: list[Peak]) -> list[Peak]:
    """Merge the climbs that reached the same height, best first."""
    # Of climbs that differ by rounding alone, one that converged speaks for the peak.
    climbs = sorted(climbs, key=lambda climb: -climb.value - 1e-7 * (climb.status == CONVERGED))
    peaks = climbs[:1]
    for climb in climbs[1:]:
        last = peaks[-1]
        if climb.status == INFEASIBLE:
            break
        if last.value - climb.value < SAME_PEAK:
            peaks[-1] = Peak(last.theta, last.value, last.status, last.starts + climb.starts)
        else:
            peaks.append(climb)
    return peaks
