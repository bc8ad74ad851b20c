"""Run a file's script, and put what holds at its deciding command into the description."""

import contextlib
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from nkbr.model.language import options as known
from nkbr.model.language.description import Description, Step
from nkbr.model.language.reader import read_file
from nkbr.model.language.source import Place
from nkbr.model.matlab.values import Unknown
from nkbr.model.run import estimated
from nkbr.model.run.commands import COMPUTING, Runner, Stop
from nkbr.model.run.state import State, Value


@dataclass(frozen=True)
class Outcome:
    """The ``state`` at the deciding command, and its ``values`` by name."""

    state: State
    values: dict[str, Value]
    guessed: list[str]  # the names whose only value is in estimated_params


def _calls(step: Step, word: str) -> bool:
    return step.word == word or bool(
        step.word == "matlab" and re.search(rf"\b{word}\(", step.content)
    )


def _later(model: Description, command: Step | None) -> list[Step]:
    """The steps below a command."""
    here = [i for i, step in enumerate(model.script) if command and step is command]
    here = here or [
        i for i, step in enumerate(model.script) if command and step.place == command.place
    ]
    return model.script[here[-1] + 1 :] if here else []


def _run(model: Description, changes: Mapping[str, float]) -> Runner:
    wanted = any(_calls(step, model.purpose) for step in model.script)
    runner = Runner(model, changes, (model.purpose,) if wanted else COMPUTING)
    state = runner.state
    try:
        with contextlib.suppress(Stop), np.errstate(all="ignore"):
            runner.run(model.script)
        with np.errstate(all="ignore"):
            if model.steady_code:
                runner.closed_form("parameter", "variable")
    except RecursionError:
        raise runner.place.error("the MATLAB code is past the limit of its nesting.") from None
    if not state.command and (step := runner.foresight):
        raise step.place.error(
            f"'{step.word}' is not supported: nkbr solves around a steady state, under random"
            " shocks. Add a stoch_simul command, or use Dynare for this file."
        )
    if state.command and state.command.word == "estimation":
        state.rescale()
        return runner
    for step in _later(model, state.command):  # a simulation may come before what is estimated
        if step.word == "estimation":
            break
        if step.word in estimated.STEPS and step.content not in (
            "shocks",
            "heteroskedastic_shocks",
        ):
            estimated.follow(state, step, None)
    return runner


def _outcome(runner: Runner) -> Outcome:
    state, model, guessed = runner.state, runner.model, []
    helpers = {k: v for k, v in runner.workspace.items() if type(v) is float and k not in state}
    values: dict[str, Value] = helpers | state.named()
    estimating = model.purpose == "estimation"
    simulated = not estimating and state.command is not None and state.command.word == "stoch_simul"
    for name, entry in state.estimated.items():
        lost = (
            isinstance(values.get(name), Unknown) and estimating and not state.start_at_calibration
        )
        # A size that is only estimated is zero in a simulation, as in Dynare.
        absent = name not in values and not ("." in name and simulated)
        if (lost or absent) and (guess := estimated.first_guess(entry)):
            runner.place, runner.unsolved = entry.place, False
            values[name] = runner.number(guess)
            guessed.append(name)
    return Outcome(state, values, guessed)


def follow(model: Description, changes: Mapping[str, float]) -> Outcome:
    """The outcome with some values changed. Whatever is computed from them follows."""
    if not changes and "outcome" in model.derived:
        return model.derived["outcome"]
    return _outcome(_run(model, changes))


def _lines(places: list[Place]) -> str:
    lines = list(dict.fromkeys(place.line for place in places))
    more = ", ..." if len(lines) > 5 else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:5]))}{more}"


def _check_options(model: Description) -> None:
    options, estimating = model.options, model.purpose == "estimation"
    for name in sorted(known.OTHER_ESTIMATORS & options.keys()) if estimating else ():
        if options[name].value != 0:
            raise known.unsupported(name, options[name].place)
    for name, low, high in (("qz_criterium", 0.5, 2), ("tolf", 0, math.inf)):
        if (value := model.option(name, [])) != [] and not (
            isinstance(value, int | float) and low < value < high
        ):
            raise options[name].place.error(f"{name} must be a number between {low} and {high}.")
    if model.option("loglinear"):
        model.notes.append("Under loglinear, each variable stands for its logarithm.")
    if model.option("relative_irf") and not estimating:
        model.notes.append("Under relative_irf, responses are 100 times those to a unit shock.")
    model.criterion = float(model.option("qz_criterium") or model.criterion)
    if (order := model.option("order", 1)) != 1:
        if estimating and model.estimation_options:
            raise options["order"].place.error(
                f"order={order} asks for a nonlinear filter, which is not supported. Use order=1."
            )
        line = options["order"].place.line
        model.notes.append(f"The solution is of first order, not of order={order} (line {line}).")


