"""GMM and FIML of a solved model whose unobserved states are revealed by term spreads.

The states follow ``x = P x(-1) + Q e``. The observables ``z = M x`` are the model's ``varobs``
and then one spread per unobserved state, so ``z = M P inv(M) z(-1) + M Q e``. A sample enters
through one matrix of second moments, so a fit takes the same time whatever its length.
"""

import copy
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.search.box import Box, estimated_box
from nkbr.model.model import Model
from nkbr.studies.term_structure import affine_loops
from nkbr.studies.term_structure.affine_loops import Problem

RATIO = (1.0, 0.05, 20.0)  # first guess and bounds of a shock's size over its sample value


class Reading(NamedTuple):
    """The solved model at an estimate, and the sample as it reads it."""

    transition: Floats
    impact: Floats  # of one-standard-deviation shocks
    observation: Floats  # M
    sizes: Floats
    shocks: Floats  # standardised, from the second period


class Affine:
    """The likelihood of demeaned ``data``, or after `weighted` minus half the GMM criterion.

    It is a `nkbr.estimate.search.peaks.Objective`. The columns of ``data`` are the ``varobs``, the
    spreads at the ascending ``maturities``, and any further instruments. The box ends with each
    shock's size as a ratio to its root mean square in the sample. That is the same set of
    models, but sizes then follow the coefficients, which spares the search long curved ridges.
    """

    def __init__(self, model: Model, short: str, maturities: Sequence[int], data: Floats) -> None:
        observed = [model.variables.index(name) for name in model.description.observed]
        if not len(observed) + len(maturities) == len(model.system.variables) == len(model.shocks):
            raise EstimationError(
                f"{model.file} needs one shock per variable, no lag or lead beyond one period,"
                f" and all but {len(maturities)} of its variables in varobs."
            )
        own = estimated_box(model)
        self.model, self.coefficients = model, own.names
        rows = dict(zip(own.names, zip(own.start, own.lower, own.upper, strict=True), strict=True))
        self.box = Box.of(rows | {f"{shock}.ratio": RATIO for shock in model.shocks})
        self.problem = Problem(
            model.program,
            model.steady_point(),
            np.array([model.values.index(name) for name in own.names], dtype=np.int64),
            np.array(observed, dtype=np.int64),
            np.eye(len(model.variables))[model.variables.index(short)],
            np.array(maturities, dtype=np.int64),
            products=np.empty((0, 0)),
            periods=0,
            weight=np.empty((0, 0)),
        )
        self._read(data)

    def _read(self, data: Floats) -> None:
        self.data = data - data.mean(axis=0)
        self.stacked = np.hstack([self.data[1:, : len(self.model.shocks)], self.data[:-1]])
        products = self.stacked.T @ self.stacked / len(self.stacked)
        self.problem = self.problem._replace(products=products, periods=len(self.stacked))

    def on(self, data: Floats) -> Self:
        """The same criterion on another sample."""
        other = copy.copy(self)
        other._read(data)
        return other

    def weighted(self, weight: Floats) -> Self:
        """The GMM criterion under a weight matrix for the columns of `moments`."""
        other = copy.copy(self)
        other.problem = self.problem._replace(weight=np.ascontiguousarray(weight + weight.T) / 2)
        return other

    def at_sample_sizes(self) -> Self:
        """With each shock's size held at its sample value, where the likelihood is highest."""
        other = copy.copy(self)
        other.box = self.box.bounded({f"{shock}.ratio": (1, 1) for shock in self.model.shocks})
        return other

    def values(self, thetas: Floats) -> Floats:
        """The criterion at each row."""
        return affine_loops.values(self.problem, thetas)

    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        """One local fit."""
        return affine_loops.climb(self.problem, start, lower, upper)

    def reading(self, theta: Floats) -> Reading | None:
        """The model and its shocks at ``theta``, if it has a stable solution there."""
        system = affine_loops.system_at(self.problem, theta)
        if not system.determinant > 0:
            return None
        shocks = self.stacked @ system.weights.T
        sizes = theta[len(self.coefficients) :] * np.sqrt((shocks**2).mean(axis=0))
        impact = system.impact * sizes
        return Reading(system.transition, impact, system.observation, sizes, shocks / sizes)

    def moments(self, shocks: Floats) -> Floats:
        """By period: each shock times each lagged instrument, then ``vech(u u' - I)``."""
        i, j = np.tril_indices(shocks.shape[1])
        lagged = (shocks[:, :, None] * self.data[:-1, None, :]).reshape(len(shocks), -1)
        return np.hstack([lagged, shocks[:, i] * shocks[:, j] - (i == j)])

    def normal_covariance(self) -> Floats:
        """The covariance of `moments` if the shocks are normal. It needs no estimate."""
        n = len(self.model.shocks)
        lagged = np.kron(np.eye(n), self.problem.products[n:, n:])
        covariance = np.diag(np.r_[np.zeros(len(lagged)), 1.0 + np.equal(*np.tril_indices(n))])
        covariance[: len(lagged), : len(lagged)] = lagged
        return covariance
