"""GMM against FIML on simulated samples: the replications, and their summary."""

from collections.abc import Iterator

import pandas as pd

from nkbr.arrays import generator
from nkbr.estimate.inference import bootstrap
from nkbr.estimate.likelihood.base import Likelihood
from nkbr.model.model import Model, load_model
from nkbr.model.typeset import equations, glossary
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.monte_carlo import assignments, contrasts
from nkbr.studies.monte_carlo.estimators import INSTRUMENTS, likelihoods, phillips_curve
from nkbr.studies.monte_carlo.performance import performance
from nkbr.studies.monte_carlo.scope import FOCUS
from nkbr.studies.monte_carlo.settings import Design


def _replications(model: Model, design: Design, indexes: range, seed: int) -> Iterator[dict]:
    fiml: dict[str, Likelihood] = {}
    for calibration, changes in design.calibrations.items():
        solution = model.solve(changes)
        for index in indexes:
            path = solution.simulate(design.periods, generator(seed, "samples", calibration, index))
            path = path[model.description.observed].to_numpy()
            fiml = fiml or likelihoods(model, path)
            for length in design.lengths:
                sample = path[-length:]
                fits = {name: phillips_curve(sample, lags) for name, lags in INSTRUMENTS.items()}
                for name, likelihood in fiml.items():
                    rng = generator(seed, "starts", calibration, name, length, index)
                    fits[name] = bootstrap.refit(likelihood.on(sample), rng, design.starts, [])
                for name, fit in fits.items():
                    cell = {"calibration": calibration, "estimator": name, "length": length}
                    yield {**cell, "replication": index, **fit}


def draw(model_file: str, design: Design, indexes: range, seed: int) -> Bundle:
    """Every estimator on the samples numbered ``indexes``. No search starts from the truth."""
    model = load_model(model_file)
    others = pd.DataFrame(assignments.replications(model, design, indexes, seed))
    draws = {"draws": pd.DataFrame(_replications(model, design, indexes, seed))}
    return draws | ({"assignment_draws": others} if len(others) else {})


def _assigned(model: Model, design: Design, drawn: Bundle, truths: dict[str, dict]) -> Bundle:
    """The summaries that span the assignments of the shock sizes."""
    if "assignment_draws" not in drawn:
        return {}
    others = drawn["assignment_draws"]
    sizes = {
        k: assignments.sizes(model, design.calibrations[k]) for k in others["calibration"].unique()
    }
    own = drawn["draws"][drawn["draws"]["calibration"].isin(sizes)]
    own = own.assign(assignment=next(iter(assignments.sizes(model, {}))))
    draws = pd.concat([own[others.columns], others])
    draws = draws.sort_values(["assignment", "replication"], kind="stable", ignore_index=True)
    table = pd.DataFrame(
        {"calibration": calibration, "assignment": name, **moved}
        for calibration, each in sizes.items()
        for name, moved in each.items()
    )
    parts = [part.summarise(draws, truths) for part in (assignments, contrasts)]
    return merge([*parts, {"assignments": table}])


def summarise(model_file: str, design: Design, drawn: Bundle) -> Bundle:
    """Each cell's bias, spread and coverage, and how its fits ended."""
    model, parts = load_model(model_file), []
    truths = {
        name: dict(zip(model.values, model.point(changes), strict=False))
        for name, changes in design.calibrations.items()
    }
    draws = drawn["draws"].sort_values("replication", kind="stable", ignore_index=True)
    cells = draws.groupby(["calibration", "estimator", "length"], sort=False)
    for (calibration, estimator, length), cell in cells:
        truth, spec, sample = truths[calibration], f"{calibration}_{estimator}", f"T{length}"
        rows = [r for k in FOCUS for r in performance(k, truth[k], cell[k], cell[f"{k}.se"])]
        rows += performance(
            "omega_b", 1 - truth["omega_f"], 1 - cell["omega_f"], cell["omega_f.se"]
        )
        counts = bootstrap.counts(cell)
        parts += [{"estimates": estimates(spec, sample, found)} for found in (rows, counts)]
        if counts["failed"]:
            parts.append(notice("warning", f"{counts['failed']} fits failed.", spec, sample))
    described = {"equations": equations(model.description), "glossary": glossary(model.description)}
    calibrations = pd.DataFrame(truths).rename_axis("parameter").reset_index()
    parts.append(_assigned(model, design, drawn, truths))
    return merge([*parts, described, {"calibrations": calibrations, "draws": draws}])
