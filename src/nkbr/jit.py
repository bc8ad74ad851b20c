"""Compile hot loops with numba, once, into a cache that parallel jobs can share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock

from nkbr.paths import cache_folder
from nkbr.sources import fingerprint

F = TypeVar("F", bound=Callable[..., Any])


def _cached(function: F, **options: Any) -> F:
    # numba invalidates a cached function only when its own file changes. A folder per
    # fingerprint also covers the kernels that it calls in other files.
    file = Path(function.__code__.co_filename).resolve()
    folder = cache_folder(f"{file.stem}-{fingerprint(file)}")
    settings = cast(Any, numba.config)
    previous, settings.CACHE_DIR = settings.CACHE_DIR, str(folder)
    try:
        dispatcher: Any = numba.njit(cache=True, error_model="numpy", **options)(function)
    finally:
        settings.CACHE_DIR = previous
    if settings.DISABLE_JIT:
        return function
    compile_unlocked = dispatcher.compile
    lock = FileLock(folder / f"{function.__name__}.lock")

    def compile_locked(signature: Any) -> Any:
        # One job compiles while the others wait and then load. Calls form no cycle, so
        # neither do the locks.
        with lock:
            return compile_unlocked(signature)

    dispatcher.compile = compile_locked
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    """Compile a function. Division by zero gives inf or NaN, as in numpy."""
    return _cached(function, no_cfunc_wrapper=True)


def vector_kernel(function: F) -> F:
    """As `kernel`, but sums may be reordered so that loops use vector instructions."""
    return _cached(function, no_cfunc_wrapper=True, fastmath={"reassoc", "contract", "arcp", "nsz"})


def template(function: F) -> F:
    """A kernel that takes another kernel as an argument. Call it from a kernel only.

    It is inlined into its caller, since numba cannot cache a function passed as a value.
    """
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))
