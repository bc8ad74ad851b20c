"""Differentiate a model with sympy, and write the results as tapes.

Every tape reads one vector, the model's values followed by its steady state, since derivatives
are only ever needed there.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from nkbr.arrays import Floats
from nkbr.model.derive import operations as tape
from nkbr.model.derive.auxiliary import System
from nkbr.model.language.description import Description
from nkbr.model.language.expressions import Node, evaluate


class _Sign(sp.Function):
    """The sign of a number, whose derivative is taken to be zero, as in Dynare."""

    def fdiff(self, argindex: int = 1) -> Any:
        return sp.S.Zero


def _absolute(x: Any) -> Any:
    return x * _Sign(x)


def _above(x: Any, y: Any) -> Any:
    return (_Sign(x - y) + _Sign(x - y) ** 2) / 2


_SYMPY: dict[str, Callable[..., Any]] = {
    **{f: getattr(sp, f) for f in ["exp", "log", "sqrt", "sin", "cos", "tan", "asin", "acos"]},
    **{f: getattr(sp, f) for f in ["atan", "sinh", "cosh", "tanh", "erf"]},
    **{"+": sp.Add, "*": sp.Mul, "^": sp.Pow, "neg": lambda x: -x, "/": lambda x, y: x / y},
    **{"abs": _absolute, "sign": _Sign, ">": _above, "<": lambda x, y: _above(y, x)},
    **{"<=": lambda x, y: 1 - _above(x, y), ">=": lambda x, y: 1 - _above(y, x)},
    **{"==": lambda x, y: 1 - _Sign(x - y) ** 2, "!=": lambda x, y: _Sign(x - y) ** 2},
    "erfc": lambda x: 1 - sp.erf(x),
    "log10": lambda x: sp.log(x) / math.log(10),
    "cbrt": lambda x: _Sign(x) * _absolute(x) ** (1 / 3),
    "max": lambda x, y: y + (x - y) * _above(x, y),
    "min": lambda x, y: x + (y - x) * _above(x, y),
    "normcdf": lambda x, m=0, s=1: (1 + sp.erf((x - m) / s / math.sqrt(2))) / 2,
    "normpdf": lambda x, m=0, s=1: sp.exp(-(((x - m) / s) ** 2) / 2) / s / math.sqrt(2 * math.pi),
}
_UNARY = {
    **{sp.exp: tape.EXP, sp.log: tape.LOG, sp.erf: tape.ERF, _Sign: tape.SIGN},
    **{sp.sin: tape.SIN, sp.cos: tape.COS, sp.tan: tape.TAN},
    **{sp.asin: tape.ASIN, sp.acos: tape.ACOS, sp.atan: tape.ATAN},
    **{sp.sinh: tape.SINH, sp.cosh: tape.COSH, sp.tanh: tape.TANH},
}


def _constant(value: float) -> Any:
    # Exact integers stay small, or sympy would work out their powers digit by digit.
    return sp.Integer(int(value)) if value in (-2, -1, 0, 1, 2) else sp.Float(value, 17)


def _symbol(name: str, when: int | str = 0) -> Any:
    return sp.Symbol(f"{name}@{when}")


def _to_sympy(node: Node, static: bool = False, steady: bool = False) -> Any:
    if node.op == "number":
        return _constant(node.value)
    if node.op == "name":
        return _symbol(node.name, 0 if static else "steady" if steady else node.shift)
    if node.op == "steady_state":
        return _to_sympy(node.args[0], static, steady=True)
    arguments = [_to_sympy(argument, static, steady) for argument in node.args]
    if all(argument.is_Number for argument in arguments):
        numbers = tuple(Node("number", value=float(argument)) for argument in arguments)
        return _constant(evaluate(Node(node.op, numbers), {}))
    return _SYMPY[node.op](*arguments)


def _name(symbol: Any) -> str:
    return str(symbol.name.partition("@")[0])


class _Writer:
    """Appends instructions, and never the same one twice."""

    def __init__(self, inputs: list[str], shocks: list[str]) -> None:
        self.first = len(inputs)
        self.rows: dict[tuple[int, int, int, float], int] = {}
        self.seen: dict[Any, int] = {}
        self.registers = {name: i for i, name in enumerate(inputs)}
        self.registers.update(dict.fromkeys(shocks, self.constant(0)))

    def emit(self, operation: int, a: int, b: int = 0, constant: float = 0.0) -> int:
        return self.rows.setdefault((operation, a, b, constant), self.first + len(self.rows))

    def constant(self, value: float) -> int:
        return self.emit(tape.CONSTANT, 0, 0, value)

    def write(self, expression: Any) -> int:
        if expression.is_Symbol:
            return self.registers[_name(expression)]
        if expression not in self.seen:
            self.seen[expression] = self._write(expression)
        return self.seen[expression]

    def _write(self, expression: Any) -> int:
        if expression.is_Atom:
            return self.constant(float(expression) if expression.is_real else math.nan)
        if expression.is_Pow and expression.exp == -1:
            return self.emit(tape.DIVIDE, self.constant(1), self.write(expression.base))
        parts = [self.write(argument) for argument in expression.args]
        if expression.is_Pow:
            return self.emit(tape.POWER, parts[0], parts[1])
        if expression.is_Add or expression.is_Mul:
            operation = tape.ADD if expression.is_Add else tape.MULTIPLY
            return reduce(lambda a, b: self.emit(operation, a, b), parts)
        return self.emit(_UNARY[expression.func], parts[0])

    def assign(self, name: str, expression: Any) -> None:
        self.registers[name] = self.write(expression)
        self.seen.clear()

    def finish(self, outputs: dict[int, Any]) -> Floats:
        for slot, expression in outputs.items():
            if expression != 0:
                self.emit(tape.STORE, self.write(expression), slot)
        return np.array(list(self.rows), dtype=float)


def _derivative(expression: Any, symbol: Any) -> Any:
    # sympy writes the derivative of x^p as p*x^p/x, which is not a number at x = 0.
    result = expression.diff(symbol)
    return result.replace(
        lambda e: e.is_Mul and any(f.is_Pow and 1 / f.base in e.args for f in e.args),
        lambda e: sp.powsimp(e, combine="exp", deep=False),
    )


def _gradient(expression: Any, columns: dict[Any, int]) -> dict[int, Any]:
    present = sorted((columns[s], s) for s in expression.free_symbols if s in columns)
    return {column: _derivative(expression, symbol) for column, symbol in present}


def _columns(system: System, shocks: list[str]) -> dict[Any, int]:
    symbols = [_symbol(name, shift) for shift in (1, 0, -1) for name in system.variables]
    return {symbol: i for i, symbol in enumerate(symbols + [_symbol(name) for name in shocks])}


def first_order_tapes(model: Description, system: System, values: list[str]) -> dict[str, Floats]:
    """The tapes ``steady``, ``residual``, ``static`` (its Jacobian) and ``dynamic``.

    ``steady`` rewrites the input vector by ``steady_state_model``. ``dynamic`` gives the rows
    of ``[A B C D]``, the derivatives by leads, current values, lags and shocks.
    """
    shocks, inputs, n = model.names("shock"), values + system.variables, len(system.variables)
    columns = _columns(system, shocks)
    levels = {_symbol(name): i for i, name in enumerate(system.variables)}
    residual, static, dynamic = {}, {}, {}
    for i, node in enumerate(system.residuals):
        residual[i] = _to_sympy(node, static=True)
        static.update({i * n + j: d for j, d in _gradient(residual[i], levels).items()})
        gradient = _gradient(_to_sympy(node), columns)
        if model.linear and any(d.free_symbols & columns.keys() for d in gradient.values()):
            raise system.places[i].error("this equation is not linear. Remove '(linear)'.")
        dynamic.update({i * len(columns) + j: d for j, d in gradient.items()})
    steady = _Writer(inputs, shocks)
    steps = [(step.target, step.expression) for step in model.steady_state]
    for name, node in [*steps, *system.definitions.items()]:
        steady.assign(name, _to_sympy(node, static=True))
    return {
        "steady": steady.finish(dict(enumerate(map(_symbol, inputs)))),
        "residual": _Writer(inputs, shocks).finish(residual),
        "static": _Writer(inputs, shocks).finish(static),
        "dynamic": _Writer(inputs, shocks).finish(dynamic),
    }


def second_order_tapes(model: Description, system: System, values: list[str]) -> dict[str, Floats]:
    """The tape ``hessian`` of the second derivatives that are not zero, and their ``entries``.

    Row k of ``entries`` is ``(equation, i, j)`` for output k, with ``i <= j`` numbering the
    columns of ``[A B C D]``.
    """
    shocks = model.names("shock")
    columns = _columns(system, shocks)
    found = {}
    for equation, node in enumerate(system.residuals):
        for i, first in _gradient(_to_sympy(node), columns).items():
            later = {symbol: j for symbol, j in columns.items() if j >= i}
            found.update(
                {(equation, i, j): d for j, d in _gradient(first, later).items() if d != 0}
            )
    writer = _Writer(values + system.variables, shocks)
    return {
        "hessian": writer.finish(dict(enumerate(found.values()))),
        "entries": np.array(list(found), dtype=float).reshape(-1, 3),
    }
