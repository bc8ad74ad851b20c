"""The state's distribution before the sample when it has unit roots, and its derivatives.

The state is split as ``x = U w + s``. The d *trends* ``w = V'x`` are diffuse or have given
variances. The rest, ``s = J x`` with ``J = I - U V'``, has its stationary variance

    S = (J T) S (J T)' + J W J'.

``U`` (n by d) solves ``K U = B``, where ``K = u(T) + B A'`` for a polynomial u. With the minimal
polynomial of the unit roots, and any B and A that make K regular, U spans their invariant
subspace, which is then found without a Schur decomposition. For named walks, ``u(T) = T - I``
without the walks' own rows, and B, A and V select the walks: U is the long-run effect of each.
"""

import math
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats
from nkbr.kernels import dense
from nkbr.kernels.jit import kernel


class Trends(NamedTuple):
    """How to find the trends. With d = 0 the start is stationary."""

    diffuse: bool
    polynomial: Floats  # u's coefficients from the highest power, without the leading 1
    selection: Floats  # B
    border: Floats  # B A'
    variance: Floats  # d by d, of walks


class Split(NamedTuple):
    """The arrays of the module's formulas."""

    basis: Floats  # U
    dual: Floats  # V
    bordered: Floats  # K
    powers: Floats  # the partial sums of u(T) by Horner's rule, from the identity on
    projector: Floats  # J
    stationary: Floats  # S
    before: Floats  # the finite variance one period before the sample


@kernel
def _drop_walks(trends: Trends, rows: Floats) -> None:
    """Zero the walks' rows."""
    if not trends.diffuse:
        dense.add_product(rows, trends.border, rows.copy(), -1.0)


@kernel
def split(trends: Trends, transition: Floats, innovation: Floats) -> Split:
    """``before`` is NaN if the unit roots are not those that ``trends`` describes.

    Diffuse trends are scaled as in Dynare, which fixes the likelihood's constant: the rows of U
    that belong to states with an effect on the next period have orthonormal columns.
    """
    n, degree = len(transition), len(trends.polynomial)
    powers = np.empty((degree + 1, n, n))
    dense.copy(powers[0], dense.identity(n))
    for j in range(degree):
        dense.set_product(powers[j + 1], powers[j], transition, 1.0)
        for a in range(n):
            powers[j + 1, a, a] += trends.polynomial[j]
    _drop_walks(trends, powers[degree])
    bordered, basis, dual = trends.border.copy(), trends.selection.copy(), trends.selection.copy()
    dense.add_product(bordered, powers[0], powers[degree], 1.0)
    valid = dense.solve(bordered, basis) > 0.0
    if trends.diffuse:
        valid &= dense.largest(dense.product(powers[degree], basis)) < 1e-8 * dense.largest(basis)
        lagged = np.zeros((n, n))
        for a in range(n):
            for b in range(n):
                if abs(transition[a, b]) >= 1e-10:
                    lagged[b, b] = 1.0
        rows = dense.transposed(basis)
        root = dense.product(rows, dense.product(lagged, basis))
        valid &= not math.isnan(dense.cholesky(root))
        dense.solve(root, rows)
        basis = dense.transposed(rows)
        dual = dense.product(lagged, basis)
    projector = dense.identity(n)
    dense.add_product(projector, basis, dense.transposed(dual), -1.0)
    stationary = dense.lyapunov(
        dense.product(projector, transition),
        dense.product_transposed(dense.product(projector, innovation), projector),
    )
    before = stationary.copy()
    dense.add_product(before, dense.product(basis, trends.variance), dense.transposed(basis), 1.0)
    if not valid:
        before.fill(math.nan)
    return Split(basis, dual, bordered, powers, projector, stationary, before)


@kernel
def through_split(
    trends: Trends,
    transition: Floats,
    innovation: Floats,
    d_initial: Floats,
    d_diffuse: Floats,
    d_transition: Floats,
    d_innovation: Floats,
) -> None:
    """Add to the last two the derivatives through ``T before T'`` and the diffuse ``U'``.

    Those by a diffuse start's V are zero, since the likelihood ignores variance along U.
    """
    parts, back = split(trends, transition, innovation), dense.transposed(transition)
    basis, projector, flipped = parts.basis, parts.projector, dense.transposed(parts.projector)
    half, stable = dense.product(d_initial, transition), dense.product(projector, transition)
    dense.add_product(d_transition, half, parts.before, 2.0)
    d_before = dense.product(back, half)
    echo = dense.lyapunov(dense.transposed(stable), d_before)
    half_stable = dense.product(dense.product(echo, stable), parts.stationary)
    dense.add_product(d_transition, flipped, half_stable, 2.0)
    half = dense.product(echo, projector)
    dense.add_product(d_innovation, flipped, half, 1.0)
    half_projector = dense.product(half_stable, back)
    dense.add_product(half_projector, half, innovation, 1.0)
    d_basis = dense.transposed(d_diffuse) if trends.diffuse else np.zeros(basis.shape)
    dense.add_product(d_basis, half_projector, parts.dual, -2.0)
    dense.add_product(d_basis, d_before, dense.product(basis, trends.variance), 2.0)
    if trends.diffuse:
        scaling = dense.product(dense.transposed(basis), d_basis)
        dense.add_product(d_basis, parts.dual, scaling, -1.0)
    dense.solve(dense.transposed(parts.bordered), d_basis)
    fall = dense.product_transposed(d_basis, basis)  # minus the derivatives by u(T)
    _drop_walks(trends, fall)
    for j in range(len(trends.polynomial) - 1, -1, -1):
        dense.add_product(d_transition, dense.transposed(parts.powers[j]), fall, -1.0)
        fall = dense.product(fall, back)
