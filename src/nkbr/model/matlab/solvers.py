"""``fsolve`` and ``fzero``, which give a root to full precision, or fail."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nkbr.arrays import Floats
from nkbr.model.matlab.values import Unknown, matrix, numbers, plain
from nkbr.model.solve.search import Equations, Function


def _residuals(function: Callable[..., Any], shape: tuple[int, ...], more: Any) -> Function:
    def residuals(x: Floats) -> Floats:
        found = function(plain(x.reshape(shape, order="F").copy()), *more)
        real = not isinstance(found, Unknown) and matrix(found).dtype != complex
        return numbers(found).ravel("F") if real else np.full(x.size, math.nan)

    return residuals


def fsolve(function: Callable[..., Any], guess: Any, _options: Any = None, *more: Any) -> Any:
    """The root that a trust-region search reaches from a guess."""
    start = numbers(guess)
    residuals = _residuals(function, start.shape, more)

    def slopes(x: Floats) -> Floats:
        steps = np.diag(1e-6 * np.maximum(np.abs(x), 1e-3))
        return np.array([(residuals(x + h) - residuals(x - h)) / (2 * h.sum()) for h in steps]).T

    equations, first = Equations(residuals, slopes), start.ravel("F")
    for method in (equations.dogleg, equations.least_squares):
        if equations.solved(root := equations.newton(method(first))):
            return root.reshape(start.shape, order="F")
    raise ValueError("no root is found from this guess")


def fzero(function: Callable[..., Any], guess: Any, _options: Any = None, *more: Any) -> float:
    """The root in an interval, or at the nearest change of sign around a guess."""
    from scipy.optimize import brentq  # slow to import, and seldom needed

    def at(x: float) -> float:
        return _residuals(function, (1, 1), more)(np.array([x])).item()

    ends = numbers(guess).ravel()
    if len(ends) == 1:
        widths = (abs(ends[0]) or 1) / 50 * math.sqrt(2) ** np.arange(1, 100)
        others = (ends[0] + side * width for width in widths for side in (-1, 1))
        value = at(ends[0])
        ends = np.array([ends[0], next((x for x in others if at(x) * value <= 0), ends[0])])
    root, search = brentq(at, *ends, xtol=1e-300, maxiter=500, full_output=True, disp=False)
    if not (search.converged and abs(at(root)) < 1e-6):
        raise ValueError("no root is found from this guess")
    return float(root)
