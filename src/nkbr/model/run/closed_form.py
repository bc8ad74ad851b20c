"""The steady state as a file gives it: by ``steady_state_model``, or by ``_steadystate.m``."""

from typing import Any

import numpy as np

from nkbr.model.language.description import Step
from nkbr.model.matlab.interpreter import Interpreter
from nkbr.model.matlab.values import Unknown, numbers
from nkbr.model.run.state import State


def _from_file(matlab: Interpreter, state: State, step: Step) -> dict[str, Any]:
    """``[ys, params, check] = NAME_steadystate(ys, exo, M_, options_)``, or an older form."""
    record = matlab.shared
    given = [record["oo_"].get("steady_state"), record["oo_"].get("exo_steady_state")]
    routine = matlab.folders.routine(step.content)
    if not routine or len(routine.outputs) not in (2, 3):
        raise step.place.error(
            "start with 'function [ys, params, check] = NAME(ys, exo, M_, ...)'."
        )
    levels, *parameters, check = matlab.invoke(
        step.content, routine, [*given, record["M_"], record["options_"]], 3
    )
    if not np.all(matlab.known(check) == 0):
        raise step.place.error("this code finds no steady state at these values. Change them.")
    found: dict[str, Any] = {}
    for kind, vector in zip(("variable", "parameter"), [levels, *parameters], strict=False):
        names, entries = state.model.names(kind), matlab.known(matlab.computed(numbers, vector))
        if np.size(entries) < len(names):
            raise step.place.error(f"this code must return a value for each {kind}.")
        found |= dict(zip(names, np.ravel(entries).tolist(), strict=False))
    return found


def results(matlab: Interpreter, state: State) -> dict[str, Any]:
    """The value of each name that the file's steady state sets."""
    model = state.model
    found: dict[str, Any] = {}
    if model.steady_code and model.steady_code[0].word == "file":
        return _from_file(matlab, state, model.steady_code[0])
    lines = [(line.place, [line.target], line.expression) for line in model.steady_state]
    lines += [(step.place, step.content[0], step.content[1]) for step in model.steady_code[1:]]
    matlab.first = names = dict(state) if lines else {}
    for matlab.place, targets, expression in lines:
        lacking = Unknown(matlab.place, "the function gives too few results. Correct the call.")
        values = matlab.results(expression, len(targets)) + [lacking] * len(targets)
        found |= (new := dict(zip(targets, values, strict=False)))
        names |= new
    matlab.first = {}
    return found
