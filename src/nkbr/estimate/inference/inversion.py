"""Confidence sets from a likelihood-ratio test whose cutoffs are simulated.

A value is in the set if the test does not reject it. Each value's cutoff comes from samples
simulated at the best fit with that value, so neither a bound nor a flat likelihood need leave
the statistic chi-square. This is Hansen's (1999) grid bootstrap.
"""

import copy
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.estimate.inference.bootstrap import share
from nkbr.estimate.inference.intervals import Z95, open_end
from nkbr.estimate.likelihood.base import Likelihood
from nkbr.estimate.search.peaks import Peak, search

LEVEL = 0.95
FAR = 60.0  # a value with a larger statistic gets no draws, and borrows its neighbour's cutoff
POOLED = 100  # the effective number of draws that each cutoff should rest on
METHOD = "95% simulated likelihood-ratio"

# A sample at the given parameters: under normal shocks if the flag is set, else realistic ones.
Sampler = Callable[[Floats, np.random.Generator, bool], Floats]


@dataclass(frozen=True)
class Trace:
    """The best fit at each of the ascending ``values`` of one parameter, and the best of all.

    ``statistics`` are the likelihood ratios, infinite where the model has no solution. A
    ``local`` one compares a fit with the peak that a climb from it reaches, not with the best.
    """

    index: int
    values: Floats
    fits: list[Peak]
    best: Peak
    statistics: Floats
    local: bool = False

    @property
    def near(self) -> list[int]:
        """The positions of the values at which samples are simulated."""
        return list(np.flatnonzero(self.statistics < FAR))


def _holding(likelihood: Likelihood, index: int, value: float) -> Likelihood:
    held = copy.copy(likelihood)
    held.box = likelihood.box.bounded({likelihood.box.names[index]: (value, value)})
    return held


def _climb(likelihood: Likelihood, starts: Iterable[Floats]) -> Peak:
    box = likelihood.box
    peaks = [Peak(*likelihood.climb(start, box.lower, box.upper)) for start in starts]
    return max(peaks, key=lambda peak: peak.value)


def trace(
    likelihood: Likelihood,
    name: str,
    grid: Iterable[float],
    peaks: Sequence[Floats],
    rng: np.random.Generator,
    local: bool = False,
) -> Trace:
    """Fit the data at each grid value, and at the value on each of ``peaks``, the best first.

    Each fit climbs from the peaks, from random points and from both neighbours. Use ``local``
    where there are narrow peaks that a search often misses. The set then takes in the values
    around every peak, short of those that lie `FAR` below the best.
    """
    box, index = likelihood.box, likelihood.box.names.index(name)
    tops: list[float] = []
    for peak in peaks:
        if not np.isclose(tops, peak[index], rtol=0.1, atol=1e-4).any():
            tops.append(peak[index])
    values = np.unique(np.clip([*grid, *tops], box.lower[index], box.upper[index]))
    held, fits = [_holding(likelihood, index, value) for value in values], list[Peak]()
    for one in held:
        fits.append(search(one, rng, 2, [*peaks, *(fit.theta for fit in fits[-1:])])[0])
    for i in reversed(range(len(fits) - 1)):
        fits[i] = max(fits[i], _climb(held[i], [fits[i + 1].theta]), key=lambda fit: fit.value)
    best = max(fits, key=lambda fit: fit.value)
    statistics = np.array([2 * (best.value - fit.value) for fit in fits])
    for i in np.flatnonzero((statistics > 0) & (statistics < FAR) & local).tolist():
        statistics[i] = max(2 * (_climb(likelihood, [fits[i].theta]).value - fits[i].value), 0)
    return Trace(index, values, fits, best, statistics, local)


def _test(sample: Likelihood, found: Trace, truth: Floats) -> tuple[dict[str, float], Floats]:
    """The likelihood ratio of the true value in a simulated sample, and the restricted fit.

    Unless the test is local, the free fit also climbs from the data's best peak.
    """
    restricted = _climb(_holding(sample, found.index, truth[found.index]), [truth])
    free = _climb(sample, [restricted.theta, *([] if found.local else [found.best.theta])])
    failed = restricted.value == -math.inf
    statistic = math.inf if failed else max(2 * (free.value - restricted.value), 0.0)
    return {"statistic": statistic, "estimate": free.theta[found.index]}, restricted.theta


