"""MATLAB's values, and the operators and indices that act on them.

A value is a float, a bool, a text, a two-dimensional array (of objects, for cells), a dictionary
(a structure), a function, or `Unknown`. Misuse raises ValueError, TypeError or IndexError.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nkbr.model.language.expressions import COMPARISONS
from nkbr.model.language.source import Place

MAX_ELEMENTS = 1_000_000  # of an array or a text
ALL = slice(None)  # the index ':'


@dataclass(frozen=True)
class Unknown:
    """A value that nkbr cannot compute. It is refused only if the answer needs it."""

    place: Place
    reason: str  # a sentence, with the cure


def bounded(*shape: float) -> tuple[int, ...]:
    """The shape of a new array, which must not be too large."""
    if math.prod(max(length, 1) for length in shape) > MAX_ELEMENTS:
        raise ValueError(f"an array is past the limit of {MAX_ELEMENTS:,} elements")
    return tuple(max(int(length), 0) for length in shape)


def matrix(value: Any) -> np.ndarray:
    """A value as an array; a text gives its characters' codes."""
    if isinstance(value, np.ndarray):
        return value
    if isinstance(value, str):
        return np.array([[ord(c) for c in value]], float) if value else np.zeros((0, 0))
    if isinstance(value, float | bool):
        return np.array([[value]])
    raise TypeError("a number is expected")


def complexes(value: Any) -> np.ndarray:
    """A value as an array of real or complex numbers."""
    if (array := matrix(value)).dtype == object:
        raise TypeError("numbers are expected, not cells")
    return array if array.dtype == complex else array.astype(float)


def numbers(value: Any) -> np.ndarray:
    """A value as an array of floats."""
    if (array := complexes(value)).dtype == complex:
        raise ValueError("it is not a real number")
    return array


def plain(result: Any) -> Any:
    """What numpy or Python returned, as a value."""
    if not isinstance(result, np.ndarray | np.generic | int) or isinstance(result, bool):
        return result
    array = np.atleast_2d(result)
    if np.iscomplexobj(array):
        if array.imag.any():
            return array.astype(complex)
        array = array.real
    array = array if array.dtype in (bool, object) else array.astype(float, copy=False)
    return array.item() if array.size == 1 and array.dtype != object else array


def cells(rows: Sequence[Sequence[Any]]) -> np.ndarray:
    """A cell array."""
    if len({len(row) for row in rows}) > 1:
        raise ValueError("the rows differ in length")
    array = np.empty((len(rows), len(rows[0]) if rows else 0), object)
    for i, j in np.ndindex(array.shape):
        array[i, j] = rows[i][j]
    return array


def truth(value: Any) -> bool:
    """Whether a condition holds."""
    array = numbers(value)
    if np.isnan(array).any():
        raise ValueError("the condition is not a number")
    return bool(array.size and array.all())


def _elementwise(function: Callable[..., Any]) -> Callable[[np.ndarray, np.ndarray], Any]:
    def apply(a: np.ndarray, b: np.ndarray) -> Any:
        bounded(*np.broadcast_shapes(a.shape, b.shape))
        return function(a, b)

    return apply


def _times(a: np.ndarray, b: np.ndarray) -> Any:
    if 1 in (a.size, b.size):
        return a * b
    bounded(len(a), b.shape[1])
    return a @ b


def _power(a: np.ndarray, b: np.ndarray) -> Any:
    if a.size == b.size == 1:
        return np.emath.power(a, b)
    if b.item() % 1 or abs(b.item()) > 1e6:
        raise ValueError("a matrix has only whole powers here")
    return np.linalg.matrix_power(a, int(b.item()))


def _solved(a: np.ndarray, b: np.ndarray) -> Any:
    """``a\\b``: by least squares if ``a`` has more rows than columns."""
    if len(a) == a.shape[1]:
        return np.linalg.solve(a, b)
    bounded(a.shape[1], b.shape[1])
    solution, _, rank, _ = np.linalg.lstsq(a, b)
    if rank < a.shape[1]:
        raise ValueError("these equations have many solutions")
    return solution


def _range(first: np.ndarray, *rest: np.ndarray) -> Any:
    step, last = (1.0, *(part.item() for part in rest))[-2:]
    (count,) = bounded(math.floor((last - first.item()) / step + 1e-10) + 1)
    return first.item() + step * np.arange(count)


