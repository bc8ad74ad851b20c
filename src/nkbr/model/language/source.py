"""Model text with the file and line that each piece came from, and the limits on its size."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

from nkbr.errors import ModelError

MAX_BYTES = 10_000_000  # of one file, and of the text after macros
MAX_NESTING = 100  # of an expression, and of macro blocks
MAX_TERMS = 1_000_000  # in all equations; a local variable counts once
MAX_VARIABLES = 2_000  # auxiliary ones included; also the most shocks
MAX_SHIFT = 1_000  # the longest lead or lag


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
# In MATLAB, a quote straight after a value transposes it.
MATLAB_QUOTED = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*["]"""
_COMMENT = r"//[^\n]*|%[^\n]*|/\*(?s:.*?)\*/"
_SPACE = re.compile(rf"(?:[\s;]+|{_COMMENT})*+")
_GAP = re.compile(rf"(?:\s+|{_COMMENT})*+")
_TO_SEMICOLON = re.compile(rf"""(?>[^;'"$/%]+|{QUOTED}|{_COMMENT}|(?!/\*)[^;])*+""")
_TO_LINE_END = re.compile(rf"(?>{MATLAB_QUOTED}|\.\.\.(?:{_COMMENT}|.)*+\n?|{_COMMENT}|(?!/\*).)*+")
_IN_DYNARE = re.compile(rf"({QUOTED})|{_COMMENT}")
_IN_MATLAB = re.compile(rf"({MATLAB_QUOTED})|{_COMMENT}")
NAME = r"[A-Za-z_][A-Za-z0-9_]*"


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

    def lines(self) -> list[Line]:
        """Each line of the text, with its place."""
        found = re.finditer(r"(?m)^.*$", self.text)
        return [(self.place(line.start()), line[0]) for line in found]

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

    def tags(self) -> dict[str, str]:
        """``a, b=1, c='text'`` as a mapping."""
        pairs = (field.text.partition("=") for field in self.fields() if field.text)
        return {key.strip(): value.strip().strip("'\"") for key, _, value in pairs}


def _blank(found: re.Match[str]) -> str:
    return found[1] or " " * len(found[0])


class Source:
    """The text, read one statement at a time, with blanks in the place of comments."""

    def __init__(self, lines: list[Line]) -> None:
        self.places = [place for place, _ in lines] or [Place("", 1)]
        self.starts = list(accumulate((len(text) + 1 for _, text in lines), initial=0))[:-1]
        self.text = "\n".join(text for _, text in lines)
        self.position = 0

    def place(self, offset: int) -> Place:
        """The line of the character at ``offset``."""
        return self.places[bisect_right(self.starts, offset) - 1]

    def _end(self, pattern: re.Pattern[str], start: int) -> int:
        end = found.end() if (found := pattern.match(self.text, start)) else start
        if self.text.startswith("/*", end):
            raise self.place(end).error("this comment is never closed. Add '*/'.")
        return end

    def more(self) -> bool:
        """Move to the next statement, if there is one."""
        self.position = self._end(_SPACE, self.position)
        return self.position < len(self.text)

    def upcoming(self) -> tuple[str, str]:
        """The name that starts the next statement, if any, and the two characters after it."""
        found = re.compile(NAME).match(self.text, self.position)
        after = self._end(_GAP, found.end()) if found else self.position
        return found[0] if found else "", self.text[after : after + 2]

    def statement(self, closing: str = "") -> Statement:
        """Read up to the next semicolon, or to the first after a ``closing`` bracket."""
        start = self.position
        end = self._end(_TO_SEMICOLON, max(self.text.find(closing, start), start))
        if end == len(self.text):
            raise self.place(start).error("this statement has no end. Add a ';'.")
        self.position = end + 1
        return Statement(self, start, _IN_DYNARE.sub(_blank, self.text[start:end]).rstrip())

    def line(self) -> Statement:
        """Read the rest of the line, which Dynare hands to MATLAB whole."""
        start, self.position = self.position, self._end(_TO_LINE_END, self.position)
        return Statement(self, start, _IN_MATLAB.sub(_blank, self.text[start : self.position]))

    def verbatim(self, opening: Statement) -> Statement:
        """Read the MATLAB code of a ``verbatim`` block, which stops at the first ``end;``."""
        ending = re.compile(r"\bend\s*;").search(self.text, self.position)
        if not ending:
            raise opening.error("the block 'verbatim' is never closed. Add 'end;'.")
        start, self.position = self.position, ending.end()
        return Statement(self, start, self.text[start : ending.start()])

    def block(self, opening: Statement) -> list[Statement]:
        """Read the statements up to ``end;``."""
        statements: list[Statement] = []
        while self.more():
            statement = self.statement()
            if statement.text.lower() == "end":
                return statements
            if last := re.search(r"\send$", statement.text[-4:]):
                place = statement.place(len(statement.text[: -len(last[0])].rstrip()))
                raise place.error("a ';' is missing before 'end'.")
            statements.append(statement)
        raise opening.error(f"the block '{opening.text}' is never closed. Add 'end;'.")
