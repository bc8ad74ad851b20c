"""Compile hot loops with numba, once, into a cache that parallel jobs can share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core.caching import UserProvidedCacheLocator

from nkbr.kernels.cache import cache_folder, kernel_fingerprint

F = TypeVar("F", bound=Callable[..., Any])


@contextmanager
def _setting(name: str, value: Any) -> Iterator[None]:
    """numba has no option for these on a single function."""
    previous = getattr(numba.config, name)
    setattr(numba.config, name, value)
    try:
        yield
    finally:
        setattr(numba.config, name, previous)


class _ByContent(UserProvidedCacheLocator):
    """Leaves the source's path out of the cache's, so that checkouts can share NKBR_CACHE."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""


def _cached(function: F, long_loops: bool) -> F:
    # numba invalidates a cached function only when its own file changes. A folder per
    # fingerprint also covers the kernels that it calls in other files.
    file = Path(function.__code__.co_filename).resolve()
    folder = cache_folder(f"{file.stem}-{kernel_fingerprint(file)}")
    freedoms = {"contract", "reassoc", "arcp", "nsz"} if long_loops else {"contract"}
    with (
        _setting("CACHE_DIR", str(folder)),
        _setting("CACHE_LOCATOR_CLASSES", f"{__name__}._ByContent"),
    ):
        dispatcher = cast(Any, numba).njit(
            cache=True, error_model="numpy", no_cfunc_wrapper=True, fastmath=freedoms
        )(function)
    compile_unlocked = dispatcher.compile

    def compile_locked(signature: Any) -> Any:
        # One job compiles while the others wait and then load. Calls form no cycle, so
        # neither do the locks. A lock cannot cross a fork, so each call makes its own.
        lock = FileLock(folder / f"{function.__name__}.lock")
        with lock, _setting("LOOP_VECTORIZE", long_loops):
            return compile_unlocked(signature)

    dispatcher.compile = compile_locked
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    """Compile a function. Division by zero gives inf or NaN, as in numpy.

    Its loops are taken to be short, so that vectorising them would cost time: see `lanes`.
    """
    return _cached(function, long_loops=False)


def vector_kernel(function: F) -> F:
    """As `kernel`, for long loops. They are vectorised, for which sums may be reordered."""
    return _cached(function, long_loops=True)


def template(function: F) -> F:
    """A kernel that takes another kernel as an argument. Call it from a kernel only.

    It is inlined into its caller, since numba cannot cache a function passed as a value.
    """
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))
