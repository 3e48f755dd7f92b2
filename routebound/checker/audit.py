"""The checker's verdict, and the bookkeeping that all three problems need to reach it."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from routebound.checker.distances import measurer
from routebound.common.arrays import Array
from routebound.common.wording import figure
from routebound.instances.base import Instance
from routebound.instances.plan import Route, Stop
from routebound.instances.tolerances import TOLERANCE
from routebound.instances.vehicle import Vehicle


class Compartment(NamedTuple):
    """A fixed compartment, a tank or the space between two walls. An empty tank has no `product`."""

    size: float
    product: str | None
    amount: float


@dataclass(frozen=True, slots=True)
class RouteFacts:
    """One driven route. `legs` are its distances, the way home included; `drops` are by stop and product.

    `vehicle` is its type with the instance's defaults filled in, and has no name unless there is a fleet.
    `fill` is the load's share of its tightest limit. Times are minutes from midnight, if the instance is timed.
    `paid_minutes` run to its return from its leaving, or from the return of the vehicle's trip before it.
    """

    number: int
    period: int | None
    origin: str
    customers: tuple[str, ...]
    nodes: tuple[int, ...]
    legs: tuple[float, ...]
    drops: tuple[tuple[float, ...], ...]
    vehicle: Vehicle | None = None
    vehicle_number: int | None = None
    trip: int = 1
    compartments: tuple[Compartment, ...] = ()
    measures: Mapping[str, float] = field(default_factory=dict, hash=False)
    fill: float = 0.0
    leaves: float | None = None
    arrivals: tuple[float, ...] = ()
    starts: tuple[float, ...] = ()
    ends: tuple[float, ...] = ()
    returns: float | None = None
    paid_minutes: float = 0.0

    @property
    def minutes(self) -> float | None:
        return None if self.leaves is None or self.returns is None else self.returns - self.leaves

    @property
    def cost(self) -> float | None:
        """Its travel and hours, and the vehicle's own cost on its first trip."""
        if self.vehicle is None:
            return None
        route_cost = (self.vehicle.route_cost or 0.0) if self.trip == 1 else 0.0
        fixed = route_cost + self.vehicle.hour_cost * self.paid_minutes / 60
        return math.inf if self.distance == math.inf else fixed + (self.vehicle.distance_cost or 0.0) * self.distance

    @property
    def distance(self) -> float:
        return math.fsum(self.legs)

    @property
    def loads(self) -> tuple[float, ...]:
        return tuple(math.fsum(column) for column in zip(*self.drops, strict=True))


@dataclass(frozen=True, eq=False)
class Check:
    """`costs` by component and `violations` in words. For the PRP, `stocks` is periods x places x products.

    `unserved` are the customers left out at their price. A plan that drives a missing road costs infinitely much.
    `uncosted` numbers the routes that the costs leave out, as their vehicle or depot is not known.
    """

    costs: Mapping[str, float]
    violations: tuple[str, ...]
    avoidable_cost: float | None = None
    routes: tuple[RouteFacts, ...] = field(default=(), repr=False)
    stocks: Array | None = field(default=None, repr=False)
    unserved: tuple[str, ...] = field(default=(), repr=False)
    uncosted: tuple[int, ...] = field(default=(), repr=False)

    @property
    def cost(self) -> float:
        return math.fsum(self.costs.values())

    @property
    def feasible(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.feasible


def exceeds(amount: float, limit: float) -> bool:
    return amount > limit * (1 + TOLERANCE)


def period_label(instance: Instance, number: int) -> str:
    names = getattr(instance, "period_names", None)
    name = str(number) if names is None else names[number - 1]
    return f"period {name if name.isdecimal() else repr(name)}"


def place_label(instance: Instance, place: int) -> str:
    """In the PRP."""
    return f"customer {instance.customers[place - 1]!r}" if place else "the plant"


def route_label(instance: Instance, number: int, period: int | None) -> str:
    return f"route {number}" if period is None else f"{period_label(instance, period)}, route {number}"


def overload(load: float, capacity: float, holder: str = "the vehicle") -> str:
    return f"carries {figure(load)}, but {holder} holds {figure(capacity)}: {figure(load - capacity)} too much"


class Audit:
    def __init__(self, instance: Instance) -> None:
        self.violations: list[str] = []
        self.routes: list[RouteFacts] = []
        self.customer_index = {name: index for index, name in enumerate(instance.customers)}
        self._instance = instance
        self._origins = instance.origins
        self._distances = measurer(instance)

    def known_stops(self, route: Route, label: str) -> list[tuple[int, Stop]]:
        """The route's stops with their customers' indices. Unknown and repeated customers are violations."""
        index = self.customer_index
        known = [(index[stop.customer], stop) for stop in route.stops if stop.customer in index]
        if len(dict(known)) < len(route.stops):
            for name, count in Counter(stop.customer for stop in route.stops).items():
                if name not in index:
                    self.violations.append(f"{label} stops at {name!r}, which is not a customer")
                elif count > 1:
                    self.violations.append(f"{label} stops at customer {name!r} {count} times")
        return known

    def drive(
        self,
        number: int,
        origin: int,
        drops: Sequence[tuple[int, Sequence[float]]],
        period: int | None = None,
        **more: Any,
    ) -> RouteFacts:
        """The facts of a route, to which `more` adds. Driving where there is no road is a violation."""
        first = len(self._origins)
        names = self._instance.customers
        customers, amounts = zip(*drops, strict=True)
        nodes = (origin, *[first + customer for customer in customers], origin)
        visited = tuple([names[customer] for customer in customers])
        facts = RouteFacts(
            number,
            period,
            self._origins[origin],
            visited,
            nodes,
            self._distances(nodes),
            tuple(map(tuple, amounts)),
            **more,
        )
        if math.inf in facts.legs:
            label = route_label(self._instance, number, period)
            places = (facts.origin, *facts.customers, facts.origin)
            for (start, end), leg in zip(pairwise(places), facts.legs, strict=True):
                if leg == math.inf:
                    self.violations.append(f"{label} drives from {start!r} to {end!r}, but there is no road")
        return facts
