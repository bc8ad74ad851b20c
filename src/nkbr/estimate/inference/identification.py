"""Local identification: whether nearby parameters imply other moments (Iskrev, 2010)."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.kernels import dense

LAGS = 10
FREQUENCIES = np.linspace(0.1, 3.0, 11)  # none is that of a trend or of a season
UNIT_ROOT = 0.9999
TOLERANCE = 1e-6  # of an effect, and of the part of it that other parameters cannot copy


def _moments(likelihood: Kalman, theta: Floats, spectral: bool) -> tuple[Floats, Floats]:
    """The observed variables' means, and their autocovariances or spectrum, as matrices.

    A unit root leaves no autocovariances. The spectrum away from the root's frequency still
    exists, and holds the same information (Qu and Tkachenko, 2012).
    """
    space, _, means = likelihood.state_space(theta)
    m, noise = len(means), np.diag(space.noise[0])
    if spectral:
        lags = np.exp(-1j * FREQUENCIES)[:, None, None] * space.transition
        gain = np.linalg.inv(np.eye(len(space.transition)) - lags)[:, :m]
        spectrum = gain @ space.innovation[0] @ gain.conj().transpose(0, 2, 1) + noise
        return means, np.concatenate([spectrum.real, spectrum.imag])
    state = dense.lyapunov(space.transition, space.innovation[0])
    covariances = [state[:m, :m] + noise]
    for _ in range(LAGS):
        state = space.transition @ state
        covariances.append(state[:m, :m])
    return means, np.array(covariances)


def _measure(likelihood: Kalman, theta: Floats) -> Callable[[Floats], Floats]:
    """The moments as a vector, in units of the variables' sizes at ``theta``."""
    transition = likelihood.state_space(theta)[0].transition
    spectral = bool(np.abs(np.linalg.eigvals(transition)).max() > UNIT_ROOT)
    matrices = _moments(likelihood, theta, spectral)[1]
    # Each frequency has its own unit, or the lowest would drown the rest.
    own = np.tile(matrices[: len(FREQUENCIES)], (2, 1, 1)) if spectral else matrices[:1]
    sds = np.sqrt(np.diagonal(own, axis1=1, axis2=2))

    def measure(point: Floats) -> Floats:
        means, matrices = _moments(likelihood, point, spectral)
        return np.r_[means / sds[0], np.ravel(matrices / sds[:, :, None] / sds[:, None, :])]

    return measure


def identification(likelihood: Kalman, theta: Floats) -> pd.DataFrame:
    """One row per free parameter, from the Jacobian of the moments at ``theta``.

    ``effect`` is the size of the moments' response to a proportional change. ``own`` is the
    share of it that no mix of the other parameters can copy; ``partner`` copies it best.
    """
    box, measure = likelihood.box, _measure(likelihood, theta)
    centre, columns = measure(theta), {}
    for i in np.flatnonzero(box.lower < box.upper):
        step = np.eye(len(theta))[i] * 1e-5 * max(abs(theta[i]), 0.01)
        sides = [sign for sign in (1, -1) if likelihood.value(theta + sign * step) > -np.inf]
        slopes = [sign * (measure(theta + sign * step) - centre) for sign in sides]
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
