"""How often the Bayesian fits' intervals hold the truth, on fresh samples from the model."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.sampling.nuts import glide
from nkbr.estimate.sampling.posterior import Mode, Posterior
from nkbr.estimate.sampling.summits import around
from nkbr.report.claims import by_probability
from nkbr.results import Bundle, merge
from nkbr.studies.term_structure.bayes import BayesCase
from nkbr.studies.term_structure.settings import Coverage
from nkbr.studies.term_structure.words import CLAIM, HORIZONS

SHARES = [f"{factor}.{shock}.share_{h}" for factor, shock in CLAIM.items() for h in HORIZONS]
EVENTS = [*(f"{factor}.{shock}.leads" for factor, shock in CLAIM.items()), "delta.below_half"]


def _replicate(
    case: BayesCase, truth: Floats, start: Mode, draws: int, rng: np.random.Generator
) -> dict[str, float]:
    """Whether each 95% interval holds the truth, and whether a verdict contradicts it."""
    likelihood, names = case.likelihood, case.posterior.box.names
    fresh = Posterior(likelihood.on(likelihood.simulate(likelihood.system(truth), rng)[1]))
    thetas = np.vstack([truth, glide(fresh, start, rng, draws // 2, draws).draws])
    every = case.quantities(thetas).join(pd.DataFrame(thetas, columns=names))
    values = every[SHARES + names].to_numpy()
    # These quantiles of n independent draws hold a further one 95% of the time, at any n over 38.
    lower, upper = np.quantile(values[1:], [0.025, 0.975], axis=0, method="weibull")
    found = dict(zip(SHARES + names, (lower <= values[0]) & (values[0] <= upper), strict=True))
    found["wrong_verdict"] = any(
        by_probability(event.iloc[1:].mean()) == ("fails" if event.iloc[0] else "holds")
        for _, event in every.filter(EVENTS).items()
    )
    return {name: float(value) for name, value in found.items()}


def draw(
    every: Iterable[BayesCase],
    results: Bundle,
    settings: Coverage,
    replications: Iterable[int],
    seed: int,
) -> Bundle:
    """The frame ``covered``, with a row for each case and replication.

    Each takes a posterior draw as the truth, simulates the data's length and gaps, and estimates
    again by one short chain. That sets out from the posterior's peak to which the truth belongs.
    """
    parts = []
    for case in (case for case in every if case.sample in settings.samples):
        draws = np.vstack([run.draws for run in case.runs(results)])
        free, rows = case.posterior.to_free(draws), []
        peaks = around(case.summits(results)).refit(free, rounds=3)
        labels = peaks.log_membership(free).argmax(axis=0)
        for index in replications:
            rng = generator(seed, "term_structure_coverage", case.key, index)
            chosen = int(rng.integers(len(draws)))
            root = peaks.roots[labels[chosen]]
            start = Mode([], peaks.centres[labels[chosen]], root @ root.T)
            rows.append(_replicate(case, draws[chosen], start, settings.draws, rng))
        parts.append(case.tagged({"covered": pd.DataFrame(rows)}))
    return merge(parts)


def rows(case: BayesCase, results: Bundle) -> list[dict[str, Any]]:
    """Each ``NAME.coverage``, and their means over the claimed shares and over the parameters."""
    if "covered" not in results or (covered := case.rows(results["covered"])).empty:
        return []
    names = case.posterior.box.names
    rates = covered[SHARES + names].add_suffix(".coverage")
    rates["coverage.shares"] = covered[SHARES].mean(axis=1)
    rates["coverage.parameters"] = covered[names].mean(axis=1)
    rates["coverage.wrong_verdict"] = covered["wrong_verdict"]
    found = [{"quantity": k, "value": v.mean(), "std_error": v.sem()} for k, v in rates.items()]
    return [*found, {"quantity": "coverage.replications", "value": len(covered)}]
