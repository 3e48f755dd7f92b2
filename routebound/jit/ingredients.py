"""A digest of all that goes into a kernel's machine code.

numba freezes the globals that a kernel reads. So the digest covers their values, wherever they were computed and
however they were imported, with the bytecode of the kernel and its callees, and the layout of their records.
"""

import functools
import hashlib
import sys
from collections.abc import Iterable, Iterator
from enum import Enum
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from routebound.jit.compilation import Kernel

# The cache's key has their versions.
_LIBRARIES = sys.stdlib_module_names | {"numba", "numpy"}
_SCALARS = (int, float, complex, str, bytes, np.generic, np.dtype, type(None))


def ingredients_digest(kernel: Kernel, argument_types: Iterable[Any]) -> str:
    digest = hashlib.sha256(_compiler_digest())
    for kind in argument_types:
        digest.update(_layout(kind).encode())
    seen, waiting = {kernel}, [kernel]
    while waiting:
        own_digest, callees = _own_ingredients(waiting.pop())
        digest.update(own_digest)
        waiting += [callee for callee in callees if callee not in seen]
        seen.update(callees)
    return digest.hexdigest()


@functools.cache
def _compiler_digest() -> bytes:
    """This package decides how kernels are compiled, and holds all intrinsics."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()


@functools.cache
def _layout(kind: Any) -> str:
    """The name of a record's type does not tell its fields."""
    fields = getattr(kind, "fields", ())
    # A record has a slot and a type for each field, and a named tuple only their names.
    if isinstance(fields, dict):
        fields = [(name, slot, _layout(field)) for name, (slot, field) in fields.items()]
    members = [_layout(member) for member in getattr(kind, "types", ())]
    return f"{kind} {fields} {members}"


@functools.cache
def _own_ingredients(kernel: Kernel) -> tuple[bytes, list[Kernel]]:
    """The digest of the kernel without its callees; and those."""
    function = kernel.py_func
    reader = _Reader(function.__code__)
    enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
    used_globals = tuple((name, function.__globals__[name]) for name in reader.names if name in function.__globals__)
    description = reader.describe((kernel.inlined, function.__code__, function.__defaults__, enclosed, used_globals))
    return hashlib.sha256(repr(description).encode()).digest(), list(dict.fromkeys(reader.callees))


def _names(code: CodeType) -> Iterator[str]:
    """Of the globals and attributes that it reads, also in its inner functions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


class _Reader:
    """Describes values as far as some code can see them, alike in every process. Notes the kernels among them."""

    def __init__(self, code: CodeType) -> None:
        self.names = sorted(set(_names(code)))
        self.callees: list[Kernel] = []
        self._opened: set[ModuleType | type] = set()

    def describe(self, value: Any) -> Any:
        if isinstance(value, Enum):
            return type(value).__name__, self.describe(value.value)
        if isinstance(value, _SCALARS):
            return type(value).__name__, repr(value)
        if isinstance(value, tuple):
            return getattr(value, "_fields", ()), [self.describe(item) for item in value]
        if isinstance(value, frozenset):
            return sorted(repr(self.describe(item)) for item in value)
        if isinstance(value, np.ndarray):
            return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
        if isinstance(value, CodeType):
            names = value.co_names, value.co_varnames, value.co_freevars
            return value.co_code, value.co_argcount, names, self.describe(value.co_consts)
        if isinstance(value, Kernel):
            self.callees.append(value)
        if isinstance(value, ModuleType | type):
            return value.__name__, self._attributes(value)
        # What is left is a kernel, a function that the compiler knows, or something that no kernel can use.
        return getattr(value, "__module__", None), getattr(value, "__name__", type(value).__name__)

    def _attributes(self, holder: ModuleType | type) -> Any:
        module = holder.__name__ if isinstance(holder, ModuleType) else holder.__module__
        if module.partition(".")[0] in _LIBRARIES or holder in self._opened:
            return module
        self._opened.add(holder)
        # A kernel may build a named tuple, by its fields and their defaults.
        defaults = tuple(getattr(holder, "_field_defaults", {}).items())
        used = tuple((name, getattr(holder, name)) for name in ("_fields", *self.names) if hasattr(holder, name))
        return self.describe((used, defaults))
