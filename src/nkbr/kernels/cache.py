"""Where compiled code is kept, and when it is stale."""

import hashlib
import os
from functools import cache
from pathlib import Path

from nkbr.paths import PACKAGE
from nkbr.sources import dependencies


def cache_folder(kind: str) -> Path:
    """A folder for compiled code, which is always safe to delete."""
    if chosen := os.environ.get("NKBR_CACHE"):
        root = Path(chosen)
    elif os.access(PACKAGE, os.W_OK):
        root = PACKAGE / "__pycache__" / "compiled"
    else:
        root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "nkbr"
    (root / kind).mkdir(parents=True, exist_ok=True)
    return root / kind


@cache
def fingerprint(file: Path) -> str:
    """A hash that changes when the file or anything it imports from the library does."""
    return hashlib.sha256(b"".join(p.read_bytes() for p in dependencies(file))).hexdigest()[:16]


@cache
def _gives_only_data(file: Path) -> bool:
    """Whether a file reads or differentiates models, whose results reach kernels as arrays."""
    if not file.is_relative_to(PACKAGE / "model") or file.name == "operations.py":
        return False
    return b"nkbr.kernels.jit" not in file.read_bytes()


@cache
def kernel_fingerprint(file: Path) -> str:
    """As `fingerprint`, without the files that cannot shape the machine code."""
    files = [path for path in dependencies(file) if not _gives_only_data(path)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:16]
