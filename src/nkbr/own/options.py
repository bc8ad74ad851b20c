"""The settings of an estimation, which the command line and Python share."""

import numbers
from dataclasses import dataclass

from nkbr.errors import EstimationError

CHOICES = {
    "method": ("ml", "bayes", "mode", "fixed"),
    "sampler": ("auto", "nuts", "smc", "metropolis"),
    "solver": ("qz", "forward"),
}
RANGES = {
    "bootstrap": (0, 10**6),
    "draws": (20, 10**7),
    "starts": (0, 10**5),
    "horizon": (1, 400),
    "seed": (0, 2**63),
    "cores": (1, 4096),
}


@dataclass(frozen=True)
class Options:
    """None leaves the choice to the model file, or to the model's size."""

    method: str | None = None
    sampler: str = "auto"
    solver: str = "qz"
    bootstrap: int = 0
    draws: int | None = None
    starts: int | None = None
    profile: bool | None = None
    horizon: int | None = None
    seed: int = 1
    cores: int | None = None
    demean: bool = False

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (value := getattr(self, name)) not in allowed and (name, value) != ("method", None):
                raise EstimationError(f"{name} must be one of {', '.join(allowed)}, not {value!r}.")
        for name, (low, high) in RANGES.items():
            if (value := getattr(self, name)) is not None or name in ("seed", "bootstrap"):
                whole(name, value, low, high)


def whole(name: str, value: object, low: int, high: int) -> int:
    """A user's whole number, checked."""
    if not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        raise EstimationError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")
    return int(value)
