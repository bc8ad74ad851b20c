"""Join a user's model to its data, and say what is wrong before any search starts."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from nkbr.arrays import Floats
from nkbr.errors import EstimationError
from nkbr.estimate.likelihood.kalman_likelihood import Kalman, Scaled
from nkbr.estimate.sampling.posterior import prior_box
from nkbr.estimate.sampling.priors import Prior, read_priors
from nkbr.estimate.search.box import Box, estimated_box
from nkbr.model.language.calibration import calibrate, value_of
from nkbr.model.model import Model
from nkbr.own.options import Options
from nkbr.own.sample import option

MOST_PROFILED = 20
SAMPLER_OPTIONS = ("mh_replic", "mh_nblocks", "mh_drop", "mh_conf_sig")


def has_priors(model: Model) -> bool:
    """Whether any estimated parameter has a prior."""
    return any(entry.prior for entry in model.description.estimated.values())


def _method(model: Model, notes: list[str]) -> str:
    description = model.description
    unsearched = description.option("mode_compute") == 0 and not description.option("mode_file")
    if not description.estimated:
        notes.append("The file has no estimated_params, so it is smoothed at its own values.")
    elif unsearched and (not has_priors(model) or description.option("mh_replic") == 0):
        notes.append(
            "Nothing was estimated: mode_compute=0 keeps the first guesses. Give --method to"
            " estimate."
        )
    else:
        return "bayes" if has_priors(model) else "ml"
    return "fixed"


def settled(model: Model, options: Options, notes: list[str]) -> Options:
    """The options, with every choice that was left open made."""
    description, method = model.description, options.method or _method(model, notes)
    count = max(len(description.estimated), 1)
    if method != "ml" and options.bootstrap:
        raise EstimationError("--bootstrap is for maximum likelihood. Add --method ml, or drop it.")
    if method != "bayes" and options.sampler != "auto":
        raise EstimationError("--sampler is for a posterior. Add --method bayes, or drop it.")
    if method == "ml" and options.profile is None and count > MOST_PROFILED:
        notes.append("Intervals are asymptotic; --profile gives slower, better ones.")
    if method == "bayes" and (named := [k for k in SAMPLER_OPTIONS if k in description.options]):
        notes.append(
            f"The file's {', '.join(named)} did not apply: --draws sets the length of four chains,"
            " intervals are 95%, and --method mode stops at the mode."
        )
    if method != "fixed" and description.option("mode_file"):
        notes.append("The file's mode_file was not read: the mode is searched afresh.")
    draws = 10_000 if options.sampler == "metropolis" else 100 * min(max(160 // count, 5), 20)
    return replace(
        options,
        method=method,
        draws=options.draws or draws,
        starts=(12 if method == "ml" else 20) if options.starts is None else options.starts,
        profile=count <= MOST_PROFILED if options.profile is None else options.profile,
        horizon=options.horizon or option(model, "forecast", 0, range(401)) or 20,
    )


def _stale_values(model: Model) -> list[str]:
    """Notes on values that are computed from estimated ones once, and so do not follow them."""
    estimated = set(model.description.estimated)
    moving, used = set(estimated), {n.name for node in model.system.residuals for n in node.names()}
    for step in model.description.calibration:
        if any(node.name in moving for node in step.expression.names()):
            moving.add(step.target)
    recomputed = {step.target for step in model.description.steady_state}
    notes = []
    for name in sorted(moving - estimated - recomputed - {*model.variables}):
        first, dot, rest = name.partition(".")
        line = f"stderr {first}" if rest == "stderr" else f"corr {first}, {rest.partition('.')[2]}"
        cure = f"Estimate '{line}' itself" if dot else "Write it as a # local in the model block"
        if dot or name in used:
            notes.append(
                f"As in Dynare, {name} will not follow the estimated parameters that define it."
                f" {cure} if it should."
            )
    return notes


def _unbounded(prior: Prior) -> bool:
    """Whether the density is infinite at an end of its support that no bound cuts off."""
    low = prior.lower <= prior.shift
    if prior.shape == "beta":
        return (prior.a < 1 and low) or (prior.b < 1 and prior.upper >= prior.shift + prior.scale)
    return prior.shape in ("gamma", "weibull") and prior.a < prior.b * (1 - 1e-9) and low


def _box(model: Model, method: str, notes: list[str]) -> Box:
    description = model.description
    if method == "fixed" and not description.estimated:
        return Box([], np.empty(0), np.empty(0), np.empty(0))
    if not has_priors(model) and method in ("ml", "fixed"):
        return estimated_box(model)
    box, priors, values = prior_box(model), read_priors(model), calibrate(description, {})
    if given := description.options.get("prior_trunc"):
        if not isinstance(given.value, int | float) or not 0 <= given.value < 0.5:
            raise given.place.error("prior_trunc must be at least 0 and below 0.5.")
        tails = np.array([given.value, 1 - given.value])
        ends = {name: tuple(prior.quantile(tails)) for name, prior in priors.items()}
        box = box.bounded(ends) if given.value > 1e-8 else box
    for (name, entry), start in zip(description.estimated.items(), box.start, strict=True):
        if entry.initial is not None:
            guess = value_of(entry.initial, values, entry.place)
        else:
            guess = values.get(name, start) if description.start_at_calibration else start
        if guess != start:
            notes.append(
                f"The first guess of {name}, {guess:g}, is outside its prior's support or on its"
                f" edge, so {start:.4g} took its place."
            )
    if method in ("bayes", "mode") and (spiked := [k for k, p in priors.items() if _unbounded(p)]):
        notes.append(
            f"The priors of {', '.join(spiked)} are unbounded: their density is infinite at an end"
            " of the support, so a mode there means nothing. Give a smaller standard deviation."
        )
    return box


def _scaled(model: Model, notes: list[str]) -> list[Scaled]:
    first, entries = (
        option(model, "first_obs", 1, range(1, 10**9)),
        model.description.heteroskedastic,
    )
    if any(first in entry.periods for entry in entries):
        notes.append("As in Dynare, heteroskedastic_shocks does not act in the first period.")
    return [
        Scaled(entry.name, rows, entry.value, absolute=not entry.scale)
        for entry in entries
        if (rows := [period - first for period in entry.periods if period > first])
    ]


def _check_start(likelihood: Kalman) -> None:
    model, start = likelihood.model, likelihood.box.start
    if likelihood.value(start) > -math.inf:
        return
    solution = model.solve(
        likelihood.parameters(start), "qz" if likelihood.problem.program.unique else "forward"
    )
    covered = likelihood.diffuse or likelihood.wide
    if not covered and np.abs(np.linalg.eigvals(solution.transition)).max() > 1 - 1e-7:
        raise EstimationError(
            f"{model.file}: at the first guesses the model has a unit root, so the filter has no"
            " stationary start. Add diffuse_filter to its estimation command, or write it in"
            " stationary variables."
        )
    likelihood.solved(start)
    raise EstimationError(
        f"{model.file}: at the first guesses one variable in varobs is an exact function of the"
        " others, so too few shocks reach them. Observe fewer variables, give each shock a size"
        " above zero, or add a measurement error to the shocks block."
    )


def _fixed_means(likelihood: Kalman) -> pd.Series:
    """The means of the observed variables that no estimated parameter moves."""
    box, means = likelihood.box, likelihood.solved(likelihood.box.start).means
    inwards = np.where(box.upper - box.start > box.start - box.lower, 1e-4, -1e-4)
    fixed = np.ones(len(means), dtype=bool)
    for step in np.diag(inwards * np.maximum(np.abs(box.start), 0.01) * (box.lower < box.upper)):
        if near := likelihood.linear(box.start + step):
            fixed &= np.abs(near.means - means) <= 1e-9 * (np.abs(means) + 1e-3)
    return pd.Series(means, likelihood.observed)[fixed]


def far_means(likelihood: Kalman, means: pd.Series | Floats) -> list[str]:
    """A note on each series whose mean is far from the model's, unless trends could explain it."""
    data, notes = pd.DataFrame(likelihood.data, columns=likelihood.observed), []
    means = means if isinstance(means, pd.Series) else pd.Series(means, likelihood.observed)
    for name, mean in () if likelihood.diffuse else means.items():
        values = data[name].dropna()
        memory = min(max(values.autocorr(), 0), 0.999)
        error = math.sqrt((1 + memory) / (1 - memory) / len(values))
        if abs(values.mean() - mean) > values.std() * min(max(4 * error, 0.25), 1):
            cure = "Pass --demean, or add" if abs(mean) < 1e-9 else "Check the units, or estimate"
            notes.append(
                f"The model gives {name} a mean of {round(mean, 9):.3g}, but the data's is"
                f" {values.mean():.3g}, which will distort the estimates. {cure} a constant."
            )
    return notes


