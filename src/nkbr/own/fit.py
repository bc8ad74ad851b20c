"""Estimate a user's own model: by maximum likelihood, at its posterior's mode, or by sampling."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.inference import bootstrap, intervals, projection
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.sampling import convergence, metropolis, nuts, runs, smc
from nkbr.estimate.sampling.checkpoint import Checkpoint, code_of
from nkbr.estimate.sampling.evidence import marginal_likelihood
from nkbr.estimate.sampling.posterior import Mode, Posterior
from nkbr.estimate.sampling.summits import Summit, find_summits
from nkbr.estimate.search.optimise import CONVERGED
from nkbr.estimate.search.peaks import Objective, Peak, search
from nkbr.own.options import Options
from nkbr.own.workers import run_parts
from nkbr.progress import Progress

CHAINS = 4
ROUNDS = 4  # draws kept of each SMC particle
RIVAL = 6.0  # in log points: a peak this near the best one's mass calls for SMC
CHUNK = 10  # bootstrap replications between checkpoints
SAMPLERS = {"nuts": "NUTS", "smc": "tempered SMC", "metropolis": "random-walk Metropolis"}
Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Job:
    """An estimation to run. Without a ``folder`` for checkpoints, it cannot resume."""

    likelihood: Kalman
    options: Options
    progress: Progress
    folder: Path | None

    def checkpoint(self, name: str) -> Path | None:
        """Where one part saves its state."""
        return self.folder / f"{name}.npz" if self.folder else None

    def parts(self, stage: str, part: Callable[..., Any], count: int) -> list[Any]:
        """Run independent parts as one stage."""
        self.progress.restart(stage)
        return run_parts(part, count, self.options.cores, lambda x: self.progress.update(stage, x))


@dataclass(frozen=True)
class Outcome:
    """``theta`` is the estimate or, of a posterior, the peak with the most mass."""

    theta: Floats
    rows: Rows
    draws: pd.DataFrame  # of the posterior, indexed by chain and draw, or of the bootstrap
    peaks: pd.DataFrame
    objective: Objective
    notes: list[str] = field(default_factory=list)
    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    sampler: str = ""


def _peaks(objective: Objective, peaks: Sequence[Peak]) -> tuple[pd.DataFrame, list[str]]:
    """The best climbs' ends, and a warning if the data cannot choose between two."""
    kept = [peaks[0], *(peak for peak in peaks[1:] if peak.status == CONVERGED)][:8]
    rows = [
        {"peak.height": p.value, "peak.starts": p.starts} | objective.box.named(p.theta)
        for p in kept
    ]
    notes = [
        f"The search found a rival peak, {max(peaks[0].value - peak.value, 0):.2f} log points below"
        " the best. Standard errors describe the best alone; peaks.csv lists them."
        for peak in kept[1:2]
        if peaks[0].value - peak.value < 3
    ]
    return pd.DataFrame(rows), notes


