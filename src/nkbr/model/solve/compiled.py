"""From parameter values to the first-order solution, in compiled code, for estimators' loops.

The model is ``A E x(+1) + B x + C x(-1) + D e = 0`` and its solution ``x = P x(-1) + Q e``,
in deviations from the steady state. There are n variables and m shocks, so ``A``, ``B``, ``C``
and ``P`` are (n, n), and ``D`` and ``Q`` are (n, m). ``system`` is ``[A B C D]``.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel
from nkbr.kernels.lanes import WIDTH, load, store
from nkbr.model.derive import tape


class Program(NamedTuple):
    """A model as arrays. A *point* is its values followed by its steady state."""

    steady: Floats  # tapes, described in nkbr.model.derive.formulas
    residual: Floats
    static: Floats
    dynamic: Floats
    states: Ints  # the variables that appear with a lag
    forward: Ints  # the variables that appear with a lead
    shock_slots: Ints  # where in a point each stderr (diagonal) and correlation is, or -1
    guess: Floats  # P, where the solver starts: zero for the forward solution
    criterion: float  # a root below it is stable
    tolerance: float  # the largest residual that a steady state may leave
    closed_form: bool  # whether steady_state_model gives the steady state
    unique: bool  # whether an indeterminate solution is refused


@kernel
def shortest_step(slopes: Floats, residual: Floats) -> Floats:
    """``inv(J'J + d I) J' f`` for a tiny ``d``: the shortest step, where ``J`` is singular."""
    across = dense.transposed(slopes)
    normal, step = dense.product(across, slopes), dense.product(across, residual)
    damping = 1e-12 * dense.largest(normal)
    for i in range(len(normal)):
        normal[i, i] += damping
    dense.solve(normal, step)
    return step


@kernel
def _advance(program: Program, point: Floats, step: Floats, size: float) -> tuple[bool, Floats]:
    """The point less ``step``, halved until the largest residual falls below ``size``."""
    n, trial, length = len(step), point.copy(), 1.0
    while length > 1e-4:
        for i in range(n):
            trial[len(point) - n + i] = point[len(point) - n + i] - length * step[i, 0]
        if dense.largest(tape.run(program.residual, trial, n).reshape(n, 1)) < size:
            return True, trial
        if size < 1e-11:
            break
        length /= 2
    return False, point


@kernel
def _newton(program: Program, point: Floats) -> Floats:
    """Newton's method, ``x <- x - inv(J) f``, on the n static residuals ``f``.

    A unit root makes their Jacobian ``J`` singular; the step is then the shortest that fits.
    """
    n = len(program.guess)
    for _ in range(40):
        residual = tape.run(program.residual, point, n).reshape(n, 1)
        size = dense.largest(residual)
        if size < 1e-14:
            break
        slopes, step = tape.run(program.static, point, n * n).reshape(n, n), residual.copy()
        moved = dense.solve(slopes, step) > 0.0 and dense.largest(step) < 1e12 * size
        if moved:
            moved, point = _advance(program, point, step, size)
        if not moved and size > 1e-11:
            moved, point = _advance(program, point, shortest_step(slopes, residual), size)
        if not moved:
            break
    return point


@kernel
def steady_state(program: Program, point: Floats) -> tuple[bool, Floats]:
    """Whether there is a steady state, and the point at it. ``point`` holds the first guess.

    In the result, values that follow from others are up to date: those that steady_state_model
    sets, and each correlation that a fixed covariance implies.
    """
    n = len(program.guess)
    if len(program.steady):
        point = tape.run(program.steady, point, len(point))
    error = dense.largest(tape.run(program.residual, point, n).reshape(n, 1))
    if error > 0.0 and not program.closed_form:
        point = _newton(program, point)
        error = dense.largest(tape.run(program.residual, point, n).reshape(n, 1))
    if error < program.tolerance:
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
def correlation_root(slots: Ints, point: Floats) -> Floats:
    """``L``, where ``L L'`` is the shocks' (m, m) matrix of correlations; NaN if there is none."""
    root, correlated = dense.identity(len(slots)), False
    for i in range(len(slots)):
        for j in range(i):
            if slots[i, j] >= 0:
                root[i, j], correlated = point[slots[i, j]], True
    if correlated and math.isnan(dense.cholesky(root)):
        root.fill(math.nan)
    return root


@kernel
def shock_factor(program: Program, point: Floats) -> Floats:
    """``diag(stderr) L``, the lower Cholesky factor of the shocks' covariance.

    ``point`` comes from `steady_state`.
    """
    slots = program.shock_slots
    factor = correlation_root(slots, point)
    for i in range(len(slots)):
        for j in range(i + 1):
            factor[i, j] *= point[slots[i, i]]
    return factor


@kernel
def _one_step(program: Program, system: Floats, expected: Floats) -> tuple[bool, Floats]:
    """One step of the forward recursion ``P <- -inv(A P + B) C`` (Cho and Moreno, 2011).

    ``expected`` is ``P[forward, states]``, (f, s). The result is ``-inv(A P + B) [C A D]`` on
    the columns of the states, the forward variables and the shocks, (n, s + f + m).
    """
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
def _double(carry: Floats, discount: Floats, rule: Floats, news: Floats) -> bool:
    """Overwrite ``rule`` with the limit of the forward recursion, if it has one.

    Over a span of k periods, the s states ``x`` and the f forward variables ``z`` obey

        x(k) = carry x(0) + news z(k+1)        carry (s, s), news (s, f)
        z(1) = rule x(0) + discount z(k+1)     rule (f, s), discount (f, f)

    Each pass joins two spans into one, so pass j reaches the recursion's step 2^j. This is the
    structure-preserving doubling algorithm (Huber, Meyer-Gohde and Saecker, 2023).
    """
    s, f = len(carry), len(discount)
    feedback, echo = np.empty((s, s)), np.empty((s, f))
    # In terms of x(0) and z(2k+1): x(k), z(k+1), and what the join adds to x(2k) and z(1).
    middle, ahead = np.empty((s, s + f)), np.empty((f, s + f))
    last, first = np.empty((s, s + f)), np.empty((f, s + f))
    for _ in range(26):
        dense.set_product(feedback, news, rule, -1.0)
        dense.set_product(echo, news, discount, 1.0)
        for i in range(s):
            feedback[i, i] += 1.0
            for j in range(0, s, WIDTH):
                store(middle, i * (s + f) + j, s - j, load(carry, i * s + j, s - j))
            for j in range(0, f, WIDTH):
                store(middle, i * (s + f) + s + j, f - j, load(echo, i * f + j, f - j))
        if dense.solve(feedback, middle) == 0.0:
            return False
        dense.set_product(ahead, rule, middle, 1.0)
        dense.set_product(last, carry, middle, 1.0)
        for i in range(f):
            for j in range(f):
                ahead[i, s + j] += discount[i, j]
        dense.set_product(first, discount, ahead, 1.0)
        change = 0.0
        for i in range(f):
            for j in range(s):
                rule[i, j] += first[i, j]
                change += abs(first[i, j]) / (1e-3 + abs(rule[i, j]))
            for j in range(f):
                discount[i, j] = first[i, s + j]
        if not change > 1e-9:  # the error is now about the square of this
            return not math.isnan(change)
        for i in range(s):
            for j in range(s):
                carry[i, j] = last[i, j]
            for j in range(f):
                news[i, j] += last[i, s + j]
    return False


@kernel
def first_order(program: Program, system: Floats) -> tuple[bool, Floats, Floats]:
    """Whether ``[A B C D]`` has a stable solution, and its ``P`` and ``Q``.

    ``P`` solves ``A P P + B P + C = 0``, and ``Q = -inv(A P + B) D``. The model's other roots
    are the inverses of those of ``inv(A P + B) A``, so the solution is the only stable one if
    all of these are inside the unit circle (Blanchard and Kahn, 1980).
    """
    n, states, forward = len(system), program.states, program.forward
    s, f, m = len(states), len(forward), len(program.shock_slots)
    transition, impact = np.zeros((n, n)), np.zeros((n, m))
    zero = np.int64(0)  # a literal would recompile
    expected = dense.take(program.guess, forward, states)
    solved, step = _one_step(program, system, expected)
    if not solved:
        return False, transition, impact
    correction = _block(step, forward, zero, s)  # of the guess
    for i in range(f):
        for j in range(s):
            correction[i, j] -= expected[i, j]
    carry, news = _block(step, states, zero, s), _block(step, states, s, f)
    if not _double(carry, _block(step, forward, s, f), correction, news):
        return False, transition, impact
    for i in range(f):
        for j in range(s):
            expected[i, j] += correction[i, j]
    solved, step = _one_step(program, system, expected)
    for i in range(n):
        for j in range(s):
            transition[i, states[j]] = step[i, j]
        for j in range(m):
            impact[i, j] = step[i, s + f + j]
    for i in range(f):
        for j in range(s):
            solved &= abs(step[forward[i], j] - expected[i, j]) < 1e-6 * (1 + abs(expected[i, j]))
    solved = solved and dense.roots_below(_block(step, states, zero, s), program.criterion)
    if solved and program.unique:
        solved = dense.roots_below(_block(step, forward, s, f), 1.0 / program.criterion)
    return solved, transition, impact


@kernel
def solve_at(program: Program, point: Floats) -> tuple[bool, Floats, Floats, Floats]:
    """Whether the model has a solution, the point at the steady state, ``P`` and ``Q``."""
    found, point = steady_state(program, point)
    if not found:
        return False, point, program.guess, program.guess
    solved, transition, impact = first_order(program, jacobian(program, point))
    return solved, point, transition, impact
