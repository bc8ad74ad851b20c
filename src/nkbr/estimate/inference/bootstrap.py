"""Re-estimate a model on samples simulated from its own estimate, and summarise the draws."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, Ints
from nkbr.estimate.inference.intervals import asymptotic, standard_errors, within
from nkbr.estimate.likelihood.base import Likelihood
from nkbr.estimate.likelihood.fiml import ReducedForm
from nkbr.estimate.search.box import Box
from nkbr.estimate.search.optimise import CONVERGED, INFEASIBLE
from nkbr.estimate.search.peaks import search
from nkbr.model.solve.solution import propagate

BURN = 500
Simulator = Callable[[np.random.Generator], Floats]


def whitened_residuals(data: Floats) -> Floats:
    """An unrestricted VAR(1)'s residuals, with their covariance made the identity by Cholesky."""
    regressors = np.column_stack([np.ones(len(data) - 1), data[:-1]])
    residuals = data[1:] - regressors @ np.linalg.lstsq(regressors, data[1:], rcond=None)[0]
    root = np.linalg.cholesky(residuals.T @ residuals / len(residuals))
    return np.linalg.solve(root, residuals.T).T


@dataclass(frozen=True)
class Resampler:
    """Simulates a solved model from the first observation, under resampled unit ``shocks``.

    ``held`` pairs an exogenous column of the data with its own shock. Over the kept window
    that shock is whatever keeps the column at its observed values.

    Rows are drawn in runs of ``block``, which keeps their autocorrelation and spells of
    volatility. Without ``shocks`` they are normal. ``scales`` multiplies those of the kept window.
    """

    data: Floats
    mean: Floats
    observed: Ints
    transition: Floats
    impact: Floats
    shocks: Floats | None
    held: tuple[tuple[int, int], ...] = ()
    block: int = 1
    scales: Floats | float = 1.0

    def _draw(self, rng: np.random.Generator, periods: int) -> Floats:
        if self.shocks is None:
            return rng.standard_normal((periods, self.impact.shape[1]))
        firsts = rng.integers(len(self.shocks), size=-(-periods // self.block))
        rows = (firsts[:, None] + np.arange(self.block)).ravel() % len(self.shocks)
        return self.shocks[rows[-periods:]]

    def __call__(self, rng: np.random.Generator) -> Floats:
        drawn = self._draw(rng, BURN + len(self.data))
        drawn[BURN:] *= self.scales
        impulses, start = drawn @ self.impact.T, np.zeros(len(self.transition))
        start[self.observed] = self.data[0] - self.mean
        path = propagate(self.transition, start, impulses)
        if self.held:
            columns, shocks = map(list, zip(*self.held, strict=True))
            variables = self.observed[columns]
            lever = self.impact[:, shocks] @ np.linalg.inv(self.impact[np.ix_(variables, shocks)])
            for t, wanted in enumerate((self.data - self.mean)[:, columns], BURN):
                free = self.transition @ path[t - 1] + impulses[t]
                path[t] = free + lever @ (wanted - free[variables])
        return path[BURN:, self.observed] + self.mean


def refit(
    sample: Likelihood, rng: np.random.Generator, starts: int, given: list[Floats]
) -> dict[str, Any]:
    """Search one sample's likelihood: each estimate, its ``.se``, and how the fit ended."""
    box, best = sample.box, search(sample, rng, starts, given)[0]
    row: dict[str, Any] = {"fit.status": best.status, "fit.loglik": best.value}
    row["fit.on_bound"] = bool(box.on_bound(best.theta).any())
    theta = errors = np.full(len(box.names), np.nan)
    if best.status != INFEASIBLE:
        theta, errors = best.theta, standard_errors(sample, best.theta)
    if isinstance(sample, ReducedForm):
        row["fit.lr"] = 2 * (sample.unrestricted() - best.value)
    return row | box.named(theta) | {f"{name}.se": e for name, e in box.named(errors).items()}


def replicate(
    likelihood: Likelihood,
    simulate: Simulator,
    streams: Iterable[tuple[int, np.random.Generator]],
    starts: int,
    given: list[Floats],
) -> pd.DataFrame:
    """One row per numbered stream, from `refit` on a sample simulated with it."""
    return pd.DataFrame(
        {"replication": index, **refit(likelihood.on(simulate(rng)), rng, starts, given)}
        for index, rng in streams
    )


def counts(draws: pd.DataFrame) -> dict[str, float]:
    """How the fits ended. Only ``failed`` ones, which have no estimate, leave the summaries."""
    failed = draws["fit.status"] == INFEASIBLE
    return {
        "replications": len(draws),
        "failed": failed.sum(),
        "unconverged": ((draws["fit.status"] != CONVERGED) & ~failed).sum(),
        "on_bound": (draws["fit.on_bound"] & ~failed).sum(),
    }


def _intervals(
    box: Box, i: int, estimate: float, error: float, draws: pd.DataFrame
) -> dict[str, dict[str, Any]]:
    """One parameter's percentile, basic and bootstrap-t intervals, `within` its bounds."""
    values = draws[box.names[i]].dropna()
    low, high = values.quantile([0.025, 0.975])
    ratios = ((values - estimate) / draws[f"{box.names[i]}.se"]).dropna()
    found = {
        "mean": within(box, i, low, high) | {"interval": "95% percentile"},
        "basic": within(box, i, 2 * estimate - high, 2 * estimate - low)
        | {"interval": "95% basic bootstrap"},
        "t": within(box, i, *(estimate - error * ratios.quantile([0.975, 0.025])))
        | {"interval": "95% bootstrap-t"},
    }
    if edge := ((values <= box.lower[i]) | (values >= box.upper[i])).sum():
        found["mean"]["flag"] = f"{edge} on a bound"
    if not error > 0:
        found["t"]["flag"] = "no s.e. to scale by"
    elif lacking := len(values) - len(ratios):
        found["t"]["flag"] = "; ".join(
            filter(None, [found["t"]["flag"], f"{lacking} without s.e."])
        )
    # The bootstrap is inconsistent where a bound binds (Andrews, 2000).
    if box.lower[i] < box.upper[i] and (
        edge > 0.025 * len(values) or not box.lower[i] < estimate < box.upper[i]
    ):
        flag = f"no valid interval, with {edge} of {len(values)} draws on a bound"
        return {kind: {"flag": flag} for kind in found}
    return found


def summarise(box: Box, theta: Floats, errors: Floats, draws: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows for `nkbr.results.estimates`. The mean's ``std_error`` is its simulation error.

    A parameter has no intervals if it, or more than 2.5% of its draws, lies on a bound.
    """
    out: list[dict[str, Any]] = []
    for i, (name, estimate, error) in enumerate(zip(box.names, theta, errors, strict=True)):
        values, ends = draws[name].dropna(), _intervals(box, i, estimate, error, draws)
        found = {
            "bootstrap_mean": {"value": values.mean(), "std_error": values.sem(), **ends["mean"]},
            "bootstrap_median": {"value": values.median()},
            "bootstrap_bias": {"value": values.mean() - estimate, "std_error": values.sem()},
            "bootstrap_basic": {"value": estimate, **ends["basic"]},
            "bootstrap_t": {"value": estimate, **ends["t"]},
        }
        if error > 0 and "lower" in ends["mean"]:
            found["asymptotic"] = {"value": estimate, **asymptotic(box, i, estimate, error)}
        out += [{"quantity": f"{name}.{kind}", **row} for kind, row in found.items()]
    return out + [{"quantity": f"bootstrap.{k}", "value": v} for k, v in counts(draws).items()]


def share(name: str, events: pd.Series) -> dict[str, Any]:
    """The row of a simulated probability, with its simulation error."""
    value = events.mean()
    return {
        "quantity": name,
        "value": value,
        "std_error": np.sqrt(value * (1 - value) / len(events)),
    }
