"""The bounds that need no solver, entered before anything else runs."""

from routebound.bounds.catalog import PRODUCTION_COUNTING
from routebound.bounds.production import counting as production
from routebound.bounds.production.forgiving import forgiving_problem
from routebound.bounds.routing import counting as routing
from routebound.instances.base import Instance
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Run


def routing_bound(instance: Instance, run: Run) -> None:
    routing.enter_counting_bound(RoutingProblem.of(instance), run.ledger)


def production_bound(instance: Instance, run: Run) -> None:
    problem = forgiving_problem(instance)
    if PRODUCTION_COUNTING.covers(problem.rules):
        run.ledger.raise_bound(production.counting_bound(problem), PRODUCTION_COUNTING.name)
