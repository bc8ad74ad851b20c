"""Write expressions as a tape, and evaluate it without compiled code, for a single solution."""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nkbr.arrays import Floats
from nkbr.model.derive import operations as op
from nkbr.model.language.expressions import Node, walk

Row = tuple[int, int, int, float]

_UNARY = "exp log sin cos tan asin acos atan sinh cosh tanh erf erfc"
_CODES: dict[str, int] = {
    **{name: getattr(op, name.upper()) for name in [*_UNARY.split(), "sign", "max", "min"]},
    **{"*": op.MULTIPLY, "/": op.DIVIDE, "^": op.POWER, ">": op.ABOVE, "==": op.EQUAL},
}


def _unary(function: Callable[[float], float]) -> Callable[[float, float], float]:
    return lambda x, _: function(x)


_ARITHMETIC: dict[int, Callable[[float, float], float]] = {
    **{_CODES[name]: _unary(getattr(math, name)) for name in _UNARY.split()},
    **{op.MULTIPLY: operator.mul, op.ADD: operator.add, op.SUBTRACT: operator.sub},
    **{op.DIVIDE: operator.truediv, op.POWER: math.pow},
    **{op.ABOVE: lambda x, y: float(x > y), op.EQUAL: lambda x, y: float(x == y)},
    op.SIGN: lambda x, _: x if math.isnan(x) else float((x > 0) - (x < 0)),
    op.MAX: lambda x, y: x if x > y or math.isnan(x) else y,
    op.MIN: lambda x, y: x if x < y or math.isnan(x) else y,
}


def _apply(operation: int, x: float, y: float) -> float:
    """An operation, with inf or NaN where Python would raise an error."""
    try:
        return _ARITHMETIC[operation](x, y)
    except (ValueError, ArithmeticError):
        with np.errstate(all="ignore"):
            if operation in (op.DIVIDE, op.POWER):
                return float(np.divide(x, y) if operation == op.DIVIDE else np.power(x, y))
            unbounded = {op.EXP: np.exp, op.LOG: np.log, op.SINH: np.sinh, op.COSH: np.cosh}
            return float(unbounded[operation](x)) if operation in unbounded else math.nan


@dataclass(frozen=True)
class Tape:
    """``rows`` as `nkbr.model.derive.operations` describes them, with the stores last."""

    rows: list[Row]
    size: int  # the number of outputs

    @cached_property
    def array(self) -> Floats:
        """The tape for `nkbr.model.derive.tape.run`."""
        return np.array(self.rows, dtype=float).reshape(-1, 4)

    def __call__(self, inputs: Floats) -> Floats:
        registers, outputs = inputs.tolist(), np.zeros(self.size)
        for operation, a, b, constant in self.rows:
            if operation == op.STORE:
                outputs[b] = registers[a]
            elif operation == op.CONSTANT:
                registers.append(constant)
            else:
                registers.append(_apply(operation, registers[a], registers[b]))
        return outputs


class Writer:
    """Appends instructions: never the same one twice, and none whose result is already known.

    Dates are dropped, since formulas are only ever needed at the steady state.
    """

    def __init__(self, inputs: list[str], aliases: Mapping[str, str]) -> None:
        self.first = len(inputs)
        self.rows: dict[Row, int] = {}
        self.constants: dict[int, float] = {}
        self.seen: dict[Node, int] = {}
        self.zero, self.one = self.constant(0.0), self.constant(1.0)
        self.registers = {name: i for i, name in enumerate(inputs)}
        self.registers |= {a: self.registers.get(b, self.zero) for a, b in aliases.items()}

    def constant(self, value: float) -> int:
        """The register of a number."""
        register = self.rows.setdefault((op.CONSTANT, 0, 0, value), self.first + len(self.rows))
        self.constants[register] = value
        return register

    def emit(self, operation: int, a: int, b: int) -> int:
        """The register of an operation on two registers."""
        constants, zero, one = self.constants, self.zero, self.one
        if a in constants and b in constants:
            return self.constant(_apply(operation, constants[a], constants[b]))
        if operation == op.MULTIPLY:
            if zero in (a, b) or one in (a, b):
                return zero if zero in (a, b) else a if b == one else b
            a, b = (a, b) if a < b else (b, a)
        elif operation == op.ADD and a == zero:
            return b
        elif b == (zero if operation in (op.ADD, op.SUBTRACT) else one) and operation <= op.POWER:
            return a
        elif operation == op.POWER and constants.get(b) in (0, 2):
            return self.emit(op.MULTIPLY, a, a) if constants[b] else one
        return self.rows.setdefault((operation, a, b, 0.0), self.first + len(self.rows))

    def write(self, root: Node) -> int:
        """The register of an expression."""
        seen = self.seen
        for node in () if root in seen else walk([root], seen):
            if not node.args:
                named = node.op == "name"
                result = self.registers[node.name] if named else self.constant(node.value)
            elif node.op == "+":
                result = self.zero
                for term in node.args:
                    minus = term.op == "neg"
                    part = seen[term.args[0] if minus else term]
                    result = self.emit(op.SUBTRACT if minus else op.ADD, result, part)
            else:
                result = seen[node.args[0]]
                if node.op == "neg":
                    result = self.emit(op.SUBTRACT, self.zero, result)
                elif len(node.args) == 1 and node.op != "steady_state":
                    result = self.emit(_CODES[node.op], result, result)
                for argument in node.args[1:]:
                    result = self.emit(_CODES[node.op], result, seen[argument])
            seen[node] = result
        return seen[root]

    def assign(self, name: str, expression: Node) -> None:
        """Let a name stand for an expression from now on."""
        self.registers[name] = self.write(expression)
        self.seen.clear()

    def finish(self, outputs: Mapping[int, Node], size: int) -> Tape:
        """The tape that gives these outputs, without the instructions that they do not need."""
        stores = {slot: self.write(node) for slot, node in outputs.items()}
        stores = {slot: register for slot, register in stores.items() if register != self.zero}
        needed = set(stores.values())
        for (operation, a, b, _), register in reversed(self.rows.items()):
            if register in needed and operation != op.CONSTANT:
                needed.update((a, b))
        moved, rows = {i: i for i in range(self.first)}, []
        for (operation, a, b, constant), register in self.rows.items():
            if register in needed:
                moved[register] = len(moved)
                rows.append((operation, moved[a], moved[b], constant))
        rows += [(op.STORE, moved[register], slot, 0.0) for slot, register in stores.items()]
        return Tape(rows, size)
