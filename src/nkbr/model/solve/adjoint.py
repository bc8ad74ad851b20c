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
def through_solution(
    system: Floats, transition: Floats, impact: Floats, transition_bar: Floats, impact_bar: Floats
) -> Floats:
    """The derivatives by ``[A B C D]``, (n, 3n + m), from those by ``P`` (n, n) and ``Q`` (n, m).

    With ``M = A P + B``, the solution obeys ``M P + C = 0`` and ``M Q + D = 0``. Reversing their
    differentials by the rules of Giles (2008) gives, with ``W = -inv(M')``,

        D_bar = W Q_bar
        C_bar = W P_bar + W A' (D_bar Q' + C_bar P')      a Stein equation
        B_bar = D_bar Q' + C_bar P'
        A_bar = B_bar P'
    """
    n = len(transition)
    lead, current = dense.columns(system, np.int64(0), n), dense.columns(system, n, n)
    dense.add_product(current, lead, transition, 1.0)  # M
    inverse = dense.identity(n)  # becomes W
    for i in range(n):
        inverse[i, i] = -1.0
    dense.solve(dense.transposed(current), inverse)
    shock_bar, ahead = dense.product(inverse, impact_bar), dense.product_transposed(inverse, lead)
    current_bar = dense.product_transposed(shock_bar, impact)
    constant = dense.product(inverse, transition_bar)
    dense.add_product(constant, ahead, current_bar, 1.0)
    backward = dense.transposed(transition)
    lag_bar = dense.stein(ahead, constant, backward)
    dense.add_product(current_bar, lag_bar, backward, 1.0)
    lead_bar, system_bar = dense.product(current_bar, backward), np.empty(system.shape)
    for i in range(n):
        for j in range(n):
            system_bar[i, j] = lead_bar[i, j]
            system_bar[i, n + j] = current_bar[i, j]
            system_bar[i, 2 * n + j] = lag_bar[i, j]
        for j in range(impact.shape[1]):
            system_bar[i, 3 * n + j] = shock_bar[i, j]
    return system_bar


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
    and by the point itself: slope k is the sum of ``X_bar * dX / d value k`` over these three
    arrays ``X``. This last step is cheap and smooth, so it takes differences, which also follow
    the steady state.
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
