"""A compiled quasi-Newton maximiser with bounds, for criteria that are -inf where a model fails.

Its tolerances are absolute, and suit a criterion on the scale of a log-likelihood.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nkbr.arrays import Floats
from nkbr.jit import kernel, template
from nkbr.model import dense

CONVERGED, STALLED, EXHAUSTED, INFEASIBLE = range(4)
STATUS = (
    "converged",
    "stopped short of a peak, as happens at the edge of the region where the model has a solution",
    "stopped at the iteration limit",
    "found no point where the model has a solution",
)
ITERATIONS = 600

Criterion = Callable[[Any, Floats], float]


@kernel
def _direction(
    curvature: Floats, slope: Floats, x: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float]:
    """A Newton step that stays in the box, and the first-order gain along it."""
    n = len(x)
    step, free = np.zeros(n), np.empty(n, dtype=np.int64)
    count = 0
    for i in range(n):
        blocked = (x[i] <= lower[i] and slope[i] <= 0) or (x[i] >= upper[i] and slope[i] >= 0)
        if not blocked:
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
def _fresh_curvature(x: Floats, slope: Floats, bend: Floats) -> Floats:
    """A diagonal from second differences, large enough to keep the first step moderate."""
    curvature = np.zeros((len(x), len(x)))
    for i in range(len(x)):
        size = max(abs(x[i]), 0.1)
        curvature[i, i] = max(abs(bend[i]), abs(slope[i]) / size, 1e-2 / size**2)
    return curvature


@template
def _slope(
    criterion: Criterion,
    problem: Any,
    x: Floats,
    value: float,
    lower: Floats,
    upper: Floats,
    central: bool,
) -> tuple[Floats, Floats]:
    """First and, if ``central``, second differences; one-sided beside a bound or a failure."""
    slope, bend, probe = np.zeros(len(x)), np.zeros(len(x)), x.copy()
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
            slope[i], bend[i] = (above - below) / (2 * h), (above - 2 * value + below) / h**2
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
    central ones confirm it.
    """
    x = _advance(start, start, 0.0, lower, upper)
    value = criterion(problem, x)
    previous, slope, curvature = x, x, np.zeros((1, 1))
    status = EXHAUSTED if value > -math.inf else INFEASIBLE
    careful, restart, moved, iteration = False, True, False, 0
    while status == EXHAUSTED and iteration < ITERATIONS:
        iteration += 1
        new, bend = _slope(criterion, problem, x, value, lower, upper, careful or restart)
        if restart:
            curvature = _fresh_curvature(x, new, bend)
        elif moved:
            _update(curvature, previous, x, slope, new)
        previous, slope, restarted, restart, moved = x, new, restart, False, False
        step, gain = _direction(curvature, slope, x, lower, upper)
        if 0.0 <= gain < (1e-9 if careful else 1e-7):
            status = CONVERGED if careful else status
            careful = True
            continue
        length = 1.0
        while not moved and length * gain > 1e-11:
            trial = _advance(x, step, length, lower, upper)
            reached = criterion(problem, trial)
            if reached > value + 1e-4 * length * gain:
                x, value, moved = trial, reached, True
            elif reached > -math.inf:
                parabola = 0.5 * length * gain / (length * gain - (reached - value))
                length *= max(0.1, min(0.5, parabola))
            else:
                length *= 0.3
        if not moved:
            if restarted:
                status = CONVERGED if gain < 1e-5 else STALLED
            restart, careful = careful, True
    return x, value, status
