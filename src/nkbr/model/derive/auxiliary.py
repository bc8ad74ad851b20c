"""Rewrite a model so that variables have at most one lead and one lag, and shocks none."""

from dataclasses import dataclass, field, replace

from nkbr.errors import ModelError
from nkbr.model.language.description import Description
from nkbr.model.language.expressions import Node, difference, symbol
from nkbr.model.language.source import MAX_TERMS, MAX_VARIABLES, Place


@dataclass
class System:
    """Equations ``residual = 0``. The declared variables and equations come first."""

    variables: list[str]
    residuals: list[Node] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    definitions: dict[str, Node] = field(default_factory=dict)  # of the auxiliary variables

    def with_shift(self, shift: int) -> list[int]:
        """The positions of the variables that appear with this lead or lag."""
        names = {n.name for node in self.residuals for n in node.names() if n.shift == shift}
        return [i for i, name in enumerate(self.variables) if name in names]


class _Rewriter:
    def __init__(self, model: Description) -> None:
        self.model = model
        self.system = System(model.names("variable"))
        self.locals: dict[str, Node] = {}
        self.known: dict[Node, str] = {}
        self.pending: list[tuple[Node, Place]] = []
        self.place = Place(model.file, 1)
        self.terms = 0

    def run(self) -> System:
        residuals = []
        for equation in self.model.equations:
            self.place = equation.place
            if equation.local:
                self.locals[equation.left.name] = self.counted(self.resolve(equation.right))
            else:
                residual = self.counted(self.resolve(difference(equation.left, equation.right)))
                residuals.append((residual, equation.place))
        self.pending[:0] = residuals
        for residual, place in self.pending:  # the list grows while it is read
            self.place = place
            self.system.residuals.append(self.cut_lags(self.cut_leads(residual)))
            self.system.places.append(self.place)
        return self.system

    def counted(self, node: Node) -> Node:
        self.terms += node.size
        if self.terms > MAX_TERMS:
            raise ValueError(f"the equations are past the limit of {MAX_TERMS:,} terms")
        return node

    def resolve(self, node: Node) -> Node:
        """Write out local variables, and date predetermined ones by when they are chosen."""
        if node.op == "expectation":
            inner = self.shifted(self.resolve(node.args[0]), -node.shift)
            return symbol(self.auxiliary(inner), node.shift)
        if node.op != "name":
            return node.map(self.resolve)
        kind = self.model.kind(node.name)
        if kind == "local":
            if node.name not in self.locals or node.shift:
                raise ValueError(f"define the local '{node.name}' first, and use it without a lag")
            return self.locals[node.name]
        shift = node.shift - (node.name in self.model.predetermined)
        return symbol(node.name, 0 if kind == "parameter" else shift)

    def dated(self, node: Node) -> bool:
        return node.op == "name" and self.model.kind(node.name) != "parameter"

    def shifted(self, node: Node, periods: int) -> Node:
        if self.dated(node):
            return replace(node, shift=node.shift + periods)
        return node if node.op == "steady_state" else node.map(lambda a: self.shifted(a, periods))

    def auxiliary(self, definition: Node) -> str:
        if definition not in self.known:
            if len(self.system.variables) >= MAX_VARIABLES:
                raise ValueError(
                    f"with its leads and lags the model is past the limit of {MAX_VARIABLES}"
                    " variables"
                )
            name = self.known[definition] = f"aux.{len(self.known) + 1}"
            self.system.variables.append(name)
            self.system.definitions[name] = definition
            self.pending.append((self.counted(difference(symbol(name), definition)), self.place))
        return self.known[definition]

    def cut_leads(self, node: Node) -> Node:
        """Replace each term that looks two periods ahead by next period's expectation of it.

        The whole nonlinear term is replaced, which keeps the second-order solution right.
        """

        def lead(part: Node) -> int:
            return max((name.shift for name in part.names()), default=0)

        if lead(node) < 2:
            return node
        ahead = [lead(argument) > 0 for argument in node.args]
        scaled = (node.op == "*" and sum(ahead) == 1) or (node.op == "/" and not ahead[1])
        if node.op in ("+", "neg") or scaled:
            return node.map(self.cut_leads)
        return symbol(self.auxiliary(self.shifted(node, -1)), 1)

    def cut_lags(self, node: Node) -> Node:
        if not self.dated(node):
            return node if node.op == "steady_state" else node.map(self.cut_lags)
        name, shift = node.name, node.shift
        if shift and self.model.kind(name) == "shock":
            name = self.auxiliary(symbol(name))
        while shift < -1:
            name, shift = self.auxiliary(symbol(name, -1)), shift + 1
        return symbol(name, shift)


def first_order_form(model: Description) -> System:
    """The model with auxiliary variables for longer leads and lags."""
    rewriter = _Rewriter(model)
    try:
        system = rewriter.run()
    except ValueError as error:
        raise rewriter.place.error(f"{error}.") from None
    used = {name.name for residual in system.residuals for name in residual.names()}
    if unused := [name for name in system.variables if name not in used]:
        place = model.declared[unused[0]].place
        raise ModelError(f"{place}: '{unused[0]}' appears in no equation. Use it or remove it.")
    return system
