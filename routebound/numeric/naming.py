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
    names = problem.names
    order_nodes = problem.order_nodes.tolist()

    def route(depot: int, orders: Sequence[int]) -> Route:
        return Route(_stops(problem, order_nodes, orders), names.nodes[depot] if names.shows_depot else None)

    # Without rules, a tour may be any pair of a depot and orders.
    if not (problem.rules or names.vehicles or names.clock):
        return Plan(tuple(route(tour[0], tour[1]) for tour in tours if len(tour[1])))
    routes: list[Route] = []
    used: Counter[int] = Counter()
    for day in days(tours if problem.rules else (Tour(*tour[:2]) for tour in tours)):
        used[day[0].kind] += 1
        trips = [route(tour.depot, tour.orders) for tour in day]
        routes += _with_vehicle_and_times(problem, day, trips, number=used[day[0].kind])
    return Plan(tuple(routes), unserved=_unserved(problem, routes))


def _with_vehicle_and_times(problem: RoutingData, day: list[Tour], trips: list[Route], number: int) -> list[Route]:
    names = problem.names
    vehicle_type = day[0].kind
    if names.vehicles:
        trips = [
            replace(trip, vehicle=names.vehicles[vehicle_type], number=number, tanks=_tanks(problem, tour))
            for trip, tour in zip(trips, day, strict=True)
        ]
    if names.clock is not None:
        stops = [problem.stops(tour.orders) for tour in day]
        schedule = names.clock.schedule(problem.fleet[vehicle_type], day[0].depot, stops)
        trips = [with_times(trip, times.leaves, times.starts) for trip, times in zip(trips, schedule, strict=True)]
    return trips


def _unserved(problem: RoutingData, routes: list[Route]) -> tuple[str, ...]:
    optional = [problem.names.nodes[node] for node in np.flatnonzero(np.isfinite(problem.unserved_costs))]
    served = _served(routes) if optional else set()
    return tuple(name for name in optional if name not in served)


def _served(routes: Iterable[Route]) -> set[str]:
    return {stop.customer for route in routes for stop in route.stops}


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
    orders = _OrderFinder(problem)
    # Routes with the same key are the trips of one vehicle.
    vehicles: dict[object, list[Tour]] = {}
    for position, route in enumerate(plan.routes):
        dropped = [order for stop in route.stops for order in orders.dropped_at(stop)]
        if dropped:
            vehicle_type, depot = _type_and_depot(problem, route)
            may_share_vehicle = problem.fleet[vehicle_type].reloads and route.number is not None
            day = vehicles.setdefault((vehicle_type, route.number) if may_share_vehicle else position, [])
            day.append(Tour(depot, dropped, vehicle_type, reloaded=bool(day)))
    if mismatched := orders.customers_with_parts_left() & _served(plan.routes):
        raise InputError(
            f"the plan divides the order of customer {min(mismatched)!r} otherwise than into full loads and a rest"
        )
    return [tour for day in vehicles.values() for tour in day]


def _type_and_depot(problem: RoutingData, route: Route) -> tuple[int, int]:
    names = problem.names
    vehicle_type = names.vehicles.index(route.vehicle) if route.vehicle in names.vehicles else 0
    if names.shows_depot and route.depot:
        return vehicle_type, names.nodes.index(route.depot)
    return vehicle_type, problem.fleet[vehicle_type].depot or 0


class _OrderFinder:
    """Finds the orders that a plan's stops drop. Each part of a divided order is given out once."""

    def __init__(self, problem: RoutingData) -> None:
        self._problem = problem
        self._node = {name: node for node, name in enumerate(problem.names.nodes) if node >= problem.depots}
        self._parts_left = _parts_by_node(problem)
        self._undivided: list[list[int]] = [[] for _ in problem.names.nodes]
        for order, node in enumerate(problem.order_nodes.tolist()):
            if order not in problem.names.divided_orders:
                self._undivided[node].append(order)

    def dropped_at(self, stop: Stop) -> list[int]:
        node = self._node[stop.customer]
        brought = stop.products if stop.quantities is None else _brought(stop)
        orders = []
        for order in self._undivided[node]:
            products = self._problem.names.order_products[order]
            if not products or brought is None or products[0] in brought:
                orders.append(order)
        if node in self._parts_left:
            orders += _parts(self._problem, stop, self._parts_left[node])
        return orders

    def customers_with_parts_left(self) -> set[str]:
        return {self._problem.names.nodes[node] for node, queues in self._parts_left.items() if any(queues)}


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
    given = stop.quantities or {}
    brought = _brought(stop)
    left = np.array([given.get(name, np.inf if name in brought else 0) for name in problem.names.products])
    left = left * BOUND_SLACK
    taken = []
    for queue in waiting:
        while queue and (problem.order_demands[queue[0]] <= left).all():
            left = left - problem.order_demands[queue[0]]
            taken.append(queue.popleft())
    return taken
