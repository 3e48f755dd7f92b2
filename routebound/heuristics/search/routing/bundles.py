"""Customers with many loads, in the form that the engine can take.

The engine removes a customer with all its orders, and shares them among routes again, in time that grows with the cube
of their number. So such a customer becomes several of the engine's, called bundles, which lie at the same node. The
first has the rests and the undivided orders. Each of the others has a full load, or one of each product.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import chain, zip_longest

import numpy as np

from routebound.common.arrays import Indices
from routebound.instances.plan import Plan
from routebound.numeric.routing import RoutingProblem

# The engine decides whether to serve an optional customer only while that is in one piece, so it is bundled later.
_MOST_LOADS = 8
_MOST_LOADS_IF_OPTIONAL = 16
# The neighbours that a bundle has at its own node, by their distance in the list of bundles.
_SIBLINGS = (1, -1, 2, -2, 5, -5)


@dataclass(frozen=True, eq=False)
class _BundledProblem(RoutingProblem):
    owner: Indices


def owners(problem: RoutingProblem) -> Indices:
    """For each order, the first order of its bundle, or else of its customer."""
    return problem.owner if isinstance(problem, _BundledProblem) else problem.first_order[problem.order_nodes]


def bundle_count(problem: RoutingProblem) -> int:
    """A customer that is in one piece counts as one."""
    return len(np.unique(owners(problem)))


def bundled(problem: RoutingProblem) -> RoutingProblem:
    """Its optional customers with many loads must have been decided on, by `choices_of_customers`."""
    large = set(_large_customers(problem).tolist())
    if not large:
        return problem
    bundles: list[list[int]] = []
    for node in range(problem.depots, len(problem.network)):
        orders = _orders_at(problem, node)
        bundles += _bundles_of(problem, orders) if node in large else [orders]
    sizes = np.array([len(bundle) for bundle in bundles])
    arranged = _with_orders(problem, list(chain.from_iterable(bundles)))
    values = {field.name: getattr(arranged, field.name) for field in fields(arranged)}
    return _BundledProblem(**values, owner=np.repeat(np.cumsum(sizes) - sizes, sizes))


def with_siblings(problem: RoutingProblem, neighbours: Indices) -> Indices:
    """Adds bundles to each order's neighbours: for a full load at the front, and for other orders at the end."""
    if not isinstance(problem, _BundledProblem):
        return neighbours
    is_full_load = problem.owner != problem.first_order[problem.order_nodes]
    full_loads = np.unique(problem.owner[is_full_load])
    positions = np.searchsorted(full_loads, problem.owner)[:, None] + _SIBLINGS
    siblings = full_loads[positions % len(full_loads)]
    return np.where(is_full_load[:, None], np.hstack([siblings, neighbours]), np.hstack([neighbours, siblings]))


