"""Where the implicit-target study's chains set out from, and the chains themselves."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.errors import ConfigError, EstimationError
from nkbr.estimate.likelihood.particles import PROPOSALS, Particles
from nkbr.estimate.sampling.metropolis import sample
from nkbr.estimate.sampling.posterior import Mode, find_mode
from nkbr.estimate.sampling.screen import Tilt, fit_tilt, tilted
from nkbr.estimate.search.optimise import CONVERGED, STATUS
from nkbr.job import announce
from nkbr.model.language.blocks import unknown
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.implicit_target.case import TARGET, TargetCase
from nkbr.studies.implicit_target.settings import Filter, Sampler, Search

LINES = 4  # paths of the target drawn at each smoothed draw
RIVAL_PARTICLES = 1000  # of the filters that are only measured
NOISY = 2.0  # a log-likelihood's standard deviation at which chains stick


def _noise(case: TargetCase, settings: Filter, theta: Floats, repeats: int, seed: int) -> Bundle:
    """Each filter's log-likelihood, many times over at the same parameters."""
    rows, rng = [], generator(seed, case.key, "noise")
    for proposal in PROPOSALS:
        used = proposal == settings.proposal
        count = settings.particles if used else RIVAL_PARTICLES
        one = Particles(case.likelihood, count, proposal, near=theta)
        values = np.array([one.estimate(theta, rng) for _ in range(repeats * (4 if used else 1))])
        mean, sd = (
            (values.mean(), values.std(ddof=1)) if values.min() > -np.inf else (-np.inf, np.inf)
        )
        rows.append(
            {"proposal": proposal, "used": used, "particles": one.count, "mean": mean, "sd": sd}
        )
    frame = pd.DataFrame(rows).assign(spec=case.name, sample=case.sample)
    sd = frame["sd"][frame["used"]].item()
    parts = [{"filters": frame, "estimates": estimates(case.name, case.sample, {"loglik_sd": sd})}]
    if sd > NOISY:
        text = f"The log-likelihood's standard deviation is {sd:.1f}. Raise filter.particles."
        parts.append(notice("warning", text, case.name, case.sample))
    return merge(parts)


def _start(case: TargetCase, settings: Filter, search: Search, seed: int) -> Bundle:
    rng, parts, arrays = generator(seed, case.key, "start"), [], {}
    box = case.posterior.box
    for name in {name for guess in search.guesses for name in guess} - set(case.model.values):
        raise ConfigError("search.guesses: " + unknown(name, case.model.values, "a parameter"))
    first = box.named(box.start)
    given = [np.array([(first | guess)[name] for name in box.names]) for guess in search.guesses]
    mode = find_mode(case.posterior, rng, search.starts, given)
    peaks = 1 + sum(peak.status == CONVERGED for peak in mode.peaks[1:])
    found = {"first_order_mode": mode.peaks[0].value, "peaks": peaks}
    parts.append({"estimates": estimates(case.name, case.sample, found)})
    troubles = [f"The search for the mode {STATUS[mode.peaks[0].status]}."] * (
        mode.peaks[0].status != CONVERGED
    )
    troubles += ["The Hessian at the mode is not definite; the chains adapt."] * mode.repaired
    if len(mode.peaks) > 1 and (gap := mode.peaks[0].value - mode.peaks[1].value) < 5:
        troubles.append(f"Another peak lies {gap:.1f} log points lower; the chains may miss it.")
    parts += [notice("warning", text, case.name, case.sample) for text in troubles]
    if case.spec.order == 2:
        announce(f"{case.key}: fitting the first-order screen to the particle filter")
        particles = case.particles(settings, mode.centre)
        tilt, mode = fit_tilt(case.posterior, mode, particles, rng, search.points)
        theta = case.posterior.from_free(mode.centre)[0]
        parts.append(_noise(case, settings, theta, search.points // 20 + 1, seed))
        arrays = vars(tilt)
    arrays = {**arrays, "centre": mode.centre, "covariance": mode.covariance}
    frame = pd.DataFrame([{name: np.ravel(array) for name, array in arrays.items()}])
    return merge([{f"start.{case.key}": frame}, *parts])


def start(cases: Iterable[TargetCase], settings: Filter, search: Search, seed: int) -> Bundle:
    """Each case's normal approximation and, at second order, its screen; or why it has none."""
    parts = []
    for case in cases:
        try:
            parts.append(_start(case, settings, search, seed))
        except EstimationError as error:
            parts.append(
                notice("not run", f"The estimation failed. {error}", case.name, case.sample)
            )
    return merge(parts)


def _chain(
    case: TargetCase,
    stored: pd.Series,
    settings: Filter,
    sampler: Sampler,
    index: int,
    seed: int,
    folder: Path,
) -> Bundle:
    arrays = {name: np.array(values) for name, values in stored.items()}
    n, second = len(arrays["centre"]), case.spec.order == 2
    mode = Mode([], arrays["centre"], arrays["covariance"].reshape(n, n))
    posterior, particles = case.posterior, case.particles(settings, mode.centre)
    if second:
        limits, form = arrays["limits"].reshape(2, n), arrays["form"].reshape(n + 1, n + 1)
        posterior = tilted(posterior, Tilt(limits, form, arrays["ceiling"].item()))
    draws = sampler.second_order if second else sampler.first_order
    burn, keep, smoothed = (
        -(-k // sampler.chains) for k in (draws.burn, draws.keep, sampler.paths)
    )
    chain = sample(
        posterior,
        mode,
        generator(seed, case.key, "chain", index),
        burn,
        keep,
        exact=particles if second else None,
        steps=draws.steps,
        checkpoint=folder / f"{case.key}.npz",
        progress=lambda text: announce(f"{case.key}, chain {index + 1}: {text}"),
        tidy=False,
    )
    paths, column = [], particles.variables.index(TARGET)
    for i in np.linspace(0, keep - 1, smoothed).astype(int).tolist():
        # The run of the filter that the chain accepted makes its paths exact posterior draws.
        rng = generator(seed, case.key, "path", index, i)
        if chain.streams is not None:
            rng = generator(int(chain.streams[i]))
        paths.append(particles.paths(chain.draws[i], rng, LINES)[:, :, column])
    frame = pd.DataFrame(chain.draws, columns=posterior.box.names)
    return {
        f"draws.{case.key}": frame.assign(loglik=chain.loglik, chain=index),
        f"rates.{case.key}": pd.DataFrame([{"acceptance": chain.acceptance, "moved": chain.moved}]),
        f"paths.{case.key}": pd.DataFrame(np.vstack(paths), columns=case.data.index.astype(str)),
    }


def run_chain(
    cases: Iterable[TargetCase],
    starts: Bundle,
    settings: Filter,
    sampler: Sampler,
    index: int,
    seed: int,
    folder: Path,
) -> Bundle:
    """Chain number ``index`` of each case that has a start, with its checkpoints in ``folder``."""
    return merge(
        _chain(case, starts[f"start.{case.key}"].iloc[0], settings, sampler, index, seed, folder)
        for case in cases
        if f"start.{case.key}" in starts
    )
