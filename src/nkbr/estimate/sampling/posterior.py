"""A likelihood times its priors, and the normal approximation from which chains set out.

    posterior = Posterior(Kalman(model, data, box=prior_box(model), unique=True))
    mode = find_mode(posterior, generator(seed, "mode"), starts=8)

`nkbr.estimate.sampling.metropolis.sample` takes both.
"""

import ctypes
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd
from scipy import special

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.sampling.priors import Prior, read_priors
from nkbr.estimate.search.box import Box
from nkbr.estimate.search.optimise import INFEASIBLE, maximise
from nkbr.estimate.search.peaks import Peak, search
from nkbr.kernels.jit import kernel
from nkbr.model.language.calibration import calibrate, value_of
from nkbr.model.model import Model

QUARTILES = np.array([0.25, 0.5, 0.75])


class Density(Protocol):
    """What a posterior needs of a `nkbr.estimate.likelihood.base.Likelihood`."""

    box: Box
    model: Any
    problem: Any  # everything that the values depend on

    def values(self, thetas: Floats) -> Floats:
        """The log-likelihood at each row."""


@dataclass(frozen=True)
class PriorBox(Box):
    """A box inside the priors' support, whose random starts come from the priors.

    Scales are then stretched up to tenfold either way. Rival peaks often differ in which shock
    does the work, and the best may lie far out in a prior's tail.
    """

    priors: tuple[Prior, ...] = ()

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        columns = []
        for prior in self.priors:
            draws = prior.quantile(rng.uniform(0.01, 0.99, count))
            if prior.shape not in ("normal", "beta", "uniform"):
                far = prior.lower + (draws - prior.lower) * 10 ** rng.uniform(-1, 1, count)
                draws = np.where(far < prior.upper, far, draws)
            columns.append(draws)
        return np.column_stack(columns)


def _inside(priors: Mapping[str, Prior], guesses: list[float]) -> PriorBox:
    start = [
        guess if prior.lower < guess < prior.upper else prior.quantile(QUARTILES)[1]
        for prior, guess in zip(priors.values(), guesses, strict=True)
    ]
    lower, upper = np.array([[p.lower, p.upper] for p in priors.values()], dtype=float).T.copy()
    return PriorBox(list(priors), np.array(start), lower, upper, tuple(priors.values()))


def prior_box(model: Model) -> Box:
    """The box of a model file with priors. A first guess that is left out is the prior's mean."""
    description, priors = model.description, read_priors(model)
    if not priors:
        raise EstimationError(
            f"{model.file} has nothing to estimate. Add an estimated_params block, with lines"
            " such as 'rho, beta_pdf, 0.7, 0.1;'."
        )
    values, guesses = calibrate(description, {}), []
    for name, entry in description.estimated.items():
        if entry.initial is not None:
            guesses.append(value_of(entry.initial, values, entry.place))
        else:
            calibrated = description.start_at_calibration and name in values
            guesses.append(values[name] if calibrated else priors[name].mean)
    return _inside(priors, guesses)


@kernel
def _ask(callback: Any, x: Floats) -> float:
    function, argument = callback
    for i in range(len(x)):
        argument[i] = x[i]
    return float(function())


