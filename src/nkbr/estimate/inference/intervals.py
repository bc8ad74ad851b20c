"""Standard errors and profile-likelihood intervals around the best peak."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.search.box import Box
from nkbr.estimate.search.optimise import CONVERGED, STATUS
from nkbr.estimate.search.peaks import SAME_PEAK, Objective, Peak, at_best

Z95 = 1.959963984540054
CUTOFF = Z95**2 / 2  # the fall in log-likelihood at the ends of a 95% interval


def hessian(objective: Objective, theta: Floats, free: Any) -> Floats:
    """Central differences in the ``free`` parameters, with steps inside the bounds.

    They are of the gradient if the objective can ``evaluate`` it.
    """
    box = objective.box
    room = np.minimum(theta - box.lower, box.upper - theta) / 2
    steps = np.minimum(2e-4 * np.maximum(np.abs(theta), 0.02), room)[free]
    moves = np.eye(len(theta))[free] * steps[:, None]
    if evaluate := getattr(objective, "evaluate", None):
        ends = [evaluate(theta + move, -math.inf) for move in [*moves, *-moves]]
        slopes = [slope[free] if value > -math.inf else steps * np.nan for value, slope in ends]
        above, below = np.reshape(slopes, (2, len(steps), len(steps)))
        half = (above - below) / (4 * steps[:, None])
        return np.asarray(half + half.T)
    i, j = np.tril_indices(len(steps), -1)
    offsets = np.vstack([moves, moves[i] + moves[j]])
    values = objective.values(np.vstack([theta, theta + offsets, theta - offsets]))
    with np.errstate(invalid="ignore"):
        bends = values[1:].reshape(2, -1).sum(axis=0) - 2 * values[0]
        result = np.diag(bends[: len(steps)])
        result[i, j] = result[j, i] = (bends[len(steps) :] - bends[i] - bends[j]) / 2
    return result / np.outer(steps, steps)


def standard_errors(objective: Objective, theta: Floats) -> Floats:
    """From the inverse Hessian, holding parameters on a bound fixed.

    NaN for those, and for all if the Hessian is not negative definite.
    """
    box = objective.box
    free = (box.on_bound(theta) == 0) & (box.lower < box.upper)
    errors = np.full(len(theta), np.nan)
    information = -hessian(objective, theta, free)
    if np.isfinite(information).all():
        try:
            root = np.linalg.inv(np.linalg.cholesky(information))
        except np.linalg.LinAlgError:
            return errors
        errors[free] = np.sqrt((root**2).sum(axis=0))
    return errors


def within(box: Box, index: int, lower: float, upper: float) -> dict[str, Any]:
    """An interval's ends, cut to the values that the parameter may take, and a flag if it was."""
    low, high = np.clip([lower, upper], box.lower[index], box.upper[index])
    was_cut = lower < box.lower[index] or upper > box.upper[index]
    return {
        "lower": low,
        "upper": high,
        "flag": "interval cut at the parameter's limit" * bool(was_cut),
    }


def asymptotic(box: Box, index: int, value: float, error: float) -> dict[str, Any]:
    """The estimate plus or minus 1.96 standard errors, `within` the bounds."""
    ends = within(box, index, value - Z95 * error, value + Z95 * error)
    return ends | {"interval": "95% asymptotic"}


def open_end(bound: float, side: int) -> float:
    """An end that the data leaves open: the bound, or infinite if it only limits the search."""
    return bound if side * bound <= 1 else side * math.inf


@dataclass(frozen=True)
class Profile:
    """The best log-likelihood at each value of one parameter, and its 95% interval.

    An end that the likelihood never closes is the parameter's bound. But an upper bound above 1,
    or a lower one below -1, is taken for a mere limit of the search, and that end is infinite.
    """

    lower: float
    upper: float
    points: dict[float, Peak]
    cliff: bool = False  # the likelihood jumps at an end, where the model stops having a solution


