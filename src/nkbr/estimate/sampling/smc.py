"""Tempered sequential Monte Carlo, for a posterior that may have several peaks.

    runs = [temper(posterior, generator(seed, "run", i), particles=300) for i in range(4)]
    rows, peaks = summarise(posterior, runs)  # from nkbr.estimate.sampling.runs

Particles pass through the densities ``q^(1 - phi) (prior x likelihood)^phi`` as ``phi`` rises from
0 to 1 (Del Moral, Doucet and Jasra 2006; Herbst and Schorfheide 2014). Each stage raises ``phi``
until the weights' effective size falls to SURVIVING, resamples, and moves every particle. The
product of the stages' mean weights estimates the marginal likelihood.

The start ``q`` is a mixture of the priors and of the peaks that the run's own search finds, which
takes far fewer stages than the priors alone. A move is a Hamiltonian path scaled to the particle's
peak, and then an independent proposal from all the peaks, which lets mass pass between them.
A narrow peak that no start climbs is unlikely to be found later, so search widely.
"""

import json
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from nkbr.arrays import Floats, Ints
from nkbr.errors import EstimationError
from nkbr.estimate.sampling.checkpoint import Checkpoint, code_of
from nkbr.estimate.sampling.mixture import Mixture
from nkbr.estimate.sampling.posterior import Posterior
from nkbr.estimate.sampling.runs import Run
from nkbr.estimate.sampling.summits import Summit, around, climb_from, find_summits

SURVIVING = 0.6  # the share of effective particles that a stage leaves
PRIOR_SHARE = 0.1  # of the start
ACCEPTANCE = 0.75  # of the Hamiltonian paths, which the step's size aims at
LEAPS = 10  # the most steps in a path
SWEEPS, MEMORY = 4, 0.5  # a stage moves at most so often, until this correlation with its start
SCOUTS = 6  # final particles that are climbed from, in case they found a new peak


class _Cloud(NamedTuple):
    """Particles in free coordinates, with the log-likelihood and its gradient in them."""

    free: Floats
    loglik: Floats
    slope: Floats

    def where(self, chosen: Any, other: "_Cloud") -> "_Cloud":
        return _Cloud(*(np.where(chosen, a.T, b.T).T for a, b in zip(self, other, strict=True)))


class _Bridge:
    """The densities between the start and the posterior."""

    def __init__(self, posterior: Posterior, start: Mixture, prior_share: float) -> None:
        self.posterior, self.start, self.prior_share = posterior, start, prior_share

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        vague = rng.random((count, 1)) < self.prior_share
        return np.where(vague, self.posterior.draw_free(rng, count), self.start.draw(rng, count))

    def evaluate(self, free: Floats, floors: Floats | float = -math.inf) -> _Cloud:
        """The gradient is zero where the log-likelihood is below its floor."""
        point, loglik = self.posterior.unfold(free), np.full(len(free), -np.inf)
        slope, floors = np.zeros(free.shape), np.broadcast_to(floors, len(free))
        for i in np.flatnonzero(np.isfinite(point.log_prior) & (floors < np.inf)).tolist():
            loglik[i], slope[i] = self.posterior.loglik(point.theta[i], float(floors[i]))
        return _Cloud(free, loglik, slope * point.stretch)

    def ends(self, cloud: _Cloud) -> tuple[Floats, Floats, Floats, Floats]:
        """The log densities of the start and of the posterior, and then their gradients."""
        point = self.posterior.unfold(cloud.free)
        prior = point.log_prior + point.log_jacobian - self.posterior.log_mass
        prior_slope = np.nan_to_num(point.prior_slope + point.jacobian_slope)
        peaks, peaks_slope = self.start.log_density(cloud.free)
        vague = prior + math.log(self.prior_share)
        start = np.logaddexp(vague, peaks + np.log1p(-self.prior_share))
        share = np.exp(vague - start)[:, None]
        start_slope = share * prior_slope + (1 - share) * peaks_slope
        return start, prior + cloud.loglik, start_slope, prior_slope + cloud.slope

    def density(self, cloud: _Cloud, phi: float) -> tuple[Floats, Floats]:
        start, end, start_slope, end_slope = self.ends(cloud)
        return (1 - phi) * start + phi * end, (1 - phi) * start_slope + phi * end_slope


