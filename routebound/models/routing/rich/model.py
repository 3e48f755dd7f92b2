"""Puts together the rules that an instance uses."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.models.routing.arc_model import ArcModel, ConstraintGroup
from routebound.models.routing.rich.depots import Depots
from routebound.models.routing.rich.hours import HourlyCosts, LongestDays
from routebound.models.routing.rich.loads import Loads
from routebound.models.routing.rich.ranges import Ranges
from routebound.models.routing.rich.ready_times import ReadyTimes
from routebound.models.routing.rich.reloads import DaysBegin, Reloads
from routebound.models.routing.rich.tanks import Tanks
from routebound.models.routing.rich.unserved import Service
from routebound.models.routing.rich.vehicles import Vehicles, bases_of
from routebound.models.routing.rich.walls import Walls
from routebound.models.routing.rich.windows import Windows
from routebound.models.routing.route_limit import RouteLimit
from routebound.models.routing.single_stops import SingleStops
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.numeric.rules import SINGLE_TRIPS, Coverage, Rule


def rules_of_a_day(model: Any, vehicles: Vehicles) -> Iterator[ConstraintGroup]:
    """Those of range and time, which hold whatever is carried."""
    problem = vehicles.problem
    windows = None
    if Rule.RANGES in problem.rules:
        yield Ranges(model, vehicles)
    if any(np.isfinite(reach.latest).any() for reach in vehicles.reach.values()):
        windows = Windows(model, vehicles)
        yield windows
        if Rule.READY_TIMES in problem.rules:
            yield ReadyTimes(model, windows)
    if any(vehicle.max_minutes < np.inf for vehicle in problem.fleet):
        yield LongestDays(model, vehicles, windows)
    if Rule.HOURLY_COSTS in problem.rules:
        yield HourlyCosts(vehicles, windows)


class RichRoutingModel(ArcModel):
    coverage = Coverage(exact=(*SINGLE_TRIPS, Rule.RELOADING))
    decisions = ("drive_by", "reload", "begin")

    @staticmethod
    def size(instance: Instance) -> float:
        problem = RoutingProblem.of(instance)
        along_arcs = {Rule.TIME_WINDOWS, Rule.SHIFTS, Rule.READY_TIMES, Rule.RANGES, Rule.RELOADING}
        flows = len(problem.capacities) + problem.order_measures.shape[1] + np.isfinite(problem.route_limit)
        flows += len(along_arcs.intersection(problem.rules))
        layers = sum(1 + problem.fleet[vehicle_type].reloads for vehicle_type, _ in bases_of(problem))
        return (problem.orders + problem.depots) ** 2 * (4 + 3 * flows + 2 * problem.splits + layers * (1 + flows / 3))

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.vehicles = Vehicles(self.model, self.sites)
        self.graph = self.vehicles.graph
        self._impose(
            [*self._rules_of_the_fleet(), *self._rules_of_a_trip(), *rules_of_a_day(self.model, self.vehicles)]
        )

    def _rules_of_the_fleet(self) -> Iterator[ConstraintGroup]:
        model = self.model
        vehicles = self.vehicles
        rules = self.problem.rules
        yield from (vehicles, Service(model, vehicles), Depots(model, vehicles))
        if Rule.RELOADING in rules:
            yield from (Reloads(model, vehicles), DaysBegin(model, vehicles))

    def _rules_of_a_trip(self) -> Iterator[ConstraintGroup]:
        model = self.model
        rules = self.problem.rules
        loads = Loads(model, self.vehicles)
        yield loads
        if Rule.TANKS in rules:
            yield Tanks(model, loads)
        if Rule.MOVABLE_WALLS in rules:
            yield Walls(model, loads)
        if np.isfinite(self.problem.route_limit):
            yield RouteLimit(model, self.sites, self.graph)
        if self.problem.splits:
            yield SingleStops(model, self.sites, self.graph)

    def get_plan(self) -> Plan:
        driven = [leg for leg in self.vehicles.all_legs() if (leg.used.value or 0) > 0.5]
        first = self.problem.depots
        onward = {leg.tail: leg for leg in driven if leg.tail >= first}
        tours = list[Tour]()
        for leg in (leg for leg in driven if leg.tail < first):
            while leg.head >= first:
                if leg.tail < first or leg.reloads:
                    orders: list[int] = []
                    tours.append(Tour(leg.depot, orders, leg.vehicle_type, leg.reloads))
                orders.append(leg.head - first)
                # A model that the user has cut down may lead nowhere.
                leg = onward.pop(leg.head, leg._replace(head=leg.depot))
        return self.problem.to_plan(tours)
