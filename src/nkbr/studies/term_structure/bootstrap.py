"""The bootstrap of the term-structure GMM: the p-value of J, and intervals."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.errors import EstimationError
from nkbr.estimate.search.optimise import CONVERGED
from nkbr.model.solve.solution import propagate
from nkbr.results import Bundle, estimates, merge, notice, select
from nkbr.studies.term_structure.affine import Reading
from nkbr.studies.term_structure.affine_fit import two_steps
from nkbr.studies.term_structure.data import QUARTERS
from nkbr.studies.term_structure.fit import CurveCase
from nkbr.studies.term_structure.implied import claim, dynamics, parameters
from nkbr.studies.term_structure.settings import Spec
from nkbr.studies.term_structure.yields import yield_loadings

BURN = 500


def resample(case: CurveCase, reading: Reading, rng: np.random.Generator) -> Floats:
    """A sample from the estimated model, in which every moment condition holds.

    The estimated shocks are centred and whitened, and their rows drawn independently. The
    10-year spread is the model's own plus the data's pricing errors.
    """
    data, n = case.affine.data, len(reading.transition)
    centred = reading.shocks - reading.shocks.mean(axis=0)
    variances, axes = np.linalg.eigh(centred.T @ centred / len(centred))
    white = centred @ (axes / np.sqrt(variances)) @ axes.T
    impulses = white[rng.integers(len(white), size=BURN + len(data))] @ reading.impact.T
    observed = propagate(reading.transition, np.zeros(n), impulses)[BURN:] @ reading.observation.T
    if not case.spec.ten_year:
        return observed
    yields = yield_loadings(reading.transition, case.affine.problem.rate, QUARTERS["10y"])
    pricing = np.linalg.solve(reading.observation.T, yields[-1] - yields[0])
    return np.column_stack([observed, data[:, n] + (observed - data[:, :n]) @ pricing])


def _replicate(
    case: CurveCase, theta: Floats, reading: Reading, islands: int, rng: np.random.Generator
) -> dict[str, float]:
    affine = case.affine.on(resample(case, reading, rng))
    try:
        step = two_steps(affine, rng, islands, [theta])[1]
    except EstimationError:
        return {"j_statistic": np.nan}
    fit = step.reading
    return (
        {"j_statistic": step.criterion, "converged": float(step.peaks[0].status == CONVERGED)}
        | dict(parameters(affine)(step.theta, fit))
        | claim(dynamics(affine.model, fit.transition, fit.impact))
    )


def draw(
    results: Bundle,
    specs: Mapping[str, Spec],
    file: str,
    replications: Iterable[int],
    islands: int,
    seed: int,
) -> Bundle:
    """The frame ``draws``: one row per spec, sample and replication, with no J if it failed."""
    parts = []
    for case in CurveCase.each(results if "peaks" in results else {}, specs, file):
        peaks = select(results["peaks"], spec=case.name, sample=case.sample, step="final")
        if peaks.empty:
            continue
        theta = peaks[case.affine.box.names].to_numpy(copy=True)[0].copy()
        reading, rows = case.affine.reading(theta), []
        assert reading is not None  # the estimate has a solution
        for index in replications:
            rng = generator(seed, "term_structure_bootstrap", case.name, case.sample, index)
            rows.append({"replication": index} | _replicate(case, theta, reading, islands, rng))
        parts.append(case.tagged({"draws": pd.DataFrame(rows)}))
    return merge(parts)


def _summary(draws: pd.DataFrame, observed: float, degenerate: bool) -> list[dict[str, Any]]:
    fitted = draws.dropna(subset="j_statistic").drop(columns="replication")
    p_value = (1 + (fitted["j_statistic"] >= observed).sum()) / (1 + len(fitted))
    error = np.sqrt(p_value * (1 - p_value) / len(fitted))
    counts = {"replications": len(draws), "failed": len(draws) - len(fitted)}
    counts["unconverged"] = len(fitted) - fitted.pop("converged").sum()
    out: list[dict[str, Any]] = [
        {"quantity": "j.bootstrap_p", "value": p_value, "std_error": error},
        {"quantity": "j.bootstrap_critical_5", "value": fitted["j_statistic"].quantile(0.95)},
        *({"quantity": f"bootstrap.{name}", "value": value} for name, value in counts.items()),
    ]
    for name, values in fitted.items():
        if ".leads_" in name:
            row = {"quantity": f"{name}.bootstrap_share", "value": values.mean()}
            out.append(row | {"std_error": values.sem(ddof=0)})
        else:
            lower, middle, upper = values.quantile([0.025, 0.5, 0.975])
            row = {"quantity": f"{name}.bootstrap_median", "value": middle}
            band = {"lower": lower, "upper": upper, "interval": "95% percentile"}
            out.append(row if degenerate else row | band)
    return [row | {"flag": "degenerate fit" * degenerate} for row in out]


def summarise(results: Bundle, specs: Mapping[str, Spec], file: str) -> Bundle:
    """The p-value of J, how often the paper's claim holds, and percentile intervals.

    A degenerate fit gets no intervals: the bootstrap is inconsistent at a bound (Andrews 2000).
    """
    parts = []
    for case in CurveCase.each(results if "draws" in results else {}, specs, file):
        draws = case.rows(results["draws"])
        own = case.rows(results["estimates"]).set_index("quantity")["value"]
        if draws["j_statistic"].notna().any():
            rows = _summary(draws, own["j_statistic"], bool(own["degenerate"]))
            parts.append(case.tagged({"estimates": estimates("", "", rows)}))
        elif len(draws):
            parts.append(case.tagged(notice("warning", "Every bootstrap replication failed.")))
    return merge(parts)
