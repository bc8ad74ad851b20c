"""Every way to give the thesis's three shock sizes to the three shocks.

Our copy of the thesis lists the sizes, but lost their labels. An assignment is named by the places
in that list of the supply, demand and policy shocks' sizes: the model file's own is "123".
"""

from collections.abc import Iterator, Mapping
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import generator
from nkbr.estimate.likelihood.base import Likelihood
from nkbr.estimate.search.optimise import INFEASIBLE
from nkbr.estimate.search.peaks import search
from nkbr.model.language.description import stderr_name
from nkbr.model.model import Model, Values
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.monte_carlo.estimators import INSTRUMENTS, likelihoods, phillips_curve
from nkbr.studies.monte_carlo.performance import performance
from nkbr.studies.monte_carlo.scope import FOCUS, JUDGED, TABULATED
from nkbr.studies.monte_carlo.settings import Design

# Random starts beside the first guess. More do not move the realised-lead estimates.
STARTS = {"fiml": 1, "fiml_realised": 0}


def sizes(model: Model, changes: Values) -> dict[str, dict[str, float]]:
    """Each assignment's shock sizes, starting with the calibration's own."""
    names, point = list(map(stderr_name, model.shocks)), model.point(changes)
    own = [point[model.values.index(name)] for name in names]
    return {
        "".join(str(k + 1) for k in order): {n: own[k] for n, k in zip(names, order, strict=True)}
        for order in permutations(range(len(names)))
    }


def _maximum(sample: Likelihood, rng: np.random.Generator, starts: int) -> dict[str, Any]:
    best = search(sample, rng, starts)[0]
    found = {} if best.status == INFEASIBLE else sample.box.named(best.theta)
    return {"fit.status": best.status, **found}


def replications(model: Model, design: Design, indexes: range, seed: int) -> Iterator[dict]:
    """The estimates under each other assignment, for the calibrations of the thesis's tables.

    The rational-expectations likelihood costs far more than the rest. It is fitted only where
    the conclusions are judged: to the shortest Brazilian samples.
    """
    fiml: dict[str, Likelihood] = {}
    for calibration in filter(design.calibrations.__contains__, TABULATED):
        changes = design.calibrations[calibration]
        for assignment, moved in list(sizes(model, changes).items())[1:]:
            solution = model.solve({**changes, **moved})
            for index in indexes:
                rng = generator(seed, "samples", calibration, assignment, index)
                path = solution.simulate(design.periods, rng)[model.description.observed].to_numpy()
                fiml = fiml or likelihoods(model, path)
                for length in design.lengths:
                    sample = path[-length:]
                    fits = {name: phillips_curve(sample, z) for name, z in INSTRUMENTS.items()}
                    judged = calibration == JUDGED and length == min(design.lengths)
                    for name in ["fiml"] * judged + ["fiml_realised"]:
                        fits[name] = _maximum(fiml[name].on(sample), rng, STARTS[name])
                    for name, fit in fits.items():
                        cell = {"calibration": calibration, "estimator": name, "length": length}
                        found = {k: fit.get(k, np.nan) for k in ["fit.status", *FOCUS]}
                        yield {**cell, "assignment": assignment, "replication": index, **found}


def summarise(draws: pd.DataFrame, truths: Mapping[str, Mapping[str, float]]) -> Bundle:
    """The quantities ``sizes_ASSIGNMENT.*`` of each cell of ``draws``."""
    parts = []
    for keys, cell in draws.groupby(["calibration", "estimator", "length", "assignment"]):
        calibration, estimator, length, assignment = keys
        spec, sample, truth = f"{calibration}_{estimator}", f"T{length}", truths[calibration]
        found = {name: (truth[name], cell[name]) for name in FOCUS}
        found["omega_b"] = 1 - truth["omega_f"], 1 - cell["omega_f"]
        rows = [r for k, x in found.items() for r in performance(f"sizes_{assignment}.{k}", *x)]
        parts.append({"estimates": estimates(spec, sample, rows)})
        if failed := cell["omega_f"].isna().sum():
            text = f"{failed} fits failed under the assignment {assignment} of the shock sizes."
            parts.append(notice("warning", text, spec, sample))
    return merge(parts)
