"""The economy's past and future at given parameters, as the variables that the outlook reports.

A *course* maps each of them to its values by quarter or, if simulated, by path and quarter.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.estimate.inference.forecasting import Forecaster
from nkbr.estimate.inference.smoothing import Paths, Smoother
from nkbr.studies.outlook.economy import Economy
from nkbr.studies.outlook.names import LEVEL, RULE, UNOBSERVED

Course = dict[str, Floats]

CONTROLS = {"target": "e_target", "i": "e_i", "de": "e_de"}
PLAIN = {
    "gap": "h",
    "neutral_rate": "rn",
    "anchor": "anchor",
    "potential_growth": "g",
    "anchor_less_target": "z",
    "real_rate": "r",
    "stance": "stance",
    "selic": "i",
}
OBSERVABLE = {"ipca_4q", "selic", "gdp_4q", "real_rate"}
IN_POINTS = {"gap", "anchor_less_target", "stance"}  # the others are rates, turned into percent


class Conditions(NamedTuple):
    """Future values of the model's variables, with NaN where one is free."""

    path: Mapping[str, Floats] = {}
    announced: bool = False


def percent(variable: str, values: Floats) -> Floats:
    """From the model's logarithms to the unit in which a variable is published."""
    return values if variable in IN_POINTS else 100 * np.expm1(values / 100)


def _four_quarters(values: Floats) -> Floats:
    sums = np.full(values.shape, np.nan)
    sums[..., 3:] = np.lib.stride_tricks.sliding_window_view(values, 4, axis=-1).sum(axis=-1)
    return sums


def _course(economy: Economy, past: Paths, future: Paths) -> Course:
    def whole(name: str) -> Floats:
        ahead = future[name]
        behind = np.broadcast_to(past[name], (*ahead.shape[:-1], past.levels.shape[-2]))
        return np.concatenate([behind, ahead], axis=-1)

    ipca, season = (economy.data[name].to_numpy() for name in ("ipca", "season"))
    course = {variable: whole(name) for variable, name in PLAIN.items()}
    course["ipca_4q"] = _four_quarters(np.where(np.isnan(ipca), whole("p") + season, ipca)) / 4
    course["gdp_4q"] = _four_quarters(whole("dy"))
    if "dy" in UNOBSERVED[economy.spec]:  # nothing then tells the model how fast GDP grows
        for variable in ("gdp_4q", "potential_growth"):
            course[variable] = course[variable] * np.nan
    return course


def _forecaster(economy: Economy, smoother: Smoother, conditions: Conditions) -> Forecaster:
    targets = economy.data["target"].to_numpy()[len(smoother.gaps) :]
    path = {"target": targets, **conditions.path}
    controls = [CONTROLS[name] for name in path]
    return Forecaster(smoother, len(targets), path, controls, conditions.announced)


def joined(courses: Iterable[Course]) -> Course:
    """All the courses' paths, one under another."""
    every = list(courses)
    return {name: np.vstack([course[name] for course in every]) for name in every[0]}


def expected(
    economy: Economy, thetas: Floats, scenarios: Mapping[str, Conditions] = {RULE: Conditions()}
) -> dict[str, Course]:
    """Each scenario's mean course, averaged over the parameter vectors."""
    found: dict[str, list[Course]] = {name: [] for name in scenarios}
    for theta in thetas:
        smoother = Smoother(economy.known, theta)
        for name, conditions in scenarios.items():
            future = _forecaster(economy, smoother, conditions).mean()
            found[name].append(_course(economy, smoother.smoothed(), future))
    return {k: {v: x.mean(axis=0) for v, x in joined(each).items()} for k, each in found.items()}


def simulated(
    economy: Economy,
    thetas: Floats,
    each: int,
    rng: np.random.Generator,
    scenarios: Mapping[str, Conditions] = {RULE: Conditions()},
    history: bool = True,
) -> dict[str, Course]:
    """Each scenario's random courses: ``each`` for every parameter vector.

    They hold the doubt about the running quarter's unpublished months. All scenarios meet the
    same shocks. Without ``history`` only the future is random, which is quicker.
    """
    known, found = economy.known, {name: list[Course]() for name in scenarios}
    errors = economy.data.reindex(columns=[f"{name}.error" for name in known.observed])
    sizes = errors.fillna(0).to_numpy()[: len(known.data)]
    for theta in thetas:
        smoother = Smoother(known.on(known.data + sizes * rng.standard_normal(sizes.shape)), theta)
        past = smoother.draw(rng, each) if history else None
        stream = rng.integers(2**63)
        for name, conditions in scenarios.items():
            forecaster = _forecaster(economy, smoother, conditions)
            future = forecaster.draw(np.random.default_rng(stream), each, past)
            found[name].append(_course(economy, past or smoother.smoothed(), future))
    return {name: joined(courses) for name, courses in found.items()}


def band(paths: Floats, level: float = LEVEL) -> Floats:
    """The lower and the upper end of a central band, from the paths that have values."""
    used = paths[np.isfinite(paths[:, -1])]
    if not len(used):
        return np.full((2, paths.shape[1]), np.nan)
    return np.quantile(used, [(1 - level) / 2, (1 + level) / 2], axis=0, method="weibull")


def joint_band(variable: str, measured: Sequence[Course], level: float = LEVEL) -> Floats:
    """One band from the simulated courses of several measurements of the gap.

    A forecast of what will be observed pools their paths. An unobserved variable's band spans
    their own bands: where one measurement is right and the others too sure, a pool is too narrow.
    """
    if variable in OBSERVABLE:
        return band(np.vstack([course[variable] for course in measured]), level)
    lower, upper = np.stack([band(course[variable], level) for course in measured], axis=1)
    return np.array([np.fmin.reduce(lower), np.fmax.reduce(upper)])


def table(mean: Course, measured: Sequence[Course], quarters: pd.Index) -> pd.DataFrame:
    """Each variable by quarter, in percent, with its band and its middle half."""
    frames = []
    for variable, centre in mean.items():
        rows = np.vstack([centre, *(joint_band(variable, measured, k) for k in (LEVEL, 0.5))])
        columns = ["value", "lower", "upper", "lower_half", "upper_half"]
        frame = pd.DataFrame(percent(variable, rows).T, columns=columns)
        frames.append(frame.assign(quarter=quarters, variable=variable))
    return pd.concat(frames, ignore_index=True)
