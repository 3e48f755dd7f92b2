"""Between the PRP's schedules and plans in the user's names."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from routebound.common.arrays import Array
from routebound.instances.plan import Period, Plan, Route, Stop
from routebound.numeric.naming import with_times
from routebound.numeric.production_data import ProductionData, Schedule

# A smaller quantity is zero. One that is this close, relatively, to a number of so many decimals is that number.
_LEAST_QUANTITY = 1e-10
_RELATIVE_NOISE = 1e-11
_DECIMALS = 6


def to_plan(problem: ProductionData, schedule: Schedule) -> Plan:
    names = problem.names
    made = _without_noise(schedule.made, problem.unit).tolist()
    delivered = _without_noise(schedule.delivered, problem.unit).tolist()

    def by_product(quantities: list[float]) -> dict[str, float]:
        return dict(zip(names.products, quantities, strict=True))

    def routes(period: int) -> Iterator[Route]:
        used: Counter[int] = Counter()
        for nodes, vehicle_type in schedule.driven(period):
            route = Route(tuple(Stop(names.nodes[node], None, by_product(delivered[node][period])) for node in nodes))
            used[vehicle_type] += 1
            if names.vehicles:
                route = replace(route, vehicle=names.vehicles[vehicle_type], number=used[vehicle_type])
            if names.clock is not None:
                route = with_times(route, *names.clock.schedule(problem.fleet[vehicle_type], 0, [nodes])[0][:2])
            yield route

    return Plan(periods=tuple(Period(by_product(lots), tuple(routes(period))) for period, lots in enumerate(made)))


def to_schedule(problem: ProductionData, plan: Plan) -> Schedule:
    names = problem.names
    customer_node = {name: node for node, name in enumerate(names.nodes) if node}
    type_index = {name: index for index, name in enumerate(names.vehicles)}
    made = np.array([[period.production.get(name, 0.0) for name in names.products] for period in plan.periods])
    delivered = np.zeros_like(problem.demands)
    routes = []
    vehicle_types = []
    for index, period in enumerate(plan.periods):
        driven = [route for route in period.routes if route.stops]
        routes.append([[customer_node[stop.customer] for stop in route.stops] for route in driven])
        vehicle_types.append([type_index.get(route.vehicle or "", 0) for route in driven])
        for stop in (stop for route in driven for stop in route.stops):
            quantities = stop.quantities or {}
            delivered[customer_node[stop.customer], index] = [quantities.get(name, 0.0) for name in names.products]
    has_types = len(problem.fleet) > 1
    return Schedule(made / problem.unit, delivered / problem.unit, routes, vehicle_types if has_types else None)


def _without_noise(amounts: Array, unit: float) -> Array:
    """In the user's units, with 39.99999999997 as 40."""
    exact = np.where(amounts < _LEAST_QUANTITY, 0, amounts) * unit
    tidy = np.round(exact, _DECIMALS - int(np.floor(np.log10(unit))))
    return np.where(np.abs(tidy - exact) <= _RELATIVE_NOISE * exact, tidy, exact)
