"""What the bounds know of the rules of a route."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.models.routing.rich.reach import Reach, Ways, site_minutes
from routebound.models.routing.sites import Sites
from routebound.numeric.fleet import VehicleType
from routebound.numeric.production import ProductionProblem


class Roads(NamedTuple):
    """Of one vehicle type. `travel` and `minutes` are by arc, and infinite where it cannot drive.

    An arc's minutes include the stop at its tail. A stop must start between `opens` and `closes`, where the plant's
    are for leaving and returning. `closes` and the two limits have room for all that the checker accepts.
    """

    vehicle: VehicleType
    travel: Array
    minutes: Array
    opens: Array
    closes: Array

    @property
    def costs(self) -> Array:
        """Of driving and stopping. Waiting is left out."""
        costs = np.full(self.travel.shape, np.inf)
        usable = np.isfinite(self.travel)
        costs[usable] = self.vehicle.rate * self.travel[usable] + self.vehicle.minute_cost * self.minutes[usable]
        return costs

    @property
    def max_minutes(self) -> float:
        return self.vehicle.max_minutes * BOUND_SLACK + BOUND_MINUTES

    @property
    def max_travel(self) -> float:
        return self.vehicle.max_travel * BOUND_SLACK

    def with_short_cuts(self) -> "Roads":
        """Between the stops that drop something. The shortest way and the quickest need not be the same."""
        return self._replace(travel=shortest_ways(self.travel), minutes=shortest_ways(self.minutes))


def roads_by_type(problem: ProductionProblem) -> Iterator[Roads]:
    sites = Sites(problem.period_problem(range(1, problem.nodes), 0 * problem.demands[1:, 0]))
    travel = Ways.of(sites.costs, 0)
    minutes = Ways.of(site_minutes(sites), 0)
    for index, vehicle in enumerate(problem.fleet):
        reach = Reach(sites, index, 0, travel, minutes)
        usable = reach.arcs()
        arcs = [np.where(usable, ways.arc, np.inf) for ways in (travel, minutes)]
        # A node that the type cannot reach has no arcs, so any window will do.
        is_reached = np.isfinite(reach.earliest) & (reach.earliest <= reach.too_late)
        opens, closes = np.where(is_reached, [reach.earliest, reach.too_late], 0)
        yield Roads(vehicle, arcs[0], arcs[1], opens, closes)


def arc_costs_by_type(problem: ProductionProblem) -> Iterator[Array]:
    """Infinite where the type cannot drive; with its hours, but for waiting."""
    if problem.route_rules:
        return (roads.costs for roads in roads_by_type(problem))
    return iter([problem.network.matrix] * len(problem.fleet))


def least_arc_costs(problem: ProductionProblem) -> Array:
    return reduce(np.minimum, arc_costs_by_type(problem))


def shortest_ways(costs: Array) -> Array:
    """Between the stops that drop something, since one that drops nothing may be a short cut."""
    return np.asarray(floyd_warshall(csgraph_from_dense(costs, null_value=np.inf)))
