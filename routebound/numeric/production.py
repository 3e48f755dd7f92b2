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

# Quantities are rescaled if the median demand lies outside this range. It then comes to about the target.
_USUAL_DEMANDS = (0.5, 1e4)
_TARGET_DEMAND = 32


def _nearest_power_of_two(value: float) -> float:
    """Scaling by one is exact in floating point."""
    return 2.0 ** round(math.log2(value))


def _unit_of_goods(instance: PRP) -> float:
    wanted = instance.demands if instance.demands.any() else least_stocks(instance)
    typical = float(np.median(wanted[wanted > 0])) if wanted.any() else 1
    least, most = _USUAL_DEMANDS
    return 1.0 if least <= typical <= most else _nearest_power_of_two(typical / _TARGET_DEMAND)


@dataclass(frozen=True, eq=False)
class ProductionProblem(ProductionData):
    @staticmethod
    def of(instance: Instance, *, rescale: bool = True) -> "ProductionProblem":
        assert isinstance(instance, PRP)
        unit = _unit_of_goods(instance) if rescale else 1.0
        time_unit = _nearest_power_of_two(instance.production_times.max()) if rescale else 1.0
        customers = len(instance.customers)

        demands = np.pad(instance.demands.transpose(0, 2, 1), ((1, 0), (0, 0), (0, 0)))
        supply = by_period(instance, "supply")
        least = least_stocks(instance).transpose(1, 0, 2)
        most = instance.stock_limits[:, None] - demands * instance.limit_on_delivery
        unit_costs = by_period(instance, "unit_costs") * unit
        setup_costs = by_period(instance, "setup_costs")
        holding_costs = by_period(instance, "holding_costs").transpose(1, 0, 2) * unit
        setup_times = np.zeros(len(instance.products)) if instance.setup_times is None else instance.setup_times

        # No vehicle can be asked to carry more than all there is.
        all_goods = sum(part.sum() for part in (demands, instance.initial_stocks, supply, least[:, -1])) / unit + 1
        vehicles = [vehicle for vehicle in instance.vehicle_types if vehicle.count != 0]
        rates = [vehicle.distance_cost for vehicle in vehicles if vehicle.distance_cost]
        rate = min(rates, default=instance.distance_cost)
        fleet = tuple(periods.period_vehicle(vehicle, instance, rate, unit, all_goods) for vehicle in vehicles)
        type_names = tuple(vehicle.name for vehicle in vehicles if vehicle.name)
        route_rules = period_route_rules(instance, fleet)
        network = replace(Network.of(instance), rate=rate)
        clock = Timing.of(instance, np.arange(len(network)), network) if instance.timed else None
        return ProductionProblem(
            network=network,
            unit=unit,
            time_unit=time_unit,
            demands=np.ascontiguousarray(demands / unit),
            capacity=max(vehicle.shared_capacity for vehicle in fleet),
            production_capacity=instance.production_capacity / unit / time_unit,
            production_times=instance.production_times / time_unit,
            unit_costs=unit_costs.min(axis=0),
            setup_costs=setup_costs.min(axis=0),
            holding_costs=np.ascontiguousarray(holding_costs.min(axis=1)),
            stock_limits=instance.stock_limits / unit,
            initial_stocks=instance.initial_stocks / unit,
            route_cost=min(vehicle.route_cost for vehicle in fleet),
            vehicles=min(instance.vehicles or customers, customers, sum(vehicle.count for vehicle in fleet)),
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
        """The routing problem of delivering these loads. Its node k + 1 is `nodes[k]`, and has its order k.

        Without fixed compartments, the products are merged into one.
        """
        return periods.period_problem(self, nodes, loads)

    def to_plan(self, schedule: Schedule) -> Plan:
        """With the vehicles' numbers and the times, as far as the instance has them."""
        return schedules.to_plan(self, schedule)

    def to_schedule(self, plan: Plan) -> Schedule:
        """The schedule of a feasible plan."""
        return schedules.to_schedule(self, plan)