def _glide(
    bridge: _Bridge, cloud: _Cloud, phi: float, shape: Mixture, steps: Floats, rng: Any
) -> tuple[_Cloud, float]:
    """One Hamiltonian path for each particle (Neal 2011). It adapts ``steps``, a size by peak.

    The peak is drawn by its membership, so the path is accepted on the density times that.
    """
    count, every = len(cloud.free), np.arange(len(cloud.free))
    labels = shape.label(cloud.free, rng)
    roots, leaps = shape.roots[labels], min(LEAPS, math.ceil(1.7 / steps[labels].mean()))
    size = steps[labels][:, None] * rng.uniform(0.4, 1.2, (count, 1))
    momentum = rng.standard_normal(cloud.free.shape)
    (value, slope), moved = bridge.density(cloud, phi), cloud
    before = value - (momentum**2).sum(axis=1) / 2
    alive = np.ones(count, dtype=bool)
    for _ in range(leaps):
        momentum += size / 2 * np.einsum("mji,mj->mi", roots, slope)
        free = moved.free + size * np.einsum("mij,mj->mi", roots, momentum)
        moved = bridge.evaluate(free, np.where(alive, -np.inf, np.inf))
        value, slope = bridge.density(moved, phi)
        momentum += size / 2 * np.einsum("mji,mj->mi", roots, slope)
        gain = value - (momentum**2).sum(axis=1) / 2 - before
        alive &= gain > -1000
        momentum[~alive], slope[~alive], moved = 0, 0, moved.where(alive, cloud)
    gain += (shape.log_membership(moved.free) - shape.log_membership(cloud.free))[labels, every]
    accepted = alive & (gain > -rng.standard_exponential(count))
    for k in np.unique(labels):
        members = accepted[labels == k]
        change = 1.5 * (members - ACCEPTANCE).sum() / (len(members) + 10)
        steps[k] = np.clip(steps[k] * math.exp(change), 0.01, 1.2)
    return moved.where(accepted, cloud), float(accepted.mean())


def _jump(bridge: _Bridge, cloud: _Cloud, phi: float, shape: Mixture, rng: Any) -> _Cloud:
    """One Metropolis-Hastings step for each particle, with an independent proposal."""
    free = shape.draw(rng, len(cloud.free))
    held = bridge.density(cloud, phi)[0] - shape.log_density(cloud.free)[0]
    flat = _Cloud(free, np.zeros(len(free)), np.zeros(free.shape))
    offered = bridge.density(flat, phi)[0] - shape.log_density(free)[0]
    floors = (held - offered - rng.standard_exponential(len(free))) / phi
    moved = bridge.evaluate(free, floors)
    return moved.where(moved.loglik > floors, cloud)


def next_stage(gaps: Floats, room: float) -> float:
    """The rise in ``phi``, at most ``room``, that leaves SURVIVING of the feasible particles."""
    gaps = gaps[np.isfinite(gaps)]

    def enough(rise: float) -> bool:
        return bool(1 / (special.softmax(rise * gaps) ** 2).sum() >= SURVIVING * len(gaps))

    low, high = 1e-12, room
    if enough(high):
        return room
    for _ in range(40):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if enough(middle) else (low, middle)
    return low


def resample(log_weights: Floats, rng: np.random.Generator) -> Ints:
    """Systematic resampling. Copies of a particle stay side by side."""
    totals = np.cumsum(special.softmax(log_weights))
    positions = (rng.random() + np.arange(len(totals))) / len(totals) * totals[-1]
    return np.searchsorted(totals, positions)


@dataclass
class _State:
    """All that a run needs to go on. ``kept`` holds the final rounds' coordinates and loglik."""

    start: Mixture
    shape: Mixture
    cloud: _Cloud
    steps: Floats
    kept: Floats
    phi: float = 0.0
    log_marginal: float = 0.0
    stages: int = 0
    acceptance: float = 0.0

    def flat(self) -> dict[str, Any]:
        parts = {
            "start": vars(self.start),
            "shape": vars(self.shape),
            "cloud": self.cloud._asdict(),
        }
        nested = {f"{part}.{k}": v for part, fields in parts.items() for k, v in fields.items()}
        return {k: v for k, v in vars(self).items() if k not in parts} | nested

    @classmethod
    def of(cls, flat: dict[str, Any]) -> "_State":
        def fields(part: str) -> dict[str, Any]:
            return {
                k.rpartition(".")[2]: v for k, v in flat.items() if k.rpartition(".")[0] == part
            }

        mixtures = Mixture(**fields("start")), Mixture(**fields("shape"))
        return cls(*mixtures, _Cloud(**fields("cloud")), **fields(""))


def _sweep(bridge: _Bridge, state: _State, rng: np.random.Generator, tick: Any) -> None:
    cloud, state.acceptance = _glide(bridge, state.cloud, state.phi, state.shape, state.steps, rng)
    for _ in range(2):
        cloud = _jump(bridge, cloud, state.phi, state.shape, rng)
    state.cloud = cloud
    tick()


