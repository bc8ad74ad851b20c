"""Which library files a script or module depends on.

Neither Snakemake nor numba notices an edit to an imported module, so both are told.
"""

import re
from functools import cache
from pathlib import Path

from nkbr.paths import PACKAGE

_IMPORT = re.compile(r"^\s*from nkbr([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def imported_by(file: Path) -> frozenset[Path]:
    """The library files named in a file's ``from nkbr... import`` lines."""
    candidates = []
    for module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        base = PACKAGE.joinpath(*module.split("."))
        if base.is_dir():
            candidates += [base / f"{name}.py" for name in re.findall(r"\w+", names)]
        else:
            candidates.append(base.with_suffix(".py"))
    return frozenset(path for path in candidates if path.is_file())


def dependencies(*files: Path) -> list[Path]:
    """The files, and every library file that they import directly or not."""
    found, pending = set(files), list(files)
    while pending:
        new = imported_by(pending.pop()) - found
        found |= new
        pending += new
    return sorted(found)
