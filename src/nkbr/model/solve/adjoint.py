"""Derivatives of a function of the first-order solution, in reverse mode.

A name ending in ``_bar`` holds the function's derivatives by that array's entries. One pass
gives them for every parameter, at about the cost of solving the model once more.
"""

import math

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.model.solve.compiled import Program, jacobian, shock_factor, steady_state


@kernel
def through_solution(system: Floats, p: Floats, q: Floats, p_bar: Floats, q_bar: Floats) -> Floats:
    """The derivatives by ``[A B C D]``, from those by ``P`` and ``Q``.

    With ``M = A P + B``, the solution obeys ``M P + C = 0`` and ``M Q + D = 0``.
    """
    n, a, m = (
        len(p),
        dense.columns(system, np.int64(0), len(p)),
        dense.columns(system, len(p), len(p)),
    )
    dense.add_product(m, a, p, 1.0)
    inverse = dense.identity(n)  # becomes -inv(M')
    for i in range(n):
        inverse[i, i] = -1.0
    dense.solve(dense.transposed(m), inverse)
    d_bar, ahead = dense.product(inverse, q_bar), dense.product_transposed(inverse, a)
    b_bar, constant = dense.product_transposed(d_bar, q), dense.product(inverse, p_bar)
    dense.add_product(constant, ahead, b_bar, 1.0)
    p_transposed = dense.transposed(p)
    c_bar = dense.stein(ahead, constant, p_transposed)
    dense.add_product(b_bar, c_bar, p_transposed, 1.0)
    a_bar, out = dense.product(b_bar, p_transposed), np.empty(system.shape)
    for i in range(n):
        for j in range(n):
            out[i, j], out[i, n + j], out[i, 2 * n + j] = a_bar[i, j], b_bar[i, j], c_bar[i, j]
        for j in range(q.shape[1]):
            out[i, 3 * n + j] = d_bar[i, j]
    return out


@kernel
def _change(weights: Floats, new: Floats, old: Floats) -> float:
    total = 0.0
    for i in range(weights.shape[0]):
        for j in range(weights.shape[1]):
            total += weights[i, j] * (new[i, j] - old[i, j])
    return total


@kernel
def through_values(
    program: Program,
    point: Floats,
    slots: Ints,
    system_bar: Floats,
    factor_bar: Floats,
    point_bar: Floats,
) -> Floats:
    """The derivatives by the values in ``slots``.

    They come from those by ``[A B C D]``, by the shocks' Cholesky factor (if it has any rows),
    and by the point itself. This last step is cheap and smooth, so it takes differences, which
    also follow the steady state.
    """
    system, factor = jacobian(program, point), shock_factor(program, point)
    slope, probe = np.empty(len(slots)), point.copy()
    for k, slot in enumerate(slots):
        for side in (1e-7, -1e-7):  # backwards at the edge of the model's domain
            probe[slot] = point[slot] + side * max(abs(point[slot]), 0.02)
            found, moved = steady_state(program, probe)
            total = _change(system_bar, jacobian(program, moved), system)
            if len(factor_bar):
                total += _change(factor_bar, shock_factor(program, moved), factor)
            for i in range(len(point)):
                total += point_bar[i] * (moved[i] - point[i])
            slope[k] = total / (probe[slot] - point[slot]) if found else math.nan
            if not math.isnan(slope[k]):
                break
        probe[slot] = point[slot]
    return slope
