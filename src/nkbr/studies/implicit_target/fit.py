"""The implicit-target study's samplers: tempered runs at first order, and chains at second."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.errors import ConfigError, EstimationError
from nkbr.estimate.likelihood.particles import PROPOSALS, Particles
from nkbr.estimate.sampling.metropolis import sample
from nkbr.estimate.sampling.posterior import Mode
from nkbr.estimate.sampling.runs import COUNTED, to_frame
from nkbr.estimate.sampling.screen import Tilt, fit_tilt, tilted
from nkbr.estimate.sampling.smc import temper
from nkbr.estimate.sampling.summits import Summit, find_summits
from nkbr.job import announce
from nkbr.model.language.blocks import unknown
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.implicit_target import trends
from nkbr.studies.implicit_target.case import NEUTRAL, TARGET, TargetCase
from nkbr.studies.implicit_target.settings import Filter, Sampler, Search

LINES = 10  # paths of the target drawn at each smoothed draw
OWN_STARTS = 1  # of each tempered run, beside the peaks that it is given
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


def _guesses(case: TargetCase, search: Search) -> list[Floats]:
    if case.spec.model != "paper":
        return []
    for name in {name for guess in search.guesses for name in guess} - set(case.model.values):
        raise ConfigError("search.guesses: " + unknown(name, case.model.values, "a parameter"))
    box = case.posterior.box
    first = box.named(box.start)
    return [np.array([(first | guess)[name] for name in box.names]) for guess in search.guesses]


def _screen(
    case: TargetCase, summits: list[Summit], settings: Filter, points: int, seed: int
) -> Bundle:
    """Where second-order chains set out from, which is the largest first-order peak."""
    announce(f"{case.key}: fitting the first-order screen to the particle filter")
    mode, rng = (
        Mode([], summits[0].centre, summits[0].covariance),
        generator(seed, case.key, "tilt"),
    )
    tilt, mode = fit_tilt(case.posterior, mode, case.particles(settings, mode.centre), rng, points)
    arrays = {**vars(tilt), "centre": mode.centre, "covariance": mode.covariance}
    peaks = sum(one.log_mass - summits[0].log_mass > np.log(COUNTED) for one in summits)
    parts = [
        {f"start.{case.key}": pd.DataFrame([{k: np.ravel(array) for k, array in arrays.items()}])},
        {"estimates": estimates(case.name, case.sample, {"peaks": peaks})},
        _noise(case, settings, case.posterior.from_free(mode.centre)[0], points // 20 + 1, seed),
    ]
    if peaks > 1:
        text = "At first order the posterior has a second peak, which these chains may miss."
        parts.append(notice("warning", text, case.name, case.sample))
    return merge(parts)


def _start(case: TargetCase, settings: Filter, search: Search, seed: int) -> Bundle:
    posterior, rng = case.posterior, generator(seed, case.key, "start")
    summits, box = (
        find_summits(posterior, rng, search.starts, _guesses(case, search)),
        posterior.box,
    )
    thetas = posterior.unfold(np.array([summit.centre for summit in summits])).theta
    height = max(posterior.climb(theta, box.lower, box.upper)[1] for theta in thetas)
    found = {"estimates": estimates(case.name, case.sample, {"first_order_mode": height})}
    if case.spec.order == 2:
        return merge([found, _screen(case, summits, settings, search.points, seed)])
    return {**found, f"start.{case.key}": pd.DataFrame(thetas, columns=box.names)}


def start(cases: Iterable[TargetCase], settings: Filter, search: Search, seed: int) -> Bundle:
    """Each case's peaks or, at second order, its screen; or why it has none."""
    parts = []
    for case in cases:
        try:
            parts.append(_start(case, settings, search, seed))
        except EstimationError as error:
            parts.append(
                notice("not run", f"The estimation failed. {error}", case.name, case.sample)
            )
    return merge(parts)


