"""A compiled quasi-Newton maximiser with bounds, for criteria that are -inf where a model fails.

Its tolerances are absolute, and suit a criterion on the scale of a log-likelihood.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nkbr.arrays import Floats
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel, template

CONVERGED, STALLED, EXHAUSTED, INFEASIBLE = range(4)
STATUS = (
    "converged",
    "stopped short of a peak, as happens at the edge of the region where the model has a solution",
    "stopped at the iteration limit",
    "found no point where the model has a solution",
)
ITERATIONS = 600
REFRESH = 40  # iterations between fresh measurements of the curvature

Criterion = Callable[[Any, Floats], float]
# Gives the value and, if that is above the third argument, the gradient.
Differentiable = Callable[[Any, Floats, float], tuple[float, Floats]]


@kernel
def _is_free(x: Floats, slope: Floats, lower: Floats, upper: Floats, i: int) -> bool:
    return not ((x[i] <= lower[i] and slope[i] <= 0) or (x[i] >= upper[i] and slope[i] >= 0))


@kernel
def _direction(
    curvature: Floats, slope: Floats, x: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float]:
    """A Newton step that stays in the box, and the first-order gain along it."""
    n = len(x)
    step, free = np.zeros(n), np.empty(n, dtype=np.int64)
    count = 0
    for i in range(n):
        if _is_free(x, slope, lower, upper, i):
            free[count] = i
            count += 1
    while count:
        move = np.empty((count, 1))
        for k in range(count):
            move[k, 0] = slope[free[k]]
            for j in range(n):
                move[k, 0] -= curvature[free[k], j] * step[j]
        if dense.solve(dense.take(curvature, free[:count], free[:count]), move) == 0.0:
            return step, math.nan
        share, hit = 1.0, -1
        for k in range(count):
            i = free[k]
            room = (upper[i] if move[k, 0] > 0 else lower[i]) - x[i] - step[i]
            if abs(room) < share * abs(move[k, 0]):
                share, hit = abs(room / move[k, 0]), k
        for k in range(count):
            step[free[k]] += share * move[k, 0]
        if hit < 0:
            break
        count -= 1
        free[hit] = free[count]
    gain = 0.0
    for i in range(n):
        gain += slope[i] * step[i]
    return step, gain


@kernel
def _advance(x: Floats, step: Floats, length: float, lower: Floats, upper: Floats) -> Floats:
    """``x + length * step``, exactly on a bound where rounding alone would miss it."""
    moved = x.copy()
    for i in range(len(x)):
        moved[i] += length * step[i]
        slack = 1e-13 * (abs(x[i]) + abs(moved[i]))
        if moved[i] <= lower[i] + slack:
            moved[i] = lower[i]
        elif moved[i] >= upper[i] - slack:
            moved[i] = upper[i]
    return moved


@kernel
def _update(curvature: Floats, x: Floats, moved: Floats, slope: Floats, new: Floats) -> None:
    """The BFGS update, with Powell's damping to keep the matrix positive definite."""
    n = len(x)
    predicted, seen = np.zeros(n), np.empty(n)
    expected = actual = 0.0
    for i in range(n):
        for j in range(n):
            predicted[i] += curvature[i, j] * (moved[j] - x[j])
        seen[i] = slope[i] - new[i]
        expected += predicted[i] * (moved[i] - x[i])
        actual += seen[i] * (moved[i] - x[i])
    if not expected > 0.0:
        return
    if actual < 0.2 * expected:
        weight = 0.8 * expected / (expected - actual)
        for i in range(n):
            seen[i] = weight * seen[i] + (1 - weight) * predicted[i]
        actual = 0.2 * expected
    for i in range(n):
        for j in range(n):
            curvature[i, j] += seen[i] * seen[j] / actual - predicted[i] * predicted[j] / expected


@kernel
def _positive_definite(x: Floats, slope: Floats, bend: Floats) -> Floats:
    """Minus the second derivatives, made positive definite and large enough for a moderate step.

    A row that was not measured is zero.
    """
    n = len(x)
    curvature, coupling = np.empty((n, n)), 1.0
    for attempt in range(9):
        for i in range(n):
            size = max(abs(x[i]), 0.1)
            curvature[i, i] = max(abs(bend[i, i]), 1e-4 / size**2) + abs(slope[i]) / size
            for j in range(i):
                both = bend[i, i] != 0.0 and bend[j, j] != 0.0
                shared = -0.5 * coupling * (bend[i, j] + bend[j, i]) if both else 0.0
                curvature[i, j] = curvature[j, i] = shared
        if not math.isnan(dense.cholesky(curvature.copy())):
            break
        coupling = max(1.0 - 1e-4 * 4.0**attempt, 0.0)
    return curvature


@kernel
def _search_step(length: float, gain: float, rise: float) -> float:
    """The next length to try, after one that rose too little: a parabola's peak, within limits."""
    if not rise > -math.inf:
        return 0.3 * length
    return length * max(0.1, min(0.5, 0.5 * length * gain / (length * gain - rise)))


