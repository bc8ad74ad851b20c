"""The covariance of the shocks and measurement errors in each regime, and its derivatives.

The *sources* are the k shocks and then the m measurement errors.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel


class Sizes(NamedTuple):
    """A regime's factor on a source is ``constant`` times the values in its ``factor_slots``."""

    error_slots: Ints  # where in a point each error's stderr (diagonal) and correlation is, or -1
    constant: Floats  # by regime and source
    factor_slots: Ints  # by regime and source, a row that is filled up with -1
    absolute: Ints  # by regime and source, 1 if the factor is the standard deviation itself
    regime: Ints  # of each period; the last entry holds for all later ones
    before: int  # the regime before the sample


@kernel
def _factor(
    sizes: Sizes, point: Floats, regime: int, source: int, without: int | np.int64
) -> float:
    """The product of a source's factors, but for the one in position ``without``."""
    product = sizes.constant[regime, source]
    for position in range(sizes.factor_slots.shape[2]):
        slot = sizes.factor_slots[regime, source, position]
        if slot >= 0 and position != without:
            product *= point[slot]
    return float(product)


@kernel
def _multipliers(sizes: Sizes, point: Floats, usual: Floats, regime: int) -> Floats:
    """What multiplies each standard deviation; zero where an absolute one replaces a zero."""
    out = np.empty(len(usual))
    for i in range(len(out)):
        out[i] = _factor(sizes, point, regime, i, np.int64(-1))
        if sizes.absolute[regime, i]:
            out[i] = out[i] / math.sqrt(usual[i, i]) if usual[i, i] else 0.0
    return out


@kernel
def covariances(sizes: Sizes, factor: Floats, point: Floats) -> Floats:
    """``D S D`` by regime, k + m square; NaN if the correlations are not positive definite.

    ``S`` is the model's own covariance, whose shocks' block is ``factor @ factor.T``. ``D`` is
    diagonal, so correlations stay as they are.
    """
    slots, k, (regimes, count) = sizes.error_slots, len(factor), sizes.constant.shape
    out, correlations, correlated = (
        np.zeros((regimes, count, count)),
        dense.identity(len(slots)),
        False,
    )
    for i in range(k):
        for j in range(k):
            for c in range(k):
                out[0, i, j] += factor[i, c] * factor[j, c]
    for i in range(len(slots)):
        for j in range(i + 1):
            if j < i and slots[i, j] >= 0:
                correlations[i, j], correlated = point[slots[i, j]], True
            if slots[i, i] >= 0 and slots[j, j] >= 0:
                covariance = correlations[i, j] * point[slots[i, i]] * point[slots[j, j]]
                out[0, k + i, k + j] = out[0, k + j, k + i] = covariance
    if correlated and math.isnan(dense.cholesky(correlations)):
        out[0, k, k] = math.nan
    for regime in range(1, regimes):
        scale = _multipliers(sizes, point, out[0], regime)
        for i in range(count):
            for j in range(count):
                out[regime, i, j] = scale[i] * scale[j] * out[0, i, j]
            if sizes.absolute[regime, i]:
                size = _factor(sizes, point, regime, i, np.int64(-1))
                out[regime, i, i] = size * size
    return out


@kernel
def through_covariances(
    sizes: Sizes,
    factor: Floats,
    point: Floats,
    usual: Floats,
    d_covariance: Floats,
    d_point: Floats,
) -> Floats:
    """The derivatives by ``factor``, from those by `covariances`. Adds the rest to ``d_point``."""
    slots, k, (regimes, count) = sizes.error_slots, len(factor), sizes.constant.shape
    d_usual = d_covariance[0]
    for regime in range(1, regimes):
        scale = _multipliers(sizes, point, usual, regime)
        for i in range(count):
            d_size = 0.0
            for j in range(count):
                d_usual[i, j] += scale[i] * scale[j] * d_covariance[regime, i, j]
                d_size += 2 * d_covariance[regime, i, j] * scale[j] * usual[i, j]
            if sizes.absolute[regime, i] and usual[i, i]:
                d_usual[i, i] -= d_size * scale[i] / (2 * usual[i, i])
                d_size /= math.sqrt(usual[i, i])
            elif sizes.absolute[regime, i]:
                size = _factor(sizes, point, regime, i, np.int64(-1))
                d_size = 2 * size * d_covariance[regime, i, i]
            for position in range(sizes.factor_slots.shape[2]):
                slot = sizes.factor_slots[regime, i, position]
                if slot >= 0:
                    d_point[slot] += d_size * _factor(sizes, point, regime, i, position)
    for i in range(len(slots)):
        for j in range(len(slots)):
            if slots[i, i] >= 0 and slots[j, j] >= 0 and slots[i, j] >= 0:
                slope = d_usual[k + i, k + j] * point[slots[j, j]]
                d_point[slots[i, i]] += 2 * slope * (1.0 if i == j else point[slots[i, j]])
                if i != j:
                    d_point[slots[i, j]] += slope * point[slots[i, i]]
    d_factor = np.zeros((k, k))
    for i in range(k):
        for j in range(k):
            for c in range(k):
                d_factor[i, c] += 2 * d_usual[i, j] * factor[j, c]
    return d_factor
