"""New-Keynesian studies of Brazil, from data to report.

The names in ``__all__`` are the public Python interface; every module is internal.
"""

import importlib
from typing import Any

__version__ = "0.1.0"
__all__ = ["NkbrError", "Vintage", "load_model"]

# Imported on first use, so that the Snakefile and each job load only what they need.
_HOMES = {"NkbrError": "errors", "Vintage": "data.vintage", "load_model": "own.model"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'nkbr' has no attribute '{name}'")
    return getattr(importlib.import_module(f"nkbr.{_HOMES[name]}"), name)
