"""A quarterly economy's confidence sets, which allow for shocks that are not as assumed."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.errors import ConfigError
from nkbr.estimate.inference import inversion
from nkbr.estimate.inference.bootstrap import Resampler
from nkbr.estimate.inference.responses import response_bands
from nkbr.estimate.likelihood.problem import place
from nkbr.model.language.blocks import unknown
from nkbr.model.solve.compiled import shock_factor, solve_at
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.common.fiml.case import HORIZON, SHORT_RUN, FimlCase, short_run
from nkbr.studies.common.fiml.settings import Inverted

RIVAL = 15.0  # log points below the best, within which a peak is worth climbing from


def sampler(case: FimlCase, theta: Floats) -> inversion.Sampler:
    """Simulates the case's model. Realistic shocks are runs of the residuals at ``theta``.

    A run is as long as the root of the sample's length. It keeps what the model assumes away:
    autocorrelation, correlation between shocks, fat tails and spells of volatility.
    """
    likelihood, problem = case.likelihood, case.likelihood.problem
    residuals = likelihood.account(theta).shocks / case.scales(theta)
    residuals = residuals[np.isfinite(residuals).all(axis=1)]
    residuals = (residuals - residuals.mean(axis=0)) / residuals.std(axis=0)
    data, block = likelihood.data, round(len(likelihood.data) ** 0.5)

    def sample(truth: Floats, rng: np.random.Generator, normal: bool) -> Floats:
        _, point, p, q = solve_at(problem.program, place(problem, truth))
        solved = problem.observed, p, q @ shock_factor(problem.program, point)
        shocks, scales = None if normal else residuals, case.scales(truth)
        return Resampler(data, data.mean(axis=0), *solved, shocks, (), block, scales)(rng)

    return sample


def _with_quantity(case: FimlCase, peaks: pd.DataFrame, name: str) -> tuple[FimlCase, list[Floats]]:
    """The case with the quantity as a parameter, and its best peaks in those terms."""
    peaks = peaks[peaks["loglik"] > peaks["loglik"].max() - RIVAL]
    peaks = peaks[~peaks["beta"].round(1).duplicated()].head(3)
    if name == SHORT_RUN:
        changes = {"fixed": case.spec.fixed | {"beta": 0.0}}
        free = case.spec.free | {SHORT_RUN: (0.2, 0.0, 100.0)}
        spec = case.spec.model_copy(update={**changes, "free": free})
        case = type(case)(case.name, case.sample, spec, case.model, case.data)
        peaks = peaks.assign(**{SHORT_RUN: short_run(peaks)})
    names = case.likelihood.box.names
    if name not in names:
        raise ConfigError(f"The sets of spec {case.name}: {unknown(name, names, 'estimated')}")
    return case, [np.array(row, dtype=float) for row in peaks[names].to_numpy()]


def _responses(case: FimlCase, best: Floats, accepted: Sequence[Floats]) -> pd.DataFrame:
    """At the estimate, and their range over the fits at the values that are in the set."""
    others = {str(i): case.values(theta) for i, theta in enumerate(accepted)}
    variants = {"response": case.values(best), **others}
    model = case.model
    frame = response_bands(model, model.program, variants, [], HORIZON, case.extend_responses)
    paths = frame[list(variants)]
    frame = frame.drop(columns=[*others, "solved"])
    return frame.assign(lower=paths.min(axis=1), upper=paths.max(axis=1))


def _set(
    case: FimlCase, results: Bundle, name: str, grid: list[float], counts: Inverted, seed: int
) -> Bundle:
    stored, labels = case.rows(results["peaks"]), ("set", case.name, case.sample, name)
    case, peaks = _with_quantity(case, stored, name)
    likelihood = case.likelihood
    found = inversion.trace(likelihood, name, grid, peaks, generator(seed, *labels), counts.local)
    streams = (generator(seed, *labels, i) for i in range(counts.draws))
    draws = inversion.simulate(likelihood, found, sampler(case, peaks[0]), streams, counts.checks)
    limits = inversion.cutoffs(found, draws)
    tests = {"value": found.values, "statistic": found.statistics, "cutoff": limits}
    rows = [
        *inversion.rows(likelihood, found, draws),
        {"quantity": f"{name}.set.local", "value": counts.local},
    ]
    frames = {
        "estimates": estimates("", "", rows),
        "tests": pd.DataFrame(tests).assign(quantity=name),
        "test_draws": draws.assign(quantity=name),
    }
    if name == "beta":
        accepted = [found.fits[i].theta for i in np.flatnonzero(found.statistics <= limits)]
        frames["responses"] = _responses(case, peaks[0], accepted)
    if (gain := found.best.value - stored["loglik"].max()) > 0.5:
        text = (
            f"Testing {name} found a fit {gain:.1f} log points above the search's best. Raise"
            " search.starts to bring the estimates there."
        )
        frames |= notice("warning", text)
    return case.tagged(frames)


def invert(
    cases: Iterable[FimlCase],
    results: Bundle,
    name: str,
    grid: list[float],
    counts: Mapping[str, Inverted],
    seed: int,
) -> Bundle:
    """The set for one quantity in each case, with the tests and the draws behind it."""
    return merge(_set(case, results, name, grid, counts[case.name], seed) for case in cases)