class _Profiler:
    def __init__(self, objective: Objective, peaks: list[Peak], index: int) -> None:
        self.objective, self.index, self.best = objective, index, peaks[0]
        self.rivals = [peak for peak in peaks if self.fall(peak) < CUTOFF + 1][:3]
        self.points = {float(self.best.theta[index]): self.best}
        self.cliff = False

    def fall(self, peak: Peak) -> float:
        return max(self.best.value - peak.value, 0.0)

    def at(self, value: float) -> Peak:
        """Hold the parameter, and climb from the nearest points so far and from the peaks."""
        box, index = self.objective.box, self.index
        lower, upper = box.lower.copy(), box.upper.copy()
        lower[index] = upper[index] = value
        near = sorted(self.points, key=lambda known: abs(known - value))[:2]
        starts = [self.points[near[0]].theta]
        if len(near) > 1:  # follow the ridge
            reach = (value - near[0]) / (near[0] - near[1])
            starts.insert(0, starts[0] + reach * (starts[0] - self.points[near[1]].theta))
        found = Peak(*self.objective.climb(starts[0], lower, upper))
        if self.fall(found) > CUTOFF / 2 or found.status != CONVERGED:
            # Near the cutoff a missed peak would narrow the interval, so try harder.
            for start in [*starts[1:], *(peak.theta for peak in self.rivals), box.start]:
                other = Peak(*self.objective.climb(start, lower, upper))
                found = other if other.value > found.value else found
        if self.fall(found) > CUTOFF + 1 or (
            self.fall(found) > CUTOFF and found.status != CONVERGED
        ):
            for start in self.scattered(starts[-1], lower, upper):
                other = Peak(*self.objective.climb(start, lower, upper))
                found = other if other.value > found.value else found
        if found.value > -math.inf:
            self.points[value] = found
        return found

    def scattered(self, centre: Floats, lower: Floats, upper: Floats) -> Floats:
        """The best few of many points around a start, which may itself have no solution."""
        rng = generator(0, "profile", self.index)
        sizes = 10 ** rng.uniform(-3, -0.5, (60, 1)) * np.maximum(np.abs(centre), 1e-3)
        points = np.clip(centre + sizes * rng.standard_normal(sizes.shape), lower, upper)
        return points[np.argsort(-self.objective.values(points), kind="stable")[:3]]

    def end(self, side: int, error: float) -> float:
        """Walk out from the farthest peak inside the interval until the cutoff is crossed."""
        box, index = self.objective.box, self.index
        bound = float((box.upper if side > 0 else box.lower)[index])
        inside = [peak for peak in self.rivals if self.fall(peak) < CUTOFF]
        peak = max(inside, key=lambda peak: side * peak.theta[index])
        inner, size = (
            float(peak.theta[index]),
            max(abs(peak.theta[index]), abs(box.start[index]), 1e-3),
        )
        self.points[inner] = peak
        step = min(0.6 * error, 0.3 * size) if error > 0 else 0.05 * size
        while inner != bound and abs(inner) < 1e4 * size:
            outer = min(inner + step, bound) if side > 0 else max(inner - step, bound)
            if (fall := self.fall(self.at(outer))) > CUTOFF:
                return self.crossing(inner, outer, fall)
            inner, step = outer, 1.5 * step
        return open_end(bound, side)

    def crossing(self, inner: float, outer: float, outer_fall: float) -> float:
        """False position on the root of the fall, which is nearly linear."""
        low, high = math.sqrt(self.fall(self.points[inner])), math.sqrt(outer_fall)
        for _ in range(12):
            share = (math.sqrt(CUTOFF) - low) / (high - low) if high < math.inf else 0.5
            middle = inner + min(max(share, 0.1), 0.9) * (outer - inner)
            fall = self.fall(self.at(middle))
            if abs(fall - CUTOFF) < 2e-3:
                return middle
            if fall > CUTOFF:
                outer, high = middle, math.sqrt(fall)
            else:
                inner, low = middle, math.sqrt(fall)
        self.cliff |= high**2 - low**2 > 0.5
        return middle


