"""Cutoffs of the Anderson-Rubin test, simulated across the grid, and their size on fresh samples.

The statistic's distribution moves with the true point, mostly through the weight of expectations.
Its scale is fitted as a function of the point, and the cutoff is the scale times one quantile of
all the scaled draws: a grid bootstrap (Hansen 1999), smoothed by regression.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from nkbr.arrays import Floats, Ints, generator
from nkbr.studies.phillips_curve.economy import Economy, Setting
from nkbr.studies.phillips_curve.equation import COEFFICIENTS
from nkbr.studies.phillips_curve.fit import Grid

LEVEL = 0.95
BURN = 100
SIDE = 11  # the cutoffs are simulated at SIDE by SIDE points, which include the grid's corners
KNOTS = [0.0, 0.15, 0.3, 0.42, 0.5, 0.6, 0.75, 1.0]  # of the scale, in gamma_f
FRESH = 40  # random points at which each process checks the size
Process = Callable[[Economy, np.random.Generator, int, int], Floats]


def shuffled(economy: Economy, rng: np.random.Generator, count: int, kept: int) -> Floats:
    """``count`` samples under the data's shocks, with the months drawn independently."""
    months = rng.integers(len(economy.shocks), size=(BURN + kept, count))
    return economy.simulate(months, np.ones(months.shape), kept)


def in_order(economy: Economy, rng: np.random.Generator, count: int, kept: int) -> Floats:
    """Under each month's own shocks with a random sign, so that a turbulent year stays one."""
    own = len(economy.shocks)
    before = rng.integers(own, size=(BURN + kept - own, count))
    months = np.vstack([before, np.broadcast_to(np.arange(own)[:, None], (own, count))])
    return economy.simulate(months, 2.0 * rng.integers(2, size=months.shape) - 1, kept)


def normal(economy: Economy, rng: np.random.Generator, count: int, kept: int) -> Floats:
    """Under normal shocks with the covariance of the data's."""
    root = np.linalg.qr(economy.shocks, mode="r") / np.sqrt(len(economy.shocks))
    shocks = rng.standard_normal(((BURN + kept) * count, len(root))) @ root
    months = np.arange(len(shocks)).reshape(-1, count)
    return replace(economy, shocks=shocks).simulate(months, np.ones(months.shape), kept)


FITTED: dict[str, Process] = {"shuffled": shuffled, "in_order": in_order}


@dataclass(frozen=True)
class Draws:
    """Each spec's statistic at the truth, as (points, samples), and the points' grid indexes."""

    points: Ints
    statistics: dict[str, Floats]


@dataclass(frozen=True)
class Experiment:
    """Simulates one family on one sample. ``labels`` name its random streams."""

    setting: Setting
    grid: Grid
    lags: int
    replications: int  # at each point
    seed: int
    labels: tuple[str, ...]

    def _truth(self, point: int) -> dict[str, float]:
        return {name: self.grid.parameters[name][point] for name in COEFFICIENTS}

    def _run(self, name: str, points: list[int], processes: list[Process]) -> Draws:
        """The processes take turns from one point to the next."""
        found = []
        for index, point in enumerate(points):
            truth, process = self._truth(point), processes[index % len(processes)]
            rng = generator(self.seed, *self.labels, name, index)
            economy = self.setting.economy(truth)
            samples = process(economy, rng, self.replications, self.setting.months)
            found.append(self.setting.statistics(samples, truth, self.lags))
        stacked = {
            spec: np.reshape([one[spec] for one in found], (len(points), self.replications))
            for spec in self.setting.windows
        }
        return Draws(np.array(points, dtype=int), stacked)

    def _random_points(self, name: str, tries: int) -> Iterator[int]:
        rng = generator(self.seed, *self.labels, "points", name)
        return iter(rng.integers(len(self.grid.weights), size=tries))

    def across_grid(self) -> Draws:
        """The draws that give the cutoffs. The two FITTED processes alternate like a chessboard."""
        count = len(self.grid.axes["theta"])
        steps = np.linspace(0, count - 1, SIDE).round().astype(int)
        points = (count * steps[:, None] + steps).ravel()
        return self._run("cutoffs", list(points), list(FITTED.values()))

    def fresh(self, name: str) -> Draws:
        """New samples of one of the FITTED processes, at new points."""
        return self._run(name, list(self._random_points(name, FRESH)), [FITTED[name]])

    def foreign(self, feedback: Setting) -> Draws:
        """Samples of a process that the cutoffs never saw: normal shocks, and ``feedback``.

        Feedback leaves some points without a stable economy. Those are passed over.
        """
        points = []
        for point in self._random_points("feedback", 5 * FRESH):
            economy = feedback.economy(self._truth(point))
            if np.isfinite(economy.slopes).all() and economy.stable:
                points.append(point)
            if len(points) == FRESH // 2:
                break
        return replace(self, setting=feedback)._run("feedback", points, [normal])


def basis(grid: Grid) -> Floats:
    """What the scale is linear in, at each point: a broken line in gamma_f, and lambda's rank."""
    forward, slope = grid.parameters["gamma_f"], grid.parameters["lambda"]
    lines = [np.interp(forward, KNOTS, row) for row in np.eye(len(KNOTS))]
    return np.column_stack([*lines, slope / (slope + np.median(slope))])


@dataclass(frozen=True)
class Cutoffs:
    """One spec's cutoff at every point, and the draws behind them as multiples of their cutoff.

    ``errors`` are the simulation errors of the cutoffs' logarithms.
    """

    values: Floats
    errors: Floats
    ratios: Floats

    @classmethod
    def of(cls, draws: Draws, spec: str, regressors: Floats) -> Self:
        """The scale is the statistic's root mean square, which follows its upper tail."""
        found, design = draws.statistics[spec], regressors[draws.points]
        logs, inverse = 0.5 * np.log((found**2).mean(axis=1)), np.linalg.pinv(design)
        scale = np.exp(regressors @ (inverse @ logs))
        values = scale * np.quantile(found / scale[draws.points, None], LEVEL)
        variance = ((logs - np.log(scale[draws.points])) ** 2).sum() / np.subtract(*design.shape)
        leverage = ((regressors @ (inverse @ inverse.T)) * regressors).sum(axis=1)
        ratios = found / values[draws.points, None]
        reach = np.sqrt(LEVEL * (1 - LEVEL) / ratios.size)  # one binomial sd of the ranks
        quantile_error = np.ptp(np.quantile(ratios, [LEVEL - reach, LEVEL + reach])) / 2
        return cls(values, np.sqrt(variance * leverage + quantile_error**2), ratios)

    def scaled(self, draws: Draws, spec: str) -> Floats:
        """Other draws as multiples of their cutoffs, (points, samples). From 1 on they reject."""
        return draws.statistics[spec] / self.values[draws.points, None]
