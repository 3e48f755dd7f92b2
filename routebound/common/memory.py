"""How much memory this process may use."""

import math
import os
from pathlib import Path

from routebound.errors import InputError

# Measured. With less, loading a library fails, or LLVM aborts the process.
_LEAST_ADDRESS_SPACE = 750e6
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def _process_limit(name: str) -> float:
    if os.name != "posix":
        return math.inf
    import resource

    limit = resource.getrlimit(getattr(resource, name))[0]
    return limit if limit > 0 else math.inf


def available_memory() -> float:
    """The least of the machine's memory, the container's and this process's limit."""
    limits = [_process_limit("RLIMIT_AS"), _process_limit("RLIMIT_DATA")]
    if os.name == "posix":
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for path in map(Path, _CONTAINER_LIMITS):
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(limit for limit in limits if limit > 0)


def require_room_for_solvers() -> None:
    if (limit := _process_limit("RLIMIT_AS")) < _LEAST_ADDRESS_SPACE:
        raise InputError(
            f"this process may use {limit / 1e6:.0f} MB of address space, but the solvers need "
            f"{_LEAST_ADDRESS_SPACE / 1e6:.0f} MB to load; raise the limit (ulimit -v)"
        )
