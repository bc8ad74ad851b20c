"""Describe a model's trends once, for `nkbr.estimate.likelihood.kalman_start`."""

import math
from collections.abc import Mapping

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.likelihood.kalman_start import Trends
from nkbr.model.language.blocks import unknown
from nkbr.model.model import Model

UNIT = 1 - 1e-6  # a root of greater modulus is a unit root, as in Dynare


def walk_trends(model: Model, walks: Mapping[str, float], states: list[str]) -> Trends:
    """Trends that are named states. ``states`` names the filter's; a repeated one counts last."""
    lagged = [model.system.variables[i] for i in model.program.states]
    position, selection = (
        {name: i for i, name in enumerate(states)},
        np.zeros((len(states), len(walks))),
    )
    for j, (name, spread) in enumerate(walks.items()):
        if name not in lagged:
            raise EstimationError(f"{model.file}: " + unknown(name, lagged, "a state"))
        if not 0 <= spread < math.inf:
            raise EstimationError(
                f"{model.file}: give the walk '{name}' a finite standard deviation of 0 or more,"
                " or use the diffuse start."
            )
        selection[position[name], j] = 1.0
    variance = np.diag(np.array(list(walks.values()), dtype=float) ** 2)
    return Trends(False, np.array([-1.0]), selection, selection @ selection.T, variance)


def unit_block(transition: Floats) -> Floats:
    """The block of the real Schur form that holds the unit roots."""
    form, _, count = scipy.linalg.schur(transition, sort=lambda x, y: math.hypot(x, y) > UNIT)
    return form[:count, :count]


def minimal_polynomial(block: Floats) -> Floats:
    """The lowest monic polynomial that is zero at a matrix, without its leading 1."""
    powers = [np.eye(len(block))]
    weights: NDArray[np.floating] = np.zeros(0)
    for _ in block:
        lower, top = np.column_stack([power.ravel() for power in powers]), powers[0] @ block
        weights = np.linalg.lstsq(lower, -top.ravel(), rcond=None)[0]
        if np.abs(lower @ weights + top.ravel()).max() < 1e-9:
            break
        powers.insert(0, top)
    return np.where(np.abs(weights - weights.round()) < 1e-9, weights.round(), weights)


def diffuse_trends(transition: Floats) -> Trends:
    """Trends that are all the unit roots of the filter's transition."""
    block, n = unit_block(transition), len(transition)
    polynomial, value, d = minimal_polynomial(block), np.eye(n), len(block)
    for coefficient in polynomial:
        value = value @ transition + coefficient * np.eye(n)
    left, _, right = np.linalg.svd(value)
    selection = left[:, n - d :].copy()
    return Trends(True, polynomial, selection, selection @ right[n - d :], np.zeros((d, d)))


def same_roots(first: Floats, second: Floats) -> bool:
    """Whether two transitions have the same unit roots."""
    one, other = (np.atleast_1d(np.poly(np.linalg.eigvals(unit_block(x)))) for x in (first, second))
    return len(one) == len(other) and np.allclose(one, other, rtol=0, atol=1e-7)
