"""The outlook itself: states, forecasts under each scenario, risks and responses.

A central value is the baseline's posterior mean. Its band joins the three measurements of the
gap, since no likelihood can rank them: they observe different data.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.model.model import load_model
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.outlook import fit, paths, responses, scenarios
from nkbr.studies.outlook.economy import Economy
from nkbr.studies.outlook.names import BASELINE, FORECASTS, LEVEL, RULE, SAMPLE, STATES, UNOBSERVED
from nkbr.studies.outlook.paths import Course
from nkbr.studies.outlook.settings import Forecast, Scenario


def _risks(ipca: Floats, data: pd.DataFrame) -> pd.DataFrame:
    """The probabilities that IPCA over four quarters is below and above the tolerance band."""
    excess = paths.percent("ipca_4q", ipca) - data["centre"].to_numpy()
    tolerance = data["tolerance"].to_numpy()
    shares = {
        "below": (excess < -tolerance).mean(axis=0),
        "above": (excess > tolerance).mean(axis=0),
    }
    return pd.DataFrame(shares, data.index)[data["stage"] != "sample"].reset_index()


def _headlines(course: pd.DataFrame, economy: Economy, interval: str) -> list[dict[str, Any]]:
    """Rows of estimates: the latest states, and forecasts one and two years ahead."""
    quarters, rows = economy.data.index, course.set_index(["variable", "quarter"])
    last, today = (quarters[economy.count("sample", *more) - 1] for more in ([], ["running"]))
    wanted = {
        f"{variable}.latest": (variable, last)
        for variable in [*STATES, "anchor_less_target", "stance"]
    }
    wanted |= {f"{v}.ahead_{n}": (v, today + n) for v in FORECASTS for n in (4, 8)}
    return [
        {"quantity": name, **rows.loc[key, ["value", "lower", "upper"]], "interval": interval}
        for name, key in wanted.items()
        if np.isfinite(rows.loc[key, "value"])
    ]


def _experiments(economy: Economy, thetas: Floats) -> Bundle:
    found = {name: responses.responses(economy, thetas, name) for name in responses.EXPERIMENTS}
    frames = [
        pd.DataFrame({"value": draws.mean(axis=0), "period": 1 + np.arange(draws.shape[1])})
        .assign(**dict(zip(["lower", "upper"], paths.band(draws), strict=True)))
        .assign(shock=name, variable=variable)
        for name, course in found.items()
        for variable, draws in course.items()
    ]
    rows = [
        fit.summary("pass_through", found["depreciation"]["ipca_4q"][:, 3]),
        fit.summary("tightening.ipca_4q", found["tightening"]["ipca_4q"].min(axis=1)),
    ]
    frame = pd.concat(frames, ignore_index=True)
    return {"responses": frame, "estimates": estimates(economy.spec, SAMPLE, rows)}


def forecast(
    fitted: Bundle,
    model_file: str,
    given: Mapping[str, Scenario],
    counts: Forecast,
    seed: int,
) -> Bundle:
    """The frames ``courses`` and ``risks`` by scenario, ``measurements`` by spec, and more.

    ``fitted`` holds the prepared data and every spec's draws. ``vectors`` are those of the
    baseline's draws that its central values rest on.
    """
    if "data" not in fitted:
        return {}
    model, data, parts, plans = load_model(model_file), fitted["data"], list[Bundle](), {}
    for name, scenario in given.items():
        plans[name], texts = scenarios.conditions(name, scenario, fitted)
        parts += [notice("warning", text) for text in texts]
    means: dict[str, dict[str, Course]] = {}
    random: dict[str, dict[str, Course]] = {}
    for spec in UNOBSERVED:
        economy, rng = Economy.of(fitted, model, spec), generator(seed, "outlook", spec, "paths")
        few = fit.thinned(fitted, spec, counts.draws)
        vectors = fit.thinned(fitted, spec, counts.central) if spec == BASELINE else few
        thetas, wanted = vectors.to_numpy(), plans if spec == BASELINE else {RULE: plans[RULE]}
        means[spec] = paths.expected(economy, thetas, wanted)
        random[spec] = paths.simulated(economy, few.to_numpy(), counts.each, rng, plans)
        own = paths.table(means[spec][RULE], [random[spec][RULE]], data.index)
        parts.append({"measurements": own.assign(spec=spec)})
        if spec == BASELINE:
            ipca = means[spec][RULE]["ipca_4q"]
            shares = responses.decomposition(economy, thetas.mean(axis=0), ipca)
            parts += [{"vectors": vectors, "decomposition": shares}, _experiments(economy, thetas)]
        else:
            rows = _headlines(own, economy, f"{LEVEL:.0%} credible")
            parts.append({"estimates": estimates(spec, SAMPLE, rows)})
    for name in plans:
        measured = [random[spec][name] for spec in UNOBSERVED]
        course = paths.table(means[BASELINE][name], measured, data.index).assign(scenario=name)
        parts.append(
            {
                "courses": course,
                "risks": _risks(paths.joined(measured)["ipca_4q"], data).assign(scenario=name),
            }
        )
        if name == RULE:
            rows = _headlines(course, economy, f"{LEVEL:.0%} credible, over all measurements")
            parts.append({"estimates": estimates(BASELINE, SAMPLE, rows)})
    about = {name: one.model_dump_json() for name, one in given.items()}
    return merge([*parts, {"scenarios": pd.DataFrame(about.items(), columns=["scenario", "json"])}])
