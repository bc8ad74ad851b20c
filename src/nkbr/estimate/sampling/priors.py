"""Dynare's prior distributions, given by their mean and standard deviation.

``read_priors(model)`` gives those of a model file, and ``Prior.of("beta", 0.7, 0.1)`` makes one.
The third parameter is the lower end of the support. The fourth is the upper end, for the beta,
normal and uniform shapes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.model.language.calibration import calibrate, value_of
from nkbr.model.model import Model

SHAPES = ("beta", "gamma", "normal", "uniform", "inv_gamma", "inv_gamma1", "inv_gamma2", "weibull")


def _bisect(falling: Callable[[float], float], low: float, high: float) -> float:
    """The root of a falling function, between two positive numbers."""
    for _ in range(80):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return middle


def _natural(shape: str, mean: float, sd: float) -> tuple[float, float]:
    """The shape and scale of a distribution on the positive numbers."""
    ratio = (sd / mean) ** 2
    if shape == "gamma":
        return 1 / ratio, mean * ratio
    if shape == "inv_gamma2":
        return 2 + 1 / ratio, mean * (1 + 1 / ratio)
    if shape == "weibull":
        power = _bisect(
            lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - math.log1p(ratio),
            1e-2,
            1e6,
        )
        return power, mean / math.gamma(1 + 1 / power)
    excess = _bisect(lambda e: special.poch(e + 0.5, 0.5) ** 2 / e - 1 - ratio, 1e-20, 1e12)
    return 1 + excess, mean * float(special.poch(excess + 0.5, 0.5))


# x = shift + scale * g**power for a standard gamma variate g; Weibull's power is its own.
_POWERS = {"gamma": 1.0, "inv_gamma1": -0.5, "inv_gamma2": -1.0}


@dataclass(frozen=True)
class Prior:
    """The law of ``shift + scale * z`` for a standard variate ``z``, cut to its two ends.

    As in Dynare, cutting does not rescale the density, and ``mean`` and ``sd`` are the uncut
    distribution's.
    """

    shape: str
    mean: float
    sd: float
    lower: float
    upper: float
    shift: float
    scale: float
    a: float  # a beta's two shapes; otherwise z = g**b, where g is a gamma variate of shape a
    b: float
    constant: float  # of the log density

    @classmethod
    def of(
        cls,
        shape: str,
        mean: float | None = None,
        sd: float | None = None,
        third: float | None = None,
        fourth: float | None = None,
    ) -> "Prior":
        """From the fields of a line of ``estimated_params``."""
        shape = shape.removesuffix("_pdf")
        if shape not in SHAPES:
            raise EstimationError(f"'{shape}_pdf' is unknown. Use {'_pdf, '.join(SHAPES)}_pdf.")
        shape = "inv_gamma1" if shape == "inv_gamma" else shape
        if shape == "uniform" and third is not None and fourth is not None:
            mean, sd = (third + fourth) / 2, (fourth - third) / math.sqrt(12)
        if mean is None or sd is None or not math.isfinite(mean) or not sd > 0:
            ends = " or its two ends in order, as in 'uniform_pdf, , , 0, 1'" * (shape == "uniform")
            raise EstimationError(f"give a mean and a positive standard deviation{ends}.")
        if math.isinf(sd) and not shape.startswith("inv_gamma"):
            raise EstimationError("give a finite standard deviation, or use an inverse gamma.")
        if shape == "uniform" and (third is None or fourth is None):
            third, fourth = mean - math.sqrt(3) * sd, mean + math.sqrt(3) * sd
        lower = (-math.inf if shape == "normal" else 0.0) if third is None else third
        upper = (1.0 if shape == "beta" else math.inf) if fourth is None else fourth
        if shape == "normal":
            constant = -math.log(sd * math.sqrt(2 * math.pi))
            return cls(shape, mean, sd, lower, upper, mean, sd, 0, 0, constant)
        bounded = shape in ("beta", "uniform")
        if not -math.inf < lower < mean < upper or (bounded and math.isinf(upper)):
            raise EstimationError(
                f"the mean {mean:g} must lie inside the support, now {lower:g} to {upper:g}."
                " Change the mean, or give finite ends as the third and fourth parameters."
            )
        if bounded:
            scale, limit = upper - lower, math.sqrt((mean - lower) * (upper - mean))
            if sd >= limit:
                raise EstimationError(f"with this mean, give a standard deviation below {limit:g}.")
            a = (mean - lower) / scale * ((limit / sd) ** 2 - 1)
            a, b = (1.0, 1.0) if shape == "uniform" else (a, a * (upper - mean) / (mean - lower))
            constant = -float(special.betaln(a, b)) - math.log(scale)
        else:
            a, scale = _natural(shape, mean - lower, sd)
            a, b = (1.0, 1 / a) if shape == "weibull" else (a, _POWERS[shape])
            constant = -math.lgamma(a) - math.log(abs(b) * scale)
        return cls(shape, mean, sd, lower, upper, lower, scale, a, b, constant)

    def cut(self, lower: float, upper: float) -> "Prior":
        """With no mass outside these bounds."""
        return replace(self, lower=max(self.lower, lower), upper=min(self.upper, upper))

    def log_density(self, x: float) -> float:
        """Minus infinity outside the support."""
        if not self.lower <= x <= self.upper:
            return -math.inf
        z = (x - self.shift) / self.scale
        if self.shape == "normal":
            return self.constant - z * z / 2
        if self.shape == "uniform":
            return self.constant
        if z <= 0 or (self.shape == "beta" and z >= 1):
            return -math.inf
        log = math.log(z)
        if self.shape == "beta":
            return self.constant + (self.a - 1) * log + (self.b - 1) * math.log1p(-z)
        return self.constant + (self.a / self.b - 1) * log - math.exp(min(log / self.b, 700))

    def _below(self, x: float) -> float:
        z = (x - self.shift) / self.scale
        if self.shape == "normal":
            return float(special.ndtr(z))
        if self.shape in ("beta", "uniform"):
            return float(special.betainc(self.a, self.b, min(z, 1)))
        tail = special.gammainc if self.b > 0 else special.gammaincc
        return float(tail(self.a, math.exp(min(math.log(z) / self.b, 700)))) if z > 0 else 0.0

    @property
    def mass(self) -> float:
        """The share of the uncut distribution that lies between the two ends."""
        return self._below(self.upper) - self._below(self.lower)

    def quantile(self, shares: Floats) -> Floats:
        """Quantiles of the cut distribution; of uniform draws, they are draws from it."""
        shares = self._below(self.lower) + self.mass * np.asarray(shares)
        if self.shape == "normal":
            z = special.ndtri(shares)
        elif self.shape in ("beta", "uniform"):
            z = special.betaincinv(self.a, self.b, shares)
        else:
            inverse = special.gammaincinv if self.b > 0 else special.gammainccinv
            z = inverse(self.a, shares) ** self.b
        return np.asarray(self.shift + self.scale * z)


def read_priors(model: Model) -> dict[str, Prior]:
    """The prior of each line of ``estimated_params``, cut to the line's bounds."""
    values, priors = calibrate(model.description, {}), {}
    for name, entry in model.description.estimated.items():
        if not entry.prior:
            raise entry.place.error(
                f"'{name}' has no prior. Add a shape, a mean and a standard deviation, as in"
                " 'rho, beta_pdf, 0.7, 0.1;', or estimate by maximum likelihood."
            )
        lower, upper, *arguments = (
            None if node is None else value_of(node, values, entry.place)
            for node in [entry.lower, entry.upper, *entry.prior_arguments]
        )
        try:
            prior = Prior.of(entry.prior, *arguments)
        except EstimationError as error:
            raise entry.place.error(f"the prior of '{name}' cannot be used: {error}") from None
        if "." in name:  # a correlation or a standard deviation
            prior = prior.cut(-1, 1) if ".corr." in name else prior.cut(0, math.inf)
        prior = prior.cut(
            -math.inf if lower is None else lower, math.inf if upper is None else upper
        )
        if not (prior.lower < prior.upper and prior.mass > 0):
            raise entry.place.error(f"the bounds of '{name}' leave its prior no mass. Widen them.")
        priors[name] = prior
    return priors
