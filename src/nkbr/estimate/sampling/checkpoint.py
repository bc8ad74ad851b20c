"""A long computation's state on disk, valid only for the same inputs and code."""

import dataclasses
import hashlib
import inspect
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from nkbr.kernels.cache import fingerprint


def _bytes(part: Any) -> Iterator[bytes]:
    if isinstance(part, np.ndarray):
        yield repr(part.shape).encode() + part.tobytes()
    elif isinstance(part, tuple | list):
        for item in part:
            yield from _bytes(item)
    elif dataclasses.is_dataclass(part):
        yield from _bytes(list(vars(part).values()))
    else:
        yield repr(part).encode()


def code_of(*classes: type) -> list[str]:
    """Fingerprints of the code behind these classes, as inputs of a checkpoint."""
    return [fingerprint(Path(inspect.getfile(one)).resolve()) for one in classes]


class Checkpoint:
    """``inputs`` are arrays, numbers and text, in any nesting of tuples and dataclasses."""

    def __init__(self, file: Path, *inputs: Any) -> None:
        self.file, self.key = file, hashlib.sha256(b"|".join(_bytes(inputs))).hexdigest()

    def load(self) -> dict[str, Any] | None:
        """The last state saved, unless it is missing, damaged or from other inputs."""
        try:
            with self.file.open("rb") as stream, np.load(stream) as stored:
                state = dict(stored)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None
        if str(state.pop("key", "")) != self.key:
            return None
        return {name: value if value.ndim else value.item() for name, value in state.items()}

    def save(self, state: Mapping[str, Any]) -> None:
        """Replace the last state. A kill meanwhile leaves it whole."""
        self.file.parent.mkdir(parents=True, exist_ok=True)
        partial = self.file.with_suffix(".partial")
        with partial.open("wb") as stream:
            np.savez(stream, allow_pickle=False, key=self.key, **state)
        partial.replace(self.file)

    def discard(self) -> None:
        """Remove the state, once the computation is over."""
        self.file.unlink(missing_ok=True)
