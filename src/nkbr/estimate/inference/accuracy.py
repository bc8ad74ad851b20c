"""Whether one forecast beats another, and how often a band held."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from nkbr.arrays import Floats


class Comparison(NamedTuple):
    """A negative ``statistic`` favours the first forecast. ``p_value`` is two-sided."""

    statistic: float
    p_value: float


def mean_error(values: Floats, overlap: int) -> float:
    """The standard error of a mean whose terms are correlated up to ``overlap - 1`` apart.

    It carries Harvey, Leybourne and Newbold's (1997) correction for short samples. Where equal
    weights on the autocovariances give no positive variance, Bartlett's take their place.
    """
    count, centred = len(values), values - values.mean()
    if count <= 2 * overlap:
        return math.nan
    terms = np.array([centred[k:] @ centred[: count - k] for k in range(overlap)]) / count
    variance = 2 * terms.sum() - terms[0]
    if variance <= 0:
        variance = 2 * terms @ (1 - np.arange(overlap) / overlap) - terms[0]
    return math.sqrt(variance / (count + 1 - 2 * overlap + overlap * (overlap - 1) / count))


def diebold_mariano(errors: Floats, rival: Floats, overlap: int) -> Comparison:
    """Test that two series of errors, of forecasts ``overlap`` periods ahead, have equal squares.

    It is NaN for a sample too short for that overlap, and for identical forecasts.
    """
    losses = np.square(errors) - np.square(rival)
    if not (error := mean_error(losses, overlap)) > 0:
        return Comparison(math.nan, math.nan)
    statistic = float(losses.mean() / error)
    return Comparison(statistic, float(2 * special.stdtr(len(losses) - 1, -abs(statistic))))
