"""All that the solvers of the PRP see: the numbers, with the ways from an instance and to a plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from routebound.common.arrays import Array
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.instances.prp import PRP, by_period, least_stocks
from routebound.numeric import periods, schedules
from routebound.numeric.network import Network
from routebound.numeric.production_data import ProductionData, Schedule, ScheduleNames, difference
from routebound.numeric.routing import RoutingProblem
from routebound.numeric.rules import TIME_RULES, period_route_rules, stock_rules
from routebound.numeric.timing import Timing

__all__ = ["ProductionProblem", "Schedule", "difference"]


@dataclass(frozen=True, eq=False)
class ProductionProblem(ProductionData):
    @staticmethod
    def of(instance: Instance, *, rescale: bool = True) -> "ProductionProblem":
        assert isinstance(instance, PRP)
        least, supply = least_stocks(instance).transpose(1, 0, 2), by_period(instance, "supply")
        wanted = instance.demands if instance.demands.any() else least
        typical = float(np.median(wanted[wanted > 0])) if wanted.any() else 1
        # Powers of two, because they scale floats exactly.
        unit = 2.0 ** round(math.log2(typical / 32)) if rescale and not 0.5 <= typical <= 1e4 else 1.0
        time_unit = 2.0 ** round(math.log2(instance.production_times.max())) if rescale else 1.0
        demands = np.pad(instance.demands.transpose(0, 2, 1), ((1, 0), (0, 0), (0, 0)))
        most = instance.stock_limits[:, None] - demands * instance.limit_on_delivery
        # No vehicle can be asked to carry more than all there is.
        everything = sum(part.sum() for part in (demands, instance.initial_stocks, supply, least[:, -1])) / unit + 1
        vehicles = [kind for kind in instance.vehicle_types if kind.count != 0]
        rate = min((kind.distance_cost for kind in vehicles if kind.distance_cost), default=instance.distance_cost)
        fleet = tuple(periods.period_vehicle(kind, instance, rate, unit, everything) for kind in vehicles)
        network, route_rules = replace(Network.of(instance), rate=rate), period_route_rules(instance, fleet)
        clock = Timing.of(instance, np.arange(len(network)), network) if instance.timed else None
        unit_costs, setup_costs = by_period(instance, "unit_costs") * unit, by_period(instance, "setup_costs")
        holding_costs = by_period(instance, "holding_costs").transpose(1, 0, 2) * unit
        setup_times = np.zeros(len(instance.products)) if instance.setup_times is None else instance.setup_times
        count, type_names = len(instance.customers), tuple(kind.name for kind in vehicles if kind.name)
        return ProductionProblem(
            network=network,
            unit=unit,
            time_unit=time_unit,
            demands=np.ascontiguousarray(demands / unit),
            capacity=max(kind.shared_capacity for kind in fleet),
            production_capacity=instance.production_capacity / unit / time_unit,
            production_times=instance.production_times / time_unit,
            unit_costs=unit_costs.min(axis=0),
            setup_costs=setup_costs.min(axis=0),
            holding_costs=np.ascontiguousarray(holding_costs.min(axis=1)),
            stock_limits=instance.stock_limits / unit,
            initial_stocks=instance.initial_stocks / unit,
            route_cost=min(kind.route_cost for kind in fleet),
            vehicles=min(instance.vehicles or count, count, sum(kind.count for kind in fleet)),
            supply=np.ascontiguousarray(supply / unit),
            setup_times=setup_times / unit / time_unit,
            least_stocks=np.ascontiguousarray(least / unit),
            most_stocks=np.ascontiguousarray(most / unit),
            unit_costs_by_period=np.ascontiguousarray(unit_costs),
            setup_costs_by_period=setup_costs.copy(),
            holding_costs_by_period=np.ascontiguousarray(holding_costs),
            fleet=fleet,
            timing=clock if set(route_rules) & set(TIME_RULES) else None,
            rules=stock_rules(instance) + route_rules,
            route_rules=route_rules,
            names=ScheduleNames((instance.plant, *instance.customers), instance.products, type_names, clock),
        )

    def period_problem(self, nodes: Sequence[int], loads: Array) -> RoutingProblem:
        """Its order k is at its node k + 1, which is `nodes[k]`. Without compartments, products are merged."""
        return periods.period_problem(self, nodes, loads)

    def to_plan(self, schedule: Schedule) -> Plan:
        """With the vehicles' numbers and the times, as far as the instance has them."""
        return schedules.to_plan(self, schedule)

    def to_schedule(self, plan: Plan) -> Schedule:
        """The schedule of a feasible plan."""
        return schedules.to_schedule(self, plan)