@kernel
def _climb(callback: Any, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
    # Calling back into Python spares compiling the maximiser again for each likelihood.
    return maximise(_ask, callback, start, lower, upper)


class Posterior:
    """The log posterior up to its constant, as a `nkbr.estimate.search.peaks.Objective`.

    ``priors`` replaces those of the model file. Searches and chains move in *free* coordinates,
    which have no bounds: the log of the distance to a single bound, or the logit between two.
    """

    def __init__(self, likelihood: Density, priors: Mapping[str, Prior] | None = None) -> None:
        given, box = priors or read_priors(likelihood.model), likelihood.box
        self.likelihood = likelihood
        self.priors = {
            name: given[name].cut(float(low), float(high))
            for name, low, high in zip(box.names, box.lower, box.upper, strict=True)
        }
        for name, prior in self.priors.items():
            if not prior.lower < prior.upper:
                raise EstimationError(
                    f"The bounds of '{name}' leave its prior no mass. Widen them, or calibrate it."
                )
        self.box: Box = _inside(self.priors, box.start.tolist())
        quartiles = np.array([prior.quantile(QUARTILES) for prior in self.priors.values()])
        self._unit = (quartiles[:, 2] - quartiles[:, 0]) / 1.349  # of a parameter with no bound
        self._ends = [
            (prior.lower, prior.upper, float(unit))
            for prior, unit in zip(self.priors.values(), self._unit, strict=True)
        ]

    def prior_curves(self, draws: pd.DataFrame) -> pd.DataFrame:
        """Each ``name``'s prior ``density`` by ``value``, over its own bulk and the draws'."""
        curves = []
        for name, prior in self.priors.items():
            ends = [*prior.quantile(np.array([0.01, 0.9])), *draws[name].quantile([0.001, 0.999])]
            grid = np.linspace(min(ends), max(ends), 150)
            density = np.exp([prior.log_density(x) for x in grid]) / prior.mass
            curves.append(pd.DataFrame({"name": name, "value": grid, "density": density}))
        return pd.concat(curves, ignore_index=True)

    def log_prior(self, theta: Floats) -> float:
        """The log prior density at one vector."""
        return sum(map(Prior.log_density, self.priors.values(), theta.tolist()))

    def value(self, theta: Floats) -> float:
        """The log posterior at one vector."""
        prior = self.log_prior(theta)
        return prior + float(self.likelihood.values(theta[None])[0]) if prior > -math.inf else prior

    def values(self, thetas: Floats) -> Floats:
        """The log posterior at each row."""
        return np.array([self.value(theta) for theta in np.ascontiguousarray(thetas)])

    def to_free(self, theta: Floats) -> Floats:
        """The free coordinates of a vector, or of each row, strictly inside the box."""
        low, high = np.isfinite(self.box.lower), np.isfinite(self.box.upper)
        above = np.log(np.maximum(np.where(low, theta - self.box.lower, 1), 1e-12 * self._unit))
        below = np.log(np.maximum(np.where(high, self.box.upper - theta, 1), 1e-12 * self._unit))
        return np.where(low | high, above - below, theta / self._unit)

    def from_free(self, free: Floats) -> tuple[Floats, float]:
        """The parameters at free coordinates, and the log of the map's Jacobian."""
        theta, log_jacobian = [], 0.0
        for u, (lower, upper, unit) in zip(free.tolist(), self._ends, strict=True):
            if lower == -math.inf and upper == math.inf:
                theta.append(u * unit)
                log_jacobian += math.log(unit)
            elif upper == math.inf:
                theta.append(lower + math.exp(min(u, 700)))
                log_jacobian += u
            elif lower == -math.inf:
                theta.append(upper - math.exp(min(-u, 700)))
                log_jacobian -= u
            else:
                odds = math.exp(-abs(u))
                gap = (upper - lower) * odds / (1 + odds)
                theta.append(upper - gap if u > 0 else lower + gap)
                log_jacobian += math.log((upper - lower) / (1 + odds) ** 2) - abs(u)
        return np.array(theta), log_jacobian

    def free_value(self, free: Floats) -> float:
        """The log posterior density of the free coordinates."""
        theta, log_jacobian = self.from_free(free)
        return self.value(theta) + log_jacobian

    def climb_free(
        self, start: Floats, lower: Floats, upper: Floats, jacobian: bool
    ) -> tuple[Floats, float, int]:
        """One local fit in free coordinates: of their density, or else of the parameters'."""
        argument, errors = np.empty(len(start)), list[BaseException]()
        offset = 10.0  # the maximiser's differences are relative, and too fine near zero

        def criterion() -> float:
            try:
                theta, log_jacobian = self.from_free(argument - offset + start)
                return -math.inf if errors else self.value(theta) + jacobian * log_jacobian
            except BaseException as error:  # it cannot pass through compiled code
                errors.append(error)
                return -math.inf

        callback = (ctypes.CFUNCTYPE(ctypes.c_double)(criterion), argument)
        moved = (x - start + offset for x in (start, lower, upper))
        point, value, status = _climb(callback, *moved)
        if errors:
            raise errors[0]
        return point - offset + start, value, status

    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        """One local fit."""
        start, lower, upper = self.to_free(np.clip([start, lower, upper], -1e100, 1e100))
        free, value, status = self.climb_free(start, lower, upper, jacobian=False)
        return self.from_free(free)[0], value, status


@dataclass(frozen=True)
class Mode:
    """The posterior's peaks, best first, and a normal approximation in free coordinates.

    ``repaired`` says that the Hessian was not negative definite, or not finite, so that the
    priors' spread took its place in some direction. Chains then adapt from there.
    """

    peaks: list[Peak]
    centre: Floats
    covariance: Floats
    repaired: bool = False


def approximate(posterior: Posterior, peaks: list[Peak]) -> Mode:
    """The approximation around the best of these peaks."""
    priors, n = posterior.priors.values(), len(posterior.priors)
    quartiles = posterior.to_free(np.array([p.quantile(QUARTILES) for p in priors]).T)
    spread = (quartiles[2] - quartiles[0]) / (2 * special.ndtri(0.75))
    far = np.full(n, np.inf)
    centre, top, _ = posterior.climb_free(posterior.to_free(peaks[0].theta), -far, far, True)

    def fall(step: Floats) -> float:
        return 2 * top - posterior.free_value(centre + step) - posterior.free_value(centre - step)

    moves = np.diag(1e-3 * spread)
    information = np.diag([fall(move) for move in moves])
    with np.errstate(invalid="ignore"):
        for i, j in zip(*np.tril_indices(n, -1), strict=True):
            both = fall(moves[i] + moves[j]) - information[i, i] - information[j, j]
            information[i, j] = information[j, i] = both / 2
    finite = np.isfinite(information)
    # In units of the priors' spread, where a curvature of 1 means that the data say nothing.
    bends, axes = np.linalg.eigh(np.where(finite, information, 0) * 1e6)
    root = spread[:, None] * axes / np.sqrt(np.maximum(np.abs(bends), 0.5))
    return Mode(peaks, centre, root @ root.T, bool(bends.min() < 1e-3 or not finite.all()))


def find_mode(
    posterior: Posterior, rng: np.random.Generator, starts: int, given: Sequence[Floats] = ()
) -> Mode:
    """Climb from the first guess, the given points and ``starts`` random ones."""
    peaks = search(posterior, rng, starts, given)
    if peaks[0].status == INFEASIBLE:
        raise EstimationError(
            "The likelihood is zero at the first guess and at every draw from the priors. Give"
            " first guesses in estimated_params at which the model has one stable solution."
        )
    return approximate(posterior, peaks)
