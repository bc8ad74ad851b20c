"""Affine bond pricing: how yields load on the states of a solved model."""

import numpy as np

from nkbr.arrays import Floats
from nkbr.kernels.jit import kernel
from nkbr.model.model import Model

SHORT, PREMIUM = "i", "premium"


def priced_rate(model: Model) -> Floats:
    """The weights on the variables of the short rate, less the premium if the model has one."""
    return np.array([{SHORT: 1.0, PREMIUM: -1.0}.get(name, 0.0) for name in model.variables])


@kernel
def yield_loadings(transition: Floats, rate: Floats, longest: int) -> Floats:
    """``L[n - 1] = rate' (I + P + ... + P^(n-1)) / n``, the mean rate expected over n periods.

    The states follow ``x = P x(-1) + Q e`` and the one-period rate is ``rate' x``. Log bond prices
    load by ``b(n)' = -rate' + b(n-1)' P``, and yields by ``-b(n) / n`` (Bekaert, Cho and Moreno
    2010). Constant premia leave with the means.

    Shapes: ``transition`` (k, k), ``rate`` (k), and the result (longest, k).
    """
    size = len(transition)
    loadings = np.empty((longest, size))
    for n in range(longest):
        share = 1.0 / (n + 1)
        for j in range(size):
            total = 0.0
            for i in range(size if n else 0):
                total += loadings[n - 1, i] * transition[i, j]
            loadings[n, j] = (n * total + rate[j]) * share
    return loadings


@kernel
def through_loadings(
    transition: Floats, loadings: Floats, loadings_bar: Floats, transition_bar: Floats
) -> None:
    """Add to the derivatives by ``P`` what passes through `yield_loadings`.

    It takes ``L[n] = (n L[n - 1] P + rate) / (n + 1)`` in reverse, and overwrites ``loadings_bar``,
    the derivatives by ``L``. Each ``_bar`` has the shape of its array.
    """
    for n in range(len(loadings) - 1, 0, -1):
        for j in range(len(transition)):
            bar = loadings_bar[n, j] * n / (n + 1)
            for i in range(len(transition)):
                transition_bar[i, j] += loadings[n - 1, i] * bar
                loadings_bar[n - 1, i] += transition[i, j] * bar
