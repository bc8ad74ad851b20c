"""Shocks and measurement errors whose size changes in known periods."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from nkbr.arrays import Ints
from nkbr.errors import EstimationError
from nkbr.estimate.likelihood.kalman_sizes import Sizes
from nkbr.model.language.blocks import unknown
from nkbr.model.language.description import pair_name, stderr_name
from nkbr.model.model import Model

BEFORE = -1  # as a period, all the time before the sample


@dataclass(frozen=True)
class Scaled:
    """In ``periods``, the standard deviation of ``shock`` is multiplied by ``factor``.

    ``shock`` may be an observed variable, for its measurement error. ``periods`` are rows of the
    data, from 0; later rows apply to forecasts, and `BEFORE` to the filter's start. ``factor`` is
    a number or a parameter's name. If ``absolute``, it replaces the model's standard deviation.
    Entries that overlap multiply.
    """

    shock: str
    periods: Iterable[int]
    factor: float | str
    absolute: bool = False

    def __post_init__(self) -> None:
        rows = list(self.periods)
        if any(isinstance(t, bool) or not isinstance(t, Integral) or t < BEFORE for t in rows):
            raise EstimationError(
                f"The periods in which '{self.shock}' is scaled must be row numbers, from 0."
                " For a mask, pass np.flatnonzero(mask)."
            )
        if not isinstance(self.factor, str) and not 0 <= self.factor < math.inf:
            raise EstimationError(
                f"The factor on '{self.shock}' is {self.factor}. Give a number of 0 or more, or a"
                " parameter's name."
            )
        object.__setattr__(self, "periods", tuple(sorted({int(t) for t in rows})))


def _error_slots(model: Model) -> Ints:
    slot, observed = {name: i for i, name in enumerate(model.values)}, model.description.observed
    names = [[stderr_name(a) if a == b else pair_name(a, b) for b in observed] for a in observed]
    return np.array([[slot.get(name, -1) for name in row] for row in names], dtype=np.int64)


def _check(model: Model, entry: Scaled, sources: list[str], errors: Ints) -> None:
    if entry.shock not in sources:
        problem = unknown(entry.shock, sources, "a shock or an observed variable")
        raise EstimationError(f"{model.file}: {problem}")
    if isinstance(entry.factor, str) and entry.factor not in model.values:
        raise EstimationError(
            f"{model.file}: " + unknown(entry.factor, model.values, "a parameter")
        )
    i = sources.index(entry.shock) - len(model.shocks)
    if i >= 0 and errors[i, i] < 0 and not entry.absolute:
        raise EstimationError(
            f"{model.file}: '{entry.shock}' has no measurement error to scale. Add"
            f" 'var {entry.shock}; stderr 0.1;' to the shocks block."
        )


def sizes(model: Model, scaled: Sequence[Scaled]) -> Sizes:
    """The regimes: one for each set of entries that are in force together."""
    sources, errors = [*model.shocks, *model.description.observed], _error_slots(model)
    last = max((t for entry in scaled for t in entry.periods), default=BEFORE)
    active: list[list[int]] = [[] for _ in range(last + 3)]  # and a period after; BEFORE is last
    for number, entry in enumerate(scaled):
        _check(model, entry, sources, errors)
        for t in entry.periods:
            active[t].append(number)
    regimes = {key: i for i, key in enumerate(dict.fromkeys([(), *map(tuple, active)]))}
    shape = len(regimes), len(sources)
    constant, absolute = np.ones(shape), np.zeros(shape, dtype=np.int64)
    slots = np.full((*shape, max(map(len, regimes))), -1, dtype=np.int64)
    for key, regime in regimes.items():
        for position, entry in enumerate(scaled[number] for number in key):
            source = sources.index(entry.shock)
            absolute[regime, source] += entry.absolute
            if absolute[regime, source] > 1:
                raise EstimationError(
                    f"{model.file}: '{entry.shock}' is given two standard deviations in row"
                    f" {active.index(list(key))}. Keep one."
                )
            if isinstance(entry.factor, str):
                slots[regime, source, position] = model.values.index(entry.factor)
            else:
                constant[regime, source] *= entry.factor
    order = np.array([regimes[tuple(key)] for key in active], dtype=np.int64)
    return Sizes(errors, constant, slots, absolute, order[:-1], int(order[BEFORE]))
