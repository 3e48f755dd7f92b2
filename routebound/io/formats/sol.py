"""VRPLIB's solution files. Nodes count from 0, depots first; route k is vehicle k; a depot inside a route is a reload.

What that cannot say has lines of our own. "Drop #2: 4 1 3": stop 4 of route 2 gets products 1 and 3.
"Quantity #2: 4 10 0 2.5": it gets these amounts, by product. "Vehicle #2: 3": route 2 has a vehicle of the third type.
"""

import math
import re
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, pairwise

from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.plan import Plan, Route, Stop
from routebound.instances.routing import RoutingInstance
from routebound.instances.validation import LIMITS
from routebound.instances.vehicle import Vehicle
from routebound.io.formats.lines import Line, page, row, split_lines

_LINE = re.compile(r"(route|drop|quantity|vehicle)\s*#?\s*(\d{0,9})\s*:(.*)", re.IGNORECASE)
_MOST_EMPTY_ROUTES = 10_000
_ANY = Vehicle()


@dataclass
class _Day:
    """One line of the file. `reloads` are the positions among the stops at which a new trip begins."""

    line: Line
    number: int
    depot: int | None = None
    vehicle_type: int | None = None
    stops: list[Stop] = field(default_factory=list)
    reloads: list[int] = field(default_factory=list)


def read_sol(text: str, instance: Instance | None) -> Plan:
    if not isinstance(instance, RoutingInstance | None):
        raise InputError("expected a result in JSON, a table of stops, or a DIMACS solution, which starts with 'Day 1'")
    days = _read_days(text, instance)
    if not days:
        raise InputError("no plan found: expected a result in JSON, or lines such as 'Route #1: 3 1 2'")
    # Some programs count their routes from 0.
    offset = min(day.number for day in days) == 0
    routes = tuple(route for day in days for route in _trips(day, day.number + offset, instance))
    if instance is None:
        return Plan(routes)
    served = {stop.customer for route in routes for stop in route.stops}
    return Plan(routes, unserved=unserved_optional_customers(instance, served))


def unserved_optional_customers(instance: RoutingInstance, served: Container[str]) -> tuple[str, ...]:
    """A list of routes does not name the customers that it leaves out."""
    if instance.unserved_costs is None:
        return ()
    optional = compress(instance.customers, (instance.unserved_costs < math.inf) & instance.to_visit)
    return tuple(name for name in optional if name not in served)


def _read_days(text: str, instance: RoutingInstance | None) -> list[_Day]:
    days: list[_Day] = []
    for line in split_lines(text):
        found = _LINE.fullmatch(" ".join(line.words))
        if not found or (found[1].lower() in ("quantity", "vehicle") and not found[2]):
            # Comments and lines such as "Cost 784" or "Vehicle: van" are skipped.
            if line.words[0].lower().startswith("route") or not re.match(r"[^\W\d]|#", line.words[0]):
                raise line.error("expected 'Route #1: 3 1 2' or a result in JSON")
            continue
        keyword = found[1].lower()
        values = Line(line.position, found[3].replace(",", " ").split())
        if keyword == "route":
            days.append(_day(values, int(found[2] or len(days) + 1), instance))
            continue
        number = int(found[2] or 0)
        if not 0 < number <= len(days):
            raise line.error("there is no such route, stop or product")
        _amend(days[number - 1], keyword, values, instance)
    return days


def _day(line: Line, number: int, instance: RoutingInstance | None) -> _Day:
    day = _Day(line, number)
    depots = len(instance.origins) if instance else 1
    nodes = [line.whole(at, "each entry") for at in range(len(line.words))]
    may_reload = instance is not None and any(vehicle.reload_minutes is not None for vehicle in instance.fleet)
    for position, node in enumerate(nodes):
        if node >= depots:
            day.stops.append(Stop(_customer(line, node - depots + 1, instance)))
            continue
        if day.depot not in (None, node):
            raise line.error(f"the route has two depots, {day.depot} and {node}")
        day.depot = node
        if 0 < position < len(nodes) - 1:
            if not may_reload:
                raise line.error(f"the depot, {node}, cannot be in the middle of a route")
            day.reloads.append(len(day.stops))
    return day


def _customer(line: Line, number: int, instance: RoutingInstance | None) -> str:
    if instance is None:
        return str(number)
    if number <= len(instance.customers):
        return instance.customers[number - 1]
    if str(number) in instance.customers:
        raise line.error(f"{number} is past the last customer; .sol files count customers from 1 in file order")
    return str(number)


def _amend(day: _Day, keyword: str, line: Line, instance: RoutingInstance | None) -> None:
    if keyword == "vehicle":
        day.vehicle_type = line.expect(1, "the vehicle's type").whole(0, "the type", positive=True) - 1
        if instance is not None and day.vehicle_type >= len(instance.vehicle_types):
            raise line.error("there is no such type of vehicle")
        return
    names = instance.products if instance else tuple(map(str, range(1, LIMITS["products"] + 1)))
    at = line.whole(0, "the stop") - 1
    others = range(1, len(line.words))
    products = list(others) if keyword == "quantity" else [line.whole(other, "each entry") for other in others]
    if not (0 <= at < len(day.stops) and all(0 < product <= len(names) for product in products)):
        raise line.error("there is no such route, stop or product")
    if keyword == "quantity":
        amounts = {names[product - 1]: line.number(product, "a quantity") for product in products}
        day.stops[at] = replace(day.stops[at], quantities={name: amount for name, amount in amounts.items() if amount})
    else:
        day.stops[at] = replace(day.stops[at], products=tuple(names[product - 1] for product in products))


