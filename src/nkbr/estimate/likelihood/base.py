"""What the likelihoods of a solved model have in common."""

import copy
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.likelihood.problem import Problem
from nkbr.estimate.search.box import Box, estimated_box
from nkbr.model.model import Model, Values


@dataclass(frozen=True)
class Account:
    """A sample as an estimate explains it; NaN in periods that the likelihood leaves out."""

    shocks: Floats  # by period and shock
    mean: Floats  # of each observed variable


class Likelihood(ABC):
    """The likelihood of ``data``, whose columns are the model's ``varobs``.

    It is a `nkbr.estimate.search.peaks.Objective`. With ``unique``, parameters that leave the model
    indeterminate are ruled out; otherwise the forward solution is used wherever it is stable.
    """

    def __init__(
        self,
        model: Model,
        data: Floats,
        box: Box | None = None,
        fixed: Values | None = None,
        unique: bool = False,
    ) -> None:
        self.model, self.box, self.fixed = model, box or estimated_box(model), dict(fixed or {})
        self.observed = model.description.observed
        if not self.observed:
            raise EstimationError(f"{model.file} names no observed variable. Add 'varobs ...;'.")
        self.data = np.array(data, dtype=float, order="C")
        # As in Dynare, a value computed from an estimated one keeps its calibrated result.
        point = model.point(self.fixed)
        slots = np.array([model.values.index(name) for name in self.box.names], dtype=np.int64)
        point[slots] = self.box.start
        self.calibrated = dict(zip(model.values, point, strict=False))
        self.problem = Problem(
            model.unique_program(self.calibrated) if unique else model.program,
            model.steady_point(self.calibrated),
            slots,
            np.array([model.variables.index(name) for name in self.observed], dtype=np.int64),
            *self.statistics(self.data),
            self.options(),
        )

    def on(self, data: Floats) -> Self:
        """The same likelihood of another sample."""
        other = copy.copy(self)
        other.data = np.array(data, dtype=float, order="C")
        statistics, periods = self.statistics(other.data)
        other.problem = self.problem._replace(data=statistics, periods=periods)
        return other

    def value(self, theta: Floats) -> float:
        """The log-likelihood at one vector."""
        return self.evaluate(np.array(theta, dtype=float), np.inf)[0]

    def values(self, thetas: Floats) -> Floats:
        """The log-likelihood at each row."""
        return np.array([self.value(theta) for theta in thetas])

    def parameters(self, theta: Floats) -> dict[str, float]:
        """Every value of the model, for `Model.solve`."""
        return {**self.calibrated, **self.box.named(theta)}

    def statistics(self, data: Floats) -> tuple[Floats, int]:
        """What the compiled likelihood needs of a sample, and the number of periods behind it."""
        return data, len(data)

    @abstractmethod
    def options(self) -> Any:
        """The compiled likelihood's named tuple of settings."""

    @abstractmethod
    def evaluate(self, theta: Floats, floor: float) -> tuple[float, Floats]:
        """The log-likelihood and, if it is above ``floor``, its gradient."""

    @abstractmethod
    def climb(self, start: Floats, lower: Floats, upper: Floats) -> tuple[Floats, float, int]:
        """One local fit."""

    @abstractmethod
    def account(self, theta: Floats) -> Account:
        """The shocks and means that the parameters imply."""
