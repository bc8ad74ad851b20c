"""The Anderson-Rubin set of each Phillips-curve spec, and ordinary GMM beside it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from nkbr.arrays import Floats
from nkbr.errors import EstimationError, ModelError
from nkbr.estimate.gmm.anderson_rubin import ConfidenceSet, Linear, first_stage, invert, points
from nkbr.estimate.gmm.linear import two_step_gmm
from nkbr.model.derive import tape
from nkbr.model.model import Model, load_model
from nkbr.model.typeset import equations, glossary
from nkbr.results import Bundle, estimates, merge, notice, tagged
from nkbr.studies.phillips_curve.equation import COEFFICIENTS, FamilyCase, arrange, residual_weights
from nkbr.studies.phillips_curve.settings import Design

PAPER_STEP, FINE_STEP = 0.03, 0.005


@dataclass(frozen=True)
class Grid:
    """Values of theta and omega up to 0.99, and every parameter at each of their pairs."""

    axes: dict[str, Floats]
    parameters: dict[str, Floats]
    weights: Floats

    @classmethod
    def of(cls, model: Model, step: float) -> Self:
        """With the coefficients that the model file's equation has at each point."""
        if model.system.variables != ["pi"] or model.shocks != ["mc", "e"]:
            raise ModelError(f"{model.file} must declare 'var pi;' and 'varexo mc e;' only.")
        axis = np.round(step * np.arange(1, round(0.99 / step) + 1), 10)
        axes = {"theta": axis, "omega": axis}
        deep = points(axes)
        values = np.tile(model.point(dict.fromkeys(axes, 0.5)), (len(axis) ** 2, 1))
        for name in axes:
            values[:, model.values.index(name)] = deep[name]
        dynamic = model.program.dynamic
        lead, now, lag, cost, _ = np.array([tape.run(dynamic, row, 5) for row in values]).T
        implied = dict(zip(COEFFICIENTS, [-lead / now, -lag / now, -cost / now], strict=True))
        parameters = deep | implied | {"duration": 1 / (1 - deep["theta"])}
        return cls(axes, parameters, residual_weights(implied))

    def invert(self, terms: Floats, instruments: Floats, lags: int) -> ConfidenceSet:
        """The 95% set."""
        return invert(Linear(terms, self.weights), instruments, self.axes, lags)


def shape(found: ConfidenceSet) -> str:
    """What a set is if it is not one region inside the grid."""
    if not (pieces := found.pieces):
        return "empty set"
    words = [f"set in {pieces} pieces"] * (pieces > 1)
    if edges := found.edges:
        words.append(f"set touches the grid's edge ({', '.join(edges)})")
    return "; ".join(words)


def projections(
    found: ConfidenceSet, parameters: Mapping[str, Floats], prefix: str = ""
) -> list[dict[str, Any]]:
    """Each parameter's estimate and range over the set. An empty set has neither."""
    method = "95% Anderson-Rubin" if found.cutoffs is None else "95% size-correct Anderson-Rubin"
    about = {"interval": method, "flag": shape(found)}
    return [
        {"quantity": prefix + name, **about}
        | dict(zip(["value", "lower", "upper"], found.project(values), strict=True))
        for name, values in parameters.items()
    ]


def set_rows(
    found: ConfidenceSet, grid: Grid, prefix: str = "", max_p: float | None = None
) -> list[dict[str, Any]]:
    """The `projections` and the set's shape. Without ``max_p``, it is the chi-square one."""
    about = {"max_p": found.max_p if max_p is None else max_p}
    about |= {"set.smallest_statistic": np.nanmin(found.statistics)}
    about |= {"set.pieces": found.pieces, "set.edges": len(found.edges)}
    about |= {"set.share_of_grid": found.accepted.mean()}
    about |= {f"least_rejected.{k}": values[found.best] for k, values in grid.parameters.items()}
    rows = [{"quantity": prefix + name, "value": value} for name, value in about.items()]
    return projections(found, grid.parameters, prefix) + rows


def gmm_rows(terms: Floats, instruments: Floats, lags: int) -> list[dict[str, Any]]:
    """Two-step GMM of the three free coefficients, and the strength of its first stages."""
    fit, z = two_step_gmm(terms[:, 0], terms[:, 1:], instruments, lags), ndtri(0.975)
    rows: list[dict[str, Any]] = [
        {"quantity": f"gmm.{name}", "value": value, "std_error": error, "interval": "95% Wald"}
        | {"lower": value - z * error, "upper": value + z * error}
        for name, value, error in zip(COEFFICIENTS, fit.coefficients, fit.errors, strict=True)
    ]
    own = (instruments == terms[:, [2]]).all(axis=0)  # past inflation instruments itself
    found = {"j_statistic": fit.j_statistic, "j_p": fit.j_p_value}
    for name, column in {"expected": 1, "mc": 3}.items():
        strength = first_stage(terms[:, column], instruments[:, own], instruments[:, ~own], lags)
        found[f"first_stage_f.{name}"] = strength
    return rows + [{"quantity": f"gmm.{name}", "value": value} for name, value in found.items()]


def runs(found: ConfidenceSet) -> pd.DataFrame:
    """The set as runs of accepted omegas, from ``lower`` to ``upper``, at each ``theta``."""
    changes = np.diff(found.accepted.astype(int), axis=1, prepend=0, append=0)
    (rows, first), after = np.nonzero(changes > 0), np.nonzero(changes < 0)[1]
    theta, omega = found.grid.values()
    ends = {"theta": theta[rows], "lower": omega[first], "upper": omega[after - 1]}
    return pd.DataFrame(ends).assign(step=omega[1] - omega[0])


def fit_spec(terms: Floats, instruments: Floats, grids: Mapping[str, Grid], lags: int) -> Bundle:
    """The set on the ``paper`` and the ``fine`` grid, and GMM."""
    sets = {name: grid.invert(terms, instruments, lags) for name, grid in grids.items()}
    rows = set_rows(sets["paper"], grids["paper"]) + set_rows(sets["fine"], grids["fine"], "fine.")
    sizes = dict(zip(["rows", "instruments"], instruments.shape, strict=True))
    rows += [{"quantity": name, "value": value} for name, value in sizes.items()]
    parts = [{"sets": runs(sets["fine"])}]
    try:
        rows += gmm_rows(terms, instruments, lags)
    except EstimationError as error:
        parts.append(notice("not run", f"GMM: {error}"))
    return merge([{"estimates": estimates("", "", rows)}, *parts])


def estimate(prepared: Bundle, design: Design, file: str) -> Bundle:
    """Every spec and sample that was prepared, and the tables that describe the specs."""
    model = load_model(file)
    grids = {"paper": Grid.of(model, PAPER_STEP), "fine": Grid.of(model, FINE_STEP)}
    specs = [
        {"spec": f"{name}_{key}", "family": name, "set": key, **family.model_dump(exclude={"sets"})}
        for name, family in design.families.items()
        for key in family.sets
    ]
    lags = pd.DataFrame(design.instruments).T.fillna(0).astype(int)
    parts = [
        {"equations": equations(model.description), "glossary": glossary(model.description)},
        {"specs": pd.DataFrame(specs), "instruments": lags.rename_axis("set").reset_index()},
    ]
    for case in FamilyCase.prepared(prepared, design, file):
        for spec, instruments in case.specs.items():
            arrays = arrange(case.series, case.spec.expectations, instruments)
            try:
                found = fit_spec(*arrays, grids, design.hac_lags)
            except EstimationError as error:
                found = notice("not run", str(error))
            parts.append(tagged(found, spec, case.sample))
    return merge(parts)