@template
def _differences(
    criterion: Criterion,
    problem: Any,
    x: Floats,
    value: float,
    lower: Floats,
    upper: Floats,
    central: bool,
) -> tuple[Floats, Floats]:
    """First and, if ``central``, own second differences; one-sided beside a bound or a failure."""
    slope, bend, probe = np.zeros(len(x)), np.zeros((len(x), len(x))), x.copy()
    for i in range(len(x)):
        h = (3e-6 if central else 3e-8) * max(abs(x[i]), 0.02)
        above = below = -math.inf
        for side in (1.0, -1.0):
            probe[i] = x[i] + side * h
            if lower[i] <= probe[i] <= upper[i] and (central or above == -math.inf):
                below = criterion(problem, probe)
                if side > 0:
                    above, below = below, -math.inf
        probe[i] = x[i]
        if above > -math.inf and below > -math.inf:
            slope[i], bend[i, i] = (above - below) / (2 * h), (above - 2 * value + below) / h**2
        elif above > -math.inf:
            slope[i] = (above - value) / h
        elif below > -math.inf:
            slope[i] = (value - below) / h
    return slope, bend


@template
def maximise(
    criterion: Criterion, problem: Any, start: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float, int]:
    """Climb ``criterion(problem, x)`` from ``start``: the point, its value and a status.

    A parameter with equal bounds is fixed. Cheap one-sided differences lead to the peak, and
    central ones, with the curvature measured afresh, confirm it.
    """
    x = _advance(start, start, 0.0, lower, upper)
    value = criterion(problem, x)
    previous, slope, curvature = x, x, np.zeros((1, 1))
    status = EXHAUSTED if value > -math.inf else INFEASIBLE
    careful, restart, moved, iteration, confirmed = False, True, False, 0, -math.inf
    while status == EXHAUSTED and iteration < ITERATIONS:
        iteration += 1
        new, bend = _differences(criterion, problem, x, value, lower, upper, careful or restart)
        if restart:
            curvature = _positive_definite(x, new, bend)
        elif moved:
            _update(curvature, previous, x, slope, new)
        previous, slope, restarted, restart, moved = x, new, restart, False, False
        step, gain = _direction(curvature, slope, x, lower, upper)
        if 0.0 <= gain < (1e-9 if careful else 1e-7):
            if careful and (restarted or value - confirmed < 1e-7):
                status = CONVERGED
            restart, confirmed, careful = careful, value if careful else confirmed, True
            continue
        length = 1.0
        while not moved and length * gain > 1e-11:
            trial = _advance(x, step, length, lower, upper)
            reached = criterion(problem, trial)
            if reached > value + 1e-4 * length * gain:
                x, value, moved = trial, reached, True
            length = _search_step(length, gain, reached - value)
        if not moved:
            if restarted:
                status = CONVERGED if gain < 1e-5 else STALLED
            restart, careful = careful, True
    return x, value, status


@template
def ascend(
    criterion: Differentiable, problem: Any, start: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float, int]:
    """As `maximise`, for a criterion that knows its gradient.

    The curvature is measured from differences of the gradient at the start, at intervals and
    to confirm the peak; BFGS updates it in between.
    """
    x = _advance(start, start, 0.0, lower, upper)
    value, slope = criterion(problem, x, -math.inf)
    curvature, age, measured_at = np.zeros((1, 1)), REFRESH, -math.inf
    status, iteration = EXHAUSTED if value > -math.inf else INFEASIBLE, 0
    while status == EXHAUSTED and iteration < ITERATIONS:
        iteration, fresh, creeping = iteration + 1, age >= REFRESH, False
        if fresh:
            bend, probe = np.zeros((len(x), len(x))), x.copy()
            for i in range(len(x)):
                if _is_free(x, slope, lower, upper, i):
                    h = 1e-5 * max(abs(x[i]), 0.001) * (-1 if slope[i] > 0 else 1)
                    probe[i] = x[i] + (h if lower[i] <= x[i] + h <= upper[i] else -h)
                    near, tilted = criterion(problem, probe, -math.inf)
                    for j in range(len(x) if near > -math.inf else 0):
                        bend[i, j] = (tilted[j] - slope[j]) / (probe[i] - x[i])
                    probe[i] = x[i]
            curvature, age = _positive_definite(x, slope, bend), 0
            creeping, measured_at = value - measured_at < 1e-4, value
        step, gain = _direction(curvature, slope, x, lower, upper)
        length, moved = 1.0, False
        while not moved and gain > 1e-9 and length * gain > 1e-11:
            trial, floor = _advance(x, step, length, lower, upper), value + 1e-4 * length * gain
            reached, new = criterion(problem, trial, floor)
            if reached > floor:
                _update(curvature, x, trial, slope, new)
                x, value, slope, moved = trial, reached, new, True
            else:
                length = _search_step(length, gain, reached - value)
        age = age + 1 if moved else REFRESH
        if fresh and (not moved or (creeping and value - measured_at < 1e-7)):
            status = CONVERGED if gain < 1e-5 else STALLED
    return x, value, status
