"""Compile hot loops with numba, once, into a cache that parallel jobs can share."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core.caching import UserProvidedCacheLocator

from nkbr.kernels.cache import cache_folder, kernel_fingerprint
from nkbr.kernels.linking import Linked, LinkedCache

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


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Searching the compiler's millions of objects for cycles takes a fifth of its time."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class _ByContent(UserProvidedCacheLocator):
    """Leaves the source's path out of the cache's, so that checkouts can share NKBR_CACHE."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""


def _dispatcher(function: Callable[..., Any], folder: Path, long_loops: bool, **flags: bool) -> Any:
    freedoms = {"contract", "reassoc", "arcp", "nsz"} if long_loops else {"contract"}
    dispatcher = cast(Any, numba).njit(
        pipeline_class=Linked,
        error_model="numpy",
        no_cfunc_wrapper=True,
        fastmath=freedoms,
        **flags,
    )(function)
    with (
        _setting("CACHE_DIR", str(folder)),
        _setting("CACHE_LOCATOR_CLASSES", f"{__name__}._ByContent"),
    ):
        dispatcher._cache = LinkedCache(function)
    compile_unlocked = dispatcher.compile

    def compile_locked(signature: Any) -> Any:
        # One job compiles while the others wait and then load. Calls form no cycle, so
        # neither do the locks. A lock cannot cross a fork, so each call makes its own.
        lock = FileLock(folder / f"{function.__name__}.lock")
        with lock, _setting("LOOP_VECTORIZE", long_loops), _collecting_seldom():
            return compile_unlocked(signature)

    dispatcher.compile = compile_locked
    return dispatcher


def _enter(*arguments: Any) -> Any:
    return body(*arguments)  # noqa: F821  # each copy of this function has its own


class _Kernel:
    """Other kernels call the body. Python calls an entry to it, which unpacks the arguments.

    An entry takes as long to compile as most bodies, and few kernels ever need theirs.
    """

    def __init__(self, function: Callable[..., Any], long_loops: bool) -> None:
        update_wrapper(self, function)
        self._function, self._long_loops = function, long_loops
        # numba invalidates a cached function only when its own file changes. A folder per
        # fingerprint also covers the kernels that it calls in other files.
        file = Path(function.__code__.co_filename).resolve()
        self._folder = cache_folder(f"{file.stem}-{kernel_fingerprint(file)}")

    @cached_property
    def _body(self) -> Any:
        return _dispatcher(self._function, self._folder, self._long_loops, no_cpython_wrapper=True)

    @cached_property
    def _entry(self) -> Any:
        names = {"body": self._body, "__name__": self._function.__module__}
        entry = FunctionType(_enter.__code__, names)
        entry.__name__ = entry.__qualname__ = f"enter_{self._function.__name__}"
        return _dispatcher(entry, self._folder, long_loops=False)

    @property
    def _numba_type_(self) -> Any:
        return self._body._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        return self._entry(*arguments)


def kernel(function: F) -> F:
    """Compile a function. Division by zero gives inf or NaN, as in numpy.

    Its loops are taken to be short, so that vectorising them would cost time: see `lanes`.
    """
    return cast(F, _Kernel(function, long_loops=False))


def vector_kernel(function: F) -> F:
    """As `kernel`, for long loops. They are vectorised, for which sums may be reordered."""
    return cast(F, _Kernel(function, long_loops=True))


def template(function: F) -> F:
    """A kernel that takes another kernel as an argument. Call it from a kernel only.

    It is inlined into its caller, since numba cannot cache a function passed as a value.
    """
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))
