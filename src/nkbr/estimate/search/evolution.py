"""A global search for criteria with narrow peaks and ragged edges, where climbs alone get lost.

Small populations evolve apart by differential evolution (Storn and Price, 1997), which needs no
slope, and each one's best member is then climbed. Hops from the best peaks follow. A climb
stalls at the edge of the feasible region, so a cloud of points then slides the best one along it.
"""

from collections.abc import Sequence

import numpy as np

from nkbr.arrays import Floats
from nkbr.estimate.search.box import Box
from nkbr.estimate.search.optimise import CONVERGED, INFEASIBLE
from nkbr.estimate.search.peaks import SAME_PEAK, Objective, Peak, group

MEMBERS = 20
LEADERS = 6  # each trial moves toward one of this many best members
GENERATIONS = 60
CANDIDATES = 5  # random points tried for each member
CLOUD, ELITE, SLIDES = 48, 12, 150


def spread(box: Box, unit: Floats) -> Floats:
    """Points of a finite box, from points of the unit cube.

    They crowd toward both bounds of a range up to 1 wide, and are log-uniform in a wider one.
    """
    width, scale = box.upper - box.lower, np.maximum(np.abs(box.start), 0.01) / 10
    wide, narrow = scale * np.expm1(unit * np.log1p(width / scale)), np.sin(np.pi / 2 * unit) ** 2
    return np.minimum(box.lower + np.where(width > 1, wide, width * narrow), box.upper)


def _evolve(objective: Objective, rng: np.random.Generator, islands: int) -> Floats:
    """The best member of each population."""
    box, own, size = objective.box, np.arange(islands)[:, None], (islands, MEMBERS)

    def heights(unit: Floats) -> Floats:
        return objective.values(spread(box, unit).reshape(-1, len(box.names))).reshape(islands, -1)

    members = rng.random((islands, CANDIDATES * MEMBERS, len(box.names)))
    height = heights(members)
    best = np.argsort(-height, kind="stable")[:, :MEMBERS]
    members, height = members[own, best], height[own, best]
    for _ in range(GENERATIONS):
        leader = np.argsort(-height, kind="stable")[own, rng.integers(LEADERS, size=size)]
        a, b = rng.integers(MEMBERS, size=(2, *size))
        step = members[own, leader] - members + members[own, a] - members[own, b]
        step *= rng.uniform(0.4, 0.9, (*size, 1)) * (rng.random(members.shape) < 0.95)
        trial = np.clip(members + step, members / 2, (1 + members) / 2)
        reached = heights(trial)
        better = reached >= height
        members[better], height[better] = trial[better], reached[better]
    return spread(box, members[own[:, 0], height.argmax(axis=1)])


def _hop(objective: Objective, rng: np.random.Generator, theta: Floats) -> Floats:
    """The best of many points that differ from ``theta`` in the same few parameters."""
    box = objective.box
    free = np.flatnonzero(box.lower < box.upper)
    chosen = rng.permutation(free)[: rng.integers(2, 6)]
    points = np.tile(theta, (60, 1))
    points[:, chosen] = spread(box, rng.random(points.shape))[:, chosen]
    return points[objective.values(points).argmax()]


def _slide(objective: Objective, rng: np.random.Generator, peak: Peak) -> Floats:
    """The best point met by a normal cloud that takes on the mean and shape of its best part."""
    box, best, height = objective.box, peak.theta, peak.value
    free = box.lower < box.upper
    scale = np.minimum(np.maximum(np.abs(best), 0.01), box.upper - box.lower)[free]
    centre, covariance = best, 1e-4 * np.eye(len(scale))
    for _ in range(SLIDES):
        root = np.linalg.cholesky(covariance + 1e-12 * covariance.max() * np.eye(len(scale)))
        points = np.tile(centre, (CLOUD, 1))
        points[:, free] += scale * (rng.standard_normal((CLOUD, len(scale))) @ root.T)
        points = np.clip(points, box.lower, box.upper)
        reached = objective.values(points)
        order = np.argsort(-reached, kind="stable")[: min(ELITE, np.isfinite(reached).sum())]
        covariance *= 0.8
        if len(order):
            if reached[order[0]] > height:
                best, height = points[order[0]], reached[order[0]]
            moves = (points[order] - centre)[:, free] / scale
            drift, centre = moves.mean(axis=0), points[order].mean(axis=0)
            covariance += 0.2 * moves.T @ moves / len(order) + 0.2 * np.outer(drift, drift)
    return best


def evolve(
    objective: Objective, rng: np.random.Generator, islands: int, given: Sequence[Floats] = ()
) -> list[Peak]:
    """The peaks, best first, from the given points, ``islands`` populations and as many hops.

    Every bound must be finite. If no point is feasible, the one peak has the status INFEASIBLE.
    """
    box = objective.box

    def climb(start: Floats) -> Peak:
        return Peak(*objective.climb(np.array(start), box.lower, box.upper))

    climbs = [climb(start) for start in [*given, *_evolve(objective, rng, islands)]]
    for hop in range(islands):
        leading = group(climbs)[:3]
        climbs.append(climb(_hop(objective, rng, leading[hop % len(leading)].theta)))
    for _ in range(1 + islands // 3):
        best = group(climbs)[0]
        if best.status in (CONVERGED, INFEASIBLE):
            break
        climbs.append(climb(_slide(objective, rng, best)))
        if climbs[-1].value < best.value + SAME_PEAK / 2:
            break
    return group(climbs)
