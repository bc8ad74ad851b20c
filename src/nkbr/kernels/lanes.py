"""Eight floats at once, for kernels whose loops are too short for the compiler to vectorise.

Its own vector loops start to pay at dozens of elements, and a model's matrices have 3 to 30
columns. Here a mask covers the end of a row instead. LLVM maps each operation to whatever
instructions the processor has.

Arrays must be C-contiguous, and are indexed as if flattened. Nothing checks the bounds. These
functions exist in kernels only, and a float stands for eight copies of itself.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, models, register_model

WIDTH = 8
# Whether the processor has registers for a dozen such vectors. numba's cache knows the features.
ROOMY = "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[2]
_VECTOR, _INDEX = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)
_NUMBERS = ir.Constant(ir.VectorType(_INDEX, WIDTH), list(range(WIDTH)))


class Lanes(types.Type):
    """numba's type for the eight floats."""


_LANES = Lanes("Lanes")
register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """numba supplies the first argument, which a kernel's call leaves out."""
    return intrinsic(function)


def _repeat(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    empty = ir.Constant(ir.VectorType(value.type, WIDTH), None)
    first = builder.insert_element(empty, value, _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.Constant(_NUMBERS.type, None))


def _call(builder: Any, name: str, result: Any, *arguments: Any, **options: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}")
    return builder.call(function, arguments, **options)


def _mask(builder: Any, count: Any) -> Any:
    return builder.icmp_signed("<", _NUMBERS, _repeat(builder, builder.trunc(count, _INDEX)))


def _operation(result: Any, emit: Callable[..., Any], *given: Any) -> Any:
    """A signature and its code. ``emit`` receives an array as the address of its first float."""
    arrays = [kind for kind in given if isinstance(kind, types.Array)]
    if any(kind.layout != "C" or kind.dtype != types.float64 for kind in arrays):
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data if kind in arrays else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        return emit(builder, *values)

    return result(*(types.int64 if isinstance(k, types.Integer) else k for k in given)), generate


def _address(builder: Any, data: Any, at: Any) -> Any:
    return builder.bitcast(builder.gep(data, [at]), _VECTOR.as_pointer())


@_intrinsic
def padded(_: Any, count: Any) -> Any:
    """``count``, raised to a multiple of eight. Rows of such a length need no mask."""

    def emit(builder: Any, count: Any) -> Any:
        return builder.and_(builder.add(count, count.type(WIDTH - 1)), count.type(-WIDTH))

    return _operation(types.int64, emit, count)


@_intrinsic
def zeros(_: Any) -> Any:
    """Eight zeros."""
    return _operation(_LANES, lambda _: ir.Constant(_VECTOR, None))


@_intrinsic
def item(_: Any, array: Any, at: Any) -> Any:
    """``array.flat[at]``, without the test for a negative index."""
    return _operation(
        types.float64, lambda builder, data, at: builder.load(builder.gep(data, [at])), array, at
    )


@_intrinsic
def load(_: Any, array: Any, at: Any, count: Any) -> Any:
    """The ``count`` floats from ``at``, or the first eight of them; zeros fill the rest."""

    def emit(builder: Any, data: Any, at: Any, count: Any) -> Any:
        where, rest = (_address(builder, data, at), _INDEX(8)), ir.Constant(_VECTOR, None)
        return _call(builder, "masked.load.v8f64.p0", _VECTOR, *where, _mask(builder, count), rest)

    return _operation(_LANES, emit, array, at, count)


@_intrinsic
def store(_: Any, array: Any, at: Any, count: Any, lanes: Any) -> Any:
    """The reverse of `load`."""

    def emit(builder: Any, data: Any, at: Any, count: Any, lanes: Any) -> None:
        where = _address(builder, data, at), _INDEX(8), _mask(builder, count)
        _call(builder, "masked.store.v8f64.p0", ir.VoidType(), lanes, *where)

    return _operation(types.void, emit, array, at, count, lanes)


@_intrinsic
def times(_: Any, a: Any, b: Any) -> Any:
    """``a * b``."""
    return _operation(
        _LANES, lambda builder, *terms: builder.fmul(*(_repeat(builder, x) for x in terms)), a, b
    )


@_intrinsic
def plus_times(_: Any, total: Any, a: Any, b: Any) -> Any:
    """``total + a * b``."""

    def emit(builder: Any, *terms: Any) -> Any:
        return _call(builder, "fmuladd.v8f64", _VECTOR, *(_repeat(builder, x) for x in terms))

    return _operation(_LANES, lambda builder, c, a, b: emit(builder, a, b, c), total, a, b)


@_intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum of the eight."""

    def emit(builder: Any, lanes: Any) -> Any:
        zero = ir.DoubleType()(-0.0)
        return _call(
            builder, "vector.reduce.fadd.v8f64", zero.type, zero, lanes, fastmath=["reassoc"]
        )

    return _operation(types.float64, emit, lanes)


@_intrinsic
def larger(_: Any, most: Any, lanes: Any) -> Any:
    """``np.maximum(most, abs(lanes))``."""

    def emit(builder: Any, most: Any, lanes: Any) -> Any:
        sizes = _call(builder, "fabs.v8f64", _VECTOR, lanes)
        return _call(builder, "maximum.v8f64", _VECTOR, most, sizes)

    return _operation(_LANES, emit, most, lanes)


@_intrinsic
def highest(_: Any, lanes: Any) -> Any:
    """The maximum of the eight, or NaN if one is."""

    def emit(builder: Any, lanes: Any) -> Any:
        return _call(builder, "vector.reduce.fmaximum.v8f64", ir.DoubleType(), lanes)

    return _operation(types.float64, emit, lanes)
