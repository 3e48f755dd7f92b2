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


def period_vehicle(vehicle: Vehicle, instance: PRP, rate: float, unit: float, everything: float) -> VehicleType:
    """In this `unit`, and no larger than `everything` that could be carried. `shared_capacity` is always finite."""
    nodes = {name: node for node, name in enumerate(instance.customers, start=1)}
    kind = VehicleType.of(vehicle, instance, instance.origins, nodes, rate)
    capacities = np.minimum(kind.capacities / unit, everything)
    together = capacities.sum() if vehicle.capacity is None else capacities[0]
    count = min(kind.count, instance.vehicles or len(nodes), len(nodes))
    return replace(kind, count=count, capacities=capacities, shared_capacity=float(min(together, everything)))


def holds(problem: ProductionData) -> tuple[Array, Indices]:
    """By kind of vehicle: the capacities of its holds, and the hold of each product."""
    kinds, products = problem.fleet, np.arange(problem.products)
    divided = np.array([[kind.capacities.min() < kind.shared_capacity] for kind in kinds])
    bodies = [kind.shared_capacity * (products == 0) for kind in kinds]
    capacities = np.where(divided, [kind.capacities for kind in kinds], bodies)
    return capacities if divided.any() else capacities[:, :1], products * divided


def period_problem(problem: ProductionData, nodes: Sequence[int], loads: Array) -> RoutingProblem:
    places = np.array([0, *nodes], dtype=np.intp)
    loads, rules = np.reshape(loads, (len(nodes), problem.products)), problem.route_rules
    if Rule.FIXED_COMPARTMENTS not in rules:
        loads = loads.sum(axis=1, keepdims=True)
    size, products = min(problem.vehicles, len(nodes)), loads.shape[1]
    fleet = tuple(
        replace(
            kind,
            count=min(kind.count, size),
            capacities=kind.capacities[:products],
            shared_capacity=kind.shared_capacity
            if kind.shared_capacity < kind.capacities[:products].sum()
            else math.inf,
            compartments=products,
            barred=kind.barred[places],
        )
        for kind in problem.fleet
    )
    network, timing = problem.network.subset(places), problem.timing
    if timing is not None:
        timing = replace(
            timing,
            network=network,
            windows=timing.windows[places],
            stop_minutes=timing.stop_minutes[places],
            ready_times=timing.ready_times[places],
            given=None if timing.given is None else timing.given[np.ix_(places, places)],
        )
    rules = tuple(rule for rule in rules if rule != Rule.FIXED_COMPARTMENTS)
    rules += (Rule.MOVABLE_WALLS,) * any(kind.shared_capacity < math.inf for kind in fleet)
    largest, names = np.max([kind.capacities for kind in fleet], axis=0), problem.names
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
