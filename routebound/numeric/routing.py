"""All that the solvers of the MC-VRP and the LRP see: the numbers, with the ways from an instance and to a plan."""

from collections.abc import Iterable
from dataclasses import dataclass

from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.instances.routing import RoutingInstance
from routebound.instances.tolerances import BOUND_SLACK, SOLVER_SLACK
from routebound.numeric import naming
from routebound.numeric.conversion import in_numbers
from routebound.numeric.routing_data import RoutingData
from routebound.numeric.tours import Tour, days

__all__ = ["BOUND_SLACK", "SOLVER_SLACK", "RoutingProblem", "Tour", "days"]


@dataclass(frozen=True, eq=False)
class RoutingProblem(RoutingData):
    @staticmethod
    def of(instance: Instance, *, by_location: bool = False) -> "RoutingProblem":
        """Customers are numbered as the instance lists them; or `by_location`, so that neighbours stay together."""
        assert isinstance(instance, RoutingInstance)
        return RoutingProblem(**in_numbers(instance, by_location))

    def to_plan(self, tours: Iterable[Tour]) -> Plan:
        """With the vehicles' numbers, the times, the tanks and the quantities, as far as the instance has them."""
        return naming.to_plan(self, tours)

    def to_tours(self, plan: Plan) -> list[Tour]:
        """The tours of a feasible plan. It is refused if it divides a large order into other parts than ours."""
        return naming.to_tours(self, plan)
