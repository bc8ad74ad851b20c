"""What an estimated model says about its own sample, and about the periods after it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from nkbr.arrays import Floats
from nkbr.estimate.inference.bootstrap import Simulator
from nkbr.estimate.inference.intervals import Z95
from nkbr.estimate.inference.smoothing import Smoother
from nkbr.estimate.likelihood.kalman_likelihood import Kalman


def _every_variable(likelihood: Kalman) -> list[str]:
    """The observed variables, and then the others."""
    return list(dict.fromkeys([*likelihood.observed, *likelihood.model.variables]))


def _moments_ahead(likelihood: Kalman, theta: Floats, periods: int) -> tuple[Floats, Floats]:
    """`_every_variable`'s forecast and its standard deviation, by period ahead."""
    fitted, m = Smoother(likelihood, theta), len(likelihood.observed)
    linear, space, variables = fitted.linear, fitted.space, likelihood.model.variables
    own = [variables.index(name) for name in _every_variable(likelihood)]
    rows = np.array([*range(m), *(m + i for i in own[m:])])  # observations keep their errors
    state, variance = np.zeros(len(space.initial)), np.zeros(space.initial.shape)
    state[m:], variance[m:, m:] = fitted.last()
    centres, spreads = [], []
    for regime in linear.regimes(len(likelihood.data) + np.arange(periods)):
        state = space.transition @ state
        variance = space.transition @ variance @ space.transition.T + space.innovation[regime]
        centres.append(state[rows] + fitted.means[own])
        spreads.append(np.sqrt(np.diag(variance)[rows].clip(0)))
    return np.array(centres), np.array(spreads)


def _mixture_quantile(centres: Floats, spreads: Floats, share: float) -> Floats:
    """A quantile of an equal mixture of normals along the first axis, by bisection."""
    low, high = (centres - 3 * spreads).min(axis=0), (centres + 3 * spreads).max(axis=0)
    for _ in range(24):
        middle = (low + high) / 2
        under = special.ndtr((middle - centres) / (spreads + 1e-150)).mean(axis=0) < share
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    return np.asarray((low + high) / 2)


def forecast(likelihood: Kalman, thetas: Sequence[Floats], periods: int) -> pd.DataFrame:
    """Forecasts with 95% bands. Several ``thetas`` add the uncertainty of the parameters."""
    moments = np.array([_moments_ahead(likelihood, theta, periods) for theta in thetas])
    centres, spreads = moments[:, 0], moments[:, 1]
    if len(thetas) == 1:
        lower, upper = centres[0] - Z95 * spreads[0], centres[0] + Z95 * spreads[0]
    else:
        lower, upper = (_mixture_quantile(centres, spreads, share) for share in (0.025, 0.975))
    index = pd.MultiIndex.from_product(
        [range(1, periods + 1), _every_variable(likelihood)], names=["ahead", "variable"]
    )
    columns = {"forecast": centres.mean(axis=0), "lower": lower, "upper": upper}
    return pd.DataFrame({k: v.ravel() for k, v in columns.items()}, index).reset_index()


def decomposition(
    likelihood: Kalman, theta: Floats, variables: Sequence[str] | None = None
) -> pd.DataFrame:
    """Each variable, by default the observed ones, less its mean, as a sum of smoothed sources.

    The sources are each shock, the state before the sample, and any measurement error.
    Correlated shocks are orthogonalised in the order of their declaration.
    """
    fitted = Smoother(likelihood, theta)
    parts = fitted.decomposition(variables or likelihood.observed, orthogonal=True)
    if not fitted.linear.covariance[:, len(likelihood.model.shocks) :].any():
        return parts
    errors = pd.DataFrame(fitted.smoothed().errors, columns=likelihood.observed)
    errors = errors.reindex(columns=variables or likelihood.observed, fill_value=0.0)
    noise = parts[parts["source"] == "initial state"].assign(
        source="measurement error", contribution=errors.to_numpy().ravel()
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
