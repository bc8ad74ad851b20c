"""Linear algebra on small matrices, where calling BLAS costs more than the arithmetic."""

import math
from typing import Any

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.kernels.jit import kernel
from nkbr.kernels.lanes import (
    ROOMY,
    WIDTH,
    highest,
    item,
    larger,
    load,
    padded,
    plus_times,
    store,
    times,
    total,
    zeros,
)


@kernel
def _put(
    out: Floats, at: int, left: int, add: bool | np.bool_, scale: float, low: Any, high: Any
) -> None:
    store(out, at, WIDTH, plus_times(load(out, at, WIDTH if add else 0), scale, low))
    old = load(out, at + WIDTH, left if add else 0)
    store(out, at + WIDTH, left, plus_times(old, scale, high))


@kernel
def _multiply_wide(
    out: Floats, a: Floats, first: int | np.int64, b: Floats, scale: float, add: bool | np.bool_
) -> int:
    """`multiply`, sixteen columns at a time while more than eight are left. Returns how many."""
    (rows, stride), (inner, width), j = a.shape, b.shape, 0
    while width - j > WIDTH:
        left = width - j - WIDTH
        for i0 in range(0, rows, 4):
            i1, i2, i3 = min(i0 + 1, rows - 1), min(i0 + 2, rows - 1), min(i0 + 3, rows - 1)
            s0 = s1 = s2 = s3 = t0 = t1 = t2 = t3 = zeros()
            for k in range(inner):
                row, rest = load(b, k * width + j, WIDTH), load(b, k * width + j + WIDTH, left)
                x0, x1 = item(a, i0 * stride + first + k), item(a, i1 * stride + first + k)
                x2, x3 = item(a, i2 * stride + first + k), item(a, i3 * stride + first + k)
                s0, t0 = plus_times(s0, x0, row), plus_times(t0, x0, rest)
                s1, t1 = plus_times(s1, x1, row), plus_times(t1, x1, rest)
                s2, t2 = plus_times(s2, x2, row), plus_times(t2, x2, rest)
                s3, t3 = plus_times(s3, x3, row), plus_times(t3, x3, rest)
            _put(out, i0 * width + j, left, add, scale, s0, t0)
            if i1 > i0:
                _put(out, i1 * width + j, left, add, scale, s1, t1)
            if i2 > i1:
                _put(out, i2 * width + j, left, add, scale, s2, t2)
            if i3 > i2:
                _put(out, i3 * width + j, left, add, scale, s3, t3)
        j += 2 * WIDTH
    return j


@kernel
def multiply(
    out: Floats, a: Floats, first: int | np.int64, b: Floats, scale: float, add: bool | np.bool_
) -> None:
    """``out[:] = add * out + scale * a[:, first : first + len(b)] @ b``.

    Pass ``first`` and ``add`` as numpy scalars: a literal would compile another version.
    """
    (rows, stride), (inner, width) = a.shape, b.shape
    done = _multiply_wide(out, a, first, b, scale, add) if ROOMY and width > WIDTH else 0
    for j in range(done, width, WIDTH):
        left = width - j
        kept = left if add else 0
        # Four rows at a time keep the processor busy. The last one repeats to make up the four.
        for i0 in range(0, rows, 4):
            i1, i2, i3 = min(i0 + 1, rows - 1), min(i0 + 2, rows - 1), min(i0 + 3, rows - 1)
            s0 = s1 = s2 = s3 = zeros()
            for k in range(inner):
                row = load(b, k * width + j, left)
                s0 = plus_times(s0, item(a, i0 * stride + first + k), row)
                s1 = plus_times(s1, item(a, i1 * stride + first + k), row)
                s2 = plus_times(s2, item(a, i2 * stride + first + k), row)
                s3 = plus_times(s3, item(a, i3 * stride + first + k), row)
            s0 = plus_times(load(out, i0 * width + j, kept), scale, s0)
            s1 = plus_times(load(out, i1 * width + j, kept), scale, s1)
            s2 = plus_times(load(out, i2 * width + j, kept), scale, s2)
            s3 = plus_times(load(out, i3 * width + j, kept), scale, s3)
            store(out, i0 * width + j, left, s0)
            store(out, i1 * width + j, left, s1)
            store(out, i2 * width + j, left, s2)
            store(out, i3 * width + j, left, s3)


@kernel
def add_product(out: Floats, a: Floats, b: Floats, scale: float) -> None:
    """``out += scale * a @ b``, where ``out`` is neither factor."""
    multiply(out, a, np.int64(0), b, scale, np.bool_(True))


@kernel
def set_product(out: Floats, a: Floats, b: Floats, scale: float) -> None:
    """``out[:] = scale * a @ b``, where ``out`` is neither factor."""
    multiply(out, a, np.int64(0), b, scale, np.bool_(False))


@kernel
def product(a: Floats, b: Floats) -> Floats:
    """``a @ b``."""
    out = np.empty((a.shape[0], b.shape[1]))
    set_product(out, a, b, 1.0)
    return out


@kernel
def product_transposed(a: Floats, b: Floats) -> Floats:
    """``a @ b.T``."""
    return product(a, transposed(b))


@kernel
def accumulate(rows: Floats, matrix: Floats, way: int | np.int64) -> None:
    """``rows[t] += rows[t - way] @ matrix``, forwards for 1 and backwards for -1."""
    periods, n = rows.shape
    for t in range(1 if way > 0 else periods - 2, periods if way > 0 else -1, way):
        for j in range(0, n, WIDTH):
            even, odd, last = load(rows, t * n + j, n - j), zeros(), (t - way) * n
            for k in range(n):  # two sums take turns, so that neither waits for itself
                row = load(matrix, k * n + j, n - j)
                even, odd = plus_times(odd, item(rows, last + k), row), even
            store(rows, t * n + j, n - j, plus_times(even, 1.0, odd))


