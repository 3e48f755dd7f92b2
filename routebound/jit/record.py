"""Records: named, typed state that Python builds and kernels receive as one pointer.

A named tuple of arrays is copied at every call, and a structref needs reference counting and a
compiled constructor. A record is a row of 8-byte slots: a scalar takes one, a nested record takes its
address, and an array takes its address and its shape. Kernels may assign the scalars and write into
the arrays; only Python may replace an array, and never while a kernel runs.

A `Switch` is a flag that never changes. If all of a record's are off, its kernels are compiled without the
branches that test them. They are told apart by name, so no other attribute may share a switch's.
"""

import struct
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, dataclass_transform, get_type_hints

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox
from numpy.typing import NDArray

Floats = Annotated[NDArray[np.float64], types.float64[::1]]
Floats2 = Annotated[NDArray[np.float64], types.float64[:, ::1]]
Floats3 = Annotated[NDArray[np.float64], types.float64[:, :, ::1]]
Ints = Annotated[NDArray[np.int64], types.int64[::1]]
Ints2 = Annotated[NDArray[np.int64], types.int64[:, ::1]]
# Unsigned, so that indexing by one needs no test for a negative index.
Links = Annotated[NDArray[np.int64], types.uint32[::1]]
Links2 = Annotated[NDArray[np.int64], types.uint32[:, ::1]]
Flags = Annotated[NDArray[np.bool_], types.boolean[::1]]
Flags2 = Annotated[NDArray[np.bool_], types.boolean[:, ::1]]

Switch = Annotated[bool, types.boolean]

unsigned: Callable[[Any], int] = np.uint32  # type: ignore[assignment]

_SCALARS: dict[Any, tuple[Any, str]] = {
    int: (types.int64, "q"),
    float: (types.float64, "d"),
    bool: (types.boolean, "?"),
}
_SCALARS[Switch] = _SCALARS[bool]
_SLOT = ir.IntType(64)


def ints(*shape: int, fill: int = 0) -> NDArray[np.int64]:
    return np.full(shape, fill, dtype=np.int64) if fill else np.zeros(shape, dtype=np.int64)


def flags(*shape: int) -> NDArray[np.bool_]:
    return np.zeros(shape, dtype=np.bool_)


def numba_type(hint: Any) -> Any:
    """Of an annotation: a scalar, one of the array types above, or a record."""
    if hint in _SCALARS:
        return _SCALARS[hint][0]
    return hint.__metadata__[0] if hasattr(hint, "__metadata__") else hint._numba_type_


class _RecordType(types.Type):
    mutable = True

    def __init__(self, name: str, fields: dict[str, tuple[int, Any]], switches_off: frozenset[str]) -> None:
        self.fields, self.switches_off = fields, switches_off
        super().__init__(name)


class _ScalarField:
    def __init__(self, slot: int, code: str) -> None:
        self._offset, self._format = 8 * slot, struct.Struct(code)

    def __get__(self, record: Any, owner: type) -> Any:
        return self._format.unpack_from(record._slots, self._offset)[0]

    def __set__(self, record: Any, value: Any) -> None:
        self._format.pack_into(record._slots, self._offset, value)


class _ReferenceField:
    """Keeps the array or record alive in the instance's dict, where Python also reads it."""

    def __init__(self, name: str, slot: int, kind: Any) -> None:
        self._name, self._slot, self._kind = name, slot, kind

    def __set__(self, record: Any, value: Any) -> None:
        if isinstance(self._kind, _RecordType):
            if type(value)._numba_type_ != self._kind:
                raise TypeError(f"{self._name} must be a {self._kind}")
            words = [value._address]
        else:
            value = np.ascontiguousarray(value, dtype=str(self._kind.dtype))
            if value.ndim != self._kind.ndim:
                raise TypeError(f"{self._name} must have {self._kind.ndim} dimensions")
            words = [value.ctypes.data, *value.shape]
        record._slots[self._slot : self._slot + len(words)] = words
        record.__dict__[self._name] = value


