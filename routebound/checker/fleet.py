"""The rules of vehicles, which every route obeys: what they hold, where they may go, their days and their number."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import attrgetter

from routebound.checker.audit import Audit, RouteFacts, exceeds, period_label, route_label
from routebound.checker.loads import stow
from routebound.checker.times import Trip, is_after, time_day
from routebound.common.wording import figure, listing, minutes
from routebound.instances.base import Instance
from routebound.instances.plan import Route
from routebound.instances.vehicle import Vehicle

_MOST_TYPES_NAMED = 30


class FleetAudit(Audit):
    """Routes are entered one by one with `dispatch`, and are among `routes` once their day has ended."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.types = {vehicle.name: vehicle for vehicle in instance.vehicle_types}
        self._barred = {name: set(vehicle.barred) for name, vehicle in self.types.items()}
        self._timed = instance.timed
        # By type and number. A route without a number has a vehicle of its own.
        self._days: dict[tuple[str, int], list[Trip]] = {}

    def vehicle_of(self, label: str, route: Route) -> Vehicle | None:
        if not self._instance.fleet or (route.vehicle is None and len(self.types) == 1):
            return next(iter(self.types.values()))
        if route.vehicle not in self.types:
            fault = "names no vehicle" if route.vehicle is None else f"is driven by unknown vehicle {route.vehicle!r}"
            names = [repr(name) for name in self.types][:_MOST_TYPES_NAMED]
            self.violations.append(f"{label} {fault}; the fleet has {listing(names)}")
        return self.types.get(route.vehicle or "")

    def dispatch(
        self,
        number: int,
        route: Route,
        vehicle: Vehicle,
        origin: int,
        drops: Sequence[tuple[int, Sequence[float]]],
        measures: Mapping[str, float],
        period: int | None = None,
    ) -> RouteFacts:
        """`drops` are the customers among the route's stops, each with what it gets by product."""
        instance = self._instance
        label = route_label(self._instance, number, period)
        totals = map(math.fsum, zip(*[amounts for _, amounts in drops], strict=True))
        loads = dict(zip(instance.products, totals, strict=True))
        compartments, fill, faults = stow(vehicle, loads, measures, route.tanks)
        if period is not None and vehicle.capacity is not None:
            # In the PRP, a capacity is one space without walls.
            compartments = ()
        for fault in faults:
            self.violations.append(f"{label} {fault}")
        facts = self.drive(
            number, origin, drops, period, vehicle=vehicle, compartments=compartments, measures=measures, fill=fill
        )
        for name in facts.customers if vehicle.barred else ():
            if name in self._barred[vehicle.name]:
                self.violations.append(f"{label} stops at customer {name!r}, where vehicle {vehicle.name!r} is barred")
        starts = (stop.starts for stop in route.stops if stop.customer in self.customer_index)
        numbered = instance.fleet and route.number is not None
        key = (vehicle.name, route.number or 0) if numbered else (vehicle.name, -number)
        self._days.setdefault(key, []).append(Trip(facts, [route.leaves, *starts] if self._timed else ()))
        return facts

    def end_day(self, label: str) -> None:
        """`label` names all that was dispatched since the day before."""
        if self._timed or self._instance.fleet:
            self._number_vehicles()
            days = (self._work_day(self.types[name], trips) for (name, _), trips in self._days.items())
            self.routes += sorted((facts for day in days for facts in day), key=attrgetter("number"))
        else:
            self.routes += [trips[0].facts for trips in self._days.values()]
        self._limit_vehicles(label)
        self._days = {}

    def _number_vehicles(self) -> None:
        """Vehicles that the plan does not number get the lowest free numbers of their type."""
        if self._instance.fleet:
            days = {}
            last = dict.fromkeys(self.types, 0)
            for (name, number), trips in self._days.items():
                # A negative number stands for none.
                while number < 0 or ((name, number) in self._days and self._days[name, number] is not trips):
                    number = last[name] = last[name] + 1
                days[name, number] = [
                    trip._replace(facts=replace(trip.facts, vehicle_number=number, trip=at))
                    for at, trip in enumerate(trips, start=1)
                ]
            self._days = days

    def _work_day(self, vehicle: Vehicle, trips: list[Trip]) -> list[RouteFacts]:
        routes = [trip.facts for trip in trips]
        numbers = listing([str(facts.number) for facts in routes])
        label = f"vehicle {vehicle.name!r} {routes[0].vehicle_number} (route{'s' * (len(routes) > 1)} {numbers})"
        if routes[0].period is not None:
            label = f"{period_label(self._instance, routes[0].period)}, {label}"
        if len(routes) > 1 and vehicle.reload_minutes is None:
            self.violations.append(f"{label} makes {len(routes)} trips, but it may not reload")
        if len(origins := dict.fromkeys(repr(facts.origin) for facts in routes)) > 1:
            self.violations.append(f"{label} starts from {listing(list(origins))}, but its trips must share a depot")
        distance = math.fsum(facts.distance for facts in routes)
        if distance == math.inf:
            return routes
        if vehicle.max_distance is not None and exceeds(distance, vehicle.max_distance):
            self.violations.append(
                f"{label} drives {figure(distance)}, but its range is {figure(vehicle.max_distance)}"
            )
        if not self._timed:
            return routes
        routes = time_day(self._instance, vehicle, trips, self.violations)
        worked = math.fsum(facts.paid_minutes for facts in routes)
        if vehicle.max_minutes is not None and is_after(worked, vehicle.max_minutes):
            self.violations.append(
                f"{label} works {minutes(worked)}, but may work {minutes(vehicle.max_minutes)} at most"
            )
        return routes

    def fleet_costs(self) -> dict[str, float]:
        driven: dict[str, list[RouteFacts]] = {name: [] for name in self.types}
        for facts in self.routes:
            driven[facts.vehicle.name if facts.vehicle else ""].append(facts)
        costs = dict.fromkeys(("travel", "vehicles"), 0.0)
        for name, routes in driven.items():
            vehicle = self.types[name]
            distance = math.fsum(facts.distance for facts in routes)
            costs["travel"] += distance if distance == math.inf else (vehicle.distance_cost or 0.0) * distance
            costs["vehicles"] += (vehicle.route_cost or 0.0) * sum(facts.trip == 1 for facts in routes)
            if vehicle.hour_cost:
                paid = math.fsum(facts.paid_minutes for facts in routes)
                costs["hours"] = costs.get("hours", 0.0) + vehicle.hour_cost * paid / 60
        return costs

    def _limit_vehicles(self, label: str) -> None:
        for name, used in Counter(name for name, _ in self._days).items():
            if (count := self.types[name].count) is not None and used > count:
                self.violations.append(f"{label} uses {used} of vehicle {name!r}, but the fleet has {count}")
        if (most := self._instance.vehicles) is not None and (used := len(self._days)) > most:
            self.violations.append(
                f"{label} uses {used} vehicles, but at most {most} may drive"
                if self._instance.fleet
                else f"{label} has {used} routes, but the fleet is {most}"
            )