def _bootstrap(job: Job, theta: Floats) -> pd.DataFrame:
    likelihood, seed, total = job.likelihood, job.options.seed, job.options.bootstrap
    simulate = projection.simulator(likelihood, theta)

    def chunk(index: int, tell: Callable[[str], None]) -> pd.DataFrame:
        span, store = range(index * CHUNK, min((index + 1) * CHUNK, total)), None
        if file := job.checkpoint(f"bootstrap_{index}"):
            inputs = [likelihood.problem, likelihood.box, theta, seed, span, code_of(Job)]
            if saved := (store := Checkpoint(file, inputs)).load():
                return pd.DataFrame({key.removeprefix("."): saved[key] for key in saved})
        streams = ((i, generator(seed, "bootstrap", i)) for i in span)
        frame = bootstrap.replicate(likelihood, simulate, streams, 2, [theta])
        if store:
            store.save({f".{name}": frame[name].to_numpy() for name in frame})
        return frame

    chunks = job.parts(f"Bootstrapping {total} samples", chunk, -(-total // CHUNK))
    return pd.concat(chunks, ignore_index=True)


def maximum_likelihood(job: Job) -> Outcome:
    """The highest peak, with profile or asymptotic intervals and perhaps a bootstrap."""
    likelihood, options, box = job.likelihood, job.options, job.likelihood.box
    job.progress.restart(f"Searching from {(options.starts or 0) + 1} starts")
    peaks = search(likelihood, generator(options.seed, "search"), options.starts or 0)
    if options.profile:
        job.progress.restart("Profiling the likelihood (--no-profile skips this)")
    fit = intervals.infer(likelihood, peaks, box.names if options.profile else [])
    rows, draws = intervals.rows(likelihood, fit), pd.DataFrame(columns=box.names)
    if options.bootstrap:
        draws = _bootstrap(job, fit.theta)
        rows += bootstrap.summarise(box, fit.theta, fit.errors, draws)
    frames = {"profiles": intervals.profile_frame(fit)} if fit.profiles else {}
    table, notes = _peaks(likelihood, fit.peaks)
    return Outcome(fit.theta, rows, draws[box.names].dropna(), table, likelihood, notes, frames)


def fixed(job: Job) -> Outcome:
    """The first guesses, or the file's values if it estimates nothing."""
    likelihood, box = job.likelihood, job.likelihood.box
    rows: Rows = [
        {"quantity": k, "value": v, "flag": "fixed"} for k, v in box.named(box.start).items()
    ]
    rows.append({"quantity": "loglik", "value": likelihood.value(box.start)})
    return Outcome(box.start, rows, pd.DataFrame(columns=box.names), pd.DataFrame(), likelihood)


def _explore(job: Job) -> tuple[Posterior, list[Summit], list[Peak]]:
    """Where the posterior's mass is, and the peaks of the parameters' own density."""
    posterior, options = Posterior(job.likelihood), job.options
    job.progress.restart(f"Searching for the mode from {(options.starts or 0) + 1} starts")
    rng = generator(options.seed, "mode")
    summits = find_summits(posterior, rng, options.starts or 0)
    given = [posterior.from_free(summit.centre)[0] for summit in summits]
    return posterior, summits, search(posterior, rng, 0, given)


def _mode_rows(posterior: Posterior, best: Peak) -> Rows:
    box = posterior.box
    flags = np.where(box.on_bound(best.theta) != 0, "on a bound", "")
    trouble = "search not converged" * (best.status != CONVERGED)
    named = zip(box.names, best.theta, flags, strict=True)
    rows: Rows = [
        {"quantity": f"{k}.mode", "value": v, "flag": str(f) or trouble} for k, v, f in named
    ]
    return [*rows, {"quantity": "log_posterior.mode", "value": best.value, "flag": trouble}]


def mode(job: Job) -> Outcome:
    """The posterior's highest point, with Laplace's approximation around it."""
    posterior, _, peaks = _explore(job)
    fit, names = intervals.infer(posterior, peaks, []), posterior.box.names
    rows = [row for row in intervals.rows(posterior, fit) if row["quantity"] in names]
    rows += _mode_rows(posterior, fit.peaks[0])
    evidence = {
        "value": math.nan,
        "flag": "no Laplace approximation: the mode is not a regular peak",
    }
    if np.isfinite(fit.errors).all():
        bend = intervals.hessian(posterior, fit.theta, np.arange(len(names)))
        width = -np.linalg.slogdet(bend / (2 * math.pi))[1] / 2
        value = fit.peaks[0].value + width - posterior.log_mass
        evidence = {"value": value, "flag": "Laplace's approximation"}
    rows.append({"quantity": "log_marginal_likelihood", **evidence})
    table, notes = _peaks(posterior, fit.peaks)
    return Outcome(fit.theta, rows, pd.DataFrame(columns=names), table, posterior, notes)


def _sample(
    job: Job, sampler: str, posterior: Posterior, summits: list[Summit]
) -> tuple[list[Any], Rows, pd.DataFrame]:
    keep, seed = int(job.options.draws or 0), job.options.seed
    around = Mode([], summits[0].centre, summits[0].covariance)
    thetas = [posterior.from_free(summit.centre)[0] for summit in summits]

    def chain(i: int, tell: Callable[[str], None]) -> Any:
        rng, file = generator(seed, "chain", i), job.checkpoint(f"{sampler}_{i}")
        saving: dict[str, Any] = {"checkpoint": file, "progress": tell, "seconds": 2, "tidy": False}
        if sampler == "smc":
            particles = max(-(-keep // ROUNDS), 8)
            return smc.temper(posterior, rng, particles, ROUNDS, 4, thetas, **saving)
        if sampler == "nuts":
            return nuts.glide(posterior, around, rng, min(keep // 2, 500), keep, **saving)
        return metropolis.sample(posterior, around, rng, keep // 2, keep, **saving)

    resumed = job.folder is not None and any(job.folder.glob(f"{sampler}_*.npz"))
    if resumed:
        job.progress.note("Resuming from the checkpoints, if the inputs are still the same.")
    chains = job.parts(f"Sampling {CHAINS} chains by {SAMPLERS[sampler]}", chain, CHAINS)
    if sampler == "smc":
        return chains, *runs.summarise(posterior, chains)
    rows = convergence.rows(posterior.box.names, chains)
    evidence = marginal_likelihood(posterior, chains, generator(seed, "bridge"))
    about = pd.DataFrame({"peak.height": s.height, "peak.log_mass": s.log_mass} for s in summits)
    peaks = pd.concat([about, pd.DataFrame(thetas, columns=posterior.box.names)], axis=1)
    return chains, [*rows, evidence | {"flag": rows[0]["flag"]}], peaks


def bayes(job: Job) -> Outcome:
    """NUTS on a single peak; SMC if the search finds rivals, or if the chains disagree."""
    posterior, summits, peaks = _explore(job)
    rivals = sum(summit.log_mass > summits[0].log_mass - RIVAL for summit in summits)
    asked, notes = job.options.sampler, []
    sampler = ("smc" if rivals > 1 else "nuts") if asked == "auto" else asked
    if rivals > 1:
        outcome = "tempered SMC weighs them" if sampler == "smc" else "these chains may miss some"
        notes.append(f"The search found {rivals} rival peaks; {outcome}. See peaks.csv.")
    chains, rows, table = _sample(job, sampler, posterior, summits)
    if asked == "auto" and sampler == "nuts" and "not converged" in rows[0]["flag"]:
        notes.append(f"NUTS failed, with {rows[0]['flag']}, so tempered SMC took over.")
        chains, rows, table = _sample(job, sampler := "smc", posterior, summits)
    if rows[0]["flag"]:
        notes.append(f"Do not cite these results: {rows[0]['flag']}. Raise --draws.")
    names, stacked = posterior.box.names, np.vstack([chain.draws for chain in chains])
    index = pd.MultiIndex.from_product(
        [range(CHAINS), range(len(stacked) // CHAINS)], names=["chain", "draw"]
    )
    draws = pd.DataFrame(stacked, index, names)
    theta, frames = (
        table[names].to_numpy(dtype=float)[0].copy(),
        {"priors": posterior.prior_curves(draws)},
    )
    rows += _mode_rows(posterior, peaks[0])
    return Outcome(theta, rows, draws, table, posterior, notes, frames, SAMPLERS[sampler])


METHODS = {"ml": maximum_likelihood, "bayes": bayes, "mode": mode, "fixed": fixed}
