"""Where the pipeline's own files are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# A wheel carries the Snakefile, config and models inside the package; a checkout, at its root.
PIPELINE = PACKAGE / "pipeline" if (PACKAGE / "pipeline").is_dir() else PACKAGE.parents[1]


def project_file(relative: str) -> Path:
    """The working folder's copy of a config or model file, or else the one that nkbr ships."""
    return Path(relative) if Path(relative).exists() else PIPELINE / relative
