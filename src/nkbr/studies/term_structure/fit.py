"""Estimate each GMM and FIML spec of the term-structure study, and describe the fit."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri

from nkbr.arrays import Floats, generator
from nkbr.errors import EstimationError
from nkbr.estimate.search.optimise import CONVERGED
from nkbr.estimate.search.peaks import at_best
from nkbr.model.model import Model
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.common.case import Case
from nkbr.studies.term_structure.affine import Affine, Reading
from nkbr.studies.term_structure.affine_fit import UNCONVERGED, Step, fiml, rows, two_steps
from nkbr.studies.term_structure.data import QUARTERS, SPREADS
from nkbr.studies.term_structure.implied import (
    claim,
    dynamics,
    parameters,
    stability,
)
from nkbr.studies.term_structure.settings import Spec
from nkbr.studies.term_structure.yields import SHORT, priced_rate, yield_loadings

EDGE = 0.005  # between the forward solution's largest root and the next
WILD = 3.0  # an unobserved state's standard deviation over that of its observed partner
CEILING = 0.9  # J over the number of quarters, which it cannot exceed


class CurveCase(Case[Spec]):
    """A spec's data and criterion."""

    @cached_property
    def affine(self) -> Affine:
        """The criterion on this case's data."""
        columns = [*self.model.description.observed, *SPREADS, *["10y"] * self.spec.ten_year]
        return criterion(self.model, self.data[columns].to_numpy())

    def tagged(self, frames: Bundle) -> Bundle:
        """The frames with this spec and sample as columns, and extrapolation in every flag."""
        out = super().tagged(frames)
        if "estimates" in out and (share := self.data["extrapolated"].mean()):
            mark = f"; yields extrapolated in {share:.0%} of quarters"
            out["estimates"]["flag"] = (out["estimates"]["flag"] + mark).str.removeprefix("; ")
        return out


def criterion(model: Model, observations: Floats) -> Affine:
    """The study's criterion on the model's ``varobs``, the two spreads and any instrument."""
    return Affine(model, SHORT, [QUARTERS[name] for name in SPREADS], observations)


def _normality(shocks: pd.DataFrame) -> dict[str, float]:
    found: dict[str, float] = {}
    for name, values in shocks.items():
        unit = (values - values.mean()) / values.std(ddof=0)
        statistic = len(unit) / 6 * ((unit**3).mean() ** 2 + ((unit**4).mean() - 3) ** 2 / 4)
        found |= {f"{name}.jarque_bera": statistic, f"{name}.jarque_bera_p": chdtrc(2, statistic)}
    return found


def _paths(case: CurveCase, reading: Reading) -> tuple[pd.DataFrame, dict[str, float]]:
    """The unobserved states and the yields that the model implies, with their pricing errors."""
    data, model = case.data, case.affine.model
    states = np.linalg.solve(reading.observation, case.affine.data[:, : len(model.variables)].T).T
    paths = pd.DataFrame(states, data.index, model.variables)[["yn", "target"]]
    paths["target"] += data["pi"].mean()  # in the steady state it equals inflation
    yields = yield_loadings(reading.transition, priced_rate(model), 40)
    errors = {}
    for name, quarters in QUARTERS.items():
        spread = states @ (yields[quarters - 1] - yields[0])
        error = data[name] - spread
        paths[name] = data["overnight"] + spread + error.mean()  # the constant term premium
        errors[f"yield_{name}.rmse"] = error.std(ddof=0)
    return paths, errors


def _searched(step: Step, prefix: str) -> Bundle:
    """How a search ended, and its best peaks."""
    best, box = step.peaks[0], step.objective.box
    counts = {
        "climbs": sum(peak.starts for peak in step.peaks),
        "climbs_at_best": at_best(step.peaks),
    }
    counts["converged"] = best.status == CONVERGED
    peaks = [
        {"step": prefix.strip(".") or "final", "criterion": -2 * peak.value, "climbs": peak.starts}
        | {"converged": peak.status == CONVERGED}
        | box.named(peak.theta)
        for peak in step.peaks[:5]
    ]
    found = estimates("", "", {prefix + name: value for name, value in counts.items()})
    return {"estimates": found, "peaks": pd.DataFrame(peaks)}


