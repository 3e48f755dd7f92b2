"""The default PRP model: no vehicle index, one load flow for all products, and valid inequalities."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import pyomo.environ as pyo

from routebound.instances.base import Instance
from routebound.models.arcs import follow
from routebound.models.formulation import chosen, total
from routebound.models.production.lots import entries
from routebound.models.production.visits import VisitModel
from routebound.numeric.production import ProductionProblem, Schedule
from routebound.numeric.rules import PLANT_AND_STOCKS, Coverage


class ProductionFlowModel(VisitModel):
    coverage = Coverage(exact=PLANT_AND_STOCKS)

    @staticmethod
    def size(instance: Instance) -> float:
        problem = ProductionProblem.of(instance)
        return VisitModel.size(instance) + 3.5 * problem.nodes**2 * problem.periods

    def _declare_travel(self) -> Any:
        model = self.model
        model.drive = pyo.Var(self.arcs, self.periods, within=pyo.Binary)
        model.carry = pyo.Var([arc for arc in self.arcs if arc[1]], self.periods, bounds=(0, None))
        self._require(self.enter_and_leave, self.unload_at_each_stop, self.vehicle_capacity, self.no_two_cycles)
        return self._travel_cost(model)

    def _travel_cost(self, m: Any) -> Any:
        costs = self.problem.network.matrix.tolist()
        fixed = self.problem.route_cost
        return total(costs[i][k] * m.drive[i, k, t] for i, k, t in m.drive) + fixed * total(m.routes.values())

    def enter_and_leave(self, m: Any) -> Iterator[Any]:
        for k, t in product(self.nodes, self.periods):
            visits = m.visit[k, t] if k else m.routes[t]
            yield total(m.drive[i, k, t] for i in self.into[k]) == visits
            yield total(m.drive[k, i, t] for i in self.out_of[k]) == visits

    def unload_at_each_stop(self, m: Any) -> Iterator[Any]:
        """A subtour can then deliver nothing, and is no part of the plan."""
        for k, t in m.visit:
            onward = total(m.carry[k, i, t] for i in self.out_of[k] if i)
            yield total(m.carry[i, k, t] for i in self.into[k]) - onward == self._drop(k, t)

    def vehicle_capacity(self, m: Any) -> Iterator[Any]:
        return (m.carry[i, k, t] <= self.problem.capacity * m.drive[i, k, t] for i, k, t in m.carry)

    def no_two_cycles(self, m: Any) -> Iterator[Any]:
        for i, k, t in m.drive:
            if i and k and (k, i, t) in m.drive:
                yield m.drive[i, k, t] + m.drive[k, i, t] <= m.visit[i, t]

    def _set_transport(self, schedule: Schedule) -> None:
        drive = {}
        carry = {}
        visit = {}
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
