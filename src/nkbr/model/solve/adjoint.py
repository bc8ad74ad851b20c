"""Derivatives of a function of the first-order solution, in reverse mode.

A name ending in ``_bar`` holds the function's derivatives by that array's entries. One pass
gives them for every parameter, at about the cost of solving the model once more.
"""

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.model.derive import tape
from nkbr.model.solve.compiled import Program, correlation_root, shortest_step


@kernel
def through_solution(
    program: Program,
    system: Floats,
    transition: Floats,
    impact: Floats,
    transition_bar: Floats,
    impact_bar: Floats,
) -> Floats:
    """The derivatives by ``[A B C D]``, (n, 3n + m), from those by ``P`` (n, n) and ``Q`` (n, m).

    With ``M = A P + B``, the solution obeys ``M P + C = 0`` and ``M Q + D = 0``. Reversing their
    differentials by the rules of Giles (2008) gives, with ``W = -inv(M')``,

        D_bar = W Q_bar
        C_bar = W P_bar + W Y,   Y = A' B_bar
        B_bar = D_bar Q' + C_bar P'
        A_bar = B_bar P'

    Only the f forward columns of A and the s state columns of C and P can differ from zero, so Y
    is needed on (f, s) alone, where it solves a Stein equation. The other columns are left zero.
    """
    states, forward, (n, m) = program.states, program.forward, impact.shape
    s, f, every = len(states), len(forward), np.arange(n)
    lead = dense.transposed(dense.take(system, every, forward))  # A'
    back = dense.take(dense.transposed(transition), states, every)  # P'
    rule = dense.take(back, every[:s], forward)
    current, pulled = dense.transposed(dense.columns(system, n, n)), np.zeros((n, m + s + f))
    dense.add_at(current, states, every, dense.product(rule, lead))
    for i in range(n):
        for j in range(m):
            pulled[i, j] = -impact_bar[i, j]
        for j in range(s):
            pulled[i, m + j] = -transition_bar[i, states[j]]
    for j in range(f):
        pulled[forward[j], m + s + j] = -1.0
    dense.solve(current, pulled)  # W [Q_bar P_bar I]
    shock_bar, lag_bar = dense.columns(pulled, np.int64(0), m), dense.columns(pulled, m, s)
    ahead, carry = dense.columns(pulled, m + s, f), dense.take(back, every[:s], states)
    current_bar = dense.product_transposed(shock_bar, impact)
    direct = dense.take(current_bar, every, states)
    dense.add_product(direct, lag_bar, carry, 1.0)
    echo = dense.stein(dense.product(lead, ahead), dense.product(lead, direct), carry)  # Y
    dense.add_product(lag_bar, ahead, echo, 1.0)
    dense.add_product(current_bar, lag_bar, back, 1.0)
    lead_bar = dense.product(dense.take(current_bar, every, states), rule)
    system_bar = np.zeros(system.shape)
    for i in range(n):
        for j in range(f):
            system_bar[i, forward[j]] = lead_bar[i, j]
        for j in range(n):
            system_bar[i, n + j] = current_bar[i, j]
        for j in range(s):
            system_bar[i, 2 * n + states[j]] = lag_bar[i, j]
        for j in range(m):
            system_bar[i, 3 * n + j] = shock_bar[i, j]
    return system_bar


@kernel
def _through_factor(slots: Ints, point: Floats, factor_bar: Floats, point_bar: Floats) -> None:
    """Reverse `nkbr.model.solve.compiled.shock_factor`, and Cholesky's loop within it."""
    root, bar = correlation_root(slots, point), factor_bar.copy()
    for i in range(len(bar)):
        for j in range(i + 1):
            point_bar[slots[i, i]] += bar[i, j] * root[i, j]
            bar[i, j] *= point[slots[i, i]]
    for j in range(len(bar) - 1, -1, -1):
        for i in range(len(bar) - 1, j - 1, -1):
            total_bar = bar[i, j] / root[j, j] * (1.0 if i > j else 0.5)
            if i > j:
                bar[j, j] -= total_bar * root[i, j]
                if slots[i, j] >= 0:
                    point_bar[slots[i, j]] += total_bar
            for k in range(j):
                bar[i, k] -= total_bar * root[j, k]
                bar[j, k] -= total_bar * root[i, k]


@kernel
def _through_newton(program: Program, point: Floats, point_bar: Floats) -> None:
    """Pass the derivatives by the steady state on to the values: ``dx = -inv(J) df``."""
    n = len(program.guess)
    first, levels_bar = len(point) - n, np.empty((n, 1))
    for i in range(n):
        levels_bar[i, 0] = -point_bar[first + i]
    size = dense.largest(levels_bar)
    if size != 0.0:
        across = dense.transposed(tape.run(program.static, point, n * n).reshape(n, n))
        residual_bar = levels_bar.copy()
        regular = dense.solve(across, residual_bar) > 0.0
        if not (regular and dense.largest(residual_bar) < 1e12 * size):
            residual_bar = shortest_step(across, levels_bar)
        tape.reverse(program.residual, point, residual_bar.reshape(n), point_bar)
    for i in range(n):
        point_bar[first + i] = 0.0


@kernel
def through_values(
    program: Program,
    start: Floats,
    point: Floats,
    slots: Ints,
    system_bar: Floats,
    factor_bar: Floats,
    point_bar: Floats,
) -> Floats:
    """The derivatives by the values in ``slots`` of ``start``, whose steady state is ``point``.

    They come from those by ``[A B C D]``, by the shocks' Cholesky factor (if it has any rows),
    and by the point itself, which are used up.
    """
    tape.reverse(program.dynamic, point, system_bar.reshape(system_bar.size), point_bar)
    if len(factor_bar):
        _through_factor(program.shock_slots, point, factor_bar, point_bar)
    if not program.closed_form:
        _through_newton(program, point, point_bar)
    start_bar, slope = point_bar, np.empty(len(slots))
    if len(program.steady):
        start_bar = np.zeros(len(start))
        tape.reverse(program.steady, start, point_bar, start_bar)
    for k in range(len(slots)):
        slope[k] = start_bar[slots[k]]
    return slope
