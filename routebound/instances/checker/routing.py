"""The rules of the MC-VRP and the LRP that concern routes, vehicles and depots."""

import math
from collections import Counter
from dataclasses import replace
from itertools import chain
from operator import attrgetter

from routebound.instances.checker.audit import Audit, Check, RouteFacts, exceeds, figure, listing, minutes
from routebound.instances.checker.deliveries import Deliveries
from routebound.instances.checker.loads import stow
from routebound.instances.checker.times import Trip, is_after, time_day
from routebound.instances.lrp import LRP
from routebound.instances.plan import Plan, Route
from routebound.instances.routing import RoutingInstance
from routebound.instances.vehicle import Vehicle


def check_routing(instance: RoutingInstance, plan: Plan) -> Check:
    return _RoutingAudit(instance).verdict(plan)


class _RoutingAudit(Audit):
    def __init__(self, instance: RoutingInstance) -> None:
        super().__init__(instance)
        self.instance = instance
        self.types = {vehicle.name: vehicle for vehicle in instance.vehicle_types}
        self.barred = {name: set(vehicle.barred) for name, vehicle in self.types.items()}
        self.closed = instance.forced_closed if isinstance(instance, LRP) else ()
        at_work = [
            vehicle for vehicle in self.types.values() if vehicle.count != 0 and vehicle.depot not in self.closed
        ]
        self.deliveries = Deliveries(instance, self, at_work)
        # By type and number. A route without a number has a vehicle of its own.
        self.days: dict[tuple[str, int], list[Trip]] = {}
        self.uncosted: list[int] = []

    def verdict(self, plan: Plan) -> Check:
        instance, timed = self.instance, self.instance.timed
        for number, route in enumerate(plan.routes, start=1):
            self._follow(number, route, timed)
        self._number_vehicles()
        for (name, _), trips in self.days.items():
            self.routes += self._work_day(self.types[name], trips, timed)
        self.routes.sort(key=attrgetter("number"))
        unserved = self.deliveries.settle(plan.unserved)
        costs = self._fleet_costs()
        if isinstance(instance, LRP):
            costs["depots"] = self._open_depots(instance)
        if instance.unserved_costs is not None:
            costs["unserved"] = math.fsum(instance.unserved_costs[unserved])
        self._limit_vehicles()
        names = tuple(instance.customers[customer] for customer in unserved)
        return Check(
            costs, tuple(self.violations), routes=tuple(self.routes), unserved=names, uncosted=tuple(self.uncosted)
        )

    def _follow(self, number: int, route: Route, timed: bool) -> None:
        instance, label = self.instance, f"route {number}"
        stops = self.known_stops(route, label)
        drops = [(customer, self.deliveries.drop(number, customer, stop)) for customer, stop in stops]
        if not drops:
            return
        if (vehicle := self._vehicle(label, route)) is None or (origin := self._origin(label, route, vehicle)) is None:
            self.uncosted.append(number)
            return
        loads = map(math.fsum, zip(*[amounts for _, amounts in drops], strict=True))
        measures = self.deliveries.measures(drops) if instance.measures else {}
        compartments, fill, faults = stow(
            vehicle, dict(zip(instance.products, loads, strict=True)), measures, route.tanks
        )
        for fault in faults:
            self.violations.append(f"{label} {fault}")
        facts = self.drive(
            number, origin, drops, vehicle=vehicle, compartments=compartments, measures=measures, fill=fill
        )
        for name in facts.customers if vehicle.barred else ():
            if name in self.barred[vehicle.name]:
                self.violations.append(f"{label} stops at customer {name!r}, where vehicle {vehicle.name!r} is barred")
        if instance.route_limit is not None:
            length = facts.distance + instance.service_time * len(drops)
            if math.inf > length and exceeds(length, instance.route_limit):
                self.violations.append(
                    f"{label} takes {figure(length)} with its service times, "
                    f"but the route limit is {figure(instance.route_limit)}"
                )
        if not (timed or instance.fleet):
            self.routes.append(facts)
            return
        given = [route.leaves, *(stop.starts for _, stop in stops)] if timed else ()
        numbered = instance.fleet and route.number is not None
        key = (vehicle.name, route.number or 0) if numbered else (vehicle.name, -number)
        self.days.setdefault(key, []).append(Trip(facts, given))

    def _vehicle(self, label: str, route: Route) -> Vehicle | None:
        if not self.instance.fleet or (route.vehicle is None and len(self.types) == 1):
            return next(iter(self.types.values()))
        if route.vehicle not in self.types:
            fault = "names no vehicle" if route.vehicle is None else f"is driven by unknown vehicle {route.vehicle!r}"
            self.violations.append(f"{label} {fault}; the fleet has {listing(list(map(repr, self.types))[:30])}")
        return self.types.get(route.vehicle or "")

    def _origin(self, label: str, route: Route, vehicle: Vehicle) -> int | None:
        if not isinstance(self.instance, LRP):
            return 0
        depot = route.depot or vehicle.depot or (self.instance.depots[0] if len(self.instance.depots) == 1 else None)
        if depot is None or depot not in self.instance.depots:
            fault = "names no depot" if depot is None else f"starts at unknown depot {depot!r}"
            self.violations.append(f"{label} {fault}")
            return None
        if depot in self.closed:
            self.violations.append(f"{label} starts at depot {depot!r}, which is forced closed")
        if vehicle.depot not in (None, depot):
            self.violations.append(
                f"{label} starts at depot {depot!r}, but vehicle {vehicle.name!r} is based at {vehicle.depot!r}"
            )
        return self.instance.depots.index(depot)

    def _number_vehicles(self) -> None:
        """Vehicles that the plan does not number get the lowest free numbers of their type."""
        if self.instance.fleet:
            days, last = {}, dict.fromkeys(self.types, 0)
            for (name, number), trips in self.days.items():
                while number < 0 or ((name, number) in self.days and self.days[name, number] is not trips):
                    number = last[name] = last[name] + 1
                days[name, number] = [
                    trip._replace(facts=replace(trip.facts, vehicle_number=number, trip=at))
                    for at, trip in enumerate(trips, start=1)
                ]
            self.days = days

    def _work_day(self, vehicle: Vehicle, trips: list[Trip], timed: bool) -> list[RouteFacts]:
        routes = [trip.facts for trip in trips]
        numbers = listing([str(facts.number) for facts in routes])
        label = f"vehicle {vehicle.name!r} {routes[0].vehicle_number} (route{'s' * (len(routes) > 1)} {numbers})"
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
        if not timed:
            return routes
        routes = time_day(self.instance, vehicle, trips, self.violations)
        start, end = routes[0].leaves or 0.0, routes[-1].returns or 0.0
        if vehicle.max_minutes is not None and is_after(end, start + vehicle.max_minutes):
            self.violations.append(
                f"{label} works {minutes(end - start)}, but may work {minutes(vehicle.max_minutes)} at most"
            )
        # A trip is paid for from the return before it, so reloading and waiting at the depot count.
        paid_until = [start, *(facts.returns or 0.0 for facts in routes)]
        return [replace(facts, paid_minutes=paid_until[at + 1] - paid_until[at]) for at, facts in enumerate(routes)]

    def _fleet_costs(self) -> dict[str, float]:
        driven: dict[str, list[RouteFacts]] = {name: [] for name in self.types}
        for facts in self.routes:
            driven[facts.vehicle.name if facts.vehicle else ""].append(facts)
        costs = dict.fromkeys(("travel", "vehicles"), 0.0)
        for name, routes in driven.items():
            vehicle, distance = self.types[name], math.fsum(facts.distance for facts in routes)
            costs["travel"] += distance if distance == math.inf else (vehicle.distance_cost or 0.0) * distance
            costs["vehicles"] += (vehicle.route_cost or 0.0) * sum(facts.trip == 1 for facts in routes)
            if vehicle.hour_cost:
                paid = math.fsum(facts.paid_minutes for facts in routes)
                costs["hours"] = costs.get("hours", 0.0) + vehicle.hour_cost * paid / 60
        return costs

    def _open_depots(self, instance: LRP) -> float:
        shipped: dict[str, float] = dict.fromkeys(instance.forced_open, 0.0)
        for facts in self.routes:
            shipped[facts.origin] = shipped.get(facts.origin, 0.0) + math.fsum(chain(*facts.drops))
        for name, capacity in zip(instance.depots, instance.depot_capacities, strict=True):
            if exceeds(shipped.get(name, 0.0), capacity):
                self.violations.append(
                    f"depot {name!r} ships {figure(shipped[name])}, but its capacity is {figure(capacity)}: "
                    f"{figure(shipped[name] - capacity)} too much"
                )
        return math.fsum(instance.opening_costs[instance.depots.index(name)] for name in shipped)

    def _limit_vehicles(self) -> None:
        if not self.instance.fleet:
            self.limit_fleet("the plan", len(self.routes))
            return
        for name, used in Counter(name for name, _ in self.days).items():
            if (count := self.types[name].count) is not None and used > count:
                self.violations.append(f"the plan uses {used} of vehicle {name!r}, but the fleet has {count}")
        if self.instance.vehicles is not None and len(self.days) > self.instance.vehicles:
            self.violations.append(
                f"the plan uses {len(self.days)} vehicles, but at most {self.instance.vehicles} may drive"
            )
