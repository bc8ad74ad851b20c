"""What an estimated model says about its own sample, and about the periods after it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.estimate.inference.bootstrap import Simulator
from nkbr.estimate.inference.intervals import Z95
from nkbr.estimate.inference.smoothing import Smoother
from nkbr.estimate.likelihood import kalman, smoother
from nkbr.estimate.likelihood.kalman_likelihood import Kalman


def _moments_ahead(likelihood: Kalman, theta: Floats, periods: int) -> tuple[Floats, Floats]:
    """Each observed variable's forecast and its standard deviation, by period ahead."""
    linear = likelihood.solved(theta)
    space, data, m = linear.space, likelihood.data - linear.means, len(linear.means)
    steps = smoother.gains(space, data, keep=True)
    state = kalman.forecast_errors(space, steps, data)[1][-1, : len(space.initial)]
    variance, centres, spreads = steps.filtered[steps.at[-1]], [], []
    for regime in linear.regimes(len(data) + np.arange(periods)):
        state = space.transition @ state
        variance = space.transition @ variance @ space.transition.T + space.innovation[regime]
        centres.append(state[:m] + linear.means)
        spreads.append(np.sqrt(np.diag(variance)[:m].clip(0) + space.noise[regime]))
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
    fitted = Smoother(likelihood, theta)
    parts = fitted.decomposition(likelihood.observed, orthogonal=True)
    if not fitted.linear.covariance[:, len(likelihood.model.shocks) :].any():
        return parts
    noise = parts[parts["source"] == "initial state"].assign(
        source="measurement error", contribution=fitted.smoothed().errors.ravel()
    )
    return pd.concat([parts, noise], ignore_index=True)


def simulator(likelihood: Kalman, theta: Floats) -> Simulator:
    """Normal samples from the model, missing where the data is.

    A wide start says nothing of the model, so its samples start from the stationary distribution,
    with any trends at their steady state.
    """
    model, data, means = likelihood.model, likelihood.data, likelihood.solved(theta).means
    if likelihood.wide:
        box, fixed = replace(likelihood.box, start=theta), likelihood.fixed
        options: dict[str, Any] = {
            "box": box,
            "fixed": fixed,
            "unique": likelihood.problem.program.unique,
        }
        likelihood = Kalman(model, data, diffuse=True, scaled=likelihood.scaled, **options)
    fitted = Smoother(likelihood, theta)

    def simulate(rng: np.random.Generator) -> Floats:
        sample = fitted.simulate(rng).observations[0] - fitted.linear.means + means
        return np.where(np.isnan(data), np.nan, sample)

    return simulate
