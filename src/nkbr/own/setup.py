"""Join a user's model to its data, and say what is wrong before any search starts."""

import math

import numpy as np
import pandas as pd

from nkbr.errors import EstimationError
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.sampling.posterior import prior_box
from nkbr.estimate.search.box import estimated_box
from nkbr.model.model import Model

SHORTEST = 10  # observations of each variable


def has_priors(model: Model) -> bool:
    """Whether any estimated parameter has a prior."""
    return any(entry.prior for entry in model.description.estimated.values())


def _option(model: Model, name: str, default: int, allowed: range) -> int:
    text = model.description.estimation_options.get(name, str(default)) or "1"
    if not text.isdecimal() or int(text) not in allowed:
        raise EstimationError(
            f"{model.file}: in the estimation command, {name}={text} cannot be used. Give a whole"
            f" number from {allowed[0]} to {allowed[-1]}."
        )
    return int(text)


def _stale_values(model: Model) -> list[str]:
    """Values that are computed from estimated ones once, and so do not follow them."""
    estimated = set(model.description.estimated)
    moving, used = set(estimated), {n.name for node in model.system.residuals for n in node.names()}
    for step in model.description.calibration:
        if any(node.name in moving for node in step.expression.names()):
            moving.add(step.target)
    recomputed = {step.target for step in model.description.steady_state}
    stale = moving - estimated - recomputed - {*model.variables}
    return sorted(name for name in stale if name in used or "." in name)


def _check_start(likelihood: Kalman) -> None:
    model, start = likelihood.model, likelihood.box.start
    if likelihood.value(start) > -math.inf:
        return
    solution = model.solve(
        likelihood.parameters(start), "qz" if likelihood.problem.program.unique else "forward"
    )
    if np.abs(np.linalg.eigvals(solution.transition)).max() > 1 - 1e-7:
        raise EstimationError(
            f"{model.file}: at the first guesses the model has a unit root, so the filter has no"
            " stationary start. Write it in stationary variables, or add lik_init=2 to an"
            " estimation command."
        )
    raise EstimationError(
        f"{model.file}: at the first guesses one variable in varobs is an exact function of the"
        " others, so too few shocks reach them. Observe fewer variables, give each shock a size"
        " above zero, or add a measurement error to the shocks block."
    )


def set_up(
    model: Model, data: pd.DataFrame, demean: bool, unique: bool
) -> tuple[Kalman, pd.DataFrame, list[str]]:
    """The likelihood, the data that it uses, and notes for the user.

    The file's ``first_obs``, ``nobs``, ``presample``, ``prefilter`` and ``lik_init`` are obeyed.
    """
    if "diffuse_filter" in model.description.estimation_options:
        raise EstimationError(f"{model.file}: diffuse_filter is not supported. Use lik_init=2.")
    for name in ("loglinear", "heteroskedastic_filter", "noconstant"):
        if option := model.description.options.get(name):
            raise option.place.error(f"the option '{name}' is not supported here. Remove it.")
    if len(data) >= SHORTEST:
        data = data.iloc[_option(model, "first_obs", 1, range(1, len(data) + 1)) - 1 :]
        data = data.iloc[: _option(model, "nobs", len(data), range(1, len(data) + 1))]
    if (counts := data.count()).min() < SHORTEST or data.std().min() == 0:
        name = counts.idxmin() if counts.min() < SHORTEST else data.std().idxmin()
        raise EstimationError(
            f"The observed variable {name} has {counts[name]} values, and needs {SHORTEST} or more"
            " that vary. Give a longer sample."
        )
    notes = list(model.notes)
    if demean or _option(model, "prefilter", 0, range(2)):
        data = data - data.mean()
        notes.append("Each series' sample mean was removed.")
    if missing := int(data.isna().sum().sum()):
        notes.append(f"{missing} values are missing; the filter skips them.")
    if stale := _stale_values(model):
        notes.append(
            f"As in Dynare, {', '.join(stale)} will not follow the estimated parameters that define"
            " them. Write them as # locals in the model block if they should."
        )
    likelihood = Kalman(
        model,
        data.to_numpy(),
        skip=_option(model, "presample", 0, range(len(data) - 1)),
        wide=_option(model, "lik_init", 1, range(1, 3)) == 2,
        box=prior_box(model) if has_priors(model) else estimated_box(model),
        unique=unique,
    )
    _check_start(likelihood)
    levels = likelihood.state_space(likelihood.box.start)[2]
    if far := list(data.columns[(levels == 0) & (data.mean().abs() > data.std())]):
        notes.append(
            f"The model gives {', '.join(far)} a mean of zero, but the data's is far from it."
            " Pass --demean, or add constants to the equations."
        )
    return likelihood, data, notes
