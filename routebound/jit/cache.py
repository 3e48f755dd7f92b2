"""A cache of machine code, keyed on all that went into it.

numba's own cache goes stale when a callee in another file changes, fails without a writable folder,
and shares an index file between processes. Here each entry is one file, named by a hash and written
atomically, so that simultaneous first runs cannot disturb each other.
"""

import functools
import hashlib
import os
import pickle
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, compiler, serialize, sigutils
from numba.core.runtime import rtsys

from routebound.common.files import write_atomically
from routebound.errors import InputError
from routebound.jit.compilation import Kernel
from routebound.jit.ingredients import ingredients_digest


@functools.cache
def cache_folder() -> Path | None:
    """The first usable one of $ROUTEBOUND_CACHE, the user's cache folder and a temporary folder."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    chosen = os.environ.get("ROUTEBOUND_CACHE")
    with suppress(OSError):
        for folder in (Path(chosen or Path(home, "routebound")), None):
            folder = folder or Path(tempfile.gettempdir(), f"routebound-{user}")
            with suppress(OSError):
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                # Entries are code: never load them from a folder that another user put in our way.
                trusted = folder.stat().st_uid == user or (chosen is not None and folder == Path(chosen))
                if trusted and (os.access(folder, os.W_OK) or any(folder.iterdir())):
                    return folder
    return None


class KernelCache(caching.NullCache):
    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel

    def _entry(self, signature: Any, codegen: Any) -> Path | None:
        folder = cache_folder()
        if folder is None:
            return None
        versions = (sys.version, numba.__version__, np.__version__, numba.config.BOUNDSCHECK)
        ingredients = ingredients_digest(self._kernel, sigutils.normalize_signature(signature)[0])
        key = (ingredients, self._kernel.__module__, codegen.magic_tuple(), versions)
        return folder / f"{self._kernel.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Only the runtime's symbols are needed to load code. Preparing the compiler takes ten times as long.
        rtsys.initialize(context)
        entry = self._entry(signature, context.codegen())
        if entry is None:
            return None
        try:
            payload = pickle.loads(entry.read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        return compiler.CompileResult._rebuild(context, *payload)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        entry = self._entry(signature, compiled.codegen)
        if entry is not None and not compiled.library.has_dynamic_globals:
            with suppress(InputError):
                write_atomically(entry, serialize.dumps(compiled._reduce()))