def choices_of_customers(problem: RoutingProblem) -> Iterator[RoutingProblem]:
    """The problem with each optional customer with many loads either required or left out, as none is served in part.

    The first choice serves all that seem worth it. In case the fleet cannot, each further one keeps the better half.
    """
    optional = [node for node in _large_customers(problem).tolist() if np.isfinite(problem.unserved_costs[node])]
    if not optional:
        yield problem
        return
    gains = _gains_per_trip(problem, optional)
    served = sorted((node for node in optional if gains[node] > 0), key=lambda node: -gains[node])
    while True:
        yield _decided(problem, served, [node for node in optional if node not in served])
        if not served:
            return
        served = served[: len(served) // 2]


def keeps_choice(problem: RoutingProblem, plan: Plan) -> bool:
    """Whether the plan serves all customers that the problem requires, and none that it bars."""
    served = {stop.customer for route in plan.routes for stop in route.stops}
    is_served = np.array([name in served for name in problem.names.nodes])
    is_barred = np.all([vehicle_type.barred for vehicle_type in problem.fleet], axis=0)
    conflicts = np.where(is_served, is_barred, np.isinf(problem.unserved_costs))
    return not conflicts[problem.depots :].any()


def _large_customers(problem: RoutingProblem) -> Indices:
    """The nodes with many loads of some product."""
    parts = np.array(sorted(problem.names.divided_orders), dtype=np.intp)
    loads = np.zeros((len(problem.network), len(problem.capacities)))
    np.add.at(loads, problem.order_nodes[parts], problem.order_demands[parts] > 0)
    most = np.where(np.isfinite(problem.unserved_costs), _MOST_LOADS_IF_OPTIONAL, _MOST_LOADS)
    return np.flatnonzero(loads.max(axis=1) > most)


def _orders_at(problem: RoutingProblem, node: int) -> list[int]:
    return list(range(problem.first_order[node], problem.first_order[node + 1]))


def _bundles_of(problem: RoutingProblem, orders: list[int]) -> list[list[int]]:
    """The largest loads come last, which gives them the first pick of the fleet in a first plan."""
    if (np.count_nonzero(problem.order_demands[orders], axis=1) > 1).any():
        return [[order] for order in reversed(orders)]
    by_product: dict[int, list[int]] = {}
    for order in reversed(orders):
        by_product.setdefault(int(problem.order_demands[order].argmax()), []).append(order)
    rests = [loads[0] for loads in by_product.values()]
    full_loads = [loads[1:] for loads in by_product.values() if len(loads) > 1]
    if not _travel_together(problem, [loads[-1] for loads in full_loads]):
        return [rests, *([order] for loads in full_loads for order in loads)]
    # Each product's largest loads meet the others' largest, since they were cut for the same vehicles.
    layers = [[order for order in layer if order is not None] for layer in zip_longest(*map(reversed, full_loads))]
    return [rests, *reversed(layers)]


def _travel_together(problem: RoutingProblem, orders: list[int]) -> bool:
    node = problem.order_nodes[orders[0]]
    loads = problem.order_demands[orders].sum(axis=0)
    measures = problem.order_measures[orders].sum(axis=0)
    return any(vehicle_type.fits(loads, measures) for vehicle_type in problem.fleet if not vehicle_type.barred[node])


def _gains_per_trip(problem: RoutingProblem, nodes: list[int]) -> dict[int, float]:
    """What serving each customer saves, if each bundle has a trip of its own on the cheapest type that holds it."""
    route_costs = [0.0 if vehicle_type.reloads else vehicle_type.route_cost for vehicle_type in problem.fleet]
    rates = [vehicle_type.rate for vehicle_type in problem.fleet]
    carriers = problem.carriers()
    gains = {}
    for node in nodes:
        firsts = [bundle[0] for bundle in _bundles_of(problem, _orders_at(problem, node))]
        depot = int(problem.round_trips[firsts[0]].argmin())
        by_type = np.add(route_costs, np.multiply(rates, problem.round_trips[firsts[0], depot]))
        if problem.timing is not None:
            driving = problem.timing.between([depot, node], [node, depot]).sum()
            minutes = driving + problem.timing.stop_minutes[node]
            by_type += [
                vehicle_type.minute_cost * minutes if vehicle_type.minute_cost else 0.0
                for vehicle_type in problem.fleet
            ]
        costs = np.where(carriers[:, firsts], by_type[:, None], np.inf).min(axis=0)
        gains[node] = float(problem.unserved_costs[node] / len(firsts) - costs.mean())
    return gains


def _decided(problem: RoutingProblem, served: list[int], left_out: list[int]) -> RoutingProblem:
    """A customer that is left out is paid for, barred, and keeps one order, since every node needs one."""
    is_left_out = np.isin(np.arange(len(problem.network)), left_out)
    unserved_costs = np.where(is_left_out, 0.0, problem.unserved_costs)
    unserved_costs[served] = np.inf
    is_kept = ~is_left_out[problem.order_nodes]
    is_kept[problem.first_order[left_out]] = True
    return replace(
        _with_orders(problem, np.flatnonzero(is_kept).tolist()),
        unserved_costs=unserved_costs,
        sunk_cost=problem.sunk_cost + float(problem.unserved_costs[left_out].sum()),
        fleet=tuple(replace(vehicle_type, barred=vehicle_type.barred | is_left_out) for vehicle_type in problem.fleet),
    )


def _with_orders(problem: RoutingProblem, orders: list[int]) -> RoutingProblem:
    """With only these orders, in this sequence."""
    names = problem.names._replace(
        order_products=[problem.names.order_products[order] for order in orders],
        divided_orders=frozenset(new for new, old in enumerate(orders) if old in problem.names.divided_orders),
    )
    return replace(
        problem,
        order_nodes=problem.order_nodes[orders],
        order_demands=problem.order_demands[orders],
        order_measures=problem.order_measures[orders],
        names=names,
    )
