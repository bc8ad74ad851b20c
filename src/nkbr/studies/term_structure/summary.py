"""What the tempered runs say together: parameters, claims, states, and checks of the model."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.sampling import runs
from nkbr.model.typeset import equations
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.term_structure import coverage
from nkbr.studies.term_structure.bayes import BayesCase
from nkbr.studies.term_structure.data import QUARTERS
from nkbr.studies.term_structure.implied import as_frame
from nkbr.studies.term_structure.words import FACTORS, MACRO
from nkbr.studies.term_structure.yields import PREMIUM, yield_loadings

THINNED = 500  # draws behind the states, the responses and the predictive checks
PRIOR = 10  # draws from the priors, for each from the posterior
Rows = list[dict[str, Any]]


def _band(name: str, draws: Floats) -> dict[str, Any]:
    lower, upper = np.quantile(draws, [0.025, 0.975])
    row = {"quantity": name, "value": draws.mean(), "std_error": draws.std(ddof=1)}
    return row | {"lower": lower, "upper": upper, "interval": "95% credible"}


def _claims(case: BayesCase, draws: Floats, count: int, effective: float) -> Rows:
    """Shares with their intervals, and probabilities with their simulation errors.

    An error is the larger of the binomial one and that from the spread of the ``count`` runs.
    """
    rows = []
    for name, values in case.quantities(draws).items():
        if values.dtype != bool:
            rows.append(_band(str(name), values.to_numpy()))
            continue
        each = values.to_numpy().reshape(count, -1).mean(axis=1)
        variance = max(each.var(ddof=1) / count, each.mean() * (1 - each.mean()) / effective)
        rows.append({"quantity": name, "value": each.mean(), "std_error": np.sqrt(variance)})
    return rows


def _prior(case: BayesCase, count: int, rng: np.random.Generator) -> Rows:
    """The priors' share with a solution and, within that, the probability of each claim."""
    draws = case.posterior.unfold(case.posterior.draw_free(rng, count)).theta
    solved = np.array([case.likelihood.system(theta).solved for theta in draws])
    found = {"solved": max(solved.sum(), 1) / count}
    if solved.any():
        events = case.quantities(draws[solved][: 4 * THINNED]).filter(coverage.EVENTS)
        found |= events.mean().to_dict()
    return [{"quantity": f"prior.{name}", "value": value} for name, value in found.items()]


def misfits(surprises: Floats) -> Floats:
    """Each column's first autocorrelation and excess kurtosis around zero, skipping gaps."""
    unit = surprises / np.sqrt(np.nanmean(surprises**2, axis=0))
    return np.array([np.nanmean(unit[1:] * unit[:-1], axis=0), np.nanmean(unit**4, axis=0) - 3])


def _checks(case: BayesCase, seen: Floats, fresh: Floats) -> Rows:
    """Posterior predictive checks (Gelman, Meng and Stern 1996), from `misfits` by draw.

    A p-value is the share of draws whose own simulated sample misfits at least as much as the data.
    """
    rows = []
    for k, kind in enumerate(["autocorrelation", "kurtosis"]):
        data, model = (one[:, k] if k else one[:, k] ** 2 for one in (seen, fresh))
        worse = np.c_[model >= data, np.nansum(model, axis=1) >= np.nansum(data, axis=1)]
        values = [*seen[:, k].mean(axis=0), np.nan]
        for name, value, p in zip([*case.columns, "all"], values, worse.mean(axis=0), strict=True):
            error = np.sqrt(p * (1 - p) / len(seen))
            rows += [{"quantity": f"check.{name}.{kind}", "value": value}] * (name != "all")
            rows.append({"quantity": f"check.{name}.{kind}_p", "value": p, "std_error": error})
    return rows


