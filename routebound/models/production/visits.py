"""The PRP without arcs: who is visited when, and by how many vehicles. It is a relaxation in itself, and
with its valid inequalities it is the base of the default model."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.instances.base import Instance
from routebound.instances.numeric.production import ProductionProblem
from routebound.instances.validation import Array
from routebound.models.formulation import total
from routebound.models.production.lots import LotSizingModel
from routebound.models.production.needs import fewest_visits, forced_deliveries, round_trips, whole_trips

# Longer windows add many rows and little to the bound.
_WINDOW = 4


def _finite(costs: Any) -> Any:
    """Where there is no road, the relaxation lets a visit go free."""
    return np.where(np.isinf(costs), 0, costs).tolist()


class VisitModel(LotSizingModel):
    @staticmethod
    def size(instance: Instance) -> float:
        problem = ProductionProblem.of(instance)
        return problem.demands.size * (4 + _WINDOW + problem.periods / 10)

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        model, problem = self.model, self.problem
        model.deliver = pyo.Var(self.customers, self.periods, self.products, bounds=(0, None))
        model.visit = pyo.Var(self.customers, self.periods, within=pyo.Binary)
        model.routes = pyo.Var(self.periods, bounds=(0, problem.vehicles), within=pyo.Integers)
        self._complete(self._declare_travel() + problem.route_cost * total(model.routes.values()))
        self._require(self.deliver_only_on_visits, self.stock_or_visit, self.enough_visits, self.enough_trips)
        self._require(self.stock_or_setup)

    @cached_property
    def _first_stock_left(self) -> Array:
        """At the start of each period."""
        problem = self.problem
        return np.concatenate([problem.initial_stocks[:, None], np.maximum(-problem.shortfall[:, :-1], 0)], axis=1)

    def _declare_travel(self) -> Any:
        """Adds what stands for the routes, and gives their cost."""
        self.model.travel = pyo.Var(self.periods, bounds=(0, None))
        self._require(self.fleet_capacity, self.travel_by_load, self.travel_by_stops)
        return total(self.model.travel.values())

    def _received(self, i: int, t: int, p: int) -> Any:
        return self.model.deliver[i, t, p]

    def _drop(self, i: int, t: int) -> Any:
        return total(self.model.deliver[i, t, p] for p in self.products)

    def fleet_capacity(self, m: Any) -> Iterator[Any]:
        for t in self.periods:
            yield total(self._drop(i, t) for i in self.customers) <= self.problem.capacity * m.routes[t]

    def travel_by_load(self, m: Any) -> Iterator[Any]:
        """A route costs at least the round trip to any of its stops, so also their average by load."""
        trips = _finite(round_trips(self.problem))
        for t in self.periods:
            yield m.travel[t] >= total(trips[i] / self.problem.capacity * self._drop(i, t) for i in self.customers)

    def travel_by_stops(self, m: Any) -> Iterator[Any]:
        """Each stop pays half of its two shortest edges, and each route half of its two at the plant."""
        edges = np.minimum(self.problem.network.matrix, self.problem.network.matrix.T)
        edges = np.column_stack([edges + np.diag(np.full(len(edges), np.inf)), edges[:, 0]])
        halves = _finite(np.partition(edges[1:], 1, axis=1)[:, :2].mean(axis=1))
        for t in self.periods:
            stops = total(half * m.visit[i, t] for i, half in enumerate(halves, start=1))
            yield m.travel[t] >= stops + _finite(edges[1:, 0].min()) * m.routes[t]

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
            spare = self._stock_before(i, t, p) - float(self._first_stock_left[i, t, p])
            for last in range(t, min(t + _WINDOW, problem.periods)):
                rest = problem.net_demands[i, t : last + 1, p][::-1].cumsum()[::-1].tolist()
                if problem.net_demands[i, last, p] > 0:
                    yield (spare + total(amount * m.visit[i, t + at] for at, amount in enumerate(rest)) >= rest[0])

    def stock_or_setup(self, m: Any) -> Iterator[Any]:
        """The same for the plant, whose stock counts together with all the customers'."""
        problem, net = self.problem, self.problem.net_demands.sum(axis=0)
        unused = self._first_stock_left[1:].sum(axis=0)
        for t, p in m.make:
            spare = total(self._stock_before(i, t, p) for i in self.nodes) - float(unused[t, p])
            for last in range(t, problem.periods):
                rest = net[t : last + 1, p][::-1].cumsum()[::-1].tolist()
                if net[last, p] > 0:
                    yield (spare + total(amount * m.setup[t + at, p] for at, amount in enumerate(rest)) >= rest[0])

    def enough_visits(self, m: Any) -> Iterator[Any]:
        for i, first, last, visits in fewest_visits(self.problem):
            yield total(m.visit[i, t] for t in range(first, last + 1)) >= visits

    def enough_trips(self, m: Any) -> Iterator[Any]:
        for first, last, forced in forced_deliveries(self.problem):
            if trips := int(whole_trips(self.problem, forced.sum())):
                yield total(m.routes[t] for t in range(first, last + 1)) >= trips
