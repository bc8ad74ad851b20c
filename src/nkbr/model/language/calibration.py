"""Carry out a model file's assignments, in their order, to get its values."""

import math
from collections.abc import Mapping

from nkbr.model.derive.auxiliary import System
from nkbr.model.language.blocks import unknown
from nkbr.model.language.description import Description, stderr_name
from nkbr.model.language.expressions import Node, evaluate
from nkbr.model.language.source import Place


def value_names(model: Description) -> list[str]:
    """Parameters, then shocks' standard deviations, then correlations and measurement errors."""
    sizes = [stderr_name(shock) for shock in model.names("shock")]
    given = [step.target for step in model.calibration] + list(model.estimated)
    others = [name.replace(".cov.", ".corr.") for name in given if "." in name]
    return list(dict.fromkeys(model.names("parameter") + sizes + others))


def value_of(node: Node, values: Mapping[str, float], place: Place) -> float:
    """Evaluate an expression whose names must all have values by now."""
    try:
        return evaluate(node, {"pi": math.pi, **values})
    except KeyError as error:
        raise place.error(f"{error} has no value yet. Give it one above this line.") from None


def calibrate(model: Description, changes: Mapping[str, float]) -> dict[str, float]:
    """The values after every assignment. Whatever is computed from a changed name follows it."""
    values = dict(changes)
    covariances: dict[str, float] = {}
    for step in model.calibration:
        target = step.target.replace(".cov.", ".corr.")
        if target in changes:
            continue
        value = values[target] = value_of(step.expression, values, step.place)
        if not math.isfinite(value):
            raise step.place.error(f"'{target}' comes out as {value}. Correct the expression.")
        if model.kind(target) == "shock" and value != 0:
            raise step.place.error(
                f"the shock '{target}' must be 0 in initval. Put its mean in the equations."
            )
        covariances.pop(target, None)
        if ".cov." in step.target:
            covariances[target] = value
    for name, covariance in covariances.items():
        scale = math.prod(values.get(stderr_name(shock), 0) for shock in name.split(".corr."))
        values[name] = covariance / scale if scale else math.inf * covariance if covariance else 0
    for name, entry in model.estimated.items():
        start = entry.initial or next(iter(entry.prior_arguments), None)
        if name not in values and start is not None:
            values[name] = value_of(start, values, entry.place)
    return values


def check_complete(model: Description, system: System, values: Mapping[str, float]) -> None:
    """Refuse a model that uses a name before it has a value."""
    known = {*values, *model.names("shock")} - {*model.names("variable")}
    known = {name for name in known if model.kind(name)}

    def missing(node: Node) -> list[str]:
        own = [node.name] if node.op == "name" and node.name not in known else []
        return own + [name for argument in node.args for name in missing(argument)]

    for step in model.steady_state:
        if lacking := missing(step.expression):
            raise step.place.error(unknown(lacking[0], known, "a name with a value by this line"))
        known.add(step.target)
    known.update(system.variables)
    for residual, place in zip(system.residuals, system.places, strict=True):
        if lacking := missing(residual):
            raise place.error(
                f"the parameter '{lacking[0]}' has no value. Add '{lacking[0]} = ...;' above the"
                " model block."
            )
