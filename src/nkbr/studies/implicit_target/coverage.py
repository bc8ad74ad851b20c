"""How often the target's 95% intervals hold the truth, on fresh samples from the fitted model."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.inference.smoothing import Smoother
from nkbr.estimate.sampling.metropolis import sample
from nkbr.estimate.sampling.posterior import Mode, Posterior
from nkbr.estimate.sampling.runs import from_frame
from nkbr.job import announce
from nkbr.results import Bundle, merge
from nkbr.studies.implicit_target import trends
from nkbr.studies.implicit_target.case import TARGET, TargetCase

BURN, KEEP, LEAPS = 10, 16, 4  # of the Hamiltonian chain on each fresh sample
PATHS = 30  # at every second draw of it
TRUTHS = 80
BAND = "target_path"  # the monthly band, on average over the months


def replicate(
    case: TargetCase, theta: Floats, near: Mode, rng: np.random.Generator
) -> dict[str, float]:
    """Each interval's chance of covering, on one sample from ``theta``.

    Every parameter is estimated again, by a chain that sets out from ``near``. Given the sample
    and ``theta``, the true path is one more draw of the smoother. Counting many such draws has
    the same mean as counting the one, and far less noise.
    """
    fresh = case.likelihood.on(Smoother(case.likelihood, theta).simulate(rng).observations[0])
    chain = sample(
        Posterior(fresh, case.priors), near, rng, BURN, KEEP, None, LEAPS, hamiltonian=True
    )
    weights = trends.contrasts(case.data.index)

    def measured(at: Floats, count: int) -> Floats:
        paths = trends.in_percent(trends.draw(fresh, at, rng, count, [TARGET])[0])
        return np.column_stack([*(paths @ one for one in weights.values()), paths])

    draws = np.vstack([measured(at, PATHS) for at in chain.draws[1::2]])
    # Weibull's rule leaves 2.5% beyond each end on average, however few the draws are.
    lower, upper = np.quantile(draws, [0.025, 0.975], axis=0, method="weibull")
    truths = measured(theta, TRUTHS)
    shares = ((lower <= truths) & (truths <= upper)).mean(axis=0)
    return dict(zip(weights, shares.tolist(), strict=False)) | {BAND: shares[len(weights) :].mean()}


def _cover(case: TargetCase, chains: Bundle, replications: range, seed: int) -> Bundle:
    draws = np.vstack([run.draws for run in from_frame(chains[f"runs.{case.key}"])])
    free, rows = case.posterior.to_free(draws), []
    spread = np.atleast_2d(np.cov(free.T)) + np.diag((0.03 * case.posterior.spread) ** 2)
    for i in replications:
        if i % 20 == 0:
            announce(f"{case.key}: fresh sample {i + 1}")
        rng = generator(seed, case.key, "coverage", i)
        rows.append(replicate(case, rng.choice(draws), Mode([], free.mean(axis=0), spread), rng))
    return {f"covered.{case.key}": pd.DataFrame(rows)}


def cover(cases: Iterable[TargetCase], chains: Bundle, replications: range, seed: int) -> Bundle:
    """A row for each fresh sample, whose true parameters are a draw of the case's posterior."""
    run = (case for case in cases if f"runs.{case.key}" in chains)
    return merge(_cover(case, chains, replications, seed) for case in run)


def rows(covered: pd.DataFrame) -> list[dict[str, Any]]:
    """``NAME.coverage`` with its simulation error, and the number of ``fresh_samples``."""
    each = [
        {"quantity": f"{name}.coverage", "value": shares.mean(), "std_error": shares.sem()}
        for name, shares in covered.items()
    ]
    return [*each, {"quantity": "fresh_samples", "value": len(covered)}]
