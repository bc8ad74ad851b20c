"""A mixture of multivariate Student distributions, with one component for each peak."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from nkbr.arrays import Floats, Ints

FREEDOM = 7.0  # degrees; tails heavier than a normal's keep importance weights bounded


@dataclass(frozen=True)
class Mixture:
    """``shares`` (k), ``centres`` (k, n) and lower Cholesky ``roots`` (k, n, n) of the scales."""

    shares: Floats
    centres: Floats
    roots: Floats

    def _parts(self, points: Floats) -> tuple[Floats, Floats]:
        """Each component's log of share times density (k, m), and its gradient (k, m, n)."""
        n, inverses = points.shape[1], np.linalg.inv(self.roots)
        scores = (points - self.centres[:, None]) @ inverses.transpose(0, 2, 1)
        distance = (scores**2).sum(axis=2)
        constant = math.lgamma((FREEDOM + n) / 2) - math.lgamma(FREEDOM / 2)
        constant -= n / 2 * math.log(FREEDOM * math.pi)
        sizes = np.log(self.shares) - np.log(np.diagonal(self.roots, 0, 1, 2)).sum(axis=1)
        logs = constant + sizes[:, None] - (FREEDOM + n) / 2 * np.log1p(distance / FREEDOM)
        return logs, -(scores @ inverses) * ((FREEDOM + n) / (FREEDOM + distance))[..., None]

    def log_density(self, points: Floats) -> tuple[Floats, Floats]:
        """At each row, with its gradient."""
        logs, slopes = self._parts(points)
        total = np.logaddexp.reduce(logs, axis=0)
        return total, (np.exp(logs - total)[..., None] * slopes).sum(axis=0)

    def log_membership(self, points: Floats) -> Floats:
        """The log probability that each row comes from each component, as (k, m)."""
        return np.asarray(special.log_softmax(self._parts(points)[0], axis=0))

    def label(self, points: Floats, rng: np.random.Generator) -> Ints:
        """A component for each row, drawn by its membership."""
        logs = self.log_membership(points)
        return np.asarray((logs + rng.gumbel(size=logs.shape)).argmax(axis=0))

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Independent draws, a row each."""
        which = rng.choice(len(self.shares), count, p=self.shares)
        noise = rng.standard_normal((count, self.centres.shape[1]))
        noise /= np.sqrt(rng.chisquare(FREEDOM, (count, 1)) / FREEDOM)
        return np.asarray(self.centres[which] + np.einsum("mij,mj->mi", self.roots[which], noise))

    def refit(self, points: Floats, rounds: int = 2) -> "Mixture":
        """Moved toward the points by steps of EM.

        Each component's old form counts for a few points, so that one with few members survives.
        """
        fitted, (count, n) = self, points.shape
        for _ in range(rounds):
            members = np.exp(fitted.log_membership(points))
            centres, roots = [], []
            for weights, centre, root in zip(members, self.centres, self.roots, strict=True):
                total = weights.sum() + 2 * n
                centres.append((weights @ points + 2 * n * centre) / total)
                errors = points - centres[-1]
                scale = ((errors.T * weights) @ errors + 2 * n * root @ root.T) / total
                roots.append(np.linalg.cholesky(scale))
            shares = 0.9 * members.sum(axis=1) / count + 0.1 / len(members)
            fitted = Mixture(shares / shares.sum(), np.array(centres), np.array(roots))
        return fitted
