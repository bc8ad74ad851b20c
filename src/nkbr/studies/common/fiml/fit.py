"""Estimate each spec of a quarterly economy, and describe the fit."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from nkbr.arrays import Floats, generator
from nkbr.errors import EstimationError
from nkbr.estimate.inference import intervals
from nkbr.estimate.inference.diagnostics import diagnose
from nkbr.estimate.likelihood.fiml import ReducedForm
from nkbr.estimate.search.optimise import CONVERGED, INFEASIBLE, STATUS
from nkbr.estimate.search.peaks import group, search
from nkbr.model.solve.solution import Solution, propagate
from nkbr.model.typeset import equations, glossary
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.common.fiml.case import FimlCase
from nkbr.studies.common.fiml.settings import Search


def _reduced_form(case: FimlCase, theta: Floats, solution: Solution) -> Bundle:
    """The solved model's matrices, its intercepts and its one-step forecasts."""
    likelihood, account = case.likelihood, case.likelihood.account(theta)
    observed, p = likelihood.problem.observed, solution.transition
    sizes = [case.values(theta)[f"{shock}.stderr"] for shock in solution.shocks]
    mean, impact = np.zeros(len(p)), solution.impact / sizes
    mean[observed] = account.mean
    # An unobserved state, the risk premium, is its shocks' running sum.
    states = propagate(p, np.zeros(len(p)), np.nan_to_num(account.shocks) @ impact.T)
    states[:, observed] = likelihood.data - account.mean
    forecasts = (states[:-1] @ p.T + mean)[:, observed]
    fitted = pd.DataFrame(forecasts, case.data.index[1:], likelihood.observed)
    columns = ["constant", *(f"{name}(-1)" for name in solution.variables), *solution.shocks]
    matrices = pd.DataFrame(np.c_[mean - p @ mean, p, impact], solution.variables, columns)
    a, b, c, _ = case.model.matrices(case.model.steady_point(case.values(theta)))
    intercepts = zip(likelihood.observed, (a + b + c) @ mean, strict=False)
    return {
        "fitted": case.extend_fitted(fitted),
        "reduced_form": matrices.rename_axis("variable")
        .reset_index()
        .melt("variable", var_name="term"),
        "estimates": estimates("", "", {f"{name}.intercept": value for name, value in intercepts}),
    }


def _against_var(likelihood: ReducedForm, loglik: float) -> dict[str, float]:
    n, ratio = len(likelihood.observed), 2 * (likelihood.unrestricted() - loglik)
    degrees = n * n + n * (n + 1) // 2 - int((likelihood.box.lower < likelihood.box.upper).sum())
    return {"lr": ratio, "lr.degrees": degrees, "lr.asymptotic_p": chdtrc(degrees, ratio)}


def _search_frames(case: FimlCase, fit: intervals.Fit) -> Bundle:
    box = case.likelihood.box
    peaks = [
        {"loglik": peak.value, "starts": peak.starts, "converged": peak.status == CONVERGED}
        | box.named(peak.theta)
        for peak in fit.peaks[:5]
    ]
    return {"peaks": pd.DataFrame(peaks), "profiles": intervals.profile_frame(fit)}


def fit_case(case: FimlCase, settings: Search, seed: int, published: Mapping[str, float]) -> Bundle:
    """Search, profile and diagnose one spec on one sample."""
    likelihood, box = case.likelihood, case.likelihood.box
    searches = [
        search(likelihood, generator(seed, "fiml", case.name, case.sample, k), settings.starts)
        for k in range(settings.seeds)
    ]
    peaks = group([peak for found in searches for peak in found])
    if peaks[0].status == INFEASIBLE:
        raise EstimationError(
            f"The search for spec {case.name} of {case.model.file} {STATUS[INFEASIBLE]}."
            " Widen its bounds, or give better first guesses."
        )
    fit = intervals.infer(likelihood, peaks, case.coefficients)
    best, solution = fit.peaks[0], case.solve(fit.theta)
    shocks = pd.DataFrame(likelihood.account(fit.theta).shocks, case.data.index, case.model.shocks)
    extra: dict[str, Any] = {f"loglik.seed_{k}": s[0].value for k, s in enumerate(searches, 1)}
    extra["determinate"] = case.model.roots(case.values(fit.theta)).verdict == "determinate"
    if isinstance(likelihood, ReducedForm):
        extra |= _against_var(likelihood, best.value)
    if set(box.names) <= set(published):
        extra["loglik.at_published"] = likelihood.value(np.array([published[k] for k in box.names]))
    rows = intervals.rows(likelihood, fit) + diagnose(shocks)
    rows += [{"quantity": k, "value": v, "flag": "fixed"} for k, v in case.spec.fixed.items()]
    parts = [{"estimates": estimates("", "", found)} for found in (rows, extra)]
    parts += [{"shocks": shocks}, _search_frames(case, fit)]
    if solution:
        parts.append(_reduced_form(case, fit.theta, solution))
    else:
        text = "The estimate has no stable solution: no reduced form, responses or bootstrap."
        parts.append(notice("not run", text))
    if best.status != CONVERGED:
        parts.append(notice("warning", f"The search {STATUS[best.status]}."))
    return case.tagged(merge(parts))


def estimate(
    cases: Iterable[FimlCase], settings: Search, published: pd.DataFrame, seed: int
) -> Bundle:
    """Every case. The first one's model is the study's own."""
    parts, described = [], None
    for case in cases:
        printed = case.rows(published)
        parts.append(
            fit_case(case, settings, seed, printed.set_index("quantity")["value"].to_dict())
        )
        described = described or case.model.description
    if described:
        parts.append({"equations": equations(described), "glossary": glossary(described)})
    return merge(parts)
