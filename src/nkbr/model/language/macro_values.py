"""The expressions inside macro directives: numbers, strings, booleans and arrays."""

import itertools
import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from nkbr.model.language.expressions import COMPARISONS, FUNCTIONS, Node, symbol
from nkbr.model.language.source import MAX_NESTING, NAME, Place
from nkbr.model.language.tokens import NUMBER, ParseError, Parser

MAX_LENGTH = 10_000  # of a string or an array, nested elements included
MAX_WORK = 100_000  # operations in one expression

_LEVELS = ["||", "&&", "== !=", "< > <= >=", "in", ":", "|", "&", "+ -", "* /", "", "^"]
_CASTS = ("bool", "real", "string", "tuple", "array")


class _Macro(Parser):
    TOKEN = re.compile(rf'{NAME}|{NUMBER}|"[^"]*"|[<>=!]=|&&|\|\||\S')
    BINARY = {sign: i for i, signs in enumerate(_LEVELS, 1) for sign in signs.split()}  # noqa: RUF012

    def operand(self) -> Node:
        if self.token in ("-", "+", "!"):
            return Node("unary", name=self.take(), args=(self.expression(self.BINARY["*"]),))
        node = self.atom()
        while self.accept("["):
            places = self.items("]")
            node = Node("index", (node, places[0] if len(places) == 1 else _array(places)))
        return node

    def atom(self) -> Node:
        if self.accept("("):
            if self.token in _CASTS and self.tokens[self.at + 1] == ")":
                cast, _ = self.take(), self.take()
                return Node("call", (self.expression(self.BINARY["*"]),), cast)
            items = self.items(")")
            return items[0] if len(items) == 1 else _array(items)
        if self.accept("["):
            return _array([]) if self.accept("]") else self.array()
        if self.at_name():
            name = self.take()
            return Node("call", tuple(self.items(")")), name) if self.accept("(") else symbol(name)
        if len(self.token) > 1 and self.token[0] == '"':
            return Node("text", name=self.take()[1:-1])
        return self.number()

    def array(self) -> Node:
        """``[a, b]``, ``[f(i) for i in x when c]`` or ``[i in x when c]``."""
        first = self.expression()
        if self.token not in ("for", "when"):
            if self.token != "]":
                self.expect(",")
            return _array([first, *self.items("]")])
        loop = self.expression() if self.accept("for") else first
        if loop.op != "in":
            raise self.unexpected()
        test = self.expression() if self.accept("when") else symbol("true")
        self.expect("]")
        return Node("each", (loop.args[0] if loop is first else first, *loop.args, test))


def _array(items: list[Node]) -> Node:
    return Node("array", tuple(items))


@lru_cache(maxsize=10_000)
def _parse(text: str) -> Node:
    return _Macro(text).whole()


@dataclass(frozen=True)
class Function:
    """What ``@#define f(x) = ...`` stores."""

    arguments: list[str]
    body: str


def _short(count: float) -> None:
    if count > MAX_LENGTH:
        raise ValueError(f"its value is past the limit of {MAX_LENGTH:,} elements")


def _minus(a: Any, b: Any) -> Any:
    return [x for x in a if x not in b] if isinstance(a, list) else a - b


def _times(a: Any, b: Any) -> Any:
    """The product of numbers, or the Cartesian one of arrays."""
    if not isinstance(a, list):
        return float(a) * float(b)
    _short(len(a) * len(b))
    rows = ([x if isinstance(x, list) else [x] for x in items] for items in (a, b))
    return [x + y for x, y in itertools.product(*rows)]


def _power(a: Any, b: float) -> Any:
    if not isinstance(a, list):
        return math.pow(a, b)
    return a if b <= 1 else _times(_power(a, b - 1), a)


def _range(first: float, *rest: float) -> list[float]:
    step, last = (1, *rest)[-2:]
    _short(count := math.floor((last - first) / step + 1e-9) + 1)
    return [first + i * step for i in range(count)]


def _index(items: Any, position: Any) -> Any:
    if isinstance(position, list):
        picked = [_index(items, one) for one in position]
        return "".join(picked) if isinstance(items, str) else picked
    if position != int(position) or not 1 <= position <= len(items):
        raise ValueError(f"index {position:g} is outside 1 to {len(items)}")
    return items[int(position) - 1]


