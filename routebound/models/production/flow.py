"""The default PRP model: no vehicle index, one load flow for all products, and valid inequalities."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.instances.base import Instance
from routebound.instances.production import ProductionProblem, Schedule
from routebound.models.arcs import follow
from routebound.models.formulation import chosen, total
from routebound.models.production.counting import fewest_trips, fewest_visits
from routebound.models.production.lots import LotSizingModel, entries

# Longer windows add many rows and little to the bound.
_WINDOW = 4


class ProductionFlowModel(LotSizingModel):
    @staticmethod
    def size(instance: Instance) -> float:
        problem = ProductionProblem.of(instance)
        return problem.nodes * problem.periods * (3.5 * problem.nodes + (4 + _WINDOW) * problem.products)

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        model, problem = self.model, self.problem
        model.deliver = pyo.Var(self.customers, self.periods, self.products, bounds=(0, None))
        model.visit = pyo.Var(self.customers, self.periods, within=pyo.Binary)
        model.routes = pyo.Var(self.periods, bounds=(0, problem.vehicles), within=pyo.Integers)
        model.drive = pyo.Var(self.arcs, self.periods, within=pyo.Binary)
        model.carry = pyo.Var([arc for arc in self.arcs if arc[1]], self.periods, bounds=(0, None))
        travel = total(self.cost[i][k] * model.drive[i, k, t] for i, k, t in model.drive)
        self._complete(travel + problem.route_cost * total(model.routes.values()))
        self._require(self.enter_and_leave, self.unload_at_each_stop, self.vehicle_capacity, self.no_two_cycles)
        self._require(self.deliver_only_on_visits, self.stock_or_visit, self.enough_visits, self.enough_trips)
        self._require(self.stock_or_setup)

    def _received(self, i: int, t: int, p: int) -> Any:
        return self.model.deliver[i, t, p]

    def enter_and_leave(self, m: Any) -> Iterator[Any]:
        for k, t in product(self.nodes, self.periods):
            visits = m.visit[k, t] if k else m.routes[t]
            yield total(m.drive[i, k, t] for i in self.nodes if i != k) == visits
            yield total(m.drive[k, i, t] for i in self.nodes if i != k) == visits

    def unload_at_each_stop(self, m: Any) -> Iterator[Any]:
        """A subtour can then deliver nothing, and is no part of the plan."""
        for k, t in m.visit:
            onward = total(m.carry[k, i, t] for i in self.customers if i != k)
            dropped = total(m.deliver[k, t, p] for p in self.products)
            yield total(m.carry[i, k, t] for i in self.nodes if i != k) - onward == dropped

    def vehicle_capacity(self, m: Any) -> Iterator[Any]:
        return (m.carry[i, k, t] <= self.problem.capacity * m.drive[i, k, t] for i, k, t in m.carry)

    def no_two_cycles(self, m: Any) -> Iterator[Any]:
        for i, k, t in m.drive:
            if i and k:
                yield m.drive[i, k, t] + m.drive[k, i, t] <= m.visit[i, t]

    def deliver_only_on_visits(self, m: Any) -> Iterator[Any]:
        largest = self.problem.largest_drops
        for i, t in m.visit:
            yield m.visit[i, t] <= m.routes[t]
            yield from (m.deliver[i, t, p] <= float(largest[i, t, p]) * m.visit[i, t] for p in self.products)

    def stock_or_visit(self, m: Any) -> Iterator[Any]:
        """Demand from period t to u comes out of stock until the first visit (Barany, Van Roy and Wolsey)."""
        problem = self.problem
        for i, t, p in m.deliver:
            # What is left of the first stock does not count, nor the demand that it covers.
            spare = self._stock_before(i, t, p) - float(max(0, problem.demands[i, t, p] - problem.shortfall[i, t, p]))
            for last in range(t, min(t + _WINDOW, problem.periods)):
                rest = problem.net_demands[i, t : last + 1, p][::-1].cumsum()[::-1].tolist()
                if problem.net_demands[i, last, p] > 0:
                    yield spare + total(amount * m.visit[i, t + at] for at, amount in enumerate(rest)) >= rest[0]

    def stock_or_setup(self, m: Any) -> Iterator[Any]:
        """The same for the plant, whose stock counts together with all the customers'."""
        problem, net = self.problem, self.problem.net_demands.sum(axis=0)
        unused = np.maximum(problem.demands - problem.shortfall, 0)[1:].sum(axis=0)
        for t, p in m.make:
            spare = total(self._stock_before(i, t, p) for i in self.nodes) - float(unused[t, p])
            for last in range(t, problem.periods):
                rest = net[t : last + 1, p][::-1].cumsum()[::-1].tolist()
                if net[last, p] > 0:
                    yield spare + total(amount * m.setup[t + at, p] for at, amount in enumerate(rest)) >= rest[0]

    def enough_visits(self, m: Any) -> Iterator[Any]:
        for i, first, last, visits in fewest_visits(self.problem):
            yield total(m.visit[i, t] for t in range(first, last + 1)) >= visits

    def enough_trips(self, m: Any) -> Iterator[Any]:
        for last, trips in enumerate(fewest_trips(self.problem).tolist()):
            yield total(m.routes[t] for t in range(last + 1)) >= trips

    def _set_transport(self, schedule: Schedule) -> None:
        drive, carry, visit = {}, {}, {}
        for t, routes in enumerate(schedule.routes):
            for route in routes:
                for position, (i, k) in enumerate(pairwise([0, *route, 0])):
                    drive[i, k, t] = visit[k, t] = 1
                    carry[i, k, t] = schedule.delivered[route[position:], t].sum()
        counts = dict(enumerate(map(len, schedule.routes)))
        self._assign({"deliver": entries(schedule.delivered), "visit": visit, "routes": counts})
        self._assign({"drive": drive, "carry": carry})

    def _get_routes(self) -> list[list[list[int]]]:
        arcs = chosen(self.model.drive)
        return [[nodes for _, nodes in follow((i, k) for i, k, t in arcs if t == period)] for period in self.periods]
