"""Metropolis chains that adapt during burn-in, with optional delayed acceptance.

    chains = [
        sample(posterior, mode, generator(seed, "chain", i), burn=2000, keep=5000)
        for i in range(4)
    ]
    draws = np.array([chain.draws for chain in chains])  # for nkbr.estimate.sampling.convergence

With ``exact``, the posterior's own likelihood only screens the proposals, and a second stage
corrects for the difference (Christen and Fox, 2005). The chain then follows the priors times
``exact``, which may be an unbiased estimate such as a particle filter's.

The first stage is a random walk or, if ``hamiltonian``, a path along the gradient (Neal 2011).
A few steps of a path cross the posterior, so each costly second stage tests a fresh point.

If ``weighted``, the chain follows the screen alone, and its draws are then resampled by the ratio
of the two likelihoods (Vihola, Helske and Franks 2020). No lucky estimate can then hold the chain
still. Of n ratios, none counts for more than ``n ** CAP`` times their mean (after Ionides 2008):
a small bias, which vanishes as the chain grows, for a finite variance.
"""

import json
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from scipy import special

from nkbr.arrays import Floats, Ints, generator
from nkbr.errors import EstimationError
from nkbr.estimate.sampling.checkpoint import Checkpoint, code_of
from nkbr.estimate.sampling.convergence import Chain
from nkbr.estimate.sampling.posterior import Mode, Posterior
from nkbr.estimate.sampling.smc import resample

BLOCK = 50  # draws between adaptations
CAP = 0.4
SHORT = 0.1  # the share of paths with small steps, which lead out of a steep corner
DISPERSION = 2.0  # of the starting points, in the approximation's standard deviations


class Exact(Protocol):
    """A costly likelihood of the same parameters, known exactly or up to unbiased noise."""

    problem: Any  # everything that the estimates depend on

    def estimate(self, theta: Floats, rng: np.random.Generator) -> float:
        """The log of an unbiased estimate of the likelihood."""


@dataclass(frozen=True)
class Corrected(Chain):
    """A chain, with the share of its weight that was ``trimmed`` from the largest ratios."""

    trimmed: float = 0.0


@dataclass
class _State:
    free: Floats
    value: float  # the screening log density of the free coordinates
    correction: float  # the exact log-likelihood less the screening one
    stream: int  # the seed behind the correction
    root: Floats  # of the proposal's covariance, before scaling
    log_scale: float
    slope: Floats  # of the value, for a Hamiltonian path
    path: Floats  # each draw's free coordinates, value, correction and stream
    done: int = 0
    accepted: float = 0.0  # summed over the draws since the burn-in ended


class _Walk:
    """A draw is ``steps`` proposals of a random walk."""

    aim, gain = 0.3, 3.0  # the acceptance that the burn-in aims at, and how hard it steers

    def __init__(
        self,
        posterior: Posterior,
        rng: np.random.Generator,
        exact: Exact | None,
        steps: int,
        weighted: bool,
    ) -> None:
        self.posterior, self.rng, self.exact, self.steps = posterior, rng, exact, steps
        self.weighted = weighted

    def correction(self, free: Floats, value: float) -> tuple[float, int]:
        if self.exact is None:
            return 0.0, 0
        theta, screening = self.likelihood(free, value)
        stream = int(self.rng.integers(2**53))  # which a float holds exactly
        return self.exact.estimate(theta, generator(stream)) - screening, stream

    def likelihood(self, free: Floats, value: float) -> tuple[Floats, float]:
        theta, log_jacobian = self.posterior.from_free(free)
        return theta, value - log_jacobian - self.posterior.log_prior(theta)

    def pace(self, free: Floats) -> tuple[float, Floats]:
        """A chain's first ``log_scale`` and ``slope``."""
        return math.log(2.1 / math.sqrt(len(free))), np.zeros(len(free))

    def settle(self, state: _State, free: Floats, value: float, slack: float) -> bool:
        """Record a draw. Returns whether the first stage moved, and the second agreed."""
        if moved := free is not state.free:
            correction, stream = self.correction(free, value)
            if moved := self.weighted or correction > state.correction - slack:
                state.free, state.value = free, value
                state.correction, state.stream = correction, stream
        row = state.path[state.done]
        row[:-3], row[-3:] = state.free, (state.value, state.correction, state.stream)
        state.done += 1
        return moved

    def begin(self, mode: Mode, draws: int) -> _State:
        root, n = np.linalg.cholesky(mode.covariance).astype(float), len(mode.centre)
        # A particle filter is too noisy far from the mode for a chain to find its way back.
        reach = DISPERSION if self.exact is None else 1.0
        for attempt in range(200):
            free = mode.centre + reach * 0.95**attempt * root @ self.rng.standard_normal(n)
            value = self.posterior.free_value(free)
            if value > -math.inf and (second := self.correction(free, value))[0] > -math.inf:
                return _State(
                    free, value, *second, root, *self.pace(free), np.zeros((draws, n + 3))
                )
        raise EstimationError(
            "No chain can start: the likelihood is zero all around the mode. Narrow the priors to"
            " where the model has one stable solution."
        )

    def advance(self, state: _State, count: int) -> float:
        """Make ``count`` draws, and return the share of first-stage proposals accepted."""
        shape, accepted = (count, self.steps), 0
        moves = self.rng.standard_normal((*shape, len(state.free))) @ state.root.T
        moves *= math.exp(state.log_scale)
        slack = self.rng.standard_exponential((count, self.steps + 1))  # minus log uniforms
        for draw in range(count):
            free, value = state.free, state.value
            for step in range(self.steps):
                proposal = free + moves[draw, step]
                reached = self.posterior.free_value(proposal)
                if reached > value - slack[draw, step]:
                    free, value, accepted = proposal, reached, accepted + 1
            self.settle(state, free, value, slack[draw, -1])
        return accepted / (count * self.steps)


