"""Model (1) to (14) of the PRP paper, with its vehicle index and a flow for each product."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import pyomo.environ as pyo

from routebound.instances.base import Instance
from routebound.models.arcs import follow
from routebound.models.formulation import chosen, total
from routebound.models.production.lots import LotSizingModel
from routebound.numeric.production import ProductionProblem, Schedule
from routebound.numeric.rules import Coverage


class ProductionPaperModel(LotSizingModel):
    coverage = Coverage()

    @staticmethod
    def size(instance: Instance) -> float:
        problem = ProductionProblem.of(instance)
        return problem.nodes**2 * problem.vehicles * problem.periods * (2 + problem.products)

    def __init__(self, instance: Instance, problem: ProductionProblem | None = None) -> None:
        super().__init__(instance, problem)
        model = self.model
        self.fleet = range(self.problem.vehicles)
        model.z = pyo.Var(self.fleet, self.arcs, self.periods, within=pyo.Binary)
        model.r = pyo.Var(self.products, self.fleet, self.arcs, self.periods, bounds=(0, None))
        model.q = pyo.Var(self.products, self.fleet, self.customers, self.periods, bounds=(0, None))
        fixed = self.problem.route_cost
        costs = self.problem.network.matrix.tolist()
        self._complete(total((costs[i][k] + fixed * (i == 0)) * model.z[v, i, k, t] for v, i, k, t in model.z))
        self._require(self.flow_at_customers, self.flow_at_plant, self.vehicle_capacity)
        self._require(self.one_route_a_vehicle, self.continuity, self.one_visit_a_period)

    def _received(self, i: int, t: int, p: int) -> Any:
        return total(self.model.q[p, v, i, t] for v in self.fleet)

    def _net_inflow(self, flow: Any, index: tuple[int, ...], k: int, t: int) -> Any:
        arriving = total(flow[*index, i, k, t] for i in self.into[k])
        return arriving - total(flow[*index, k, i, t] for i in self.out_of[k])

    def flow_at_customers(self, m: Any) -> Iterator[Any]:
        """(7)"""
        for p, v, k, t in m.q:
            yield self._net_inflow(m.r, (p, v), k, t) == m.q[p, v, k, t]

    def flow_at_plant(self, m: Any) -> Iterator[Any]:
        """(8)"""
        for p, t in product(self.products, self.periods):
            delivered = total(m.q[p, v, k, t] for v, k in product(self.fleet, self.customers))
            yield total(self._net_inflow(m.r, (p, v), 0, t) for v in self.fleet) + delivered == 0

    def vehicle_capacity(self, m: Any) -> Iterator[Any]:
        """(9)"""
        for v, i, k, t in m.z:
            yield total(m.r[p, v, i, k, t] for p in self.products) <= self.problem.capacity * m.z[v, i, k, t]

    def one_route_a_vehicle(self, m: Any) -> Iterator[Any]:
        """(10)"""
        return (total(m.z[v, 0, k, t] for k in self.out_of[0]) <= 1 for v, t in product(self.fleet, self.periods))

    def continuity(self, m: Any) -> Iterator[Any]:
        """(11)"""
        for v, k, t in product(self.fleet, self.nodes, self.periods):
            yield self._net_inflow(m.z, (v,), k, t) == 0

    def one_visit_a_period(self, m: Any) -> Iterator[Any]:
        """(12)"""
        for k, t in product(self.customers, self.periods):
            yield total(m.z[v, i, k, t] for v in self.fleet for i in self.into[k]) <= 1

    def _set_transport(self, schedule: Schedule) -> None:
        z = {}
        r = {}
        q = {}
        for t, routes in enumerate(schedule.routes):
            for v, route in enumerate(routes):
                for position, (i, k) in enumerate(pairwise([0, *route, 0])):
                    z[v, i, k, t] = 1
                    for p in self.products:
                        r[p, v, i, k, t] = schedule.delivered[route[position:], t, p].sum()
                        q[p, v, k, t] = schedule.delivered[k, t, p]
        self._assign({"z": z, "r": r, "q": q})

    def _get_routes(self) -> list[list[list[int]]]:
        arcs = chosen(self.model.z)
        return [[nodes for _, nodes in follow((i, k) for _, i, k, t in arcs if t == period)] for period in self.periods]
