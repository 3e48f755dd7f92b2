"""The checker's verdict, and the bookkeeping that all three problems need to reach it."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from routebound.instances.base import EARTH_RADIUS_KM, TOLERANCE, Instance
from routebound.instances.plan import Route, Stop
from routebound.instances.validation import Array


@dataclass(frozen=True)
class RouteFacts:
    """One driven route. `legs` are its distances, the way home included; `drops` are by stop and product."""

    number: int
    period: int | None
    origin: str
    customers: tuple[str, ...]
    nodes: tuple[int, ...]
    legs: tuple[float, ...]
    drops: tuple[tuple[float, ...], ...]

    @property
    def distance(self) -> float:
        return math.fsum(self.legs)

    @property
    def loads(self) -> tuple[float, ...]:
        return tuple(math.fsum(column) for column in zip(*self.drops, strict=True))


@dataclass(frozen=True, eq=False)
class Check:
    """`costs` by component and `violations` in words. For the PRP, `stocks` is periods x places x products."""

    costs: Mapping[str, float]
    violations: tuple[str, ...]
    avoidable_cost: float | None = None
    routes: tuple[RouteFacts, ...] = field(default=(), repr=False)
    stocks: Array | None = field(default=None, repr=False)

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


def figure(value: float) -> str:
    return f"{value:,.10g}" if abs(value) < 1e10 else f"{value:,.0f}"


class Audit:
    def __init__(self, instance: Instance) -> None:
        self.violations: list[str] = []
        self.routes: list[RouteFacts] = []
        self.customer_index = {name: index for index, name in enumerate(instance.customers)}
        self._instance = instance
        self._points = None if instance.coordinates is None else instance.coordinates.tolist()

    def known_stops(self, route: Route, label: str) -> list[tuple[int, Stop]]:
        """The route's stops with their customers' indices. Unknown and repeated customers are violations."""
        for name, count in Counter(stop.customer for stop in route.stops).items():
            if name not in self.customer_index:
                self.violations.append(f"{label} stops at {name!r}, which is not a customer")
            elif count > 1:
                self.violations.append(f"{label} stops at customer {name!r} {count} times")
        index = self.customer_index
        return [(index[stop.customer], stop) for stop in route.stops if stop.customer in index]

    def drive(
        self, number: int, origin: int, drops: Sequence[tuple[int, Sequence[float]]], period: int | None = None
    ) -> RouteFacts:
        origins = self._instance.origins
        nodes = (origin, *(len(origins) + customer for customer, _ in drops), origin)
        facts = RouteFacts(
            number=number,
            period=period,
            origin=origins[origin],
            customers=tuple(self._instance.customers[customer] for customer, _ in drops),
            nodes=nodes,
            legs=tuple(self._distance(start, end) for start, end in pairwise(nodes)),
            drops=tuple(tuple(amounts) for _, amounts in drops),
        )
        self.routes.append(facts)
        return facts

    def limit_load(self, label: str, load: float, capacity: float, holder: str = "the vehicle") -> None:
        if exceeds(load, capacity):
            self.violations.append(
                f"{label} carries {figure(load)}, but {holder} holds {figure(capacity)}: "
                f"{figure(load - capacity)} too much"
            )

    def limit_fleet(self, label: str, used: int) -> None:
        if self._instance.vehicles is not None and used > self._instance.vehicles:
            self.violations.append(f"{label} has {used} routes, but the fleet is {self._instance.vehicles}")

    def transport_costs(self) -> dict[str, float]:
        return {
            "travel": self._instance.distance_cost * math.fsum(route.distance for route in self.routes),
            "vehicles": self._instance.route_cost * len(self.routes),
        }

    def _distance(self, start: int, end: int) -> float:
        instance = self._instance
        if instance.distances is not None:
            raw = float(instance.distances[start, end])
        else:
            assert self._points is not None
            measure = _haversine if instance.geographic else _straight_line
            raw = measure(self._points[start], self._points[end])
        return raw if raw == math.inf else float(_ROUNDED[instance.rounding](raw))


# The 1e-9: 100 * 0.07 is a hair above 7 in floats.
_ROUNDED: dict[str, Callable[[float], float]] = {
    "none": lambda raw: raw,
    "nearest": lambda raw: math.floor(raw + 0.5),
    "ceil100": lambda raw: math.ceil(100 * raw - 1e-9),
    "ceil": lambda raw: math.ceil(raw - 1e-9),
    "floor": lambda raw: math.floor(raw + 1e-9),
    "tenths": lambda raw: math.floor(10 * raw + 1e-9) / 10,
    "thousandths": lambda raw: math.floor(1000 * raw + 0.5) / 1000,
}


def _straight_line(start: Sequence[float], end: Sequence[float]) -> float:
    east, north = start[0] - end[0], start[1] - end[1]
    return math.sqrt(east * east + north * north)


def _haversine(start: Sequence[float], end: Sequence[float]) -> float:
    lat1, lon1, lat2, lon2 = map(math.radians, (*start, *end))
    term = math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(term)))
