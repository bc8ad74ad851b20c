"""A better first stage for delayed acceptance: the cheap likelihood, tilted toward the exact one.

    tilt, mode = fit_tilt(posterior, mode, particles, rng, points=300)
    chain = sample(tilted(posterior, tilt), mode, rng, burn, keep, exact=particles)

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
THINNING = 12  # steps of the walk between those points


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


def fit_tilt(
    posterior: Posterior, mode: Mode, exact: Exact, rng: np.random.Generator, points: int
) -> tuple[Tilt, Mode]:
    """The tilt, from ``points`` exact likelihoods a round, and where chains should now set out."""
    screen, rows = posterior, np.empty((0, len(mode.centre) + 2))
    for done in range(ROUNDS + 1):
        draws = sample(screen, mode, rng, 4 * points, THINNING * points).draws
        free = posterior.to_free(draws)
        covariance = 0.7 * np.atleast_2d(np.cov(free.T)) + 0.3 * mode.covariance
        shift = free.mean(axis=0) - mode.centre
        mode = Mode(mode.peaks, free.mean(axis=0), covariance, mode.repaired)
        if done == ROUNDS or (done > 2 and shift @ np.linalg.solve(covariance, shift) < SETTLED**2):
            break
        thetas = draws[::THINNING]
        gaps = [exact.estimate(theta, rng) for theta in thetas] - posterior.likelihood.values(
            thetas
        )
        if np.isfinite(gaps).mean() < 0.5:
            raise EstimationError(
                "The particle filter fails on most draws of the first-order posterior. Use more"
                " particles or larger measurement errors, or estimate at first order."
            )
        rows[:, -1] *= 0.5  # earlier rounds' weights
        rows = np.vstack([rows, np.c_[free[::THINNING], gaps, np.ones(points)][np.isfinite(gaps)]])
        tilt = _fit(rows[:, :-2], rows[:, -2], rows[:, -1])
        screen = tilted(posterior, tilt)
    return tilt, mode
