"""The rules of the MC-VRP and the LRP that concern routes and depots."""

import math
from itertools import chain

from routebound.checker.audit import Check, exceeds
from routebound.checker.deliveries import Deliveries
from routebound.checker.fleet import FleetAudit
from routebound.common.wording import figure
from routebound.instances.lrp import LRP
from routebound.instances.plan import Plan, Route
from routebound.instances.routing import RoutingInstance
from routebound.instances.vehicle import Vehicle


def check_routing(instance: RoutingInstance, plan: Plan) -> Check:
    return _RoutingAudit(instance).verdict(plan)


class _RoutingAudit(FleetAudit):
    def __init__(self, instance: RoutingInstance) -> None:
        super().__init__(instance)
        self.instance = instance
        self.closed = instance.forced_closed if isinstance(instance, LRP) else ()
        usable = [vehicle for vehicle in self.types.values() if vehicle.count != 0 and vehicle.depot not in self.closed]
        self.deliveries = Deliveries(instance, self, usable)
        self.uncosted: list[int] = []

    def verdict(self, plan: Plan) -> Check:
        instance = self.instance
        for number, route in enumerate(plan.routes, start=1):
            self._check_route(number, route)
        self.end_day("the plan")
        unserved = self.deliveries.finish(plan.unserved)
        costs = self.fleet_costs()
        if isinstance(instance, LRP):
            costs["depots"] = self._open_depots(instance)
        if instance.unserved_costs is not None:
            costs["unserved"] = math.fsum(instance.unserved_costs[unserved])
        names = tuple(instance.customers[customer] for customer in unserved)
        return Check(
            costs, tuple(self.violations), routes=tuple(self.routes), unserved=names, uncosted=tuple(self.uncosted)
        )

    def _check_route(self, number: int, route: Route) -> None:
        instance = self.instance
        label = f"route {number}"
        stops = self.known_stops(route, label)
        drops = [(customer, self.deliveries.drop(number, customer, stop)) for customer, stop in stops]
        if not drops:
            return
        vehicle = self.vehicle_of(label, route)
        origin = None if vehicle is None else self._origin(label, route, vehicle)
        if vehicle is None or origin is None:
            self.uncosted.append(number)
            return
        measures = self.deliveries.measures(drops) if instance.measures else {}
        facts = self.dispatch(number, route, vehicle, origin, drops, measures)
        if instance.route_limit is not None:
            length = facts.distance + instance.service_time * len(drops)
            if length < math.inf and exceeds(length, instance.route_limit):
                self.violations.append(
                    f"{label} takes {figure(length)} with its service times, "
                    f"but the route limit is {figure(instance.route_limit)}"
                )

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
