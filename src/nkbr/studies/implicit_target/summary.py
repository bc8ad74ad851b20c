"""From the implicit-target study's chains to estimates, the target's path and responses."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.estimate.inference.responses import response_bands
from nkbr.estimate.sampling import convergence
from nkbr.estimate.sampling.metropolis import Chain
from nkbr.estimate.sampling.posterior import QUARTILES
from nkbr.model import typeset
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.implicit_target.case import TargetCase

# The probability that the target's mean over these months was above the announced one's.
WINDOWS = {"above_2008_09": ("2008-01", "2009-12"), "above_from_2011": ("2011-01", None)}
SHOWN = 2000  # draws kept for the figures
RESPONSE_DRAWS, HORIZON = 300, 49


def _band(quantity: str, draws: Floats) -> dict[str, Any]:
    lower, upper = np.quantile(draws, [0.025, 0.975])
    row = {"quantity": quantity, "value": draws.mean(), "std_error": draws.std(ddof=1)}
    return {**row, "lower": lower, "upper": upper, "interval": "95% credible"}


def target(logs: Floats, announced: pd.Series) -> tuple[pd.DataFrame, list[dict[str, Any]]]:
    """The path by month and its rows of estimates, in % a year, from draws in log points."""
    paths = 100 * np.expm1(logs / 100)
    excess = paths - announced.to_numpy()
    lower, upper = np.quantile(paths, [0.025, 0.975], axis=0)
    columns = {"mean": paths.mean(axis=0), "lower": lower, "upper": upper}
    frame = pd.DataFrame({**columns, "announced": announced, "above": (excess > 0).mean(axis=0)})
    rows = [_band("target_latest", paths[:, -1])]
    rows += [
        {"quantity": f"target_{end}", "value": frame["mean"].agg(end)} for end in ("min", "max")
    ]
    for name, (first, last) in WINDOWS.items():
        months = pd.period_range(first, last or announced.index[-1], freq="M")
        if len(months) and months.isin(announced.index).all():
            mean = excess[:, announced.index.isin(months)].mean(axis=1)
            rows += [{"quantity": name, "value": (mean > 0).mean()}, _band(f"{name}.excess", mean)]
    return frame, rows


def _priors(case: TargetCase, draws: pd.DataFrame) -> Bundle:
    """Each prior, how far the posterior moved from it, and its density for the figure.

    Both are measured by quartiles, since an inverse gamma prior may have no variance.
    """
    rows = []
    for name, prior in case.posterior.priors.items():
        before, after = prior.quantile(QUARTILES), np.quantile(draws[name], QUARTILES)
        row = {"name": name, "shape": prior.shape, "mean": prior.mean, "sd": prior.sd}
        moved = {
            "prior_median": before[1],
            "median": after[1],
            "shift": (after[1] - before[1]) / np.ptp(before) * 1.349,
            "width": np.ptp(after) / np.ptp(before),
        }
        rows.append({**row, "floor": prior.lower, **moved})
    return {"priors": pd.DataFrame(rows), "prior_densities": case.posterior.prior_curves(draws)}


def _summarise(case: TargetCase, chains: Bundle) -> Bundle:
    names, draws = case.posterior.box.names, chains[f"draws.{case.key}"]
    rates = chains[f"rates.{case.key}"].itertuples()
    each = [
        Chain(one[names].to_numpy(), one["loglik"].to_numpy(), rate.acceptance, rate.moved)
        for (_, one), rate in zip(draws.groupby("chain"), rates, strict=True)
    ]
    rows = convergence.rows(names, each)
    path, more = target(chains[f"paths.{case.key}"].to_numpy(), case.data["announced"])
    flag, values = rows[0]["flag"], case.likelihood.parameters
    rows += [{**row, "flag": flag} for row in more]
    mean = values(draws[names].mean().to_numpy())
    some = draws[names].to_numpy()[:: max(len(draws) // RESPONSE_DRAWS, 1)]
    program = case.model.unique_program(values(case.likelihood.box.start))
    responses = response_bands(
        case.model, program, {"response": mean}, list(map(values, some)), HORIZON
    )
    numbered = draws.assign(draw=draws.groupby("chain").cumcount())
    calibrated = {k: v for k, v in mean.items() if k not in names}
    frames = {
        "target": path,
        "draws": numbered.iloc[:: max(len(draws) // SHOWN, 1)].reset_index(drop=True),
        "responses": responses[responses["variable"].isin(case.model.description.observed)],
        "calibration": pd.DataFrame({"name": list(calibrated), "value": list(calibrated.values())}),
        "specs": pd.DataFrame([case.spec.model_dump(include={"order", "output", "monthly"})]),
        **_priors(case, draws),
    }
    frames["responses"] = frames["responses"].reset_index(drop=True)
    frames["specs"]["fixed"] = " ".join(case.spec.fixed)
    cure = "Raise the sampler's draws or steps, or use effort=paper if this run did not."
    warnings = [notice("warning", f"Do not cite: {flag}. {cure}", case.name, case.sample)] * bool(
        flag
    )
    return merge(
        [{"estimates": estimates(case.name, case.sample, rows), **case.tagged(frames)}, *warnings]
    )


def summarise(cases: Iterable[TargetCase], chains: Bundle) -> Bundle:
    """Everything that the chapter shows of each case that has chains."""
    run = [case for case in cases if f"draws.{case.key}" in chains]
    if not run:
        return {}
    model = run[0].model.description
    words = {"equations": typeset.equations(model), "glossary": typeset.glossary(model)}
    return merge([words, *(_summarise(case, chains) for case in run)])
