"""Linear algebra on small matrices, where calling BLAS costs more than the arithmetic."""

import math

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.jit import kernel, vector_kernel


@vector_kernel
def add_product(out: Floats, a: Floats, b: Floats, scale: float) -> None:
    """``out += scale * a @ b``. Zeros of ``a`` cost nothing."""
    for i in range(a.shape[0]):
        for k in range(a.shape[1]):
            factor = scale * a[i, k]
            if factor != 0.0:
                for j in range(b.shape[1]):
                    out[i, j] += factor * b[k, j]


@kernel
def product(a: Floats, b: Floats) -> Floats:
    """``a @ b``."""
    out = np.zeros((a.shape[0], b.shape[1]))
    add_product(out, a, b, 1.0)
    return out


@vector_kernel
def product_transposed(a: Floats, b: Floats) -> Floats:
    """``a @ b.T``."""
    out = np.empty((a.shape[0], b.shape[0]))
    for i in range(a.shape[0]):
        for j in range(b.shape[0]):
            total = 0.0
            for k in range(a.shape[1]):
                total += a[i, k] * b[j, k]
            out[i, j] = total
    return out


@kernel
def take(a: Floats, rows: Ints, columns: Ints) -> Floats:
    """``a[rows][:, columns]``."""
    out = np.empty((len(rows), len(columns)))
    for i in range(len(rows)):
        for j in range(len(columns)):
            out[i, j] = a[rows[i], columns[j]]
    return out


@kernel
def add_at(out: Floats, rows: Ints, columns: Ints, a: Floats) -> None:
    """``out[rows][:, columns] += a``."""
    for i in range(len(rows)):
        for j in range(len(columns)):
            out[rows[i], columns[j]] += a[i, j]


@kernel
def transposed(a: Floats) -> Floats:
    """A copy of ``a.T``."""
    out = np.empty((a.shape[1], a.shape[0]))
    for i in range(a.shape[0]):
        for j in range(a.shape[1]):
            out[j, i] = a[i, j]
    return out


@kernel
def columns(a: Floats, first: int | np.int64, count: int) -> Floats:
    """A copy of ``count`` adjacent columns."""
    out = np.empty((len(a), count))
    for i in range(len(a)):
        for j in range(count):
            out[i, j] = a[i, first + j]
    return out


@kernel
def identity(n: int) -> Floats:
    """The identity matrix."""
    out = np.zeros((n, n))
    for i in range(n):
        out[i, i] = 1.0
    return out


@kernel
def largest(a: Floats) -> float:
    """The largest absolute entry; infinity if any is not a number."""
    result = 0.0
    for value in a.flat:
        if not abs(value) <= result:
            result = math.inf if math.isnan(value) else abs(value)
    return result


@vector_kernel
def solve(a: Floats, b: Floats) -> float:
    """Overwrite ``b`` with ``inv(a) @ b``, destroying ``a``. Returns ``|det a|``: 0 if singular."""
    n, m = a.shape[0], b.shape[1]
    determinant = 1.0
    for k in range(n):
        pivot = k
        for i in range(k + 1, n):
            if abs(a[i, k]) > abs(a[pivot, k]):
                pivot = i
        if not abs(a[pivot, k]) > 0.0:
            return 0.0
        determinant = max(determinant * abs(a[pivot, k]), 1e-300)
        inverse = 1.0 / a[pivot, k]
        for j in range(k, n):
            a[pivot, j], a[k, j] = a[k, j], a[pivot, j] * inverse
        for j in range(m):
            b[pivot, j], b[k, j] = b[k, j], b[pivot, j] * inverse
        for i in range(n):
            factor = a[i, k]
            if i != k and factor != 0.0:
                for j in range(k + 1, n):
                    a[i, j] -= factor * a[k, j]
                for j in range(m):
                    b[i, j] -= factor * b[k, j]
    return determinant


@kernel
def cholesky(a: Floats) -> float:
    """Overwrite ``a`` with its lower Cholesky factor. Returns ``log det a``.

    The result is NaN if ``a`` is not positive definite to working precision.
    """
    log_determinant = 0.0
    for j in range(len(a)):
        floor = 1e-13 * a[j, j]
        for i in range(j, len(a)):
            total = a[i, j]
            for k in range(j):
                total -= a[i, k] * a[j, k]
            if i > j:
                a[i, j], a[j, i] = total / a[j, j], 0.0
            elif total > floor and total > 0.0:
                a[j, j] = math.sqrt(total)
                log_determinant += math.log(total)
            else:
                return math.nan
    return log_determinant


@kernel
def roots_below(a: Floats, radius: float) -> bool:
    """Whether every eigenvalue is inside the radius, by squaring until the powers vanish."""
    power, spare = np.zeros(a.shape), np.zeros(a.shape)
    add_product(power, a, identity(len(a)), 1.0 / radius)
    for _ in range(32):
        size = largest(power) * len(a)
        if size < 1.0 or size > 1e100:
            return size < 1.0
        spare.fill(0.0)
        add_product(spare, power, power, 1.0)
        power, spare = spare, power
    return False


@kernel
def stein(left: Floats, constant: Floats, right: Floats) -> Floats:
    """The solution of ``X = constant + left @ X @ right``, by doubling; NaN if that diverges."""
    x, half, left, right = constant.copy(), np.empty(constant.shape), left.copy(), right.copy()
    left_spare, right_spare = np.empty(left.shape), np.empty(right.shape)
    for _ in range(30):
        sizes = largest(left), largest(right)
        if sizes[0] * sizes[1] < 1e-17:
            return x
        if sizes[0] * sizes[1] > 1e100:
            break
        half.fill(0.0)
        left_spare.fill(0.0)
        right_spare.fill(0.0)
        add_product(half, x, right, 1.0)
        add_product(x, left, half, 1.0)
        # One factor may grow while the other shrinks faster, so they are kept in balance.
        add_product(left_spare, left, left, sizes[1] / sizes[0])
        add_product(right_spare, right, right, sizes[0] / sizes[1])
        left, left_spare, right, right_spare = left_spare, left, right_spare, right
    x.fill(math.nan)
    return x


@kernel
def lyapunov(transition: Floats, innovation: Floats) -> Floats:
    """The solution of ``V = T V T' + W``; NaN if ``T`` is not stable."""
    return stein(transition, innovation, transposed(transition))