def text_of(value: Any) -> str:
    """A value as ``@{...}`` writes it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return f"[{', '.join(map(text_of, value))}]"
    return f"{value:.15g}" if isinstance(value, int | float) else str(value)


_OPERATIONS: dict[str, Callable[..., Any]] = {
    **COMPARISONS,
    **{"+": operator.add, "-": _minus, "*": _times, "/": operator.truediv, "^": _power},
    **{"|": lambda a, b: a + _minus(b, a), "&": lambda a, b: [x for x in b if x in a]},
    **{"in": lambda a, b: a in b, ":": _range, "index": _index, "array": lambda *items: [*items]},
}
_CALLS: dict[str, Callable[..., Any]] = {
    **FUNCTIONS,
    **{name: getattr(math, name) for name in ("floor", "ceil", "trunc", "gamma", "lgamma")},
    **{"length": len, "isempty": lambda items: not len(items), "sum": sum},
    **{"mod": math.fmod, "ln": math.log, "real": float, "string": text_of},
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "isreal": lambda x: isinstance(x, int | float) and not isinstance(x, bool),
    "isboolean": lambda x: isinstance(x, bool),
    "isstring": lambda x: isinstance(x, str),
}


def _length(value: Any) -> int:
    if isinstance(value, list):
        return 1 + sum(map(_length, value))
    return len(value) if isinstance(value, str) else 1


def bind(names: list[str], value: Any) -> dict[str, Any]:
    """The names of a loop with their values, for one of its elements."""
    parts = value if len(names) > 1 else [value]
    if not isinstance(parts, list) or len(parts) != len(names):
        raise ValueError(f"each element must hold {len(names)} values")
    return dict(zip(names, parts, strict=True))


class _Evaluator:
    def __init__(self, defined: dict[str, Any]) -> None:
        self.defined, self.work = defined, 0

    def value(self, node: Node, names: dict[str, Any], depth: int) -> Any:
        self.work += 1
        if depth > MAX_NESTING or self.work > MAX_WORK:
            raise ValueError(f"it is past the limit of {MAX_NESTING} levels or {MAX_WORK:,} steps")
        result = self.apply(node, names, depth + 1)
        _short(_length(result))
        return result

    def apply(self, node: Node, names: dict[str, Any], depth: int) -> Any:
        def inner(part: Node) -> Any:
            return self.value(part, names, depth)

        match node.op, node.args:
            case "number" | "text", _:
                return node.value if node.op == "number" else node.name
            case "name", _:
                return node.name == "true" if node.name in ("true", "false") else names[node.name]
            case "unary", [part]:
                return not inner(part) if node.name == "!" else float(node.name + "1") * inner(part)
            case "&&", [left, right]:
                return bool(inner(left) and inner(right))
            case "||", [left, right]:
                return bool(inner(left) or inner(right))
            case "each", [result, target, items, test]:
                loop = [one.name for one in target.args or [target]]
                bound = (names | bind(loop, item) for item in inner(items))
                kept = (one for one in bound if self.value(test, one, depth))
                return [self.value(result, one, depth) for one in kept]
            case "call", [part] if node.name == "defined":
                return part.name in names
            case "call", parts:
                values = [inner(part) for part in parts]
                if isinstance(function := names.get(node.name), Function):
                    given = dict(zip(function.arguments, values, strict=True))
                    return self.value(_parse(function.body), self.defined | given, depth)
                return _CALLS[node.name](*values)
        return _OPERATIONS[node.op](*map(inner, node.args))


def evaluate(text: str, names: dict[str, Any], place: Place) -> Any:
    """The value of a macro expression."""
    try:
        return _Evaluator(names).value(_parse(text), names, 0)
    except KeyError as error:
        raise place.error(f"the macro name {error} is not defined. Add an @#define.") from None
    except ParseError:
        reason = "it is not an expression that nkbr reads"
    except (TypeError, ValueError, ArithmeticError, RecursionError) as error:
        reason = str(error)
    raise place.error(f"correct the macro expression '{text.strip()[:60]}': {reason}.")
