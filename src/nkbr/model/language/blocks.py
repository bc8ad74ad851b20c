"""The declarations and the ``... end;`` blocks of a model file."""

import re
from collections.abc import Collection

from nkbr.model.language.description import (
    Assignment,
    Declaration,
    Description,
    Equation,
    Estimated,
    Step,
    pair_name,
    stderr_name,
)
from nkbr.model.language.expressions import FUNCTIONS, Node, number, symbol, walk
from nkbr.model.language.formulas import parse, parse_sides
from nkbr.model.language.source import MAX_VARIABLES, NAME, QUOTED, Place, Statement

MAX_PERIOD = 100_000

# A name, some of its periods, their value, the word before the value, and the line.
DatedLine = tuple[str, tuple[int, ...], Node, str, Place]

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


def read_equations(model: Description, statements: list[Statement]) -> None:
    """The ``model`` block."""
    for statement in statements:
        inside, rest = statement.bracket("[")
        tags = inside.tags()
        if refused := sorted({"mcp", "bind", "relax"} & set(tags)):
            raise statement.error(f"the tag [{refused[0]}] is not supported. Remove it.")
        only = next((tag for tag in ("static", "dynamic") if tag in tags), "")
        local = rest.text.startswith("#")
        if local:
            defined = assignment(rest.part(1), dated=True)
            if model.kind(defined.target) not in ("", "local"):
                raise rest.error(f"'{defined.target}' is already declared. Rename the local one.")
            left, right = symbol(defined.target), defined.expression
        else:
            left, right = (*parse_sides(rest), number(0))[:2]
        _check_declared(model, [right] if local else [left, right], rest)
        if local:
            model.declared.setdefault(left.name, Declaration("local", rest.place()))
        label = tags.get("name", "")
        model.equations.append(Equation(left, right, rest.place(), label, local, only))


def _check_declared(model: Description, sides: list[Node], statement: Statement) -> None:
    for node in walk(sides):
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


def _pair(model: Description, names: Statement, measure: str) -> str:
    pair = listed(model, names, "shock", "variable")
    if len(set(pair)) != 2 or len(pair) != 2 or model.kind(pair[0]) != model.kind(pair[1]):
        raise names.error("name two different shocks, or two observed variables, with a comma.")
    return pair_name(pair[0], pair[1], measure)


def _size(model: Description, names: Statement) -> str:
    found = listed(model, names, "shock", "variable")
    if len(found) != 1:
        raise names.error("name one shock here. Is a ';' missing?")
    return stderr_name(found[0])


def _periods(line: Statement) -> list[tuple[int, ...]]:
    spans = []
    for span in re.split(r"[\s,]+", re.sub(r"\s*:\s*", ":", line.part(len("periods")).text)):
        found = re.fullmatch(r"([0-9]{1,9})(?::([0-9]{1,9}))?", span)
        if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]) <= MAX_PERIOD:
            raise line.error(f"write periods as '1 3:5', with numbers from 1 to {MAX_PERIOD:,}.")
        spans.append(tuple(range(int(found[1]), int(found[2] or found[1]) + 1)))
    return spans


def _listed_values(rest: Statement) -> list[Node]:
    """``1, -2 (a*b)``: numbers, and formulas in brackets."""
    values = []
    while rest.text:
        if rest.text.startswith("("):
            one, rest = rest.bracket()
        else:
            end = len(re.split(r"[\s,]", rest.text, maxsplit=1)[0])
            one, rest = rest.part(0, end), rest.part(end)
        values.append(parse(one))
        rest = rest.part(rest.text.startswith(","))
    return values


