"""The three-index models of the MC-VRP and LRP papers, for reference.

Both papers rule out subtours with exponentially many constraints, which HiGHS cannot add lazily, so
they appear here in Miller, Tucker and Zemlin's equivalent form. Vehicles are numbered by the first
order that they carry, which removes only symmetric copies of each plan.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.models.arcs import follow
from routebound.models.formulation import Formulation, chosen, total
from routebound.models.routing.shares import FAR_TOO_MUCH, slack_for, widened_route_limit
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.numeric.rules import Coverage


class _ThreeIndexModel(Formulation):
    @staticmethod
    def size(instance: Instance) -> float:
        problem = RoutingProblem.of(instance)
        return 3 * len(problem.network) ** 2 * problem.vehicles

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.problem = problem = RoutingProblem.of(instance)
        self.nodes = range(len(problem.network))
        self.depots = range(problem.depots)
        self.customers = range(problem.depots, len(self.nodes))
        self.fleet = range(problem.vehicles)
        self.cost = problem.network.matrix.tolist()
        pairs = ((i, j) for i in self.nodes for j in self.nodes if i != j and max(i, j) in self.customers)
        self.arcs = [(i, j) for i, j in pairs if self.cost[i][j] < np.inf]
        self.model.x = pyo.Var(self.arcs, self.fleet, within=pyo.Binary)
        self.model.rank = pyo.Var(self.customers, self.fleet, bounds=(1, problem.customers))
        self._require(self.continuity, self.no_subtours, self.one_trip_a_vehicle)

    def _arrivals(self, j: int, k: int) -> Any:
        return total(self.model.x[i, j, k] for i in self.nodes if (i, j, k) in self.model.x)

    def _departures(self, i: int, k: int) -> Any:
        return total(self.model.x[i, j, k] for j in self.nodes if (i, j, k) in self.model.x)

    def _transport_cost(self) -> Any:
        x = self.model.x
        fixed = self.problem.route_cost
        return total((self.cost[i][j] + fixed * (i in self.depots)) * x[i, j, k] for i, j, k in x)

    def continuity(self, m: Any) -> Iterator[Any]:
        """MC-VRP (3); LRP rule (iii)."""
        for j in self.nodes:
            for k in self.fleet:
                yield self._arrivals(j, k) == self._departures(j, k)

    def no_subtours(self, m: Any) -> Iterator[Any]:
        """MC-VRP (4)."""
        for i, j, k in m.x:
            if i in self.customers and j in self.customers:
                yield m.rank[j, k] >= m.rank[i, k] + 1 - len(self.customers) * (1 - m.x[i, j, k])

    def one_trip_a_vehicle(self, m: Any) -> Iterator[Any]:
        for k in self.fleet:
            yield total(self._departures(depot, k) for depot in self.depots) <= 1

    def _set_routes(self, plan: Plan) -> list[Tour]:
        tours = sorted(self.problem.to_tours(plan), key=lambda tour: min(tour.orders))
        x = {}
        rank = {}
        for k, tour in enumerate(tours):
            for position, (i, j) in enumerate(pairwise([tour.depot, *self.problem.stops(tour.orders), tour.depot])):
                x[i, j, k] = 1
                rank[j, k] = position + 1
        self._assign({"x": x, "rank": rank})
        return tours

    def _routes(self) -> Iterator[tuple[int, int, list[int]]]:
        """Vehicle, depot and nodes."""
        arcs = chosen(self.model.x)
        for vehicle in self.fleet:
            for depot, nodes in follow(((i, j) for i, j, k in arcs if k == vehicle), len(self.depots)):
                yield vehicle, depot, nodes


class CompartmentPaperModel(_ThreeIndexModel):
    """Equations (1) to (10). y[o, k] says that vehicle k brings order o, the paper's pair (j, p)."""

    coverage = Coverage()
    decisions = ("x", "y")

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.orders = range(self.problem.orders)
        self.model.y = pyo.Var(self.orders, self.fleet, bounds=lambda _, o, k: (0, int(k <= o)), within=pyo.Binary)
        self._minimise(self._transport_cost())
        self._require(self.visit_at_most_once, self.deliver_only_on_visits, self.one_vehicle_an_order)
        self._require(self.compartments, self.route_length, self.every_stop_delivers)

    def _orders_at(self, j: int) -> range:
        return range(self.problem.first_order[j], self.problem.first_order[j + 1])

    def visit_at_most_once(self, m: Any) -> Iterator[Any]:
        """(2)"""
        return (self._arrivals(j, k) <= 1 for j in self.customers for k in self.fleet)

    def deliver_only_on_visits(self, m: Any) -> Iterator[Any]:
        """(5)"""
        for j in self.customers:
            yield from (m.y[o, k] <= self._arrivals(j, k) for o in self._orders_at(j) for k in self.fleet)

    def one_vehicle_an_order(self, m: Any) -> Iterator[Any]:
        """(6)"""
        return (total(m.y[o, k] for k in self.fleet) == 1 for o in self.orders)

    def compartments(self, m: Any) -> Iterator[Any]:
        """(7)"""
        for shares in (self.problem.order_demands / self.problem.capacities).T.tolist():
            room = slack_for(shares)
            yield from (total(shares[o] * m.y[o, k] for o in self.orders if shares[o]) <= room for k in self.fleet)

    def route_length(self, m: Any) -> Iterator[Any]:
        """(8), with a service time for each stop."""
        limit = widened_route_limit(self.problem)
        service = self.problem.service_time
        for k in self.fleet if np.isfinite(limit) else ():
            shares = (min((self.cost[i][j] + service * (j > 0)) / limit, FAR_TOO_MUCH) for i, j in self.arcs)
            yield total(share * m.x[*arc, k] for share, arc in zip(shares, self.arcs, strict=True)) <= 1

    def every_stop_delivers(self, m: Any) -> Iterator[Any]:
        """Implied in the paper by the triangle inequality."""
        for j in self.customers:
            yield from (self._arrivals(j, k) <= total(m.y[o, k] for o in self._orders_at(j)) for k in self.fleet)

    def set_plan(self, plan: Plan) -> None:
        self._assign({"y": {(o, k): 1 for k, tour in enumerate(self._set_routes(plan)) for o in tour.orders}})

    def get_plan(self) -> Plan:
        carried = set(chosen(self.model.y))
        return self.problem.to_plan(
            Tour(0, [o for j in nodes for o in self._orders_at(j) if (o, k) in carried])
            for k, _, nodes in self._routes()
        )


