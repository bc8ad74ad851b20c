"""A likelihood times its priors, and the normal approximation from which chains set out.

    posterior = Posterior(Kalman(model, data, box=prior_box(model), unique=True))
    mode = find_mode(posterior, generator(seed, "mode"), starts=8)

The chains of `nuts` and `metropolis` take both; `smc` takes the posterior alone.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Protocol

import numpy as np
import pandas as pd
from scipy import special

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.sampling import coordinates
from nkbr.estimate.sampling.priors import Prior, read_priors
from nkbr.estimate.search import callback
from nkbr.estimate.search.box import Box
from nkbr.estimate.search.optimise import INFEASIBLE
from nkbr.estimate.search.peaks import Peak, search
from nkbr.model.language.calibration import calibrate, value_of
from nkbr.model.model import Model

QUARTILES = np.array([0.25, 0.5, 0.75])


class Density(Protocol):
    """What a posterior needs of a `nkbr.estimate.likelihood.base.Likelihood`.

    Its ``evaluate`` gives the gradient. Without that method, differences take its place.
    """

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


class Posterior:
    """The log posterior up to its constant, as a `nkbr.estimate.search.peaks.Objective`.

    ``priors`` replaces those of the model file. Searches and chains move in the *free*
    coordinates of `nkbr.estimate.sampling.coordinates`.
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
        families = {"normal": coordinates.NORMAL, "uniform": coordinates.UNIFORM}
        families["beta"] = coordinates.BETA
        rows = [
            [p.lower, p.upper, unit, family, p.shift, p.scale, p.a, p.b, p.constant]
            for p, unit in zip(self.priors.values(), self._unit, strict=True)
            for family in [families.get(p.shape, coordinates.GAMMA)]
        ]
        self._table = np.array(rows, dtype=float)
        # Bounds cut the priors without rescaling them, which a marginal likelihood must undo.
        self.log_mass = sum(math.log(prior.mass) for prior in self.priors.values())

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

    def unfold(self, free: Floats) -> coordinates.Unfolded:
        """The parameters and the priors' density at each row of free coordinates."""
        return coordinates.Unfolded(*coordinates.unfold(self._table, np.ascontiguousarray(free)))

    def from_free(self, free: Floats) -> tuple[Floats, float]:
        """The parameters at free coordinates, and the log of the map's Jacobian."""
        point = self.unfold(free[None])
        return point.theta[0], float(point.log_jacobian[0])

    def loglik(self, theta: Floats, floor: float = -math.inf) -> tuple[float, Floats]:
        """The log-likelihood, and its gradient if it is above ``floor``; else zeros."""
        if evaluate := getattr(self.likelihood, "evaluate", None):
            value, slope = evaluate(theta, floor)
        else:
            value, slope = float(self.likelihood.values(theta[None])[0]), theta
            if value > floor:
                steps = 1e-6 * self.unfold(self.to_free(theta)[None]).stretch[0] + 1e-300
                above, below = (self.likelihood.values(theta + k * np.diag(steps)) for k in (1, -1))
                with np.errstate(invalid="ignore"):
                    slope = np.nan_to_num((above - below) / (2 * steps), posinf=0, neginf=0)
        if value > floor and math.isfinite(slope.sum()):
            return value, slope
        return value if value <= floor else -math.inf, np.zeros(len(theta))

    def free_slope(
        self, free: Floats, floor: float = -math.inf, jacobian: bool = True
    ) -> tuple[float, Floats]:
        """The log posterior density of the free coordinates and, if above ``floor``, its gradient.

        Without the ``jacobian``, it is the parameters' density at those coordinates.
        """
        point = self.unfold(free[None])
        prior, slope = float(point.log_prior[0]), point.prior_slope[0]
        if not prior > -math.inf:
            return -math.inf, np.zeros(len(free))
        if jacobian:
            prior, slope = prior + float(point.log_jacobian[0]), slope + point.jacobian_slope[0]
        value, gradient = self.loglik(point.theta[0], floor - prior)
        return prior + value, slope + gradient * point.stretch[0]

    def free_value(self, free: Floats) -> float:
        """The log posterior density of the free coordinates."""
        return self.free_slope(free, math.inf)[0]

    def climb_free(
        self, start: Floats, lower: Floats, upper: Floats, jacobian: bool
    ) -> tuple[Floats, float, int]:
        """One local fit in free coordinates: of their density, or else of the parameters'."""
        return callback.climb(partial(self.free_slope, jacobian=jacobian), start, lower, upper)

    def draw_free(self, rng: np.random.Generator, count: int) -> Floats:
        """Draws from the priors, a row each."""
        shares = rng.uniform(1e-12, 1 - 1e-12, (len(self.priors), count))
        columns = map(Prior.quantile, self.priors.values(), shares)
        return self.to_free(np.column_stack(list(columns)))

    @cached_property
    def spread(self) -> Floats:
        """Each prior's standard deviation in free coordinates, as its quartiles give it."""
        quartiles = self.to_free(np.array([p.quantile(QUARTILES) for p in self.priors.values()]).T)
        return np.asarray((quartiles[2] - quartiles[0]) / (2 * special.ndtri(0.75)))

    def curvature(self, centre: Floats) -> tuple[Floats, bool]:
        """The covariance of a normal approximation at a peak of the free coordinates' density.

        Also whether the priors' spread had to take the Hessian's place in some direction.
        """
        rows, finite = [], True
        for move in np.diag(1e-4 * self.spread):
            (above, ahead), (below, behind) = (self.free_slope(centre + k * move) for k in (1, -1))
            finite &= (both := min(above, below) > -math.inf)
            rows.append((behind - ahead) * self.spread / 2e-4 * both)
        # In units of the priors' spread, where a curvature of 1 means that the data say nothing.
        information = np.array(rows) * np.any(rows, axis=1)
        bends, axes = np.linalg.eigh((information + information.T) / 2)
        root = self.spread[:, None] * axes / np.sqrt(np.maximum(np.abs(bends), 0.5))
        return root @ root.T, bool(bends.min() < 1e-3 or not finite)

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
    far = np.full(len(posterior.priors), np.inf)
    # A peak on a bound is infinitely far out in free coordinates; their density's peak is not.
    middle = posterior.to_free(
        np.array([p.quantile(QUARTILES)[1] for p in posterior.priors.values()])
    )
    start = posterior.to_free(peaks[0].theta)
    near = np.clip(start, middle - 12 * posterior.spread, middle + 12 * posterior.spread)
    start = max(start, near, key=posterior.free_value)
    centre = posterior.climb_free(start, -far, far, True)[0]
    return Mode(peaks, centre, *posterior.curvature(centre))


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
