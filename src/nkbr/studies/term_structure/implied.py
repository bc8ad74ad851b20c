"""What follows from the term-structure model's parameters: deep ones, responses and shares."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.model.model import Model
from nkbr.studies.term_structure.affine import Affine, Reading
from nkbr.studies.term_structure.affine_fit import Quantities
from nkbr.studies.term_structure.words import CLAIM, HORIZONS
from nkbr.studies.term_structure.yields import SHORT, priced_rate, yield_loadings

PERIODS = 50
DISCOUNT = 0.99  # the paper's, which only tau and theta use


def size_name(shock: str) -> str:
    """``sd_as`` for ``e_as``."""
    return f"sd_{shock.removeprefix('e_')}"


def derived(values: Mapping[str, float]) -> dict[str, float]:
    """The other parameters of the paper's table 4; NaN where one is undefined."""
    delta, kappa, sigma, eta, persistence, omega, d = np.array(
        [values[name] for name in ("delta", "kappa", "sigma", "eta", "lambda", "omega", "d")]
    )
    with np.errstate(all="ignore"):
        mu, varpi = sigma / (sigma + eta), kappa * persistence / eta
        # Calvo's theta solves (1 - theta)(1 - DISCOUNT theta) / theta = varpi DISCOUNT / delta.
        middle = 1 + DISCOUNT + varpi * DISCOUNT / delta
        found = {
            "mu": mu,
            "one_minus_mu": 1 - mu,
            "phi": 1 / (sigma + eta),
            "h": eta / (sigma - 1),
            "one_minus_delta": 1 - delta,
            "chi": eta / persistence - sigma,
            "tau": 1 / delta - 1 / DISCOUNT,
            "theta": 2 / (middle + np.sqrt(middle**2 - 4 * DISCOUNT)),
            "varpi": varpi,
            "zeta": varpi * (sigma + eta),
            "vartheta": persistence / (1 - mu),
            "phi1": d / (1 + d * omega),
            "phi2": omega / (1 + d * omega),
            "phi3": (1 - d) * (1 - omega) / (1 + d * omega),
        }
    return {name: float(value) if np.isfinite(value) else np.nan for name, value in found.items()}


def parameters(affine: Affine, deep: bool = False) -> Quantities:
    """The coefficients and shock sizes at an estimate, and the derived ones if ``deep``."""

    def at(theta: Floats, reading: Reading) -> dict[str, float]:
        values = dict(zip(affine.coefficients, map(float, theta), strict=False))
        values.update(zip(map(size_name, affine.model.shocks), reading.sizes, strict=True))
        return values | derived(values) if deep else values

    return at


def loadings(model: Model, transition: Floats) -> dict[str, Floats]:
    """How the states, three yields and the curve's three factors load on the states."""
    own = dict(zip(model.variables, np.eye(len(transition)), strict=True))
    means = yield_loadings(transition, priced_rate(model), 40)
    day, year, five, ten = means[[0, 3, 19, 39]] - means[0] + own[SHORT]
    return own | {
        "1y": year,
        "5y": five,
        "10y": ten,
        "level": (day + year + five) / 3,
        "slope": ten - day,
        "curvature": day + five - 2 * year,
    }


class Moves(NamedTuple):
    """Arrays by draw, period, variable and shock.

    The share in period k is that of the variance of the forecast k + 1 quarters ahead.
    """

    variables: list[str]
    responses: Floats
    shares: Floats


def moves(
    model: Model, transitions: Floats, impacts: Floats, variables: Sequence[str] = ()
) -> Moves:
    """Of a stack of solutions, for some or all of the variables of `loadings`."""
    each = [loadings(model, transition) for transition in transitions]
    names = list(variables or each[0])
    rows, responses = np.array([[one[name] for name in names] for one in each]), []
    for _ in range(PERIODS):
        responses.append(rows @ impacts)
        impacts = transitions @ impacts
    stacked = np.stack(responses, axis=1)
    variances = (stacked**2).cumsum(axis=1)
    return Moves(names, stacked, variances / variances.sum(axis=3, keepdims=True))


def as_frame(model: Model, variables: list[str], **columns: Floats) -> pd.DataFrame:
    """Arrays by period, variable and shock as the columns of one table."""
    index = pd.MultiIndex.from_product(
        [range(PERIODS), variables, model.shocks], names=["period", "variable", "shock"]
    )
    return pd.DataFrame({name: one.ravel() for name, one in columns.items()}, index).reset_index()


def dynamics(model: Model, transition: Floats, impact: Floats) -> pd.DataFrame:
    """The ``response`` to each shock, and its ``share`` of the forecast error variance."""
    found = moves(model, transition[None], impact[None])
    return as_frame(model, found.variables, response=found.responses, share=found.shares)


def claim(paths: pd.DataFrame) -> dict[str, float]:
    """For each factor and horizon, the share of the shock that the paper names, and if it leads."""
    found = {}
    for horizon in HORIZONS:
        at = paths[paths["period"] == horizon - 1]
        for factor, shock in CLAIM.items():
            shares = at[at["variable"] == factor].set_index("shock")["share"]
            found[f"{factor}.{shock}.share_{horizon}"] = shares[shock]
            found[f"{factor}.{shock}.leads_{horizon}"] = float(shares.idxmax() == shock)
    return found


def stability(model: Model, values: Mapping[str, float], transition: Floats) -> dict[str, float]:
    """The forward solution's largest root, the next one, and whether the solution is unique.

    The forward recursion keeps the smallest roots, and stops converging where the two meet.
    """
    roots = model.roots({name: values[name] for name in model.values if name in values})
    return {
        "largest_root": np.abs(np.linalg.eigvals(transition)).max(),
        "next_root": np.abs(roots.roots[len(transition) :]).min(initial=np.inf),
        "stable_roots": roots.stable,
        "determinate": roots.verdict == "determinate",
    }
