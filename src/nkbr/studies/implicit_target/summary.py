"""From the implicit-target study's chains to estimates, the target's path and responses."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.estimate.inference.responses import response_bands
from nkbr.estimate.sampling import convergence, runs
from nkbr.estimate.sampling.convergence import Chain
from nkbr.estimate.sampling.posterior import QUARTILES
from nkbr.model import typeset
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.implicit_target import coverage, trends
from nkbr.studies.implicit_target.case import TargetCase
from nkbr.studies.implicit_target.fit import LINES
from nkbr.studies.implicit_target.settings import SOUND

MOST_TRIMMED = 0.15  # of the importance weights, before a fit is flagged
SHOWN = 2000  # draws kept for the figures
RESPONSE_DRAWS, HORIZON = 300, 49


def _band(quantity: str, draws: Floats) -> dict[str, Any]:
    lower, upper = np.quantile(draws, [0.025, 0.975])
    row = {"quantity": quantity, "value": draws.mean(), "std_error": draws.std(ddof=1)}
    return {**row, "lower": lower, "upper": upper, "interval": "95% credible"}


def _monthly(paths: Floats, months: pd.Index) -> pd.DataFrame:
    lower, upper = np.quantile(paths, [0.025, 0.975], axis=0)
    return pd.DataFrame({"mean": paths.mean(axis=0), "lower": lower, "upper": upper}, months)


def target(logs: Floats, announced: pd.Series) -> tuple[pd.DataFrame, list[dict[str, Any]]]:
    """The path by month and its rows of estimates, in % a year, from draws in log points.

    A probability's simulation error counts the paths that share their parameters as one.
    """
    paths = trends.in_percent(logs)
    excess = paths - announced.to_numpy()
    frame = _monthly(paths, announced.index).assign(announced=announced)
    frame["above"] = (excess > 0).mean(axis=0)
    rows = [_band("target_latest", paths[:, -1])]
    rows += [
        {"quantity": f"target_{end}", "value": frame["mean"].agg(end)} for end in ("min", "max")
    ]
    for name, weights in trends.contrasts(announced.index).items():
        share = ((mean := excess @ weights) > 0).mean()
        error = np.sqrt(share * (1 - share) * LINES / len(paths))
        rows += [{"quantity": name, "value": share, "std_error": error}]
        rows += [_band(f"{name}.excess", mean)]
    return frame, rows


def _mirror(case: TargetCase, path: pd.Series) -> list[dict[str, Any]]:
    """How the mean path moves with Selic less the past year's inflation, and with Focus."""
    data = case.data
    real = (
        data["selic"] - data["inflation"].rolling(12 if case.spec.monthly else 1).mean()
    ).dropna()
    found = {"corr_real_rate": path.corr(real), "slope_real_rate": path.cov(real) / real.var()}
    if case.spec.model == "anchored":
        found["corr_focus"] = path.corr(data["focus"])
    return [{"quantity": name, "value": value} for name, value in found.items()]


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


def _posterior(
    case: TargetCase, chains: Bundle
) -> tuple[list[dict[str, Any]], pd.DataFrame, Bundle]:
    """The parameters' and the sampler's rows, the draws by ``chain``, and any table of peaks."""
    names = case.posterior.box.names
    if case.spec.order == 1:
        each = runs.from_frame(chains[f"runs.{case.key}"])
        rows, peaks = runs.summarise(case.posterior, each)
        parts = [
            pd.DataFrame(run.draws, columns=names).assign(chain=i) for i, run in enumerate(each)
        ]
        return rows, pd.concat(parts, ignore_index=True), {"peaks": peaks}
    draws, rates = chains[f"draws.{case.key}"], chains[f"rates.{case.key}"].itertuples()
    walks = [
        Chain(one[names].to_numpy(), one["loglik"].to_numpy(), rate.acceptance, rate.moved)
        for (_, one), rate in zip(draws.groupby("chain"), rates, strict=True)
    ]
    rows, trimmed = convergence.rows(names, walks), chains[f"rates.{case.key}"]["trimmed"].mean()
    flag = rows[0]["flag"] or f"{trimmed:.0%} of the weight trimmed" * bool(trimmed > MOST_TRIMMED)
    rows.append({"quantity": "trimmed", "value": trimmed})
    return [{**row, "flag": flag} for row in rows], draws, {}


def _summarise(case: TargetCase, chains: Bundle) -> Bundle:
    names, (rows, draws, extras) = case.posterior.box.names, _posterior(case, chains)
    path, more = target(chains[f"paths.{case.key}"].to_numpy(), case.data["announced"])
    more += _mirror(case, path["mean"])
    if f"neutral.{case.key}" in chains:
        neutral = trends.in_percent(chains[f"neutral.{case.key}"].to_numpy())
        extras["neutral"] = _monthly(neutral, path.index)
    if f"covered.{case.key}" in chains:
        more += coverage.rows(chains[f"covered.{case.key}"])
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
    about = pd.DataFrame([case.spec.model_dump(include={"model", "order", "output", "monthly"})])
    about["sound"] = case.name == SOUND and case.spec.model == "anchored"
    frames = {
        "target": path,
        "draws": numbered.iloc[:: max(len(draws) // SHOWN, 1)].reset_index(drop=True),
        "responses": responses[responses["variable"].isin(case.model.description.observed)],
        "calibration": pd.DataFrame({"name": list(calibrated), "value": list(calibrated.values())}),
        "specs": about.assign(fixed=" ".join(case.spec.fixed), freed=" ".join(case.spec.priors)),
        **_priors(case, draws),
        **extras,
    }
    frames["responses"] = frames["responses"].reset_index(drop=True)
    cure = "Raise the sampler's draws or particles, or use effort=paper if this run did not."
    warnings = [notice("warning", f"Do not cite: {flag}. {cure}", case.name, case.sample)] * bool(
        flag
    )
    return merge(
        [{"estimates": estimates(case.name, case.sample, rows), **case.tagged(frames)}, *warnings]
    )


def summarise(cases: Iterable[TargetCase], chains: Bundle) -> Bundle:
    """Everything that the chapter shows of each case that has chains."""
    run = [case for case in cases if f"paths.{case.key}" in chains]
    models = {case.spec.model: case.model.description for case in run}
    words = [
        {
            "equations": typeset.equations(model).assign(model=name),
            "glossary": typeset.glossary(model).assign(model=name),
        }
        for name, model in models.items()
    ]
    return merge([*words, *(_summarise(case, chains) for case in run)])
