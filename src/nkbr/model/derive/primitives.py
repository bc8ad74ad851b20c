"""Functions of the model language, written in the few operations that a tape has."""

import math
from collections.abc import Callable

from nkbr.model.language.expressions import Node, Operand, call, number, rebuilt, walk


def _normcdf(x: Node, mean: Operand = 0, sd: Operand = 1) -> Node:
    return call("erfc", (x - mean) / sd / -math.sqrt(2)) / 2


def _normpdf(x: Node, mean: Operand = 0, sd: Operand = 1) -> Node:
    return call("exp", ((x - mean) / sd) ** 2 / -2) / sd / math.sqrt(2 * math.pi)


def _norminv(share: Node, mean: Operand = 0, sd: Operand = 1) -> Node:
    """Newton's method, from within 0.003 of the root (Abramowitz and Stegun, 26.2.22)."""
    tail = (call("log", call("min", share, number(1) - share)) * -2) ** 0.5
    x = tail - (tail * 0.27061 + 2.30753) / ((tail * 0.04481 + 0.99229) * tail + 1)
    x = x * call("sign", share - 0.5)
    for _ in range(4):
        x = x - (_normcdf(x) - share) / _normpdf(x)
    return x * sd + mean


_WRITTEN_OUT: dict[str, Callable[..., Node]] = {
    **{"normcdf": _normcdf, "normpdf": _normpdf, "norminv": _norminv},
    "logncdf": lambda x, *shape: _normcdf(call("log", x), *shape),
    "lognpdf": lambda x, *shape: _normpdf(call("log", x), *shape) / x,
    "sqrt": lambda x: x**0.5,
    "abs": lambda x: x * call("sign", x),
    "cbrt": lambda x: call("sign", x) * (x * call("sign", x)) ** (1 / 3),
    "log10": lambda x: call("log", x) / math.log(10),
    "<": lambda x, y: call(">", y, x),
    "<=": lambda x, y: number(1) - call(">", x, y),
    ">=": lambda x, y: number(1) - call(">", y, x),
    "!=": lambda x, y: number(1) - call("==", x, y),
}


def primitive(node: Node) -> Node:
    """One operation, on arguments that are already primitive."""
    return _WRITTEN_OUT[node.op](*node.args) if node.op in _WRITTEN_OUT else node


def primitives(root: Node) -> Node:
    """A whole expression."""
    new: dict[Node, Node] = {}
    for node in walk([root]):
        new[node] = primitive(rebuilt(node, new))
    return new[root]
