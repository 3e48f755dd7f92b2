"""Production and stocks: the part of the PRP model that both formulations share.

Nodes (0 is the plant), periods and products are counted from 0. Quantities are in multiples of
`model.unit`, which is 1 unless the instance's own numbers are very large or very small.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import permutations, product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.models.formulation import Formulation, total
from routebound.models.production.true_plans import true_plan
from routebound.numeric.production import ProductionProblem, Schedule


def entries(values: Any) -> dict[Any, float]:
    return dict(np.ndenumerate(values))


def _grouped(nodes: range, pairs: Iterable[tuple[int, int]]) -> list[list[int]]:
    groups: list[list[int]] = [[] for _ in nodes]
    for node, other in pairs:
        groups[node].append(other)
    return groups


class LotSizingModel(Formulation):
    """`problem` may be a relaxation of the instance's own."""

    def __init__(self, instance: Instance, problem: ProductionProblem | None = None) -> None:
        super().__init__(instance)
        self.problem = problem = problem or ProductionProblem.of(instance)
        self.nodes = range(problem.nodes)
        self.customers = range(1, problem.nodes)
        self.periods = range(problem.periods)
        self.products = range(problem.products)
        model = self.model
        limits = np.stack([problem.least_stocks, problem.most_stocks], axis=3).tolist()
        model.unit = pyo.Param(initialize=problem.unit)
        model.make = pyo.Var(self.periods, self.products, bounds=(0, None))
        model.setup = pyo.Var(self.periods, self.products, within=pyo.Binary)
        # The upper bounds are the stock limits (6).
        model.stock = pyo.Var(self.nodes, self.periods, self.products, bounds=lambda _, i, t, p: tuple(limits[i][t][p]))

    @cached_property
    def arcs(self) -> list[tuple[int, int]]:
        """Only where there is a road."""
        costs = self.problem.network.matrix
        return [(i, k) for i, k in permutations(self.nodes, 2) if costs[i, k] < np.inf]

    @cached_property
    def into(self) -> list[list[int]]:
        return _grouped(self.nodes, ((k, i) for i, k in self.arcs))

    @cached_property
    def out_of(self) -> list[list[int]]:
        return _grouped(self.nodes, self.arcs)

    def _received(self, i: int, t: int, p: int) -> Any:
        raise NotImplementedError

    def _set_transport(self, schedule: Schedule) -> None:
        raise NotImplementedError

    def _get_routes(self) -> list[list[list[int]]]:
        raise NotImplementedError

    def _get_kinds(self, routes: list[list[list[int]]]) -> list[list[int]] | None:
        return None

    def _complete(self, transport_cost: Any) -> None:
        """Objective (1), and constraints (2) to (5)."""
        m = self.model
        problem = self.problem
        self._minimise(
            total(float(problem.setup_costs_by_period[t, p]) * m.setup[t, p] for t, p in m.setup)
            + total(float(problem.unit_costs_by_period[t, p]) * m.make[t, p] for t, p in m.make)
            + total(float(problem.holding_costs_by_period[i, t, p]) * m.stock[i, t, p] for i, t, p in m.stock)
            + transport_cost
            - problem.rebate
        )
        self._require(self.plant_balance, self.customer_balance, self.plant_capacity, self.setup_before_making)

    def _stock_before(self, i: int, t: int, p: int) -> Any:
        return self.model.stock[i, t - 1, p] if t else float(self.problem.initial_stocks[i, p])

    def plant_balance(self, m: Any) -> Iterator[Any]:
        """(2)"""
        for t, p in m.make:
            shipped = total(self._received(i, t, p) for i in self.customers)
            arriving = m.make[t, p] + float(self.problem.supply[t, p])
            yield self._stock_before(0, t, p) + arriving - shipped == m.stock[0, t, p]

    def customer_balance(self, m: Any) -> Iterator[Any]:
        """(3)"""
        for i, t, p in product(self.customers, self.periods, self.products):
            demand = float(self.problem.demands[i, t, p])
            yield self._stock_before(i, t, p) + self._received(i, t, p) - demand == m.stock[i, t, p]

    def plant_capacity(self, m: Any) -> Iterator[Any]:
        """(4)"""
        times = self.problem.production_times.tolist()
        setups = self.problem.setup_times.tolist()
        for t, capacity in enumerate(self.problem.production_capacity.tolist()):
            if capacity < np.inf:
                yield total(times[p] * m.make[t, p] + setups[p] * m.setup[t, p] for p in self.products) <= capacity

    def setup_before_making(self, m: Any) -> Iterator[Any]:
        """(5), with the smallest safe M."""
        return (m.make[t, p] <= float(self.problem.largest_lots[t, p]) * m.setup[t, p] for t, p in m.make)

    def set_plan(self, plan: Plan) -> None:
        schedule = self.problem.without_surplus(self.problem.to_schedule(plan))
        stocks = np.maximum(self.problem.stocks(schedule), self.problem.least_stocks)
        self._assign({"make": entries(schedule.made), "setup": entries(schedule.made > 0), "stock": entries(stocks)})
        self._set_transport(schedule)

    def get_plan(self) -> Plan:
        made = np.zeros(self.problem.demands.shape[1:])
        delivered = np.zeros_like(self.problem.demands)
        for t, p in self.model.make:
            made[t, p] = self.model.make[t, p].value * ((self.model.setup[t, p].value or 0) > 0.5)
            delivered[1:, t, p] = [pyo.value(self._received(i, t, p)) for i in self.customers]
        routes = self._get_routes()
        return true_plan(self.problem, Schedule(made, delivered, routes, self._get_kinds(routes)))
