"""Capacity cuts that know each vehicle type's size (Yaman 2006).

If n[t] routes of type t enter a set of customers, then sum_t capacity[t] n[t] >= demand for each load. Divided by one
type's capacity, that has the form sum_t a[t] n[t] >= b. With f the fraction of b, mixed-integer rounding gives

    sum_t (floor(a[t]) + min(fraction of a[t], f) / f) n[t] >= ceil(b).

A plain capacity cut counts a van like the largest truck. This one counts it for what it can add to a part load.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.routing.cuts.separation import promising_sets
from routebound.bounds.routing.relaxation import limits_on_loads, loads_of
from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array, Indices
from routebound.instances.tolerances import BOUND_SLACK
from routebound.jit import Flags, Flags2
from routebound.numeric.routing import RoutingProblem

# In vehicles of the type that counts most.
_VIOLATED = 0.03
# Dividing by a smaller fraction would magnify rounding errors.
_LEAST_FRACTION = 0.005
# Of two sets that share more than this of their union, only the more violated one is cut.
_MOST_OVERLAP = 0.8


class FleetCut(NamedTuple):
    """The entries into the set of `members`, each with the weight of its vehicle type, come to `need` at least."""

    members: Flags
    weights: Array
    need: float


def separate_fleet_cuts(
    problem: RoutingProblem, routes: RouteTable, weights: Array, clusters: Flags2, most: int
) -> list[FleetCut]:
    """The most violated for their size first."""
    demands = np.zeros((len(problem.network), loads_of(problem).shape[1]))
    np.add.at(demands, problem.order_nodes, loads_of(problem))
    demands[np.isfinite(problem.unserved_costs)] = 0
    # No route needs more room than all orders take.
    capacities = np.minimum(limits_on_loads(problem), demands.sum(axis=0)) * BOUND_SLACK
    is_load = (capacities.max(axis=0) > 0) & (np.ptp(capacities, axis=0) > 0)
    if not is_load.any() or not len(routes):
        return []
    demands = demands[:, is_load]
    capacities = capacities[:, is_load]
    sets = np.vstack([clusters, _searched_sets(problem, routes, weights, demands, capacities)])
    entries = _entries_by_type(problem, sets, routes, weights)
    set_demands = sets @ demands
    violations = np.full(len(sets), _VIOLATED)
    type_weights = np.zeros(entries.shape)
    needs = np.zeros(len(sets))
    for load, by_type in enumerate(capacities.T):
        for divisor in np.unique(by_type[by_type > 0]):
            rounded, need = _rounded(by_type / divisor, set_demands[:, load] / divisor)
            violation = need - (rounded * entries).sum(axis=1)
            is_better = violation > violations
            violations[is_better] = violation[is_better]
            type_weights[is_better] = rounded[is_better]
            needs[is_better] = need[is_better]
    violated = np.flatnonzero(needs)
    ranked = violated[np.argsort(-violations[violated] / np.sqrt(sets[violated].sum(axis=1)), kind="stable")]
    return [FleetCut(sets[at].copy(), type_weights[at].copy(), float(needs[at])) for at in _unlike(sets, ranked, most)]


def _entries_by_type(problem: RoutingProblem, sets: Flags2, table: RouteTable, weights: Array) -> Array:
    """Sets x vehicle types: how often these weighted routes enter each set."""
    routes, tails, heads = table.arcs(problem)
    by_type = (table.vehicle_types[routes, None] == np.arange(len(problem.fleet))) * weights[routes, None]
    return np.asarray((sets[:, heads] & ~sets[:, tails]) @ by_type)


def _rounded(sizes: Array, demands: Array) -> tuple[Array, Array]:
    """For each demand: the types' weights and the need, scaled so that the greatest weight is one."""
    fractions = demands - np.floor(demands)
    needs = np.where(fractions >= _LEAST_FRACTION, np.ceil(demands), 0)
    fractions = np.maximum(fractions, _LEAST_FRACTION)[:, None]
    weights = np.floor(sizes) + np.minimum(sizes - np.floor(sizes), fractions) / fractions
    weights = np.minimum(weights, np.maximum(needs, 1)[:, None])
    greatest = weights.max(axis=1)
    return weights / greatest[:, None], needs / greatest


def _searched_sets(
    problem: RoutingProblem, routes: RouteTable, weights: Array, demands: Array, capacities: Array
) -> Flags2:
    """Sets that too little capacity enters, in units of the vehicle type that carries the most."""
    owners, tails, heads = routes.arcs(problem)
    largest = capacities.max(axis=0)
    sizes = (capacities / largest)[:, np.argmax(demands.sum(axis=0) / largest)]
    carried = np.bincount(routes.vehicle_types, weights, len(sizes)) * sizes
    unit = sizes[np.argmax(carried)] or 1.0
    nodes = np.arange(len(problem.network))
    flows = (weights * sizes[routes.vehicle_types] / unit)[owners] * (tails != heads)
    flow = sparse.csr_array((flows, (tails, heads)), (len(nodes), len(nodes)))
    flow += flow.T
    inner = sparse.csr_array(flow * (nodes >= problem.depots))
    inner.eliminate_zeros()
    return promising_sets(
        inner,
        flow.sum(axis=1),
        np.ascontiguousarray(demands / (largest * unit)),
        nodes[problem.depots :],
        depot_room=np.inf,
        opened=0.0,
        least_violation=_VIOLATED,
        rng=np.random.default_rng(len(routes)),
    )


def _unlike(sets: Flags2, ranked: Indices, most: int) -> list[int]:
    kept: list[int] = []
    for at in ranked.tolist():
        shared = (sets[kept] & sets[at]).sum(axis=1)
        if (shared <= _MOST_OVERLAP * (sets[kept] | sets[at]).sum(axis=1)).all():
            kept.append(at)
        if len(kept) == most:
            break
    return kept