def profile(objective: Objective, peaks: list[Peak], index: int, error: float) -> Profile:
    """The profile of parameter ``index``; its standard ``error``, if any, sets the first step."""
    profiler = _Profiler(objective, peaks, index)
    lower, upper = profiler.end(-1, error), profiler.end(1, error)
    return Profile(lower, upper, dict(sorted(profiler.points.items())), profiler.cliff)


@dataclass(frozen=True)
class Fit:
    """A maximum-likelihood estimate with its uncertainty."""

    peaks: list[Peak]
    errors: Floats
    profiles: dict[str, Profile]

    @property
    def theta(self) -> Floats:
        """The estimate."""
        return self.peaks[0].theta


def infer(objective: Objective, peaks: list[Peak], profiled: list[str]) -> Fit:
    """Add standard errors and profiles. If a profile finds a higher peak, start again from it.

    A search that stopped short of a peak has no standard errors.
    """
    box = objective.box
    while True:
        errors = standard_errors(objective, peaks[0].theta)
        profiles = {
            name: profile(objective, peaks, i, errors[i])
            for i, name in enumerate(box.names)
            if name in profiled and box.lower[i] < box.upper[i]
        }
        seen = [peak for one in profiles.values() for peak in one.points.values()]
        best = max([peaks[0], *seen], key=lambda peak: peak.value)
        if best.value < peaks[0].value + SAME_PEAK:
            return Fit(peaks, np.where(peaks[0].status == CONVERGED, errors, np.nan), profiles)
        peaks = [Peak(*objective.climb(best.theta, box.lower, box.upper), starts=0), *peaks]


def rows(objective: Objective, fit: Fit) -> list[dict[str, Any]]:
    """The fit as rows for `nkbr.results.estimates`, with what a reader must know flagged."""
    box, best, out = objective.box, fit.peaks[0], []
    trouble = [f"the search {STATUS[best.status]}"] * (best.status != CONVERGED)
    for i, (name, side) in enumerate(zip(box.names, box.on_bound(best.theta), strict=True)):
        row: dict[str, Any] = {"quantity": name, "value": best.theta[i], "std_error": fit.errors[i]}
        flags = ["search not converged"] * len(trouble)
        if box.lower[i] == box.upper[i]:
            flags.append("fixed")
        elif side:
            flags.append(f"on its {'lower' if side < 0 else 'upper'} bound")
        elif math.isnan(fit.errors[i]) and not trouble:
            flags.append("Hessian not negative definite")
        if found := fit.profiles.get(name):
            row |= {"lower": found.lower, "upper": found.upper, "interval": "95% profile"}
            flags += ["open-ended interval"] * math.isinf(found.upper - found.lower)
            flags += ["interval ends at a jump, and may be too narrow"] * found.cliff
        elif fit.errors[i] > 0:
            row |= asymptotic(box, i, best.theta[i], fit.errors[i])
            flags.append(row["flag"])
        out.append({**row, "flag": "; ".join(filter(None, flags))})
    return [
        *out,
        {"quantity": "loglik", "value": best.value, "flag": "; ".join(trouble)},
        {"quantity": "starts", "value": sum(peak.starts for peak in fit.peaks)},
        {"quantity": "starts_at_best", "value": at_best(fit.peaks)},
    ]


def without_wald(found: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """`rows` less their asymptotic intervals, for a likelihood that is far from quadratic."""
    return [
        {k: row[k] for k in ("quantity", "value", "std_error")}
        if row.get("interval") == "95% asymptotic"
        else row
        for row in found
    ]


def profile_frame(fit: Fit) -> pd.DataFrame:
    """Every profiled point: its ``parameter``, ``value`` and ``loglik``."""
    return pd.DataFrame(
        {"parameter": name, "value": value, "loglik": peak.value}
        for name, found in fit.profiles.items()
        for value, peak in found.points.items()
    )
