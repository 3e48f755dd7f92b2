"""Keeps importable the modules that had an `__all__` in a release, and have moved since."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# A package is listed too if such a module lies inside it.
_NEW_NAMES = {
    "routebound.instances.checker": "routebound.checker",
    "routebound.instances.formats": "routebound.io.formats",
    "routebound.instances.formats.vrplib": "routebound.io.formats.vrplib",
    "routebound.instances.numeric": "routebound.numeric",
    "routebound.instances.numeric.production": "routebound.numeric.production",
    "routebound.instances.numeric.routing": "routebound.numeric.routing",
}


class _OldNames(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _NEW_NAMES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_NEW_NAMES[module.__name__])


def keep_old_names() -> None:
    # It comes first, or a moved package's own folder would yield a second copy of each module in it.
    sys.meta_path.insert(0, _OldNames())
