"""The parameters to estimate: names, first guesses, bounds and random starting points."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.model.language.calibration import calibrate, value_of
from nkbr.model.model import Model


@dataclass(frozen=True)
class Box:
    """A parameter whose bounds are equal is fixed."""

    names: list[str]
    start: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, rows: Mapping[str, tuple[float, float, float]]) -> "Box":
        """From ``{name: (start, lower, upper)}``."""
        start, lower, upper = np.array(list(rows.values()), dtype=float).T.copy()
        return cls(list(rows), start, lower, upper)

    def bounded(self, bounds: Mapping[str, tuple[float, float]]) -> "Box":
        """With other bounds for some parameters."""
        lower, upper = self.lower.copy(), self.upper.copy()
        for name, (low, high) in bounds.items():
            if name not in self.names or not low <= high:
                raise EstimationError(
                    f"The bounds [{low}, {high}] of '{name}' cannot be used. Give [lower, upper]"
                    f" for one of {', '.join(self.names)}."
                )
            lower[self.names.index(name)], upper[self.names.index(name)] = low, high
        return replace(self, start=np.clip(self.start, lower, upper), lower=lower, upper=upper)

    def subset(self, names: list[str]) -> "Box":
        """With these parameters only."""
        keep = [self.names.index(name) for name in names]
        return Box(names, self.start[keep], self.lower[keep], self.upper[keep])

    def named(self, theta: Floats) -> dict[str, float]:
        """A vector as a mapping."""
        return dict(zip(self.names, map(float, theta), strict=True))

    def on_bound(self, theta: Floats) -> Floats:
        """-1 for a free parameter on its lower bound, 1 on its upper, else 0."""
        slack = 1e-7 * np.maximum(np.abs(theta), 0.01)
        side = (self.upper - theta <= slack) * 1.0 - (theta - self.lower <= slack)
        return side * (self.lower < self.upper)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Random starts, one per row.

        They are uniform where the bounds are close. Where they are wide or absent, sizes are
        log-uniform from a thirtieth to ten times the first guess, with either allowed sign.
        """
        shape, size = (count, len(self.names)), np.where(self.start == 0, 0.1, np.abs(self.start))
        narrow = self.upper - self.lower <= np.maximum(5 * size, 2 * (size > 0.2))
        low, high = np.where(narrow, [self.lower, self.upper], 0)
        uniform = rng.uniform(low, high, shape)
        sign = np.where(self.start < 0, -1, 1) * rng.choice([1, 1, 1, -1], shape)
        spread = size * 10 ** rng.uniform(-1.5, 1, shape) * sign
        spread = np.where((spread < self.lower) | (spread > self.upper), -spread, spread)
        inside = (spread >= self.lower) & (spread <= self.upper)
        return np.where(narrow, uniform, np.where(inside, spread, self.start))


def estimated_box(model: Model) -> Box:
    """The box of a model file's ``estimated_params``."""
    description = model.description
    if not description.estimated:
        raise EstimationError(
            f"{model.file} has nothing to estimate. Add an estimated_params block, with lines"
            " such as 'rho, 0.5, 0, 1;'."
        )
    values, rows = calibrate(description, {}), {}
    for name, entry in description.estimated.items():
        natural = (-1.0, 1.0) if ".corr." in name else (0.0 if "." in name else -np.inf, np.inf)
        first = entry.initial
        if first is None and not description.start_at_calibration:
            first = next(iter(entry.prior_arguments), None)
        start, lower, upper = (
            default if node is None else value_of(node, values, entry.place)
            for node, default in zip(
                [first, entry.lower, entry.upper], [values.get(name, np.nan), *natural], strict=True
            )
        )
        if not lower <= start <= upper:
            raise entry.place.error(
                f"give '{name}' a first guess between its bounds, as in 'NAME, GUESS, LOWER,"
                f" UPPER;'. They are now {start:g}, {lower:g} and {upper:g}."
            )
        rows[name] = (start, max(lower, natural[0]), min(upper, natural[1]))
    return Box.of(rows)
