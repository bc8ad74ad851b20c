"""Particle filters of the pruned second-order solution, and draws of the smoothed states.

    particles = Particles(Kalman(model, data, unique=True), count=100)
    loglik = particles.estimate(theta, rng)
    paths = particles.paths(theta, rng, 10)

The proposals differ in what a period's shocks are drawn from:

- ``generic``: their own distribution. This is the bootstrap filter.
- ``optimal``: their distribution given that period's observations.
- ``smoothing``: their distribution given the whole sample; resampling looks ahead likewise (the
  psi-auxiliary filter of Vihola, Helske and Franks, 2020). At first order it has no error at all.

The last two take the model as linear around its smoothed path, and the weights correct for that.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.likelihood import particle_loops
from nkbr.estimate.likelihood.kalman_likelihood import Kalman, Linear
from nkbr.estimate.likelihood.kalman_start import split
from nkbr.estimate.likelihood.particle_loops import Guide, Terms
from nkbr.model.language.description import stderr_name
from nkbr.model.solve.second_order import Expansion

PROPOSALS = ("generic", "optimal", "smoothing")
# The search for the smoothed path stops after so many passes, or after a step whose squared
# changes in the unit shocks sum to less than this. Both bear on the estimate's variance, never
# on its mean.
PASSES, SETTLED = 40, 4.0


@dataclass
class _Filter:
    """One parameter vector's model and guide. Before the sample, ``X = origin @ [1, u]``."""

    linear: Linear
    flat: Floats
    quadratic: Floats
    origin: Floats
    gaps: Floats
    precision: Floats
    guide: Guide

    def aim(self, precision: Floats, ahead: bool) -> tuple[Floats, Floats, float]:
        """Fill in the guide. Returns the starting state's mean and root, and its log weight."""
        guide, rows = self.guide, self.quadratic.reshape(-1, self.quadratic.shape[2])
        np.matmul(guide.path, rows.T, out=guide.slopes.reshape(len(guide.path), -1))
        if not ahead:
            guide.bend.fill(0)
            guide.push.fill(0)
        particle_loops.backward(guide, self.flat, self.gaps, precision, ahead)
        joint = self.origin.T @ guide.bend[0] @ self.origin
        factor, root = np.zeros((2, len(joint) - 1, len(joint) - 1))
        particle_loops.inverse_root(joint[1:, 1:].copy(), factor, root)
        pull, spread = -root @ joint[1:, 0], self.origin[:, 1:] @ root.T
        weight = (pull @ pull - joint[0, 0]) / 2 + np.log(root.diagonal()).sum()
        return self.origin[:, 0] + spread @ pull, spread, float(weight)

    def settle(self, start: Sequence[Floats | float]) -> tuple[Floats, Floats, float]:
        """Aim along the smoothed path, found by Gauss-Newton steps with Aitken's relaxation.

        Such steps alone would find the path's mode. Its mean lies elsewhere, because the
        quadratic term has a mean and the tangent's spread changes along the path. Without
        ``offset`` and ``push`` to allow for both, rare particles would carry huge weights.
        """
        guide, (n, width, _), share, last = self.guide, self.quadratic.shape, 1.0, None
        spread, cross = (part.reshape(len(part), -1) for part in (guide.spread, guide.cross))
        guide.path[:], guide.offset[:], guide.push[:] = start
        for _pass in range(PASSES if self.quadratic.any() else 0):
            centre, root, _ = self.aim(self.precision, True)
            path = particle_loops.forward(guide, self.precision, centre, root @ root.T)
            change = (path - guide.path)[:, len(centre) // 2 :].ravel()
            if last is not None:
                turn = change - last
                share = min(max(float(-share * (last @ turn) / (turn @ turn)), 0.2), 0.7)
            guide.path[:] += share * (path - guide.path)
            guide.offset[:] = spread @ self.quadratic.reshape(n, -1).T / 2
            guide.push[:] = cross @ self.quadratic.reshape(-1, width)
            if not change @ change > SETTLED:
                break
            last = change
        return self.aim(self.precision, True)


class Particles:
    """An unbiased estimate of the likelihood, for `nkbr.estimate.sampling.metropolis.sample`.

    ``base`` gives the model, the data and the first-order start. The states' second-order part
    starts from its unconditional mean. The search for the smoothed path starts from the steady
    state or, which halves it, from the path at the parameters ``near``. It never starts from an
    earlier call's path, so an estimate depends on its own parameters and random numbers alone.
    """

    def __init__(
        self,
        base: Kalman,
        count: int,
        proposal: str = "smoothing",
        order: int = 2,
        near: Floats | None = None,
    ) -> None:
        if proposal not in PROPOSALS or order not in (1, 2) or count < 1:
            raise EstimationError(
                f"A particle filter needs one particle or more, the order 1 or 2, and one of the"
                f" proposals {', '.join(PROPOSALS)}."
            )
        options = base.options()
        if (
            base.wide
            or base.diffuse
            or base.free_means
            or base.skip
            or base.scaled
            or options.folded
        ):
            raise EstimationError(
                f"{base.model.file}: a particle filter takes the stationary start or walks, the"
                " whole sample, the model's means, constant variances and independent measurement"
                " errors. Use the Kalman filter for anything else."
            )
        given = {*base.box.names, *(name for name, size in base.calibrated.items() if size)}
        if exact := [name for name in base.observed if stderr_name(name) not in given]:
            raise EstimationError(
                f"{base.model.file}: a particle filter needs a measurement error on every observed"
                f" variable. Add 'var {exact[0]}; stderr 0.1;' to the shocks block."
            )
        self.base, self.count, self.proposal = base, count, proposal
        self.expansion = Expansion(base.model) if order == 2 else None
        states = base.problem.program.states
        self.tracked = np.concatenate([states, base.problem.observed])
        self.variables = [base.model.system.variables[i] for i in self.tracked]
        self.states, m = self.variables[: len(states)], len(base.model.shocks)
        s, order_in_base = len(states), options.tracked.tolist()
        self._rows = np.array([order_in_base.index(i) for i in self.tracked])
        self._stable = np.array([name not in base.walks for name in self.states], dtype=bool)
        self._pairs = np.column_stack(np.triu_indices(s + m))
        # Reused, since fresh memory of this size costs as much as the arithmetic on it.
        self._guide = Guide.of(len(base.data), s, len(self.tracked), m)
        self._start: Sequence[Floats | float] = (0.0, 0.0, 0.0)
        if near is not None and self.estimate(near, np.random.default_rng(0)) > -math.inf:
            self._start = (
                self._guide.path.copy(),
                self._guide.offset.copy(),
                self._guide.push.copy(),
            )
        self.problem = (base.problem, count, proposal, order, self._start)

    def _filter(self, theta: Floats) -> _Filter | None:
        base, linear = self.base, self.base.linear(theta)
        if linear is None or not linear.space.noise.all():
            return None
        space, rows, s = linear.space, self._rows, len(self.states)
        n, m, size = len(rows), len(linear.factor), 1 + 2 * s
        before = space.initial
        if base.walks:
            before = split(base.options().trends, space.transition, space.innovation[0]).before
        transition, before = space.transition[rows][:, rows[:s]], before[rows[:s]][:, rows[:s]]
        loadings = linear.loadings[rows, :m] @ linear.factor
        flat, origin = np.zeros((1 + s + n, m + size)), np.zeros((size, 1 + s))
        linear_rows = np.r_[1 : 1 + s, size : len(flat)]
        flat[linear_rows, :m], flat[linear_rows, m + 1 : m + 1 + s] = loadings, transition
        flat[0, m], flat[1 + s :, m + 1 + s :] = 1, transition
        variances, axes = np.linalg.eigh(before)
        # The symmetric root: rounding can flip an axis, which would change every draw.
        origin[0, 0], origin[1 : 1 + s, 1:] = 1, axes * np.sqrt(np.maximum(variances, 0)) @ axes.T
        quadratic = np.zeros((n, s + m, s + m))
        if self.expansion:
            solution = self.expansion.at(linear.point, linear.transition, linear.impact)
            if solution is None:
                return None
            quadratic, risk = solution.quadratic[self.tracked], solution.risk[self.tracked]
            flat[1 + s :, m], stable = risk / 2, self._stable
            drift = (quadratic[:s, :s, :s] * before).sum(axis=(1, 2))
            drift += risk[:s] + quadratic[:s, s:, s:].trace(0, 1, 2)
            mean = np.linalg.solve(np.eye(s) - transition[:s] * stable, drift / 2)
            origin[1 + s :, 0] = stable * mean
        seen = np.isfinite(base.data)
        gaps, precision = np.where(seen, base.data - linear.means, 0), seen / space.noise[0]
        return _Filter(linear, flat, quadratic, origin, gaps, precision, self._guide)

    def _terms(self, quadratic: Floats) -> Terms:
        left, right = self._pairs.T
        terms = quadratic[:, left, right] * np.where(left == right, 0.5, 1)
        used, early = terms.any(axis=0), right < len(self.states)
        parts = [(self._pairs[k], terms.compress(k, axis=1)) for k in (used & early, used & ~early)]
        return Terms(*parts[0], *parts[1])

    def _run(self, theta: Floats, rng: np.random.Generator, paths: int) -> tuple[float, Floats]:
        failed = -math.inf, np.empty((0, len(self.base.data), len(self.variables)))
        if (one := self._filter(theta)) is None:
            return failed
        with np.errstate(all="ignore"):
            if self.proposal != "generic":
                centre, spread, value = one.settle(self._start)
            if self.proposal != "smoothing":
                centre, spread, value = one.aim(one.precision * (self.proposal == "optimal"), False)
        if not math.isfinite(value):  # the search for the path overflowed
            return failed
        s, periods = spread.shape[1], len(one.gaps) * (paths > 0)
        start = centre[:, None] + spread @ rng.standard_normal((s, self.count))
        history = np.empty((periods, self.count, len(one.flat)))
        family = np.empty((periods, self.count), dtype=np.int64)
        rest, weights = particle_loops.run(
            one.guide, self._terms(one.quadratic), one.precision, start, rng, history, family
        )
        value += rest + np.log(one.precision[one.precision > 0] / (2 * np.pi)).sum() / 2
        if not math.isfinite(value) or not paths:
            return (value if math.isfinite(value) else -math.inf), failed[1]
        chosen, lines = rng.choice(self.count, paths, p=weights), []
        for t in reversed(range(periods)):
            lines.append(history[t, chosen])
            chosen = family[t, chosen]
        first, second, errors = np.split(np.stack(lines[::-1], axis=1)[..., 1:], [s, 2 * s], axis=2)
        levels = one.linear.point[len(self.base.model.values) + self.tracked]
        return value, levels + np.concatenate([first + second, errors + one.gaps], axis=2)

    def estimate(self, theta: Floats, rng: np.random.Generator) -> float:
        """The log of the estimate; minus infinity where the model has no solution."""
        return self._run(theta, rng, 0)[0]

    def paths(self, theta: Floats, rng: np.random.Generator, count: int = 1) -> Floats:
        """Levels given the whole sample, by draw, period and each of ``variables``.

        They are the ancestries of final particles, and exact draws at first order with the
        smoothing proposal. At second order they are exact posterior draws if ``theta`` is a
        chain's draw and ``rng`` repeats its stream.
        """
        return self._run(theta, rng, count)[1]
