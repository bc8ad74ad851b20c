"""Each spec's size-correct Anderson-Rubin set, and how often its test rejects on fresh samples."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import chdtri

from nkbr.arrays import Floats
from nkbr.estimate.gmm.anderson_rubin import ConfidenceSet
from nkbr.model.model import load_model
from nkbr.results import Bundle, estimates, merge, tagged
from nkbr.studies.phillips_curve.cutoffs import FITTED, LEVEL, Cutoffs, Draws, Experiment, basis
from nkbr.studies.phillips_curve.economy import Setting
from nkbr.studies.phillips_curve.equation import FamilyCase, arrange
from nkbr.studies.phillips_curve.fit import FINE_STEP, Grid, projections, runs, set_rows
from nkbr.studies.phillips_curve.settings import Design

PREFIX = "corrected."
MARGIN = 2  # simulation errors by which the wide and the narrow set's cutoffs are moved


def _rate(name: str, rejected: Floats) -> list[dict[str, Any]]:
    """The row of a rejection rate, from (points, samples). Its error allows for their grouping."""
    if len(rejected) < 2:
        return []
    rates = rejected.mean(axis=1)
    error = rates.std(ddof=1) / np.sqrt(len(rates))
    return [{"quantity": PREFIX + name, "value": rates.mean(), "std_error": error}]


def _size_rows(
    found: ConfidenceSet, cutoffs: Cutoffs, checks: dict[str, Draws], spec: str
) -> list[dict[str, Any]]:
    """Rejection rates by process, over the FITTED ones, and at their points inside the set."""
    rejected = {name: cutoffs.scaled(draws, spec) >= 1 for name, draws in checks.items()}
    both = np.vstack([rejected[name] for name in FITTED])
    inside = found.accepted.ravel()[np.concatenate([checks[name].points for name in FITTED])]
    statistics = np.vstack([checks[name].statistics[spec] for name in FITTED])
    rates = {"size": both, "size.in_set": both[inside]}
    rates |= {f"size.{name}": events for name, events in rejected.items()}
    rates["chi_square_size"] = statistics >= chdtri(found.degrees, 1 - LEVEL)
    counts = {"replications": cutoffs.ratios.size, "size.replications": both.size}
    rows = [row for name, events in rates.items() for row in _rate(name, events)]
    return rows + [{"quantity": PREFIX + name, "value": value} for name, value in counts.items()]


def correct(
    plain: ConfidenceSet, grid: Grid, cutoffs: Cutoffs, checks: dict[str, Draws], spec: str
) -> Bundle:
    """The set, its size, and a ``wide`` and a ``narrow`` set that a conclusion must also suit.

    Their cutoffs are MARGIN simulation errors away. The wide set's are also raised until no process
    of ``checks`` rejects the truth more often than it should.
    """
    found = replace(plain, cutoffs=cutoffs.values)
    least = found.statistics[found.best] / cutoffs.values[found.best]
    rows = set_rows(found, grid, PREFIX, max_p=(cutoffs.ratios >= least).mean())
    critical = cutoffs.values[found.best]
    error = critical * cutoffs.errors[found.best]
    rows.append({"quantity": f"{PREFIX}critical", "value": critical, "std_error": error})
    excess = {"forward_excess": grid.parameters["gamma_f"] - grid.parameters["gamma_b"]}
    rows += projections(found, excess, PREFIX)
    ratios = [cutoffs.scaled(draws, spec) for draws in checks.values() if len(draws.points)]
    worst = max(1, *(np.quantile(one, LEVEL) for one in ratios))
    margin = np.exp(MARGIN * cutoffs.errors)
    judged = {name: grid.parameters[name] for name in ("omega", "lambda", "duration")} | excess
    for name, factor in {"wide": worst * margin, "narrow": 1 / margin}.items():
        moved = replace(plain, cutoffs=factor * cutoffs.values)
        found_rows = projections(moved, judged, f"{PREFIX}{name}.")
        rows += [row | {"interval": f"{name} Anderson-Rubin"} for row in found_rows]
    rows += _size_rows(found, cutoffs, checks, spec)
    return {"estimates": estimates("", "", rows), "corrected_sets": runs(found)}


def _family(
    case: FamilyCase, specs: dict[str, dict[str, int]], grid: Grid, replications: int, seed: int
) -> Iterator[Bundle]:
    data, kind, lags = case.series, case.spec.expectations, case.design.hac_lags
    labels = ("phillips_corrected", case.name, case.sample)
    experiment = Experiment(Setting.of(data, kind, specs), grid, lags, replications, seed, labels)
    draws, regressors = experiment.across_grid(), basis(grid)
    checks = {name: experiment.fresh(name) for name in FITTED}
    checks["feedback"] = experiment.foreign(Setting.of(data, kind, specs, feedback=True))
    for spec, instruments in specs.items():
        plain = grid.invert(*arrange(data, kind, instruments), lags)
        found = correct(plain, grid, Cutoffs.of(draws, spec, regressors), checks, spec)
        yield tagged(found, spec, case.sample)


def estimate(results: Bundle, design: Design, file: str, replications: int, seed: int) -> Bundle:
    """The quantities ``corrected.*`` of every spec that has estimates, on the fine grid."""
    if "estimates" not in results:
        return {}
    grid = Grid.of(load_model(file), FINE_STEP)
    return merge(
        part
        for case in FamilyCase.prepared(results, design, file)
        if (specs := case.fitted(results))
        for part in _family(case, specs, grid, replications, seed)
    )
