"""The declarations and the ``... end;`` blocks of a model file."""

import difflib
import re
from collections.abc import Collection

from nkbr.model.language.description import (
    Assignment,
    Declaration,
    Description,
    Equation,
    Estimated,
    pair_name,
    stderr_name,
)
from nkbr.model.language.expressions import FUNCTIONS, Node, number, parse, parse_sides, symbol
from nkbr.model.language.source import MAX_VARIABLES, QUOTED, Statement

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_DECLARED = re.compile(rf"[\s,]*({NAME})\s*(?:\$([^$]*)\$)?\s*(?:\(((?>{QUOTED}|[^)])*)\))?[\s,]*")
_RESERVED = {*FUNCTIONS, "ln", "inf", "var", "varexo", "parameters", "model", "varobs"}


def unknown(name: str, known: Collection[str], what: str) -> str:
    """The message for a name that is not among the known ones."""
    near = difflib.get_close_matches(name, known, n=1)
    cure = f"Did you mean '{near[0]}'?" if near else "Declare it, or check its spelling."
    return f"'{name}' is not {what}. {cure}"


def declare(model: Description, kind: str, names: Statement) -> None:
    """Read the names after ``var``, ``varexo`` or ``parameters``."""
    position, count = 0, len(model.names(kind))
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
            raise place.error(f"the model is past the limit of {MAX_VARIABLES} {kind}s.")
        options = names.part(*found.span(3)).options() if found[3] else {}
        model.declared[name] = Declaration(
            kind, place, found[2] or "", options.get("long_name", "")
        )


def listed(model: Description, names: Statement, *kinds: str) -> list[str]:
    """A list of names, each already declared as one of the kinds."""
    found = [name for name in re.split(r"[\s,]+", names.text) if name]
    known = [name for kind in kinds for name in model.names(kind)]
    for name in found:
        if name not in known:
            raise names.error(unknown(name, known, f"a declared {' or '.join(kinds)}"))
    return found


def assignment(statement: Statement) -> Assignment:
    """``name = expression``."""
    found = re.match(rf"({NAME})\s*=", statement.text)
    if not found:
        raise statement.error("expected 'name = expression;'. Write one name on the left.")
    return Assignment(found[1], parse(statement.part(found.end())), statement.place())


def read_equations(model: Description, statements: list[Statement]) -> None:
    """The ``model`` block."""
    for statement in statements:
        inside, rest = statement.bracket("[")
        tags = inside.options()
        if refused := sorted({"static", "dynamic", "mcp", "bind", "relax"} & set(tags)):
            raise statement.error(f"the tag [{refused[0]}] is not supported. Remove it.")
        local = rest.text.startswith("#")
        if local:
            defined = assignment(rest.part(1))
            if model.kind(defined.target) not in ("", "local"):
                raise rest.error(f"'{defined.target}' is already declared. Rename the local one.")
            left, right = symbol(defined.target), defined.expression
        else:
            left, right = (*parse_sides(rest), number(0))[:2]
        for side in [right] if local else [left, right]:
            _check_declared(model, side, rest)
        if local:
            model.declared.setdefault(left.name, Declaration("local", rest.place()))
        model.equations.append(Equation(left, right, rest.place(), tags.get("name", ""), local))


def _check_declared(model: Description, node: Node, statement: Statement) -> None:
    if node.op == "name" and node.name not in model.declared:
        found = re.search(rf"\b{node.name}\b", statement.text)
        place = statement.place(found.start() if found else 0)
        raise place.error(unknown(node.name, model.declared, "declared"))
    for argument in node.args:
        _check_declared(model, argument, statement)


def _pair(model: Description, names: Statement, measure: str) -> str:
    pair = listed(model, names, "shock")
    if len(set(pair)) != 2 or len(pair) != 2:
        raise names.error("name two different shocks, separated by a comma.")
    return pair_name(pair[0], pair[1], measure)


def _size(model: Description, names: Statement) -> str:
    found = listed(model, names, "shock", "variable")
    if len(found) != 1:
        raise names.error("name one shock here. Is a ';' missing?")
    return stderr_name(found[0])


def read_shocks(model: Description, statements: list[Statement]) -> list[Assignment]:
    """The ``shocks`` block, as assignments to standard deviations and correlations."""
    assignments, pending = [], ""
    for statement in statements:
        found = re.match(r"(var|corr)\s+([^=]*)(=?)|stderr\b", statement.text, re.IGNORECASE)
        if not found or bool(pending) == bool(found[1]):
            raise statement.error(
                "only random shocks are supported, not periods and values. Write 'var e;"
                " stderr 0.1;', 'var e = 0.01;', 'var e, u = 0.001;' or 'corr e, u = 0.5;'."
            )
        if found[1] and not found[3]:
            pending = _size(model, statement.part(*found.span(2)))
            continue
        value, target = parse(statement.part(found.end())), pending
        if found[1]:
            names = statement.part(*found.span(2))
            if found[1].lower() == "corr":
                target = _pair(model, names, "corr")
            elif "," in names.text:
                target = _pair(model, names, "cov")
            else:
                target, value = _size(model, names), Node("sqrt", (value,))
        assignments.append(Assignment(target, value, statement.place()))
        pending = ""
    if pending:
        raise statements[-1].error("this shock has no size. Add 'stderr VALUE;'.")
    return assignments


def _estimated_name(model: Description, statement: Statement) -> tuple[str, list[Statement]]:
    first, *fields = statement.fields()
    if found := re.match(r"stderr\s", first.text):
        return _size(model, first.part(found.end())), fields
    if (found := re.match(r"corr\s", first.text)) and fields:
        names = statement.part(found.end(), fields[0].start + len(fields[0].text) - statement.start)
        return _pair(model, names, "corr"), fields[1:]
    if model.kind(first.text) != "parameter":
        raise first.error(unknown(first.text, model.names("parameter"), "a declared parameter"))
    return first.text, fields


def _optional(fields: list[Statement], count: int) -> list[Node | None]:
    if len(fields) > count:
        raise fields[count].error("this line has too many fields. Is a ';' missing?")
    values = [parse(f) if f.text and f.text.lower() != "nan" else None for f in fields]
    return values + [None] * (count - len(values))


def read_estimated(model: Description, block: str, statements: list[Statement]) -> None:
    """``estimated_params``, and the ``_init`` and ``_bounds`` blocks that amend it."""
    for statement in statements:
        name, fields = _estimated_name(model, statement)
        if (name in model.estimated) == (block == "estimated_params"):
            raise statement.error(f"'{name}' must stand exactly once in estimated_params.")
        entry = model.estimated.setdefault(name, Estimated(statement.place()))
        if block == "estimated_params_init":
            (entry.initial,) = _optional(fields, 1)
        elif block == "estimated_params_bounds":
            entry.lower, entry.upper = _optional(fields, 2)
        else:
            shapes = [i for i, field in enumerate(fields) if field.text.lower().endswith("_pdf")]
            split = shapes[0] if shapes else len(fields)
            entry.initial, entry.lower, entry.upper = _optional(fields[:split], 3)
            if shapes:
                entry.prior = fields[split].text.lower()
                entry.prior_arguments = tuple(_optional(fields[split + 1 :], 5)[:4])
