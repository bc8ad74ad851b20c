"""How often the bands hold the truth, in economies simulated from the estimated model."""

from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.inference.laplace import nearby_mode, normal_draws
from nkbr.estimate.inference.smoothing import Paths as Truth
from nkbr.estimate.inference.smoothing import Smoother
from nkbr.estimate.search.optimise import CONVERGED
from nkbr.model.model import load_model
from nkbr.prepare.trends import cycle
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.outlook import fit, paths, responses
from nkbr.studies.outlook.economy import Economy
from nkbr.studies.outlook.names import BASELINE, RULE, SAMPLE, STATES, UNOBSERVED
from nkbr.studies.outlook.settings import Coverage, Paths

PARAMETERS = ["t3", "w_e"]
# The specs that say how GDP moves, and so can stand for the truth.
WORLDS = [spec for spec, hidden in UNOBSERVED.items() if "dy" not in hidden]
VECTORS = 39  # behind a parameter's band, whose ends are then the second from either side


def simulate(
    economy: Economy, theta: Floats, rng: np.random.Generator
) -> tuple[pd.DataFrame, Truth]:
    """Data with the real data's dates and holes, but no running quarter, and the truth behind it.

    The HP cycle is not the model's: it is filtered from the simulated GDP, as the real one is.
    """
    count, names = economy.count("sample"), economy.known.observed
    truth = Smoother(economy.known, theta).simulate(rng, 1, count)
    data = economy.data.iloc[: count + 1].filter(regex=r"^\w+$").copy()
    fresh = pd.DataFrame(truth.observations[0], data.index[:count], names)
    fresh["cycle"] = cycle(fresh["dy"].cumsum(), "hp")
    data[names] = fresh.where(data[names].iloc[:count].notna())
    return data.assign(target=data["target"].ffill(), stage=["sample"] * count + ["future"]), truth


def _holds(ends: Floats, truth: Floats | float) -> Floats:
    lower, upper = ends
    return ((lower <= truth) & (truth <= upper)).astype(float)


def _replication(
    fitted: Bundle, real: dict[str, Economy], counts: Paths, seed: int, index: int
) -> dict[str, Any]:
    rng, world = generator(seed, "outlook", "coverage", index), real[WORLDS[index % len(WORLDS)]]
    theta = rng.choice(fitted[f"draws.{world.spec}"].to_numpy())
    data, truth = simulate(world, theta, rng)
    row: dict[str, Any] = {"world": world.spec, "converged": True}
    random = {}
    for spec in UNOBSERVED:
        economy = real[spec].on(data)
        mode = nearby_mode(economy.posterior, fit.mode_of(fitted, spec))
        row["converged"] &= mode.peaks[0].status == CONVERGED
        thetas = normal_draws(
            economy.posterior, mode, rng, max(counts.draws, VECTORS * (spec == BASELINE))
        )
        random[spec] = paths.simulated(economy, thetas[: counts.draws], counts.each, rng)[RULE]
        if spec == BASELINE:
            for name in PARAMETERS:
                at = economy.known.box.names.index(name)
                row[name] = _holds(
                    paths.band(thetas[:, [at]]), world.known.parameters(theta)[name]
                )[0]
            true = responses.pass_through(world, theta[None])
            row["pass_through"] = _holds(
                paths.band(responses.pass_through(economy, thetas)[:, None]), true
            )[0]
    for variable in [*STATES, "stance"]:
        path = truth[paths.PLAIN[variable]][0]
        held, alone = (
            _holds(paths.joint_band(variable, measured)[:, :-1], path)
            for measured in (list(random.values()), [random[BASELINE]])
        )
        row |= {
            variable: held.mean(),
            f"{variable}.latest": held[-1],
            f"{variable}.alone": alone.mean(),
        }
    return row


def coverage(fitted: Bundle, model_file: str, settings: Coverage, seed: int) -> Bundle:
    """The estimates ``coverage.NAME``, in the ``latest`` quarter and of the baseline ``alone``.

    Each economy has its own posterior draw as the truth, and is estimated anew under all three
    measurements, with normal approximations in place of chains.
    """
    if "data" not in fitted or not settings.replications:
        return {}
    model, count = load_model(model_file), settings.replications
    real = {spec: Economy.of(fitted, model, spec) for spec in UNOBSERVED}
    found = pd.DataFrame(
        [_replication(fitted, real, settings.paths, seed, k) for k in range(count)]
    )
    least = 1 / (count + 1)  # the error of a share of none or of all
    rows = [
        {"quantity": f"coverage.{name}", "value": held.mean(), "std_error": held.sem() or least}
        for name, held in found.drop(columns=["world", "converged"]).items()
    ]
    rows.append({"quantity": "coverage.replications", "value": count})
    parts = [{"coverage": found, "estimates": estimates(BASELINE, SAMPLE, rows)}]
    if stuck := int((~found["converged"]).sum()):
        text = f"In {stuck} of {count} simulated economies, a search stopped short of its peak."
        parts.append(notice("warning", text, BASELINE, SAMPLE))
    return merge(parts)
