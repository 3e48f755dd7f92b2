"""The default model where all vehicles are alike: arcs without a vehicle index, and flows of load.

Sites are the depots d and the orders i, j. Loads p are shares of a compartment, and order j takes share[j, p].

    min  sum cost[i, j] drive[i, j] + sum opening[d] open[d]        an arc from a depot also pays for the route
    each order is entered once and left once;  the fewest routes <= arcs from depots <= the vehicles
    sum over i of carry[i, j, p] - sum over k of carry[j, k, p] = share[j, p]
    share[j, p] drive[i, j] <= carry[i, j, p] <= (1 - share[i, p]) drive[i, j]
    sum over d of serve[d, j] = 1;  serve[d, j] <= open[d];  the orders that a depot serves fit its capacity
    both ends of an arc are served from the same depot
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.instances.tolerances import BOUND_SLACK
from routebound.models.arcs import follow
from routebound.models.formulation import chosen, total
from routebound.models.routing.arc_model import ArcModel, ConstraintGroup, Family, Values
from routebound.models.routing.route_limit import RouteLimit
from routebound.models.routing.shares import ceiling, slack_for, with_a_count
from routebound.models.routing.single_stops import SingleStops
from routebound.models.routing.sites import Graph, Sites, arcs_where
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.numeric.rules import Coverage


class RoutingFlowModel(ArcModel):
    coverage = Coverage()
    decisions = ("drive",)

    @staticmethod
    def size(instance: Instance) -> float:
        problem = RoutingProblem.of(instance)
        flows = len(problem.capacities) + np.isfinite(problem.route_limit)
        return (problem.orders + problem.depots) ** 2 * (2 + 3 * flows + 2 * problem.splits + problem.depots)

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        routes = _LoadedRoutes(self.model, self.sites)
        self.graph = routes.graph
        self._impose([routes, *(rule(self.model, self.sites, self.graph) for rule in (RouteLimit, SingleStops))])

    def get_plan(self) -> Plan:
        first = self.problem.depots
        routes = follow(chosen(self.model.drive), first)
        return self.problem.to_plan(Tour(depot, [site - first for site in sites]) for depot, sites in routes)


class _LoadedRoutes(ConstraintGroup):
    def __init__(self, model: Any, sites: Sites) -> None:
        self.sites = sites
        self.problem = sites.problem
        self.depots = sites.depots
        self.orders = sites.orders
        shares = sites.by_site(with_a_count(self.problem.order_demands / self.problem.capacities))
        self.share = shares.tolist()
        self.loads = range(shares.shape[1])
        self.slack = slack_for(shares)
        self.demand = sites.by_site(self.problem.order_demands).sum(axis=1).tolist()
        usable = sites.roads()
        for column in shares.T:
            usable &= column[:, None] + column <= BOUND_SLACK
        self.graph = Graph(arcs_where(usable))
        self.arcs = self.graph.arcs
        self.into = self.graph.into
        self.out_of = self.graph.out_of
        model.drive = pyo.Var(self.arcs, within=pyo.Binary)
        model.open = pyo.Var(self.depots, within=pyo.Binary)
        model.serve = pyo.Var(self.depots, self.orders, within=pyo.Binary)
        model.carry = pyo.Var([arc for arc in self.arcs if arc[1] in self.orders], self.loads, bounds=(0, None))

    def cost(self, m: Any) -> Any:
        cost = self.sites.costs.tolist()
        fixed = self.problem.route_cost
        driving = total((cost[i][j] + fixed * (i in self.depots)) * m.drive[i, j] for i, j in self.arcs)
        return driving + total(float(self.problem.opening_costs[depot]) * m.open[depot] for depot in self.depots)

    def families(self) -> Sequence[Family]:
        routes = (self.enter_and_leave_once, self.fleet, self.unload_at_each_stop, self.load_within_capacity)
        return *routes, self.no_two_cycles, self.one_depot_each, self.depot_capacity, self.routes_keep_their_depot

    def enter_and_leave_once(self, m: Any) -> Iterator[Any]:
        for j in self.orders:
            yield total(m.drive[i, j] for i in self.into[j]) == 1
            yield total(m.drive[j, k] for k in self.out_of[j]) == 1

    def fleet(self, m: Any) -> Iterator[Any]:
        routes = total(m.drive[depot, j] for depot in self.depots for j in self.out_of[depot])
        yield routes >= self.problem.fewest_routes
        yield routes <= self.problem.vehicles

    def unload_at_each_stop(self, m: Any) -> Iterator[Any]:
        """This also rules out subtours, since every order has a positive share of some load."""
        for j in self.orders:
            for p in self.loads:
                onward = total(m.carry[j, k, p] for k in self.out_of[j] if k in self.orders)
                yield total(m.carry[i, j, p] for i in self.into[j]) - onward == self.share[j][p]

    def load_within_capacity(self, m: Any) -> Iterator[Any]:
        for i, j, p in m.carry:
            yield m.carry[i, j, p] <= ceiling(self.slack - self.share[i][p]) * m.drive[i, j]
            if self.share[j][p]:
                yield m.carry[i, j, p] >= self.share[j][p] * m.drive[i, j]

    def no_two_cycles(self, m: Any) -> Iterator[Any]:
        for i, j in self.arcs if len(self.depots) == 1 else ():
            if 0 < i < j and (j, i) in m.drive:
                yield m.drive[i, j] + m.drive[j, i] <= 1

    def one_depot_each(self, m: Any) -> Iterator[Any]:
        for j in self.orders:
            yield total(m.serve[depot, j] for depot in self.depots) == 1
            for depot in self.depots:
                yield m.serve[depot, j] <= m.open[depot]

    def depot_capacity(self, m: Any) -> Iterator[Any]:
        unit = float(self.problem.capacities[0])
        everything = sum(self.demand)
        for depot in self.depots:
            capacity = float(min(self.problem.depot_capacities[depot], everything))
            capacity *= slack_for(np.divide(self.demand, capacity or 1)) / unit
            yield total(self.demand[j] / unit * m.serve[depot, j] for j in self.orders) <= capacity * m.open[depot]
        if self.orders:
            yield total(m.open[depot] for depot in self.depots) >= self.problem.fewest_depots

    def routes_keep_their_depot(self, m: Any) -> Iterator[Any]:
        for depot in self.depots if len(self.depots) > 1 else ():
            served = total(self.share[j][0] * m.serve[depot, j] for j in self.orders)
            yield total(m.carry[depot, j, 0] for j in self.out_of[depot]) == served
            returns = total(m.drive[i, depot] for i in self.into[depot])
            yield total(m.drive[depot, j] for j in self.out_of[depot]) - returns == 0
            for j in self.orders:
                yield from (m.drive[arc] <= m.serve[depot, j] for arc in ((depot, j), (j, depot)) if arc in m.drive)
            for i, j in self.arcs:
                if i in self.orders and j in self.orders:
                    back = m.drive[j, i] if (j, i) in m.drive else 0
                    yield m.drive[i, j] + back + m.serve[depot, i] - m.serve[depot, j] <= 1

    def record(self, day: Sequence[Tour], values: Values) -> None:
        (route,) = day
        visited = self.sites.visited_by(route)
        values["open"][route.depot] = 1
        for position, (i, j) in enumerate(self.sites.arcs_of(route)):
            values["drive"][i, j] = values["serve"][route.depot, j] = 1
            for p in self.loads:
                values["carry"][i, j, p] = sum(self.share[site][p] for site in visited[position:])
