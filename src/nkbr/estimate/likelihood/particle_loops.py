"""The particle filters' compiled loops. `nkbr.estimate.likelihood.particles` prepares their inputs.

The state ``X`` stacks a 1, the model's states' first-order part, and their second-order part.
With ``e`` the unit shocks, and ``v`` the first-order part followed by ``e``, the pruned solution is

    [X, observed less data] = tangent[t] @ [e, X(-1)] + quadratic(v - path[t]) - offset[t],

exactly, around any reference path. The last two terms move the last ``n`` rows only, and
``offset``, which the tangent includes, makes their mean about zero. Without them the model is
linear. With ``push[t] @ v`` taken from its log density, it gives both the proposal of the shocks,

    e = steer[t] @ [X(-1), the quadratic term of the states alone, u],   u standard normal,

and the log density of the later data, ``-X @ bend[t] @ X / 2``. That only guides the resampling.
It cancels from the weights over the sample, so the estimate is unbiased whatever the path.

Arrays hold one particle per column, so that each step is a matrix product or a vector loop.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel, vector_kernel
from nkbr.kernels.lanes import WIDTH, load, store, times

RESAMPLE_BELOW = 0.5  # the effective sample size, as a share of the particles
LOST = 1e12  # a log weight of this size belongs to a particle that has run away


class Guide(NamedTuple):
    """Each period's arrays, as this module describes them, and then room for the work."""

    path: Floats
    offset: Floats
    push: Floats
    tangent: Floats
    steer: Floats
    bend: Floats
    slopes: Floats  # the quadratic term's derivatives on the path
    spread: Floats  # the smoothed variance of v
    cross: Floats  # its covariance with minus the score of the last n rows

    @classmethod
    def of(cls, periods: int, s: int, n: int, m: int) -> "Guide":
        """For ``s`` states, ``n - s`` observed variables and ``m`` shocks."""
        v, size = s + m, 1 + 2 * s
        shapes = [(v,), (n,), (v,), (1 + s + n, m + size), (m, size + n + m), (size, size)]
        arrays = [np.zeros((periods, *shape)) for shape in [*shapes, (n, v), (v, v), (n, v)]]
        return cls(*arrays)._replace(bend=np.zeros((periods + 1, size, size)))


class Terms(NamedTuple):
    """The quadratic term, as coefficients on the products of pairs of elements of ``v``."""

    early_pairs: Ints  # of states
    early: Floats
    late_pairs: Ints  # with a shock
    late: Floats


@kernel
def inverse_root(joint: Floats, root: Floats, inverse: Floats) -> None:
    """Fill the lower triangles: one plus the top left of ``joint`` is ``root @ root.T``."""
    for j in range(len(root)):
        for i in range(j, len(root)):
            rest = joint[i, j] + (i == j)
            for k in range(j):
                rest -= root[i, k] * root[j, k]
            root[i, j] = math.sqrt(rest) if i == j else rest / root[j, j]
        inverse[j, j] = 1 / root[j, j]
        for i in range(j):
            rest = 0.0
            for k in range(i, j):
                rest -= root[j, k] * inverse[k, i]
            inverse[j, i] = rest * inverse[j, j]


