"""Estimate a user's own model, by maximum likelihood or by sampling its posterior."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.inference import bootstrap, intervals, projection
from nkbr.estimate.inference.identification import identification
from nkbr.estimate.inference.responses import response_bands
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.sampling import convergence
from nkbr.estimate.sampling.metropolis import sample
from nkbr.estimate.sampling.posterior import Posterior, find_mode
from nkbr.estimate.search.peaks import search
from nkbr.model.typeset import equations, glossary
from nkbr.results import Bundle, estimates, merge, notice

CHAINS = 4
BAND_DRAWS = 400  # the most parameter draws behind a band
SAMPLE = "data"


@dataclass(frozen=True)
class Options:
    """The settings of ``nkbr estimate``."""

    method: str
    starts: int
    profile: bool
    replications: int
    draws: int
    horizon: int
    seed: int
    progress: Callable[[str], None]


@dataclass(frozen=True)
class _Outcome:
    theta: Floats
    rows: list[dict[str, Any]]
    draws: pd.DataFrame
    frames: Bundle


def _maximum_likelihood(likelihood: Kalman, options: Options) -> _Outcome:
    box = likelihood.box
    options.progress(f"Searching from {options.starts + 1} starts")
    peaks = search(likelihood, generator(options.seed, "search"), options.starts)
    if options.profile:
        options.progress("Profiling the likelihood (--no-profile skips this)")
    fit = intervals.infer(likelihood, peaks, box.names if options.profile else [])
    rows, draws = intervals.rows(likelihood, fit), pd.DataFrame(columns=box.names)
    if options.replications:
        options.progress(f"Bootstrapping {options.replications} samples")
        streams = (
            (i, generator(options.seed, "bootstrap", i)) for i in range(options.replications)
        )
        simulate = projection.simulator(likelihood, fit.theta)
        draws = bootstrap.replicate(likelihood, simulate, streams, 2, [fit.theta])
        rows += bootstrap.summarise(box, fit.theta, fit.errors, draws)
    frames = {"profiles": intervals.profile_frame(fit)} if fit.profiles else {}
    return _Outcome(fit.theta, rows, draws[box.names].dropna(), frames)


def _bayes(likelihood: Kalman, options: Options) -> _Outcome:
    posterior, names = Posterior(likelihood), likelihood.box.names
    options.progress(f"Searching for the mode from {options.starts + 1} starts")
    mode, chains = find_mode(posterior, generator(options.seed, "mode"), options.starts), []
    for i in range(CHAINS):
        options.progress(f"Chain {i + 1} of {CHAINS}")
        rng = generator(options.seed, "chain", i)
        chains.append(
            sample(
                posterior, mode, rng, options.draws // 2, options.draws, progress=options.progress
            )
        )
    best = mode.peaks[0]
    rows = convergence.rows(names, chains)
    rows += [
        {"quantity": f"{k}.mode", "value": v} for k, v in likelihood.box.named(best.theta).items()
    ]
    rows.append({"quantity": "log_posterior.mode", "value": best.value})
    draws = pd.DataFrame(np.vstack([chain.draws for chain in chains]), columns=names)
    return _Outcome(best.theta, rows, draws, {"priors": posterior.prior_curves(draws)})


def estimate(likelihood: Kalman, options: Options) -> Bundle:
    """Estimates, responses, forecasts, the shock decomposition and the identification check.

    The point behind the last three is the maximum of the likelihood or of the posterior.
    """
    outcome = (_bayes if options.method == "bayes" else _maximum_likelihood)(likelihood, options)
    model, theta, parts = likelihood.model, outcome.theta, []
    thetas = outcome.draws.to_numpy(dtype=float)[:: -(-max(len(outcome.draws), 1) // BAND_DRAWS)]
    thetas = [np.array(one) for one in thetas if likelihood.value(one) > -np.inf]
    checks = identification(likelihood, theta)
    if lost := list(checks.loc[~checks["identified"], "parameter"]):
        text = f"Not identified at the estimate: {', '.join(lost)}. Calibrate one, or observe more."
        parts.append(notice("warning", text))
    for row in outcome.rows:
        if row["quantity"] in lost:
            row["flag"] = "; ".join(filter(None, [row.get("flag"), "not identified"]))
    frames = {
        "estimates": estimates(options.method, SAMPLE, outcome.rows),
        "draws": outcome.draws,
        "identification": checks,
        "responses": response_bands(
            model,
            likelihood.problem.program,
            {"response": likelihood.parameters(theta)},
            [likelihood.parameters(one) for one in thetas],
            options.horizon,
        ),
        "forecasts": projection.forecast(
            likelihood, thetas or [theta], options.horizon, generator(options.seed, "forecast")
        ),
        "decomposition": projection.decomposition(likelihood, theta),
        "equations": equations(model.description),
        "glossary": glossary(model.description),
    }
    return merge([frames, outcome.frames, *parts])
