"""Sixteen single-precision numbers that a kernel works on at once.

LLVM does not vectorise loops this short, so the vectors are spelled out. It maps them to whatever the
processor has. Arithmetic, `min`, `max`, `np.sqrt`, `np.floor` and `np.ceil` work on them, also mixed with numbers.
"""

import operator
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, config, types
from numba.core.imputils import lower_builtin
from numba.extending import intrinsic, models, register_model, type_callable
from numpy.typing import NDArray

WIDTH = 16

Lanes = Any
Singles = Annotated[NDArray[np.float32], types.float32[::1]]
Singles2 = Annotated[NDArray[np.float32], types.float32[:, ::1]]

_INT32 = ir.IntType(32)
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


def blocks(count: int, dtype: type) -> Any:
    """Rows of four-byte zeros, each on one cache line."""
    flat: Any = np.zeros((count + 1) * WIDTH, dtype=dtype)
    return flat[-flat.ctypes.data % 64 // 4 :][: count * WIDTH].reshape(count, WIDTH)


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    first = builder.insert_element(_VECTOR(None), context.cast(builder, value, kind, types.float32), _INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT32, WIDTH)(None))


def _vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    return [_as_vector(context, builder, *each) for each in zip(arguments, signature.args, strict=True)]


def _call(builder: Any, name: str, result: Any, *arguments: Any, **options: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments, **options)


def _define(function: Any, arity: int, build: Callable[..., Any]) -> None:
    def result(*kinds: Any) -> Any:
        return _LANES if _LANES in kinds else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return build(builder, *_vectors(context, builder, signature, arguments))

    type_callable(function)(lambda _: (lambda x: result(x)) if arity == 1 else (lambda x, y: result(x, y)))
    for kinds in [(_LANES,)] if arity == 1 else [(_LANES, _LANES), (_LANES, types.Float), (types.Float, _LANES)]:
        lower_builtin(function, *kinds)(lower)


def _llvm_function(name: str) -> Callable[..., Any]:
    return lambda builder, x: _call(builder, f"llvm.{name}.v{WIDTH}f32", _VECTOR, x)


_define(operator.add, 2, ir.IRBuilder.fadd)
_define(operator.sub, 2, ir.IRBuilder.fsub)
_define(operator.mul, 2, ir.IRBuilder.fmul)
_define(max, 2, lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y))
_define(min, 2, lambda builder, x, y: builder.select(builder.fcmp_ordered("<", x, y), x, y))
_define(np.sqrt, 1, _llvm_function("sqrt"))
_define(np.floor, 1, _llvm_function("floor"))
_define(np.ceil, 1, _llvm_function("ceil"))


def _row_pointer(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    view = context.make_array(kind)(context, builder, array)
    if config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, row, builder.sdiv(view.nitems, view.nitems.type(WIDTH)))
    return builder.gep(builder.bitcast(view.data, _VECTOR.as_pointer()), [row], inbounds=True)


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_pointer(context, builder, array, *arguments), align=4)

    return _LANES(array, types.int64), lower


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """Loading and storing keep every bit, so they also copy rows of integers."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = _as_vector(context, builder, arguments[2], value)
        builder.store(vector, _row_pointer(context, builder, array, *arguments[:2]), align=4)

    return types.void(array, types.int64, value), lower


@intrinsic
def spread(_: Any, value: Any) -> Any:
    return _LANES(value), lambda *given: _vectors(*given)[0]


@intrinsic
def where_below(_: Any, value: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right, *choices = _vectors(context, builder, signature, arguments)
        return builder.select(builder.fcmp_ordered("<", left, right), *choices)

    return _LANES(value, limit, then, otherwise), lower


@intrinsic
def any_below(_: Any, lanes: Any, limit: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        below = builder.fcmp_ordered("<", *_vectors(context, builder, signature, arguments))
        return builder.icmp_unsigned("!=", builder.bitcast(below, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0))

    return types.boolean(lanes, limit), lower


@intrinsic
def masked(_: Any, lanes: Any, mask: Any) -> Any:
    """For lanes that were loaded from integers: their bits within the mask, as numbers."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        integers, (loaded, bits) = ir.VectorType(_INT32, WIDTH), arguments
        masks = _as_vector(
            context, builder, builder.bitcast(builder.trunc(bits, _INT32), ir.FloatType()), types.float32
        )
        return builder.uitofp(
            builder.and_(builder.bitcast(loaded, integers), builder.bitcast(masks, integers)), _VECTOR
        )

    return _LANES(lanes, types.int64), lower


@intrinsic
def smallest(_: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        least = _call(builder, f"llvm.vector.reduce.fmin.v{WIDTH}f32", ir.FloatType(), *arguments, fastmath=["nnan"])
        return builder.fpext(least, ir.DoubleType())

    return types.float64(lanes), lower


def _equal_bits(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    equal = builder.fcmp_ordered("==", *_vectors(context, builder, signature, arguments))
    return builder.bitcast(equal, ir.IntType(WIDTH))


@intrinsic
def find(_: Any, lanes: Any, value: Any) -> Any:
    """The first lane with this value, or WIDTH."""

    def lower(context: Any, builder: Any, *call: Any) -> Any:
        return builder.zext(builder.cttz(_equal_bits(context, builder, *call), cgutils.false_bit), ir.IntType(64))

    return types.int64(lanes, value), lower


@intrinsic
def find_all(_: Any, lanes: Any, value: Any) -> Any:
    """A bit for each lane with this value."""

    def lower(context: Any, builder: Any, *call: Any) -> Any:
        return builder.zext(_equal_bits(context, builder, *call), ir.IntType(64))

    return types.int64(lanes, value), lower


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """Its position."""
    return types.int64(types.int64), lambda _, builder, __, given: builder.cttz(*given, cgutils.false_bit)


@intrinsic
def pick(_: Any, lanes: Any, lane: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fpext(builder.extract_element(*arguments), ir.DoubleType())

    return types.float64(lanes, types.int64), lower
