"""What Dynare holds at a line of a file: parameters, a steady state, covariances and options."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from nkbr.model.language.description import (
    Assignment,
    Dated,
    Description,
    Estimated,
    Option,
    Step,
    mean_name,
    stderr_name,
)
from nkbr.model.language.source import Place
from nkbr.model.matlab.values import Unknown

Value = float | Unknown


def _combined(function: Any, *parts: Value) -> Value:
    return next((one for one in parts if isinstance(one, Unknown)), None) or function(*parts)


@dataclass
class State(Mapping[str, Value]):
    """As a mapping, it gives each declared name's value. The user's ``changes`` stay fixed.

    Like Dynare, it keeps covariances and correlations apart. A simulation reads the first, so a
    new standard deviation changes the correlation. An estimation reads the second, where given.
    """

    model: Description
    changes: Mapping[str, float]
    place: Place
    parameters: dict[str, Value] = field(default_factory=dict)
    levels: dict[str, Value] = field(default_factory=dict)  # of variables, shocks and givens
    guesses: dict[str, Value] = field(default_factory=dict)  # the same, as the file wrote them
    sizes: dict[str, Value] = field(default_factory=dict)  # by NAME.stderr
    covariances: dict[str, Value] = field(default_factory=dict)  # both by A.corr.B
    correlations: dict[str, Value] = field(default_factory=dict)
    options: dict[str, Option] = field(default_factory=dict)
    estimated: dict[str, Estimated] = field(default_factory=dict)
    start_at_calibration: bool = False
    heteroskedastic: list[Dated] = field(default_factory=list)
    paths: list[Dated] = field(default_factory=list)
    assignments: list[Assignment] = field(default_factory=list)
    command: Step | None = None  # the one that the run stopped at

    def __post_init__(self) -> None:
        for name, value in self.changes.items():
            if name.endswith((".stderr", ".mean")) or "." not in name:
                self.set(name, value)

    def __getitem__(self, name: str) -> Value:
        if self.model.kind(name) != "parameter":
            return self.levels.get(name, 0.0)
        if name in self.parameters:
            return self.parameters[name]
        return Unknown(self.place, f"'{name}' has no value yet. Give it one above this line.")

    def __contains__(self, name: object) -> bool:
        return self.model.kind(str(name)) not in ("", "local")

    def __iter__(self) -> Iterator[str]:
        return (name for name in self.model.declared if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def option(self, name: str, default: Any = None) -> Any:
        """The value of an option."""
        return self.options[name].value if name in self.options else default

    def scale(self, pair: str) -> Value:
        """The product of a pair's standard deviations."""
        sizes = (self.sizes.get(stderr_name(name), 0.0) for name in pair.split(".corr."))
        return _combined(lambda a, b: a * b, *sizes)

    def set(self, name: str, value: Value) -> None:
        """Set a parameter, a level, or a value with a dotted name."""
        if self.model.kind(name) in ("shock", "given"):
            name = mean_name(name)
        value = float(self.changes[name]) if name in self.changes else value
        if name.endswith(".stderr"):
            self.sizes[name] = _combined(abs, value)  # Dynare keeps its square
        elif ".cov." in name:
            self.covariances[name.replace(".cov.", ".corr.")] = value
        elif ".corr." in name:
            self.correlations[name] = value
            self.covariances[name] = _combined(lambda a, b: a * b, value, self.scale(name))
        elif self.model.kind(name) == "parameter":
            self.parameters[name] = value
        else:
            name = name.removesuffix(".mean")
            self.levels[name] = self.guesses[name] = value

    def rescale(self) -> None:
        """Let covariances follow correlations, as an estimation of any size does."""
        for kind in {self.model.kind(name.split(".")[0]) for name in self.estimated if "." in name}:
            for pair, value in self.correlations.items():
                if value != 0 and self.model.kind(pair.split(".")[0]) == kind:
                    self.set(pair, value)

    def _pair(self, pair: str) -> dict[str, Value]:
        def ratio(covariance: float, scale: float) -> float:
            return covariance / scale if scale else covariance * math.inf if covariance else 0.0

        fixed, scale = pair.replace(".corr.", ".cov."), self.scale(pair)
        covariance, written = self.covariances[pair], self.correlations.get(pair)
        if pair in self.changes and fixed not in self.changes:
            written = float(self.changes[pair])
            covariance = _combined(lambda a, b: a * b, written, scale)
        unchanged = written is not None and covariance == _combined(
            lambda a, b: a * b, written, scale
        )
        found = {pair: written if written and unchanged else _combined(ratio, covariance, scale)}
        if pair not in self.correlations and pair not in self.estimated:
            found[fixed] = covariance
        return found

    def named(self) -> dict[str, Value]:
        """Everything that has a value, by the names of `Description`."""
        found = {**self.parameters, **self.sizes}
        for pair in self.covariances:
            found |= self._pair(pair)
        for name, level in self.levels.items():
            found[name if self.model.kind(name) == "variable" else mean_name(name)] = level
        return {name: float(value) for name, value in self.changes.items()} | found
