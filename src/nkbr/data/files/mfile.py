"""The variables that a MATLAB data script defines. It is parsed, and never run.

Understood are assignments of matrices of numbers, strings and lists of strings, and arithmetic,
indexing and a few functions on them. Any other statement is refused with its line.
"""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from nkbr.data.files.grid import check_cells
from nkbr.errors import DataError

_NUMBER = r"(?:\d+(?:\.(?![*/^'])\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"
_STRING = r"""(?<![\w)\]'.])'[^'\n]*'|"[^"\n]*\""""
_REMARK = re.compile(rf"({_STRING})|[%#].*|(\.\.\.).*")
_TOKEN = re.compile(
    rf"([ \t\v]*+)(\[[^\[\]]*\]|\{{[^{{}}]*\}}|{_NUMBER}|[A-Za-z]\w*|{_STRING}|\.[*/^']|[^ \t\v])",
    re.ASCII,
)
_ELEMENT = re.compile(rf"[-+]?(?:{_NUMBER}|NaN|nan|NA|Inf|inf)", re.ASCII)
_DEEPEST = 50


def _along(function: Callable[..., Any]) -> Callable[[np.ndarray], np.ndarray]:
    return lambda x: function(x, axis=int(x.shape[0] == 1))


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "log": np.log,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "diff": _along(np.diff),
    "cumsum": _along(np.cumsum),
    "mean": _along(np.mean),
    "length": lambda x: max(x.shape),
    "size": lambda x, axis: x.shape[_whole(axis).item() - 1],
}
_LEVELS: list[dict[str, Any]] = [
    {"+": np.add, "-": np.subtract},
    {"*": np.multiply, ".*": np.multiply, "/": np.divide, "./": np.divide},
]


def _without_remarks(text: str) -> str:
    """The code, with a vertical tab in place of a line break that ``...`` continues."""
    lines, depth = [], 0
    for line in re.split(r"\r\n|\r|\n", text):
        depth += line.strip() == "%{"
        code = "" if depth else _REMARK.sub(lambda m: m[1] or "\v" * bool(m[2]), line)
        depth -= depth > 0 and line.strip() == "%}"
        lines.append(code if code.endswith("\v") else code + "\n")
    return "".join(lines)


def _float(word: str) -> float:
    return np.nan if word.endswith("NA") else float(word.lower().replace("d", "e"))


def _whole(value: np.ndarray) -> np.ndarray:
    if not np.all((value >= 1) & (value % 1 == 0)):
        raise ValueError("an index or a size must be a whole number from 1")
    return value.astype(int).ravel(order="F")


def _breaks(text: str) -> int:
    return text.count("\n") + text.count("\v")