_ELEMENTWISE: dict[str, Callable[..., Any]] = {
    **COMPARISONS,
    **{"+": operator.add, "-": operator.sub, ".*": operator.mul, "./": operator.truediv},
    **{".^": np.emath.power, "~=": operator.ne, "&": np.logical_and, "|": np.logical_or},
}
OPERATORS: dict[str, Callable[..., Any]] = {
    **{sign: _elementwise(function) for sign, function in _ELEMENTWISE.items()},
    **{"*": _times, "^": _power, ":": _range},
    "neg": operator.neg,
    "~": np.logical_not,
    "/": lambda a, b: a / b if b.size == 1 else _solved(b.T, a.T).T,
    "\\": lambda a, b: b / a if a.size == 1 else _solved(a, b),
}
_SCALAR = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def operate(sign: str, *operands: Any) -> Any:
    """The result of an operator."""
    if sign in ("'", ".'"):
        if isinstance(operands[0], str):
            raise TypeError("a column of characters is not supported")
        array = matrix(operands[0]).T
        return plain(array.conj() if array.dtype == complex and sign == "'" else array)
    if sign in _SCALAR and type(operands[0]) is type(operands[1]) is float and operands[1]:
        return _SCALAR[sign](*operands)
    ordered = sign in ("<", ">", "<=", ">=", ":")
    return plain(OPERATORS[sign](*map(numbers if ordered else complexes, operands)))


def joined(rows: list[list[Any]]) -> Any:
    """``[a b; c d]``."""
    parts = [part for row in rows for part in row]
    bounded(sum(matrix(part).size for part in parts))
    if any(isinstance(part, str) for part in parts):
        if len(rows) > 1 or any(not isinstance(p, str) and matrix(p).size for p in parts):
            raise TypeError("texts are joined only to texts, in one row")
        return "".join(part for part in parts if isinstance(part, str))
    full = [[matrix(part) for part in row if matrix(part).size] for row in rows]
    return plain(np.block([row for row in full if row] or np.zeros((0, 0))))


def _positions(index: Any, length: int) -> np.ndarray:
    if index is ALL:
        return np.arange(length)
    if (array := matrix(index)).dtype == bool:
        return np.flatnonzero(array.T)
    flat = numbers(array).ravel("F")
    if not ((flat >= 1) & (flat <= MAX_ELEMENTS) & (flat % 1 == 0)).all():
        raise IndexError("an index must be a whole number from 1")
    return flat.astype(int) - 1


def indexed(value: Any, indices: list[Any]) -> Any:
    """``value(i)`` or ``value(i, j)``."""
    array = matrix(value)
    if len(indices) == 2:
        rows, columns = map(_positions, indices, array.shape)
        bounded(len(rows), len(columns))
        picked = array[np.ix_(rows, columns)]
    else:
        (index,) = indices
        picked = array.ravel("F")[_positions(index, array.size)]
        # The result is shaped like the index, except that a vector keeps its direction.
        like = picked[:, None] if index is ALL else matrix(index)
        if index is not ALL and array.size != 1 and 1 in array.shape and 1 in like.shape:
            like = array
        if min(like.shape) > 1 and like.dtype != bool:
            picked = picked.reshape(like.shape, order="F")
        else:
            picked = picked[None, :] if len(like) == 1 else picked[:, None]
    if isinstance(value, str):
        return "".join(chr(int(code)) for code in picked.flat)
    return plain(picked)


def content(cell: np.ndarray) -> Any:
    """What one cell holds. One that was never filled has numpy's integer 0, and is empty."""
    item = np.ndarray.item(cell)
    return np.zeros((0, 0)) if type(item) is int else item


def replaced(value: Any, indices: list[Any], new: Any) -> Any:
    """A copy after ``value(i) = new`` or ``value(i, j) = new``, grown if need be."""
    old, part = np.zeros((0, 0)) if value is None else matrix(value), matrix(new)
    if isinstance(value, str) or isinstance(new, str) or not part.size:
        raise TypeError("characters are not assigned, nor elements deleted")
    if len(indices) == 2:
        lengths = old.shape if old.size else part.shape
        rows, columns = (axis.ravel() for axis in np.meshgrid(*_both(indices, lengths)))
    else:
        (index,) = indices
        at = _positions(index, old.size)
        height = max(len(old), 1) if old.shape[1] != 1 or len(old) < 2 else MAX_ELEMENTS
        if min(old.shape) > 1 and at.max(initial=0) >= old.size:
            raise IndexError("the index is outside the matrix")
        columns, rows = np.divmod(at, height)
    shape = np.maximum(old.shape, [rows.max(initial=-1) + 1, columns.max(initial=-1) + 1])
    grown = np.zeros(bounded(*shape), np.result_type(old, part))
    grown[: len(old), : old.shape[1]] = old
    grown[rows, columns] = part.ravel("F")
    return plain(grown)


def _both(indices: list[Any], lengths: tuple[int, ...]) -> list[np.ndarray]:
    both = list(map(_positions, indices, lengths))
    bounded(*map(len, both))
    return both