class LocationPaperModel(_ThreeIndexModel):
    """The model that the paper's notation implies: y opens a depot, and f assigns a customer to it."""

    coverage = Coverage()
    decisions = ("x",)

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        model = self.model
        problem = self.problem
        self.share = (problem.node_demands[:, 0] / problem.capacities[0]).tolist()
        model.y = pyo.Var(self.depots, within=pyo.Binary)
        model.f = pyo.Var(self.depots, self.customers, within=pyo.Binary)
        opening = total(float(problem.opening_costs[i]) * model.y[i] for i in self.depots)
        self._minimise(opening + problem.sunk_cost + self._transport_cost())
        self._require(self.visit_once, self.one_open_depot_each, self.depot_capacity)
        self._require(self.served_from_own_depot, self.vehicle_capacity)

    def visit_once(self, m: Any) -> Iterator[Any]:
        for order, j in enumerate(self.customers):
            yield total(self._arrivals(j, k) for k in self.fleet) == 1
            yield total(self._arrivals(j, k) for k in self.fleet if k > order) == 0

    def one_open_depot_each(self, m: Any) -> Iterator[Any]:
        """LRP rule (i)."""
        for j in self.customers:
            yield total(m.f[i, j] for i in self.depots) == 1
            yield from (m.f[i, j] <= m.y[i] for i in self.depots)

    def depot_capacity(self, m: Any) -> Iterator[Any]:
        """LRP rule (ii)."""
        for i in self.depots:
            capacity = float(min(self.problem.depot_capacities[i] / self.problem.capacities[0], sum(self.share)))
            capacity *= slack_for(np.divide(self.share, capacity or 1))
            yield total(self.share[j] * m.f[i, j] for j in self.customers) <= capacity * m.y[i]

    def served_from_own_depot(self, m: Any) -> Iterator[Any]:
        for i, j in m.f:
            yield from (self._departures(i, k) + self._arrivals(j, k) <= 1 + m.f[i, j] for k in self.fleet)

    def vehicle_capacity(self, m: Any) -> Iterator[Any]:
        """LRP rule (iv)."""
        room = slack_for(self.share)
        return (total(self.share[j] * self._arrivals(j, k) for j in self.customers) <= room for k in self.fleet)

    def set_plan(self, plan: Plan) -> None:
        served = {(tour.depot, j): 1 for tour in self._set_routes(plan) for j in self.problem.stops(tour.orders)}
        self._assign({"f": served, "y": {i: 1 for i, _ in served}})

    def get_plan(self) -> Plan:
        first = len(self.depots)
        return self.problem.to_plan(Tour(depot, [j - first for j in nodes]) for _, depot, nodes in self._routes())
