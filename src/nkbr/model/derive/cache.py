"""Keep a model's tapes on disk, so that it is differentiated once however many jobs use it."""

import hashlib
import zipfile
from pathlib import Path

import numpy as np
from filelock import FileLock

from nkbr.arrays import Floats
from nkbr.kernels.cache import cache_folder, fingerprint
from nkbr.model.derive.auxiliary import System
from nkbr.model.language.description import Description


def tapes(model: Description, system: System, values: list[str], order: int) -> dict[str, Floats]:
    """The tapes of the first or second derivatives, from the cache if they are there."""
    steady = [(step.target, step.expression) for step in model.steady_state]
    content = (system.variables, system.residuals, steady, values, model.linear, order)
    code = fingerprint(Path(__file__).resolve())
    key = hashlib.sha256(repr((content, model.names("shock"), code)).encode()).hexdigest()[:32]
    file = cache_folder("models") / f"{key}.npz"
    with FileLock(file.with_suffix(".lock")):
        try:
            with np.load(file) as stored:
                return dict(stored)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            pass  # absent, or cut short by a killed job
        from nkbr.model.derive import derivatives  # sympy is slow to import

        derive = derivatives.first_order_tapes if order == 1 else derivatives.second_order_tapes
        made = derive(model, system, values)
        np.savez(file, allow_pickle=False, **made)
        return made
