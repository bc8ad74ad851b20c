"""Array types, and the one source of random numbers."""

import zlib

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def generator(seed: int, *labels: str | int) -> np.random.Generator:
    """The random stream of one task, such as ``generator(seed, "bootstrap", index)``.

    It depends on the seed and the labels alone, never on cores, chunks or the order of jobs.
    """
    keys = [zlib.crc32(label.encode()) if isinstance(label, str) else label for label in labels]
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=keys))