@dataclass_transform(kw_only_default=True)
class Record:
    """Subclass it like a dataclass. Scalars may have defaults."""

    _numba_type_: ClassVar[_RecordType]
    _switches: ClassVar[frozenset[str]]
    _defaults: ClassVar[dict[str, Any]]
    _size: ClassVar[int]

    def __init_subclass__(cls) -> None:
        fields: dict[str, tuple[int, Any]] = {}
        cls._defaults = {name: vars(cls)[name] for name in cls.__annotations__ if name in vars(cls)}
        hints, slot = get_type_hints(cls, include_extras=True), 0
        for name in cls.__annotations__:
            hint, kind = hints[name], numba_type(hints[name])
            if hint in _SCALARS:
                setattr(cls, name, _ScalarField(slot, _SCALARS[hint][1]))
            else:
                setattr(cls, name, _ReferenceField(name, slot, kind))
            fields[name] = (slot, kind)
            slot += 1 + getattr(kind, "ndim", 0)
        cls._size, cls._switches = slot, frozenset(name for name in fields if hints[name] == Switch)
        cls._numba_type_ = _RecordType(f"{cls.__module__}.{cls.__name__}", fields, frozenset())

    def __init__(self, **values: Any) -> None:
        values = self._defaults | values
        if mismatch := values.keys() ^ self._numba_type_.fields.keys():
            raise TypeError(f"{type(self).__name__}: missing or unknown fields {sorted(mismatch)}")
        # The spare slots keep two threads' records off one cache line.
        self._slots = np.zeros(self._size + 8, dtype=np.int64)
        self._address = self._slots.ctypes.data
        for name, value in values.items():
            setattr(self, name, value)
        self._specialise(values)

    def _specialise(self, values: dict[str, Any]) -> None:
        """A record whose switches are off has a type of its own, and so has any that holds it."""
        general = self._numba_type_
        held = {name: value._numba_type_ for name, value in values.items() if isinstance(value, Record)}
        own = frozenset() if any(values[name] for name in self._switches) else self._switches
        if off := own.union(*(kind.switches_off for kind in held.values())):
            fields = {name: (slot, held.get(name, kind)) for name, (slot, kind) in general.fields.items()}
            vars(self)["_numba_type_"] = _RecordType(f"{general.name} without {sorted(off)}", fields, off)

    def __reduce__(self) -> Any:
        raise TypeError("a record holds addresses, so it cannot be copied or pickled")


@register_model(_RecordType)
class _RecordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _RecordType) -> None:
        super().__init__(manager, kind, _SLOT.as_pointer())


@unbox(_RecordType)
def _unbox(kind: _RecordType, record: Any, c: Any) -> Any:
    attribute = c.pyapi.object_getattr_string(record, "_address")
    address = c.pyapi.long_as_voidptr(attribute)
    c.pyapi.decref(attribute)
    return NativeValue(c.builder.bitcast(address, _SLOT.as_pointer()))


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _RecordType

    def generic_resolve(self, kind: _RecordType, name: str) -> Any:
        return kind.fields[name][1] if name in kind.fields else None


def _slot_pointer(builder: Any, record: Any, slot: int, content: Any) -> Any:
    return builder.bitcast(builder.gep(record, [_SLOT(slot)], inbounds=True), content.as_pointer())


def _load_constant(builder: Any, record: Any, slot: int, content: Any) -> Any:
    loaded = builder.load(_slot_pointer(builder, record, slot, content))
    # No kernel changes an address or a shape, so LLVM may hoist these loads out of loops.
    loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
    return loaded


@lower_getattr_generic(_RecordType)
def _get_field(context: Any, builder: Any, kind: _RecordType, record: Any, name: str) -> Any:
    slot, field = kind.fields[name]
    if isinstance(field, _RecordType):
        return _load_constant(builder, record, slot, _SLOT.as_pointer())
    if not isinstance(field, types.Array):
        pointer = _slot_pointer(builder, record, slot, context.get_data_type(field))
        return context.unpack_value(builder, field, pointer)
    item = context.get_data_type(field.dtype)
    shape = [_load_constant(builder, record, slot + 1 + axis, _SLOT) for axis in range(field.ndim)]
    strides = [_SLOT(np.dtype(str(field.dtype)).itemsize)]
    for extent in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], extent))
    array = context.make_array(field)(context, builder)
    context.populate_array(
        array,
        data=_load_constant(builder, record, slot, item.as_pointer()),
        shape=cgutils.pack_array(builder, shape),
        strides=cgutils.pack_array(builder, strides),
        itemsize=strides[-1],
        meminfo=None,
    )
    return array._getvalue()


@lower_setattr_generic(_RecordType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (kind, given), (record, value) = signature.args, arguments
    slot, field = kind.fields[name]
    if isinstance(field, types.Array | _RecordType):
        raise TypeError(f"a kernel cannot replace {name}")
    pointer = _slot_pointer(builder, record, slot, context.get_data_type(field))
    context.pack_value(builder, field, context.cast(builder, value, given, field), pointer)
