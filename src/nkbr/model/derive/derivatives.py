"""Differentiate an expression graph by the chain rule, each shared part once."""

import math
from collections.abc import Callable, Collection

from nkbr.model.language.expressions import Node, call, number, walk

STEADY = None  # the date of a variable under steady_state()
Key = tuple[str, int | None]  # a name and its date
Gradient = dict[Key, Node]

ONE, MINUS_ONE = number(1), number(-1)

# The derivative of y = f(x).
_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "neg": lambda x, y: MINUS_ONE,
    "exp": lambda x, y: y,
    "log": lambda x, y: ONE / x,
    "sin": lambda x, y: call("cos", x),
    "cos": lambda x, y: -call("sin", x),
    "tan": lambda x, y: y * y + 1,
    "asin": lambda x, y: (ONE - x * x) ** -0.5,
    "acos": lambda x, y: -((ONE - x * x) ** -0.5),
    "atan": lambda x, y: ONE / (x * x + 1),
    "sinh": lambda x, y: call("cosh", x),
    "cosh": lambda x, y: call("sinh", x),
    "tanh": lambda x, y: ONE - y * y,
    "erf": lambda x, y: call("exp", -(x * x)) * (2 / math.sqrt(math.pi)),
    "erfc": lambda x, y: call("exp", -(x * x)) * (-2 / math.sqrt(math.pi)),
}
_FLAT = ("sign", ">", "==")  # as in Dynare, also at their jumps


def _partial(node: Node, i: int) -> Node:
    """The derivative of an operation by its argument i."""
    op, (first, *others) = node.op, node.args
    if op == "*":
        rest = node.args[:i] + node.args[i + 1 :]
        return Node("*", rest) if len(rest) > 1 else rest[0]
    if op == "/":
        return -node / others[0] if i else ONE / others[0]
    if op == "^":
        return node * call("log", first) if i else others[0] * first ** (others[0] - 1)
    if op in ("max", "min"):  # at a tie, Dynare takes the second argument
        taken = call(">", first, others[0]) if op == "max" else call(">", others[0], first)
        return ONE - taken if i else taken
    return _SLOPES[op](first, node)


def _times(a: Node, b: Node) -> Node:
    return b if a is ONE else a if b is ONE else Node("*", (a, b))


def total(terms: list[Node]) -> Node:
    """The sum of one term or more."""
    return Node("+", tuple(terms)) if len(terms) > 1 else terms[0]


class Derivatives:
    """Gradients by the ``moving`` names at each date. Zeros are left out."""

    def __init__(self, moving: Collection[str]) -> None:
        self.moving = set(moving)
        self.known: dict[Node, Gradient] = {}

    def of(self, root: Node) -> Gradient:
        """The gradient of an expression, which may itself be a derivative."""
        known = self.known
        for node in walk([root], known):
            if node.op == "name" and node.name in self.moving:
                known[node] = {(node.name, node.shift): ONE}
                continue
            terms: dict[Key, list[Node]] = {}
            for i, argument in enumerate(() if node.op in _FLAT else node.args):
                if gradient := known[argument]:
                    steady = node.op == "steady_state"
                    outer = ONE if steady or node.op == "+" else _partial(node, i)
                    for key, inner in gradient.items():
                        own = (key[0], STEADY) if steady else key
                        terms.setdefault(own, []).append(_times(outer, inner))
            known[node] = {key: total(parts) for key, parts in terms.items()} if terms else {}
        return known[root]
