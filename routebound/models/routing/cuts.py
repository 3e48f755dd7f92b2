"""Capacity and depot cuts, and their separation."""

from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse

from routebound.instances.routing import BOUND_SLACK, RoutingProblem
from routebound.instances.validation import Array
from routebound.jit import Flags, Flags2, Floats, Floats2, Ints, Record, flags, inline, ints, jit

NO_DEPOT = -1
_VIOLATED = 0.02


class Cut(NamedTuple):
    """Routes enter the set of `members` at least `routes` times.

    With a `depot`, its own routes do not count, and opening it lowers the need by `relief`: all but the
    demand beyond its capacity. Both hold with splitting, since every order still needs room somewhere.
    """

    members: Flags
    routes: int
    depot: int = NO_DEPOT
    relief: int = 0

    @property
    def key(self) -> tuple[bytes, int]:
        return np.packbits(self.members).tobytes(), self.depot


class Flows(NamedTuple):
    """A fractional solution: the flow between nodes in both directions together, and the depots' opening.

    `from_depot`, if known, is for each depot the part of that flow which its own routes make.
    """

    between: Any
    opened: Array
    from_depot: list[Any] | None = None


def make_cut(problem: RoutingProblem, members: Flags, depot: int = NO_DEPOT) -> Cut:
    load, capacities = problem.node_demands[members].sum(axis=0), problem.capacities * BOUND_SLACK
    routes = max(1, int(np.ceil((load / capacities).max())))
    if depot == NO_DEPOT:
        return Cut(members, routes)
    beyond = max(0.0, load[0] - problem.depot_capacities[depot] * BOUND_SLACK)
    return Cut(members, routes, depot, routes - int(np.ceil(beyond / capacities[0])))


class _Growth(Record):
    """Grows a set from a seed, always by the customer most tied to it, and remembers the best on the way."""

    first: Ints
    neighbour: Ints
    flow: Floats
    degree: Floats
    loads: Floats2
    seeds: Ints
    depot_room: float
    opened: float
    inside: Flags
    tie: Floats
    load: Floats
    order: Ints
    frontier: Ints
    found: Flags2
    violation: Floats


@inline
def _routes_needed(growth: _Growth) -> float:
    most = 1.0
    for product in range(len(growth.load)):
        most = max(most, np.ceil(growth.load[product]))
    return most - growth.opened * (most - np.ceil(max(0.0, growth.load[0] - growth.depot_room)))


@jit
def _admit(growth: _Growth, node: int, waiting: int) -> int:
    growth.inside[node] = True
    for product in range(len(growth.load)):
        growth.load[product] += growth.loads[node, product]
    for entry in range(growth.first[node], growth.first[node + 1]):
        other = growth.neighbour[entry]
        if growth.tie[other] == 0 and not growth.inside[other]:
            growth.frontier[waiting] = other
            waiting += 1
        growth.tie[other] += growth.flow[entry]
    return waiting


@jit
def _grow_sets(growth: _Growth, largest: int, load_weight: float) -> None:
    for row in range(len(growth.seeds)):
        for node in range(len(growth.tie)):
            growth.inside[node], growth.tie[node] = False, 0.0
        for product in range(len(growth.load)):
            growth.load[product] = 0.0
        growth.frontier[0], waiting, crossing, best_size = growth.seeds[row], 1, 0.0, 0
        for size in range(1, largest + 1):
            chosen, least = -1, np.inf
            for place in range(waiting):
                node = growth.frontier[place]
                score = growth.degree[node] - 2 * growth.tie[node] - load_weight * growth.loads[node, 0]
                if score < least:
                    chosen, least = place, score
            if chosen < 0:
                break
            node = growth.order[size - 1] = growth.frontier[chosen]
            growth.frontier[chosen] = growth.frontier[waiting - 1]
            crossing += growth.degree[node] - 2 * growth.tie[node]
            waiting = _admit(growth, node, waiting - 1)
            # Small sets give sparse rows, so a larger one must be clearly more violated.
            violation = _routes_needed(growth) - crossing / 2
            if violation > growth.violation[row] * 1.1:
                growth.violation[row], best_size = violation, size
        for position in range(best_size):
            growth.found[row, growth.order[position]] = True


