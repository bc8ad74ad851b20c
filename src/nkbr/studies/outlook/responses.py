"""Two experiments at given parameters, and the shocks behind recent inflation."""

import math

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.estimate.inference.forecasting import Forecaster
from nkbr.estimate.inference.smoothing import Smoother
from nkbr.prepare.frequency import log_rate
from nkbr.studies.outlook.economy import Economy
from nkbr.studies.outlook.paths import CONTROLS, Course, percent

QUARTERS = 16
# Announced changes of one variable: Selic is a point higher for a year, and then follows the
# rule; the dollar rises by 10%, and stays there.
EXPERIMENTS = {
    "tightening": ("i", np.ones(4)),
    "depreciation": ("de", np.r_[400 * math.log(1.1), np.zeros(QUARTERS - 1)]),
}
SHOWN = {"ipca_4q": "p4", "gap": "h", "selic": "i"}
GROUPS = {
    "Demand": ["e_h", "e_crisis"],
    "Monetary policy": ["e_i", "e_v", "e_rn"],
    "Expectations": ["e_pe", "e_z"],
    "Exchange rate": ["e_de"],
    "Commodities": ["e_pc"],
    "Free prices": ["e_pf"],
    "Administered prices": ["e_pa"],
}
SHORTFALL, OTHER = "Usual excess over Focus", "Other"


def responses(economy: Economy, thetas: Floats, experiment: str) -> Course:
    """Each shown variable's response, in points, by parameter vector and quarter."""
    variable, change = EXPERIMENTS[experiment]
    blank = economy.known.on(np.full((1, len(economy.known.observed)), np.nan))
    columns, found = [economy.model.variables.index(name) for name in SHOWN.values()], []
    for theta in thetas:
        smoother = Smoother(blank, theta)  # with no data, the economy is at its steady state
        path = {variable: smoother.means[economy.model.variables.index(variable)] + change}
        moved = Forecaster(smoother, QUARTERS, path, [CONTROLS[variable]], announced=True).mean()
        found.append((moved.levels - smoother.means)[:, columns].T)
    return dict(zip(SHOWN, np.stack(found, axis=1), strict=True))


def pass_through(economy: Economy, thetas: Floats) -> Floats:
    """The points that a lasting depreciation of 10% adds to IPCA over its first year."""
    return responses(economy, thetas, "depreciation")["ipca_4q"][:, 3]


def decomposition(economy: Economy, theta: Floats, ipca: Floats) -> pd.DataFrame:
    """``ipca``, the course's inflation over four quarters, less the target, by group of shocks.

    "Other" holds the state before the sample, changes of the target, and the index's weights.
    """
    smoother = Smoother(economy.known, theta)
    wide = smoother.decomposition(["p4"]).pivot(
        index="period", columns="source", values="contribution"
    )
    parts = pd.DataFrame({group: wide[shocks].sum(axis=1) for group, shocks in GROUPS.items()})
    parts[SHORTFALL] = economy.known.parameters(theta)["bias"]
    centre = economy.data["centre"].iloc[: len(parts)]
    inflation, target = ipca[: len(parts)], log_rate(centre).to_numpy()
    # The slope of the map from logs to percent, midway between inflation and the target.
    parts = parts.mul(np.exp((inflation + target) / 200), axis=0)
    parts[OTHER] = percent("ipca_4q", inflation) - centre.to_numpy() - parts.sum(axis=1)
    return parts.set_axis(centre.index).dropna()
