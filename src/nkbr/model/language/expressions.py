"""Expressions as graphs. A part that is used twice is one node, and is visited once."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeAlias

Operand: TypeAlias = "Node | float"


class Node:
    """A ``number``, a ``name`` with its lead or lag, or an operation on ``args``.

    Nodes are never changed, and are compared by identity.
    """

    __slots__ = ("args", "name", "op", "shift", "value")

    def __init__(
        self,
        op: str,
        args: tuple["Node", ...] = (),
        name: str = "",
        shift: int = 0,
        value: float = 0.0,
    ) -> None:
        self.op, self.args, self.name, self.shift, self.value = op, args, name, shift, value

    def __repr__(self) -> str:
        return f"Node{(self.op, self.args, self.name, self.shift, self.value)}"

    def names(self) -> Iterator["Node"]:
        """Every name in the expression, except those under ``steady_state()``."""
        return (node for node in walk([self], skip="steady_state") if node.op == "name")

    def __add__(self, other: Operand) -> "Node":
        return call("+", self, other)

    def __sub__(self, other: Operand) -> "Node":
        return call("+", self, call("neg", other))

    def __mul__(self, other: Operand) -> "Node":
        return call("*", self, other)

    def __truediv__(self, other: Operand) -> "Node":
        return call("/", self, other)

    def __pow__(self, other: Operand) -> "Node":
        return call("^", self, other)

    def __neg__(self) -> "Node":
        return Node("neg", (self,))


def number(value: float) -> Node:
    """A constant."""
    return Node("number", value=float(value))


def symbol(name: str, shift: int = 0) -> Node:
    """A variable, shock or parameter."""
    return Node("name", name=name, shift=shift)


def call(op: str, *arguments: Operand) -> Node:
    """An operation on nodes and numbers."""
    return Node(op, tuple([a if isinstance(a, Node) else number(a) for a in arguments]))


def walk(
    roots: Iterable[Node], done: Mapping[Node, object] | None = None, skip: str = ""
) -> list[Node]:
    """Each node once, after its arguments; but none in ``done``, nor under the operation ``skip``.

    It does not recurse, since locals built on locals make graphs of any depth.
    """
    done, order, seen = done or {}, [], set()
    stack = [(Node("roots"), iter(roots))]
    while stack:
        for node in stack[-1][1]:
            if node not in seen and node not in done:
                seen.add(node)
                if node.args and node.op != skip:
                    stack.append((node, iter(node.args)))
                    break
                order.append(node)
        else:
            order.append(stack.pop()[0])
    return order[:-1]


def rebuilt(node: Node, new: Mapping[Node, Node]) -> Node:
    """The same operation on what ``new`` has for its arguments."""
    arguments = tuple([new.get(argument, argument) for argument in node.args])
    return node if arguments == node.args else Node(node.op, arguments, node.name, node.shift)


def _normcdf(x: float, mean: float = 0, sd: float = 1) -> float:
    return 0.5 * math.erfc((mean - x) / sd / math.sqrt(2))


def _normpdf(x: float, mean: float = 0, sd: float = 1) -> float:
    return math.exp(-0.5 * ((x - mean) / sd) ** 2) / sd / math.sqrt(2 * math.pi)


def _norminv(share: float, mean: float = 0, sd: float = 1) -> float:
    from statistics import NormalDist  # slow to import, and seldom needed

    return NormalDist(mean, sd).inv_cdf(share)


_PLAIN = "exp log log10 sqrt cbrt sin cos tan asin acos atan sinh cosh tanh erf erfc"
FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in _PLAIN.split()},
    **{"abs": abs, "sign": lambda x: (x > 0) - (x < 0), "min": min, "max": max},
    **{"normcdf": _normcdf, "normpdf": _normpdf, "norminv": _norminv, "steady_state": float},
    "logncdf": lambda x, mean=0, sd=1: _normcdf(math.log(x), mean, sd),
    "lognpdf": lambda x, mean=0, sd=1: _normpdf(math.log(x), mean, sd) / x,
}
COMPARISONS: dict[str, Callable[..., bool]] = {
    **{"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne},
}
_OPERATIONS: dict[str, Callable[..., float]] = {
    **FUNCTIONS,
    **COMPARISONS,
    **{"+": lambda *terms: sum(terms), "*": lambda *factors: math.prod(factors)},
    **{"neg": operator.neg, "/": operator.truediv, "^": math.pow},
}


def evaluate(root: Node, values: Mapping[str, float]) -> float:
    """An expression's value: NaN where it is not a real number, KeyError for an unknown name."""
    found: dict[Node, float] = {}
    for node in walk([root]):
        if not node.args:
            found[node] = values[node.name] if node.op == "name" else node.value
        elif node.op not in _OPERATIONS:
            raise KeyError(node.args[0].name)
        else:
            try:
                found[node] = float(_OPERATIONS[node.op](*[found[a] for a in node.args]))
            except (ValueError, ArithmeticError):
                found[node] = math.nan
    return found[root]
