"""Let a kernel call another's machine code, where numba would copy it in and optimise it again.

Copying makes compilation grow with the depth of the calls, and it was four fifths of the time.
This module leans on numba's internals, which is why pyproject.toml allows one minor version.
"""

from itertools import islice
from typing import Any

from llvmlite import binding
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.typed_passes import NativeLowering

from nkbr.kernels.borrowing import Borrowing

SMALL = 100  # a kernel of at most so many instructions is still copied, so that it can be inlined

Objects = dict[str, bytes]  # machine code, by the symbol of the kernel in it


class _Library(JITCodeLibrary):
    """One kernel's code. ``needs`` holds that of the kernels that it calls, directly or not."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.needs: Objects = {}
        self.own: Objects = {}  # empty if it is small
        self.enable_object_caching()

    def add_linking_library(self, library: Any) -> None:
        self.needs |= getattr(library, "needs", {})
        if own := getattr(library, "own", None):
            self.needs |= own
        else:
            super().add_linking_library(library)

    def _verify_declare_only_symbols(self) -> None:
        """The engine finds them in ``needs``."""


class Linked(Compiler):
    """numba's pipeline, with a `_Library` for the result."""

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        steps = [(Borrowing if x is NativeLowering else x, text) for x, text in pipeline.passes]
        pipeline.passes = steps
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, func: Any) -> Any:
        library = self.state.library = _Library(self.state.targetctx.codegen(), func.__qualname__)
        result = super().compile_extra(func)
        symbol = result.fndesc.llvm_func_name
        blocks = library.get_function(symbol).blocks
        beyond = islice((step for block in blocks for step in block.instructions), SMALL, None)
        library.own = {symbol: library._get_compiled_object()} if list(islice(beyond, 1)) else {}
        return result


class _Whole(CompileResultCacheImpl):
    """An entry carries all the code that it calls, so it never depends on another entry."""

    def reduce(self, cres: Any) -> Any:
        return cres.library.needs, cres.library.own, super().reduce(cres)

    def rebuild(self, target_context: Any, payload: Any) -> Any:
        needs, own, rest = payload
        engine = target_context.codegen()._engine
        for symbol, code in needs.items():
            if not engine.is_symbol_defined(symbol):
                engine._ee.add_object_file(binding.ObjectFileRef.from_data(code))
                engine._defined_symbols.add(symbol)
        result = super().rebuild(target_context, rest)
        result.library.needs, result.library.own = needs, own
        return result


def start_runtime() -> None:
    """Build numba's allocator, which all compiled code calls, unless that is done."""
    rtsys.initialize(cpu_target.target_context)


class LinkedCache(FunctionCache):
    """The cache of a function that `Linked` compiled."""

    _impl_class = _Whole

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first load its whole compiler, of which finished code needs the runtime alone.
        start_runtime()
        return self._load_overload(sig, target_context)
