"""Re-estimate a model on samples simulated from its own estimate, and summarise the draws."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, Ints
from nkbr.estimate.inference.intervals import standard_errors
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
    """

    data: Floats
    mean: Floats
    observed: Ints
    transition: Floats
    impact: Floats
    shocks: Floats
    held: tuple[tuple[int, int], ...] = ()

    def __call__(self, rng: np.random.Generator) -> Floats:
        rows = rng.integers(len(self.shocks), size=BURN + len(self.data))
        impulses, start = self.shocks[rows] @ self.impact.T, np.zeros(len(self.transition))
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


def summarise(box: Box, theta: Floats, errors: Floats, draws: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows for `nkbr.results.estimates`. The mean's ``std_error`` is its simulation error."""
    out: list[dict[str, Any]] = []
    for i, (name, estimate, error) in enumerate(zip(box.names, theta, errors, strict=True)):
        values = draws[name].dropna()
        low, high = values.quantile([0.025, 0.975])
        ratios = ((draws[name] - estimate) / draws[f"{name}.se"]).dropna()
        t_low, t_high = estimate - error * ratios.quantile([0.975, 0.025])
        lacking = len(values) - len(ratios)
        t_flag = f"{lacking} without s.e." if lacking else ""
        edge = ((values <= box.lower[i]) | (values >= box.upper[i])).sum()
        found = {
            "mean": {"value": values.mean(), "std_error": values.sem(), "lower": low, "upper": high}
            | {"interval": "95% percentile", "flag": f"{edge} on a bound" if edge else ""},
            "median": {"value": values.median()},
            "bias": {"value": values.mean() - estimate, "std_error": values.sem()},
            "basic": {"value": estimate, "lower": 2 * estimate - high, "upper": 2 * estimate - low}
            | {"interval": "95% basic bootstrap"},
            "t": {"value": estimate, "lower": t_low, "upper": t_high, "interval": "95% bootstrap-t"}
            | {"flag": t_flag if error > 0 else "no s.e. to scale by"},
        }
        out += [{"quantity": f"{name}.bootstrap_{kind}", **row} for kind, row in found.items()]
    return out + [{"quantity": f"bootstrap.{k}", "value": v} for k, v in counts(draws).items()]


def share(name: str, events: pd.Series) -> dict[str, Any]:
    """The row of a simulated probability, with its simulation error."""
    value = events.mean()
    return {
        "quantity": name,
        "value": value,
        "std_error": np.sqrt(value * (1 - value) / len(events)),
    }