def _check_centred(likelihood: Kalman, fixed: pd.Series, demean: bool) -> None:
    """Refuse to remove the data's mean, or the model's constant, and keep the other."""
    model, options = likelihood.model, likelihood.model.description.options
    asked = [name for name in ("prefilter", "noconstant") if model.description.option(name)]
    start = pd.Series(likelihood.solved(likelihood.box.start).means, likelihood.observed)
    means = start if asked else fixed if demean else start[:0]
    for name, mean in means[means.abs() > 1e-9].items():
        text = (
            f"{asked[0] if asked else '--demean'} needs observed variables whose steady state is"
            f" zero, but that of {name} is {mean:g}. Drop the option and estimate the mean, or"
            " observe the deviation from the steady state."
        )
        raise (
            options[asked[0]].place.error(text)
            if asked
            else EstimationError(f"{model.file}: {text}")
        )


def set_up(
    model: Model, data: pd.DataFrame, options: Options, notes: list[str]
) -> tuple[Kalman, pd.DataFrame]:
    """The likelihood, and the data that it uses. ``notes`` gains what the user should know."""
    if options.demean or option(model, "prefilter", 0, range(2)):
        data = data - data.mean()
        notes.append("Each series' sample mean was removed.")
    notes += _stale_values(model)
    start = option(model, "lik_init", 1, range(1, 4))
    diffuse = start == 3 or bool(model.description.option("diffuse_filter"))
    likelihood = Kalman(
        model,
        data.to_numpy(),
        skip=option(model, "presample", 0, range(len(data) - 1)),
        wide=start == 2,
        diffuse=diffuse,
        scaled=_scaled(model, notes),
        box=_box(model, str(options.method), notes),
        unique=options.solver == "qz",
    )
    _check_start(likelihood)
    fixed = _fixed_means(likelihood)
    _check_centred(likelihood, fixed, options.demean)
    notes += far_means(likelihood, fixed)
    return likelihood, data
