"""The files that MATLAB code names: values to load, and scripts and functions to interpret."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nkbr.model.language.description import Step
from nkbr.model.language.source import MAX_BYTES, NAME, Place, read_lines
from nkbr.model.matlab.syntax import split
from nkbr.model.matlab.values import MAX_ELEMENTS, Unknown, cells, plain


@dataclass(frozen=True)
class Routine:
    """A script, which has no ``inputs``, or a function."""

    steps: list[Step]
    inputs: list[str] | None = None
    outputs: tuple[str, ...] = ()


def _converted(array: Any, unknown: Unknown) -> Any:
    if not isinstance(array, np.ndarray) or array.size > MAX_ELEMENTS:
        return unknown
    if array.dtype.names and array.size == 1:
        return {name: _converted(array.flat[0][name], unknown) for name in array.dtype.names}
    if array.dtype.kind == "U" and array.size == 1:
        return str(array.item())
    if array.dtype == object and array.ndim == 2:
        return cells([[_converted(item, unknown) for item in row] for row in array])
    return plain(array) if array.dtype.kind in "biuf" and array.ndim == 2 else unknown


def read_mat(file: Path, place: Place) -> dict[str, Any]:
    """The variables of a ``.mat`` file."""
    from scipy.io import loadmat  # slow to import, and seldom needed

    if file.stat().st_size > 10 * MAX_BYTES:
        raise place.error(f"{file} is past the limit of {10 * MAX_BYTES:,} bytes.")
    try:
        stored = loadmat(file, mat_dtype=True)
    except Exception:  # the reader's errors share no base class
        raise place.error(f"{file} cannot be read. Save it again with the option -v7.") from None
    unknown = Unknown(place, f"this kind of value in {file.name} is not read. Write it here.")
    return {name: _converted(value, unknown) for name, value in stored.items() if name[0] != "_"}


def _read_table(file: Path) -> Any:
    rows = []
    for place, line in read_lines(file):
        try:
            rows += [[float(word) for word in re.findall(r"[^\s,;]+", line.split("%")[0])]]
        except ValueError:
            raise place.error("only numbers can be loaded. Start other lines with '%'.") from None
        if rows[-1] and len(rows[-1]) != len(next(filter(None, rows))):
            raise place.error("this row differs in length from the first. Correct it.")
    return plain(np.array([row for row in rows if row]))


class Folders:
    """Where files are looked for: the current folder, and then those of ``addpath``."""

    def __init__(self, first: Path) -> None:
        self.folders = [first]
        self.saved: dict[str, dict[str, Any]] = {}  # what `save` would have written
        self.routines: dict[str, Routine] = {}

    def path(self, name: str) -> Path:
        """A name, from the current folder."""
        return Path(os.path.normpath(self.folders[0] / name.replace("\\", "/")))

    def find(self, name: str) -> Path | None:
        """The first file of this name."""
        files = (folder / name.replace("\\", "/") for folder in self.folders)
        return next(filter(os.path.isfile, files), None)

    def stored_name(self, name: str) -> str:
        """The file that ``save`` and ``load`` mean."""
        return name if Path(name).suffix else f"{name}.mat"

    def load(self, name: str, place: Place) -> Any:
        """A ``.mat`` file's variables as a structure, or a text file's numbers."""
        if (key := str(self.path(self.stored_name(name)))) in self.saved:
            return self.saved[key]
        file = self.find(self.stored_name(name)) or self.find(name)
        if not file:
            raise place.error(f"cannot find '{name}' to load. Put it beside the model file.")
        return read_mat(file, place) if file.suffix.lower() == ".mat" else _read_table(file)

    def routine(self, name: str) -> Routine | None:
        """The script or function ``name.m``, or a function in a file that was read before."""
        if name not in self.routines and (file := self.find(f"{name}.m")):
            steps = split(read_lines(file))
            starts = [i for i, step in enumerate(steps) if step.word == "function"]
            if 0 not in starts:
                self.routines[name] = Routine(steps[: min(starts, default=len(steps))])
            for start, stop in zip(starts, [*starts[1:], len(steps)], strict=False):
                left, _, right = steps[start].content.rpartition("=")
                own, *inputs = re.findall(rf"{NAME}|~", right) or [name]
                body, outputs = steps[start + 1 : stop], tuple(re.findall(NAME, left))
                self.routines.setdefault(own if start else name, Routine(body, inputs, outputs))
        return self.routines.get(name)
