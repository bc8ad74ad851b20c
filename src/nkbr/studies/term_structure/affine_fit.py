"""Two-step GMM and FIML on an `Affine` criterion, with standard errors by the delta method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.inference.intervals import Z95, hessian
from nkbr.estimate.search.evolution import evolve
from nkbr.estimate.search.optimise import CONVERGED, INFEASIBLE, STATUS
from nkbr.estimate.search.peaks import Peak
from nkbr.studies.term_structure.affine import Affine, Reading

SEEDS = 8  # peaks of one criterion from which the next is climbed
UNCONVERGED = "search not converged"
Quantities = Callable[[Floats, Reading], Mapping[str, float]]


@dataclass(frozen=True)
class Step:
    """A criterion and the peaks that a search found on it."""

    objective: Affine
    peaks: list[Peak]

    def __post_init__(self) -> None:
        if self.peaks[0].status == INFEASIBLE:
            raise EstimationError(
                f"The search on {self.objective.model.file} {STATUS[INFEASIBLE]}."
                " Widen the bounds in its estimated_params."
            )

    @property
    def theta(self) -> Floats:
        """The estimate."""
        return self.peaks[0].theta

    @property
    def criterion(self) -> float:
        """T times the GMM criterion, or minus twice the log-likelihood."""
        return -2 * self.peaks[0].value

    @property
    def reading(self) -> Reading:
        """The solved model and its shocks at the estimate."""
        found = self.objective.reading(self.theta)
        assert found is not None  # a feasible peak has a solution
        return found


def _inverse(covariance: Floats) -> Floats:
    """NaN unless the matrix is positive definite to working precision."""
    with np.errstate(invalid="ignore", divide="ignore"):
        scale = np.outer(*[np.sqrt(np.diag(covariance))] * 2)
        unit = covariance / scale
    if not np.isfinite(unit).all() or np.linalg.eigvalsh(unit).min(initial=1.0) < 1e-12:
        return np.full(covariance.shape, np.nan)
    return np.linalg.inv(unit) / scale


def _weighted(affine: Affine, covariance: Floats) -> Affine:
    if np.isnan(weight := _inverse(covariance)).any():
        raise EstimationError(
            f"The {len(weight)} moments are collinear on these {affine.problem.periods} periods."
            " Use a longer sample or fewer instruments."
        )
    return affine.weighted(weight)


def fiml(affine: Affine, rng: np.random.Generator, islands: int) -> Step:
    """Maximum likelihood, given the first observation."""
    return Step(affine, evolve(affine.at_sample_sizes(), rng, islands))


def two_steps(
    affine: Affine, rng: np.random.Generator, islands: int, given: Sequence[Floats] = ()
) -> tuple[Step, Step]:
    """GMM under the weight of normal shocks, and then under the moments' own covariance.

    The first step holds shock sizes at their sample values, which is consistent. Left free, a
    size can grow without limit: that silences its shock's moments at a fixed cost of T/2, and
    makes the second weight singular.

    With no ``given`` starts, the likelihood's peaks serve: they are easier to find, and often
    lie in the basin of GMM's best.
    """
    half = (islands + 1) // 2
    starts = given or [peak.theta for peak in fiml(affine, rng, half).peaks[:SEEDS]]
    normal = _weighted(affine, affine.normal_covariance()).at_sample_sizes()
    first = Step(normal, evolve(normal, rng, islands, starts))
    moments = affine.moments(first.reading.shocks)
    efficient = _weighted(affine, moments.T @ moments / len(moments))
    starts = [*(peak.theta for peak in first.peaks[:half][:SEEDS]), *given]
    return first, Step(efficient, evolve(efficient, rng, half, starts))


def _slopes(step: Step, free: Any, function: Callable[[Floats, Reading], Floats]) -> Floats:
    """Central differences, one column per free parameter; NaN beside a point with no solution."""
    theta, box = step.theta, step.objective.box
    room = np.minimum(theta - box.lower, box.upper - theta) / 2
    sizes = np.minimum(1e-5 * np.maximum(np.abs(theta), 0.02), room)
    slopes = np.full((len(function(theta, step.reading)), len(theta)), np.nan)
    for i in np.flatnonzero(free):
        move = np.eye(len(theta))[i] * sizes[i]
        above, below = (step.objective.reading(theta + side * move) for side in (1, -1))
        if above is not None and below is not None:
            change = function(theta + move, above) - function(theta - move, below)
            slopes[:, i] = change / (2 * sizes[i])
    return slopes[:, free]


def standard_errors(step: Step, quantities: Quantities) -> Floats:
    """Of functions of a FIML or second-step estimate; NaN if the curvature is singular."""
    affine = step.objective
    free = affine.box.lower < affine.box.upper
    if len(affine.problem.weight):
        slopes = _slopes(step, free, lambda _, found: affine.moments(found.shocks).mean(axis=0))
        information = affine.problem.periods * slopes.T @ affine.problem.weight @ slopes
    else:
        information = -hessian(affine, step.theta, free)
    slopes = _slopes(step, free, lambda *at: np.array(list(quantities(*at).values())))
    variances = ((slopes @ _inverse(information)) * slopes).sum(axis=1)
    return np.sqrt(np.where(variances > 0, variances, np.nan))


def rows(step: Step, quantities: Quantities, errors: bool = True) -> list[dict[str, Any]]:
    """The quantities as rows for `nkbr.results.estimates`, with what a reader must know flagged.

    Standard errors assume a smooth peak inside the bounds, so no other estimate gets any.
    """
    box, values, out = step.objective.box, quantities(step.theta, step.reading), []
    sides = box.named(box.on_bound(step.theta))
    errors = errors and step.peaks[0].status == CONVERGED and not any(sides.values())
    found = standard_errors(step, quantities) if errors else np.full(len(values), np.nan)
    for (name, value), error in zip(values.items(), found, strict=True):
        row: dict[str, Any] = {"quantity": name, "value": value, "std_error": error}
        flags = [UNCONVERGED] * (step.peaks[0].status != CONVERGED)
        if side := sides.get(name):
            flags.append(f"on its {'lower' if side < 0 else 'upper'} bound")
        elif error > 0:
            row |= {"lower": value - Z95 * error, "upper": value + Z95 * error}
            row["interval"] = "95% asymptotic"
        elif errors:
            flags.append("no standard error")
        out.append({**row, "flag": "; ".join(flags)})
    return out
