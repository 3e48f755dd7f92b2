"""The bounds that need no solver, entered before anything else runs."""

from routebound.instances.base import Instance
from routebound.instances.production import ProductionProblem
from routebound.instances.routing import RoutingProblem
from routebound.models.production import counting as production
from routebound.models.routing import counting as routing
from routebound.run import Run

SOURCE = "counting"


def routing_bound(instance: Instance, run: Run) -> None:
    run.ledger.raise_bound(routing.counting_bound(RoutingProblem.of(instance)), SOURCE)


def production_bound(instance: Instance, run: Run) -> None:
    run.ledger.raise_bound(production.counting_bound(ProductionProblem.of(instance)), SOURCE)