def read_dated(
    model: Description, statements: list[Statement], kind: str, words: str
) -> list[DatedLine]:
    """Groups of ``var NAME; periods ...; values ...;``, where ``words`` may stand for values."""
    lines = []
    for start in range(0, len(statements), 3):
        group = statements[start : start + 3]
        wanted = zip(["var", "periods", words], group, strict=False)
        found = [m[0] for word, one in wanted if (m := re.match(rf"(?i)({word})\b", one.text))]
        names = listed(model, group[0].part(3), kind) if len(found) == 3 else []
        if len(names) != 1:
            raise group[0].error("write 'var NAME; periods 1:3; values 0.5;' for each name.")
        spans, values = _periods(group[1]), _listed_values(group[2].part(len(found[2])))
        if len(spans) != len(values):
            raise group[2].error(f"give one value for each of the {len(spans)} spans of periods.")
        word, place = found[2].lower(), group[2].place()
        lines += [(names[0], *pair, word, place) for pair in zip(spans, values, strict=True)]
    return lines


def read_shocks(model: Description, statements: list[Statement]) -> tuple[list[Assignment], bool]:
    """The sizes and correlations of a ``shocks`` block, and whether it also has dated shocks."""
    assignments, dated, remaining = [], False, iter(statements)
    for statement in remaining:
        found = re.match(r"(?i)(var|corr)\s+([^=]*)(=?)", statement.text)
        if not found:
            raise statement.error(
                "write 'var e; stderr 0.1;', 'var e = 0.01;', 'var e, u = 0.001;' or"
                " 'corr e, u = 0.5;'."
            )
        names, rest = statement.part(*found.span(2)), statement.part(found.end())
        if found[1].lower() == "corr" or "," in names.text:
            measure = "corr" if found[1].lower() == "corr" else "cov"
            target, value = _pair(model, names, measure), parse(rest)
        elif found[3]:
            target, value = _size(model, names), Node("sqrt", (parse(rest),))
        elif (line := next(remaining, statement)).text.lower().startswith("stderr"):
            target, value = _size(model, names), parse(line.part(len("stderr")))
        elif line.text.lower().startswith("periods"):
            if not next(remaining, line).text.lower().startswith("values"):
                raise line.error("these periods have no values. Add 'values ...;'.")
            dated = bool(listed(model, names, "shock", "given"))
            continue
        else:
            raise statement.error("this shock has no size. Add 'stderr VALUE;'.")
        assignments.append(Assignment(target, value, statement.place()))
    # As in Dynare, a correlation takes the block's standard deviations, wherever they stand.
    return sorted(assignments, key=lambda one: ".corr." in one.target), dated


def read_covariances(model: Description, statement: Statement) -> list[Assignment]:
    """``Sigma_e = [a b; c];``, the upper or the lower triangle of the shocks' covariance."""
    inside = statement.part(statement.text.index("=") + 1).bracket("[")[0]
    rows = [_listed_values(inside.part(*row.span())) for row in re.finditer("[^;]+", inside.text)]
    shocks, lengths = model.names("shock"), [len(row) for row in rows]
    lower = lengths == list(range(1, len(shocks) + 1))
    if not lower and lengths != list(range(len(shocks), 0, -1)):
        raise statement.error("give one triangle of the matrix, or write a shocks block.")
    return [
        Assignment(stderr_name(a), Node("sqrt", (value,)), statement.place())
        if a == b
        else Assignment(pair_name(a, b, "cov"), value, statement.place())
        for i, (a, row) in enumerate(zip(shocks, rows, strict=True))
        for b, value in zip(shocks[0 if lower else i :], row, strict=False)
    ]


def _estimated_name(model: Description, statement: Statement) -> tuple[str, list[Statement]]:
    first, *fields = statement.fields()
    if found := re.match(r"(?i)stderr\s", first.text):
        return _size(model, first.part(found.end())), fields
    if (found := re.match(r"(?i)corr\s", first.text)) and fields:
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


def read_estimated(
    model: Description, block: str, statements: list[Statement]
) -> list[tuple[str, Estimated]]:
    """``estimated_params``, or one of the ``_init`` and ``_bounds`` blocks that amend it."""
    lines = []
    for statement in statements:
        (name, fields), entry = _estimated_name(model, statement), Estimated(statement.place())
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
        lines.append((name, entry))
    return lines
