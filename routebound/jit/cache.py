"""A cache of machine code, keyed on the sources that went into it.

numba's own cache goes stale when a callee in another file changes, fails without a writable folder,
and shares an index file between processes. Here each entry is one file, named by a hash and written
atomically, so that simultaneous first runs cannot disturb each other.
"""

import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

from routebound.common.files import write_atomically
from routebound.errors import InputError

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (routebound[\w.]*) import", re.MULTILINE)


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


@functools.cache
def _source(path: Path) -> str:
    return path.read_text(encoding="utf-8")


@functools.cache
def _source_hash(path: Path) -> str:
    """Covers the file, what it imports from routebound, and so on through every file with kernels."""
    digest = hashlib.sha256()
    seen, waiting = {path}, [path]
    while waiting:
        text = _source(waiting.pop())
        digest.update(text.encode())
        for module in _IMPORT.findall(text) if "routebound.jit" in text else ():
            stem = _ROOT.joinpath(*module.split("."))
            imported = stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")
            if imported not in seen:
                seen.add(imported)
                waiting.append(imported)
    return digest.hexdigest()


class SourceKeyedCache(caching.NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _entry(self, signature: Any, codegen: Any) -> Path | None:
        folder = cache_folder()
        source = Path(self._function.__code__.co_filename)
        if folder is None or not source.is_file():
            return None
        versions = (sys.version, numba.__version__, np.__version__, numba.config.BOUNDSCHECK)
        key = (_source_hash(source), self._function.__module__, signature, codegen.magic_tuple(), versions)
        return folder / f"{self._function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}"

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
