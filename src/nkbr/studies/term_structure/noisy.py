"""The likelihood of a solved model with a term premium, whose spreads are measured with error.

The general `Kalman` would need a variable for each quarter of the longest maturity. Pricing the
bonds from the solution leaves the filter about ten states.
"""

import copy
from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.likelihood import kalman, smoother
from nkbr.estimate.sampling.posterior import prior_box
from nkbr.model.model import Model
from nkbr.model.solve.solution import propagate
from nkbr.studies.term_structure import noisy_loops
from nkbr.studies.term_structure.noisy_loops import Problem, System
from nkbr.studies.term_structure.yields import PREMIUM, SHORT, priced_rate


class Filtered(NamedTuple):
    """A sample at some parameters, by period."""

    means: Floats  # of its columns
    states: Floats  # the variables' expected values, given the whole sample
    surprises: Floats  # standardised errors of forecast, from the past and the columns before


class Noisy:
    """A `nkbr.estimate.sampling.posterior.Density`, under the model's forward solution.

    The columns of ``data`` are the ``varobs`` and then the spreads, whose ascending ``maturities``
    are in periods. NaN marks a value that is left out, and the means are those of generalised
    least squares. The error in spread NAME has the size ``noise_NAME``.
    """

    def __init__(self, model: Model, maturities: Mapping[str, int], data: Floats) -> None:
        observed, noises = model.description.observed, [f"noise_{name}" for name in maturities]
        lacking = {SHORT, PREMIUM, *noises} - {*model.variables, *model.values}
        if lacking or len(model.system.variables) > len(model.variables):
            raise EstimationError(
                f"{model.file} needs the variables {SHORT} and {PREMIUM}, the parameters"
                f" {', '.join(noises)}, and no lag or lead beyond one period."
            )
        hidden = [name for name in model.variables if name not in (*observed, PREMIUM)]
        rows = [*observed, *[""] * len(maturities), *hidden]
        spreads = len(observed) + np.arange(len(maturities))
        self.model, self.box = model, prior_box(model)
        self.problem = Problem(
            model.program,
            model.steady_point(),
            slots=np.array([model.values.index(name) for name in self.box.names]),
            rate=priced_rate(model),
            picks=np.array([[float(row == name) for name in model.variables] for row in rows]),
            spreads=spreads,
            basis=np.setdiff1d(np.arange(len(rows)), spreads[:-1]),
            maturities=np.array(list(maturities.values())),
            noise_slots=np.array([model.values.index(name) for name in noises]),
            data=np.array(data, dtype=float, order="C"),
        )

    def on(self, data: Floats) -> Self:
        """The same likelihood of another sample."""
        other = copy.copy(self)
        other.problem = self.problem._replace(data=np.array(data, dtype=float, order="C"))
        return other

    def evaluate(self, theta: Floats, floor: float) -> tuple[float, Floats]:
        """The log-likelihood and, if it is above ``floor``, its gradient."""
        return noisy_loops.log_likelihood(self.problem, theta, floor)

    def values(self, thetas: Floats) -> Floats:
        """The log-likelihood at each row."""
        return np.array([self.evaluate(np.array(theta), np.inf)[0] for theta in thetas])

    def system(self, theta: Floats) -> System:
        """The solved model."""
        return noisy_loops.system_at(self.problem, np.array(theta))

    def simulate(self, system: System, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The variables by period, and a sample of them with the data's length and gaps."""
        space, data = noisy_loops.state_space(self.problem, system), self.problem.data
        sizes, axes = np.linalg.eigh(system.narrow @ space.initial @ system.narrow.T)
        start = axes @ (np.sqrt(sizes.clip(0)) * rng.standard_normal(len(sizes)))
        shocks = rng.standard_normal((len(data), len(system.factor)))
        states = propagate(system.transition, start, shocks @ (system.impact @ system.factor).T)
        errors = np.sqrt(space.noise) * rng.standard_normal(data.shape)
        return states, states @ system.widen[: data.shape[1]].T + errors + 0 * data

    def read(self, system: System, data: Floats) -> Filtered:
        """A sample as the solved model explains it."""
        space = noisy_loops.state_space(self.problem, system)
        steps = smoother.gains(space, data)
        means = kalman.best_means(space, steps, data, 0)
        errors = kalman.forecast_errors(space, steps, data - means)[0]
        states = smoother.smooth(space, steps, data, errors)[0] @ system.narrow.T
        return Filtered(means, states, errors / np.sqrt(steps.variance[steps.at] + 0 * data))