class _Glide(_Walk):
    """A draw is one Hamiltonian path of ``steps`` leapfrog steps, of a random size."""

    aim, gain = 0.8, 1.5

    def pace(self, free: Floats) -> tuple[float, Floats]:
        return -math.log(len(free)) / 4, self.posterior.free_slope(free)[1]

    def advance(self, state: _State, count: int) -> float:
        accepted = 0
        for _ in range(count):
            size = self.rng.uniform(0.5, 1.3) * (0.2 if self.rng.random() < SHORT else 1)
            leap = state.root * math.exp(state.log_scale) * size
            momentum = self.rng.standard_normal(len(leap))
            slack = self.rng.standard_exponential(2)
            free, slope, energy = state.free, state.slope, state.value - momentum @ momentum / 2
            for _ in range(self.steps):
                momentum += slope @ leap / 2
                free = free + leap @ momentum
                value, slope = self.posterior.free_slope(free)
                momentum += slope @ leap / 2
                if not (gain := value - momentum @ momentum / 2 - energy) > -1000:
                    break
            passed = bool(gain > -slack[0])
            if self.settle(state, free if passed else state.free, value, slack[1]):
                state.slope = slope
            accepted += passed
        return accepted / count


def _adapt(state: _State, mode: Mode, walk: _Walk, acceptance: float) -> None:
    """Steer the scale toward the walk's aim, and the shape toward that of the later draws."""
    state.log_scale += walk.gain * (acceptance - walk.aim) / math.sqrt(state.done / BLOCK + 3)
    recent = state.path[state.done // 3 : state.done, :-3]
    moves, n = np.count_nonzero(np.diff(recent[:, 0])), recent.shape[1]
    if moves > n:
        weight = moves / (moves + 3 * n * n)  # a random walk needs about n moves per new point
        seen = np.cov(recent.T).reshape(n, n)
        state.root = np.linalg.cholesky(weight * seen + (1 - weight) * mode.covariance)


def _weigh(corrections: Floats, rng: np.random.Generator) -> tuple[Ints, float]:
    """Which draws to keep, by the logs of their ratios, and the share of weight trimmed."""
    if not corrections.max() > -math.inf:
        raise EstimationError("The exact likelihood is zero at every draw. Keep more draws.")
    logs = special.log_softmax(corrections)
    capped = np.minimum(logs, (CAP - 1) * math.log(len(logs)))
    return resample(capped, rng), float((np.exp(logs) - np.exp(capped)).sum())


def sample(
    posterior: Posterior,
    mode: Mode,
    rng: np.random.Generator,
    burn: int,
    keep: int,
    exact: Exact | None = None,
    steps: int = 1,
    checkpoint: Path | None = None,
    progress: Callable[[str], None] | None = None,
    seconds: float = 20.0,
    tidy: bool = True,
    hamiltonian: bool = False,
    weighted: bool = False,
) -> Corrected:
    """One chain, from a random point around the mode.

    Each draw takes ``steps`` steps, of either kind, before its second stage. Every so many
    ``seconds`` the chain reports its ``progress`` and saves itself in ``checkpoint``, from which
    the same call resumes with the same draws. A checkpoint is ignored if the data, the model,
    the priors, a setting, the seed or the code has changed. It is removed at the end if ``tidy``;
    otherwise it then holds the whole chain, for a job that runs several.
    """
    if burn < 0 or keep < 2 or steps < 1:
        raise EstimationError("A chain must keep at least 2 draws, of at least 1 step each.")
    walk = (_Glide if hamiltonian else _Walk)(posterior, rng, exact, steps, weighted)
    total, store = burn + keep, None
    if checkpoint:
        parts: list[Any] = [posterior.likelihood, *([exact] if exact else [])]
        inputs = [[part.problem for part in parts], posterior.box, mode, burn, keep, steps]
        code = code_of(_Walk, *map(type, parts))
        store = Checkpoint(checkpoint, inputs, hamiltonian, weighted, rng.bit_generator.state, code)
    if store and (saved := store.load()):
        rng.bit_generator.state = json.loads(saved.pop("rng"))
        state = _State(**saved)
        if progress:
            progress(f"resuming at draw {state.done:,} of {total:,}")
    else:
        state = walk.begin(mode, total)
    last = time.monotonic()
    while state.done < total:
        burning = state.done < burn
        count = min(BLOCK, (burn if burning else total) - state.done)
        acceptance = walk.advance(state, count)
        if burning:
            _adapt(state, mode, walk, acceptance)
        else:
            state.accepted += acceptance * count
        if time.monotonic() - last >= seconds or (state.done == total and not tidy):
            last = time.monotonic()
            if store:
                store.save({**vars(state), "rng": json.dumps(rng.bit_generator.state)})
            if progress:
                progress(f"draw {state.done:,} of {total:,}" + " (burn-in)" * burning)
    if store and tidy:
        store.discard()
    kept, trimmed = state.path[burn:], 0.0
    if weighted:
        chosen, trimmed = _weigh(kept[:, -2], rng)
        kept = kept[chosen]
    new = np.r_[True, np.diff(kept[:, :-3], axis=0).any(axis=1)]
    thetas, screening = zip(*(walk.likelihood(row[:-3], row[-3]) for row in kept[new]), strict=True)
    at = np.cumsum(new) - 1
    return Corrected(
        np.array(thetas)[at],
        np.array(screening)[at] + kept[:, -2],
        acceptance=state.accepted / keep,
        moved=float(new[1:].mean()),
        streams=kept[:, -1].astype(np.int64) if exact else None,
        trimmed=trimmed,
    )