def _gmm(case: CurveCase, rng: np.random.Generator, islands: int) -> tuple[Step, Bundle]:
    first, second = two_steps(case.affine, rng, islands)
    box = case.affine.box
    degrees = len(second.objective.problem.weight) - int((box.lower < box.upper).sum())
    early = rows(first, parameters(case.affine), errors=False)
    early = [row | {"quantity": f"first_step.{row['quantity']}"} for row in early]
    test = {"first_step_criterion": first.criterion, "j_statistic": second.criterion}
    test |= {"j.degrees": degrees, "j.critical_5": chdtri(degrees, 0.05)}
    test["j.asymptotic_p"] = chdtrc(degrees, second.criterion)
    found = [{"estimates": estimates("", "", one)} for one in (early, test)]
    return second, merge([*found, _searched(first, "first_step.")])


def _faults(step: Step, paths: pd.DataFrame, roots: Mapping[str, float]) -> dict[str, bool]:
    """The ways in which a fit is degenerate. None turns on whether its search converged."""
    affine = step.objective
    seen = dict(zip(affine.model.description.observed, affine.data.T, strict=False))
    ceiling = CEILING * affine.problem.periods if len(affine.problem.weight) else np.inf
    return {
        "degenerate.bound": bool(affine.box.on_bound(step.theta).any()),
        "degenerate.edge": roots["next_root"] - roots["largest_root"] < EDGE,
        "degenerate.yn": paths["yn"].std() > WILD * seen["y"].std(),
        "degenerate.target": paths["target"].std() > WILD * seen["pi"].std(),
        "degenerate.ceiling": step.criterion > ceiling,
    }


def fit_case(case: CurveCase, islands: int, seed: int) -> Bundle:
    """Search and describe one spec on one sample."""
    affine, model = case.affine, case.affine.model
    rng = generator(seed, "term_structure", case.name, case.sample)
    if case.spec.method == "gmm":
        try:
            step, own = _gmm(case, rng, islands)
        except EstimationError as error:
            return case.tagged(notice("not run", str(error)))
    else:
        step = fiml(affine, rng, islands)
        own = {"estimates": estimates("", "", {"loglik": -step.criterion / 2})}
    reading = step.reading
    paths, errors = _paths(case, reading)
    moves = dynamics(model, reading.transition, reading.impact)
    extra: dict[str, Any] = stability(model, affine.box.named(step.theta), reading.transition)
    faults, status = _faults(step, paths, extra), step.peaks[0].status
    degenerate = any(faults.values()) or status != CONVERGED
    extra |= _normality(pd.DataFrame(reading.shocks, columns=model.shocks)) | errors | claim(moves)
    extra |= faults | {"degenerate": degenerate}
    found = rows(step, parameters(affine, deep=True), errors=not degenerate)
    parts = [{"estimates": estimates("", "", one)} for one in (found, extra)]
    parts += [own, _searched(step, ""), {"paths": paths, "dynamics": moves}]
    if degenerate:
        text = "The fit is degenerate, so it has no standard errors or intervals."
        parts.append(notice("warning", text))
    out = merge(parts)
    flags = out["estimates"]["flag"] + "; degenerate fit" * degenerate
    if any(faults.values()):  # whether such a search converges differs between processors
        flags = flags.str.removeprefix(UNCONVERGED)
    out["estimates"]["flag"] = flags.str.removeprefix("; ")
    return case.tagged(out)


def estimate(
    prepared: Bundle, specs: Mapping[str, Spec], file: str, islands: int, seed: int
) -> Bundle:
    """Every GMM and FIML spec, on each sample that was prepared."""
    own = {name: spec for name, spec in specs.items() if spec.method != "bayes"}
    return merge(fit_case(case, islands, seed) for case in CurveCase.each(prepared, own, file))
