"""The default model of the MC-VRP and the LRP: arcs without a vehicle index, and flows of load.

Sites are the depots, then the orders; `model.label` names each. Loads are shares of a compartment.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.instances.base import Instance
from routebound.instances.numeric.routing import BOUND_SLACK, RoutingProblem, Tour
from routebound.instances.plan import Plan
from routebound.models.arcs import follow
from routebound.models.formulation import Formulation, chosen, total
from routebound.models.routing.shares import order_shares


class RoutingFlowModel(Formulation):
    @staticmethod
    def size(instance: Instance) -> float:
        problem = RoutingProblem.of(instance)
        flows = len(problem.capacities) + np.isfinite(problem.route_limit)
        return (problem.orders + problem.depots) ** 2 * (2 + 3 * flows + 2 * problem.splits + problem.depots)

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.problem = problem = RoutingProblem.of(instance)
        self.depots, self.orders = range(problem.depots), range(problem.depots, problem.depots + problem.orders)
        self.node = np.concatenate([self.depots, problem.order_nodes]).astype(int)
        self.cost = problem.network.matrix[np.ix_(self.node, self.node)].tolist()
        shares = np.pad(order_shares(problem), ((problem.depots, 0), (0, 0)))
        self.share, self.loads = shares.tolist(), range(shares.shape[1])
        self.demand = [0.0] * problem.depots + problem.order_demands.sum(axis=1).tolist()
        self.arcs = self._usable_arcs(shares)
        self.into, self.out_of = defaultdict(list), defaultdict(list)
        for tail, head in self.arcs:
            self.into[head].append(tail)
            self.out_of[tail].append(head)
        self._declare()
        self._require(self.enter_and_leave_once, self.fleet, self.unload_at_each_stop, self.load_within_capacity)
        self._require(self.no_two_cycles, self.one_depot_each, self.depot_capacity, self.routes_keep_their_depot)
        self._require(self.time_passes, self.time_within_limit, self.routes_carry_a_tag, self.one_stop_a_route)

    def _usable_arcs(self, shares: Any) -> list[tuple[int, int]]:
        usable = np.ones((len(shares), len(shares)), dtype=bool)
        for column in shares.T:
            usable &= column[:, None] + column <= BOUND_SLACK
        # Within a stop, orders are taken in ascending order.
        usable &= ~np.tril(self.node[:, None] == self.node)
        usable[: len(self.depots), : len(self.depots)] = False
        return [(int(tail), int(head)) for tail, head in np.argwhere(usable)]

    def _declare(self) -> None:
        model, problem, names = self.model, self.problem, self.problem.names
        labels = [names.nodes[node] for node in self.node]
        for site in self.orders if problem.splits else ():
            labels[site] += "/" + "+".join(names.order_products[site - problem.depots] or ())
        timed = self.arcs if np.isfinite(problem.route_limit) else []
        self.siblings = self._siblings_at_shortcuts()
        model.label = pyo.Param(range(len(labels)), initialize=dict(enumerate(labels)), within=pyo.Any)
        model.drive = pyo.Var(self.arcs, within=pyo.Binary)
        model.open = pyo.Var(self.depots, within=pyo.Binary)
        model.serve = pyo.Var(self.depots, self.orders, within=pyo.Binary)
        model.carry = pyo.Var([arc for arc in self.arcs if arc[1] in self.orders], self.loads, bounds=(0, None))
        model.elapsed = pyo.Var(timed, bounds=(0, None))
        model.tag = pyo.Var(self.orders if self.siblings else [], bounds=(0, len(labels)))
        model.tagged_lower = pyo.Var(self.siblings, within=pyo.Binary)
        self._minimise(
            total((self.cost[i][j] + problem.route_cost * (i in self.depots)) * model.drive[i, j] for i, j in self.arcs)
            + total(float(problem.opening_costs[depot]) * model.open[depot] for depot in self.depots)
            + problem.sunk_cost
        )

    def _siblings_at_shortcuts(self) -> list[tuple[int, int]]:
        """Pairs of orders of those customers where stopping a second time could shorten a route."""
        costs, first, pairs = self.problem.network.matrix, self.problem.first_order + len(self.depots), list[Any]()
        for node in np.flatnonzero(np.diff(first) > 1):
            if (costs[:, node, None] + costs[node] < costs * (1 - 1e-12)).any():
                pairs += combinations(range(first[node], first[node + 1]), 2)
        return pairs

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
            yield m.carry[i, j, p] <= (BOUND_SLACK - self.share[i][p]) * m.drive[i, j]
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
        unit, everything = float(self.problem.capacities[0]), sum(self.demand)
        for depot in self.depots:
            capacity = float(min(self.problem.depot_capacities[depot], everything)) * BOUND_SLACK / unit
            yield total(self.demand[j] / unit * m.serve[depot, j] for j in self.orders) <= capacity * m.open[depot]
        if self.orders:
            yield total(m.open[depot] for depot in self.depots) >= self.problem.fewest_depots

    def routes_keep_their_depot(self, m: Any) -> Iterator[Any]:
        for depot in self.depots if len(self.depots) > 1 else ():
            served = total(self.share[j][0] * m.serve[depot, j] for j in self.orders)
            yield total(m.carry[depot, j, 0] for j in self.out_of[depot]) == served
            yield total(m.drive[depot, j] - m.drive[j, depot] for j in self.out_of[depot]) == 0
            for j in self.out_of[depot]:
                yield m.drive[depot, j] <= m.serve[depot, j]
                yield m.drive[j, depot] <= m.serve[depot, j]
            for i, j in self.arcs:
                if i in self.orders and j in self.orders:
                    yield m.drive[i, j] + m.drive[j, i] + m.serve[depot, i] - m.serve[depot, j] <= 1

    def _duration(self, i: int, j: int) -> float:
        """Of an arc and the service that follows it, as a share of the route limit."""
        is_new_stop = j in self.orders and self.node[i] != self.node[j]
        return float(self.cost[i][j] + self.problem.service_time * is_new_stop) / self.problem.route_limit

    def time_passes(self, m: Any) -> Iterator[Any]:
        """`elapsed` is the time at the end of an arc, its service included."""
        for j in self.orders if len(m.elapsed) else ():
            onward = total(m.elapsed[j, k] - self._duration(j, k) * m.drive[j, k] for k in self.out_of[j])
            yield onward == total(m.elapsed[i, j] for i in self.into[j])

    def time_within_limit(self, m: Any) -> Iterator[Any]:
        network, limit, service = self.problem.network, self.problem.route_limit, self.problem.service_time
        if not len(m.elapsed):
            return
        out, home = (network.shortest_paths(0, homeward=way, toll=service)[self.node] / limit for way in (False, True))
        for i, j in self.arcs:
            earliest = self._duration(i, j) + (float(out[i]) + service / limit if i else 0)
            yield m.elapsed[i, j] >= earliest * m.drive[i, j]
            yield m.elapsed[i, j] <= (BOUND_SLACK - float(home[j])) * m.drive[i, j]

    def routes_carry_a_tag(self, m: Any) -> Iterator[Any]:
        """The number of their first site. Needed only without the triangle inequality."""
        span = len(self.node)
        for i, j in self.arcs if self.siblings else ():
            if j:
                change = m.tag[j] - (m.tag[i] if i else j)
                yield change <= span * (1 - m.drive[i, j])
                yield -change <= span * (1 - m.drive[i, j])

    def one_stop_a_route(self, m: Any) -> Iterator[Any]:
        """Two orders of a customer that each begin a stop lie on routes with different tags."""
        span = len(self.node) + 1
        for a, b in self.siblings:
            joined = total(m.drive[i, j] for j in (a, b) for i in self.into[j] if self.node[i] == self.node[j])
            yield m.tag[a] - m.tag[b] >= 1 - span * (m.tagged_lower[a, b] + joined)
            yield m.tag[b] - m.tag[a] >= 1 - span * (1 - m.tagged_lower[a, b] + joined)

    def add_cuts(self, cuts: Sequence[Any]) -> None:
        def separated_cuts(m: Any) -> Iterator[Any]:
            for cut in cuts:
                inside = cut.members[self.node]
                entering = ((i, j) for j in np.flatnonzero(inside).tolist() for i in self.into[j])
                arrivals = total(m.drive[i, j] for i, j in entering if not inside[i] and i != cut.depot)
                yield arrivals + (cut.relief * m.open[cut.depot] if cut.relief else 0) >= cut.routes

        self._require(separated_cuts)

    def set_plan(self, plan: Plan) -> None:
        values: dict[str, dict[Any, float]] = {
            name: {} for name in ("drive", "open", "serve", "carry", "elapsed", "tag")
        }
        for depot, orders, *_ in self.problem.to_tours(plan):
            sites = [len(self.depots) + order for order in orders]
            values["open"][depot], elapsed = 1, 0.0
            for position, (i, j) in enumerate(pairwise([depot, *sites, depot])):
                elapsed += self._duration(i, j)
                values["drive"][i, j], values["elapsed"][i, j] = 1, elapsed
                values["serve"][depot, j], values["tag"][j] = 1, sites[0]
                for p in self.loads:
                    values["carry"][i, j, p] = sum(self.share[site][p] for site in sites[position:])
        values["tagged_lower"] = {(a, b): values["tag"][a] < values["tag"][b] for a, b in self.siblings}
        self._assign(values)

    def get_plan(self) -> Plan:
        first = len(self.depots)
        routes = follow(chosen(self.model.drive), first)
        return self.problem.to_plan(Tour(depot, [site - first for site in sites]) for depot, sites in routes)
