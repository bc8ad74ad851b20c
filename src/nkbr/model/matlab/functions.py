"""The functions of MATLAB that nkbr computes itself, and those that it knows to be harmless."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from nkbr.model.language.expressions import FUNCTIONS
from nkbr.model.language.options import words
from nkbr.model.matlab.values import bounded, cells, complexes, matrix, numbers

# These print, draw or store, and change no value.
QUIET = words("""close clc format warning disp display fprintf tic toc more pause beep diary echo
    skipline figure plot subplot title xlabel ylabel legend hold axis grid box xlim ylim set gca
    gcf saveas print orient bar hist line text drawnow clf rng assert mkdir fflush dbstop""")
# These change no value either, and give a result that nkbr does not compute.
OPAQUE = words("""rand randn randi clock now date datestr cputime etime version ver computer pwd
    mat2str strvcat dates dseries fileparts""")


def _each(function: Callable[..., float]) -> Callable[..., Any]:
    def apply(*given: Any) -> Any:
        if all(type(one) is float for one in given):
            return float(function(*given))
        arrays = [numbers(one) for one in given]
        bounded(*np.broadcast_shapes(*(array.shape for array in arrays)))
        return np.vectorize(lambda *one: function(*map(float, one)), otypes=[float])(*arrays)

    return apply


def _whole(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda value: function(numbers(value))


def _complex(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda value: function(complexes(value))


def _roots(coefficients: Any) -> np.ndarray:
    bounded((flat := numbers(coefficients).ravel()).size, 100 * flat.size)
    return np.roots(flat)[:, None]


def _along(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """A reduction along a given dimension, or else along the first that is longer than 1."""

    def apply(value: Any, dimension: float = 0) -> Any:
        array = numbers(value)
        axis = int(dimension) - 1 if dimension else int(len(array) == 1)
        if not array.size and function is not np.sum and function is not np.any:
            raise ValueError("the array is empty")
        return function(array if array.size else array.reshape(-1, 1), axis=axis, **options)

    return apply


def _variance(value: Any) -> Any:
    return _along(np.var, keepdims=True, ddof=int(numbers(value).size > 1))(value)


def _extreme(function: np.ufunc) -> Callable[..., Any]:
    def apply(value: Any, *other: Any) -> Any:
        if not other:
            return _along(function.reduce, keepdims=True)(value)
        return _each(function)(value, *(other if len(other) == 1 else ()))

    return apply


def _shape(*sizes: Any) -> tuple[int, int]:
    lengths = [length for size in sizes for length in numbers(size).flat] or [1]
    rows, columns = lengths * 2 if len(lengths) == 1 else lengths
    height, width = bounded(rows, columns)
    return height, width


def _diagonal(value: Any) -> np.ndarray:
    if 1 not in (array := numbers(value)).shape:
        return np.diag(array)[:, None]
    bounded(array.size, array.size)
    return np.diag(array.ravel())


def _size(value: Any, dimension: float = 0) -> Any:
    shape = matrix(value).shape
    return shape[int(dimension) - 1] if dimension else np.array(shape)


def _text(value: Any) -> str:
    text = value.item() if isinstance(value, np.ndarray) else value
    if not isinstance(text, str):
        raise TypeError("a text is expected")
    return text


def _same(first: Any, second: Any) -> Any:
    if isinstance(second, np.ndarray) and second.dtype == object:
        first, second = second, first
    if isinstance(first, np.ndarray) and first.dtype == object:
        return np.array([_same(one, _text(second)) for one in first.flat]).reshape(first.shape)
    return isinstance(first, str) and isinstance(second, str) and first == second


def _found(value: Any) -> np.ndarray:
    positions = np.flatnonzero(numbers(value).T) + 1
    return positions if len(matrix(value)) == 1 else positions[:, None]


def _matches(name: str, names: np.ndarray, exact: str = "") -> np.ndarray:
    hits = [_text(one) == name if exact else _text(one).startswith(name) for one in names.T.flat]
    return np.flatnonzero(hits)[:, None] + 1


def _digits(value: float) -> str:
    """``num2str``: at least four digits after the point."""
    if value % 1 == 0:
        return f"{value:.0f}"
    return f"{value:.{min(max(math.floor(math.log10(abs(value))) + 5, 5), 16)}g}"


def _formatted(pattern: str, *given: Any) -> str:
    fields = re.findall(r"%\d{0,2}(?:\.\d{1,2})?([dusfge])", pattern)
    if len(fields) != pattern.count("%") or "\\" in pattern:
        raise ValueError("this format is not supported")
    for field, value in zip(fields, given, strict=True):
        if (field == "s") != isinstance(value, str) or (field in "du" and value % 1):
            raise ValueError("this format is not supported")
    return pattern % given


def _rounded(value: float) -> float:
    return math.copysign(math.floor(abs(value) + 0.5), value)


def _tiled(value: Any, *sizes: Any) -> np.ndarray:
    bounded(*np.multiply(numbers(value).shape, _shape(*sizes)))
    return np.tile(numbers(value), _shape(*sizes))


_SCALAR: dict[str, Callable[..., float]] = {
    **FUNCTIONS,
    **{name: getattr(math, name) for name in words("gamma log2 log1p expm1 atan2 floor ceil")},
    **{"gammaln": math.lgamma, "fix": math.trunc, "round": _rounded, "power": math.pow},
    **{"mod": lambda a, b: a % b if b else a, "rem": math.fmod, "double": float, "ln": math.log},
    "logninv": lambda p, mean=0, sd=1: math.exp(FUNCTIONS["norminv"](p, mean, sd)),
}
COMPUTED: dict[str, Callable[..., Any]] = {
    **{name: _each(function) for name, function in _SCALAR.items()},
    **{name: _along(getattr(np, name), keepdims=True) for name in words("sum prod mean any all")},
    **{name: _along(getattr(np, name)) for name in words("cumsum cumprod sort")},
    **{name: _whole(getattr(np, name)) for name in words("isnan isinf isfinite trace")},
    **{name: _whole(getattr(np.linalg, name)) for name in words("inv det")},
    **{"max": _extreme(np.fmax), "min": _extreme(np.fmin), "size": _size, "diag": _diagonal},
    **{"find": _found, "strcmp": _same, "strmatch": _matches, "repmat": _tiled},
    **{"num2str": _digits, "sprintf": _formatted, "char": _text},
    **{
        "pi": lambda: math.pi,
        "eps": lambda: 2.0**-52,
        "true": lambda: True,
        "false": lambda: False,
    },
    **dict.fromkeys(["NaN", "nan"], lambda *sizes: np.full(_shape(*sizes), math.nan)),
    **dict.fromkeys(["Inf", "inf"], lambda *sizes: np.full(_shape(*sizes), math.inf)),
    **{name: _complex(getattr(np, name)) for name in words("real imag abs")},
    "isreal": lambda value: matrix(value).dtype != complex,
    "roots": _roots,
    "zeros": lambda *sizes: np.zeros(_shape(*sizes)),
    "ones": lambda *sizes: np.ones(_shape(*sizes)),
    "eye": lambda *sizes: np.eye(*_shape(*sizes)),
    "cell": lambda *sizes: np.zeros(_shape(*sizes), object),
    "linspace": lambda a, b, count=100: np.linspace(a, b, bounded(count)[0]),
    "reshape": lambda value, *sizes: numbers(value).reshape(_shape(*sizes), order="F"),
    "chol": lambda value: np.linalg.cholesky(numbers(value).T).T,
    "std": lambda value: np.sqrt(_variance(value)),
    "var": _variance,
    "norm": lambda value: np.linalg.norm(numbers(value), 2),
    "rcond": lambda value: 1 / np.linalg.cond(numbers(value), 1),
    "numel": lambda value: matrix(value).size,
    "length": lambda value: max(matrix(value).shape) if matrix(value).size else 0,
    "isempty": lambda value: not matrix(value).size,
    "isequal": lambda a, b: np.array_equal(numbers(a), numbers(b)),
    "int2str": lambda value: _digits(_rounded(value)),
    "deblank": lambda value: _text(value).rstrip(),
    "strtrim": lambda value: _text(value).strip(),
    "strcat": lambda *texts: "".join(str.rstrip(text) for text in texts),
    "struct": lambda *pairs: dict(zip(map(_text, pairs[::2]), pairs[1::2], strict=True)),
    "fieldnames": lambda fields: cells([[name] for name in dict.keys(fields)]),
    "isfield": lambda fields, name: _text(name) in dict.keys(fields),
    **dict.fromkeys(words("optimset optimoptions"), lambda *_: {}),
    "filesep": lambda: "/",
    # A file is read as a current MATLAB would read it.
    **dict.fromkeys(words("isoctave matlab_ver_less_than octave_ver_less_than"), lambda *_: False),
}
