"""Split MATLAB code into statements, and parse one when its turn comes."""

import re
from bisect import bisect_right
from functools import lru_cache
from itertools import accumulate

from nkbr.model.language.description import Step
from nkbr.model.language.expressions import Node, symbol
from nkbr.model.language.source import MATLAB_QUOTED, NAME, Line
from nkbr.model.language.tokens import ParseError, Parser

OPENING = ("if", "for", "parfor", "while", "switch", "try")
BRANCHES = ("elseif", "else", "case", "otherwise", "catch")
_WITH_EXPRESSION = ("if", "elseif", "while", "switch", "case", "for", "parfor")
_KEYWORD = re.compile(
    rf"({'|'.join(OPENING + BRANCHES)}|break|continue|return|function|global"
    r"|end(?:if|for|while|switch|function|_try_catch)?)\b"
)
_COMMENT = re.compile(
    rf"({MATLAB_QUOTED})|(?ms:^[ \t]*%\{{[ \t]*$.*?^[ \t]*%\}})|\.\.\.[^\n]*\n?|[%#][^\n]*"
)
_NUMBER = r"(?:[0-9]+(?:\.(?![*/^'])[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"
_LEVELS = ["||", "&&", "|", "&", "== ~= != < > <= >=", ":", "+ -", "* / \\ .* ./"]


class _Matlab(Parser):
    TOKEN = re.compile(rf"{NAME}|{_NUMBER}|{MATLAB_QUOTED}|[<>=~!]=|&&|\|\||\.[*/^']|\S|\n")
    BINARY = {sign: i for i, signs in enumerate(_LEVELS, 1) for sign in signs.split()}  # noqa: RUF012
    listing = False  # inside [ ] or { }, where a space can separate elements

    def spaced(self, ahead: int = 0) -> bool:
        return self.text[self.starts[self.at + ahead] - 1].isspace()

    def binds(self) -> int:
        signs_next = self.listing and self.token in ("+", "-") and self.spaced()
        return 0 if signs_next and not self.spaced(1) else super().binds()

    def operand(self, exponent: bool = False) -> Node:
        if self.token in ("-", "+", "~", "!"):
            self.deeper()
            sign, node = self.take(), self.operand(exponent)
            self.depth -= 1
            return node if sign == "+" else Node("neg" if sign == "-" else "~", (node,))
        node = self.atom()
        while True:
            apart = self.listing and self.spaced()
            if self.token in ("(", "{") and not apart:
                op, closing = ("index", ")") if self.take() == "(" else ("content", "}")
                node = Node(op, (node, *self.inside(closing)))
            elif not apart and self.accept("."):
                named = (
                    [Node("text", name=self.take())] if not self.accept("(") else self.inside(")")
                )
                node = Node("field", (node, *named))
            elif self.token in ("'", ".'") and not exponent:
                node = Node(self.take(), (node,))
            elif self.token in ("^", ".^") and not exponent:
                node = Node(self.take(), (node, self.operand(exponent=True)))
            else:
                return node

    def inside(self, closing: str) -> list[Node]:
        outer, self.listing = self.listing, False
        found = self.items(closing)
        self.listing = outer
        return found

    def atom(self) -> Node:
        if self.accept("("):
            if len(found := self.inside(")")) != 1:
                raise self.unexpected()
            return found[0]
        if self.token in ("[", "{"):
            return self.rows(*(("matrix", "]") if self.take() == "[" else ("cells", "}")))
        if self.accept("@"):
            if not self.accept("("):
                return Node("handle", name=self.take())
            names = self.inside(")")
            return Node("function", (*names, self.expression()))
        if self.token == ":" and self.tokens[self.at + 1] in (",", ")", "}"):
            return Node("all", name=self.take())
        if self.at_name():
            return symbol(self.take())
        if len(self.token) > 1 and self.token[0] in "'\"":
            return Node("text", name=self.take()[1:-1].replace("''", "'"))
        return self.number()

    def rows(self, op: str, closing: str) -> Node:
        outer, self.listing = self.listing, True
        rows: list[list[Node]] = [[]]
        while not self.accept(closing):
            if self.accept(";") or self.accept("\n"):
                rows.append([])
            elif self.token == "~" and self.tokens[self.at + 1] in (",", "]"):
                rows[-1].append(symbol(self.take()))
            elif not self.accept(","):
                rows[-1].append(self.expression())
        self.listing = outer
        return Node(op, tuple(Node("row", tuple(row)) for row in rows if row))


@lru_cache(maxsize=10_000)
def parse(text: str) -> Node:
    """An expression, or the node ``=`` of a target and an expression."""
    command = re.fullmatch(rf"({NAME})[ \t]+((?:[\w'\"]|[-./\\]+\w|\.\.)[^=(]*)", text)
    if command:  # `close all` is close('all')
        given = re.findall(r"""'[^']*'|"[^"]*"|\S+""", command[2])
        words = (Node("text", name=word.strip("'\"")) for word in given)
        return Node("index", (symbol(command[1]), *words))
    parser = _Matlab(text)
    left = parser.expression()
    if not parser.token:
        return left
    parser.expect("=")
    return Node("=", (left, parser.whole()))


def _header(word: str, text: str) -> int:
    """How much of the text after a keyword is the keyword's, as in ``if x > 0 y = 1``."""
    if word not in _WITH_EXPRESSION:
        return len(text) if word in ("function", "global", "catch") else 0
    parser = _Matlab(text)
    try:
        parser.expression()
        if parser.accept("="):
            parser.expression()
    except ParseError:  # it is reported if its turn comes
        return len(text)
    return parser.starts[parser.at]


def split(lines: list[Line]) -> list[Step]:
    """Steps whose content is their text. The word is a keyword, "end", or else "matlab"."""
    starts = list(accumulate((len(line) + 1 for _, line in lines), initial=0))
    text = "\n".join(line for _, line in lines) + "\n"
    text = _COMMENT.sub(lambda found: found[1] or " " * len(found[0]), text) + "\n"
    steps, start, depth = [], 0, 0
    for found in re.finditer(rf"{MATLAB_QUOTED}|[][(){{}},;\n]", text):
        depth = max(depth + (found[0] in "([{") - (found[0] in ")]}"), 0)
        if found[0] not in ",;\n" or (depth and found.end() < len(text)):
            continue
        rest, start = text[start : found.start()].lstrip(), found.end()
        while rest:
            place = lines[bisect_right(starts, found.start() - len(rest)) - 1][0]
            if keyword := _KEYWORD.match(rest):
                word, rest = keyword[1], rest[keyword.end() :]
                word, length = "end" if word.startswith("end") else word, _header(word, rest)
            else:
                word, length = "matlab", len(rest)
            steps.append(Step(word, place, rest[:length].strip()))
            rest = rest[length:].lstrip()
    return steps