def _history(case: BayesCase, draws: Floats, rng: np.random.Generator) -> tuple[Rows, pd.DataFrame]:
    """The checks, the unobserved states with their bands, and the yields that the model implies.

    A path of the states is a simulated one, moved by the difference between the data's smoothed
    path and the simulated sample's (Durbin and Koopman 2002).
    """
    likelihood, data, names = case.likelihood, case.data, case.model.variables
    paths, spreads, seen, fresh = [], [], [], []
    maturities, premium = np.subtract(list(QUARTERS.values()), 1), names.index(PREMIUM)
    for theta in draws:
        system = likelihood.system(theta)
        states, sample = likelihood.simulate(system, rng)
        real, other = (likelihood.read(system, one) for one in (likelihood.problem.data, sample))
        states += real.states - other.states
        means = dict(zip(case.columns, real.means - other.means, strict=True))
        rates = yield_loadings(system.transition, likelihood.problem.rate, maturities[-1] + 1)
        loadings = rates[maturities] - rates[0]
        # Around the means, the target is inflation and natural output is output.
        hidden = [states[:, names.index(k)] + means[v] for k, v in (("yn", "y"), ("target", "pi"))]
        five = loadings[list(QUARTERS).index("5y"), premium] * states[:, premium]
        paths.append([*hidden, five])
        spreads.append(real.states @ loadings.T)
        seen.append(misfits(real.surprises))
        fresh.append(misfits(other.surprises))
    rows, frame = _checks(case, np.array(seen), np.array(fresh)), pd.DataFrame(index=data.index)
    for name, values in zip(["yn", "target", PREMIUM], np.swapaxes(paths, 0, 1), strict=True):
        ends = np.quantile(values, [0.5, 0.025, 0.975], axis=0).T
        frame[[name, f"{name}.lower", f"{name}.upper"]] = ends
    for name, spread in zip(QUARTERS, np.mean(spreads, axis=0).T, strict=True):
        error = data[name] - spread
        frame[name] = data["overnight"] + spread + error.mean()  # the constant part of the premium
        rows.append({"quantity": f"yield_{name}.rmse", "value": error.std(ddof=0)})
    return rows, frame


def _dynamics(case: BayesCase, draws: Floats) -> pd.DataFrame:
    found = case.moves(draws, MACRO | FACTORS)
    middle, lower, upper = np.quantile(found.responses, [0.5, 0.025, 0.975], axis=0)
    columns = {"response": middle, "lower": lower, "upper": upper}
    return as_frame(case.model, found.variables, share=found.shares.mean(axis=0), **columns)


def _renamed(name: str) -> str:
    """Shock sizes take the names of the other specs': ``sd_as`` for ``e_as.stderr``."""
    return re.sub(r"e_([a-z]+)\.stderr", r"sd_\1", name)


def _summary(case: BayesCase, results: Bundle, seed: int) -> Bundle:
    posterior, done = case.posterior, case.runs(results)
    rng = generator(seed, "term_structure_summary", case.key)
    rows, peaks = runs.summarise(posterior, done, case.summits(results))
    draws, flag = np.vstack([run.draws for run in done]), rows[0]["flag"]
    few = draws[np.linspace(0, len(draws) - 1, min(THINNED, len(draws))).astype(int)]
    effective = next(row["value"] for row in rows if row["quantity"] == "min_ess")
    checks, paths = _history(case, few, rng)
    rows += _claims(case, draws, len(done), effective) + checks
    rows += _prior(case, PRIOR * len(draws), rng) + coverage.rows(case, results)
    rows = [row | {"quantity": _renamed(row["quantity"]), "flag": flag} for row in rows]
    priors = [
        {"name": _renamed(name), "shape": prior.shape, "mean": prior.mean}
        | dict(zip(["lower", "upper"], prior.quantile(np.array([0.025, 0.975])), strict=True))
        for name, prior in posterior.priors.items()
    ]
    frames = {
        "estimates": estimates("", "", rows),
        "posterior_peaks": peaks.rename(columns=_renamed),
        "priors": pd.DataFrame(priors),
        "posterior_paths": paths,
        "posterior_dynamics": _dynamics(case, few),
        "posterior_equations": equations(case.model.description),
    }
    cure = "Raise sampler.particles in config/studies/term_structure.yaml."
    doubts = [notice("warning", f"The posterior has {flag}. {cure}")] if flag else []
    return case.tagged(merge([frames, *doubts]))


def summarise(every: Iterable[BayesCase], results: Bundle, seed: int) -> Bundle:
    """Every case's estimates, peaks, states and dynamics."""
    return merge(_summary(case, results, seed) for case in every)