@kernel
def backward(guide: Guide, flat: Floats, gaps: Floats, precision: Floats, ahead: bool) -> None:
    """Fill in the guide around its path, by the backward information filter.

    ``flat`` is the tangent at the steady state. ``precision`` is zero for an observation that
    must not guide.
    """
    (rows, width), size, n = flat.shape, guide.bend.shape[1], guide.offset.shape[1]
    m, s = width - size, size // 2
    pull, joint, told = np.empty((rows, width)), np.empty((width, width)), np.empty((size, m))
    root, inverse, back = np.zeros((m, m)), np.zeros((m, m)), np.empty((m, m))
    given, half = np.empty((m, size + n + m)), np.empty((m, size + n + m))
    explained = np.empty((size, size + n + m))
    for t in range(len(gaps) - 1, -1, -1):
        tangent, steer, bend, v = guide.tangent[t], guide.steer[t], guide.bend[t], guide.path[t]
        dense.copy(tangent, flat)
        for i in range(n):
            row, slope, level = tangent[1 + s + i], guide.slopes[t, i], 0.0
            for j in range(s):
                row[m + 1 + j] += slope[j]
            for j in range(m):
                row[j] += slope[s + j]
            for j in range(s + m):
                level += slope[j] * v[j]
            row[m] += guide.offset[t, i] - 0.5 * level - (gaps[t, i - s] if i >= s else 0.0)
        np.dot(guide.bend[t + 1], tangent[:size], pull[:size])
        for i in range(size, rows):
            for j in range(0, width, WIDTH):
                part = times(precision[t, i - size], load(tangent, i * width + j, width - j))
                store(pull, i * width + j, width - j, part)
        np.dot(tangent.T, pull, joint)
        for j in range(s + m):
            column = m + 1 + j if j < s else j - s
            joint[m, column] += guide.push[t, j]
            joint[column, m] += guide.push[t, j]
        # The shocks' precision is root @ root.T, and steer is its inverse times ``given``.
        inverse_root(joint, root, inverse)
        for a in range(m):
            for j in range(size):
                given[a, j] = -joint[a, m + j]
            for i in range(n):
                given[a, size + i] = -pull[1 + s + i, a]
            for b in range(m):
                given[a, size + n + b], back[b, a] = root[a, b], inverse[a, b]
        dense.set_product(half, inverse, given, 1.0)
        dense.set_product(steer, back, half, 1.0)
        if ahead:
            for i in range(size):
                for a in range(m):
                    told[i, a] = half[a, i]
            dense.set_product(explained, told, half, 1.0)
            for i in range(size):
                for j in range(i + 1):
                    bend[i, j] = bend[j, i] = joint[m + i, m + j] - explained[i, j]


@kernel
def forward(guide: Guide, precision: Floats, mean: Floats, variance: Floats) -> Floats:
    """The linear model's smoothed ``v``, from the moments of the state before the sample.

    It also fills in the guide's ``spread`` and ``cross``.
    """
    (periods, n), size, m = guide.offset.shape, len(mean), guide.steer.shape[1]
    s, width = size // 2, m + size
    path, spread = np.empty((periods, s + m)), guide.spread
    cross, x, p = guide.cross, mean.copy(), variance.copy()
    both, joint, gain = np.empty(width), np.empty((width, width)), np.empty((m, size))
    moved, bent, echo = np.empty((1 + s + n, width)), np.empty((size, width)), np.empty((m, size))
    columns = np.empty(s + m, dtype=np.int64)
    for j in range(s + m):
        columns[j] = m + 1 + j if j < s else j - s
    for t in range(periods):
        steer, tangent = guide.steer[t], guide.tangent[t]
        for a in range(m):
            total = 0.0
            for j in range(size):
                gain[a, j] = steer[a, j]
                total += steer[a, j] * x[j]
            both[a] = total
        for i in range(size):
            both[m + i] = x[i]
            for j in range(i + 1):  # any asymmetry would grow
                joint[m + i, m + j] = joint[m + j, m + i] = p[j, i] = p[i, j]
        np.dot(gain, p, echo)
        for a in range(m):
            for j in range(size):
                joint[a, m + j] = joint[m + j, a] = echo[a, j]
            for b in range(m):
                total = 0.0
                for j in range(size):
                    total += echo[a, j] * gain[b, j]
                for c in range(size + n, size + n + m):
                    total += steer[a, c] * steer[b, c]
                joint[a, b] = total
        np.dot(tangent, joint, moved)
        np.dot(moved[:size], tangent[:size].T, p)
        np.dot(guide.bend[t + 1], moved[:size], bent)
        np.dot(tangent[:size], both, x)
        for j in range(s + m):
            column = columns[j]
            path[t, j] = both[column]
            for i in range(s + m):
                spread[t, j, i] = joint[column, columns[i]]
            for i in range(s):
                cross[t, i, j] = bent[1 + s + i, column]
            for i in range(s, n):
                cross[t, i, j] = precision[t, i - s] * moved[1 + s + i, column]
    return path


@kernel
def _resample(weights: Floats, uniform: float, parents: Ints) -> None:
    """Systematic resampling, from weights that sum to one."""
    parent, reach = 0, weights[0]
    for i in range(len(parents)):
        while reach <= (i + uniform) / len(weights) and parent < len(weights) - 1:
            parent += 1
            reach += weights[parent]
        parents[i] = parent


