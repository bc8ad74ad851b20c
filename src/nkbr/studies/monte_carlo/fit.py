"""GMM against FIML on simulated samples: the replications, and their summary."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.gmm.linear import two_stage
from nkbr.estimate.inference import bootstrap
from nkbr.estimate.likelihood.base import Likelihood
from nkbr.estimate.likelihood.fiml import Realised
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.search.box import estimated_box
from nkbr.estimate.search.optimise import CONVERGED
from nkbr.model.model import Model, load_model
from nkbr.model.typeset import equations, glossary
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.monte_carlo.performance import performance
from nkbr.studies.monte_carlo.settings import Design

FOCUS = ["omega_f", "gamma"]  # the Phillips curve's parameters
# Each instrument is a column of the sample (pi, y, r) and its lag.
INSTRUMENTS = {
    "gmm": [(2, 0), (2, 1), (1, 1), (0, 1)],
    "gmm_lagged": [(column, lag) for column in range(3) for lag in (1, 2)],
}
HAC_LAGS = 2  # the forecast error makes the residual a first-order moving average
UNRESTRICTED = (-100.0, 100.0)  # the thesis's method restricts no sign


def phillips_curve(sample: Floats, instruments: list[tuple[int, int]]) -> dict[str, float]:
    """Two-stage least squares of ``pi - pi(-1)`` on ``pi(+1) - pi(-1)`` and ``y``."""
    t, pi = np.arange(max(lag for _, lag in instruments), len(sample) - 1), sample[:, 0]
    regressors = np.column_stack([pi[t + 1] - pi[t - 1], sample[t, 1]])
    known = np.column_stack([sample[t - lag, column] for column, lag in instruments])
    fit = two_stage(pi[t] - pi[t - 1], regressors, known, HAC_LAGS)
    columns = [*FOCUS, *(f"{name}.se" for name in FOCUS)]
    found = dict(zip(columns, [*fit.coefficients, *fit.errors], strict=True))
    return {"fit.status": CONVERGED, "fit.on_bound": False, **found}


def _likelihoods(model: Model, sample: Floats) -> dict[str, Likelihood]:
    box = estimated_box(model)
    structural = [name for name in box.names if "." not in name and not name.startswith("rho_")]
    free = box.subset(structural).bounded(dict.fromkeys(structural, UNRESTRICTED))
    return {"fiml": Kalman(model, sample), "fiml_realised": Realised(model, sample, box=free)}


def _replications(model: Model, design: Design, indexes: range, seed: int) -> Iterator[dict]:
    likelihoods: dict[str, Likelihood] = {}
    for calibration, changes in design.calibrations.items():
        solution = model.solve(changes)
        for index in indexes:
            path = solution.simulate(design.periods, generator(seed, "samples", calibration, index))
            path = path[model.description.observed].to_numpy()
            likelihoods = likelihoods or _likelihoods(model, path)
            for length in design.lengths:
                sample = path[-length:]
                fits = {name: phillips_curve(sample, lags) for name, lags in INSTRUMENTS.items()}
                for name, likelihood in likelihoods.items():
                    rng = generator(seed, "starts", calibration, name, length, index)
                    fits[name] = bootstrap.refit(likelihood.on(sample), rng, design.starts, [])
                for name, fit in fits.items():
                    cell = {"calibration": calibration, "estimator": name, "length": length}
                    yield {**cell, "replication": index, **fit}


def draw(model_file: str, design: Design, indexes: range, seed: int) -> Bundle:
    """Every estimator on the samples numbered ``indexes``. No search starts from the truth."""
    return {"draws": pd.DataFrame(_replications(load_model(model_file), design, indexes, seed))}


def summarise(model_file: str, design: Design, draws: pd.DataFrame) -> Bundle:
    """Each cell's bias, spread and coverage, and how its fits ended."""
    model, parts = load_model(model_file), []
    truths = {
        name: dict(zip(model.values, model.point(changes), strict=False))
        for name, changes in design.calibrations.items()
    }
    draws = draws.sort_values("replication", kind="stable", ignore_index=True)
    cells = draws.groupby(["calibration", "estimator", "length"], sort=False)
    for (calibration, estimator, length), cell in cells:
        truth, spec, sample = truths[calibration], f"{calibration}_{estimator}", f"T{length}"
        rows = [r for k in FOCUS for r in performance(k, truth[k], cell[k], cell[f"{k}.se"])]
        rows += performance(
            "omega_b", 1 - truth["omega_f"], 1 - cell["omega_f"], cell["omega_f.se"]
        )
        counts = bootstrap.counts(cell)
        parts += [{"estimates": estimates(spec, sample, found)} for found in (rows, counts)]
        if counts["failed"]:
            parts.append(notice("warning", f"{counts['failed']} fits failed.", spec, sample))
    described = {"equations": equations(model.description), "glossary": glossary(model.description)}
    calibrations = pd.DataFrame(truths).rename_axis("parameter").reset_index()
    return merge([*parts, described, {"calibrations": calibrations, "draws": draws}])
