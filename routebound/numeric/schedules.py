"""Between the PRP's schedules and plans in the user's names."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from routebound.common.arrays import Array
from routebound.instances.plan import Period, Plan, Route, Stop
from routebound.numeric.naming import with_times
from routebound.numeric.production_data import ProductionData, Schedule


def to_plan(problem: ProductionData, schedule: Schedule) -> Plan:
    names = problem.names
    made, delivered = (_without_noise(amounts, problem.unit).tolist() for amounts in schedule[:2])

    def routes(period: int) -> Iterator[Route]:
        used: Counter[int] = Counter()
        for nodes, kind in schedule.driven(period):
            drops = (dict(zip(names.products, delivered[node][period], strict=True)) for node in nodes)
            route = Route(tuple(Stop(names.nodes[at], None, drop) for at, drop in zip(nodes, drops, strict=True)))
            used[kind] += 1
            if names.vehicles:
                route = replace(route, vehicle=names.vehicles[kind], number=used[kind])
            if names.clock is not None:
                route = with_times(route, *names.clock.schedule(problem.fleet[kind], 0, [nodes])[0][:2])
            yield route

    lots = (dict(zip(names.products, row, strict=True)) for row in made)
    return Plan(periods=tuple(Period(lot, tuple(routes(period))) for period, lot in enumerate(lots)))


def to_schedule(problem: ProductionData, plan: Plan) -> Schedule:
    names = problem.names
    customer_node = {name: node for node, name in enumerate(names.nodes) if node}
    made = np.array([[period.production.get(name, 0.0) for name in names.products] for period in plan.periods])
    delivered = np.zeros_like(problem.demands)
    routes, kinds = [], []
    for index, period in enumerate(plan.periods):
        driven = [route for route in period.routes if route.stops]
        routes.append([[customer_node[stop.customer] for stop in route.stops] for route in driven])
        kinds.append(
            [names.vehicles.index(route.vehicle) if route.vehicle in names.vehicles else 0 for route in driven]
        )
        for stop in (stop for route in driven for stop in route.stops):
            drop = stop.quantities or {}
            delivered[customer_node[stop.customer], index] = [drop.get(name, 0.0) for name in names.products]
    return Schedule(made / problem.unit, delivered / problem.unit, routes, kinds if len(problem.fleet) > 1 else None)


def _without_noise(amounts: Array, unit: float) -> Array:
    """In the user's units, with 39.99999999997 as 40."""
    exact = np.where(amounts < 1e-10, 0, amounts) * unit
    tidy = np.round(exact, 6 - int(np.floor(np.log10(unit))))
    return np.where(np.abs(tidy - exact) <= 1e-11 * exact, tidy, exact)
