"""Impulse responses at an estimate, with bands from bootstrap or posterior draws."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.model.model import Model, Values
from nkbr.model.solve.compiled import Program, shock_factor, solve_at

Extension = Callable[[Floats, list[str]], tuple[Floats, list[str]]]


def _paths(model: Model, program: Program, points: Sequence[Values], periods: int) -> Floats:
    """Responses by point, period, variable and shock; NaN at a point with no solution."""
    base, n = model.steady_point(points[0]), len(model.variables)
    out = np.full((len(points), periods, n, len(model.shocks)), np.nan)
    for i, values in enumerate(points):
        point = base.copy()
        point[: len(model.values)] = [values[name] for name in model.values]
        solved, point, p, q = solve_at(program, point)
        if solved:
            current = q @ shock_factor(program, point)
            for t in range(periods):
                out[i, t], current = current[:n], p @ current
    return out


def response_bands(
    model: Model,
    program: Program,
    variants: Mapping[str, Values],
    draws: Sequence[Values],
    periods: int,
    extend: Extension | None = None,
    median: str = "",
) -> pd.DataFrame:
    """By period, variable and shock: one column per variant, and the draws' 95% band.

    Variants and draws give every value of the model. ``solved`` counts the draws behind the
    band. ``extend`` may append variables that follow from the model's. ``median`` names a
    further column, for the draws' median.
    """
    paths, variables = (
        _paths(model, program, [*variants.values(), *draws], periods),
        model.variables,
    )
    if extend:
        paths, variables = extend(paths, variables)
    flat = paths.reshape(len(paths), -1)
    solved = flat[len(variants) :][np.isfinite(flat[len(variants) :]).all(axis=1)]
    lower, upper = np.quantile(solved, [0.025, 0.975], axis=0) if len(solved) else (np.nan,) * 2
    index = pd.MultiIndex.from_product(
        [range(periods), variables, model.shocks], names=["period", "variable", "shock"]
    )
    frame = pd.DataFrame(dict(zip(variants, flat, strict=False)), index)
    if median:
        frame[median] = np.median(solved, axis=0)
    return frame.assign(lower=lower, upper=upper, solved=len(solved)).reset_index()
