"""The `jit` decorator for every kernel, and the records that kernels keep their state in.

Kernels never allocate: Python makes their arrays. That lets numba drop reference counting, which
otherwise costs more than a move evaluation.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast, get_type_hints

from numba.core import event, types
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral

from routebound.deadline import clock
from routebound.jit.cache import SourceKeyedCache
from routebound.jit.record import (
    Flags,
    Flags2,
    Floats,
    Floats2,
    Floats3,
    Ints,
    Ints2,
    Links,
    Links2,
    Record,
    flags,
    ints,
    numba_type,
)

__all__ = [
    "Flags",
    "Flags2",
    "Floats",
    "Floats2",
    "Floats3",
    "Ints",
    "Ints2",
    "Links",
    "Links2",
    "Record",
    "flags",
    "inline",
    "ints",
    "jit",
    "precompile",
]

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


class _Kernel(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        # numba would compile a callee again for each constant and each integer width passed to it.
        plain = (types.int64 if kind == types.uint32 else unliteral(kind) for kind in args)
        return super().get_call_template(tuple(plain), kws)


def _compiled(function: Function, **options: bool) -> Function:
    kernel = _Kernel(function, targetoptions=_OPTIONS | options)
    kernel._cache = SourceKeyedCache(function)
    return cast(Function, kernel)


def jit(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code on disk."""
    return _compiled(function)


def inline(function: Function) -> Function:
    """`jit` for a small function on a hot path."""
    return _compiled(function, forceinline=True)


def precompile(*kernels: Any) -> None:
    """Compile now, for the annotated types, what a solve may or may not come to call.

    Otherwise a run that happens to end early would leave the wait to some later one.
    """
    for kernel in kernels:
        hints = get_type_hints(kernel.py_func, include_extras=True)
        kernel.compile(tuple(numba_type(hint) for name, hint in hints.items() if name != "return"))


class _StopTheClock(event.Listener):
    def on_start(self, started: Any) -> None:
        if isinstance(started.data["dispatcher"], _Kernel):
            clock.pause()

    def on_end(self, ended: Any) -> None:
        if isinstance(ended.data["dispatcher"], _Kernel):
            clock.resume()


event.register("numba:compile", _StopTheClock())