def _stage(bridge: _Bridge, state: _State, rng: np.random.Generator, tick: Any) -> None:
    start, end = bridge.ends(state.cloud)[:2]
    gaps = np.where(end > -np.inf, end - start, -np.inf)
    if np.isfinite(gaps).sum() < 4:
        raise EstimationError(
            "The likelihood is zero at nearly every particle. Use more particles, or narrow the"
            " priors to where the model has one stable solution."
        )
    rise = next_stage(gaps, 1 - state.phi)
    state.phi = 1.0 if rise == 1 - state.phi else state.phi + rise
    state.log_marginal += float(special.logsumexp(rise * gaps)) - math.log(len(gaps))
    chosen = resample(rise * gaps, rng)
    state.cloud, state.stages = _Cloud(*(field[chosen] for field in state.cloud)), state.stages + 1
    origin = state.cloud.free
    state.shape = state.shape.refit(origin)
    for _ in range(SWEEPS):
        _sweep(bridge, state, rng, tick)
        memory = np.diag(np.corrcoef(origin.T, state.cloud.free.T), origin.shape[1])
        if memory.max() < MEMORY:
            break


def temper(
    posterior: Posterior,
    rng: np.random.Generator,
    particles: int = 300,
    rounds: int = 4,
    starts: int = 16,
    given: Sequence[Floats] = (),
    prior_share: float = PRIOR_SHARE,
    checkpoint: Path | None = None,
    progress: Callable[[str], None] | None = None,
    seconds: float = 15.0,
    tidy: bool = True,
    known: Sequence[Summit] = (),
) -> Run:
    """One run, which keeps ``particles x rounds`` draws.

    Its search climbs from the first guess, the ``given`` parameters and ``starts`` random ones, and
    adds what it finds to the peaks ``known`` from an earlier `find_summits`. A ``prior_share`` of 1
    tempers from the priors alone. ``checkpoint``, ``progress``, ``seconds`` and ``tidy`` are as for
    `nkbr.estimate.sampling.metropolis.sample`.
    """
    if particles < 8 or rounds < 1:
        raise EstimationError("A run needs at least 8 particles and 1 round.")
    store, say, n = None, progress or (lambda text: None), len(posterior.priors)
    if checkpoint:
        inputs = [posterior.likelihood.problem, posterior.box, particles, rounds, starts, given]
        code = code_of(_Bridge, type(posterior.likelihood))
        store = Checkpoint(checkpoint, inputs, known, prior_share, rng.bit_generator.state, code)
    with np.errstate(all="ignore"):  # infeasible points pass through as -inf or NaN
        if store and (saved := store.load()):
            rng.bit_generator.state = json.loads(saved.pop("rng"))
            state = _State.of(saved)
            bridge = _Bridge(posterior, state.start, prior_share)
            say(f"resuming after stage {state.stages}")
        else:
            start = around(find_summits(posterior, rng, starts, given, known))
            bridge = _Bridge(posterior, start, prior_share)
            cloud, steps = (
                bridge.evaluate(bridge.draw(rng, particles)),
                np.full(len(start.shares), 0.5),
            )
            state = _State(start, start, cloud, steps, np.empty((0, particles, n + 1)))
        said = saved_at = time.monotonic()

        def tick() -> None:
            nonlocal said
            if time.monotonic() - said >= seconds:
                said = time.monotonic()
                stage = f"stage {state.stages}, temperature {state.phi:.2g}"
                say(stage if state.phi < 1 else f"round {len(state.kept) + 1} of {rounds}")

        while len(state.kept) < rounds:
            if state.phi < 1:
                _stage(bridge, state, rng, tick)
            else:
                if len(state.kept) % 2 == 0:
                    seen = np.vstack([state.cloud.free, *state.kept[..., :n]])
                    state.shape = state.shape.refit(seen)
                _sweep(bridge, state, rng, tick)
                last = np.c_[state.cloud.free, state.cloud.loglik]
                state.kept = np.concatenate([state.kept, last[None]])
            if store and (time.monotonic() - saved_at >= seconds or len(state.kept) == rounds):
                saved_at = time.monotonic()
                store.save({**state.flat(), "rng": json.dumps(rng.bit_generator.state)})
        scouts = state.cloud.free[:: -(-particles // SCOUTS)]
        summits = climb_from(posterior, [*state.start.centres, *scouts], known)
    if store and tidy:
        store.discard()
    # By particle and then by round, so that related draws are neighbours, as in a chain.
    kept = state.kept.transpose(1, 0, 2).reshape(-1, n + 1)
    return Run(
        draws=posterior.unfold(kept[:, :n]).theta,
        loglik=kept[:, n],
        acceptance=state.acceptance,
        moved=float(np.diff(kept[:, :n], axis=0).any(axis=1).mean()),
        log_marginal=state.log_marginal,
        stages=state.stages,
        peaks=posterior.unfold(np.array([summit.centre for summit in summits])).theta,
    )
