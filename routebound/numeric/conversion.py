"""From an MC-VRP or an LRP to the numbers that solvers see."""

from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from routebound.common.arrays import Array, Indices
from routebound.instances.lrp import LRP
from routebound.instances.routing import RoutingInstance
from routebound.instances.vehicle import Vehicle
from routebound.numeric.fleet import VehicleType
from routebound.numeric.network import Network
from routebound.numeric.orders import Orders, orders_of
from routebound.numeric.routing_data import Names
from routebound.numeric.rules import TIME_RULES, rules_in_use
from routebound.numeric.timing import Timing


def in_numbers(instance: RoutingInstance, by_location: bool) -> dict[str, Any]:
    """The fields of its RoutingProblem."""
    usable, depot_capacities, opening_costs, sunk_cost = _depots(instance)
    visited = _customers_to_visit(instance, by_location)
    depots = [instance.origins[depot] for depot in usable]
    customers = [instance.customers[customer] for customer in visited.tolist()]
    vehicles = _usable_vehicles(instance, depots)

    rate = _least_rate(instance, vehicles)
    places = np.concatenate([usable, len(instance.origins) + visited])
    network = replace(Network.of(instance), rate=rate).subset(places)
    nodes = dict(zip(customers, range(len(depots), len(places)), strict=True))
    fleet = [VehicleType.of(vehicle, instance, depots, nodes, rate) for vehicle in vehicles]
    orders = orders_of(instance, visited, len(depots), fleet)
    fleet_size = _fleet_size(instance, fleet, orders)
    fleet = [replace(vehicle_type, count=min(vehicle_type.count, fleet_size)) for vehicle_type in fleet]
    reloads = any(vehicle_type.reloads for vehicle_type in fleet)
    rules = rules_in_use(instance, fleet, orders)
    clock = Timing.of(instance, places, network) if instance.timed else None
    return dict(  # noqa: C408
        network=network,
        order_nodes=orders.nodes,
        order_demands=orders.demands,
        capacities=_largest_capacities(fleet, orders),
        depot_capacities=depot_capacities,
        opening_costs=opening_costs,
        sunk_cost=sunk_cost,
        route_cost=min(0.0 if vehicle_type.reloads else vehicle_type.route_cost for vehicle_type in fleet),
        route_limit=(instance.route_limit or np.inf) * rate,
        service_time=instance.service_time * rate,
        vehicles=len(orders.nodes) if reloads else fleet_size,
        fleet=tuple(fleet),
        fleet_size=fleet_size,
        order_measures=orders.measures,
        unserved_costs=_unserved_costs(instance, len(depots), visited),
        timing=clock if set(rules) & set(TIME_RULES) else None,
        rules=rules,
        names=Names(
            nodes=depots + customers,
            order_products=_order_products(instance, orders.demands),
            shows_depot=isinstance(instance, LRP),
            products=instance.products,
            vehicles=[vehicle.name for vehicle in vehicles if vehicle.name],
            divided_orders=frozenset(np.flatnonzero(orders.divided).tolist()),
            clock=clock,
        ),
    )


def _customers_to_visit(instance: RoutingInstance, by_location: bool) -> Indices:
    visited = np.flatnonzero(instance.to_visit)
    if not by_location or instance.coordinates is None:
        return visited
    from scipy.spatial import KDTree

    # A k-d tree lists near points together.
    return np.asarray(visited[KDTree(instance.coordinates[len(instance.origins) + visited]).indices])


def _usable_vehicles(instance: RoutingInstance, depots: list[str]) -> list[Vehicle]:
    """The types that have vehicles at these depots. If there is none, one with no vehicles stands in."""
    usable = [vehicle for vehicle in instance.vehicle_types if vehicle.count != 0 and vehicle.depot in (None, *depots)]
    return usable or [instance.vehicle_types[0].replace(count=0)]


def _least_rate(instance: RoutingInstance, vehicles: list[Vehicle]) -> float:
    """The network has the cheapest type's costs, so that they are a lower bound unless a type drives for nothing."""
    return min((vehicle.distance_cost for vehicle in vehicles if vehicle.distance_cost), default=instance.distance_cost)


def _fleet_size(instance: RoutingInstance, fleet: list[VehicleType], orders: Orders) -> int:
    """No plan needs more vehicles than it has orders."""
    most = min(len(orders.nodes), sum(vehicle_type.count for vehicle_type in fleet))
    return min(instance.vehicles or most, most)


def _largest_capacities(fleet: list[VehicleType], orders: Orders) -> Array:
    """By product. Solvers divide by these, so one that nothing carries gets a size that none of its orders fits."""
    largest = np.max([vehicle_type.capacities for vehicle_type in fleet], axis=0)
    smallest_order = np.min(orders.demands, axis=0, where=orders.demands > 0, initial=2)
    return np.where(largest > 0, largest, smallest_order / 2)


def _unserved_costs(instance: RoutingInstance, depots: int, visited: Indices) -> Array:
    """By node."""
    costs = np.full(depots + len(visited), np.inf)
    if instance.unserved_costs is not None:
        costs[depots:] = instance.unserved_costs[visited]
    return costs


def _depots(instance: RoutingInstance) -> tuple[Indices, Array, Array, float]:
    """The usable depots, their capacities and opening costs, and what is paid whatever the plan."""
    if not isinstance(instance, LRP):
        return np.zeros(1, dtype=np.intp), np.array([np.inf]), np.zeros(1), 0.0
    usable = np.flatnonzero([name not in instance.forced_closed for name in instance.depots])
    paid = np.array([name in instance.forced_open for name in instance.depots])
    opening_costs = np.where(paid, 0, instance.opening_costs)[usable]
    return usable, instance.depot_capacities[usable], opening_costs, float(instance.opening_costs[paid].sum())


def _order_products(instance: RoutingInstance, demands: Array) -> list[tuple[str, ...] | None]:
    """By order, the products that a plan lists for it. None where a plan names no products."""
    if isinstance(instance, LRP) and len(instance.products) == 1:
        return [None] * len(demands)
    alone = [(name,) for name in instance.products]
    names: list[tuple[str, ...] | None] = [alone[product] for product in demands.argmax(axis=1).tolist()]
    for order in np.flatnonzero(np.count_nonzero(demands, axis=1) != 1).tolist():
        names[order] = tuple(compress(instance.products, demands[order].tolist()))
    return names
