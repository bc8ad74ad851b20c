"""Paths of the target and the neutral rate, and the averages over them that conclusions rest on."""

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.estimate.inference.smoothing import variance_root
from nkbr.estimate.likelihood import smoother
from nkbr.estimate.likelihood.kalman_likelihood import Kalman

# The target less the announced one, on average over these months. None is the sample's last.
WINDOWS = {
    "above_2008_09": ("2008-01", "2009-12"),
    "above_2004_10": ("2004-01", "2010-12"),  # the paper's months under Meirelles
    "above_2011_14": ("2011-01", "2014-05"),  # and under Tombini
    "above_from_2011": ("2011-01", None),
    "above_latest": (None, None),
}
RISE = "rise_2011"  # from Meirelles's months to Tombini's


def contrasts(months: pd.PeriodIndex) -> dict[str, Floats]:
    """Each month's weight in each average whose months are all in the sample."""
    found = {}
    for name, ends in WINDOWS.items():
        window = pd.period_range(*(end or months[-1] for end in ends), freq="M")
        if len(window) and window.isin(months).all():
            found[name] = months.isin(window) / len(window)
    if {"above_2004_10", "above_2011_14"} <= set(found):
        found[RISE] = found["above_2011_14"] - found["above_2004_10"]
    return found


def in_percent(logs: Floats) -> Floats:
    """Log points as % a year."""
    return np.asarray(100 * np.expm1(logs / 100))


def draw(
    likelihood: Kalman, theta: Floats, rng: np.random.Generator, count: int, names: list[str]
) -> Floats:
    """Some of the filter's own states given the whole sample, by name, draw and month.

    This is the simulation smoother of `nkbr.estimate.inference.smoothing.Smoother.draw` without
    the model's other variables, which makes it several times faster.
    """
    linear, variables = likelihood.solved(theta), likelihood.model.variables
    space, gaps = linear.space, likelihood.data - linear.means
    regimes = linear.regimes(np.arange(len(gaps)))
    roots = linear.loadings @ np.array([variance_root(one, one) for one in linear.covariance])
    states = rng.standard_normal((len(gaps), count, roots.shape[2])) @ roots[regimes].mT
    first = variance_root(space.initial, space.initial)
    states[0] = rng.standard_normal((count, len(first))) @ first.T
    for t in range(1, len(states)):
        states[t] += states[t - 1] @ space.transition.T
    errors = np.sqrt(space.noise[regimes]) * rng.standard_normal((count, *gaps.shape))
    steps, paths = smoother.gains(space, gaps), states.transpose(1, 0, 2)
    for path, error in zip(paths, errors, strict=True):
        rest = np.ascontiguousarray(gaps - path[:, space.observed] - error)
        path += smoother.smoothed(space, rest, steps)[0]
    tracked, means = likelihood.options().tracked.tolist(), linear.point[-len(linear.transition) :]
    return np.array([paths[..., tracked.index(i)] + means[i] for i in map(variables.index, names)])
