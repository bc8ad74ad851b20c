"""Dynare's macro directives: @#define, @#if, @#for, @#include and @{...}."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nkbr.model.language.macro_values import Function, bind, evaluate, text_of
from nkbr.model.language.source import MAX_BYTES, MAX_NESTING, Line, Place, read_lines

MAX_STEPS = 300_000  # lines visited, loops unrolled

_DIRECTIVE = re.compile(r'\s*@#\s*(\w+)((?:"[^"]*"|[^/]|/(?!/))*)')
_CLOSING = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
# Options of the dynare command that only choose what it writes, or what it lets pass.
_HARMLESS = """savemacro noemptylinemacro linemacro nolinemacro noclearall onlyclearglobals nolog
    json jsonstdout jsonderivsimple debug notmpterms nowarn warn_uninit console nograph
    nointeractive nopathchange nopreprocessoroutput fast minimal_workspace compute_xrefs nostrict
    params_derivs_order transform_unary_ops use_dll mexext matlabroot cygwin msvc mingw
    stochastic"""


@dataclass
class _Item:
    """A line of text, or a directive with the branches that it governs."""

    place: Place
    word: str
    text: str
    body: list["_Item"] = field(default_factory=list)
    others: list["_Item"] = field(default_factory=list)


def _nest(lines: list[Line]) -> list[_Item]:
    stack = [_Item(Place("", 0), "", "")]
    remaining = iter(lines)
    for place, line in remaining:
        while line.lstrip().startswith("@#") and line.rstrip().endswith("\\\\"):
            line = line.rstrip()[:-2] + next(remaining, (place, ""))[1]
        found = _DIRECTIVE.match(line)
        item = _Item(place, found[1].lower(), found[2].strip()) if found else _Item(place, "", line)
        top = stack[-1]
        if item.word in ("endif", "endfor", "else", "elseif"):
            if _CLOSING.get(top.word) != ("endfor" if item.word == "endfor" else "endif"):
                raise place.error(f"@#{item.word} has no matching @#if or @#for. Remove it.")
            if item.word.startswith("end"):
                stack.pop()
            else:
                top.others.append(item)
            continue
        (top.others[-1] if top.others else top).body.append(item)
        if item.word in _CLOSING:
            stack.append(item)
    if len(stack) > 1:
        last = stack[-1]
        raise last.place.error(f"@#{last.word} is never closed. Add @#{_CLOSING[last.word]}.")
    return stack[0].body


class _Expander:
    def __init__(self, folder: Path) -> None:
        self.folders = [folder]
        self.names: dict[str, Any] = {}
        self.lines: list[Line] = []
        self.steps = self.size = 0

    def run(self, items: list[_Item], depth: int) -> None:
        for item in items:
            self.count(item, depth)
            if not item.word:
                self.write(item)
            elif item.word == "for":
                self.loop(item, depth + 1)
            elif item.word in _CLOSING:
                chosen = next((b for b in [item, *item.others] if self.holds(b)), None)
                self.run(chosen.body if chosen else [], depth + 1)
            elif item.word == "include":
                self.run(_nest(read_lines(self.find(item))), depth + 1)
            else:
                self.simple(item)

    def count(self, item: _Item, depth: int) -> None:
        self.steps += 1
        if depth > MAX_NESTING:
            raise item.place.error(
                f"macros nest past the limit of {MAX_NESTING} levels. Does a file include itself?"
            )
        if self.steps > MAX_STEPS:
            raise item.place.error(f"macros expand past the limit of {MAX_STEPS:,} lines.")

    def value(self, item: _Item, text: str | None = None) -> Any:
        return evaluate(item.text if text is None else text, self.names, item.place)

    def write(self, item: _Item) -> None:
        pieces = re.split(r"@\{([^{}]*)\}", item.text)
        for i, piece in enumerate(pieces):
            pieces[i] = text_of(self.value(item, piece)) if i % 2 else piece
            self.size += len(pieces[i])
            if self.size > MAX_BYTES:
                raise item.place.error(f"macros expand past the limit of {MAX_BYTES:,} bytes.")
        self.lines.append((item.place, "".join(pieces)))

    def holds(self, branch: _Item) -> bool:
        if branch.word in ("ifdef", "ifndef"):
            return (branch.text in self.names) == (branch.word == "ifdef")
        return branch.word == "else" or bool(self.value(branch))

    def loop(self, item: _Item, depth: int) -> None:
        found = re.fullmatch(r"\(?([\w\s,]+?)\)?\s+in\b(.+?)(?:\bwhen\b(.+))?", item.text)
        values = self.value(item, found[2]) if found else None
        if not found or not isinstance(values, list):
            raise item.place.error("write the loop as '@#for name in [...]' or 'in 1:n'.")
        names = re.findall(r"\w+", found[1])
        for value in values:
            self.count(item, depth)
            try:
                self.names.update(bind(names, value))
            except ValueError as error:
                raise item.place.error(f"{error}.") from None
            if not found[3] or self.value(item, found[3]):
                self.run(item.body, depth)

    def find(self, item: _Item) -> Path:
        name = text_of(self.value(item))
        for folder in [Path(item.place.file).parent, *self.folders]:
            if os.path.isfile(folder / name):  # noqa: PTH113, since pathlib fails on a bad name
                return folder / name
        raise item.place.error(f"cannot find '{name}' to include. Put it beside the model file.")

    def first_line(self, place: Place, line: str) -> None:
        """``// --+ options: -Dname=1 +--`` stands for options of the dynare command."""
        found = re.match(r"\s*//\s*--\+\s*options:([^+]*)\+--", line)
        for option in re.findall(r'(?:"[^"]*"|\[[^]]*\]|[^\s,])+', found[1] if found else ""):
            if option.startswith("-D"):
                self.simple(_Item(place, "define", option[2:]))
            elif option.startswith("-I"):
                self.folders.append(self.folders[0] / option[2:].strip('"'))
            elif option.partition("=")[0] not in _HARMLESS.split():
                raise place.error(f"the option '{option}' is not supported. Remove it.")

    def simple(self, item: _Item) -> None:
        if item.word == "define":
            found = re.fullmatch(r"(\w+)\s*(?:\(([\w\s,]*)\))?\s*(?:=(.+))?", item.text)
            if not found:
                raise item.place.error("write the directive as '@#define name = value'.")
            name, arguments, body = found[1], found[2], found[3] or "true"
            is_function = arguments is not None
            self.names[name] = (
                Function(re.findall(r"\w+", arguments), body)
                if is_function
                else self.value(item, body)
            )
        elif item.word == "includepath":
            self.folders.append(self.folders[0] / text_of(self.value(item)))
        elif item.word == "error":
            raise item.place.error(f"@#error: {text_of(self.value(item))}")
        elif item.word not in ("echo", "echomacrovars", "line"):
            raise item.place.error(f"@#{item.word} is not a macro directive. Check its spelling.")


def expand(path: Path) -> list[Line]:
    """The file's lines after macros, each with the place where it was written."""
    expander, lines = _Expander(path.parent), read_lines(path)
    expander.first_line(*next((line for line in lines if line[1]), lines[0]))
    expander.run(_nest(lines), 0)
    return expander.lines
