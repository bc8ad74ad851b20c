"""The no-U-turn sampler, for a posterior with one peak.

    chains = [glide(posterior, mode, generator(seed, "chain", i), 200, 500) for i in range(4)]

This is Hoffman and Gelman's (2014) sampler with Betancourt's (2017) multinomial choice along the
path. It moves in coordinates ``z``, with ``free = centre + root @ z``, in which the posterior is
roughly a standard normal. The burn-in tunes the step by dual averaging, and ``root`` twice.
"""

import json
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.sampling.checkpoint import Checkpoint, code_of
from nkbr.estimate.sampling.convergence import Chain
from nkbr.estimate.sampling.posterior import Mode, Posterior

ACCEPTANCE = 0.8
DEPTH = 7  # a path has at most 2**DEPTH steps
DISPERSION = 1.5  # of the starting points, in the approximation's standard deviations


class _Point(NamedTuple):
    free: Floats
    momentum: Floats
    value: float
    slope: Floats  # in free coordinates


class _Tree(NamedTuple):
    """A stretch of path, from the end ``near`` its origin to the ``far`` one."""

    near: _Point
    far: _Point
    chosen: _Point
    log_weight: float
    momentum: Floats  # summed over its points


class _Path:
    """One transition."""

    def __init__(
        self, posterior: Posterior, root: Floats, step: float, rng: np.random.Generator
    ) -> None:
        self.posterior, self.root, self.step, self.rng = posterior, root, step, rng
        self.energy, self.accepted, self.leaps = 0.0, 0.0, 0

    def leap(self, point: _Point, step: float) -> _Tree | None:
        momentum = point.momentum + step / 2 * (point.slope @ self.root)
        free = point.free + step * (self.root @ momentum)
        value, slope = self.posterior.free_slope(free)
        momentum = momentum + step / 2 * (slope @ self.root)
        gain = value - float(momentum @ momentum) / 2 - self.energy
        # A shorter step would reach the model's edge as well, so that counts on a first leap only.
        self.leaps += value > -math.inf or not self.leaps
        if not gain > -1000:  # it diverged, or left the region where the model has a solution
            return None
        self.accepted += math.exp(min(gain, 0))
        reached = _Point(free, momentum, value, slope)
        return _Tree(reached, reached, reached, gain, momentum)

    def join(self, old: _Tree, new: _Tree, eager: bool) -> tuple[_Tree, bool]:
        """Both stretches as one, and whether it has turned back on itself."""
        total = float(np.logaddexp(old.log_weight, new.log_weight))
        odds = new.log_weight - (old.log_weight if eager else total)
        chosen = new.chosen if odds > -self.rng.standard_exponential() else old.chosen
        spans = [
            (old.near, new.far, old.momentum + new.momentum),
            (old.near, new.near, old.momentum + new.near.momentum),
            (old.far, new.far, old.far.momentum + new.momentum),
        ]
        turned = any(a.momentum @ span <= 0 or b.momentum @ span <= 0 for a, b, span in spans)
        return _Tree(old.near, new.far, chosen, total, spans[0][2]), turned

    def grow(self, point: _Point, step: float, depth: int) -> _Tree | None:
        if depth == 0:
            return self.leap(point, step)
        first = self.grow(point, step, depth - 1)
        second = self.grow(first.far, step, depth - 1) if first else None
        if not (first and second):
            return None
        tree, turned = self.join(first, second, eager=False)
        return None if turned else tree

    def run(self, free: Floats, value: float, slope: Floats) -> _Point:
        point = _Point(free, self.rng.standard_normal(len(free)), value, slope)
        self.energy = value - float(point.momentum @ point.momentum) / 2
        tree, step = _Tree(point, point, point, 0.0, point.momentum), self.step
        for depth in range(DEPTH):
            if self.rng.random() < 0.5:
                tree, step = tree._replace(near=tree.far, far=tree.near), -step
            if not (new := self.grow(tree.far, step, depth)):
                break
            tree, turned = self.join(tree, new, eager=True)
            if turned:
                break
        return tree.chosen


@dataclass
class _State:
    free: Floats
    root: Floats
    path: Floats  # each draw's free coordinates, their log density and its gradient
    log_step: float
    mean_log_step: float = 0.0
    anchor: float = 0.0  # toward which dual averaging shrinks the log of the step
    shortfall: float = 0.0  # the mean of ACCEPTANCE less the acceptance
    tuned: int = 0  # draws since the root changed
    done: int = 0
    accepted: float = 0.0  # summed since the burn-in ended


