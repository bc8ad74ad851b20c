"""The QZ and forward solutions of ``A E x(+1) + B x + C x(-1) + D e = 0``."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from nkbr.arrays import Floats, Ints


@dataclass(frozen=True)
class Roots:
    """The verdict of the QZ decomposition.

    ``verdict`` is determinate, indeterminate, explosive or singular. ``transition`` is ``P``,
    and None unless the verdict is determinate.
    """

    verdict: str
    roots: NDArray[np.complex128]  # the finite ones, by modulus
    stable: int
    needed: int
    transition: Floats | None


def qz(a: Floats, b: Floats, c: Floats, states: Ints, criterion: float = 1.000001) -> Roots:
    """Classify a model, and solve it if it has exactly one stable solution."""
    n, s = len(b), len(states)
    scale = np.abs(np.hstack([a, b, c])).max(axis=1, keepdims=True)
    a, b, c = (m / np.where(scale > 0, scale, 1) for m in (a, b, c))
    # ahead @ w(+1) = now @ w, where w stacks the lagged states and the current variables.
    ahead = scipy.linalg.block_diag(np.eye(s), a)
    now = np.block([[np.zeros((s, s)), np.eye(n)[states]], [-c[:, states], -b]])
    singular = Roots("singular", np.array([], dtype=complex), 0, s, None)
    try:
        *_, alpha, beta, _, z = scipy.linalg.ordqz(
            now, ahead, sort=lambda alpha, beta: np.abs(alpha) < criterion * np.abs(beta)
        )
    except (ValueError, np.linalg.LinAlgError):
        return singular
    if np.any((np.abs(alpha) < 1e-11) & (np.abs(beta) < 1e-11)):
        return singular
    finite = np.abs(beta) > 1e-10 * np.abs(alpha)
    roots = np.array(sorted(alpha[finite] / beta[finite], key=abs), dtype=complex)
    stable = int(np.sum(np.abs(alpha) < criterion * np.abs(beta)))
    if stable != s:
        return Roots("indeterminate" if stable > s else "explosive", roots, stable, s, None)
    if s and np.linalg.svd(z[:s, :s], compute_uv=False)[-1] < 1e-11:
        return Roots("explosive", roots, stable, s, None)  # the rank condition fails
    transition = np.zeros((n, n))
    transition[:, states] = np.linalg.solve(z[:s, :s].T, z[s:, :s].T).T
    return Roots("determinate", roots, stable, s, transition)


def forward(a: Floats, b: Floats, c: Floats, steps: int = 100_000) -> Floats | None:
    """The limit of ``P <- -inv(A P + B) C`` from ``P = 0``, or None. It may be explosive.

    It equals the QZ solution under determinacy, and has no bubble under indeterminacy.
    `nkbr.model.solve.compiled` reaches the same limit by doubling.
    """
    p: NDArray[np.floating] = np.zeros_like(b)
    for _ in range(steps):
        try:
            previous, p = p, -np.linalg.solve(a @ p + b, c)
        except np.linalg.LinAlgError:
            return None
        size = np.abs(p).max()
        if not size < 1e100:
            return None
        if np.abs(p - previous).max() <= 1e-13 * size:
            return p.astype(float)
    return None
