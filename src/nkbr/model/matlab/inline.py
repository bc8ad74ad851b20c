"""Write a MATLAB function that is a plain formula into the equation that calls it."""

from nkbr.model.language.expressions import FUNCTIONS, Node, rebuilt, walk
from nkbr.model.language.source import Place
from nkbr.model.language.tokens import ParseError
from nkbr.model.matlab import syntax
from nkbr.model.matlab.files import Folders, Routine

_SAME = {sign: sign.lstrip(".") for sign in ("+", "neg", "*", "/", "^", ".*", "./", ".^")}


def _formula(root: Node, names: dict[str, Node | None]) -> Node | None:
    """A MATLAB expression as one of an equation; None if it is more than arithmetic."""
    new: dict[Node, Node | None] = {}
    for node in walk([root]):
        called = node.args[0].name if node.op == "index" else ""
        parts = [new[one] for one in node.args[bool(called) :]]
        known = tuple(part for part in parts if part)
        if not node.args:
            new[node] = node if node.op == "number" else names.get(node.name * (node.op == "name"))
        elif len(known) < len(parts) or called in names:
            new[node] = None
        elif called in FUNCTIONS and len(known) == 1 + (called in ("min", "max")):
            new[node] = Node(called, known)
        elif node.op == "-":
            new[node] = known[0] - known[1]
        else:
            new[node] = Node(_SAME[node.op], known) if node.op in _SAME else None
    return new[root]


def _result(routine: Routine, arguments: tuple[Node, ...]) -> Node | None:
    if not routine.outputs or len(routine.inputs or ()) != len(arguments):
        return None
    names: dict[str, Node | None] = dict(zip(routine.inputs or (), arguments, strict=True))
    for step in routine.steps:
        if step.word in ("end", "return"):
            break
        try:
            line = syntax.parse(step.content) if step.word == "matlab" else None
        except ParseError:
            return None
        if not line or line.op != "=" or line.args[0].op != "name":
            return None
        names[line.args[0].name] = _formula(line.args[1], names)
    return names.get(routine.outputs[0])


def inlined(folders: Folders, root: Node, place: Place) -> Node:
    """One side of an equation, with each external function's formula in the place of its call."""
    new: dict[Node, Node] = {}
    for node in walk([root]):
        new[node] = rebuilt(node, new)
        if node.op != "external":
            continue
        if not (routine := folders.routine(node.name)):
            raise place.error(
                f"'{node.name}(...)' is neither a known function nor a whole lead or lag."
                " Is a '*' missing?"
            )
        if not (formula := _result(routine, new[node].args)):
            raise place.error(
                f"{node.name}.m is not a plain formula in {len(node.args)} arguments, so it cannot"
                " be differentiated. Write its formula in the equation."
            )
        new[node] = formula
    return new[root]