@vector_kernel
def _quadratic(pairs: Ints, terms: Floats, moves: Floats, products: Floats, out: Floats) -> None:
    for k in range(len(pairs)):
        left, right, product = moves[pairs[k, 0]], moves[pairs[k, 1]], products[k]
        for i in range(len(product)):
            product[i] = left[i] * right[i]
    if len(pairs):
        np.dot(terms, products[: len(pairs)], out)
    else:
        out.fill(0.0)


@vector_kernel
def run(
    guide: Guide,
    terms: Terms,
    precision: Floats,
    start: Floats,
    rng: np.random.Generator,
    history: Floats,
    family: Ints,
) -> tuple[float, Floats]:
    """The log-likelihood, less the normal densities' constants, and the final weights.

    The particles ``start`` are drawn given ``bend[0]``, and the result is relative to its mean.
    If ``history`` has a row per period, it receives the particles, and ``family`` their parents.
    """
    (size, count), n, m = start.shape, len(terms.early), guide.steer.shape[1]
    s, periods, total = size // 2, len(precision), 0.0
    work = np.zeros((m + size + n + m, count))
    e, x, early, u = work[:m], work[m : m + size], work[m + size : -m], work[m + size + n :]
    new, late, bent = np.empty((1 + s + n, count)), np.zeros((n, count)), np.empty((size, count))
    products = np.empty((max(len(terms.early_pairs), len(terms.late_pairs)), count))
    moves, parents = np.empty((s + m, count)), np.empty(count, dtype=np.int64)
    logs, outlook, weights = np.zeros(count), np.empty(count), np.empty(count)
    for a in range(size):
        for i in range(count):
            new[a, i] = start[a, i]
    for t in range(periods + 1):
        np.dot(guide.bend[t], new[:size], bent)
        outlook.fill(0.0)
        for a in range(size):
            for i in range(count):
                outlook[i] -= 0.5 * new[a, i] * bent[a, i]
        top, mass, squares = -LOST, 0.0, 0.0
        for i in range(count):
            alive = abs(logs[i]) + abs(outlook[i]) < LOST
            weights[i] = (logs[i] + outlook[i] if t else 0.0) if alive else -math.inf
            top = max(top, weights[i])
        for i in range(count):
            weights[i] = math.exp(weights[i] - top)
            mass += weights[i]
        if not mass > 0.0:
            return -math.inf, weights
        for i in range(count):
            weights[i] /= mass
            squares += weights[i] ** 2
        if t == periods:
            total += top + math.log(mass / count)
            break
        if t == 0 or squares * count * RESAMPLE_BELOW > 1:
            total += top + math.log(mass / count)
            _resample(weights, rng.random(), parents)
            for i in range(count):
                logs[i] = -outlook[parents[i]]
            for a in range(size):
                for i in range(count):
                    x[a, i] = new[a, parents[i]]
        else:
            for i in range(count):
                parents[i] = i
            for a in range(size):
                for i in range(count):
                    x[a, i] = new[a, i]
        for a in range(s):
            centre = guide.path[t, a]
            for i in range(count):
                moves[a, i] = x[1 + a, i] - centre
        _quadratic(terms.early_pairs, terms.early, moves, products, early)
        for a in range(n):
            centre = guide.offset[t, a]
            for i in range(count):
                early[a, i] -= centre
        for a in range(m):
            for i in range(count):
                u[a, i] = rng.standard_normal()
        np.dot(guide.steer[t], work[m:], e)
        for a in range(m):
            total += math.log(guide.steer[t, a, size + n + a])
            centre = guide.path[t, s + a]
            for i in range(count):
                moves[s + a, i] = e[a, i] - centre
                logs[i] += 0.5 * (u[a, i] * u[a, i] - e[a, i] * e[a, i])
        _quadratic(terms.late_pairs, terms.late, moves, products, late)
        np.dot(guide.tangent[t], work[: m + size], new)
        for a in range(n):
            row = new[1 + s + a]
            for i in range(count):
                row[i] += early[a, i] + late[a, i]
        for a in range(n - s):
            half, row = 0.5 * precision[t, a], new[size + a]
            for i in range(count):
                logs[i] -= half * row[i] * row[i]
        for i in range(count if len(history) else 0):
            family[t, i] = parents[i]
            for a in range(len(new)):
                history[t, i, a] = new[a, i]
    return total, weights
