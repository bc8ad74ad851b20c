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
