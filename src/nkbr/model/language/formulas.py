"""The parser of Dynare's expressions."""

import math
import re

from nkbr.model.language.expressions import FUNCTIONS, Node, number, symbol
from nkbr.model.language.source import MAX_SHIFT, NAME, Statement
from nkbr.model.language.tokens import NUMBER, ParseError, Parser

_DISTRIBUTIONS = ("normcdf", "normpdf", "norminv", "logncdf", "lognpdf")
_ARITY = {"min": (2,), "max": (2,), **dict.fromkeys(_DISTRIBUTIONS, (1, 3))}
_CONSTANTS = {"inf": math.inf, "nan": math.nan}


def _periods(arguments: list[Node]) -> int | None:
    """The whole number in ``x(-1)``."""
    if len(arguments) != 1:
        return None
    sign, node = (-1, arguments[0].args[0]) if arguments[0].op == "neg" else (1, arguments[0])
    return sign * int(node.value) if node.op == "number" and node.value.is_integer() else None


class _Formula(Parser):
    """In equations, which are ``dated``, ``x(1)`` is a lead; elsewhere it is MATLAB's index."""

    TOKEN = re.compile(rf"{NAME}|{NUMBER}|[<>=!]=|'[^'\n]*'|\S")
    BINARY = {"==": 1, "!=": 1, "<": 2, ">": 2, "<=": 2, ">=": 2}  # noqa: RUF012

    def __init__(self, text: str, dated: bool) -> None:
        super().__init__(text)
        self.dated = dated

    def operand(self) -> Node:
        terms = [self.product()]
        while self.token in ("+", "-"):
            terms.append(-self.product() if self.take() == "-" else self.product())
        return Node("+", tuple(terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Node:
        factors, depth = [self.signed()], self.depth
        while self.token in ("*", "/"):
            if self.take() == "*":
                self.depth = depth
                factors.append(self.signed())
            else:
                self.deeper()
                factors[-1] = Node("/", (factors[-1], self.signed()))
        self.depth = depth
        return Node("*", tuple(factors)) if len(factors) > 1 else factors[0]

    def signed(self, exponent: bool = False) -> Node:
        negative = False
        while self.token in ("+", "-"):
            negative ^= self.take() == "-"
        node = self.atom()
        if not exponent and self.accept("^"):
            node = Node("^", (node, self.signed(exponent=True)))
        return -node if negative else node

    def atom(self) -> Node:
        if self.accept("("):
            node = self.expression()
            self.expect(")")
            return node
        if not self.at_name():
            if not self.dated and len(self.token) > 1 and self.token[0] == "'":
                return Node("text", name=self.take()[1:-1])
            return self.number()
        name = self.take()
        if self.accept("("):
            return self.call(name, self.items(")"))
        if name.lower() in _CONSTANTS:
            return number(_CONSTANTS[name.lower()])
        node = symbol(name)
        while not self.dated and self.accept("."):
            node = Node("field", (node, Node("text", name=self.take())))
        return Node("index", (node, *self.items(")"))) if self.accept("(") else node

    def call(self, name: str, arguments: list[Node]) -> Node:
        function = "log" if name.lower() == "ln" else name.lower()
        if function in FUNCTIONS and len(arguments) in _ARITY.get(function, (1,)):
            return Node(function, tuple(arguments))
        if not self.dated:
            return Node("index", (symbol(name), *arguments))
        if function in FUNCTIONS:
            raise self.error(f"{name}() does not take {len(arguments)} arguments.")
        if (periods := _periods(arguments)) is None:
            is_difference = function == "diff" and len(arguments) == 1
            return Node("diff" if is_difference else "external", tuple(arguments), name)
        if abs(periods) > MAX_SHIFT:
            raise self.error(f"a lead or lag is past the limit of {MAX_SHIFT:,} periods.")
        if function == "expectation" and self.token == "(":
            return Node("expectation", (self.atom(),), shift=periods)
        return symbol(name, periods)


def parse_sides(statement: Statement, dated: bool = True) -> tuple[Node, ...]:
    """The one or two sides of an equation."""
    parser = _Formula(statement.text, dated)
    try:
        left = parser.expression()
        if not parser.token:
            return (left,)
        parser.expect("=")
        return left, parser.whole()
    except ParseError as error:
        raise statement.place(error.offset).error(str(error)) from None


def parse(statement: Statement, dated: bool = False) -> Node:
    """An expression without ``=``."""
    first, *others = parse_sides(statement, dated)
    if others:
        raise statement.error("syntax error: one '=' too many. Is a ';' missing?")
    return first
