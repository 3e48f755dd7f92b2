"""The arguments for times and vehicle types, which every problem takes."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.arrays import Array
from routebound.common.files import json_fields
from routebound.errors import InputError, located, unknown
from routebound.instances.base import Instance, Shared, road_matrix
from routebound.instances.validation import (
    Axis,
    by_name,
    divisor,
    names,
    numbers,
    require_within_limit,
    selection,
    spans,
)
from routebound.instances.vehicle import Vehicle


class Driving(Shared, total=False):
    """A value by place or customer may be a mapping by name."""

    durations: ArrayLike | None
    speed: float | None
    windows: Sequence[Sequence[float | None] | None] | Mapping[str, Any] | Array | None
    stop_minutes: ArrayLike | Mapping[str, float] | None
    fleet: Iterable[Vehicle | Mapping[str, Any]] | None


def set_roads_and_times(instance: Instance, **driving: Unpack[Driving]) -> None:
    """All but the fleet, which may refer to what only one problem has."""
    given: dict[str, Any] = dict(driving)
    durations, speed, windows, stops = (
        given.pop(key, None) for key in ("durations", "speed", "windows", "stop_minutes")
    )
    instance._set_shared(**given)
    place = Axis("place", (*instance.origins, *instance.customers))
    if durations is not None and speed is not None:
        raise InputError("give durations or a speed, not both")
    instance._set(
        durations=None if durations is None else road_matrix("durations", durations, place.names),
        speed=None if speed is None else divisor("speed", speed),
        windows=_windows(windows, place),
        stop_minutes=by_customer("stop_minutes", stops, Axis("customer", instance.customers), 0),
    )


def compartments(given: Any, products: Sequence[str]) -> Array | None:
    if given is None:
        return None
    product = Axis("product", products)
    return numbers("capacities", by_name("capacities", given, product, 0), product, positive=True)


def fleet_of(instance: Instance, given: Any, measures: Collection[str] | None) -> tuple[Vehicle, ...]:
    """`measures` is None where the problem has none, and refuses limits itself."""
    entries = list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else [given]
    if given is None or not entries:
        if instance._default_body:
            return ()
        raise InputError(
            f"give the vehicle's {'capacities' if instance.problem == 'mcvrp' else 'capacity'}, or a fleet"
        )
    require_within_limit("vehicle types", len(entries))
    fleet = []
    for number, entry in enumerate(entries, start=1):
        with located(f"fleet, entry {number}"):
            vehicle = entry if isinstance(entry, Vehicle) else Vehicle(**json_fields(entry, "a vehicle"))
        with located(f"vehicle {vehicle.name or str(number)!r}"):
            if measures is not None and (missing := vehicle.limits.keys() - set(measures)):
                measure = min(missing)
                raise InputError(f"it has a limit on {measure!r}, but `measures` does not give the orders' {measure}")
            fleet.append(_fitted(instance, vehicle, vehicle.name or str(number)))
    names("vehicle types", (vehicle.name for vehicle in fleet), len(fleet))
    if all(vehicle.count == 0 for vehicle in fleet):
        raise InputError("fleet: every vehicle has a count of 0")
    return tuple(fleet)


def _fitted(instance: Instance, vehicle: Vehicle, name: str) -> Vehicle:
    """The vehicle with its references to products and places checked and put in order."""
    if not (vehicle.has_body or vehicle.limits or instance._default_body):
        bodies = "a capacity, or capacities" if instance.problem == "prp" else "capacities, tanks, a capacity or limits"
        raise InputError(f"say what it holds: {bodies}")
    if vehicle.depot is not None and vehicle.depot not in instance.origins:
        raise unknown("depot", vehicle.depot, instance.origins)
    product = Axis("product", instance.products)
    capacities = vehicle.capacities
    if capacities is not None:
        capacities = numbers("capacities", by_name("capacities", capacities, product, 0), product)
        if not capacities.any():
            raise InputError("capacities: all are 0, so it can carry nothing")
    with located("barred"):
        barred = selection(vehicle.barred, Axis("customer", instance.customers)) if vehicle.barred else ()
    return vehicle.replace(name=name, capacities=capacities, barred=barred)


def _windows(given: Any, place: Axis) -> Array | None:
    if given is None:
        return None
    windows = spans("windows", by_name("windows", given, place, None), place)
    return None if (windows == (0, np.inf)).all() else windows


def by_customer(field: str, given: Any, customer: Axis, neutral: float) -> Array | None:
    if given is None:
        return None
    values = by_name(field, given, customer, neutral)
    if isinstance(values, list | tuple):
        values = [neutral if value is None else value for value in values]
    array = numbers(field, values, customer, unlimited=neutral == np.inf)
    return None if (array == neutral).all() else array