def _begin(posterior: Posterior, mode: Mode, rng: np.random.Generator, draws: int) -> _State:
    root, n = np.linalg.cholesky(mode.covariance).astype(float), len(mode.centre)
    for attempt in range(200):
        free = mode.centre + DISPERSION * 0.95**attempt * root @ rng.standard_normal(n)
        if posterior.free_value(free) > -math.inf:
            log_step = -math.log(n) / 4 - 0.5
            return _State(free, root, np.zeros((draws, 2 * n + 1)), log_step, anchor=log_step)
    raise EstimationError(
        "No chain can start: the likelihood is zero all around the mode. Narrow the priors to"
        " where the model has one stable solution."
    )


def _reshape(state: _State) -> None:
    """Fit ``root`` to the later draws and their gradients.

    For a normal posterior with covariance S, cov(draws) = S cov(gradients) S in any sample. Solving
    that for S needs far fewer draws than cov(draws) alone.
    """
    n = len(state.free)
    recent = state.path[state.done // 4 : state.done]
    places, slopes = (
        np.linalg.solve(state.root, recent[:, :n].T),
        (recent[:, n + 1 :] @ state.root).T,
    )
    weight = len(recent) / (len(recent) + 10)
    spread, steep = (
        weight * np.cov(x).reshape(n, n) + (1 - weight) * np.eye(n) for x in (places, slopes)
    )
    half = np.linalg.cholesky(steep)
    sizes, axes = np.linalg.eigh(half.T @ spread @ half)
    state.root = state.root @ np.linalg.solve(half.T, axes * sizes**0.25)
    state.anchor = state.log_step = state.mean_log_step
    state.tuned, state.shortfall = 0, 0.0


def _tune(state: _State, acceptance: float, burn: int) -> None:
    state.tuned += 1
    state.shortfall += (ACCEPTANCE - acceptance - state.shortfall) / (state.tuned + 10)
    state.log_step = min(state.anchor - math.sqrt(state.tuned) / 0.15 * state.shortfall, 0.5)
    state.mean_log_step += (state.log_step - state.mean_log_step) * state.tuned**-0.75
    if state.done == burn:
        state.log_step = state.mean_log_step
    elif state.done >= 20 and state.done in (burn // 3, 3 * burn // 4):
        _reshape(state)


def glide(
    posterior: Posterior,
    mode: Mode,
    rng: np.random.Generator,
    burn: int,
    keep: int,
    checkpoint: Path | None = None,
    progress: Callable[[str], None] | None = None,
    seconds: float = 15.0,
    tidy: bool = True,
) -> Chain:
    """One chain. The arguments are as for `nkbr.estimate.sampling.metropolis.sample`."""
    if burn < 0 or keep < 2:
        raise EstimationError("A chain must keep at least 2 draws.")
    total, store, n = burn + keep, None, len(mode.centre)
    say = progress or (lambda text: None)
    if checkpoint:
        inputs = [posterior.likelihood.problem, posterior.box, mode, burn, keep]
        code = code_of(_Path, type(posterior.likelihood))
        store = Checkpoint(checkpoint, inputs, rng.bit_generator.state, code)
    if store and (saved := store.load()):
        rng.bit_generator.state = json.loads(saved.pop("rng"))
        state = _State(**saved)
        say(f"resuming at draw {state.done:,} of {total:,}")
    else:
        state = _begin(posterior, mode, rng, total)
    last, (value, slope) = time.monotonic(), posterior.free_slope(state.free)
    while state.done < total:
        path = _Path(posterior, state.root, math.exp(state.log_step), rng)
        with np.errstate(all="ignore"):  # a diverging path overflows, and is dropped
            state.free, _, value, slope = path.run(state.free, value, slope)
        state.path[state.done] = np.concatenate([state.free, [value], slope])
        state.done += 1
        if state.done <= burn:
            _tune(state, path.accepted / path.leaps, burn)
        else:
            state.accepted += path.accepted / path.leaps
        if time.monotonic() - last >= seconds or (state.done == total and not tidy):
            last = time.monotonic()
            if store:
                store.save({**vars(state), "rng": json.dumps(rng.bit_generator.state)})
            say(f"draw {state.done:,} of {total:,}" + " (burn-in)" * (state.done <= burn))
    if store and tidy:
        store.discard()
    free, values = state.path[burn:, :n], state.path[burn:, n]
    point = posterior.unfold(free)
    return Chain(
        point.theta,
        values - point.log_prior - point.log_jacobian,
        acceptance=state.accepted / keep,
        moved=float(np.diff(free, axis=0).any(axis=1).mean()),
    )
