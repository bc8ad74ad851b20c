"""A quarterly economy's bootstrap: its chunks, and their summary."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.inference import bootstrap
from nkbr.results import Bundle, estimates, merge, notice, select
from nkbr.studies.common.fiml.case import FimlCase

LONG = 100_000  # quarters
NO_INTERVAL = {"lower": np.nan, "upper": np.nan, "interval": "", "flag": "inconsistent estimator"}


def _origin(case: FimlCase, results: Bundle) -> tuple[Floats, Floats]:
    """The parameters to simulate from, and their standard errors.

    They are the paper's, if it prints a whole vector with a stable solution, or else our own.
    """
    if "published_vector" in results and len(rows := case.rows(results["published_vector"])):
        return rows["value"].to_numpy(copy=True), np.full(len(rows), np.nan)
    return case.stored(results, "value"), case.stored(results, "std_error")


def _simulator(case: FimlCase, theta: Floats) -> bootstrap.Resampler | None:
    likelihood, solution = case.likelihood, case.solve(theta)
    if solution is None:
        return None  # the estimate's own notice says so
    held = tuple(
        (likelihood.observed.index(name), case.model.shocks.index(shock))
        for name, shock in case.held.items()
        if name in likelihood.observed
    )
    return bootstrap.Resampler(
        likelihood.data,
        likelihood.account(theta).mean,
        likelihood.problem.observed,
        solution.transition,
        solution.impact,
        bootstrap.whitened_residuals(likelihood.data),
        held,
    )


def _limit(case: FimlCase, theta: Floats, starts: int, seed: int) -> Bundle:
    """The estimate of beta in one very long sample, where no small-sample bias is left."""
    simulate, rng = _simulator(case, theta), generator(seed, "limit", case.name, case.sample)
    if simulate is None or simulate.held or "beta" not in case.likelihood.box.names:
        return {}
    sample = replace(simulate, data=np.resize(simulate.data, (LONG, len(simulate.observed))))(rng)
    data = pd.DataFrame(sample, columns=case.likelihood.observed).assign(used=True)
    found = bootstrap.refit(replace(case, data=data).likelihood, rng, starts + 10, [theta])
    names = ["beta.long_sample", "beta.long_sample.quarters"]
    return {"limits": pd.DataFrame({"quantity": names, "value": [found["beta"], LONG]})}


def _draw(case: FimlCase, theta: Floats, indexes: range, starts: int, seed: int) -> Bundle:
    if (simulate := _simulator(case, theta)) is None:
        return {}
    streams = ((i, generator(seed, "bootstrap", case.name, case.sample, i)) for i in indexes)
    frames = {"draws": bootstrap.replicate(case.likelihood, simulate, streams, starts, [theta])}
    if 0 in indexes and case.spec.likelihood == "realised":
        frames |= _limit(case, theta, starts, seed)
    return case.tagged(frames)


def draw(
    cases: Iterable[FimlCase], results: Bundle, indexes: range, starts: int, seed: int
) -> Bundle:
    """The replications numbered ``indexes``, for each case."""
    return merge(_draw(case, _origin(case, results)[0], indexes, starts, seed) for case in cases)


def _summary(case: FimlCase, results: Bundle, draws: pd.DataFrame) -> Bundle:
    (theta, errors), box = _origin(case, results), case.likelihood.box
    rows = bootstrap.summarise(box, theta, errors, draws)
    rows += [{"quantity": f"{k}.bootstrap_truth", "value": v} for k, v in box.named(theta).items()]
    rows = [row for row in rows if not row["quantity"].endswith(".asymptotic")]
    for row in rows:
        if "lower" in row and case.spec.likelihood == "realised":
            row |= NO_INTERVAL
        elif "lower" in row:
            row["flag"] = "; ".join(filter(None, [row["flag"], "coverage not checked"]))
        if row["quantity"].startswith(case.held_parameters):
            row["flag"] = "too narrow: the draws hold the foreign series fixed"
    if "beta" in box.names:
        betas = draws["beta"].dropna()
        rows.append(bootstrap.share("beta.share_above_one", betas > 1))
        rows.append(bootstrap.share("beta.share_below_truth", betas < box.named(theta)["beta"]))
    if "limits" in results:
        rows += case.rows(results["limits"]).to_dict("records")
    own = select(results["estimates"], spec=case.name, sample=case.sample, quantity="lr")
    if len(own):
        # The sample counts as one more draw, so the p-value is never zero. A failed fit has an
        # infinite ratio, and so counts in the model's favour.
        exceeds = pd.Series([True, *(draws["fit.lr"] >= own["value"].iloc[0])])
        rows.append(bootstrap.share("lr.bootstrap_p", exceeds))
    parts = [{"estimates": estimates("", "", rows)}]
    if failed := bootstrap.counts(draws)["failed"]:
        parts.append(notice("warning", f"{failed} of {len(draws)} bootstrap fits failed."))
    return case.tagged(merge([*parts, {"draws": draws}]))


def summarise(cases: Iterable[FimlCase], results: Bundle) -> Bundle:
    """Intervals and the likelihood-ratio test, from all the chunks."""
    parts = []
    for case in cases if "draws" in results else ():
        draws = case.rows(results["draws"])
        if len(draws):
            parts.append(_summary(case, results, draws.reset_index(drop=True)))
    return merge(parts)
