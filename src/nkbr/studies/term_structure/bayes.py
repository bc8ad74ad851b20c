"""The Bayesian fits of the term-structure study: the search for peaks, and the tempered runs."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.sampling import runs
from nkbr.estimate.sampling.posterior import Posterior
from nkbr.estimate.sampling.smc import temper
from nkbr.estimate.sampling.summits import Summit, find_summits
from nkbr.estimate.search.peaks import Peak, group
from nkbr.job import announce
from nkbr.results import Bundle, merge
from nkbr.studies.common.case import Case
from nkbr.studies.term_structure.data import NOISY, QUARTERS
from nkbr.studies.term_structure.implied import Moves, moves
from nkbr.studies.term_structure.noisy import Noisy
from nkbr.studies.term_structure.settings import Sampler, Spec
from nkbr.studies.term_structure.words import CLAIM, HORIZONS

OWN_STARTS = 2  # of each run, beside the search that all share
KEPT = 8  # peaks with d held, from which the search goes on
MIRRORS = [{"d": 0.3, "beta": beta} for beta in (0.5, 1.5)]  # moves from those, with omega held


class BayesCase(Case[Spec]):
    """A spec's data and posterior."""

    @property
    def columns(self) -> list[str]:
        """What it observes."""
        return [*self.model.description.observed, *NOISY]

    @cached_property
    def likelihood(self) -> Noisy:
        """On this case's data."""
        maturities = {name: QUARTERS[name] for name in NOISY}
        return Noisy(self.model, maturities, self.data[self.columns].to_numpy(dtype=float))

    @cached_property
    def posterior(self) -> Posterior:
        """Under the model file's priors."""
        return Posterior(self.likelihood)

    def summits(self, results: Bundle) -> list[Summit]:
        """The peaks that `search` stored."""
        return [
            Summit(
                np.array(row.centre),
                np.array(row.covariance).reshape(len(row.centre), -1),
                row.height,
                row.log_mass,
                row.edge,
            )
            for row in self.rows(results["summits"]).itertuples()
        ]

    def runs(self, results: Bundle) -> list[runs.Run]:
        """The runs that `sample` stored."""
        return runs.from_frame(results[f"runs.{self.key}"])

    def moves(self, draws: Floats, variables: Iterable[str]) -> Moves:
        """Each draw's responses and variance shares."""
        systems = [self.likelihood.system(theta) for theta in draws]
        transitions = np.array([system.transition for system in systems])
        impacts = np.array([system.impact @ system.factor for system in systems])
        return moves(self.model, transitions, impacts, list(variables))

    def quantities(self, draws: Floats) -> pd.DataFrame:
        """By draw: each shock's ``FACTOR.SHOCK.share_H``, and the events that the claims are about.

        ``.leads_H`` is true if that share is the largest, and ``.leads`` if it is at every horizon.
        """
        shares, found = self.moves(draws, CLAIM).shares, dict[str, Any]()
        for i, factor in enumerate(CLAIM):
            for j, shock in enumerate(self.model.shocks):
                stem, leads = f"{factor}.{shock}", shares[:, :, i].argmax(axis=2) == j
                found |= {f"{stem}.share_{h}": shares[:, h - 1, i, j] for h in HORIZONS}
                found |= {f"{stem}.leads_{h}": leads[:, h - 1] for h in HORIZONS}
                found[f"{stem}.leads"] = leads[:, np.subtract(HORIZONS, 1)].all(axis=1)
        if "delta" in (names := self.likelihood.box.names):
            found["delta.below_half"] = draws[:, names.index("delta")] < 0.5
        return pd.DataFrame(found)


def cases(results: Bundle, specs: Mapping[str, Spec], files: Mapping[str, str]) -> list[BayesCase]:
    """Every Bayesian spec, on each sample that was prepared."""
    own = {name: spec for name, spec in specs.items() if spec.method == "bayes"}
    return list(BayesCase.each(results, own, files))


def _held(posterior: Posterior, starts: Floats, values: Mapping[str, float]) -> list[Peak]:
    """The peaks above these parameters, in free coordinates, with some ``values`` held fixed."""
    box, climbs = posterior.box, []
    room = np.where(np.isin(box.names, list(values)), 0, np.inf)
    for start in starts:
        free = posterior.to_free(np.array(list({**box.named(start), **values}.values())))
        climbs.append(Peak(*posterior.climb_free(free, free - room, free + room, jacobian=True)))
    return [peak for peak in group(climbs) if peak.value > -np.inf]


def _summits(posterior: Posterior, rng: np.random.Generator, starts: int) -> list[Summit]:
    """A wide search.

    Where inflation feeds the target, most climbs stop at the edge of the region with a solution.
    That link vanishes as d or omega nears 1, so climbs first hold each of them there.
    """
    if not {"d", "omega", "beta"} <= set(posterior.box.names):
        return find_summits(posterior, rng, starts)
    first = _held(posterior, posterior.box.draw(rng, starts + starts // 2), {"d": 0.9999})[:KEPT]
    thetas = np.array([posterior.from_free(peak.theta)[0] for peak in first])
    mirrors = [posterior.box.named(theta) | other for theta in thetas[:3] for other in MIRRORS]
    second = _held(posterior, np.array([list(one.values()) for one in mirrors]), {"omega": 0.999})
    given = [posterior.from_free(peak.theta)[0] for peak in first + second[:3]]
    return find_summits(posterior, rng, OWN_STARTS, given)


def _search(case: BayesCase, starts: int, seed: int) -> Bundle:
    found = _summits(case.posterior, generator(seed, "term_structure_peaks", case.key), starts)
    rows = [vars(one) | {"covariance": one.covariance.ravel()} for one in found]
    return case.tagged({"summits": pd.DataFrame(rows)})


def search(every: Iterable[BayesCase], starts: int, seed: int) -> Bundle:
    """The frame ``summits``: the peaks from which every run sets out."""
    return merge(_search(case, starts, seed) for case in every)


def sample(
    every: Iterable[BayesCase],
    results: Bundle,
    settings: Sampler,
    index: int,
    seed: int,
    checkpoints: Path | None = None,
) -> Bundle:
    """One independent run of each case, as the frames ``runs.SPEC.SAMPLE``."""
    out = {}
    for case in every:

        def say(text: str, key: str = case.key) -> None:
            announce(f"term_structure {key}, run {index + 1}: {text}")

        run = temper(
            case.posterior,
            generator(seed, "term_structure_run", case.key, index),
            settings.particles,
            settings.rounds,
            OWN_STARTS,
            checkpoint=checkpoints / f"{case.key}.npz" if checkpoints else None,
            progress=say,
            tidy=False,  # a job killed in a later case keeps this one
            known=case.summits(results),
        )
        out[f"runs.{case.key}"] = runs.to_frame(run, case.posterior.box.names)
    return out
