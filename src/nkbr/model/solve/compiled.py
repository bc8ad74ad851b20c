"""From parameter values to the first-order solution, in compiled code, for estimators' loops.

The model is ``A E x(+1) + B x + C x(-1) + D e = 0`` and its solution ``x = P x(-1) + Q e``,
in deviations from the steady state.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.kernels.lanes import WIDTH, load, store
from nkbr.model.derive import tape

STEADY_TOLERANCE = 1e-8


class Program(NamedTuple):
    """A model as arrays. A *point* is its values followed by its steady state."""

    steady: Floats  # tapes, described in nkbr.model.derive.derivatives
    residual: Floats
    static: Floats
    dynamic: Floats
    states: Ints  # the variables that appear with a lag
    forward: Ints  # the variables that appear with a lead
    shock_slots: Ints  # where in a point each stderr (diagonal) and correlation is, or -1
    guess: Floats  # P, where the solver starts: zero for the forward solution
    criterion: float  # a root below it is stable
    closed_form: bool  # whether steady_state_model gives the steady state
    unique: bool  # whether an indeterminate solution is refused


@kernel
def _newton(program: Program, point: Floats) -> Floats:
    n = len(program.guess)
    first = len(point) - n
    step = tape.run(program.residual, point, n).reshape(n, 1)
    for _ in range(40):
        size = dense.largest(step)
        jacobian = tape.run(program.static, point, n * n).reshape(n, n)
        if size < 1e-14 or dense.solve(jacobian, step) == 0.0:
            break
        trial, length = point.copy(), 1.0
        while True:
            for i in range(n):
                trial[first + i] = point[first + i] - length * step[i, 0]
            residual = tape.run(program.residual, trial, n).reshape(n, 1)
            if dense.largest(residual) < size:
                break
            length /= 2
            if length < 1e-4 or size < 1e-11:
                return point
        point, step = trial, residual
    return point


@kernel
def steady_state(program: Program, point: Floats) -> tuple[bool, Floats]:
    """Whether there is a steady state, and the point at it. ``point`` holds the first guess."""
    n = len(program.guess)
    if program.closed_form:
        point = tape.run(program.steady, point, len(point))
    error = dense.largest(tape.run(program.residual, point, n).reshape(n, 1))
    if error > 0.0 and not program.closed_form:
        point = _newton(program, point)
        error = dense.largest(tape.run(program.residual, point, n).reshape(n, 1))
    if error < STEADY_TOLERANCE:
        return True, point
    # In a model with large levels, rounding alone leaves larger residuals.
    level = dense.largest(point[len(point) - n :].reshape(n, 1))
    return error < min(1e-12 * level, 1e-5), point


@kernel
def jacobian(program: Program, point: Floats) -> Floats:
    """``[A B C D]`` at a steady state."""
    n = len(program.guess)
    width = 3 * n + len(program.shock_slots)
    return tape.run(program.dynamic, point, n * width).reshape(n, width)


@kernel
def shock_factor(program: Program, point: Floats) -> Floats:
    """The lower Cholesky factor of the shocks' covariance; NaN if the correlations allow none."""
    slots = program.shock_slots
    factor, correlated = dense.identity(len(slots)), False
    for i in range(len(slots)):
        for j in range(i):
            if slots[i, j] >= 0:
                factor[i, j], correlated = point[slots[i, j]], True
    if correlated and math.isnan(dense.cholesky(factor)):
        factor.fill(math.nan)
    for i in range(len(slots)):
        for j in range(i + 1):
            factor[i, j] *= point[slots[i, i]]
    return factor


@kernel
def _one_step(program: Program, system: Floats, expected: Floats) -> tuple[bool, Floats]:
    """``-inv(A P + B) [C A D]`` on the used columns, given ``P[forward, states]``."""
    n, states, forward = len(system), program.states, program.forward
    s, f, m = len(states), len(forward), len(program.shock_slots)
    left, right = np.empty((n, n)), np.empty((n, s + f + m))
    for i in range(n):
        for j in range(n):
            left[i, j] = system[i, n + j]
        for j in range(s):
            right[i, j] = -system[i, 2 * n + states[j]]
        for k in range(f):
            right[i, s + k] = -system[i, forward[k]]
            if right[i, s + k] != 0.0:
                for j in range(s):
                    left[i, states[j]] -= right[i, s + k] * expected[k, j]
        for j in range(m):
            right[i, s + f + j] = -system[i, 3 * n + j]
    return dense.solve(left, right) > 0.0, right


