"""Carry out a script of steps: MATLAB's statements, branches, loops and calls."""

import re
from abc import abstractmethod
from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np

from nkbr.model.language.description import Step
from nkbr.model.language.expressions import Node
from nkbr.model.language.source import Place
from nkbr.model.language.tokens import ParseError
from nkbr.model.matlab import solvers, syntax, values
from nkbr.model.matlab.evaluation import Evaluator
from nkbr.model.matlab.files import Folders, Routine
from nkbr.model.matlab.functions import COMPUTED, OPAQUE, QUIET
from nkbr.model.matlab.values import Unknown

Branch = tuple[Step, list[Step]]


def _branches(opening: Step, steps: Iterator[Step]) -> list[Branch]:
    """Take the steps up to the ``end`` that closes a block, under the keyword above each."""
    branches: list[Branch] = [(opening, [])]
    depth = 0
    for step in steps:
        if depth == 0 and step.word == "end":
            return branches
        if depth == 0 and step.word in syntax.BRANCHES:
            branches.append((step, []))
            continue
        depth += (step.word in syntax.OPENING) - (step.word == "end")
        branches[-1][1].append(step)
    raise opening.place.error(f"this '{opening.word}' is never closed. Add 'end'.")


class Interpreter(Evaluator):
    """MATLAB within nkbr's limits. A subclass carries out Dynare's steps."""

    def __init__(self, file: Path) -> None:
        super().__init__(Place(str(file), 1))
        self.folders = Folders(file.parent)
        # Functions that act on the interpreter. Each returns one result, or None.
        self.actions: dict[str, Callable[..., Any]] = {
            **{"clear": self.clear, "clearvars": self.clear, "save": self.save, "eval": self.eval},
            **{"cd": self.enter, "addpath": self.add_path, "exist": self.exists},
            **{"error": self.fail, "run": lambda name: self.eval(name.removesuffix(".m"))},
        }

    @abstractmethod
    def command(self, step: Step) -> None:
        """Carry out a step of Dynare's."""

    @abstractmethod
    def ignore(self, what: str) -> None:
        """Note that something harmless at this line is left out."""

    def run(self, script: list[Step]) -> str:
        """Carry out steps. The result is the "break", "continue" or "return" that stopped them."""
        steps = iter(script)
        for step in steps:
            self.place = step.place
            self.spend(1)
            if step.word in ("break", "continue", "return"):
                return step.word
            if step.word in syntax.OPENING:
                branches = _branches(step, steps)
                self.spend(sum(len(body) for _, body in branches) / 10)
                if stop := self.block(branches):
                    return stop
            elif step.word == "matlab":
                self.statement(self.parse(step))
            elif step.word == "global":
                for name in step.content.split():
                    self.shared.setdefault(name, self.names.pop(name, np.zeros((0, 0))))
                    self.globals.add(name)
            elif step.word in (*syntax.BRANCHES, "end", "function"):
                raise step.place.error(f"this '{step.word}' belongs to no block. Remove it.")
            else:
                self.command(step)
        return ""

    def parse(self, step: Step) -> Node:
        """A step's expression or assignment."""
        self.place = step.place
        try:
            return syntax.parse(step.content)
        except ParseError as error:
            raise step.place.error(str(error)) from None

    def holds(self, branch: Step, subject: Any = None) -> bool:
        """Whether a branch of ``if``, ``while`` or ``switch`` is taken."""
        if branch.word in ("else", "otherwise"):
            return True
        value = self.known(self.value(self.parse(branch)))
        if branch.word != "case":
            return self.known(self.computed(values.truth, value))
        several = isinstance(value, np.ndarray) and value.dtype == object
        same = COMPUTED["isequal"]
        cases = value.flat if several else [value]
        return any(self.known(self.computed(same, subject, one)) for one in cases)

    def block(self, branches: list[Branch]) -> str:
        """Carry out ``if``, ``switch``, ``try`` or a loop."""
        (opening, body), subject = branches[0], None
        if opening.word == "try":  # whatever could reach its `catch` is refused
            outer, self.strict = self.strict, True
            stop = self.run(body)
            self.strict = outer
            return stop
        if opening.word == "switch":
            subject, branches = self.value(self.parse(opening)), branches[1:]
        if opening.word in ("if", "switch"):
            return self.run(next((body for one, body in branches if self.holds(one, subject)), []))
        for _ in self.passes(opening):
            if (stop := self.run(body)) in ("break", "return"):
                return stop if stop == "return" else ""
        return ""

    def passes(self, opening: Step) -> Iterator[None]:
        """Stop once before each pass of a loop."""
        if opening.word == "while":
            while self.holds(opening):
                yield
            return
        text = re.sub(r"(?s)^\((.*=.*)\)$", r"\1", opening.content)
        if (header := self.parse(Step("for", opening.place, text))).op != "=":
            raise opening.place.error("write the loop as 'for i = 1:n'.")
        items = self.known(self.computed(lambda a: [values.matrix(a)], self.value(header.args[1])))
        for column in items[0].T:
            self.spend(1)
            self.assign(header.args[0], values.plain(column[:, None]))
            yield

    def statement(self, node: Node) -> None:
        """An assignment, or an expression that MATLAB would print."""
        if node.op != "=":
            self.results(node, 0)
            return
        left, right = node.args
        targets = [one for row in left.args for one in row.args] if left.op == "matrix" else [left]
        found = self.results(right, len(targets))
        if len(targets) > 1 and right.op == "index" and right.args[0].name == "size":
            found = [self.computed(values.indexed, found[0], [i]) for i in (1.0, 2.0)]
        lacking = Unknown(self.place, "nkbr does not compute this result. Write its value here.")
        for target, value in zip(targets, found + [lacking] * len(targets), strict=False):
            self.assign(target, value)

    def call(self, name: str, arguments: list[Any], count: int) -> list[Any]:
        if routine := self.folders.routine(name):
            return self.invoke(name, routine, arguments, count)
        if name in COMPUTED:
            return [self.computed(COMPUTED[name], *arguments)]
        if name == "feval" and arguments and isinstance(arguments[0], str):
            return self.call(arguments[0], arguments[1:], count)
        if name == "feval" and arguments and callable(arguments[0]):
            return [arguments[0](*arguments[1:])]
        if name in ("fsolve", "fzero"):
            return self.root(getattr(solvers, name), *arguments)
        result = None
        if name == "load" or name in self.actions:
            try:
                given = map(self.known, arguments)
                result = self.load(count, *given) if name == "load" else self.actions[name](*given)
            except (TypeError, ValueError, AttributeError):
                raise self.place.error(f"'{name}' does not take these arguments.") from None
        elif name in QUIET:
            self.ignore("MATLAB code that only prints")
        elif name not in OPAQUE:
            raise self.place.error(
                f"'{name}' has no value yet, and is no command or function that nkbr reads. MATLAB"
                " code is never run. Check its spelling, or write its result in the file."
            )
        reason = f"nkbr does not compute '{name}'. Write its result in the file."
        return [Unknown(self.place, reason) if result is None else result]

    def root(self, solver: Callable[..., Any], function: Any = None, *rest: Any) -> list[Any]:
        """The root, the residual there, and the flag of success."""
        if isinstance(function, str):
            function = self.closure(Node("handle", name=function))
        outer, self.strict = self.strict, False  # a trial may leave the function's domain
        root = self.computed(solver, function, *rest)
        self.strict = outer
        if isinstance(root, Unknown):
            return [root] * 3
        return [root, function(root, *rest[2:]), 1.0]

    def invoke(self, name: str, routine: Routine, arguments: list[Any], count: int) -> list[Any]:
        """Interpret a script or a function from a file."""
        outer = self.names, self.globals, self.first, self.lengths, self.place
        self.first, self.lengths, steps = {}, [], routine.steps
        if routine.inputs is not None:
            self.names = dict(zip(routine.inputs, arguments, strict=False))
            if routine.inputs[-1:] == ["varargin"]:
                self.names["varargin"] = values.cells([arguments[len(routine.inputs) - 1 :]])
            self.names |= {"nargin": float(len(arguments)), "nargout": float(count)}
            self.globals = set()
            if sum((one.word == "end") - (one.word in syntax.OPENING) for one in steps) > 0:
                steps = steps[:-1]  # the function's own `end`
        self.run(steps)
        lacking = Unknown(outer[-1], f"'{name}' gives no such result. Correct {name}.m.")
        found = [self.scope(output).get(output, lacking) for output in routine.outputs]
        self.names, self.globals, self.first, self.lengths, self.place = outer
        return found or [lacking]

    def eval(self, text: str) -> None:
        """``eval``, by this same interpreter."""
        self.spend(10 + len(text) / 5)
        self.run(syntax.split([(self.place, text)]))

    def fail(self, message: str, *_: Any) -> None:
        """``error``."""
        raise self.place.error(f"the file stops itself here: {message[:200]}")

    def chosen(self, names: dict[str, Any], patterns: list[str]) -> dict[str, Any]:
        """The variables that ``clear``, ``load`` or ``save`` names; all if it names none."""
        if option := next((one for one in patterns if one.startswith("-")), None):
            raise self.place.error(f"the option '{option}' is not supported. Remove it.")
        wanted = patterns or ["*"]
        return {k: v for k, v in names.items() if any(fnmatchcase(k, one) for one in wanted)}

    def clear(self, *patterns: str) -> None:
        """``clear``, which spares Dynare's own structures."""
        for name in self.chosen(self.names, [one for one in patterns if one != "all"]):
            del self.names[name]

    def save(self, *given: str) -> None:
        """``save``, which writes nothing, and keeps the values for a later ``load``."""
        name, *patterns = (one for one in given if not re.match(r"-(v\d|mat)", one))
        key = str(self.folders.path(self.folders.stored_name(name)))
        self.folders.saved[key] = self.chosen(self.names, patterns)
        self.ignore("MATLAB code that saves a file")

    def load(self, count: int, *given: str) -> Any:
        """``load``, into the variables unless its result is wanted."""
        name, *patterns = (one for one in given if one not in ("-mat", "-ascii"))
        stored = self.folders.load(name, self.place)
        stored = self.chosen(stored, patterns) if isinstance(stored, dict) else stored
        if not count:
            stem = re.sub(r"\W", "_", Path(name).stem)
            for key, value in (stored if isinstance(stored, dict) else {stem: stored}).items():
                self.assign(Node("name", name=key), value)
        return stored

    def enter(self, folder: str) -> None:
        """``cd``."""
        self.folders.folders[0] = self.folders.path(folder)

    def add_path(self, *folders: str) -> None:
        """``addpath``."""
        self.folders.folders[1:1] = map(self.folders.path, folders)

    def exists(self, name: str, kind: str = "") -> float | None:
        """``exist``, of a variable or a file."""
        if kind in ("", "var") and name in self.scope(name):
            return 1.0
        if kind in ("", "file") and (self.folders.find(name) or self.folders.find(f"{name}.m")):
            return 2.0
        return 0.0 if kind == "var" or "." in name else None
