"""Between the solvers' tours and plans in the user's names."""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from routebound.errors import InputError
from routebound.instances.plan import Plan, Route, Stop
from routebound.instances.tolerances import BOUND_SLACK
from routebound.numeric.routing_data import RoutingData
from routebound.numeric.tours import Tour, days


def to_plan(problem: RoutingData, tours: Iterable[Tour]) -> Plan:
    names, order_nodes = problem.names, problem.order_nodes.tolist()

    def route(depot: int, orders: Sequence[int]) -> Route:
        return Route(_stops(problem, order_nodes, orders), names.nodes[depot] if names.shows_depot else None)

    if not (problem.rules or names.vehicles or names.clock):
        return Plan(tuple(route(tour[0], tour[1]) for tour in tours if len(tour[1])))
    routes: list[Route] = []
    used: Counter[int] = Counter()
    for day in days(tours if problem.rules else (Tour(*tour[:2]) for tour in tours)):
        depot, _, vehicle_type, _ = day[0]
        used[vehicle_type] += 1
        trips = [route(tour.depot, tour.orders) for tour in day]
        if names.vehicles:
            trips = [
                replace(
                    trip, vehicle=names.vehicles[vehicle_type], number=used[vehicle_type], tanks=_tanks(problem, tour)
                )
                for trip, tour in zip(trips, day, strict=True)
            ]
        if names.clock is not None:
            times = names.clock.schedule(
                problem.fleet[vehicle_type], depot, [problem.stops(tour.orders) for tour in day]
            )
            trips = [with_times(trip, at.leaves, at.starts) for trip, at in zip(trips, times, strict=True)]
        routes += trips
    optional = np.flatnonzero(np.isfinite(problem.unserved_costs))
    served = {stop.customer for route in routes for stop in route.stops} if len(optional) else set()
    return Plan(tuple(routes), unserved=tuple(names.nodes[at] for at in optional if names.nodes[at] not in served))


def _stops(problem: RoutingData, order_nodes: list[int], orders: Sequence[int]) -> tuple[Stop, ...]:
    names = problem.names
    at_node: dict[int, list[int]] = {}
    for order in orders:
        at_node.setdefault(order_nodes[order], []).append(order)
    stops = []
    for node, dropped in at_node.items():
        products = names.order_products[dropped[0]]
        if len(dropped) > 1:
            products = tuple([name for order in sorted(dropped) for name in names.order_products[order] or ()])
        if names.divided_orders and not names.divided_orders.isdisjoint(dropped):
            amounts = zip(names.products, problem.order_demands[dropped].sum(axis=0).tolist(), strict=True)
            quantities = {name: _tidy(amount) for name, amount in amounts if amount}
            stops.append(Stop(names.nodes[node], tuple(quantities) if products else None, quantities))
        else:
            stops.append(Stop(names.nodes[node], products or None))
    return tuple(stops)


def _tanks(problem: RoutingData, tour: Tour) -> tuple[str | None, ...] | None:
    vehicle = problem.fleet[tour.kind]
    contents = vehicle.fill_tanks(problem.order_demands[list(tour.orders)].sum(axis=0)) if len(vehicle.tanks) else None
    return None if contents is None else tuple(None if at is None else problem.names.products[at] for at in contents)


def with_times(trip: Route, leaves: float, starts: list[float]) -> Route:
    if not np.isfinite([leaves, *starts]).all():
        return trip
    stops = zip(trip.stops, map(_tidy, starts), strict=True)
    timed = tuple(Stop(stop.customer, stop.products, stop.quantities, start) for stop, start in stops)
    return replace(trip, stops=timed, leaves=_tidy(leaves))


def _tidy(value: float) -> float:
    """Without the noise of sums, so that 362.5 is not written 362.49999999999994."""
    return float(f"{value:.14g}")


def to_tours(problem: RoutingData, plan: Plan) -> list[Tour]:
    names = problem.names
    customer_node = {name: node for node, name in enumerate(names.nodes) if node >= problem.depots}
    waiting = _parts_by_node(problem)
    undivided: list[list[int]] = [[] for _ in names.nodes]
    for order, node in enumerate(problem.order_nodes.tolist()):
        if order not in names.divided_orders:
            undivided[node].append(order)
    vehicles: dict[object, list[Tour]] = {}
    for position, route in enumerate(plan.routes):
        orders = []
        for stop in route.stops:
            node = customer_node[stop.customer]
            wanted = stop.products if stop.quantities is None else _brought(stop)
            for order in undivided[node]:
                products = names.order_products[order]
                if not products or wanted is None or products[0] in wanted:
                    orders.append(order)
            if node in waiting:
                orders += _parts(problem, stop, waiting[node])
        if orders:
            vehicle_type = names.vehicles.index(route.vehicle) if route.vehicle in names.vehicles else 0
            depot = (
                names.nodes.index(route.depot)
                if names.shows_depot and route.depot
                else problem.fleet[vehicle_type].depot
            )
            known = problem.fleet[vehicle_type].reloads and route.number is not None
            day = vehicles.setdefault((vehicle_type, route.number) if known else position, [])
            day.append(Tour(depot or 0, orders, vehicle_type, bool(day)))
    tours = [tour for day in vehicles.values() for tour in day]
    served = {stop.customer for route in plan.routes for stop in route.stops} if waiting else set()
    for name in sorted(served.intersection(names.nodes[node] for node, parts in waiting.items() if any(parts))):
        raise InputError(f"the plan divides the order of customer {name!r} otherwise than into full loads and a rest")
    return tours


def _brought(stop: Stop) -> tuple[str, ...]:
    quantities = stop.quantities or {}
    return tuple(name for name in (*(stop.products or ()), *quantities) if quantities.get(name, 1) > 0)


def _parts_by_node(problem: RoutingData) -> dict[int, list[deque[int]]]:
    """The parts of divided orders, in queues of equal ones, the largest first."""
    demands = problem.order_demands
    sizes = demands.sum(axis=1).tolist() if problem.names.divided_orders else []
    queues: dict[int, dict[bytes, deque[int]]] = {}
    for order in sorted(problem.names.divided_orders, key=lambda order: (-sizes[order], order)):
        at_node = queues.setdefault(int(problem.order_nodes[order]), {})
        at_node.setdefault(demands[order].tobytes(), deque()).append(order)
    return {node: list(at_node.values()) for node, at_node in queues.items()}


def _parts(problem: RoutingData, stop: Stop, waiting: list[deque[int]]) -> list[int]:
    """The parts of divided orders that make up the stop's quantities. They are then no longer waiting."""
    given, brought = stop.quantities or {}, _brought(stop)
    left = np.array([given.get(name, np.inf if name in brought else 0) for name in problem.names.products])
    left, taken = left * BOUND_SLACK, []
    for queue in waiting:
        while queue and (problem.order_demands[queue[0]] <= left).all():
            left = left - problem.order_demands[queue[0]]
            taken.append(queue.popleft())
    return taken
