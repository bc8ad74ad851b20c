"""The QZ and forward solutions of ``A E x(+1) + B x + C x(-1) + D e = 0``."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nkbr.arrays import Floats, Ints
from nkbr.model.solve.search import largest, solve_regular


@dataclass(frozen=True)
class Roots:
    """A model's roots, and what they say of its stable solutions.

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
    import scipy.linalg  # slow to import, and `classify` seldom needs it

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


def _doubled(step: Floats, states: Ints, ahead: Ints, guess: Floats) -> Floats | None:
    """The forward recursion's limit from its first step, as in `nkbr.model.solve.compiled`."""
    s = len(states)
    carry, news = step[states, :s], step[states, s:]
    rule, discount = step[ahead, :s] - guess, step[ahead, s:]
    for _ in range(30):
        try:
            middle = np.linalg.solve(np.eye(s) - news @ rule, np.hstack([carry, news @ discount]))
        except np.linalg.LinAlgError:
            return None
        last, joined = carry @ middle, rule @ middle
        joined[:, s:] += discount
        first = discount @ joined
        carry, news = last[:, :s], news + last[:, s:]
        rule, discount = rule + first[:, :s], first[:, s:]
        if not (change := largest(first[:, :s])) > 1e-15 * largest(rule):
            return guess + rule if change < np.inf else None
    return None


def _certified(a: Floats, b: Floats, c: Floats, states: Ints, criterion: float) -> Roots | None:
    """The solution by doubling, if it is accurate and provably the only stable one.

    Since ``A z z + B z + C = (A z + A P + B)(z - P)``, the roots are those of ``P`` and the
    inverses of those of ``-inv(A P + B) A``.
    """
    n, s, ahead = len(b), len(states), np.flatnonzero(a.any(axis=0))
    right = -np.hstack([c[:, states], a[:, ahead]])

    def advance(expected: Floats) -> Floats | None:
        current = b.copy()
        current[:, states] += a[:, ahead] @ expected
        return solve_regular(current, right)

    guess = np.zeros((len(ahead), s))
    if (step := advance(guess)) is None:  # B is singular
        step = advance(guess := np.cos(np.arange(guess.size) ** 2).reshape(guess.shape) / 10)
    expected = None if step is None else _doubled(step, states, ahead, guess)
    if expected is None or (step := advance(expected)) is None:
        return None
    if not (np.abs(step[ahead, :s] - expected) <= 1e-10 * (1e-2 + np.abs(expected))).all():
        return None
    inside, inverses = np.linalg.eigvals(step[states, :s]), np.linalg.eigvals(step[ahead, s:])
    slowest, nearest = np.abs(inside).max(initial=0), np.abs(inverses).max(initial=0)
    margin = abs(criterion - 1) / 2  # nearer to the criterion than this, QZ decides
    if slowest >= criterion - margin or nearest * (criterion + margin) >= 1:
        return None
    roots = [*inside, *(1 / inverses[np.abs(inverses) > 1e-10])]
    transition = np.zeros((n, n))
    transition[:, states] = step[:, :s]
    return Roots("determinate", np.array(sorted(roots, key=abs), dtype=complex), s, s, transition)


def classify(a: Floats, b: Floats, c: Floats, states: Ints, criterion: float) -> Roots:
    """As `qz`, which it calls only for a model that a quicker method cannot vouch for."""
    with np.errstate(all="ignore"):
        return _certified(a, b, c, states, criterion) or qz(a, b, c, states, criterion)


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
