"""The expressions inside macro directives: numbers, strings, booleans and arrays."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from lark import Lark, LarkError, Tree

from nkbr.model.language.source import MAX_NESTING, Place

MAX_LENGTH = 10_000  # of a string or an array, nested elements included
MAX_WORK = 100_000  # operations in one expression

_GRAMMAR = r"""
?start: both | start OR both -> binary
?both: test | both AND test -> binary
?test: range | range (COMPARE | IN) range -> binary
?range: sum | sum ":" sum (":" sum)?
?sum: product | sum (PLUS | MINUS) product -> binary
?product: signed | product TIMES signed -> binary
?signed: power | (PLUS | MINUS | NOT) signed -> unary
?power: item | item POWER signed -> binary
?item: atom | item "[" start "]" -> index
?atom: NUMBER -> number | STRING -> string | NAME -> name | "(" start ")"
     | NAME "(" start ("," start)* ")" -> call
     | "[" (start ("," start)*)? "]" -> array
     | "(" start ("," start)+ ")" -> array
OR: "||"
AND: "&&"
IN: "in"
NOT: "!"
PLUS: "+"
MINUS: "-"
POWER: "^"
TIMES: "*" | "/"
COMPARE: "==" | "!=" | "<=" | ">=" | "<" | ">"
NAME: /[A-Za-z_]\w*/
STRING: /"[^"]*"/
%import common.NUMBER
%ignore /\s+/
"""


@dataclass(frozen=True)
class Function:
    """What ``@#define f(x) = ...`` stores."""

    arguments: list[str]
    body: str


def _minus(a: Any, b: Any) -> Any:
    return [x for x in a if x not in b] if isinstance(a, list) else a - b


_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": _minus, "*": lambda a, b: float(a) * float(b), "^": math.pow},
    **{"/": operator.truediv, "==": operator.eq, "!=": operator.ne, "in": lambda a, b: a in b},
    **{"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
}
_CALLS: dict[str, Callable[..., Any]] = {
    "length": len,
    "isempty": lambda items: not len(items),
    "sum": sum,
    "min": min,
    "max": max,
    "abs": abs,
    "mod": math.fmod,
    "ln": math.log,
    **{name: getattr(math, name) for name in ("floor", "ceil", "exp", "log", "sqrt")},
}


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr")


@cache
def _parse(text: str) -> Any:
    return _parser().parse(text)


def _length(value: Any) -> int:
    if isinstance(value, list):
        return 1 + sum(map(_length, value))
    return len(value) if isinstance(value, str) else 1


def _range(first: float, step: float, last: float) -> list[float]:
    count = math.floor((last - first) / step + 1e-9) + 1
    if count > MAX_LENGTH:
        raise ValueError(f"the range is past the limit of {MAX_LENGTH:,} elements")
    return [first + i * step for i in range(count)]


def _index(items: Any, position: Any) -> Any:
    if isinstance(position, list):
        picked = [_index(items, one) for one in position]
        return "".join(picked) if isinstance(items, str) else picked
    if position != int(position) or not 1 <= position <= len(items):
        raise ValueError(f"index {position:g} is outside 1 to {len(items)}")
    return items[int(position) - 1]


class _Evaluator:
    def __init__(self) -> None:
        self.work = 0

    def value(self, tree: Tree[Any], names: dict[str, Any], depth: int) -> Any:
        self.work += 1
        if depth > MAX_NESTING or self.work > MAX_WORK:
            raise ValueError(f"it is past the limit of {MAX_NESTING} levels or {MAX_WORK:,} steps")
        result = self.apply(tree, names, depth + 1)
        if _length(result) > MAX_LENGTH:
            raise ValueError(f"its value is past the limit of {MAX_LENGTH:,} elements")
        return result

    def apply(self, tree: Tree[Any], names: dict[str, Any], depth: int) -> Any:
        parts: list[Any] = tree.children

        def inner(part: Tree[Any]) -> Any:
            return self.value(part, names, depth)

        match tree.data, parts:
            case "number", [token]:
                return float(token)
            case "string", [token]:
                return token[1:-1]
            case "name", [token]:
                return token == "true" if token in ("true", "false") else names[str(token)]
            case "unary", [sign, part]:
                return not inner(part) if sign == "!" else float(sign + "1") * float(inner(part))
            case "binary", [left, "&&", right]:
                return bool(inner(left) and inner(right))
            case "binary", [left, "||", right]:
                return bool(inner(left) or inner(right))
            case "binary", [left, sign, right]:
                return _BINARY[sign](inner(left), inner(right))
            case "range", [first, *step, last]:
                return _range(inner(first), inner(step[0]) if step else 1, inner(last))
            case "index", [items, position]:
                return _index(inner(items), inner(position))
            case "call", ["defined", Tree(data="name", children=[token])]:
                return token in names
            case "call", [name, *arguments]:
                values = [inner(part) for part in arguments]
                if isinstance(function := names.get(name), Function):
                    bound = dict(zip(function.arguments, values, strict=True))
                    return self.value(_parse(function.body), {**names, **bound}, depth)
                return _CALLS[str(name)](*values)
        return [inner(part) for part in parts]


def evaluate(text: str, names: dict[str, Any], place: Place) -> Any:
    """The value of a macro expression."""
    try:
        return _Evaluator().value(_parse(text), names, 0)
    except KeyError as error:
        raise place.error(f"the macro name {error} is not defined. Add an @#define.") from None
    except LarkError:
        reason = "it is not an expression that nkbr reads"
    except (TypeError, ValueError, ArithmeticError, RecursionError) as error:
        reason = str(error)
    raise place.error(f"correct the macro expression '{text.strip()[:60]}': {reason}.")


def text_of(value: Any) -> str:
    """A value as ``@{...}`` writes it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return f"[{', '.join(map(text_of, value))}]"
    return f"{value:.15g}" if isinstance(value, int | float) else str(value)
