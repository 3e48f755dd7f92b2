"""Orders that no vehicle or depot holds, one by one or all together."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from routebound.checker.loads import stow
from routebound.common.arrays import Array, Indices
from routebound.common.wording import figure
from routebound.diagnosis.counting.wording import short
from routebound.instances.routing import RoutingInstance
from routebound.instances.tolerances import BOUND_SLACK
from routebound.numeric.fleet import VehicleType
from routebound.numeric.routing import RoutingProblem

_MOST_GROUPS = 50


def able_types(problem: RoutingProblem, orders: Indices) -> NDArray[np.bool_]:
    """Vehicle types x orders: False only where the type cannot bring the order in any plan."""
    able = problem.carriers(BOUND_SLACK)[:, orders]
    # A large order could be divided in other ways than ours, into parts that any vehicle holds.
    parts = np.isin(orders, list(problem.names.divided_orders))
    able[:, parts] = [~vehicle.barred[problem.order_nodes[orders[parts]]] for vehicle in problem.fleet]
    return able


def load_reasons(instance: RoutingInstance, problem: RoutingProblem, required: Indices) -> Iterator[str]:
    demands = problem.order_demands[required]
    able = able_types(problem, required)
    whole = ~np.isin(required, list(problem.names.divided_orders))
    uncarried = demands.any(axis=0) & ~np.any([vehicle.capacities for vehicle in problem.fleet], axis=0)
    for product in np.flatnonzero(uncarried):
        name = problem.names.nodes[problem.order_nodes[required[np.argmax(demands[:, product] > 0)]]]
        yield f"no vehicle can carry product {instance.products[product]!r}, which customer {name!r} orders"
    for order in required[~able.any(axis=0) & ~demands[:, uncarried].any(axis=1)]:
        yield _fits_nothing(instance, problem, order)
    sizes = demands.sum(axis=1)
    room = problem.depot_capacities
    for at in np.flatnonzero(whole & (sizes > room.max() * BOUND_SLACK)):
        name = problem.names.nodes[problem.order_nodes[required[at]]]
        lack = short(sizes[at], room.max())
        yield f"customer {name!r} orders {figure(sizes[at])}, but the largest usable depot holds {lack}"
    if sizes.sum() > room.sum() * BOUND_SLACK:
        yield f"the orders add up to {figure(sizes.sum())}, but the usable depots hold {short(sizes.sum(), room.sum())}"
    if able.any(axis=0).all():
        yield from _fleet_reasons(instance, problem, required, able, whole)


def _fits_nothing(instance: RoutingInstance, problem: RoutingProblem, order: int) -> str:
    node = problem.order_nodes[order]
    demands = problem.order_demands[order]
    customer = f"customer {problem.names.nodes[node]!r}"
    allowed = [at for at, vehicle in enumerate(problem.fleet) if not vehicle.barred[node]]
    if not allowed:
        return f"every vehicle is barred from {customer}"
    largest = np.max([problem.fleet[at].capacities for at in allowed], axis=0)
    for product in np.flatnonzero((demands > 0) & (largest == 0)):
        return f"every vehicle that can carry product {instance.products[product]!r} is barred from {customer}"
    advice = "--divide-large-orders lets it go in parts"
    for product in np.flatnonzero(demands > largest * BOUND_SLACK):
        is_total = instance.problem == "lrp" and len(demands) == 1
        goods = "" if is_total else f" of product {instance.products[product]!r}"
        holder = "a vehicle" if is_total or instance.capacities is None else "its compartment"
        holder = "the largest vehicle that may go there" if instance.fleet else holder
        amount = demands[product]
        return (
            f"{customer} orders {figure(amount)}{goods}, but {holder} holds {short(amount, largest[product])}; {advice}"
        )
    roomiest = max(allowed, key=lambda at: problem.fleet[at].capacities @ demands)
    name = problem.names.vehicles[roomiest] if instance.fleet else ""
    vehicle = next(each for each in instance.vehicle_types if each.name == name)
    loads = dict(zip(instance.products, demands, strict=True))
    measures = dict(zip(instance.measures, problem.order_measures[order], strict=True))
    fault = "".join(stow(vehicle, loads, measures).faults[:1])
    example = f"vehicle {name!r}" if name else "a vehicle"
    return f"the order of {customer} fits no vehicle: with it alone, {example} {fault}; {advice}"


def _fleet_reasons(
    instance: RoutingInstance,
    problem: RoutingProblem,
    required: Indices,
    able: NDArray[np.bool_],
    whole: NDArray[np.bool_],
) -> Iterator[str]:
    """For the whole fleet, and then for each group of types to which some orders are confined."""
    groups = [np.ones(len(able), dtype=bool)]
    if len(able) > 1:
        groups += list(np.unique(able.T[~able.all(axis=0)], axis=0)[:_MOST_GROUPS])
    for group in groups:
        vehicles = [vehicle for vehicle, member in zip(problem.fleet, group, strict=True) if member]
        confined = ~able[~group].any(axis=0)
        has_vehicle_for_each = min(problem.fleet_size, sum(vehicle.count for vehicle in vehicles)) >= confined.sum()
        if has_vehicle_for_each or any(vehicle.reloads for vehicle in vehicles):
            continue
        only = "" if group.all() else f" that only {_either(problem.names.vehicles, group)} can bring"
        reasons: list[str] = []
        for goods, amounts, sizes in _dimensions(instance, problem, required[confined], vehicles):
            largest = _largest_sizes(problem, vehicles, sizes)
            reasons += _packing_reasons(goods + only, amounts, whole[confined], largest)
        if reasons:
            yield from reasons
            return


def _either(names: Sequence[str], group: NDArray[np.bool_]) -> str:
    return "vehicle " + " or ".join(repr(names[at]) for at in np.flatnonzero(group).tolist())


def _dimensions(
    instance: RoutingInstance, problem: RoutingProblem, orders: Indices, vehicles: Sequence[VehicleType]
) -> Iterator[tuple[str, Array, list[float]]]:
    """Each dimension of capacity: its name in a message, each order's amount, and each type's limit."""
    demands = problem.order_demands[orders]
    names_products = len(instance.products) > 1 or instance.problem != "lrp"
    for at, name in enumerate(instance.products):
        goods = f" for product {name!r}" if names_products else ""
        yield goods, demands[:, at], [vehicle.capacities[at] for vehicle in vehicles]
    totals = [vehicle.tanks.sum() or min(vehicle.shared_capacity, vehicle.capacities.sum()) for vehicle in vehicles]
    if any(total < vehicle.capacities.sum() for total, vehicle in zip(totals, vehicles, strict=True)):
        yield " for all products", demands.sum(axis=1), totals
    for at, name in enumerate(instance.measures):
        yield f", by {name},", problem.order_measures[orders, at], [vehicle.limits[at] for vehicle in vehicles]


def _largest_sizes(problem: RoutingProblem, vehicles: Sequence[VehicleType], sizes: list[float]) -> Array:
    """The sizes of the largest vehicles that may drive together."""
    largest_first = np.argsort(sizes)[::-1]
    taken = np.minimum(np.cumsum([vehicles[at].count for at in largest_first]), problem.fleet_size)
    return np.repeat(np.array(sizes)[largest_first], np.diff(taken, prepend=0))


def _packing_reasons(goods: str, amounts: Array, whole: NDArray[np.bool_], sizes: Array) -> Iterator[str]:
    """Two bin-packing bounds: the total, and the undivided orders of which no two fit together."""
    total = amounts.sum()
    room = math.fsum(sizes)
    large = int((whole & (amounts > sizes[0] * BOUND_SLACK / 2)).sum())
    if total > room * BOUND_SLACK:
        yield f"the orders{goods} add up to {figure(total)}, but a fleet of {len(sizes)} holds {short(total, room)}"
    elif large > len(sizes):
        yield f"{large} orders{goods} each fill more than half a vehicle, but the fleet is {len(sizes)}"
