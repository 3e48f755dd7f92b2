"""How far solvers and bounds let a figure pass its limit. `instances.tolerances` defines it."""

from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK, SOLVER_MINUTES, SOLVER_SLACK

__all__ = ["BOUND_MINUTES", "BOUND_SLACK", "SOLVER_MINUTES", "SOLVER_SLACK"]
