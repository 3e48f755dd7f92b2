"""Plans, in the user's own names, and their form in JSON."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeVar

from routebound.common.files import json_fields
from routebound.errors import InputError, located
from routebound.instances.validation import MAX_MAGNITUDE, text

T = TypeVar("T")


@dataclass(frozen=True)
class Stop:
    """`products` is for the MC-VRP, where None means all that is ordered; `quantities` is for the PRP."""

    customer: str
    products: tuple[str, ...] | None = None
    quantities: Mapping[str, float] | None = None


@dataclass(frozen=True)
class Route:
    """Stops in driving order, without the depot. Only LRP routes name their `depot`."""

    stops: tuple[Stop, ...]
    depot: str | None = None


@dataclass(frozen=True)
class Period:
    production: Mapping[str, float]
    routes: tuple[Route, ...]


@dataclass(frozen=True)
class Plan:
    """`routes` for the MC-VRP and the LRP; `periods` for the PRP."""

    routes: tuple[Route, ...] = ()
    periods: tuple[Period, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        if not self.periods:
            return {"routes": [_route_to_dict(route) for route in self.routes]}
        return {
            "periods": [
                {"production": _tidy(period.production), "routes": list(map(_route_to_dict, period.routes))}
                for period in self.periods
            ]
        }

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Plan":
        """From a result's JSON object, or from its `plan` alone."""
        fields = json_fields(data, "the plan")
        if "plan" in fields:
            if fields["plan"] is None:
                raise InputError("this result holds no plan")
            fields = json_fields(fields["plan"], "the plan")
        if "periods" in fields:
            return Plan(periods=_items(fields, "periods", _period))
        if "routes" in fields:
            return Plan(routes=_items(fields, "routes", _route))
        raise InputError('expected a "plan" with "routes" or "periods"')


def plain_number(value: float) -> int | float:
    """Whole numbers without a decimal point, for files."""
    return int(value) if float(value).is_integer() and abs(value) <= MAX_MAGNITUDE else float(value)


def _tidy(amounts: Mapping[str, float]) -> dict[str, float]:
    return {product: plain_number(amount) for product, amount in amounts.items()}


def _route_to_dict(route: Route) -> dict[str, Any]:
    stops = []
    for stop in route.stops:
        entry: dict[str, Any] = {"customer": stop.customer}
        if stop.products is not None:
            entry["products"] = list(stop.products)
        if stop.quantities is not None:
            entry["quantities"] = _tidy(stop.quantities)
        stops.append(entry)
    return {"stops": stops} if route.depot is None else {"depot": route.depot, "stops": stops}


def _items(fields: dict[str, Any], key: str, convert: Callable[[Any], T]) -> tuple[T, ...]:
    if not isinstance(fields.get(key), list | tuple):
        raise InputError(f'expected a list "{key}"')
    converted = []
    for number, item in enumerate(fields[key], start=1):
        with located(f"{key.removesuffix('s')} {number}"):
            converted.append(convert(item))
    return tuple(converted)


def _period(data: Any) -> Period:
    fields: dict[str, Any] = {"production": {}, "routes": []} | json_fields(data, "a period")
    return Period(_amounts(fields, "production"), _items(fields, "routes", _route))


def _route(data: Any) -> Route:
    fields = json_fields(data, "a route")
    depot = None if fields.get("depot") is None else text("depot", fields["depot"])
    return Route(_items(fields, "stops", _stop), depot)


def _stop(data: Any) -> Stop:
    fields = json_fields(data, "a stop")
    has_products, has_quantities = (fields.get(key) is not None for key in ("products", "quantities"))
    return Stop(
        text("customer", fields.get("customer")),
        _items(fields, "products", lambda name: text("name", name)) if has_products else None,
        _amounts(fields, "quantities") if has_quantities else None,
    )


def _amounts(fields: dict[str, Any], key: str) -> dict[str, float]:
    if not isinstance(fields[key], Mapping):
        raise InputError(f'"{key}" must give a quantity for each product')
    for product, amount in fields[key].items():
        is_number = isinstance(amount, Real) and not isinstance(amount, bool)
        if not is_number or abs(amount) > MAX_MAGNITUDE**2 or math.isnan(amount):
            raise InputError(f"{key}, product {product!r}: {amount!r:.40} is not a quantity")
    return {str(product): float(amount) for product, amount in fields[key].items()}
