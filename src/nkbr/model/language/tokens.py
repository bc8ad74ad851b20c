"""What the parsers of equations, macros and MATLAB share.

They are written out, since a parser generator takes longer to start than a model takes to solve.
"""

import re
from typing import ClassVar

from nkbr.model.language.expressions import Node, number
from nkbr.model.language.source import MAX_NESTING

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"


class ParseError(Exception):
    """What is wrong at an offset in the text."""

    def __init__(self, message: str, offset: int) -> None:
        super().__init__(message)
        self.offset = offset


class Parser:
    """A cursor over tokens. ``token`` is the next one, and is empty at the end."""

    TOKEN: ClassVar[re.Pattern[str]]
    BINARY: ClassVar[dict[str, int]]  # how tightly each operator binds

    def __init__(self, text: str) -> None:
        self.text, found = text, list(self.TOKEN.finditer(text))
        self.tokens = [*(token[0] for token in found), "", ""]
        self.starts = [*(token.start() for token in found), len(text), len(text)]
        self.at, self.token, self.depth = 0, self.tokens[0], 0

    def take(self) -> str:
        """The next token, which is then behind the cursor."""
        if not (token := self.token):
            raise self.unexpected()
        self.at += 1
        self.token = self.tokens[self.at]
        return token

    def accept(self, token: str) -> bool:
        """Take the next token if it is this one."""
        return self.token == token and bool(self.take())

    def expect(self, token: str) -> None:
        """Take the next token, which must be this one."""
        if not self.accept(token):
            raise self.unexpected()

    def error(self, message: str) -> ParseError:
        """An error that points at the next token."""
        return ParseError(message, min(self.starts[self.at], max(len(self.text) - 1, 0)))

    def unexpected(self) -> ParseError:
        """The error for a token that cannot stand here."""
        near = self.text[self.starts[self.at] :][:25].split("\n")[0]
        where = f"'{near}' is not expected here" if self.token else "the expression ends too early"
        return self.error(f"syntax error: {where}. Check for a missing ';', operator or bracket.")

    def deeper(self) -> None:
        """Count one more level of nesting. The caller restores ``depth``."""
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(f"the expression is past the limit of {MAX_NESTING} levels. Split it.")

    def at_name(self) -> bool:
        """Whether the next token is a name."""
        return self.token.isidentifier() and self.token.isascii()

    def number(self) -> Node:
        """The next token, which must be a number."""
        if not (self.token.isascii() and self.token.lstrip(".")[:1].isdigit()):
            raise self.unexpected()
        return number(float(self.take().lower().replace("d", "e")))

    def items(self, closing: str) -> list[Node]:
        """Expressions between commas, and the bracket after them."""
        found = [] if self.token == closing else [self.expression()]
        while self.accept(","):
            found.append(self.expression())
        self.expect(closing)
        return found

    def binds(self) -> int:
        """How tightly the next token binds as an operator; 0 if it is none."""
        return self.BINARY.get(self.token, 0)

    def expression(self, above: int = 0) -> Node:
        """Operands, joined from the left by operators that bind more tightly than ``above``."""
        self.deeper()
        left = self.operand()
        while (level := self.binds()) > above:
            sign = self.take()
            right = self.expression(level)
            left = Node(sign, (left, right))
            if sign == ":" and self.accept(":"):  # first:step:last
                left = Node(sign, (*left.args, self.expression(level)))
        self.depth -= 1
        return left

    def operand(self) -> Node:
        """What stands between operators."""
        raise NotImplementedError

    def whole(self) -> Node:
        """An expression that takes up the rest of the text."""
        node = self.expression()
        if self.token:
            raise self.unexpected()
        return node