@kernel
def copy(out: Floats, a: Floats) -> None:
    """``out[:] = a``."""
    for at in range(0, a.size, WIDTH):
        store(out, at, a.size - at, load(a, at, a.size - at))


@kernel
def add(out: Floats, a: Floats, scale: float) -> None:
    """``out += scale * a``."""
    for at in range(0, a.size, WIDTH):
        left = a.size - at
        store(out, at, left, plus_times(load(out, at, left), scale, load(a, at, left)))


@kernel
def inner(a: Floats, b: Floats) -> float:
    """``(a * b).sum()``."""
    sums = zeros()
    for at in range(0, a.size, WIDTH):
        sums = plus_times(sums, load(a, at, a.size - at), load(b, at, a.size - at))
    return float(total(sums))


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
def columns(a: Floats, first: int | np.int64, count: int | np.int64) -> Floats:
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
    most = zeros()
    for at in range(0, a.size, WIDTH):
        most = larger(most, load(a, at, a.size - at))
    result = highest(most)
    return math.inf if math.isnan(result) else result


@kernel
def solve(a: Floats, b: Floats) -> float:
    """Overwrite ``b`` with ``inv(a) @ b``. Returns ``|det a|``: 0 if singular.

    ``a`` is n by n, and ``b`` n by m. Gauss-Jordan elimination with partial pivoting (Higham,
    2002, section 14.4), on a copy of ``[a b]`` whose rows fill whole cache lines.
    """
    (n, m), determinant = b.shape, 1.0
    width = padded(n + m)
    work = np.empty(n * width + 2 * WIDTH)
    first = -(np.int64(work.ctypes.data) // 8) % WIDTH
    for i in range(n):
        row = first + i * width
        store(work, row + width - WIDTH, WIDTH, zeros())
        for j in range(0, n, WIDTH):
            store(work, row + j, WIDTH, load(a, i * n + j, n - j))
        for j in range(0, m, WIDTH):
            store(work, row + n + j, WIDTH, load(b, i * m + j, m - j))
    stop = first + n * width
    for k in range(n):
        pivot = own = first + k * width
        size = abs(item(work, own + k))
        for row in range(own + width, stop, width):
            if abs(item(work, row + k)) > size:
                pivot, size = row, abs(item(work, row + k))
        if not size > 0.0:
            return 0.0
        determinant, inverse = max(determinant * size, 1e-300), 1.0 / item(work, pivot + k)
        for j in range(k // WIDTH * WIDTH, width, WIDTH):
            leading = times(inverse, load(work, pivot + j, WIDTH))
            store(work, pivot + j, WIDTH, load(work, own + j, WIDTH))
            store(work, own + j, WIDTH, leading)
        for row in range(first, stop, width):
            factor = -item(work, row + k)
            if factor != 0.0 and row != own:  # a model's matrices are mostly zeros
                for j in range(k // WIDTH * WIDTH, width, WIDTH):
                    old, leading = load(work, row + j, WIDTH), load(work, own + j, WIDTH)
                    store(work, row + j, WIDTH, plus_times(old, factor, leading))
    for i in range(n):
        for j in range(0, m, WIDTH):
            store(b, i * m + j, m - j, load(work, first + i * width + n + j, m - j))
    return determinant


@kernel
def cholesky(a: Floats) -> float:
    """Overwrite ``a`` with its lower Cholesky factor. Returns ``log det a``.

    ``L[i, j] = (a[i, j] - L[i, :j] @ L[j, :j]) / L[j, j]`` (Golub and Van Loan, 2013, section
    4.2). The result is NaN if ``a`` is not positive definite to working precision.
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
    """Whether every eigenvalue is inside the radius, by squaring until the powers vanish.

    No eigenvalue of a matrix exceeds its norm, and by Gelfand's formula the norm of a power of
    ``a / radius`` falls below 1 if all are inside.
    """
    power, spare = np.empty(a.shape), np.empty(a.shape)
    set_product(power, a, identity(len(a)), 1.0 / radius)
    for _ in range(32):
        size = largest(power) * len(a)
        if size < 1.0 or size > 1e100:
            return size < 1.0
        set_product(spare, power, power, 1.0)
        power, spare = spare, power
    return False


@kernel
def stein(left: Floats, constant: Floats, right: Floats) -> Floats:
    """The solution of ``X = constant + left @ X @ right``, by doubling; NaN if that diverges.

    ``left`` is n by n, ``right`` m by m, and ``X`` n by m. Each pass adds ``left @ X @ right``
    to ``X`` and squares both factors, so pass j sums 2^j terms of the series (Smith, 1968).
    """
    x, half, left, right = constant.copy(), np.empty(constant.shape), left.copy(), right.copy()
    left_spare, right_spare = np.empty(left.shape), np.empty(right.shape)
    for _ in range(30):
        sizes = largest(left), largest(right)
        if sizes[0] * sizes[1] < 1e-17:
            return x
        if sizes[0] * sizes[1] > 1e100:
            break
        set_product(half, x, right, 1.0)
        add_product(x, left, half, 1.0)
        # One factor may grow while the other shrinks faster, so they are kept in balance.
        set_product(left_spare, left, left, sizes[1] / sizes[0])
        set_product(right_spare, right, right, sizes[0] / sizes[1])
        left, left_spare, right, right_spare = left_spare, left, right_spare, right
    x.fill(math.nan)
    return x


@kernel
def lyapunov(transition: Floats, innovation: Floats) -> Floats:
    """The solution of ``V = T V T' + W``; NaN if ``T`` is not stable."""
    return stein(transition, innovation, transposed(transition))
