"""Rewrite a model so that variables have at most one lead and one lag, and shocks none."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from nkbr.model.derive.primitives import primitive
from nkbr.model.language.description import Description
from nkbr.model.language.expressions import Node, call, rebuilt, symbol, walk
from nkbr.model.language.source import MAX_TERMS, MAX_VARIABLES, Place


@dataclass
class System:
    """Equations ``residual = 0``. The declared variables and equations come first."""

    variables: list[str]
    residuals: list[Node] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    definitions: dict[str, Node] = field(default_factory=dict)  # of the auxiliary variables
    static: dict[int, tuple[Node, Place]] = field(default_factory=dict)  # for [dynamic] rows

    @cached_property
    def dates(self) -> set[tuple[str, int]]:
        """Each name in the equations, with each of its leads and lags."""
        nodes = walk(self.residuals, skip="steady_state")
        return {(node.name, node.shift) for node in nodes if node.op == "name"}

    def with_shift(self, shift: int) -> list[int]:
        """The positions of the variables that appear with this lead or lag."""
        return [i for i, name in enumerate(self.variables) if (name, shift) in self.dates]


class _Rewriter:
    def __init__(self, model: Description, logs: bool) -> None:
        self.model, self.logs = model, logs
        self.system = System(model.names("variable"))
        self.locals: dict[str, Node] = {}
        self.shapes: dict[tuple[object, ...], int] = {}  # a number for each distinct expression
        self.known: dict[int, str] = {}
        self.pending: list[tuple[Node, Place]] = []
        self.leads: dict[Node, int] = {}
        self.place = Place(model.file, 1)
        self.terms = 0

    def run(self) -> System:
        rows: dict[str, list[tuple[Node, Place]]] = {"": [], "static": []}
        replaced = []
        for equation in self.model.equations:
            self.place = equation.place
            if equation.local:
                self.locals[equation.left.name] = self.resolve(equation.right)
                continue
            replaced += [len(rows[""])] * (equation.only == "dynamic")
            residual = self.resolve(equation.left - equation.right)
            rows["static" if equation.only == "static" else ""].append((residual, self.place))
        self.system.static = dict(zip(replaced, rows["static"], strict=True))
        self.pending[:0] = rows[""]
        lagged: dict[Node, Node] = {}
        for residual, self.place in self.pending:  # noqa: B020, and the list grows while it is read
            self.system.residuals.append(
                self.rename(self.cut_leads(residual), self.cut_lag, lagged)
            )
            self.system.places.append(self.place)
        return self.system

    def count(self, nodes: list[Node]) -> list[Node]:
        self.terms += len(nodes)
        if self.terms > 2 * MAX_TERMS:  # each is visited twice or more
            raise ValueError(f"the equations are past the limit of {MAX_TERMS:,} terms")
        return nodes

    def resolve(self, root: Node) -> Node:
        """Join in the local variables, and date predetermined ones by when they are chosen."""
        new: dict[Node, Node] = {}
        for node in self.count(walk([root])):
            if node.op == "name":
                new[node] = self.resolve_name(node)
            elif node.op == "expectation":
                inner = self.shifted(new.get(node.args[0], node.args[0]), -node.shift)
                new[node] = symbol(self.auxiliary(inner), node.shift)
            elif node.op == "diff":
                inner = new.get(node.args[0], node.args[0])
                new[node] = inner - self.shifted(inner, -1)
            elif node.args:
                new[node] = primitive(rebuilt(node, new))
        return new.get(root, root)

    def resolve_name(self, node: Node) -> Node:
        kind = self.model.kind(node.name)
        if kind == "local":
            if node.name not in self.locals or node.shift:
                raise ValueError(f"define the local '{node.name}' first, and use it without a lag")
            return self.locals[node.name]
        shift = node.shift - (node.name in self.model.predetermined) if self.dated(node) else 0
        node = node if shift == node.shift else symbol(node.name, shift)
        return call("exp", node) if self.logs and kind == "variable" else node

    def dated(self, node: Node) -> bool:
        return self.model.kind(node.name) not in ("parameter", "given")

    def rename(self, root: Node, change: Callable[[Node], Node], new: dict[Node, Node]) -> Node:
        """The expression with each variable and shock changed, except under steady_state()."""
        for node in self.count(walk([root], new, skip="steady_state")):
            if node.op == "name":
                new[node] = change(node) if self.dated(node) else node
            else:
                new[node] = rebuilt(node, new) if node.args and node.op != "steady_state" else node
        return new[root]

    def shifted(self, root: Node, periods: int) -> Node:
        return self.rename(root, lambda node: symbol(node.name, node.shift + periods), {})

    def auxiliary(self, definition: Node) -> str:
        shapes: dict[Node, int] = {}
        for node in self.count(walk([definition])):
            key = (node.op, node.name, node.shift, node.value, *(shapes[a] for a in node.args))
            shapes[node] = self.shapes.setdefault(key, len(self.shapes))
        if shapes[definition] not in self.known:
            if len(self.system.variables) >= MAX_VARIABLES:
                raise ValueError(
                    f"with its leads and lags the model is past the limit of {MAX_VARIABLES:,}"
                    " variables"
                )
            name = self.known[shapes[definition]] = f"aux.{len(self.known) + 1}"
            self.system.variables.append(name)
            self.system.definitions[name] = definition
            self.pending.append((symbol(name) - definition, self.place))
        return self.known[shapes[definition]]

    def cut_leads(self, root: Node) -> Node:
        """Replace each term that looks two periods ahead by next period's expectation of it.

        The whole nonlinear term is replaced, which keeps the second-order solution right.
        """
        leads = self.leads
        for node in walk([root], leads, skip="steady_state"):
            inner = node.args and node.op != "steady_state"
            leads[node] = max([leads[a] for a in node.args]) if inner else node.shift
        new: dict[Node, Node] = {}
        linear, stack = set(), [root]
        while stack:
            if leads[node := stack.pop()] < 2 or node in linear or node in new:
                continue
            ahead = [leads[argument] > 0 for argument in node.args]
            scaled = (node.op == "*" and sum(ahead) == 1) or (node.op == "/" and not ahead[1])
            if node.op in ("+", "neg") or scaled:
                linear.add(node)
                stack += reversed(node.args)
            else:
                new[node] = symbol(self.auxiliary(self.shifted(node, -1)), 1)
        for node in walk([root], new) if linear else []:
            if node in linear:
                new[node] = rebuilt(node, new)
        return new.get(root, root)

    def cut_lag(self, node: Node) -> Node:
        name, shift = node.name, node.shift
        if shift and self.model.kind(name) == "shock":
            name = self.auxiliary(symbol(name))
        while shift < -1:
            name, shift = self.auxiliary(symbol(name, -1)), shift + 1
        return node if name == node.name else symbol(name, shift)


def first_order_form(model: Description, logs: bool = False) -> System:
    """The model with auxiliary variables; with ``logs``, each variable stands for its logarithm."""
    rewriter = _Rewriter(model, logs)
    try:
        system = rewriter.run()
    except ValueError as error:
        raise rewriter.place.error(f"{error}.") from None
    used = {name for name, _ in system.dates}
    for name in model.names("variable"):
        if name not in used:
            place = model.declared[name].place
            raise place.error(f"'{name}' appears in no equation. Use it or remove it.")
    return system
