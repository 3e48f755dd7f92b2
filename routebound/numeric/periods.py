"""The routes of a PRP's period: its vehicles in numbers, and its deliveries as a routing problem."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routebound.common.arrays import Array, Indices
from routebound.instances.prp import PRP
from routebound.instances.vehicle import Vehicle
from routebound.numeric.fleet import VehicleType
from routebound.numeric.production_data import ProductionData
from routebound.numeric.routing import RoutingProblem
from routebound.numeric.routing_data import Names
from routebound.numeric.rules import Rule


def period_vehicle(vehicle: Vehicle, instance: PRP, rate: float, unit: float, all_goods: float) -> VehicleType:
    """With capacities in this `unit`, and no larger than `all_goods`. So `shared_capacity` is always finite."""
    nodes = {name: node for node, name in enumerate(instance.customers, start=1)}
    vehicle_type = VehicleType.of(vehicle, instance, instance.origins, nodes, rate)
    capacities = np.minimum(vehicle_type.capacities / unit, all_goods)
    total = capacities.sum() if vehicle.capacity is None else capacities[0]
    count = min(vehicle_type.count, instance.vehicles or len(nodes), len(nodes))
    return replace(vehicle_type, count=count, capacities=capacities, shared_capacity=float(min(total, all_goods)))


def compartment_layout(problem: ProductionData) -> tuple[Array, Indices]:
    """By vehicle type: the capacities of its compartments, and the compartment of each product.

    A type without fixed compartments carries all products in its first.
    """
    fleet = problem.fleet
    products = np.arange(problem.products)
    divided = np.array([[vehicle.capacities.min() < vehicle.shared_capacity] for vehicle in fleet])
    undivided_capacities = [vehicle.shared_capacity * (products == 0) for vehicle in fleet]
    capacities = np.where(divided, [vehicle.capacities for vehicle in fleet], undivided_capacities)
    return capacities if divided.any() else capacities[:, :1], products * divided


def _routing_vehicle(vehicle: VehicleType, places: Indices, products: int, fleet_size: int) -> VehicleType:
    capacities = vehicle.capacities[:products]
    return replace(
        vehicle,
        count=min(vehicle.count, fleet_size),
        capacities=capacities,
        shared_capacity=vehicle.shared_capacity if vehicle.shared_capacity < capacities.sum() else math.inf,
        compartments=products,
        barred=vehicle.barred[places],
    )


def period_problem(problem: ProductionData, nodes: Sequence[int], loads: Array) -> RoutingProblem:
    places = np.array([0, *nodes], dtype=np.intp)
    loads = np.reshape(loads, (len(nodes), problem.products))
    if Rule.FIXED_COMPARTMENTS not in problem.route_rules:
        loads = loads.sum(axis=1, keepdims=True)
    products = loads.shape[1]
    size = min(problem.vehicles, len(nodes))
    fleet = tuple(_routing_vehicle(vehicle, places, products, size) for vehicle in problem.fleet)
    network = problem.network.subset(places)
    timing = problem.timing
    if timing is not None:
        timing = replace(
            timing,
            network=network,
            windows=timing.windows[places],
            stop_minutes=timing.stop_minutes[places],
            ready_times=timing.ready_times[places],
            given=None if timing.given is None else timing.given[np.ix_(places, places)],
        )
    # In routing, fixed compartments are the default, and a shared capacity is the rule.
    rules = tuple(rule for rule in problem.route_rules if rule != Rule.FIXED_COMPARTMENTS)
    if any(vehicle.shared_capacity < math.inf for vehicle in fleet):
        rules += (Rule.MOVABLE_WALLS,)
    largest = np.max([vehicle.capacities for vehicle in fleet], axis=0)
    names = problem.names
    return RoutingProblem(
        network=network,
        order_nodes=np.arange(1, len(places)),
        order_demands=np.ascontiguousarray(loads, dtype=float),
        # Solvers divide by these, so a product that nothing carries gets a size that none of its orders fits.
        capacities=np.where(largest > 0, largest, np.min(loads, axis=0, where=loads > 0, initial=2) / 2),
        depot_capacities=np.array([np.inf]),
        opening_costs=np.zeros(1),
        sunk_cost=0.0,
        route_cost=problem.route_cost,
        route_limit=math.inf,
        service_time=0.0,
        vehicles=size,
        fleet=fleet,
        fleet_size=size,
        order_measures=np.zeros((len(nodes), 0)),
        unserved_costs=np.full(len(places), np.inf),
        timing=timing,
        rules=rules,
        names=Names(
            nodes=[names.nodes[node] for node in places],
            order_products=[None] * len(nodes),
            shows_depot=False,
            products=names.products[:products],
            vehicles=list(names.vehicles),
            divided_orders=frozenset(),
            clock=timing,
        ),
    )
