"""Local identification: whether nearby parameters imply other moments (Iskrev, 2010)."""

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.kernels import dense

LAGS = 10
TOLERANCE = 1e-6  # of an effect, and of the part of it that other parameters cannot copy


def _moments(
    likelihood: Kalman, theta: Floats, scale: Floats | None = None
) -> tuple[Floats, Floats]:
    """The observed variables' means and autocovariances in units of ``scale``, and their sds."""
    space, _, means = likelihood.state_space(theta)
    state, m = dense.lyapunov(space.transition, space.innovation), len(means)
    covariances = [state[:m, :m] + np.diag(space.noise)]
    for _ in range(LAGS):
        state = space.transition @ state
        covariances.append(state[:m, :m])
    sds = np.sqrt(np.diag(covariances[0]))
    unit = sds if scale is None else scale
    return np.r_[means / unit, np.ravel(covariances / np.outer(unit, unit))], sds


def identification(likelihood: Kalman, theta: Floats) -> pd.DataFrame:
    """One row per free parameter, from the Jacobian of the moments at ``theta``.

    ``effect`` is the size of the moments' response to a proportional change. ``own`` is the
    share of it that no mix of the other parameters can copy; ``partner`` copies it best.
    """
    box, (centre, sds), columns = likelihood.box, _moments(likelihood, theta), {}
    for i in np.flatnonzero(box.lower < box.upper):
        step = np.eye(len(theta))[i] * 1e-5 * max(abs(theta[i]), 0.01)
        sides = [sign for sign in (1, -1) if likelihood.value(theta + sign * step) > -np.inf]
        slopes = [
            sign * (_moments(likelihood, theta + sign * step, sds)[0] - centre) for sign in sides
        ]
        columns[box.names[i]] = np.nan_to_num(np.mean(slopes or [0 * centre], axis=0) * 1e5)
    jacobian = pd.DataFrame(columns)
    effects = np.sqrt((jacobian**2).sum())
    directions, rows = (jacobian / effects).loc[:, effects > TOLERANCE], []
    for name in jacobian:
        own, partner = 0.0, ""
        if name in directions:
            mine, others = directions[name], directions.drop(columns=name)
            weights = np.linalg.lstsq(others, mine, rcond=TOLERANCE / 10)[0]
            own = float(np.linalg.norm(mine - others @ weights))
            partner = others.columns[np.abs(weights).argmax()] if len(weights) else ""
        row = {"parameter": name, "identified": own > TOLERANCE, "effect": effects[name]}
        rows.append(row | {"own": own, "partner": partner})
    return pd.DataFrame(rows)
