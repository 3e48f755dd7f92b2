"""What the child process does for `auto` and `exact` on the MC-VRP and the LRP. It seldom needs Pyomo."""

from routebound.bounds.routing.ladder import compute_bound, precompile_ladder
from routebound.bounds.subsets import MOST_ORDERS_AFTER_LADDER
from routebound.bounds.subsets.proof import prove_by_subsets
from routebound.instances.base import Instance
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Run

# Beyond this, a compact model gains nothing in any time that users will wait.
_MOST_ORDERS_FOR_FALLBACK = 200
_SHARE_BEFORE_SUBSETS = 0.1


def routing_ladder(instance: Instance, run: Run) -> None:
    """The ladder of bounds; and where that leaves a gap on a small instance, the exact solvers that hold every rule."""
    precompile_ladder()
    problem = RoutingProblem.of(instance)
    if problem.orders <= MOST_ORDERS_AFTER_LADDER:
        compute_bound(instance, run.share(_SHARE_BEFORE_SUBSETS))
        if not run.done:
            prove_by_subsets(problem, run)
    if not run.done:
        compute_bound(instance, run)
    if not run.done and problem.orders <= _MOST_ORDERS_FOR_FALLBACK:
        from routebound.bounds.routing.mip import routing_mip

        routing_mip(instance, run, "strong")