@kernel
def _block(a: Floats, rows: Ints, first: int | np.int64, count: int) -> Floats:
    out = np.empty((len(rows), count))
    for i in range(len(rows)):
        for j in range(count):
            out[i, j] = a[rows[i], first + j]
    return out


@kernel
def _double(e: Floats, f: Floats, x: Floats, y: Floats) -> bool:
    """Overwrite ``x`` with the limit of the forward recursion, if it has one.

    With ``s`` the states and ``z`` the forward variables, ``s(k) = e s(0) + y z(k+1)`` and
    ``z(1) = x s(0) + f z(k+1)``. Each pass joins two such spans of k periods into one, so
    pass j reaches the recursion's step 2^j.
    """
    s, z = len(e), len(f)
    left, right, joined = np.empty((s, s)), np.empty((s, s + z)), np.empty((z, s + z))
    top, bottom, echo = np.empty((s, s + z)), np.empty((z, s + z)), np.empty((s, z))
    for _ in range(26):
        dense.set_product(left, y, x, -1.0)
        dense.set_product(echo, y, f, 1.0)
        for i in range(s):
            left[i, i] += 1.0
            for j in range(0, s, WIDTH):
                store(right, i * (s + z) + j, s - j, load(e, i * s + j, s - j))
            for j in range(0, z, WIDTH):
                store(right, i * (s + z) + s + j, z - j, load(echo, i * z + j, z - j))
        if dense.solve(left, right) == 0.0:
            return False
        dense.set_product(joined, x, right, 1.0)
        dense.set_product(top, e, right, 1.0)
        for i in range(z):
            for j in range(z):
                joined[i, s + j] += f[i, j]
        dense.set_product(bottom, f, joined, 1.0)
        change = 0.0
        for i in range(z):
            for j in range(s):
                x[i, j] += bottom[i, j]
                change += abs(bottom[i, j]) / (1e-3 + abs(x[i, j]))
            for j in range(z):
                f[i, j] = bottom[i, s + j]
        if not change > 1e-9:  # the error is now about the square of this
            return not math.isnan(change)
        for i in range(s):
            for j in range(s):
                e[i, j] = top[i, j]
            for j in range(z):
                y[i, j] += top[i, s + j]
    return False


@kernel
def first_order(program: Program, system: Floats) -> tuple[bool, Floats, Floats]:
    """Whether ``[A B C D]`` has a stable solution, and its ``P`` and ``Q``."""
    n, states, forward = len(system), program.states, program.forward
    s, f, m = len(states), len(forward), len(program.shock_slots)
    p, q, zero = np.zeros((n, n)), np.zeros((n, m)), np.int64(0)  # a literal would recompile
    expected = dense.take(program.guess, forward, states)
    solved, step = _one_step(program, system, expected)
    if not solved:
        return False, p, q
    x = _block(step, forward, zero, s)
    for i in range(f):
        for j in range(s):
            x[i, j] -= expected[i, j]
    if not _double(
        _block(step, states, zero, s), _block(step, forward, s, f), x, _block(step, states, s, f)
    ):
        return False, p, q
    for i in range(f):
        for j in range(s):
            expected[i, j] += x[i, j]
    solved, step = _one_step(program, system, expected)
    for i in range(n):
        for j in range(s):
            p[i, states[j]] = step[i, j]
        for j in range(m):
            q[i, j] = step[i, s + f + j]
    for i in range(f):
        for j in range(s):
            solved &= abs(step[forward[i], j] - expected[i, j]) < 1e-6 * (1 + abs(expected[i, j]))
    solved = solved and dense.roots_below(_block(step, states, zero, s), program.criterion)
    if solved and program.unique:
        solved = dense.roots_below(_block(step, forward, s, f), 1.0 / program.criterion)
    return solved, p, q


@kernel
def solve_at(program: Program, point: Floats) -> tuple[bool, Floats, Floats, Floats]:
    """Whether the model has a solution, the point at the steady state, ``P`` and ``Q``."""
    found, point = steady_state(program, point)
    if not found:
        return False, point, program.guess, program.guess
    solved, p, q = first_order(program, jacobian(program, point))
    return solved, point, p, q
