"""Checked plans and lower bounds for the MC-VRP, location-routing and production routing."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

if TYPE_CHECKING:
    from routebound import models
    from routebound.api import bound, solve
    from routebound.checker import Check, check
    from routebound.errors import InputError
    from routebound.instances import generators as generate
    from routebound.instances.lrp import LRP
    from routebound.instances.mcvrp import MCVRP
    from routebound.instances.plan import Period, Plan, Route, Stop
    from routebound.instances.prp import PRP
    from routebound.instances.vehicle import Vehicle
    from routebound.io.formats.plans import read_plan
    from routebound.io.roads import with_roads
    from routebound.io.storage import read, write
    from routebound.io.tables.reading import from_tables
    from routebound.reports import plots
    from routebound.reports.outputs import write_result
    from routebound.reports.summary import summary
    from routebound.result import Result, read_result

__all__ = [
    "LRP",
    "MCVRP",
    "PRP",
    "Check",
    "InputError",
    "Period",
    "Plan",
    "Result",
    "Route",
    "Stop",
    "Vehicle",
    "bound",
    "check",
    "from_tables",
    "generate",
    "models",
    "plots",
    "read",
    "read_plan",
    "read_result",
    "solve",
    "summary",
    "with_roads",
    "write",
    "write_result",
]

# Everything loads on first use, so that `--help` does not wait for numpy, nor `check` for Pyomo.
_MODULES = {"models": "models", "generate": "instances.generators", "plots": "reports.plots"}
_HOMES = {
    "api": ("bound", "solve"),
    "errors": ("InputError",),
    "checker": ("Check", "check"),
    "io.storage": ("read", "write"),
    "io.formats.plans": ("read_plan",),
    "instances.plan": ("Period", "Plan", "Route", "Stop"),
    "instances.lrp": ("LRP",),
    "instances.mcvrp": ("MCVRP",),
    "instances.prp": ("PRP",),
    "io.roads": ("with_roads",),
    "io.tables.reading": ("from_tables",),
    "instances.vehicle": ("Vehicle",),
    "reports.outputs": ("write_result",),
    "reports.summary": ("summary",),
    "result": ("Result", "read_result"),
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"{__name__}.{_MODULES[name]}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
