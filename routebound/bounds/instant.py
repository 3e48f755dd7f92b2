"""The bounds that need no solver, entered before anything else runs."""

from routebound.bounds.production import counting as production
from routebound.bounds.production.forgiving import forgiving_problem
from routebound.bounds.routing import counting as routing
from routebound.instances.base import Instance
from routebound.instances.numeric.routing import RoutingProblem
from routebound.runtime.run import Run

SOURCE = routing.SOURCE


def routing_bound(instance: Instance, run: Run) -> None:
    run.ledger.raise_bound(routing.counting_bound(RoutingProblem.of(instance)), SOURCE)


def production_bound(instance: Instance, run: Run) -> None:
    run.ledger.raise_bound(production.counting_bound(forgiving_problem(instance)), SOURCE)
