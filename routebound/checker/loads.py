"""The rules of a trip's load: compartments, tanks, movable walls and limits."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from routebound.checker.audit import Compartment, exceeds, overload
from routebound.common.wording import figure, listing
from routebound.instances.tolerances import TOLERANCE
from routebound.instances.vehicle import Vehicle

Tanks = Sequence[str | None]


class Stowage(NamedTuple):
    """Where the load goes, the share that it takes of the tightest limit, and what is wrong with it."""

    compartments: tuple[Compartment, ...]
    fill: float
    faults: list[str]


def stow(
    vehicle: Vehicle, loads: Mapping[str, float], measures: Mapping[str, float], tanks: Tanks | None = None
) -> Stowage:
    """`loads` has every product. Without `tanks`, any filling that works is taken."""
    if vehicle.tanks is not None:
        compartments, fill, faults = _in_tanks(vehicle.tanks, loads, tanks)
    elif vehicle.capacity is not None:
        compartments, fill, faults = _between_walls(vehicle, vehicle.capacity, loads)
    elif vehicle.capacities is not None:
        compartments, fill, faults = _in_compartments(vehicle.capacities, loads)
    else:
        compartments = ()
        fill = 0.0
        faults = []
    if tanks and vehicle.tanks is None and vehicle.name:
        faults.append(f"fills tanks, but vehicle {vehicle.name!r} has none")
    for name, limit in vehicle.limits.items():
        fill = max(fill, measures[name] / limit)
        if exceeds(measures[name], limit):
            faults.append(
                f"carries {figure(measures[name])} by {name}, but the vehicle's limit is {figure(limit)}: "
                f"{figure(measures[name] - limit)} too much"
            )
    return Stowage(compartments, fill, faults)


def _in_compartments(sizes: Sequence[float], loads: Mapping[str, float]) -> Stowage:
    compartments = tuple(map(Compartment, sizes, loads, loads.values()))
    fill = 0.0
    faults = []
    for size, product, load in compartments:
        if size:
            fill = max(fill, load / size)
        if load and not size:
            faults.append(f"carries product {product!r}, for which the vehicle has no compartment")
        elif exceeds(load, size):
            faults.append(overload(load, size, f"the compartment for product {product!r}"))
    return Stowage(compartments, fill, faults)


def _between_walls(vehicle: Vehicle, capacity: float, loads: Mapping[str, float]) -> Stowage:
    step = vehicle.step
    faults = []
    compartments = [
        Compartment(math.ceil(load / (step * (1 + TOLERANCE))) * step if step else load, product, load)
        for product, load in loads.items()
        if load > 0
    ]
    total = math.fsum(loads.values())
    if exceeds(total, capacity):
        faults.append(overload(total, capacity))
    elif step and exceeds(space := math.fsum(part.size for part in compartments), capacity):
        faults.append(
            f"needs {figure(space)} of space with its walls in steps of {figure(step)}, "
            f"but the vehicle holds {figure(capacity)}"
        )
    if vehicle.compartments is not None and len(compartments) > vehicle.compartments:
        faults.append(f"carries {len(compartments)} products, but the vehicle has room for {vehicle.compartments}")
    return Stowage(tuple(compartments), total / capacity, faults)


def _in_tanks(sizes: tuple[float, ...], loads: Mapping[str, float], given: Tanks | None) -> Stowage:
    fill = math.fsum(loads.values()) / math.fsum(sizes)
    contents = _filling(sizes, loads) if given is None else given
    if contents is None:
        carried = listing([f"{figure(load)} of {product!r}" for product, load in loads.items() if load])
        tanks = listing([figure(size) for size in sizes])
        return Stowage((), fill, [f"carries {carried}, which cannot be put in tanks of {tanks}"])
    if len(contents) != len(sizes):
        return Stowage((), fill, [f"lists {len(contents)} tanks, but the vehicle has {len(sizes)}"])
    faults = [f"fills a tank with unknown product {name!r}" for name in contents if name and name not in loads]
    left = dict(loads)
    compartments = []
    for size, product in zip(sizes, contents, strict=True):
        amount = min(size, left.get(product or "", 0.0))
        compartments.append(Compartment(size, product, amount))
        left[product or ""] = left.get(product or "", 0.0) - amount
    for product, load in loads.items():
        room = math.fsum(part.size for part in compartments if part.product == product)
        if exceeds(load, room):
            faults.append(overload(load, room, f"the space in its tanks for product {product!r}"))
    return Stowage(tuple(compartments), fill, faults)


def _filling(sizes: tuple[float, ...], loads: Mapping[str, float]) -> Tanks | None:
    """Gives each product in turn a set of tanks that holds it, and backtracks when the others then do not fit."""
    carried = sorted(((load, product) for product, load in loads.items() if load > 0), reverse=True)

    @cache
    def place(placed: int, free: tuple[int, ...]) -> dict[int, str] | None:
        if placed == len(carried):
            return {}
        needed = math.fsum(load for load, _ in carried[placed:])
        if len(carried) - placed > len(free) or exceeds(needed, math.fsum(sizes[tank] for tank in free)):
            return None
        load, product = carried[placed]
        for chosen in _covers(sizes, free, load, 0.0):
            rest = place(placed + 1, tuple(tank for tank in free if tank not in chosen))
            if rest is not None:
                return rest | dict.fromkeys(chosen, product)
        return None

    found = place(0, tuple(sorted(range(len(sizes)), key=lambda tank: -sizes[tank])))
    return None if found is None else [found.get(tank) for tank in range(len(sizes))]


def _covers(sizes: Sequence[float], free: tuple[int, ...], load: float, room: float) -> Iterator[tuple[int, ...]]:
    """The sets of free tanks, which come largest first, that bring `room` up to `load` with no tank to spare."""
    if not exceeds(load, room):
        yield ()
        return
    for at, tank in enumerate(free):
        if not at or sizes[tank] != sizes[free[at - 1]]:
            for more in _covers(sizes, free[at + 1 :], load, room + sizes[tank]):
                yield (tank, *more)
