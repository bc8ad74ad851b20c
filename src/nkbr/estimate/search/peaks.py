"""Global search: climb from many starts, and keep every peak that is found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from nkbr.arrays import Floats
from nkbr.estimate.search.box import Box
from nkbr.estimate.search.optimise import CONVERGED, INFEASIBLE

SAME_PEAK = 0.01  # heights this close, in log points, count as equal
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
    climbs = [Peak(*objective.climb(np.array(p), box.lower, box.upper)) for p in points]
    return group(climbs, objective)


def _joined(high: Peak, low: Peak, objective: Objective | None, dip: float) -> bool:
    """Whether two climbs ended in one place, or with no valley on the line between them."""
    if np.allclose(high.theta, low.theta, rtol=0.01, atol=1e-4):
        return True
    if objective is None:
        return False
    between = (high.theta + share * (low.theta - high.theta) for share in (0.5, 0.75, 0.25, 0.9))
    return all(objective.values(point[None])[0] > low.value - dip for point in between)


def group(
    climbs: list[Peak], objective: Objective | None = None, dip: float | None = None
) -> list[Peak]:
    """Merge the climbs that reached the same place, best first.

    Two places of equal height are two peaks, unless the ``objective`` shows a level ridge between
    them. With ``dip``, a lower place also joins a higher one across a valley that shallow.
    """
    # Of climbs that differ by rounding alone, one that converged speaks for the peak.
    climbs = sorted(climbs, key=lambda climb: -climb.value - 1e-7 * (climb.status == CONVERGED))
    peaks = climbs[:1]
    for climb in climbs[1:]:
        if climb.status == INFEASIBLE:
            break
        for i, peak in enumerate(peaks):
            level = dip is not None or peak.value - climb.value < SAME_PEAK
            if level and _joined(peak, climb, objective, dip or 10 * SAME_PEAK):
                peaks[i] = Peak(peak.theta, peak.value, peak.status, peak.starts + climb.starts)
                break
        else:
            peaks.append(climb)
    return peaks


def at_best(peaks: list[Peak]) -> int:
    """How many starts reached the best height, in whichever place."""
    return sum(peak.starts for peak in peaks if peaks[0].value - peak.value < SAME_PEAK)
