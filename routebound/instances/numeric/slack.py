"""How far solvers and bounds let a figure pass its limit."""

from routebound.instances.base import TIME_TOLERANCE, TOLERANCE

# Solvers use half of the checker's tolerance, so that their own rounding errors cannot use it up.
SOLVER_SLACK = 1 + TOLERANCE / 2
# Bounds use twice as much, so that they hold for every plan that the checker accepts.
BOUND_SLACK = 1 + 2 * TOLERANCE
# The same for times, in minutes, on top of those factors.
SOLVER_MINUTES = TIME_TOLERANCE / 2
BOUND_MINUTES = 2 * TIME_TOLERANCE
