"""The values of MATLAB expressions, and assignments to variables and their parts."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from nkbr.model.language.expressions import Node
from nkbr.model.language.source import Place
from nkbr.model.matlab import values
from nkbr.model.matlab.functions import COMPUTED
from nkbr.model.matlab.values import Unknown

MAX_WORK = 2_000_000  # operations, where 50 elements of an array count as one


class Record(ABC):
    """One of Dynare's own structures, such as ``M_``, whose fields live elsewhere."""

    @abstractmethod
    def get(self, field: str) -> Any:
        """The value of a field."""

    @abstractmethod
    def set(self, field: str, value: Any) -> None:
        """Change a field, or refuse to."""

    def inner(self, field: str) -> Any:
        """A field, of which a part is about to be set."""
        return self.get(field)


class Evaluator(ABC):
    """Expressions over the variables in ``names``, at the line ``place``."""

    def __init__(self, place: Place) -> None:
        self.place, self.work = place, 0.0
        self.names: dict[str, Any] = {}
        self.shared: dict[str, Any] = {}  # the global variables
        self.globals: set[str] = set()  # those of them that are in sight
        self.first: Mapping[str, Any] = {}  # names that hide all others
        self.lengths: list[int] = []  # what `end` means in each open index
        self.strict = False  # whether a failure is refused at once

    @abstractmethod
    def call(self, name: str, arguments: list[Any], count: int) -> list[Any]:
        """At least ``count`` results of a function."""

    def spend(self, work: float) -> None:
        """Count work, so that no file runs for long."""
        self.work += work
        if self.work > MAX_WORK:
            raise self.place.error(
                f"the MATLAB code is past the limit of {MAX_WORK:,} operations. Write its results"
                " in the file instead."
            )

    def computed(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """A function's result, which is unknown if an argument is, or if it fails."""
        for argument in arguments:
            if isinstance(argument, Unknown):
                return argument
            if isinstance(argument, np.ndarray):
                self.spend(argument.size / 50)
        try:
            result = values.plain(function(*arguments))
            if isinstance(result, np.ndarray | str):
                self.spend(
                    values.bounded(np.size(result) if np.ndim(result) else len(result))[0] / 50
                )
            return result
        except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError) as error:
            why = "it is not a real number" if "math " in str(error) else str(error).split("\n")[0]
            failure = Unknown(
                self.place, f"this cannot be computed: {why}. Correct the expression."
            )
            return self.known(failure) if self.strict else failure

    def known(self, value: Any) -> Any:
        """A value that the answer depends on."""
        if isinstance(value, Unknown):
            raise value.place.error(value.reason)
        return value

    def scope(self, name: str) -> dict[str, Any]:
        """Where a variable is kept."""
        return self.shared if name in self.globals else self.names

    def is_function(self, node: Node) -> bool:
        """Whether a node is a name that no variable has."""
        name = node.name
        return node.op == "name" and name not in self.first and name not in self.scope(name)

    def results(self, node: Node, count: int) -> list[Any]:
        """The values of an expression that may be a call with ``count`` results."""
        called, *given = node.args if node.op == "index" else (node,)
        if self.is_function(called):
            return self.call(called.name, self.listed(given), count)
        return [self.value(node)]

    def listed(self, nodes: list[Node]) -> list[Any]:
        """The arguments of a call, where ``cells{:}`` stands for several."""
        found: list[Any] = []
        for node in nodes:
            if node.op == "content" and [one.op for one in node.args[1:]] == ["all"]:
                several = self.computed(lambda cells: list(cells.T.flat), self.value(node.args[0]))
                found += self.known(several)
            else:
                found.append(self.value(node))
        return found

    def value(self, node: Node) -> Any:
        """The value of an expression."""
        self.spend(1)
        op, parts = node.op, node.args
        if op in ("number", "text", "all"):
            return node.value if op == "number" else node.name if op == "text" else values.ALL
        if op == "name" and node.name == "end" and self.lengths:
            return float(self.lengths[-1])
        if self.is_function(parts[0] if op == "index" else node):
            return self.results(node, 1)[0]
        if op == "name":
            return (self.first if node.name in self.first else self.scope(node.name))[node.name]
        if op in ("index", "content", "field"):
            return self.part(self.value(parts[0]), node)
        if op in ("&&", "||"):
            left = self.computed(values.truth, self.value(parts[0]))
            return (
                self.computed(values.truth, self.value(parts[1])) if left is (op == "&&") else left
            )
        if op in ("handle", "function"):
            return self.closure(node)
        if op in ("matrix", "cells"):
            rows = [[self.value(item) for item in row.args] for row in parts]
            build = values.joined if op == "matrix" else values.cells
            return self.computed(lambda *_: build(rows), *(item for row in rows for item in row))
        given = [self.value(part) for part in parts]
        if op in ("+", "*"):
            return reduce(lambda a, b: self.computed(values.operate, op, a, b), given)
        if op in COMPUTED:
            return self.computed(COMPUTED[op], *given)
        return self.computed(values.operate, op, *given)

    def closure(self, node: Node) -> Callable[..., Any]:
        """``@name``, or ``@(x) ...`` with the variables as they are now."""
        if node.op == "handle":
            return lambda *given: self.call(node.name, list(given), 1)[0]
        captured, names = dict(self.names), [one.name for one in node.args[:-1]]
        self.spend(len(captured) / 50)

        def function(*given: Any) -> Any:
            outer = self.names, self.first
            self.names, self.first = captured, dict(zip(names, given, strict=False))
            try:
                return self.value(node.args[-1])
            finally:
                self.names, self.first = outer

        return function

    def indices(self, whole: Any, node: Node) -> list[Any]:
        """What stands in the brackets after a value."""
        found, count = [], len(node.args) - 1
        shape = (
            values.matrix(whole).shape if isinstance(whole, np.ndarray | str | float) else (0, 0)
        )
        for i, index in enumerate(node.args[1:]):
            self.lengths.append(shape[0] * shape[1] if count == 1 else shape[min(i, 1)])
            found.append(self.value(index))
            self.lengths.pop()
        return found

    def part(self, whole: Any, node: Node) -> Any:
        """``whole.field``, ``whole(i)`` or ``whole{i}``."""
        given = self.indices(whole, node)
        if isinstance(whole, Record) and node.op == "field":
            return whole.get(self.known(given[0]))
        if node.op == "field":
            return self.computed(dict.__getitem__, whole, *given)
        if callable(whole):
            return whole(*given)
        picked = self.computed(lambda *_: values.indexed(whole, given), whole, *given)
        return picked if node.op == "index" else self.computed(values.content, picked)

    def present(self, target: Node) -> Any:
        """What the target of an assignment holds; None if nothing."""
        if target.op == "name":
            return self.scope(target.name).get(target.name)
        if target.op not in ("index", "content", "field"):
            raise self.place.error("a variable is expected before '='.")
        whole = self.present(target.args[0])
        if isinstance(whole, Record) and target.op == "field":
            return whole.inner(self.known(self.value(target.args[1])))
        new_field = isinstance(whole, dict) and target.op == "field"
        if whole is None or (new_field and self.value(target.args[1]) not in whole):
            return None
        return self.part(whole, target)

    def assign(self, target: Node, value: Any) -> None:
        """Give a value to a variable or to a part of one."""
        if isinstance(value, Record):
            value = Unknown(self.place, "Dynare's structures are not copied. Use the original.")
        if target.op == "name":
            if isinstance(self.present(target), Record):
                raise self.place.error(f"'{target.name}' cannot be replaced. Remove this line.")
            self.scope(target.name)[target.name] = value
            return
        whole = self.present(
            target.args[0] if target.op in ("index", "content", "field") else target
        )
        given = self.indices(whole, target)
        if isinstance(whole, Record):
            root = target
            while root.args:
                root = root.args[0]
            if target.op != "field" or root.name not in self.globals:
                raise self.place.error(
                    "this part of Dynare's state cannot be set. Remove the line."
                )
            whole.set(self.known(given[0]), value)
        elif target.op == "field":
            fields = {} if whole is None else whole
            new = self.computed(lambda old, name: {**old, name: value}, fields, *given)
            self.assign(target.args[0], new)
        else:
            part = values.cells([[value]]) if target.op == "content" else value
            new = self.computed(lambda *_: values.replaced(whole, given, part), whole, part, *given)
            self.assign(target.args[0], new)
