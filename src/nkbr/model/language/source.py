"""Model text with the file and line that each piece came from, and the limits on its size."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

from nkbr.errors import ModelError

MAX_BYTES = 1_000_000  # of one file, and of the text after macros
MAX_NESTING = 60  # of an expression, and of macro blocks
MAX_TERMS = 200_000  # in all equations, with local variables written out
MAX_VARIABLES = 400  # auxiliary ones included; also the most shocks
MAX_SHIFT = 60  # the longest lead or lag


@dataclass(frozen=True)
class Place:
    """A line of a file."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"

    def error(self, message: str) -> ModelError:
        """An error that points here."""
        return ModelError(f"{self}: {message}")


Line = tuple[Place, str]


def read_lines(path: Path) -> list[Line]:
    """The lines of a file in UTF-8, UTF-16 or, failing those, Latin-1."""
    if not path.is_file():
        raise ModelError(f"{path} is not a file. Check the path of the model.")
    if path.stat().st_size > MAX_BYTES:
        raise ModelError(f"{path} is larger than the limit of {MAX_BYTES:,} bytes for a model.")
    raw = path.read_bytes()
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("latin-1")
    if "\0" in text:
        raise ModelError(f"{path} is not a text file. Give a Dynare .mod file.")
    return [(Place(str(path), i), line) for i, line in enumerate(re.split("\r\n|\r|\n", text), 1)]


QUOTED = r"""'[^'\n]*'|"[^"\n]*"|\$[^$]*\$"""
_COMMENT = re.compile(rf"({QUOTED})|//[^\n]*|%[^\n]*|/\*.*?(\*/|\Z)", re.DOTALL)
_TO_SEMICOLON = re.compile(rf"(?>{QUOTED}|[^;])*+;")
_TO_LINE_END = re.compile(rf"(?>{QUOTED}|\.\.\.[^\n]*\n|[^;\n])*+;?")
_SPACE = re.compile(r"[\s;]*")


@dataclass(frozen=True)
class Statement:
    """A stretch of the source, which knows its place."""

    source: "Source"
    start: int
    text: str

    def place(self, offset: int = 0) -> Place:
        """The line of the character at ``offset``."""
        return self.source.place(self.start + offset)

    def error(self, message: str) -> ModelError:
        """An error that points at the first line."""
        return self.place().error(message)

    def part(self, start: int, end: int | None = None) -> "Statement":
        """A slice, without the space around it."""
        text = self.text[start:end]
        skipped = len(text) - len(text.lstrip())
        return Statement(self.source, self.start + start + skipped, text.strip())

    def fields(self) -> list["Statement"]:
        """The parts between the commas that stand outside brackets and quotes."""
        parts, start, depth = [], 0, 0
        for found in re.finditer(rf"{QUOTED}|[][(),]", self.text):
            depth += (found[0] in "([") - (found[0] in ")]")
            if found[0] == "," and depth == 0:
                parts.append(self.part(start, found.start()))
                start = found.end()
        return [*parts, self.part(start)]

    def bracket(self, opening: str = "(") -> tuple["Statement", "Statement"]:
        """What stands inside a leading bracket (nothing if there is none), and the rest."""
        if not self.text.startswith(opening):
            return self.part(0, 0), self
        depth = 0
        for found in re.finditer(rf"{QUOTED}|[][()]", self.text):
            depth += (found[0] in "([") - (found[0] in ")]")
            if depth == 0:
                return self.part(1, found.start()), self.part(found.end())
        raise self.error(f"this '{opening}' is never closed. Add the closing bracket.")

    def options(self) -> dict[str, str]:
        """``a, b=1, c='text'`` as a mapping."""
        pairs = (field.text.partition("=") for field in self.fields() if field.text)
        return {key.strip(): value.strip().strip("'\"") for key, _, value in pairs}


class Source:
    """The text without its comments, read one statement at a time."""

    def __init__(self, lines: list[Line]) -> None:
        self.places = [place for place, _ in lines]
        self.starts = list(accumulate((len(text) + 1 for _, text in lines), initial=0))[:-1]
        self.text = _COMMENT.sub(self._blank, "\n".join(text for _, text in lines))
        self.position = 0

    def _blank(self, found: re.Match[str]) -> str:
        if found[2] == "":
            raise self.place(found.start()).error("this comment is never closed. Add '*/'.")
        return found[1] or re.sub(r"[^\n]", " ", found[0])

    def place(self, offset: int) -> Place:
        """The line of the character at ``offset``."""
        return self.places[bisect_right(self.starts, offset) - 1]

    def upcoming(self) -> str:
        """The start of the next statement; empty at the end of the text."""
        if space := _SPACE.match(self.text, self.position):
            self.position = space.end()
        return self.text[self.position : self.position + 200]

    def statement(self, native: bool = False) -> Statement:
        """Read up to the next semicolon. MATLAB's ``native`` lines may end without one."""
        found = (_TO_LINE_END if native else _TO_SEMICOLON).match(self.text, self.position)
        if found is None:
            raise self.place(self.position).error("this statement has no end. Add a ';'.")
        self.position = found.end()
        return Statement(self, found.start(), found[0].removesuffix(";").rstrip())

    def block(self, opening: Statement) -> list[Statement]:
        """Read the statements up to ``end;``."""
        statements: list[Statement] = []
        while self.upcoming():
            statement = self.statement()
            if statement.text.lower() == "end":
                return statements
            if last := re.search(r"\send$", statement.text):
                raise statement.place(last.start()).error("a ';' is missing before 'end'.")
            statements.append(statement)
        raise opening.error(f"the block '{opening.text}' is never closed. Add 'end;'.")
