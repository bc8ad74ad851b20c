"""The small-matrix kernels, at sizes on both sides of each multiple of the vector width."""

from itertools import pairwise

import numpy as np
import pytest

from nkbr.kernels import dense

SIZES = [0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 26]


def shapes(seed, count=150):
    rng = np.random.default_rng(seed)
    return ((rng, *rng.choice(SIZES, 3).tolist()) for _ in range(count))


def fenced(matrix):
    """A copy between NaNs, which a stray read would spread and a stray write replace."""
    whole = np.full(matrix.size + 32, np.nan)
    whole[16:-16] = matrix.ravel()
    return whole[16:-16].reshape(matrix.shape)


def intact(matrix):
    return np.isnan(matrix.base).sum() == 32


def test_products_match_numpy_and_stay_inside_their_arrays():
    for rng, n, k, m in shapes(0):
        a, b, c = (fenced(rng.normal(size=shape)) for shape in [(n, k), (k, m), (n, m)])
        out = fenced(c)
        dense.add_product(out, a, b, -2.0)
        np.testing.assert_allclose(out, c - 2 * a @ b, atol=1e-12)
        out.fill(np.nan)
        dense.set_product(out, a, b, 3.0)
        np.testing.assert_allclose(out, 3 * a @ b, atol=1e-12)
        np.testing.assert_allclose(dense.product_transposed(c, b), c @ b.T, atol=1e-12)
        dense.copy(out, c)
        assert intact(out)
        assert (out == c).all()


def test_solving_pivots_and_leaves_the_matrix_alone():
    for rng, n, m, _ in shapes(1):
        a, b = rng.normal(size=(n, n)), rng.normal(size=(n, m))
        a -= np.diag(a.diagonal()) * (n > 1)
        given, x = fenced(a), fenced(b)
        assert dense.solve(given, x) == pytest.approx(abs(np.linalg.det(a)))
        np.testing.assert_allclose(a @ x, b, atol=1e-9)
        assert intact(x)
        assert (given == a).all()


@pytest.mark.parametrize("column", [0.0, np.nan])
def test_a_singular_or_undefined_matrix_has_no_determinant(column):
    a = np.random.default_rng(2).normal(size=(9, 9))
    a[:, 4] = column
    assert dense.solve(a, np.ones((9, 2))) == 0


def test_the_largest_entry_is_found_anywhere():
    for rng, n, m, _ in shapes(3):
        a = fenced(rng.normal(size=(n + 1, m + 1)))
        assert dense.largest(a) == np.abs(a).max()
        a.flat[rng.integers(a.size)] = np.nan
        assert dense.largest(a) == np.inf


def test_roots_and_stationary_variances_match_numpy():
    for rng, n, m, _ in shapes(4, 30):
        a, b = rng.normal(size=(n + 1, n + 1)), rng.normal(size=(n + 1, m))
        radius = np.abs(np.linalg.eigvals(a)).max()
        assert dense.roots_below(a, radius * 1.0001)
        assert not dense.roots_below(a, radius * 0.9999)
        t = 0.95 * a / radius
        v = dense.lyapunov(t, b @ b.T)
        np.testing.assert_allclose(v, t @ v @ t.T + b @ b.T, atol=1e-9)


def test_sums_and_recursions_match_numpy():
    for rng, n, m, _ in shapes(5, 60):
        a, b, step = (fenced(rng.normal(size=shape) / 3) for shape in [(n, m), (n, m), (m, m)])
        assert dense.inner(a, b) == pytest.approx((a * b).sum())
        for way in (1, -1):
            out, expected = fenced(a), a + 2 * b
            dense.add(out, b, 2.0)
            dense.accumulate(out, step, way)
            for before, row in pairwise(expected[::way]):
                row += before @ step
            np.testing.assert_allclose(out, expected, rtol=1e-7, atol=1e-10)
            assert intact(out)
