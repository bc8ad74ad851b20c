"""What each of Dynare's statements does to the state."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from nkbr.errors import ModelError
from nkbr.model.derive.formulas import Formulas
from nkbr.model.language import options as known
from nkbr.model.language.blocks import unknown
from nkbr.model.language.description import Assignment, Dated, Description, Option, Step
from nkbr.model.language.expressions import Node
from nkbr.model.language.source import Place, read_lines
from nkbr.model.matlab.interpreter import Interpreter
from nkbr.model.matlab.values import Unknown
from nkbr.model.run import closed_form, estimated
from nkbr.model.run.records import ModelRecord, OptionsRecord, ResultsRecord
from nkbr.model.run.state import State, Value
from nkbr.model.solve import steady

COMPUTING = ("stoch_simul", "estimation")
TRYING = ("estimation", "identification", "dynare_sensitivity")  # other values than the file's
FORESIGHT = ("simul", "perfect_foresight_setup", "perfect_foresight_solver", "extended_path")


class Stop(Exception):
    """The run has reached the command that it was made for."""


class Runner(Interpreter):
    """Carries out a file's script, up to the first of the commands ``deciding``."""

    def __init__(
        self, model: Description, changes: Mapping[str, float], deciding: tuple[str, ...]
    ) -> None:
        self.state = state = State(model, changes, Place(model.file, 1))
        super().__init__(Path(model.file))
        self.model, self.deciding = model, deciding
        self.ignored: dict[str, list[Place]] = {}
        self.copies: dict[str, Place] = {}  # parameters whose MATLAB copy alone was set
        self.unsolved = False  # whether a `steady` is yet to be carried out
        self.homotopy: list[tuple[str, Value | None, Value]] = []
        self.foresight: Step | None = None
        self.workspace = self.names
        self.shared = {
            "M_": ModelRecord("M_", state, self.change, self.settle),
            "oo_": ResultsRecord("oo_", state, self.change, self.settle),
            "options_": OptionsRecord(state, self.set_options),
        }
        self.globals = self.workspace_globals = set(self.shared)
        self.actions |= {
            "set_param_value": lambda name, value: self.set_parameter(name, self.scalar(value)),
            "get_param_by_name": lambda name: state[self.parameter(name)],
            "set_dynare_seed": lambda *_: self.ignore("the command set_dynare_seed"),
            **{word: self.called(word) for word in ("steady", "resid", "check", "stoch_simul")},
        }

    @property
    def place(self) -> Place:
        """The line that is being carried out."""
        return self.state.place

    @place.setter
    def place(self, place: Place) -> None:
        self.state.place = place

    def called(self, word: str) -> Any:
        """A command as the MATLAB function of the same name."""
        return lambda *_: self.command(Step(word, self.place, {}))

    def ignore(self, what: str) -> None:
        self.ignored.setdefault(what, []).append(self.place)

    def parameter(self, name: str) -> str:
        """A name, which must be a parameter's."""
        if self.model.kind(name) != "parameter":
            raise self.place.error(unknown(name, self.model.names("parameter"), "a parameter"))
        return name

    def scalar(self, value: Any) -> Value:
        """A value that must be one number."""
        if isinstance(value, float | bool) and not math.isnan(value):
            return float(value)
        if isinstance(value, Unknown):
            return value
        return Unknown(self.place, "this is not one real number. Correct the expression.")

    def number(self, node: Node) -> Value:
        """The value of one of Dynare's expressions, in which declared names hide MATLAB's."""
        if self.unsolved and any(self.model.kind(one.name) == "variable" for one in node.names()):
            self.settle()
        self.first = self.state
        try:
            return self.scalar(self.value(node))
        finally:
            self.first = {}

    def change(self, name: str, value: Value) -> None:
        """Set a value, once any earlier `steady` has used the old one."""
        if self.model.kind(name) == "variable" or (
            name in self.state and self.state[name] != value
        ):
            self.settle()
        self.state.set(name, value)
        self.copies.pop(name, None)

    def set_parameter(self, name: str, value: Value) -> None:
        """Set a parameter, and MATLAB's copy of it."""
        self.change(self.parameter(name), value)
        (self.shared if name in self.workspace_globals else self.workspace)[name] = self.state[name]

    def assign(self, target: Node, value: Any) -> None:
        super().assign(target, value)
        if self.names is self.workspace and self.model.kind(target.name) == "parameter":
            if target.name not in self.state.parameters:  # Dynare would leave it without a value
                self.set_parameter(target.name, self.scalar(value))
            else:
                self.copies[target.name] = self.place

    def statement(self, node: Node) -> None:
        if node.op == "=" and (name := node.args[0].name) and name not in self.model.declared:
            self.state.assignments.append(Assignment(name, node.args[1], self.place))
        super().statement(node)

    def set_options(self, options: dict[str, Option]) -> None:
        """Options hold from here on, whichever command gives them."""
        for name, option in options.items():
            if name in known.HARMLESS:
                self.ignored.setdefault(f"option {name}", []).append(option.place)
            elif name in known.SOLVING | known.ESTIMATION | known.OTHER_ESTIMATORS:
                self.known(option.value)
            elif option.value != 0 or name not in known.SWITCHES:
                raise known.unsupported(name, option.place)
        self.state.options |= options

    def command(self, step: Step) -> None:
        word, content, state = step.word, step.content, self.state
        if word == "assign":
            state.assignments.append(content)
            self.set_parameter(content.target, self.number(content.expression))
        elif word in ("initval", "shocks"):
            self.fill(step)
        elif word in ("failed", "refused"):
            raise ModelError(content) if word == "failed" else step.place.error(content)
        elif word == "unfollowed" and self.model.purpose == "estimation":
            raise step.place.error(
                f"the block '{content}' is not supported, and would change the estimate. Remove it."
            )
        elif word in ("ignored", "unfollowed", *FORESIGHT):
            self.ignore(f"the command {content if isinstance(content, str) else word}")
            self.foresight = self.foresight or (step if word in FORESIGHT else None)
        elif word == "homotopy_setup":
            self.homotopy = [(k, a and self.number(a), self.number(b)) for k, a, b in content]
        elif word == "load_params_and_steady_state":
            self.load_values(content)
        elif word == "overwrite" and content == "shocks":
            state.sizes = {k: v for k, v in state.sizes.items() if k in state.changes}
            state.covariances, state.correlations = {}, {}
        elif word in ("heteroskedastic_shocks", "conditional_forecast_paths"):
            dated = self.dated(step)
            state.paths = dated if word == "conditional_forecast_paths" else state.paths
            state.heteroskedastic += dated if word == "heteroskedastic_shocks" else []
        elif word in estimated.STEPS:
            estimated.follow(state, step, self.number)
        else:
            self.compute(step)

    def dated(self, step: Step) -> list[Dated]:
        """The lines of a block that gives values by period."""
        lines = []
        for name, periods, node, word, self.place in step.content:
            value = self.known(self.number(node))
            lines.append(Dated(name, periods, value, self.place, word == "scales"))
        return lines

    def fill(self, step: Step) -> None:
        """An ``initval`` or ``shocks`` block."""
        lines, dated = step.content if step.word == "shocks" else (step.content, False)
        if dated:
            self.ignore("the shocks with periods and values, which move no response")
        for line in lines:
            self.place = line.place
            self.state.assignments.append(line)
            plain_zero = line.expression.op == "number" and line.expression.value == 0
            outside = self.model.kind(line.target) in ("shock", "given")
            if not (outside and plain_zero) or line.target in self.state.levels:
                self.change(line.target, self.number(line.expression))

    def load_values(self, name: str) -> None:
        """``load_params_and_steady_state``: a name and a number on each line."""
        file = self.folders.find(name)
        if not file:
            raise self.place.error(f"cannot find '{name}' to load. Put it beside the model file.")
        for place, line in read_lines(file):
            words = line.split()
            try:
                pairs = dict(zip(words[::2], map(float, words[1::2]), strict=True))
            except ValueError:
                raise place.error("write a name and a number on each line.") from None
            for key, value in pairs.items():
                if key in self.state:
                    self.change(key, self.scalar(value))
                elif not key.startswith("AUX_"):
                    self.ignore(f"the value of '{key}', which is not declared")

    def compute(self, step: Step) -> None:
        """A command that solves the model."""
        word, state = step.word, self.state
        if word == "estimation":
            state.options.pop("order", None)  # the one option that does not carry over
        options = {} if word == "conditional_forecast" else dict(step.content)
        options.pop("parameter_set", None)
        self.set_options(options)
        if word in self.deciding:
            state.command = step
            raise Stop
        if word == "steady":
            self.continue_homotopy()
            self.steady()
            return
        trial = step.content.get("parameter_set")
        if word in TRYING or (trial and trial.text != "calibration"):
            self.settle()
            estimated.leave_values(state, step, self.folders, self.number)
        # Each of these computes the steady state, and Dynare keeps another part of it.
        if word in ("estimation", "stoch_simul", "resid"):
            self.closed_form("variable" if word == "estimation" else "parameter")
        self.ignore(f"the command {word}")

    def closed_form(self, *kept: str) -> None:
        """Carry out ``steady_state_model`` or ``_steadystate.m``, and keep some kinds of name."""
        model, place = self.model, self.place
        for name, value in closed_form.results(self, self.state).items():
            kind = model.kind(name) if model.kind(name) in kept else ""
            if kind == "parameter":
                if model.steady_code and self.state.changes.get(name, value) != value:
                    raise model.steady_code[0].place.error(
                        f"this code sets '{name}', so it cannot be changed. Change its inputs."
                    )
                self.state.parameters[name] = self.scalar(value)
            elif kind == "variable":
                self.state.levels[name] = self.scalar(value)
        self.place = place

    def steady(self) -> None:
        """``steady``. A numerical search waits until something needs its result."""
        self.closed_form("parameter", "variable")
        self.unsolved = not (self.model.steady_state or self.model.steady_code)

    def settle(self) -> None:
        """Carry out a waiting search."""
        if not self.unsolved:
            return
        self.unsolved, named = False, self.state.named()
        means = [name for name in named if name.endswith(".mean")]
        formulas = Formulas(self.model, self.model.names("parameter") + means)
        start = steady.first_point(formulas, named)
        point = steady.steady_point(formulas, start, self.state.options, [])
        self.spend(100 * formulas.n + formulas.n**3 / 1e4)
        levels = zip(self.model.names("variable"), point[-formulas.n :].tolist(), strict=False)
        self.state.levels |= dict(levels)

    def continue_homotopy(self) -> None:
        """Move the values of ``homotopy_setup`` to their last ones, solving on the way."""
        if not self.state.option("homotopy_mode"):
            return
        ends = [
            (name, self.known(self.state[name] if first is None else first), self.known(last))
            for name, first, last in self.homotopy
        ]
        steps = self.state.option("homotopy_steps")
        for share in np.linspace(
            0, 1, 1 + min(max(steps if isinstance(steps, int) else 0, 10), 200)
        ):
            for name, first, last in ends:
                self.change(name, float((1 - share) * first + share * last))
            self.steady()
