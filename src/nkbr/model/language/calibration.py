"""A model file's values at its deciding command."""

import math
from collections.abc import Mapping

from nkbr.model.language.description import Description
from nkbr.model.language.expressions import Node, evaluate
from nkbr.model.language.source import Place
from nkbr.model.run.script import follow


def value_of(node: Node, values: Mapping[str, float], place: Place) -> float:
    """Evaluate an expression whose names must all have values by now."""
    try:
        return evaluate(node, {"pi": math.pi, **values})
    except KeyError as error:
        raise place.error(f"{error} has no value yet. Give it one above this line.") from None


def calibrate(model: Description, changes: Mapping[str, float]) -> dict[str, float]:
    """The known values, as `Description` names them. What is computed from a change follows it."""
    return {k: v for k, v in follow(model, changes).values.items() if isinstance(v, float)}