class _Script:
    """A recursive descent that computes as it reads. Every number is a 2-D array."""

    def __init__(self, text: str) -> None:
        self.matches = _TOKEN.finditer(_without_remarks(text))
        self.variables: dict[str, Any] = {}
        self.ends: list[int] = []  # what `end` means in each open index
        self.token, self.line, self.following, self.depth, self.made = "", 1, 1, 0, 0
        self.take()

    def take(self, expected: str | None = None) -> str:
        if expected and self.token != expected:
            raise self.unknown()
        token, match = self.token, next(self.matches, None)
        self.line = self.following
        space, self.token = match.groups() if match else ("", "")
        self.following += _breaks(token + space)
        return token

    def unknown(self) -> ValueError:
        return ValueError(f"'{self.token[:30].strip() or 'the end of the line'}' is not understood")

    def count(self, cells: float) -> None:
        self.made += int(cells)
        check_cells(self.made // 5)  # leaves room for a few steps on the largest input

    def matrix(self, token: str) -> np.ndarray:
        rows = []
        for part in re.findall(r"[^;\n]+\n?|\n", token[1:-1]):
            if words := part.replace(",", " ").split():
                if wrong := next((w for w in words if not _ELEMENT.fullmatch(w)), None):
                    raise ValueError(f"'{wrong[:30]}' in a matrix is not a number")
                rows.append(list(map(_float, words)))
                if len(words) != len(rows[0]):
                    raise ValueError("the matrix's rows differ in length")
            self.line += _breaks(part)
        return np.array(rows, ndmin=2)

    def arguments(self, shape: tuple[int, ...] | None) -> list[Any]:
        """What is in parentheses. ``shape`` is that of the array that they index, if any."""
        self.take("(")
        found: list[Any] = []
        while True:
            if shape:  # one index counts all elements, which for a vector is its length
                vector = not found and 1 in shape
                self.ends.append(shape[0] * shape[1] if vector else shape[min(len(found), 1)])
            found.append(self.take() if shape and self.token == ":" else self.span())
            if shape:
                self.ends.pop()
            if self.token != ",":
                break
            self.take()
        self.take(")")
        return found

    def places(self, array: np.ndarray) -> np.ndarray:
        """The flat positions that an index selects, in the shape of the result."""
        found = self.arguments(array.shape)
        flat = np.arange(array.size).reshape(array.shape)
        self.count(array.size)
        if len(found) == 1 and isinstance(found[0], str):
            return flat.reshape(-1, 1, order="F")
        if len(found) == 1 and 1 in array.shape:
            found = [":", found[0]] if array.shape[0] == 1 else [found[0], ":"]
        if len(found) != 2:
            raise ValueError("a matrix needs two indices")
        picks = [
            np.arange(size) if isinstance(index, str) else _whole(index) - 1
            for index, size in zip(found, array.shape, strict=True)
        ]
        self.count(len(picks[0]) * len(picks[1]))
        return flat[np.ix_(*picks)]

    def named(self, name: str) -> Any:
        if name in self.variables:
            value = self.variables[name]
            return value.ravel()[self.places(value)] if self.token == "(" else value
        if name == "end" and self.ends:
            return self.ends[-1]
        if name in ("zeros", "ones", "NaN", "nan"):
            sizes = [_whole(n).item() for n in self.arguments(None)] if self.token == "(" else [1]
            rows, columns = sizes * 2 if len(sizes) == 1 else sizes
            self.count(rows * columns)
            return np.full((rows, columns), {"zeros": 0.0, "ones": 1.0}.get(name, np.nan))
        if name not in _FUNCTIONS:
            raise ValueError(f"'{name}' is neither a variable nor a function that is understood")
        found = self.arguments(None)
        if len(found) != 1 + (name == "size"):
            raise ValueError(f"{name} is not understood with {len(found)} arguments")
        if name in ("log", "sqrt") and (found[0] < 0).any():
            raise ValueError(f"{name} of a negative number")
        self.count(found[0].size)
        return _FUNCTIONS[name](*found)

    def atom(self) -> np.ndarray:
        first = self.token[:1]
        if first == "(":
            self.take()
            value = self.span()
            self.take(")")
        elif first == "[" and len(self.token) > 1:
            value = self.matrix(self.take())
        elif first.isalpha():
            value = self.named(self.take())
        elif _ELEMENT.fullmatch(self.token):
            value = np.array(_float(self.take()))
        else:
            raise self.unknown()
        return np.atleast_2d(np.asarray(value, dtype=float))

    def apply(self, sign: str, function: Any, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        scalar = {"*": 1 in (left.size, right.size), "/": right.size == 1}
        if not scalar.get(sign, sign != "^" or left.size == right.size == 1):
            raise ValueError(f"'{sign}' of matrices is not understood, but '.{sign}' is")
        self.count(float(np.prod(np.broadcast_shapes(left.shape, right.shape))))
        return function(left, right)

    def signed(self, operand: Callable[[], np.ndarray]) -> np.ndarray:
        sign = 1
        while self.token in ("+", "-"):
            sign *= -1 if self.take() == "-" else 1
        value = operand()
        return value if sign == 1 else self.apply("-", np.subtract, np.zeros((1, 1)), value)

    def power(self) -> np.ndarray:
        value = self.atom()
        while self.token in ("'", ".'", "^", ".^"):
            sign = self.take()
            if "'" in sign:
                value = value.T
            else:
                value = self.apply(sign, np.power, value, self.signed(self.atom))
        return value

    def binary(self, level: int = 0) -> np.ndarray:
        if level == len(_LEVELS):
            return self.signed(self.power)
        value = self.binary(level + 1)
        while self.token in _LEVELS[level]:
            sign = self.take()
            value = self.apply(sign, _LEVELS[level][sign], value, self.binary(level + 1))
        return value

    def span(self) -> np.ndarray:
        """An expression, or a range of them such as ``2:end`` or ``1950:0.25:2000``."""
        self.depth += 1
        if self.depth > _DEEPEST:
            raise ValueError(f"it nests over {_DEEPEST} parentheses")
        parts = [self.binary()]
        while self.token == ":" and len(parts) < 3:
            self.take()
            parts.append(self.binary())
        self.depth -= 1
        if len(parts) == 1:
            return parts[0]
        first, *steps, last = (part.item() for part in parts)
        step = steps[0] if steps else 1
        self.count(length := max(np.floor((last - first) / step + 1e-10) + 1, 0))
        return first + step * np.arange(length)[None]

    def value(self) -> Any:
        if len(self.token) > 1 and self.token[0] in "'\"":
            return self.take()[1:-1]
        if len(self.token) > 1 and self.token[0] == "{":
            if re.sub(rf"{_STRING}|[\s,;]", "", self.token[1:-1]):
                raise self.unknown()
            return [word[1:-1] for word in re.findall(_STRING, self.take())]
        return self.span()

    def statement(self) -> None:
        if not self.token[:1].isalpha():
            raise self.unknown()
        name = self.take()
        if name in ("clear", "clc", "close", "format") and self.token != "=":
            words = []
            while self.token.isidentifier():
                words.append(self.take())
            if name == "clear":
                kept = set(self.variables) - set(words) if words not in ([], ["all"]) else set()
                self.variables = {k: v for k, v in self.variables.items() if k in kept}
        elif self.token == "(" and name in self.variables:
            array = self.variables[name].copy()
            places = self.places(array)
            self.take("=")
            value = self.span()
            if value.size > 1 and value.squeeze().shape != places.squeeze().shape:
                raise ValueError("the two sides differ in size")
            array.flat[places.ravel()] = value.ravel()
            self.variables[name] = array
        elif self.token == "=":
            self.take()
            self.variables[name] = self.value()
        else:
            raise ValueError(f"'{name}' starts no assignment that is understood")
        if self.token not in (";", ",", "\n", ""):
            raise self.unknown()


def script_variables(text: str) -> dict[str, Any]:
    """Arrays, strings and lists of strings, by name."""
    script = _Script(text)
    try:
        with np.errstate(all="ignore"):
            while script.token:
                script.take() if script.token in (";", ",", "\n") else script.statement()
    except (ValueError, IndexError, TypeError, AttributeError, ArithmeticError) as error:
        raise DataError(
            f"line {script.line}: {error}; a .m file is parsed and never run, so simplify the "
            "line, or run the file yourself and save its variables as .mat"
        ) from None
    return script.variables
