"""The declarations and the ``... end;`` blocks of a model file."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

from nkbr.model.language.description import (
    Assignment,
    Declaration,
    Description,
    Equation,
    Step,
)
from nkbr.model.language.expressions import FUNCTIONS, Node, number, symbol, walk
from nkbr.model.language.formulas import parse, parse_sides
from nkbr.model.language.source import MAX_VARIABLES, NAME, QUOTED, Place, Statement

Inline = Callable[[Node, Place], Node]  # writes out the calls of external functions

_MARKS = {"e": "variable", "x": "shock", "p": "parameter"}
_MARKS |= {"endogenous": "variable", "exogenous": "shock", "parameter": "parameter"}
_DECLARED = re.compile(rf"[\s,]*({NAME})\s*(?:\$([^$]*)\$)?\s*(?:\(((?>{QUOTED}|[^)])*)\))?[\s,]*")
_RESERVED = {*FUNCTIONS, "ln", "inf", "var", "varexo", "parameters", "model", "varobs"}


def unknown(name: str, known: Collection[str], what: str) -> str:
    """The message for a name that is not among the known ones."""
    import difflib  # only an error needs it

    near = difflib.get_close_matches(name, known, n=1)
    cure = f"Did you mean '{near[0]}'?" if near else "Declare it, or check its spelling."
    return f"'{name}' is not {what}. {cure}"


def declare(model: Description, kind: str, names: Statement) -> None:
    """Read the names after ``var``, ``varexo`` or ``parameters``."""
    position, count = 0, len(model.names(kind)) if kind in ("variable", "shock") else 0
    while position < len(names.text):
        found = _DECLARED.match(names.text, position)
        place = names.place(found.start(1) if found else position)
        if not found:
            near = names.text[position : position + 20].split("\n")[0]
            raise place.error(f"a name is expected at '{near}'. Is a ';' missing above?")
        name, position, count = found[1], found.end(), count + 1
        if name in _RESERVED or name.lower() in FUNCTIONS:
            raise place.error(f"'{name}' is a reserved word. Rename it, or add the ';' before it.")
        if name in model.declared and model.kind(name) != kind:
            raise place.error(f"'{name}' is already a {model.kind(name)}. Rename one of the two.")
        if kind in ("variable", "shock") and count > MAX_VARIABLES:
            raise place.error(f"the model is past the limit of {MAX_VARIABLES:,} {kind}s.")
        options = names.part(*found.span(3)).tags() if found[3] else {}
        model.declared[name] = Declaration(
            kind, place, found[2] or "", options.get("long_name", "")
        )


def listed(model: Description, names: Statement, *kinds: str) -> list[str]:
    """A list of names, each already declared as one of the kinds."""
    found = [name for name in re.split(r"[\s,]+", names.text) if name]
    for name in found:
        if model.kind(name) not in kinds:
            known = [name for kind in kinds for name in model.names(kind)]
            raise names.error(unknown(name, known, f"a declared {' or '.join(kinds)}"))
    return found


def assignment(statement: Statement, dated: bool = False) -> Assignment:
    """``name = expression``."""
    found = re.match(rf"({NAME})\s*=", statement.text)
    if not found:
        raise statement.error("expected 'name = expression;'. Write one name on the left.")
    return Assignment(found[1], parse(statement.part(found.end()), dated), statement.place())


def _declare_inside(model: Description, statement: Statement) -> tuple[dict[str, str], Statement]:
    """An equation's tags and text. ``[endogenous='c']`` and ``c|e`` each declare a name."""
    inside, rest = statement.bracket("[")
    tags = inside.tags()
    marked = re.findall(rf"({NAME})\|([exp])\b", rest.text) if "|" in rest.text else []
    for name, mark in marked + [(name, tag) for tag, name in tags.items() if tag in _MARKS]:
        declare(model, _MARKS[mark], replace(rest, text=name))
    return tags, replace(rest, text=re.sub(r"\|[exp]\b", "  ", rest.text)) if marked else rest


def read_equations(model: Description, statements: list[Statement], inline: Inline) -> None:
    """The ``model`` block."""
    for tags, rest in [_declare_inside(model, statement) for statement in statements]:
        if refused := sorted({"mcp", "bind", "relax"} & set(tags)):
            raise rest.error(f"the tag [{refused[0]}] is not supported. Remove it.")
        only = next((tag for tag in ("static", "dynamic") if tag in tags), "")
        local = rest.text.startswith("#")
        if local:
            defined = assignment(rest.part(1), dated=True)
            if model.kind(defined.target) not in ("", "local"):
                raise rest.error(f"'{defined.target}' is already declared. Rename the local one.")
            left, right = symbol(defined.target), defined.expression
        else:
            left, right = (*parse_sides(rest), number(0))[:2]
        nodes = walk([right] if local else [left, right])
        _check_declared(model, nodes, rest)
        if any(node.op == "external" for node in nodes):
            left, right = inline(left, rest.place()), inline(right, rest.place())
        if local:
            model.declared.setdefault(left.name, Declaration("local", rest.place()))
        label = tags.get("name", "")
        model.equations.append(Equation(left, right, rest.place(), label, local, only))


def _check_declared(model: Description, nodes: list[Node], statement: Statement) -> None:
    for node in nodes:
        if node.op == "name" and node.name not in model.declared:
            found = re.search(rf"\b{node.name}\b", statement.text)
            place = statement.place(found.start() if found else 0)
            raise place.error(unknown(node.name, model.declared, "declared"))


def read_steady_state(model: Description, statements: list[Statement]) -> None:
    """The ``steady_state_model`` block, as formulas or, if it calls MATLAB functions, as code."""
    calls, code = [], []
    for statement in statements:
        found = re.match(rf"({NAME}|\[[\w\s,]+\])\s*=", statement.text)
        if not found or not (targets := re.findall(NAME, found[1])):
            raise statement.error("expected 'name = expression;'. Write one name on the left.")
        value, place = parse(statement.part(found.end())), statement.place()
        code.append(Step("line", place, (targets, value)))
        model.steady_state.append(Assignment(targets[0], value, place))
        if targets[1:] or {node.op for node in walk([value])} & {"index", "field", "text"}:
            calls.append(Step("call", place))
    if calls:
        model.steady_state, model.steady_code = [], calls[:1] + code


def read_guesses(model: Description, statements: list[Statement]) -> list[Assignment]:
    """The ``initval`` and ``endval`` blocks."""
    guesses = [assignment(statement) for statement in statements]
    for statement, guess in zip(statements, guesses, strict=True):
        listed(model, statement.part(0, len(guess.target)), "variable", "shock", "given")
    return guesses


def read_homotopy(
    model: Description, statements: list[Statement]
) -> list[tuple[str, Node | None, Node]]:
    """The ``homotopy_setup`` block: each name, with its first value, if given, and its last."""
    lines = []
    for statement in statements:
        name, *fields = statement.fields()
        if len(listed(model, name, "parameter", "shock", "given")) != 1 or not 0 < len(fields) < 3:
            raise statement.error("write 'NAME, LAST;' or 'NAME, FIRST, LAST;'.")
        lines.append((name.text, parse(fields[0]) if fields[1:] else None, parse(fields[-1])))
    return lines
