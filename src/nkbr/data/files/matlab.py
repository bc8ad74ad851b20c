"""MATLAB variables as grids: each vector is a column, as Dynare takes them."""

import io
import re
import struct
import warnings
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nkbr.data.files.grid import MAX_UNPACKED, Grid, check_cells, check_unpacked
from nkbr.data.files.numbers import Cell
from nkbr.data.files.options import Say
from nkbr.errors import DataError

_RESAVE = "save it again with save('-v7', ...)"
_COMPRESSED, _HEADER = 15, 128  # an element's type, and the bytes before the first element


def _check_size(content: bytes) -> None:
    order, at, size = "<" if content[126:128] == b"IM" else ">", _HEADER, 0
    while at + 8 <= len(content):
        kind, length = struct.unpack_from(f"{order}II", content, at)
        if kind == _COMPRESSED:
            packed = content[at + 8 : at + 8 + length]
            size += len(zlib.decompressobj().decompress(packed, MAX_UNPACKED + 1 - size))
            check_unpacked(size)
        at += 8 + length


def mat_variables(content: bytes) -> dict[str, Any]:
    """The variables of a .mat file: arrays, strings, and lists for cell arrays."""
    from scipy.io import loadmat

    if content.startswith((b"MATLAB 7.3", b"# Created by Octave", b"Octave-1", b"\x89HDF")):
        raise DataError(f"it is in MATLAB's format 7.3 or in Octave's own; {_RESAVE}")
    try:
        if content.startswith(b"MATLAB"):
            _check_size(content)
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # a repeated or unreadable variable
            found = loadmat(io.BytesIO(content))
    except DataError:
        raise
    except Exception as error:  # scipy has no one error class for a broken file
        raise DataError(f"it is not a readable .mat file ({error}); {_RESAVE}") from None

    def plain(value: Any) -> Any:
        kind = value.dtype.kind if isinstance(value, np.ndarray) else ""
        if kind == "U":
            return str(value.item()) if value.size == 1 else [str(v).strip() for v in value.flat]
        return [plain(inner) for inner in value.flat] if kind == "O" else value

    return {name: plain(value) for name, value in found.items() if not name.startswith("__")}


def _is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "fiub"


def _column(value: Any) -> list[Cell] | None:
    if isinstance(value, list) and len(value) > 1 and all(isinstance(v, str) for v in value):
        return value
    if not _is_numeric(value) or value.size < 2 or max(value.shape) != value.size:
        return None
    check_cells(value.size)
    return [v if np.isfinite(v) else str(v) for v in value.astype(float).ravel().tolist()]


def _dates(first: Any, count: int) -> list[Cell]:
    match = re.fullmatch(r"(\d{4})(?:[YA]|(Q)([1-4])|(M)(0?[1-9]|1[0-2]))", str(first).upper())
    if not match:
        return []
    unit = match[2] or match[4] or "Y"
    month = 3 * int(match[3]) - 2 if match[2] else int(match[5] or 1)
    start = pd.Period(f"{match[1]}-{month:02}", unit)
    return [str(period) for period in pd.period_range(start, periods=count)]


def variable_grids(variables: Mapping[str, Any], say: Say) -> list[Grid]:
    """One grid for each length of vector. A saved dseries gives its names and first date."""
    variables = dict(variables)
    names, data = variables.get("NAMES__"), variables.get("DATA__", np.zeros(0))
    if isinstance(names, list) and _is_numeric(data) and data.shape[1:] == (len(names),):
        variables |= {str(name): data[:, i] for i, name in enumerate(names)}
        del variables["DATA__"]
    first = variables.pop("INIT__", None)
    if first is not None and not _dates(first, 1):
        say(f"INIT__ is {first}, which is no year, quarter or month, so the rows have no dates")
    lengths: dict[int, dict[str, list[Cell]]] = {}
    others, count = [], 0
    for name, value in variables.items():
        if name in ("NAMES__", "TEX__", "FREQ__", "OPS__", "TAGS__"):
            continue
        if (column := _column(value)) is None:
            others.append(name)
            continue
        lengths.setdefault(len(column), {})[name] = column
        check_cells(count := count + len(column))
    if not lengths:
        raise DataError("it holds no vector; give each series a variable of its own name")
    if others:
        say(f"left out the variables that are not vectors: {', '.join(others)}")
    grids = []
    for length, columns in lengths.items():
        if dates := _dates(first, length):
            columns = {"date": dates, **columns}
        rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
        grids.append(Grid(rows, list(range(length + 1)), line_word="element"))
    return grids
