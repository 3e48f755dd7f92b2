"""How much memory this process may use."""

import ctypes
import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from routebound.errors import InputError

# Measured. With less, loading a library fails, or LLVM aborts the process.
_LEAST_ADDRESS_SPACE = 750e6
# By the controller's name in /proc/self/cgroup, which is empty in version 2: its folder, and its file.
_CGROUP_LIMITS = {"": ("sys/fs/cgroup", "memory.max"), "memory": ("sys/fs/cgroup/memory", "memory.limit_in_bytes")}


def available_memory() -> float:
    """The least of the machine's memory, the container's and this process's limit."""
    if sys.platform == "win32":
        return windows_memory(ctypes.windll.kernel32)
    limits = [_process_limit("RLIMIT_AS"), _process_limit("RLIMIT_DATA"), *cgroup_limits(Path("/"))]
    limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return min(limit for limit in limits if limit > 0)


def _process_limit(name: str) -> float:
    if os.name != "posix":
        return math.inf
    import resource

    limit = resource.getrlimit(getattr(resource, name))[0]
    return limit if limit > 0 else math.inf


def cgroup_limits(root: Path) -> Iterator[int]:
    """Of this process's group and of each above it. A container may see only some of these folders."""
    groups = dict.fromkeys(_CGROUP_LIMITS, "/")
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            groups |= dict.fromkeys(controllers.split(","), group)
    for controller, (folder, file) in _CGROUP_LIMITS.items():
        steps = PurePosixPath(groups[controller]).parts[1:]
        for depth in range(len(steps) + 1):
            with suppress(OSError, ValueError):
                yield int(root.joinpath(folder, *steps[:depth], file).read_text())


class _MemoryStatus(ctypes.Structure):
    """MEMORYSTATUSEX of the Windows API."""

    _fields_ = (
        ("length", ctypes.c_uint32),
        ("load", ctypes.c_uint32),
        ("physical", ctypes.c_uint64),
        ("physical_free", ctypes.c_uint64),
        ("commit_limit", ctypes.c_uint64),
        ("rest", ctypes.c_uint64 * 4),
    )


def windows_memory(kernel32: Any) -> float:
    """The commit limit is the system's or this process's, whichever is less."""
    status = _MemoryStatus(length=ctypes.sizeof(_MemoryStatus))
    if not kernel32.GlobalMemoryStatusEx(ctypes.pointer(status)):
        return math.inf
    return float(min(status.physical, status.commit_limit))


def require_room_for_solvers() -> None:
    if (limit := _process_limit("RLIMIT_AS")) < _LEAST_ADDRESS_SPACE:
        raise InputError(
            f"this process may use {limit / 1e6:.0f} MB of address space, but the solvers need "
            f"{_LEAST_ADDRESS_SPACE / 1e6:.0f} MB to load; raise the limit (ulimit -v)"
        )
