"""The base of the default PRP model: who is visited when and by how many vehicles, with valid inequalities."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.common.arrays import Array
from routebound.instances.base import Instance
from routebound.models.formulation import total
from routebound.models.production.lots import LotSizingModel
from routebound.models.production.needs import fewest_visits, forced_deliveries, unavoidable_stocks, whole_trips
from routebound.numeric.production import ProductionProblem, difference

# Longer windows add many rows and little to the bound.
_WINDOW = 4


class VisitModel(LotSizingModel):
    @staticmethod
    def size(instance: Instance) -> float:
        problem = ProductionProblem.of(instance)
        return problem.demands.size * (4 + _WINDOW + problem.periods / 10)

    def __init__(self, instance: Instance, problem: ProductionProblem | None = None) -> None:
        super().__init__(instance, problem)
        model = self.model
        problem = self.problem
        model.deliver = pyo.Var(self.customers, self.periods, self.products, bounds=(0, None))
        model.visit = pyo.Var(self.customers, self.periods, within=pyo.Binary)
        model.routes = pyo.Var(self.periods, bounds=(0, problem.vehicles), within=pyo.Integers)
        self._complete(self._declare_travel())
        self._require(self.deliver_only_on_visits, self.stock_or_visit, self.enough_visits, self.enough_trips)
        self._require(self.stock_or_setup)

    @cached_property
    def _unavoidable_stocks(self) -> Array:
        """At the start of each period."""
        return np.concatenate([self.problem.initial_stocks[:, None], unavoidable_stocks(self.problem)], axis=1)

    def _declare_travel(self) -> Any:
        """Adds the routes, and gives their cost."""
        raise NotImplementedError

    def _received(self, i: int, t: int, p: int) -> Any:
        return self.model.deliver[i, t, p]

    def _drop(self, i: int, t: int) -> Any:
        return total(self.model.deliver[i, t, p] for p in self.products)

    def deliver_only_on_visits(self, m: Any) -> Iterator[Any]:
        largest = self.problem.largest_drops
        for i, t in m.visit:
            yield m.visit[i, t] <= m.routes[t]
            yield from (m.deliver[i, t, p] <= float(largest[i, t, p]) * m.visit[i, t] for p in self.products)

    def stock_or_visit(self, m: Any) -> Iterator[Any]:
        """Demand from period t to u comes out of stock until the first visit (Barany, Van Roy and Wolsey)."""
        problem = self.problem
        for i, t, p in m.deliver:
            # The least stock and what is left of the first do not count, nor the demand that the latter covers.
            spare = self._stock_before(i, t, p) - float(self._unavoidable_stocks[i, t, p])
            for last in range(t, min(t + _WINDOW, problem.periods)):
                rest = problem.net_demands[i, t : last + 1, p][::-1].cumsum()[::-1].tolist()
                if problem.net_demands[i, last, p] > 0:
                    yield (spare + total(amount * m.visit[i, t + at] for at, amount in enumerate(rest)) >= rest[0])

    def stock_or_setup(self, m: Any) -> Iterator[Any]:
        """The same for the plant, whose stock counts together with all the customers'."""
        problem = self.problem
        net = self.problem.net_demands.sum(axis=0)
        unused = self._unavoidable_stocks[1:].sum(axis=0)
        for t, p in m.make:
            spare = total(self._stock_before(i, t, p) for i in self.nodes) - float(unused[t, p])
            for last in range(t, problem.periods):
                rest = net[t : last + 1, p][::-1].cumsum()[::-1].tolist()
                lacking = float(difference(rest[0], problem.supply[t : last + 1, p].sum()))
                if net[last, p] > 0 and lacking > 0:
                    yield spare + total(amount * m.setup[t + at, p] for at, amount in enumerate(rest)) >= lacking

    def enough_visits(self, m: Any) -> Iterator[Any]:
        for i, first, last, visits in fewest_visits(self.problem):
            yield total(m.visit[i, t] for t in range(first, last + 1)) >= visits

    def enough_trips(self, m: Any) -> Iterator[Any]:
        for first, last, forced in forced_deliveries(self.problem):
            if trips := int(whole_trips(self.problem, forced.sum())):
                yield total(m.routes[t] for t in range(first, last + 1)) >= trips
