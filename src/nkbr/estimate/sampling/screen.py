"""A better first stage for delayed acceptance: the cheap likelihood, tilted toward the exact one.

    tilt, mode = fit_tilt(posterior, mode, particles, rng, points=300)
    screen = tilted(posterior, tilt)
    chain = sample(screen, mode, rng, burn, keep, exact=particles, steps=4, hamiltonian=True)

Where the two likelihoods differ by more than a constant, the second stage rejects most of what the
first lets through. A quadratic surface, fitted to their difference before the chains start, takes
most of that away. It changes how fast a chain mixes, never the distribution that it follows.
"""

from dataclasses import dataclass

import numpy as np

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.sampling.metropolis import Exact, sample
from nkbr.estimate.sampling.posterior import Mode, Posterior

# Each round draws its points from the posterior under the last round's tilt. They stop once that
# has moved by less than SETTLED of its standard deviations.
ROUNDS, SETTLED = 12, 1.2
# A chain sticks wherever the tilt is too low, and the tilt hides those places from its own fit. So
# half the points are drawn under a GENTLE share of it, and chains use that share too if it is
# expected to PASS so many proposals.
GENTLE, PASS = 0.6, 0.2
LEAPS = 4  # steps of the Hamiltonian path between those points


@dataclass(frozen=True)
class Tilt:
    """``z @ form @ z``, where ``z`` is a 1 and the free coordinates, held between two limits.

    The limits and ``ceiling`` keep it from being trusted far from the points that it was fitted to.
    """

    limits: Floats
    form: Floats
    ceiling: float

    def __call__(self, free: Floats) -> float:
        z = np.minimum(np.maximum(free, self.limits[0]), self.limits[1])
        height = self.form[0, 0] + (2 * self.form[0, 1:] + self.form[1:, 1:] @ z) @ z
        return min(float(height), self.ceiling)

    def slope(self, free: Floats) -> Floats:
        """The gradient, which is zero beyond the limits and at the ceiling."""
        z = np.minimum(np.maximum(free, self.limits[0]), self.limits[1])
        alive = (z == free) & (self(free) < self.ceiling)
        return np.asarray(2 * (self.form[0, 1:] + self.form[1:, 1:] @ z) * alive)


class _Tilted:
    def __init__(self, posterior: Posterior, tilt: Tilt) -> None:
        self.posterior, self.tilt, self.plain = posterior, tilt, posterior.likelihood
        self.box, self.model, self.problem = (
            posterior.box,
            self.plain.model,
            (self.plain.problem, tilt),
        )

    def values(self, thetas: Floats) -> Floats:
        return self.plain.values(thetas) + [self.tilt(u) for u in self.posterior.to_free(thetas)]

    def evaluate(self, theta: Floats, floor: float) -> tuple[float, Floats]:
        free = self.posterior.to_free(theta)
        height = self.tilt(free)
        value, slope = self.posterior.loglik(theta, floor - height)
        if value + height > floor:
            slope = slope + self.tilt.slope(free) / self.posterior.unfold(free[None]).stretch[0]
        return value + height, slope


def tilted(posterior: Posterior, tilt: Tilt) -> Posterior:
    """The posterior with the tilt added to its log-likelihood."""
    return Posterior(_Tilted(posterior, tilt), posterior.priors)


def _fit(free: Floats, gaps: Floats, weights: Floats) -> Tilt:
    """Ridge regression, reweighted so that outliers count for little."""
    centre, spread, n = free.mean(axis=0), free.std(axis=0) + 1e-9, free.shape[1]
    standardise = np.diag(np.r_[1, 1 / spread])
    standardise[1:, 0] = -centre / spread
    z, (i, j) = np.c_[np.ones(len(free)), free] @ standardise.T, np.triu_indices(n + 1)
    terms, ridge = z[:, i] * z[:, j], np.diag(np.where(i > 0, 5.0, 0.1 * (j > 0)))
    errors = gaps - np.median(gaps)
    for _ in range(15):
        scale = 3 * np.median(np.abs(errors)) + 1e-9
        weighted = terms.T * weights / (1 + (errors / scale) ** 2)
        coefficients = np.linalg.solve(weighted @ terms + ridge, weighted @ gaps)
        errors = gaps - terms @ coefficients
    form = np.zeros((n + 1, n + 1))
    form[i, j] = coefficients / 2
    limits = np.array([free.min(axis=0) - spread / 2, free.max(axis=0) + spread / 2])
    return Tilt(limits, standardise.T @ (form + form.T) @ standardise, float(gaps.max()) + 2)


def _relevance(heights: Floats, n: int) -> Floats:
    """A weight that falls from 1 as the exact log posterior drops below that of its bulk."""
    return np.asarray(np.exp(np.minimum(heights - heights.max() + n / 2 + 4, 0) / 3))


def _passing(errors: Floats) -> float:
    """The second stage's acceptance, from the exact less the screening log-likelihood at draws."""
    weights = np.exp(errors - errors.max())
    return float(np.minimum.outer(weights, weights).mean() / weights.mean())


def fit_tilt(
    posterior: Posterior, mode: Mode, exact: Exact, rng: np.random.Generator, points: int
) -> tuple[Tilt, Mode]:
    """The tilt, from ``points`` exact likelihoods a round, and where chains should now set out."""

    def draw(tilt: Tilt, count: int) -> Floats:
        screen = tilted(posterior, tilt)
        return sample(screen, mode, rng, points // 6, count, steps=LEAPS, hamiltonian=True).draws

    n, half, passing = len(mode.centre), points // 2, 0.0
    tilt = gentle = Tilt(np.zeros((2, n)), np.zeros((n + 1, n + 1)), 0.0)
    rows = np.empty((0, n + 2))  # free coordinates, the gap, and the exact log posterior
    for done in range(ROUNDS + 1):
        thetas = draw(tilt, points)
        free = posterior.to_free(thetas)
        covariance = 0.7 * np.atleast_2d(np.cov(free.T)) + 0.3 * mode.covariance
        shift = free.mean(axis=0) - mode.centre
        mode = Mode(mode.peaks, free.mean(axis=0), covariance, mode.repaired)
        if done == ROUNDS or (done > 2 and shift @ np.linalg.solve(covariance, shift) < SETTLED**2):
            break
        if done:
            thetas = np.vstack([thetas[::2], draw(gentle, half)])
        free, values = posterior.to_free(thetas), [exact.estimate(one, rng) for one in thetas]
        gaps, point = values - posterior.likelihood.values(thetas), posterior.unfold(free)
        if np.isfinite(gaps).mean() < 0.5:
            raise EstimationError(
                "The particle filter fails on most draws of the first-order posterior. Use more"
                " particles or larger measurement errors, or estimate at first order."
            )
        passing = _passing(gaps[-half:] - [gentle(one) for one in free[-half:]])
        heights = point.log_prior + point.log_jacobian + values
        rows = np.vstack([rows, np.c_[free, gaps, heights][np.isfinite(gaps)]])
        tilt = _fit(rows[:, :n], rows[:, n], _relevance(rows[:, -1], n))
        gentle = Tilt(tilt.limits, GENTLE * tilt.form, GENTLE * tilt.ceiling)
    return gentle if passing > PASS else tilt, mode