def simulate(
    likelihood: Likelihood,
    found: Trace,
    sampler: Sampler,
    streams: Iterable[np.random.Generator],
    checks: int,
) -> pd.DataFrame:
    """One test per stream, going round the grid: its ``position``, ``statistic`` and ``use``.

    These draws' use is "cutoff". Each of the first ``checks`` streams goes on to a fresh sample,
    whose true parameters are the first sample's restricted fit, and so not the data's. Rounds
    of these alternate between "realistic" and "normal" shocks.
    """
    rows, near = [], found.near
    for i, rng in enumerate(streams):
        lap, position = i // len(near), near[i % len(near)]
        truth = found.fits[position].theta
        for use in ["cutoff", *[("realistic", "normal")[lap % 2]] * (i < checks)]:
            sample = likelihood.on(sampler(truth, rng, use == "normal"))
            row, truth = _test(sample, found, truth)
            rows.append({"position": position, "value": found.values[position], "use": use, **row})
    return pd.DataFrame(rows)


def cutoffs(found: Trace, draws: pd.DataFrame, errors: float = 0.0) -> Floats:
    """Each value's cutoff: a quantile of the statistics, weighted by distance along the grid.

    The quantile's level is raised by ``errors`` times its simulation error. No cutoff is below
    the chi-square one: another parameter that is estimated on a bound can shrink the simulated
    statistics, though its true value may lie inside (Andrews, 2000).
    """
    used = draws[draws["use"] == "cutoff"].sort_values("statistic")
    positions, statistics = used["position"].to_numpy(), used["statistic"].to_numpy()
    # A normal kernel of width h is worth 2 h sqrt(pi) grid points.
    width = max(POOLED * len(found.near) / len(used) / (2 * math.sqrt(math.pi)), 0.5)
    out = []
    for position in range(len(found.values)):
        distance = np.abs(positions - position)
        weights = np.exp(-0.5 * ((distance - distance.min()) / width) ** 2)
        count = weights.sum() ** 2 / (weights**2).sum()
        level = LEVEL * (1 + 1 / count) + errors * math.sqrt(LEVEL * (1 - LEVEL) / count)
        rank = np.searchsorted(weights.cumsum(), min(level, 1 - 0.5 / count) * weights.sum())
        out.append(statistics[rank])
    return np.maximum(out, Z95**2)


def ends(likelihood: Likelihood, found: Trace, limits: Floats) -> dict[str, Any]:
    """The interval that spans every value whose statistic is within its limit.

    An end is interpolated on the statistic's root, which is nearly linear. It is an `open_end`
    if the grid does not close it short of the search's limit. So is that of a local set whose
    outermost value passes alone: that is a narrow peak, whose ridge the search cannot follow.
    """
    box, values = likelihood.box, found.values
    with np.errstate(invalid="ignore"):
        excess = np.sqrt(found.statistics) - np.sqrt(limits)
    inside = np.flatnonzero(excess <= 0)

    def end(last: int, side: int, bound: float) -> float:
        unclosed = open_end(float(bound), side)
        if not 0 <= last + side < len(values) or (found.local and last - side not in inside):
            return unclosed
        if values[last + side] == bound and math.isinf(unclosed):
            return unclosed
        rise = excess[last + side] - excess[last]
        part = -excess[last] / rise if math.isfinite(rise) else 1.0
        return float(values[last] + part * (values[last + side] - values[last]))

    return {
        "lower": end(inside[0], -1, box.lower[found.index]),
        "upper": end(inside[-1], 1, box.upper[found.index]),
        "interval": METHOD,
        "flag": "spans values that are rejected" * bool(len(inside) <= inside[-1] - inside[0]),
    }


def rows(likelihood: Likelihood, found: Trace, draws: pd.DataFrame) -> list[dict[str, Any]]:
    """``NAME.set`` and its coverage on the fresh samples, for `nkbr.results.estimates`.

    ``NAME.set.wide`` allows for two simulation errors in the cutoffs. ``coverage_chi_square`` is
    that of the usual profile interval, under realistic shocks.
    """
    name, limits = f"{likelihood.box.names[found.index]}.set", cutoffs(found, draws)
    estimate = {"value": found.best.theta[found.index]}
    covered = draws["statistic"] <= limits[draws["position"]]
    covered &= np.isfinite(draws["statistic"])
    realistic, normal = draws["use"] == "realistic", draws["use"] == "normal"
    shares = {
        "coverage": covered[realistic | normal],
        "coverage_realistic": covered[realistic],
        "coverage_normal": covered[normal],
        "coverage_chi_square": draws["statistic"][realistic] <= Z95**2,
    }
    wide = ends(likelihood, found, cutoffs(found, draws, 2.0))
    return [
        {"quantity": name, **estimate, **ends(likelihood, found, limits)},
        {"quantity": f"{name}.wide", **estimate, **wide, "interval": "wider than 95%"},
        *(share(f"{name}.{kind}", events) for kind, events in shares.items() if len(events)),
        {"quantity": f"{name}.draws", "value": (draws["use"] == "cutoff").sum()},
        {"quantity": f"{name}.checks", "value": (realistic | normal).sum()},
        {"quantity": f"{name}.failed", "value": np.isinf(draws["statistic"]).sum()},
    ]
