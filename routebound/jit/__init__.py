"""The `jit` decorator for every kernel, and the records that kernels keep their state in.

Kernels never allocate: Python makes their arrays. That lets numba drop reference counting, which
otherwise costs more than a move evaluation.
"""

import gc
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast, get_type_hints

from numba.core import event

from routebound.common.deadline import clock
from routebound.jit.cache import KernelCache
from routebound.jit.compilation import Kernel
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
    Switch,
    flags,
    ints,
    numba_type,
    unsigned,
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
    "Switch",
    "flags",
    "inline",
    "ints",
    "jit",
    "precompile",
    "unsigned",
]

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiled(function: Function, inlined: bool) -> Function:
    kernel = Kernel(function, inlined)
    kernel._cache = KernelCache(kernel)
    return cast(Function, kernel)


def jit(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code on disk."""
    return _compiled(function, inlined=False)


def inline(function: Function) -> Function:
    """`jit` for a small function on a hot path."""
    return _compiled(function, inlined=True)


def precompile(*kernels: Any, like: Sequence[Record] = ()) -> None:
    """Compile now, for the annotated types, what a solve may or may not come to call.

    Otherwise a run that happens to end early would leave the wait to some later one. Records with
    switches are taken to be `like` the given ones.
    """
    given = {type(record): record._numba_type_ for record in like}
    for kernel in kernels:
        hints = get_type_hints(kernel.py_func, include_extras=True)
        kernel.compile(tuple(given.get(hint) or numba_type(hint) for name, hint in hints.items() if name != "return"))


class _WhileCompiling(event.Listener):
    """The clock stands still; and the garbage collector, which would take a seventh of the time, runs seldom."""

    def __init__(self) -> None:
        self._thresholds: list[tuple[int, int, int]] = []

    def on_start(self, started: Any) -> None:
        if isinstance(started.data["dispatcher"], Kernel):
            clock.pause()
            self._thresholds.append(gc.get_threshold())
            gc.set_threshold(200_000)

    def on_end(self, ended: Any) -> None:
        if isinstance(ended.data["dispatcher"], Kernel):
            gc.set_threshold(*self._thresholds.pop())
            clock.resume()


event.register("numba:compile", _WhileCompiling())
