"""The calibrated open economy: responses, moments against the data, and two sweeps."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.errors import ModelError
from nkbr.model.language.description import stderr_name
from nkbr.model.model import Model, Values, load_model
from nkbr.model.solve.solution import Solution
from nkbr.model.typeset import equations, glossary
from nkbr.results import Bundle, estimates, merge, notice, select
from nkbr.studies.pass_through.sizes import closest

VARIABLES = ["h", "i", "q", "pi_c"]  # those of the paper's tables
SAMPLE = "calibrated"
HORIZON = 21
OPENNESS = np.arange(5, 65, 5) / 100
STICKINESS = np.arange(5, 100, 5) / 100


def _unit_responses(model: Model, changes: Values) -> pd.DataFrame:
    """Responses to a unit change in each exogenous variable, and in the lagged interest rate."""
    solution = model.solve({**changes, **{stderr_name(shock): 1 for shock in model.shocks}})
    lagged = solution.transition[:, [model.variables.index("i")]]
    columns = [*(shock.removeprefix("e_") for shock in model.shocks), "i_lag"]
    impact = np.hstack([solution.impact, lagged])
    extended = replace(solution, shocks=columns, impact=impact, units=1.0)
    return extended.responses(HORIZON)


def _moments(spec: str, sample: str, solution: Solution) -> Bundle:
    sds, shares = solution.moments()["sd"], solution.variance_decomposition()
    found = {f"{name}.sd": sds[name] for name in VARIABLES}
    found |= {f"{name}.share_{s}": shares.at[name, s] for name in VARIABLES for s in shares}
    return {"estimates": estimates(spec, sample, found)}


def fitted_sizes(unit: Solution, sds: Mapping[str, float]) -> Floats:
    """The shock sizes, as multiples of ``unit``'s, that bring the variances closest in ratio."""
    return closest(unit.variance_decomposition().mul(unit.moments()["sd"] ** 2, axis=0), sds)


def _fitted(model: Model, spec: str, changes: Values, sample: str, data: pd.DataFrame) -> Bundle:
    sds = {name: data["value"][f"{name}.sd"] for name in VARIABLES}
    names = list(map(stderr_name, model.shocks))
    sizes = fitted_sizes(model.solve({**changes, **dict.fromkeys(names, 1)}), sds)
    rows = [
        {"quantity": name, "value": size, "flag": "" if size else "on its lower bound"}
        for name, size in zip(names, sizes, strict=True)
    ]
    solution, label = (
        model.solve({**changes, **dict(zip(names, sizes, strict=True))}),
        f"{spec}_fitted",
    )
    return merge([{"estimates": estimates(label, sample, rows)}, _moments(label, sample, solution)])


def _at(model: Model, changes: Values) -> dict[str, float]:
    """Price levels over the depreciation that a risk shock causes, and the sd of q by shock."""
    solution = model.solve(changes)
    paths = solution.response_array(4)[:, :, model.shocks.index("e_risk")]
    path = dict(zip(model.variables, paths.T, strict=True))
    levels = {"consumer": path["pi_c"].cumsum(), "import": path["pi"].cumsum() + path["delta"]}
    levels["domestic"] = path["pi"].cumsum()
    depreciation, sd = path["q"][0] + path["pi_c"][0], solution.moments().at["q", "sd"]
    passed = {
        f"{prices}_{when}": level[quarter] / depreciation
        for prices, level in levels.items()
        for when, quarter in (("impact", 0), ("year", 3))
    }
    shares = solution.variance_decomposition().loc["q"].clip(lower=0)
    return {"q_sd": sd, **passed, **{f"q_sd_{k}": sd * np.sqrt(x) for k, x in shares.items()}}


def _sweep(model: Model, spec: str, changes: Values, name: str, grid: Floats) -> Bundle:
    parts = []
    for value in grid:
        try:
            row = {"spec": spec, "parameter": name, "value": value}
            parts.append({"sweeps": pd.DataFrame([row | _at(model, {**changes, name: value})])})
        except ModelError:
            parts.append(notice("warning", f"No unique solution at {name} = {value:g}.", spec))
    return merge(parts)


def solve(model_file: str, specs: Mapping[str, Values], data: Bundle) -> Bundle:
    """Everything that the model says. Shock sizes are fitted on each sample with all four sds."""
    model = load_model(model_file)
    values = pd.Series(model.point()[: len(model.values)], model.values)
    calibration = glossary(model.description).assign(value=lambda f: f["name"].map(values))
    parts = [{"equations": equations(model.description), "glossary": calibration}]
    for spec, changes in specs.items():
        responses = _unit_responses(model, changes)
        impacts = select(responses[responses["variable"].isin(VARIABLES)], period=0)
        found = {f"{row.variable}.{row.shock}": row.response for row in impacts.itertuples()}
        passed = _at(model, changes)
        found |= {f"pass_through.{k}": x for k, x in passed.items() if not k.startswith("q_sd")}
        parts += [
            {"estimates": estimates(spec, SAMPLE, found), "responses": responses.assign(spec=spec)}
        ]
        parts.append(_moments(spec, SAMPLE, model.solve(changes)))
        parts.append(_sweep(model, spec, changes, "alpha", OPENNESS))
        parts.append(_sweep(model, spec, changes, "omega_m", STICKINESS))
        for sample, rows in (
            data["estimates"].groupby("sample", sort=False) if "estimates" in data else ()
        ):
            if len(rows) == len(VARIABLES):
                parts.append(_fitted(model, spec, changes, sample, rows.set_index("quantity")))
    return merge(parts)
