"""What the child process does for `auto` and `exact` on the MC-VRP and the LRP. It seldom needs Pyomo."""

from routebound.bounds.routing.ladder import climb, precompile_ladder
from routebound.bounds.subsets import MOST_ORDERS_AFTER_LADDER
from routebound.bounds.subsets.proof import prove_by_subsets
from routebound.instances.base import Instance
from routebound.instances.numeric.routing import RoutingProblem
from routebound.runtime.run import Run

# Beyond this, a compact model gains nothing on the ladder in any time that users will wait.
_MOST_ORDERS_FOR_FALLBACK = 60
# With no plan, it may still find one or show that there is none.
_MOST_ORDERS_WITHOUT_PLAN = 200


def routing_ladder(instance: Instance, run: Run) -> None:
    """The ladder of bounds; then, if that leaves a gap on a small instance, the exact solvers that hold every rule."""
    precompile_ladder()
    cuts, problem = climb(instance, run), RoutingProblem.of(instance)
    if not run.done and problem.orders <= MOST_ORDERS_AFTER_LADDER:
        prove_by_subsets(problem, run)
    most = _MOST_ORDERS_WITHOUT_PLAN if run.ledger.plan is None else _MOST_ORDERS_FOR_FALLBACK
    if not run.done and problem.orders <= most:
        from routebound.bounds.compact_models import routing_mip

        routing_mip(instance, run, "strong", cuts)
