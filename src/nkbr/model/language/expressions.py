"""Expression trees, and the parser that makes them. Nothing in a model file is ever executed."""

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput, v_args

from nkbr.model.language.source import MAX_NESTING, MAX_SHIFT, MAX_TERMS, Statement


@dataclass(frozen=True)
class Node:
    """A ``number``, a ``name`` with its lead or lag, or an operation on ``args``."""

    op: str
    args: tuple["Node", ...] = ()
    name: str = ""
    shift: int = 0
    value: float = 0.0
    depth: int = field(init=False, repr=False, compare=False)
    size: int = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "depth", 1 + max((a.depth for a in self.args), default=0))
        object.__setattr__(self, "size", 1 + sum(a.size for a in self.args))
        if self.depth > MAX_NESTING or self.size > MAX_TERMS:
            raise ValueError(
                f"the expression is past the limit of {MAX_NESTING} levels or {MAX_TERMS:,} terms."
                " Give part of it a variable and an equation of its own"
            )
        if abs(self.shift) > MAX_SHIFT:
            raise ValueError(f"a lead or lag is past the limit of {MAX_SHIFT} periods")

    def map(self, change: Callable[["Node"], "Node"]) -> "Node":
        """The same operation on changed arguments."""
        return replace(self, args=tuple(map(change, self.args))) if self.args else self

    def names(self) -> Iterator["Node"]:
        """Every name in the tree, except those under ``steady_state()``."""
        if self.op == "name":
            yield self
        elif self.op != "steady_state":
            for argument in self.args:
                yield from argument.names()


def number(value: float) -> Node:
    """A constant."""
    return Node("number", value=value)


def symbol(name: str, shift: int = 0) -> Node:
    """A variable, shock or parameter."""
    return Node("name", name=name, shift=shift)


def difference(left: Node, right: Node) -> Node:
    """``left - right``."""
    return Node("+", (left, Node("neg", (right,))))


def _normcdf(x: float, mean: float = 0, sd: float = 1) -> float:
    return 0.5 * math.erfc((mean - x) / sd / math.sqrt(2))


def _normpdf(x: float, mean: float = 0, sd: float = 1) -> float:
    return math.exp(-0.5 * ((x - mean) / sd) ** 2) / sd / math.sqrt(2 * math.pi)


_PLAIN = "exp log log10 sqrt cbrt sin cos tan asin acos atan sinh cosh tanh erf erfc"
FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in _PLAIN.split()},
    **{"abs": abs, "sign": lambda x: (x > 0) - (x < 0), "min": min, "max": max},
    **{"normcdf": _normcdf, "normpdf": _normpdf, "steady_state": float},
}
COMPARISONS: dict[str, Callable[..., Any]] = {
    **{"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne},
}
_ARITY = {"min": (2,), "max": (2,), "normcdf": (1, 3), "normpdf": (1, 3)}
_OPERATIONS: dict[str, Callable[..., float]] = {
    **FUNCTIONS,
    **COMPARISONS,
    **{"+": lambda *terms: sum(terms), "*": lambda *factors: math.prod(factors)},
    **{"neg": operator.neg, "/": operator.truediv, "^": math.pow},
}

_GRAMMAR = r"""
equation: test ("=" test)?
?test: sum | test COMPARE sum -> compare
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: power | SIGN signed
?power: atom | atom "^" exponent
?exponent: atom | SIGN exponent -> signed
?atom: NUMBER -> number | NAME -> name | "(" test ")"
     | NAME "(" test ("," test)* ")" -> call
     | NAME "(" test ")" "(" test ")" -> expectation
SIGN: "+" | "-"
TIMES: "*" | "/"
COMPARE.2: "==" | "!=" | "<=" | ">=" | "<" | ">"
NAME: /[A-Za-z_][A-Za-z0-9_]*/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?/
%ignore /\s+/
"""


def _periods(node: Node) -> int | None:
    value = -node.args[0].value if node.op == "neg" else node.value
    constant = (node.args[0] if node.op == "neg" else node).op == "number"
    return int(value) if constant and value.is_integer() else None


@v_args(inline=True)
class _Build(Transformer[Token, Any]):
    def equation(self, *sides: Node) -> tuple[Node, ...]:
        return sides

    def number(self, token: Token) -> Node:
        return number(float(token.lower().replace("d", "e")))

    def name(self, token: Token) -> Node:
        return number(math.inf) if token.lower() == "inf" else symbol(str(token))

    def compare(self, left: Node, sign: Token, right: Node) -> Node:
        return Node(str(sign), (left, right))

    def signed(self, sign: Token, node: Node) -> Node:
        return Node("neg", (node,)) if sign == "-" else node

    def sum(self, first: Node, *rest: Any) -> Node:
        return Node("+", (first, *map(self.signed, rest[::2], rest[1::2])))

    def product(self, first: Node, *rest: Any) -> Node:
        factors = [first]
        for sign, factor in zip(rest[::2], rest[1::2], strict=True):
            factors.append(factor if sign == "*" else Node("/", (factors.pop(), factor)))
        return Node("*", tuple(factors)) if len(factors) > 1 else factors[0]

    def power(self, base: Node, exponent: Node) -> Node:
        return Node("^", (base, exponent))

    def call(self, token: Token, *arguments: Node) -> Node:
        function = "log" if token.lower() == "ln" else token.lower()
        periods = _periods(arguments[0]) if len(arguments) == 1 else None
        if function in FUNCTIONS:
            if len(arguments) not in _ARITY.get(function, (1,)):
                raise ValueError(f"{token}() does not take {len(arguments)} arguments")
            return Node(function, arguments)
        if periods is None:
            raise ValueError(
                f"'{token}(...)' is neither a known function nor a whole lead or lag."
                " Is a '*' missing?"
            )
        return symbol(str(token), periods)

    def expectation(self, token: Token, when: Node, node: Node) -> Node:
        if token.lower() != "expectation" or (periods := _periods(when)) is None:
            raise ValueError(f"an operator is missing after '{token}(...)'")
        return Node("expectation", (node,), shift=periods)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", start="equation", transformer=_Build())


def parse_sides(statement: Statement) -> tuple[Node, ...]:
    """The one or two sides of an equation."""
    try:
        sides: Any = _parser().parse(statement.text)
    except UnexpectedInput as error:
        ended = getattr(getattr(error, "token", None), "type", "") == "$END"
        offset = max(len(statement.text) - 1, 0) if ended else error.pos_in_stream or 0
        near = statement.text[offset : offset + 25].split("\n")[0]
        where = "the expression ends too early" if ended else f"'{near}' is not expected here"
        raise statement.place(offset).error(
            f"syntax error: {where}. Check for a missing ';', operator or bracket."
        ) from None
    except ValueError as error:
        raise statement.error(f"{str(error).rstrip('.')}.".replace("?.", "?")) from None
    return sides


def parse(statement: Statement) -> Node:
    """An expression without ``=``."""
    first, *others = parse_sides(statement)
    if others:
        raise statement.error("syntax error: one '=' too many. Is a ';' missing?")
    return first


def evaluate(node: Node, values: Mapping[str, float]) -> float:
    """The value of a tree: NaN where it is not a real number, KeyError for an unknown name."""
    if node.op == "number":
        return node.value
    if node.op == "name":
        return values[node.name]
    arguments = [evaluate(argument, values) for argument in node.args]
    try:
        return float(_OPERATIONS[node.op](*arguments))
    except (ValueError, ArithmeticError):
        return math.nan
