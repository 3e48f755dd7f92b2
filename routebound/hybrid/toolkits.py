"""The search, the bounds and the MIP of each problem. Each has a loader, since a process needs only some of them."""

from collections.abc import Callable
from dataclasses import dataclass

from routebound.bounds import instant
from routebound.bounds.subsets import MOST_ORDERS
from routebound.instances.base import Instance
from routebound.instances.routing import RoutingInstance
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.isolation import Loader
from routebound.runtime.run import Method, Run


@dataclass(frozen=True)
class Toolkit:
    """The bounding methods and the MIP are loaded by the child process.

    On one thread the child may still be loading when its turn comes, so a turn under `shortest_turn` is of no use.
    """

    instant_bound: Method
    prove_if_tiny: Method
    load_search: Callable[[], Method]
    load_bounds: Loader
    load_mip: Loader
    shortest_turn: float

    def search(self, instance: Instance, run: Run) -> None:
        self.load_search()(instance, run)


def _prove_tiny_routing(instance: Instance, run: Run) -> None:
    """In this process, and sooner than a child could start."""
    assert isinstance(instance, RoutingInstance)
    if instance.to_visit.sum() <= MOST_ORDERS and (problem := RoutingProblem.of(instance)).orders <= MOST_ORDERS:
        instant.routing_bound(instance, run)
        from routebound.bounds.subsets.proof import prove_by_subsets

        with run.stage("dynamic programming"):
            prove_by_subsets(problem, run)


def _routing_search() -> Method:
    from routebound.hybrid.routing.search import search_routes

    return search_routes


def _routing_bounds() -> Method:
    from routebound.bounds.routing.proof import routing_ladder

    return routing_ladder


def _routing_mip() -> Callable[[Instance, Run, str, bool], None]:
    from routebound.bounds.routing.mip import routing_mip

    return routing_mip


def _production_search() -> Method:
    from routebound.hybrid.production.search import search_production

    return search_production


def _production_bounds() -> Method:
    from routebound.bounds.production.proof import production_ladder

    return production_ladder


def _production_mip() -> Callable[[Instance, Run, str, bool], None]:
    from routebound.bounds.production.proof import production_mip

    return production_mip


_ROUTING = Toolkit(
    instant.routing_bound, _prove_tiny_routing, _routing_search, _routing_bounds, _routing_mip, shortest_turn=1.5
)
_PRODUCTION = Toolkit(
    instant.production_bound,
    lambda *_: None,
    _production_search,
    _production_bounds,
    _production_mip,
    shortest_turn=2.5,
)


def toolkit_for(instance: Instance) -> Toolkit:
    return _PRODUCTION if instance.problem == "prp" else _ROUTING
