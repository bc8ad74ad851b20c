"""Where the pipeline's own files and its cache are."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# A wheel carries the Snakefile, config and models inside the package; a checkout, at its root.
PIPELINE = PACKAGE / "pipeline" if (PACKAGE / "pipeline").is_dir() else PACKAGE.parents[1]


def project_file(relative: str) -> Path:
    """The working folder's copy of a config or model file, or else the one that nkbr ships."""
    return Path(relative) if Path(relative).exists() else PIPELINE / relative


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
