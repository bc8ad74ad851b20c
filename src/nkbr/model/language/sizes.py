"""The blocks about shocks and estimation: sizes, values by period, and estimated_params."""

import re

from nkbr.model.language.blocks import listed, unknown
from nkbr.model.language.description import (
    Assignment,
    Description,
    Estimated,
    pair_name,
    stderr_name,
)
from nkbr.model.language.expressions import Node
from nkbr.model.language.formulas import parse
from nkbr.model.language.source import Place, Statement

MAX_PERIOD = 100_000

# A name, some of its periods, their value, the word before the value, and the line.
DatedLine = tuple[str, tuple[int, ...], Node, str, Place]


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