def _trips(day: _Day, position: int, instance: RoutingInstance | None) -> list[Route]:
    if instance is None or not day.stops:
        return [Route(tuple(day.stops))]
    vehicle, number = _vehicle(day.vehicle_type, position, instance.fleet or [_ANY])
    depot = vehicle.depot if day.depot is None else instance.origins[day.depot]
    if depot is None and len(instance.origins) > 1:
        raise day.line.error("the route must begin with its depot, as in '0 7 5'; nodes count from 0, depots first")
    shown = (depot or instance.origins[0]) if instance.problem == "lrp" else None
    trips = (tuple(day.stops[start:end]) for start, end in pairwise([0, *day.reloads, len(day.stops)]))
    return [Route(stops, shown, vehicle.name or None, number if vehicle.name else None) for stops in trips if stops]


def _vehicle(vehicle_type: int | None, position: int, fleet: Sequence[Vehicle]) -> tuple[Vehicle, int]:
    """The type of the fleet's vehicle at this position, and its number among those of its type."""
    if vehicle_type is not None:
        return fleet[vehicle_type], position
    for vehicle in fleet[:-1]:
        if vehicle.count is None or position <= vehicle.count:
            return vehicle, position
        position -= vehicle.count
    return fleet[-1], position


def sol_text(instance: RoutingInstance, plan: Plan, cost: float) -> str:
    nodes = {name: node for node, name in enumerate(instance.customers, start=len(instance.origins))}
    visits = Counter(stop.customer for route in plan.routes for stop in route.stops)
    days, order_tells_types = _days(instance, plan)
    route_lines = []
    own_lines = []
    for number, (vehicle_type, trips) in enumerate(days, start=1):
        listed = _listed_nodes(instance, instance.vehicle_types[vehicle_type], trips, nodes)
        route_lines.append(row(f"Route #{number}:", *listed))
        if not order_tells_types:
            own_lines.append(row(f"Vehicle #{number}:", vehicle_type + 1))
        own_lines += _stop_lines(instance.products, number, trips, visits)
    return page([*(route_lines or ["Route #1:"]), *own_lines, row("Cost", cost)])


def _listed_nodes(instance: RoutingInstance, vehicle: Vehicle, trips: list[Route], nodes: dict[str, int]) -> list[int]:
    """Each trip starts with its depot. The first depot is left out where it goes without saying."""
    has_one_depot = len(instance.origins) == 1
    depot = (trips[0].depot if trips else None) or vehicle.depot or instance.origins[0]
    home = 0 if has_one_depot else instance.origins.index(depot)
    listed = [node for trip in trips for node in (home, *(nodes[stop.customer] for stop in trip.stops))]
    return listed[1:] if has_one_depot or depot == vehicle.depot else listed


def _stop_lines(products: Sequence[str], number: int, trips: list[Route], visits: Counter[str]) -> Iterator[str]:
    for position, stop in enumerate((stop for trip in trips for stop in trip.stops), start=1):
        if visits[stop.customer] > 1 and stop.products is not None:
            yield row(f"Drop #{number}:", position, *(products.index(name) + 1 for name in stop.products))
        if stop.quantities is not None:
            yield row(f"Quantity #{number}:", position, *(stop.quantities.get(name, 0) for name in products))


def _days(instance: RoutingInstance, plan: Plan) -> tuple[list[tuple[int, list[Route]]], bool]:
    """Each vehicle's type and trips; and whether, with the idle vehicles among them, their order tells the types."""
    if not instance.fleet:
        return [(0, [route]) for route in plan.routes], True
    type_index = {vehicle.name: index for index, vehicle in enumerate(instance.fleet)}
    by_type: list[dict[int, list[Route]]] = [{} for _ in type_index]
    for position, route in enumerate(plan.routes, start=1):
        if route.stops:
            number = -position if route.number is None else route.number
            by_type[type_index.get(route.vehicle or "", 0)].setdefault(number, []).append(route)
    idle = [
        -1 if vehicle.count is None else vehicle.count - len(used)
        for vehicle, used in zip(instance.fleet, by_type, strict=True)
    ]
    order_tells_types = min(idle[:-1], default=0) >= 0 and sum(idle[:-1]) <= _MOST_EMPTY_ROUTES
    days: list[tuple[int, list[Route]]] = []
    for vehicle_type, used in enumerate(by_type):
        days += [(vehicle_type, trips) for trips in used.values()]
        if order_tells_types and idle[vehicle_type] <= _MOST_EMPTY_ROUTES:
            days += [(vehicle_type, []) for _ in range(idle[vehicle_type])]
    return days, order_tells_types