def _smoothed(sampler: Sampler, draws: int) -> list[int]:
    """The draws of one chain or run at which paths are drawn."""
    spaced = np.linspace(0, draws - 1, -(-sampler.paths // sampler.chains))
    return [int(position) for position in spaced]


def _by_month(case: TargetCase, paths: list[Floats]) -> pd.DataFrame:
    return pd.DataFrame(np.vstack(paths), columns=case.data.index.astype(str))


def _run(
    case: TargetCase, peaks: pd.DataFrame, sampler: Sampler, index: int, seed: int, file: Path
) -> Bundle:
    count, steps = sampler.particles, sampler.first_order.steps
    burn, keep = (
        -(-draws // (sampler.chains * count))
        for draws in (sampler.first_order.burn, sampler.first_order.keep)
    )
    run = temper(
        case.posterior,
        generator(seed, case.key, "run", index),
        particles=count,
        rounds=(burn + keep) * steps,
        starts=OWN_STARTS,
        given=list(np.ascontiguousarray(peaks.to_numpy())),
        checkpoint=file,
        progress=lambda text: announce(f"{case.key}, run {index + 1}: {text}"),
        tidy=False,
    )
    kept = np.arange(len(run.draws)).reshape(count, -1, steps)[:, burn:, -1].ravel()
    run = replace(run, draws=run.draws[kept], loglik=run.loglik[kept])
    names = {TARGET: "paths"} | ({NEUTRAL: "neutral"} if case.spec.model == "anchored" else {})
    rng, at = generator(seed, case.key, "paths", index), run.draws[_smoothed(sampler, len(kept))]
    lines = [trends.draw(case.likelihood, theta, rng, LINES, list(names)) for theta in at]
    return {f"runs.{case.key}": to_frame(run, case.posterior.box.names)} | {
        f"{frame}.{case.key}": _by_month(case, [one[i] for one in lines])
        for i, frame in enumerate(names.values())
    }


def _chain(
    case: TargetCase,
    stored: pd.DataFrame,
    settings: Filter,
    sampler: Sampler,
    index: int,
    seed: int,
    file: Path,
) -> Bundle:
    arrays = {name: np.array(values) for name, values in stored.iloc[0].items()}
    n, draws = len(arrays["centre"]), sampler.second_order
    mode = Mode([], arrays["centre"], arrays["covariance"].reshape(n, n))
    limits, form = arrays["limits"].reshape(2, n), arrays["form"].reshape(n + 1, n + 1)
    particles = case.particles(settings, mode.centre)
    chain = sample(
        tilted(case.posterior, Tilt(limits, form, arrays["ceiling"].item())),
        mode,
        generator(seed, case.key, "chain", index),
        burn=-(-draws.burn // sampler.chains),
        keep=-(-draws.keep // sampler.chains),
        exact=particles,
        steps=draws.steps,
        checkpoint=file,
        progress=lambda text: announce(f"{case.key}, chain {index + 1}: {text}"),
        tidy=False,
        hamiltonian=sampler.weighted,
        weighted=sampler.weighted,
    )
    # The run of the filter that weighed or accepted a draw makes its paths exact.
    column, streams = particles.variables.index(TARGET), np.asarray(chain.streams)
    paths = [
        particles.paths(chain.draws[i], generator(int(streams[i])), LINES)[:, :, column]
        for i in _smoothed(sampler, len(chain.draws))
    ]
    rates = {"acceptance": chain.acceptance, "moved": chain.moved, "trimmed": chain.trimmed}
    frame = pd.DataFrame(chain.draws, columns=case.posterior.box.names)
    return {
        f"draws.{case.key}": frame.assign(loglik=chain.loglik, chain=index),
        f"rates.{case.key}": pd.DataFrame([rates]),
        f"paths.{case.key}": _by_month(case, paths),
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
    """Chain or run ``index`` of each case that has a start, with checkpoints in ``folder``."""
    parts = []
    for case in cases:
        if (stored := starts.get(f"start.{case.key}")) is None:
            continue
        file = folder / f"{case.key}.npz"
        if case.spec.order == 1:
            parts.append(_run(case, stored, sampler, index, seed, file))
        else:
            parts.append(_chain(case, stored, settings, sampler, index, seed, file))
    return merge(parts)
