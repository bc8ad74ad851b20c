"""What an estimated model says about its own sample, and about the periods after it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.estimate.inference.bootstrap import Simulator
from nkbr.estimate.inference.intervals import Z95
from nkbr.estimate.likelihood import smoother
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.kernels import dense
from nkbr.model.solve.solution import propagate


def _moments_ahead(likelihood: Kalman, theta: Floats, periods: int) -> tuple[Floats, Floats]:
    """Each observed variable's forecast and its standard deviation, by period ahead."""
    space, _, means = likelihood.state_space(theta)
    data, m = likelihood.data - means, len(means)
    steps = smoother.gains(space, data, keep=True)
    state, variance = smoother.smoothed(space, data, steps)[0][-1], steps.filtered[steps.at[-1]]
    centres, spreads = [], []
    for _ in range(periods):
        state = space.transition @ state
        variance = space.transition @ variance @ space.transition.T + space.innovation[0]
        centres.append(state[:m] + means)
        spreads.append(np.sqrt(np.diag(variance)[:m] + space.noise[0]))
    return np.array(centres), np.array(spreads)


def forecast(
    likelihood: Kalman, thetas: Sequence[Floats], periods: int, rng: np.random.Generator
) -> pd.DataFrame:
    """Forecasts with 95% bands. Several ``thetas`` add the uncertainty of the parameters."""
    moments = np.array([_moments_ahead(likelihood, theta, periods) for theta in thetas])
    centres, spreads = moments[:, 0], moments[:, 1]
    if len(thetas) == 1:
        lower, upper = centres[0] - Z95 * spreads[0], centres[0] + Z95 * spreads[0]
    else:
        outcomes = rng.normal(centres, spreads, (-(-20_000 // len(thetas)), *centres.shape))
        lower, upper = np.quantile(outcomes, [0.025, 0.975], axis=(0, 1))
    index = pd.MultiIndex.from_product(
        [range(1, periods + 1), likelihood.observed], names=["ahead", "variable"]
    )
    columns = {"forecast": centres.mean(axis=0), "lower": lower, "upper": upper}
    return pd.DataFrame({k: v.ravel() for k, v in columns.items()}, index).reset_index()


def decomposition(likelihood: Kalman, theta: Floats) -> pd.DataFrame:
    """Each observation, less its mean, as the sum of its smoothed sources.

    The sources are each shock, the state before the sample, and any measurement error.
    Correlated shocks are orthogonalised in the order of their declaration.
    """
    space, loadings, means = likelihood.state_space(theta)
    data, m = likelihood.data - means, len(means)
    states, weights = smoother.smoothed(space, data)
    start = np.zeros(len(loadings))
    parts = {
        name: propagate(space.transition, start, np.outer(weights @ column, column))[:, :m]
        for name, column in zip(likelihood.model.shocks, loadings.T, strict=True)
    }
    parts["initial state"] = states[:, :m] - sum(parts.values())
    if space.noise.any():
        parts["measurement error"] = np.nan_to_num(data - states[:, :m])
    index = pd.MultiIndex.from_product(
        [parts, range(len(data)), likelihood.observed], names=["source", "period", "variable"]
    )
    return pd.DataFrame({"contribution": np.ravel(list(parts.values()))}, index).reset_index()


def simulator(likelihood: Kalman, theta: Floats) -> Simulator:
    """Normal samples from the stationary model, missing where the data is."""
    space, loadings, means = likelihood.state_space(theta)
    spreads, axes = np.linalg.eigh(dense.lyapunov(space.transition, space.innovation[0]))
    root, (periods, m) = axes * np.sqrt(spreads.clip(0)), likelihood.data.shape

    def simulate(rng: np.random.Generator) -> Floats:
        impulses = rng.standard_normal((periods, loadings.shape[1])) @ loadings.T
        path = propagate(space.transition, root @ rng.standard_normal(len(root)), impulses)
        sample = means + path[:, :m] + np.sqrt(space.noise[0]) * rng.standard_normal((periods, m))
        return np.where(np.isnan(likelihood.data), np.nan, sample)

    return simulate