def _greedy_sets(problem: RoutingProblem, flow: Any, depot: int, opened: float, load_weight: float) -> Any:
    nodes, depots = len(problem.network), problem.depots
    counted = np.arange(nodes) != depot
    inner = sparse.csr_array(flow * (np.arange(nodes) >= depots))
    inner.data[inner.data < 1e-9] = 0
    inner.eliminate_zeros()
    seeds = np.arange(depots, nodes)
    growth = _Growth(
        first=inner.indptr,
        neighbour=inner.indices,
        flow=inner.data,
        degree=flow @ counted.astype(float),
        loads=problem.node_demands / (problem.capacities * BOUND_SLACK),
        seeds=seeds,
        depot_room=np.inf if depot == NO_DEPOT else problem.depot_capacities[depot] / problem.capacities[0],
        opened=opened,
        inside=flags(nodes),
        tie=np.zeros(nodes),
        load=np.zeros(len(problem.capacities)),
        order=ints(nodes),
        frontier=ints(nodes),
        found=flags(len(seeds), nodes),
        violation=np.full(len(seeds), _VIOLATED),
    )
    _grow_sets(growth, min(len(seeds), 400), load_weight)
    return growth.found[growth.found.any(axis=1)]


def _component_sets(problem: RoutingProblem, flow: Any) -> Any:
    """The connected pieces of the solution without its depots, all customers, and the complements."""
    graph = nx.from_scipy_sparse_array(flow > 1e-6)
    graph.remove_nodes_from(range(problem.depots))
    pieces = [list(piece) for piece in nx.connected_components(graph)]
    sets = flags(len(pieces) + 1, len(problem.network))
    for row, piece in enumerate(pieces):
        sets[row, piece] = True
    sets = np.vstack([sets, ~sets])
    sets[:, : problem.depots] = False
    return sets[sets.any(axis=1)]


def _violations(problem: RoutingProblem, sets: Any, flow: Any, depot: int, opened: float) -> Array:
    outside = ~sets & (np.arange(sets.shape[1]) != depot)
    loads = sets @ (problem.node_demands / (problem.capacities * BOUND_SLACK))
    needed = np.maximum(1, np.ceil(loads.max(axis=1)))
    beyond = np.maximum(0, loads[:, 0] - problem.depot_capacities[depot] / problem.capacities[0])
    return np.asarray(needed - opened * (needed - np.ceil(beyond)) - ((sets @ flow) * outside).sum(axis=1) / 2)


def separate(problem: RoutingProblem, flows: Flows, known: set[tuple[bytes, int]], most: int) -> list[Cut]:
    """Violated cuts that are not among the known ones, the most violated for their size first."""
    candidates = []
    components = _component_sets(problem, flows.between)
    depots = [NO_DEPOT] + ([] if problem.depots == 1 else np.flatnonzero(flows.opened > 1e-6).tolist())
    for depot in depots:
        flow, opened = flows.between, 0.0 if depot == NO_DEPOT else float(flows.opened[depot])
        if depot != NO_DEPOT and flows.from_depot is not None:
            flow = flow - flows.from_depot[depot]
        weights = (0.0, 2.0) if depot == NO_DEPOT else (0.0,)
        sets = np.vstack([components, *(_greedy_sets(problem, flow, depot, opened, weight) for weight in weights)])
        if depot != NO_DEPOT and opened < 1:
            sets = np.vstack([sets, np.eye(sets.shape[1], dtype=bool)[problem.depots :]])
        violations = _violations(problem, sets, flow, depot, opened)
        violated = violations > _VIOLATED
        scores = violations[violated] / np.sqrt(sets[violated].sum(axis=1))
        candidates += [(score, depot, members) for score, members in zip(scores, sets[violated], strict=True)]
    cuts: dict[tuple[bytes, int], Cut] = {}
    for _, depot, members in sorted(candidates, key=lambda candidate: -candidate[0]):
        key = Cut(members, 0, depot).key
        if len(cuts) < most and key not in known and key not in cuts:
            cuts[key] = make_cut(problem, members, depot)
    return list(cuts.values())


def crossing_prices(cuts: list[Cut], duals: Array, nodes: int) -> Array:
    """For each pair of nodes, half the duals of the cuts whose set it crosses."""
    priced = np.flatnonzero(duals > 0)
    members = np.array([cuts[at].members for at in priced], dtype=float).reshape(-1, nodes)
    halves = duals[priced] @ members / 2
    return np.asarray(halves[:, None] + halves - (members.T * duals[priced]) @ members)


KERNELS = (_grow_sets,)
