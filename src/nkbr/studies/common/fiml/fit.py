"""Estimate each spec of a quarterly economy, and describe the fit."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc
from statsmodels.tsa.stattools import acf

from nkbr.arrays import Floats, generator
from nkbr.errors import EstimationError
from nkbr.estimate.inference import intervals
from nkbr.estimate.inference.diagnostics import diagnose
from nkbr.estimate.likelihood.fiml import ReducedForm
from nkbr.estimate.search.optimise import CONVERGED, INFEASIBLE, STATUS
from nkbr.estimate.search.peaks import Peak, group, search
from nkbr.model.language.description import Description
from nkbr.model.solve.solution import Solution, propagate
from nkbr.model.typeset import equations, glossary
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.common.fiml.case import SHORT_RUN, FimlCase, short_run
from nkbr.studies.common.fiml.settings import Search


def _reduced_form(case: FimlCase, theta: Floats, solution: Solution) -> Bundle:
    """The solved model's matrices, its intercepts and its one-step forecasts."""
    likelihood, account = case.likelihood, case.likelihood.account(theta)
    observed, p = likelihood.problem.observed, solution.transition
    sizes = [case.values(theta)[f"{shock}.stderr"] for shock in solution.shocks]
    mean, impact = np.zeros(len(p)), solution.impact / sizes
    mean[observed] = account.mean
    # An unobserved state, such as the risk premium, is its shocks' running sum.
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
        for peak in fit.peaks[:10]
    ]
    profiles = {"profiles": intervals.profile_frame(fit)} if fit.profiles else {}
    return {"peaks": pd.DataFrame(peaks), **profiles}


def _peaks(case: FimlCase, settings: Search, seed: int) -> tuple[list[Peak], dict[str, Any]]:
    """Every peak that is found, and the height that each independent search reached."""
    likelihood, box = case.likelihood, case.likelihood.box
    searches = [
        search(likelihood, generator(seed, "fiml", case.name, case.sample, k), settings.starts)
        for k in range(case.spec.seeds or settings.seeds)
    ]
    guessed = [Peak(*likelihood.climb(start, box.lower, box.upper)) for start in case.restarts]
    peaks = group([*(peak for found in searches for peak in found), *guessed])
    if peaks[0].status == INFEASIBLE:
        raise EstimationError(
            f"The search for spec {case.name} of {case.model.file} {STATUS[INFEASIBLE]}."
            " Widen its bounds, or give better first guesses."
        )
    return peaks, {f"loglik.seed_{k}": found[0].value for k, found in enumerate(searches, 1)}


def _shocks(case: FimlCase, theta: Floats) -> pd.DataFrame:
    """The shocks, net of any factor on their sizes."""
    found = case.likelihood.account(theta).shocks / case.scales(theta)
    return pd.DataFrame(found, case.data.index, case.model.shocks)


def _qualified(case: FimlCase, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Without Wald intervals, and with a flag on profile intervals that cannot be trusted."""
    white = all(r["value"] >= 0.05 for r in rows if r["quantity"].endswith(".ljung_box_4_p"))
    doubt = "the interval assumes white-noise shocks, which a test rejects" * (not white)
    if case.spec.likelihood == "realised":
        doubt = "the estimator is inconsistent"
    return [
        row | {"flag": "; ".join(filter(None, [row["flag"], doubt]))} if "lower" in row else row
        for row in intervals.without_wald(rows)
    ]


def _restatements(case: FimlCase, values: Mapping[str, float]) -> dict[str, float]:
    """The short-run response, and the delta that inflation's autocorrelation alone implies.

    With a flat Phillips curve, inflation is an AR(1) with the coefficient (1 - delta) / delta.
    """
    found = {SHORT_RUN: short_run(values)} if {"rho", "beta"} <= set(values) else {}
    persistence = acf(case.data["pi"], nlags=1, fft=False)[1]
    return found | {"pi.autocorrelation": persistence, "delta.flat_curve": 1 / (1 + persistence)}


def _at_published(case: FimlCase, published: Mapping[str, float]) -> Bundle:
    """The likelihood and the residuals' statistics at the paper's vector, if it prints it all."""
    names = case.likelihood.box.names
    if not set(names) <= set(published):
        return {}
    theta = np.array([published[name] for name in names])
    found = {"loglik": case.likelihood.value(theta)}
    if found["loglik"] > -np.inf:
        found |= {row["quantity"]: row["value"] for row in diagnose(_shocks(case, theta))}
    frames = {}
    if solution := case.solve(theta):
        found["largest_root"] = np.abs(np.linalg.eigvals(solution.transition)).max()
        frames["published_vector"] = pd.DataFrame({"name": names, "value": theta})
    rows = {f"{name}.at_published": value for name, value in found.items()}
    return frames | {"estimates": estimates("", "", rows)}


def fit_case(case: FimlCase, settings: Search, seed: int, published: Mapping[str, float]) -> Bundle:
    """Search, profile and diagnose one spec on one sample."""
    likelihood, (peaks, extra) = case.likelihood, _peaks(case, settings, seed)
    fit = intervals.infer(likelihood, peaks, case.profiled)
    best, solution, shocks = fit.peaks[0], case.solve(fit.theta), _shocks(case, fit.theta)
    extra["determinate"] = case.model.roots(case.values(fit.theta)).verdict == "determinate"
    extra |= _restatements(case, case.values(fit.theta))
    if isinstance(likelihood, ReducedForm):
        extra |= _against_var(likelihood, best.value)
    rows = _qualified(case, intervals.rows(likelihood, fit) + diagnose(shocks))
    rows += [{"quantity": k, "value": v, "flag": "fixed"} for k, v in case.spec.fixed.items()]
    parts = [{"estimates": estimates("", "", found)} for found in (rows, extra)]
    parts += [{"shocks": shocks}, _search_frames(case, fit), _at_published(case, published)]
    if solution:
        parts.append(_reduced_form(case, fit.theta, solution))
    else:
        text = "The estimate has no stable solution, so it has no reduced form to simulate."
        parts.append(notice("not run", text))
    if best.status != CONVERGED:
        parts.append(notice("warning", f"The search {STATUS[best.status]}."))
    return case.tagged(merge(parts))


def estimate(
    cases: Iterable[FimlCase], settings: Search, published: pd.DataFrame, seed: int
) -> Bundle:
    """Every case. The first one's model is the study's own."""
    parts: list[Bundle] = []
    described: list[Description] = []
    for case in cases:
        printed = case.rows(published).set_index("quantity")["value"].to_dict()
        parts.append(fit_case(case, settings, seed, printed))
        if not described:
            parts.append({"equations": equations(case.model.description)})
            parts.append(case.published_responses(published))
        described.append(case.model.description)
    if described:
        parts.append({"glossary": pd.concat(map(glossary, described)).drop_duplicates("name")})
    return merge(parts)
