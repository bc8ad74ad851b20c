"""Find a study's modules by its name, for the scripts that serve more than one study."""

import importlib
from types import ModuleType


def part(study: str, name: str) -> ModuleType:
    """The study's ``settings``, ``data``, ``fit`` or ``chapter``."""
    return importlib.import_module(f"nkbr.studies.{study}.{name}")
