"""Depots and vehicles for routes that name none: those with the fewest violations, and then the least cost."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from routebound.checker import check
from routebound.checker.production import check_routes
from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.plan import Plan, Route
from routebound.instances.prp import PRP
from routebound.instances.vehicle import Vehicle
from routebound.io.formats.rounds.visits import Say, Visit, finder
from routebound.numeric.network import Network

Day = list[Route]

_MOST_WORK = 10_000_000


def named_vehicle(instance: Instance, visits: Sequence[Visit]) -> tuple[str, str | None, int | None]:
    """What a route's rows call its vehicle, and the type and the number that this means."""
    type_named = finder(vehicle.name for vehicle in instance.fleet)
    # A row that was moved here may still have its old route's vehicle. The others outvote it.
    voters = sorted(visits, key=lambda visit: visit.is_moved)
    vehicle = usual(visit.vehicle for visit in voters)
    number = usual(visit.vehicle_number for visit in voters if visit.vehicle == vehicle)
    type_name, numbered = _vehicle(vehicle or visits[0].route, number, type_named)
    if instance.fleet and vehicle and number and not type_name:
        raise voters[0].row.error(None, f"there is no type of vehicle called {vehicle!r}")
    return vehicle, type_name, numbered


def usual(texts: Iterable[str]) -> str:
    """The most frequent text that is not empty, and of several the first."""
    return next((text for text, _ in Counter(filter(None, texts)).most_common(1)), "")


def _vehicle(text: str, number: str, type_named: Callable[[str], str | None]) -> tuple[str | None, int | None]:
    """The type and the number in "van" or "van 2", unless the number has its own column."""
    if re.fullmatch("[0-9]{1,6}", number):
        return type_named(text), int(number)
    found = re.fullmatch(r"(.*?)[\s#-]*0*([1-9][0-9]{0,5})", text[:200])
    if found and not type_named(text) and type_named(found[1]):
        return type_named(found[1]), int(found[2])
    return type_named(text), None


def with_depots_and_vehicles(
    instance: Instance, routes: Sequence[Route], drivers: Sequence[Hashable], say: Say
) -> tuple[Route, ...]:
    """Routes with the same entry in `drivers` are one vehicle's trips."""
    by_driver: defaultdict[Hashable, Day] = defaultdict(list)
    for driver, route in zip(drivers, routes, strict=True):
        by_driver[driver].append(route)
    days = list(by_driver.values())
    chooser = _Chooser(instance)
    types = chooser.types(days)
    if len(instance.fleet) > 1 and any(day[0].vehicle is None for day in days):
        say("Routes with no type of vehicle got the cheapest types that fit. A column Vehicle would say which.")
    days = [chooser.driven_by(vehicle, day) for vehicle, day in zip(types, days, strict=True)]
    if instance.problem == "lrp" and len(instance.origins) > 1 and any(route.depot is None for route in routes):
        say("Routes with no depot start at their vehicle's, or else the nearest. A column Depot would say which.")
    done = dict(zip(by_driver, map(iter, _numbered(days) if instance.fleet else days), strict=True))
    return tuple(next(done[driver]) for driver in drivers)


def _numbered(days: Sequence[Day]) -> list[Day]:
    """A vehicle keeps its number, unless one before it has the same."""
    owners: dict[Hashable, Day] = {
        (day[0].vehicle, day[0].number): day for day in reversed(days) if day[0].number is not None
    }
    numbers: defaultdict[str | None, count[int]] = defaultdict(lambda: count(1))
    numbered = []
    for day in days:
        type_name, number = day[0].vehicle, day[0].number
        if owners.get((type_name, number)) is not day:
            number = next(free for free in numbers[type_name] if (type_name, free) not in owners)
        numbered.append([replace(route, number=number) for route in day])
    return numbered


class _Chooser:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._network = Network.of(instance)
        self._nodes = {name: node for node, name in enumerate(instance.customers, start=len(instance.origins))}
        closed = instance.forced_closed if isinstance(instance, LRP) else ()
        self._depots = [at for at, name in enumerate(instance.origins) if name not in closed] or [0]

    def driven_by(self, vehicle: Vehicle, day: Day) -> Day:
        depot = (vehicle.depot or self._nearest(day)) if self._instance.problem == "lrp" else None
        return [replace(route, vehicle=vehicle.name or None, depot=route.depot or depot) for route in day]

    def types(self, days: Sequence[Day]) -> list[Vehicle]:
        """As few violations as there can be, and then the least cost."""
        types = self._instance.vehicle_types
        named = {vehicle.name: vehicle for vehicle in types}
        chosen = [named.get(day[0].vehicle or "", types[0]) for day in days]
        undecided = [at for at, day in enumerate(days) if day[0].vehicle is None]
        if len(types) == 1 or not undecided:
            return chosen
        if len(undecided) * len(types) * len(self._nodes) > _MOST_WORK:
            raise InputError("there are too many routes to choose vehicles for; add a column Vehicle")
        from scipy.optimize import linear_sum_assignment

        violations, costs = np.array([[self._trial(vehicle, days[at]) for vehicle in types] for at in undecided]).T
        # Costs are scaled to add up to less than one violation.
        scores = (violations + np.nan_to_num(costs, posinf=0) / (1 + costs[np.isfinite(costs)].sum())).T
        busy = Counter(day[0].vehicle for day in days)
        left = [len(days) if vehicle.count is None else vehicle.count - busy[vehicle.name] for vehicle in types]
        slots = np.repeat(range(len(types)), np.clip(left, 0, len(undecided)))
        # If the fleet is too small, the routes left over take their best type, and the checker says so.
        best = scores.argmin(axis=1)
        rows, columns = linear_sum_assignment((scores - scores.min(axis=1, keepdims=True))[:, slots])
        best[rows] = slots[columns]
        for at, vehicle_type in zip(undecided, best, strict=True):
            chosen[at] = types[vehicle_type]
        return chosen

    def _trial(self, vehicle: Vehicle, day: Day) -> tuple[int, float]:
        instance = self._instance
        routes = tuple(replace(route, number=1) for route in self.driven_by(vehicle, day))
        checked = check_routes(instance, routes) if isinstance(instance, PRP) else check(instance, Plan(routes))
        return len(checked.violations), sum(route.cost or 0 for route in checked.routes)

    def _nearest(self, day: Day) -> str:
        ends = [self._nodes.get(route.stops[end].customer) for route in day for end in (0, -1)]
        ways = (
            self._network.between(*((node, self._depots) if at % 2 else (self._depots, node)))
            for at, node in enumerate(ends)
            if node
        )
        return self._instance.origins[self._depots[int(np.argmin(sum(ways)))]]
