"""Capacity and depot cuts, and their separation."""

from itertools import compress
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse

from routebound.bounds.routing.cuts.separation import promising_sets
from routebound.bounds.routing.relaxation import routes_for_compartments
from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.jit import Flags, Flags2, flags
from routebound.numeric.routing import RoutingProblem

NO_DEPOT = -1
# In routes.
_VIOLATED = 0.02
# Of two sets that share more than this of their union, only the more violated one is cut.
_MOST_OVERLAP = 0.8
# So many candidates are compared for each cut that is wanted.
_CANDIDATES_A_CUT = 10
# Less than the first is no flow to the tabu search. Less than the second joins no pieces, and opens no depot.
_NO_FLOW = 1e-9
_TRACE = 1e-6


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


def route_flows(problem: RoutingProblem, table: RouteTable, weights: Array, opened: Array) -> Flows:
    routes, tails, heads = table.arcs(problem)
    parts = []
    for depot in range(problem.depots):
        own = (table.depots[routes] == depot) & (tails != heads)
        flow = sparse.csr_array((weights[routes[own]], (tails[own], heads[own])), (len(problem.network),) * 2)
        parts.append(flow + flow.T)
    return Flows(sum(parts[1:], parts[0]), opened, parts)


def required_shares(problem: RoutingProblem) -> Array:
    """`vehicle_shares`, with none for a customer that may be left out."""
    return np.asarray(problem.vehicle_shares * np.isinf(problem.unserved_costs)[:, None])


def make_cut(problem: RoutingProblem, members: Flags, depot: int = NO_DEPOT) -> Cut:
    required = members & np.isinf(problem.unserved_costs)
    routes = max(int(required.any()), int(np.ceil(problem.vehicle_shares[required].sum(axis=0).max())))
    routes = max(routes, int(routes_for_compartments(problem, members[None])[0]))
    if depot == NO_DEPOT:
        return Cut(members, routes)
    beyond = max(0.0, problem.node_demands[required, 0].sum() - problem.depot_capacities[depot] * BOUND_SLACK)
    return Cut(members, routes, depot, routes - int(np.ceil(beyond / (problem.capacities[0] * BOUND_SLACK))))


def reliefs(cuts: list[Cut], depots: int) -> Array:
    """Cuts x depots."""
    table = np.zeros((len(cuts), depots))
    table[np.arange(len(cuts)), [cut.depot for cut in cuts]] = [cut.relief for cut in cuts]
    return table


def _searched_sets(problem: RoutingProblem, flow: Any, depot: int, opened: float, rng: np.random.Generator) -> Any:
    nodes = np.arange(len(problem.network))
    inner = sparse.csr_array(flow * (nodes >= problem.depots))
    inner.data[inner.data < _NO_FLOW] = 0
    inner.eliminate_zeros()
    return promising_sets(
        inner,
        flow @ (nodes != depot).astype(float),
        required_shares(problem),
        nodes[problem.depots :],
        depot_room=np.inf if depot == NO_DEPOT else problem.depot_capacities[depot] / problem.capacities[0],
        opened=opened,
        least_violation=_VIOLATED,
        rng=rng,
    )


def _component_sets(problem: RoutingProblem, flow: Any) -> Any:
    """The connected pieces of the solution without its depots, all customers, and the complements."""
    graph = nx.from_scipy_sparse_array(flow > _TRACE)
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
    loads = sets @ required_shares(problem)
    needed = np.maximum(sets @ np.isinf(problem.unserved_costs), np.ceil(loads.max(axis=1)))
    needed = np.maximum(needed, routes_for_compartments(problem, sets))
    beyond = np.maximum(0, loads[:, 0] - problem.depot_capacities[depot] / problem.capacities[0])
    return np.asarray(needed - opened * (needed - np.ceil(beyond)) - ((sets @ flow) * outside).sum(axis=1) / 2)


def _violated_sets(
    problem: RoutingProblem, flows: Flows, depot: int, components: Flags2, rng: np.random.Generator
) -> tuple[Array, Flags2]:
    """For this depot's cuts, or for capacity cuts with none: each set's violation for its size, and the sets."""
    flow = flows.between
    opened = 0.0 if depot == NO_DEPOT else float(flows.opened[depot])
    if depot != NO_DEPOT and flows.from_depot is not None:
        flow = flow - flows.from_depot[depot]
    sets = np.vstack([components, _searched_sets(problem, flow, depot, opened, rng)])
    may_cut_one_customer = problem.splits if depot == NO_DEPOT else opened < 1
    if may_cut_one_customer:
        sets = np.vstack([sets, np.eye(sets.shape[1], dtype=bool)[problem.depots :]])
    violations = _violations(problem, sets, flow, depot, opened)
    violated = violations > _VIOLATED
    return violations[violated] / np.sqrt(sets[violated].sum(axis=1)), sets[violated]


def separate(problem: RoutingProblem, flows: Flows, known: set[tuple[bytes, int]], most: int) -> list[Cut]:
    """Violated cuts that are not among the known ones, the most violated for their size first."""
    rng = np.random.default_rng(len(known))
    components = _component_sets(problem, flows.between)
    # The edge LP drives from depots that it has not opened, until their cuts forbid that.
    is_in_use = (flows.opened > _TRACE) | (flows.between.sum(axis=1)[: problem.depots] > _TRACE)
    depots = [] if problem.depots == 1 else np.flatnonzero(is_in_use).tolist()
    candidates = []
    for depot in (NO_DEPOT, *depots):
        scores, sets = _violated_sets(problem, flows, depot, components, rng)
        candidates += [(score, Cut(members, 0, depot)) for score, members in zip(scores, sets, strict=True)]
    candidates.sort(key=lambda candidate: -candidate[0])
    fresh = {cut.key: cut for _, cut in candidates if cut.key not in known}
    chosen = _unlike(list(fresh.values())[: _CANDIDATES_A_CUT * most])[:most]
    return [make_cut(problem, cut.members, cut.depot) for cut in chosen]


def _unlike(cuts: list[Cut]) -> list[Cut]:
    """Leaves out a cut that has nearly the set of an earlier one, which mostly deals with both."""
    if not cuts:
        return []
    members = np.array([cut.members for cut in cuts], dtype=np.float32)
    depots = np.array([cut.depot for cut in cuts])
    shared = members @ members.T
    sizes = members.sum(axis=1)
    alike = (shared > _MOST_OVERLAP * (sizes[:, None] + sizes - shared)) & (depots[:, None] == depots)
    kept = np.ones(len(cuts), dtype=bool)
    for at in range(len(cuts)):
        if kept[at]:
            kept[at + 1 :] &= ~alike[at, at + 1 :]
    return list(compress(cuts, kept))


def crossing_prices(cuts: list[Cut], duals: Array, nodes: int) -> Array:
    """For each pair of nodes, half the duals of the cuts whose set it crosses."""
    priced = np.flatnonzero(duals > 0)
    members = np.array([cuts[at].members for at in priced], dtype=float).reshape(-1, nodes)
    halves = duals[priced] @ members / 2
    return np.asarray(halves[:, None] + halves - (members.T * duals[priced]) @ members)
