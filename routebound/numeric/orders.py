"""What must travel whole: the instance's demands as orders, with the large ones divided if the user allows it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routebound.common.arrays import Array, Indices
from routebound.errors import InputError
from routebound.instances.routing import RoutingInstance
from routebound.instances.tolerances import TOLERANCE
from routebound.numeric.fleet import VehicleType

_MOST_PARTS = 20_000


class Orders(NamedTuple):
    """By order, in the order of their nodes. `divided` marks the parts of a large one."""

    nodes: Indices
    demands: Array
    measures: Array
    divided: NDArray[np.bool_]


def orders_of(instance: RoutingInstance, visited: Indices, depots: int, fleet: Sequence[VehicleType]) -> Orders:
    """`visited` are the customers that have a node."""
    demands = instance.ordered[visited]
    measures = instance.order_measures[visited]
    if instance.split:
        wanted = demands > 0
        # A visit that brings nothing is an order too.
        wanted[~wanted.any(axis=1), 0] = True
        owners, products = np.nonzero(wanted)
        amounts = np.zeros((len(owners), demands.shape[1]))
        amounts[np.arange(len(owners)), products] = demands[owners, products]
        sizes = measures[owners, products]
    else:
        owners = np.arange(len(visited))
        amounts = demands
        sizes = measures.sum(axis=1)
    orders = Orders(owners + depots, amounts, sizes, np.zeros(len(owners), dtype=bool))
    if not instance.divide_large_orders:
        return orders
    unit_measures = measures / np.where(demands > 0, demands, 1)[:, :, None]
    return _divided(orders, fleet, np.pad(unit_measures, ((depots, 0), (0, 0), (0, 0))))


def carriers(orders: Orders, fleet: Sequence[VehicleType], slack: float) -> NDArray[np.bool_]:
    """Vehicle types x orders: whether the type may visit the customer and holds the order alone."""
    able = np.array([vehicle_type.may_fit(orders.demands, orders.measures, slack) for vehicle_type in fleet])
    mixed = np.count_nonzero(orders.demands, axis=1) > 1
    for vehicle_type, row in zip(fleet, able, strict=True):
        row &= ~vehicle_type.barred[orders.nodes] & (vehicle_type.count > 0)
        if len(vehicle_type.tanks):
            for order in np.flatnonzero(row & mixed):
                row[order] = vehicle_type.fill_tanks(orders.demands[order], slack) is not None
    return able


def _divided(orders: Orders, fleet: Sequence[VehicleType], unit_measures: Array) -> Orders:
    """With each order that no vehicle holds replaced by its loads. `unit_measures` is nodes x products x measures."""
    trips_left = {vehicle_type: np.inf if vehicle_type.reloads else vehicle_type.count for vehicle_type in fleet}
    parts: dict[int, list[Array]] = {}
    parts_left = _MOST_PARTS
    for order in np.flatnonzero(~carriers(orders, fleet, 1 + TOLERANCE).any(axis=0)).tolist():
        node = orders.nodes[order]
        allowed = [vehicle_type for vehicle_type in fleet if vehicle_type.count and not vehicle_type.barred[node]]
        parts[order] = _loads(orders.demands[order], unit_measures[node], allowed, trips_left, parts_left)
        parts_left -= len(parts[order])
    copies = np.ones(len(orders.nodes), dtype=np.intp)
    copies[list(parts)] = [len(loads) for loads in parts.values()]
    source = np.repeat(np.arange(len(copies)), copies)
    demands, measures = orders.demands[source], orders.measures[source]
    firsts = np.cumsum(copies) - copies
    for order, loads in parts.items():
        rows = slice(firsts[order], firsts[order] + len(loads))
        demands[rows] = loads
        measures[rows] = demands[rows] @ unit_measures[orders.nodes[order]]
    return Orders(orders.nodes[source], demands, measures, copies[source] > 1)


def _loads(
    order: Array, unit_measures: Array, allowed: list[VehicleType], trips_left: dict[VehicleType, float], most: int
) -> list[Array]:
    """Full loads of the vehicles that take the most of it, while there are such vehicles left; and a rest."""
    loads: list[Array] = []
    left = order
    whole = np.where(order > 0, order, 1)
    while left.any():
        offers = {each: load for each in allowed if (load := each.full_load(left, unit_measures)).any()}
        if not offers:
            return [order]
        chosen = max(offers, key=lambda each: (trips_left[each] > 0, (offers[each] / whole).sum()))
        repeats = _repeats(offers[chosen], left - np.max(list(offers.values()), axis=0))
        if trips_left[chosen] > 0:
            repeats = min(repeats, trips_left[chosen])
        if len(loads) + repeats > most:
            raise InputError(
                f"dividing the large orders makes more than the limit of {_MOST_PARTS:,} loads; "
                "are orders and capacities in the same unit?"
            )
        trips_left[chosen] -= repeats
        loads += [offers[chosen]] * int(repeats)
        left = left - repeats * offers[chosen]
    return loads or [order]


def _repeats(load: Array, surplus: Array) -> float:
    """How often the load fits in the `surplus`, but at least once.

    That is what is left beyond any type's full load. While it lasts, each type would be loaded as it is now.
    """
    with np.errstate(over="ignore"):
        return max(1.0, float(np.floor(surplus[load > 0] / load[load > 0]).min()))