def _forecast(runner: Runner, later: list[Step]) -> None:
    """Take the first conditional forecast, which usually stands below the estimation."""
    model = runner.model
    for step in model.script:
        if step.word == "conditional_forecast_paths" and any(step is one for one in later):
            if any(list(node.names()) for _, _, node, _, _ in step.content):
                if model.purpose == "estimation":
                    raise step.place.error("write these paths as numbers, or move them up.")
                return
            runner.state.paths = runner.dated(step)
        elif step.word == "conditional_forecast":
            model.conditional_options = step.content
            break
    model.conditional_paths = runner.state.paths


def _notes(runner: Runner, outcome: Outcome, later: list[Step]) -> list[str]:
    model, state, notes = runner.model, runner.state, []
    ignored = dict(runner.ignored)
    options = {k[7:]: ignored.pop(k) for k in runner.ignored if k.startswith("option ")}
    if options:
        what = f"the option{'s' * (len(options) > 1)} {', '.join(options)}"
        ignored[what] = [place for places in options.values() for place in places]
    if state.command:
        used = (*estimated.STEPS, "conditional_forecast", "conditional_forecast_paths")
        what = f"the values and code after the command on line {state.command.place.line}"
        rest = [step.place for step in later if step.word not in (*used, "end")]
        ignored |= {f"{what}, whose settings are used": rest} if rest else {}
    elif any(step.word in COMPUTING for step in model.script):
        notes.append("The file never reaches its commands, so its last values are used.")
    notes += [f"Ignored {what} ({_lines(places)})." for what, places in ignored.items()]
    for name, place in runner.copies.items():
        if runner.scalar(runner.workspace.get(name, state[name])) != state[name]:
            notes.append(
                f"Line {place.line} is MATLAB's, so as in Dynare it does not change the parameter"
                f" '{name}'. To change it, start a line with '{name} ='."
            )
    read = {one.name for line in state.assignments for one in line.expression.names()}
    for line in {one.target: one for one in state.assignments}.values():
        unread = line.target not in read and type(runner.workspace.get(line.target)) is float
        if unread and line.target not in model.declared:
            notes.append(f"'{line.target}' (line {line.place.line}) is not a declared parameter.")
    if outcome.guessed and model.purpose != "estimation":
        notes.append(f"Values taken from estimated_params: {', '.join(outcome.guessed)}.")
    return notes


def read_model(path: Path, purpose: str = "stoch_simul") -> Description:
    """Read a file, with the values and options in force at its first ``purpose`` command."""
    model = read_file(path, purpose)
    runner = _run(model, {})
    state, later = runner.state, _later(model, runner.state.command)
    outcome = model.derived["outcome"] = _outcome(runner)
    model.command, model.options, model.calibration = (
        state.command,
        state.options,
        state.assignments,
    )
    model.estimated, model.start_at_calibration = state.estimated, state.start_at_calibration
    model.heteroskedastic = state.heteroskedastic
    _check_options(model)
    for name in [*state.sizes, *state.covariances, *state.estimated] * (purpose == "estimation"):
        for part in name.split(".")[::2] if "." in name and model.observed else ():
            if model.kind(part) == "variable" and part not in model.observed:
                raise model.declared[part].place.error(
                    f"'{part}' has a measurement error, but is not observed. Add it to varobs."
                )
    _forecast(runner, later)
    estimation = state.command is not None and state.command.word == "estimation"
    if model.heteroskedastic and estimation and not model.option("heteroskedastic_filter"):
        model.heteroskedastic = []
        model.notes.append(
            f"As in Dynare, heteroskedastic_shocks (line {state.heteroskedastic[0].place.line}) has"
            " no effect without the option heteroskedastic_filter."
        )
    model.notes += _notes(runner, outcome, later)
    return model
