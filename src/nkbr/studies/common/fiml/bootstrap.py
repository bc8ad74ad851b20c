"""A quarterly economy's bootstrap: its chunks, and their summary."""

from collections.abc import Iterable

import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.inference import bootstrap
from nkbr.estimate.inference.responses import response_bands
from nkbr.results import Bundle, estimates, merge, notice, select
from nkbr.studies.common.fiml.case import FimlCase

HORIZON = 21


def _draw(case: FimlCase, theta: Floats, indexes: range, starts: int, seed: int) -> Bundle:
    likelihood, solution = case.likelihood, case.solve(theta)
    if solution is None:
        return {}  # the estimate's own notice says so
    held = tuple(
        (likelihood.observed.index(name), case.model.shocks.index(shock))
        for name, shock in case.held.items()
        if name in likelihood.observed
    )
    simulate = bootstrap.Resampler(
        likelihood.data,
        likelihood.account(theta).mean,
        likelihood.problem.observed,
        solution.transition,
        solution.impact,
        bootstrap.whitened_residuals(likelihood.data),
        held,
    )
    streams = ((i, generator(seed, "bootstrap", case.name, case.sample, i)) for i in indexes)
    return case.tagged(
        {"draws": bootstrap.replicate(likelihood, simulate, streams, starts, [theta])}
    )


def draw(
    cases: Iterable[FimlCase], results: Bundle, indexes: range, starts: int, seed: int
) -> Bundle:
    """The replications numbered ``indexes``, for each case."""
    return merge(
        _draw(case, case.stored(results, "value"), indexes, starts, seed) for case in cases
    )


def _responses(case: FimlCase, theta: Floats, draws: pd.DataFrame) -> pd.DataFrame:
    """At the estimate, with bands, and with beta alone moved to its bootstrap mean or median."""
    names, values = case.likelihood.box.names, case.values(theta)
    variants = {"response": values}
    if "beta" in names:
        variants |= {k: values | {"beta": draws["beta"].agg(k)} for k in ("mean", "median")}
    points = [values | row for row in draws[names].dropna().to_dict("records")]
    return response_bands(
        case.model, case.model.program, variants, points, HORIZON, case.extend_responses
    )


def _summary(case: FimlCase, results: Bundle, draws: pd.DataFrame) -> Bundle:
    theta, box = case.stored(results, "value"), case.likelihood.box
    rows = bootstrap.summarise(box, theta, case.stored(results, "std_error"), draws)
    for row in rows:
        if row["quantity"].startswith(case.held_parameters):
            row["flag"] = "too narrow: the draws hold the foreign series fixed"
    if "beta" in box.names:
        rows.append(bootstrap.share("beta.share_above_one", draws["beta"].dropna() > 1))
    own = select(results["estimates"], spec=case.name, sample=case.sample, quantity="lr")
    if len(own):
        # The sample counts as one more draw, so the p-value is never zero. A failed fit has an
        # infinite ratio, and so counts in the model's favour.
        exceeds = pd.Series([True, *(draws["fit.lr"] >= own["value"].iloc[0])])
        rows.append(bootstrap.share("lr.bootstrap_p", exceeds))
    parts = [{"estimates": estimates("", "", rows), "responses": _responses(case, theta, draws)}]
    if failed := bootstrap.counts(draws)["failed"]:
        parts.append(notice("warning", f"{failed} of {len(draws)} bootstrap fits failed."))
    return case.tagged(merge([*parts, {"draws": draws}]))


def summarise(cases: Iterable[FimlCase], results: Bundle) -> Bundle:
    """Intervals, the likelihood-ratio test and responses with bands, from all the chunks."""
    parts = []
    for case in cases if "draws" in results else ():
        draws = case.rows(results["draws"])
        if len(draws):
            parts.append(_summary(case, results, draws.reset_index(drop=True)))
    return merge(parts)
