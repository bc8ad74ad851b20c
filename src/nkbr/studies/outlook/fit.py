"""The outlook's posterior under one measurement of the gap."""

from dataclasses import replace

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.sampling import convergence
from nkbr.estimate.sampling.nuts import glide
from nkbr.estimate.sampling.posterior import Mode, Posterior, find_mode
from nkbr.model import typeset
from nkbr.model.model import Model, load_model
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.outlook import paths
from nkbr.studies.outlook.economy import Economy
from nkbr.studies.outlook.names import BASELINE, LEVEL, RULE, SAMPLE, SLOW
from nkbr.studies.outlook.settings import Sampler

TAILS = np.array([1 - LEVEL, 1 + LEVEL]) / 2
RIVAL = 5.0  # log points; a lower peak within this of the best would hold some of the mass


def unfolded(draws: pd.DataFrame) -> pd.DataFrame:
    """The model's nested shares as plain coefficients, which is how the central bank gives them."""
    past, rest = 1 - draws["w_e"], (1 - draws["f1"]) * (1 - draws["w_a"])
    return pd.DataFrame(
        {
            "aL": past * draws["w_q"],
            "aI": past * (1 - draws["w_q"]),
            "f2": rest * draws["w_m"],
            "f3": rest * (1 - draws["w_m"]),
            "t1": draws["rho_i"] + draws["mu"],
            "t2": -draws["mu"],
        }
    )


def summary(quantity: str, draws: Floats) -> dict[str, object]:
    """A row of estimates for a function of the parameters."""
    lower, upper = np.quantile(draws, TAILS, method="weibull")
    band = {"lower": lower, "upper": upper, "interval": f"{LEVEL:.0%} credible"}
    return {"quantity": quantity, "value": draws.mean(), "std_error": draws.std(ddof=1), **band}


def _parameters(model: Model, posterior: Posterior) -> pd.DataFrame:
    """Each estimated parameter's ``meaning``, its ``tex`` symbol and its prior's band."""
    rows = []
    for name, prior in posterior.priors.items():
        own, _, size = name.partition(".")
        declared = model.description.declared[own]
        meaning = (declared.long_name or own) + ": standard deviation" * bool(size)
        rows.append([name, meaning, "" if size else declared.tex or own, *prior.quantile(TAILS)])
    return pd.DataFrame(rows, columns=["name", "meaning", "tex", "lower", "upper"])


def _slow_neutral_rate(economy: Economy, mode: Mode, seed: int) -> dict[str, float]:
    """The neutral rate at the mode if it may move only slowly, and the loss of fit."""
    slow = replace(economy, fixed={"e_rn.stderr": SLOW})
    best = find_mode(slow.posterior, generator(seed, "outlook", "slow"), 0).peaks[0].theta
    rates = paths.expected(slow, best[None])[RULE]["neutral_rate"][: economy.count("sample")]
    rates = paths.percent("neutral_rate", rates)
    free = economy.posterior.loglik(mode.peaks[0].theta)[0]
    return {
        "slow.neutral_rate.latest": float(rates[-1]),
        "slow.neutral_rate.least": float(rates.min()),
        "slow.loglik_loss": free - slow.posterior.loglik(best)[0],
    }


def estimate(prepared: Bundle, model_file: str, spec: str, sampler: Sampler, seed: int) -> Bundle:
    """The ``estimates``, and the frames ``draws.SPEC`` and ``mode.SPEC``."""
    if "data" not in prepared:
        return {}
    model = load_model(model_file)
    economy = Economy.of(prepared, model, spec)
    posterior, names = economy.posterior, economy.posterior.box.names
    mode = find_mode(posterior, generator(seed, "outlook", spec, "mode"), sampler.starts)
    count = sampler.chains["baseline" if spec == BASELINE else "others"]
    for attempt in range(sampler.retries + 1):
        burn, keep = sampler.burn << attempt, (sampler.keep << attempt) // count
        streams = (generator(seed, "outlook", spec, "chain", k) for k in range(count))
        chains = [glide(posterior, mode, rng, burn, keep) for rng in streams]
        rows = convergence.rows(names, chains, LEVEL)
        if not rows[0]["flag"]:
            break
    draws = pd.DataFrame(np.vstack([chain.draws for chain in chains]), columns=names)
    flag = rows[0]["flag"]
    rows += [{**summary(str(k), x.to_numpy()), "flag": flag} for k, x in unfolded(draws).items()]
    if spec == BASELINE:
        slow = _slow_neutral_rate(economy, mode, seed)
        rows += [{"quantity": name, "value": value} for name, value in slow.items()]
    found = {
        "estimates": estimates(spec, SAMPLE, rows),
        f"draws.{spec}": draws,
        f"mode.{spec}": pd.DataFrame(np.vstack([mode.centre, mode.covariance]), columns=names),
    }
    if spec == BASELINE:
        found["parameters"] = _parameters(model, posterior)
        found["equations"] = typeset.equations(model.description)
    texts = [
        f"The outlook's estimates are not reliable: {flag}. Raise outlook.sampler.keep."
    ] * bool(flag)
    if any(0.5 < mode.peaks[0].value - peak.value < RIVAL for peak in mode.peaks):
        texts.append("The search found a second peak, which the chains may not have visited.")
    return merge([found, *(notice("warning", text, spec, SAMPLE) for text in texts)])


def mode_of(fitted: Bundle, spec: str) -> Mode:
    """The normal approximation from which a spec's chains set out."""
    rows = fitted[f"mode.{spec}"].to_numpy()
    return Mode([], rows[0].copy(), rows[1:].copy())


def thinned(fitted: Bundle, spec: str, count: int) -> pd.DataFrame:
    """So many of a spec's draws, evenly spaced over its chains."""
    draws = fitted[f"draws.{spec}"]
    return draws.iloc[np.linspace(0, len(draws) - 1, count).round().astype(int)]
