"""An LP on edges, with capacity and depot cuts, for one vehicle that is as large and as cheap as any.

x[e] is how often an edge is driven, y[d] whether a depot opens, and u[i] whether a customer is left out. An edge pays
for half of the stop at each end, and at a depot for half of a trip. ends[e] is 1/2 at a depot, and otherwise 0.

    min  sum c[e] x[e] + sum f[d] y[d] + sum p[i] u[i]
    visits    1 <= x(edges at i) / 2 + u[i] <= the orders of i
    balance   x(arcs into i) = x(arcs out of i)                 if costs are asymmetric, so that edges are arcs
    routes    the fewest <= sum ends[e] x[e] <= the most
    depots    sum capacity[d] y[d] >= the demand,  sum y[d] >= the fewest
    cuts      x(edges across S) / 2 + relief * y[d] >= the routes that S needs

It starts from each customer's nearest neighbours and prices the other edges in. The bound is computed from the duals
over all edges, so it is valid after every round.
"""

from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.catalog import EDGE_LP
from routebound.bounds.routing.counting import round_up
from routebound.bounds.routing.cuts.capacity import NO_DEPOT, Cut, Flows, crossing_prices, make_cut, reliefs, separate
from routebound.bounds.routing.known_routes import KnownRoutes
from routebound.bounds.routing.magnitudes import capped, cost_cap
from routebound.bounds.routing.relaxation import without_rules
from routebound.bounds.routing.relaxed_fleet import as_one_vehicle, relaxed_fleet
from routebound.common.arrays import Array, Indices
from routebound.instances.tolerances import BOUND_SLACK
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Run
from routebound.solver.highs import LinearProgram, Optimum, Program
from routebound.solver.lagrangian import ReducedCosts, Rows, lagrangian_bound

MOST_NODES = 3200
_MOST_NODES_FOR_MIP = 500
# A customer starts with edges to so many customers and depots.
_NEAREST = 8
_NEAREST_DEPOTS = 3
# A cut is dropped after so many rounds without a dual.
_IDLE_ROUNDS = 4
# A round adds so many cuts, and one more for each so many customers.
_CUTS_A_ROUND = 20
_CUSTOMERS_A_CUT = 4
# No more cuts are sought once so many rounds have gained less than this share.
_STALL_ROUNDS = 12
_STALL_GAIN = 3e-4
# The artificial column costs so many times what the dearest edges and all depots do.
_PENALTY_FACTOR = 10
# HiGHS gets costs scaled as if this share of the dearest were typical.
_TYPICAL_SHARE = 0.25
_NEGLIGIBLE = 1e-9
_NO_DUAL = 1e-12


class EdgeLPResult(NamedTuple):
    """The cuts that bind, and the duals of visiting each node, of a route, and of those cuts; and their bound.

    A plan that drives an arc costs at least its entry in `reduced_costs` more than that.
    """

    cuts: list[Cut]
    duals: tuple[Array, float, Array] | None = None
    bound: float = -np.inf
    reduced_costs: Array | None = None


def solve_edge_lp(problem: RoutingProblem, run: Run) -> EdgeLPResult:
    """Alternate cuts and edges until neither helps. The cuts hold under every rule that this method covers."""
    result = EdgeLPResult([])
    if len(problem.network) > MOST_NODES or run.done or not problem.orders or not EDGE_LP.covers(problem.rules):
        return result
    lp = EdgeLP(problem, cost_cap(problem, run.ledger))
    known_routes = KnownRoutes.of(problem, run.ledger)
    values: list[float] = []
    while not run.done and (optimum := lp.solve(run)) is not None:
        bound, reduced = lp.price(optimum.duals)
        run.ledger.raise_bound(round_up(problem, bound), EDGE_LP.name)
        values.append(optimum.value)
        result = lp.result(optimum.duals, bound, reduced)
        tails, heads = lp.entering_edges(reduced, optimum.value)
        cuts = [] if _has_stalled(values) else lp.violated_cuts(optimum)
        if known_routes is not None:
            known_routes.check_cuts([*lp.cuts, *cuts], "a capacity cut of the edge LP")
        if not cuts and not len(tails):
            break
        lp.drop_idle_cuts(optimum.duals)
        lp.add_edges(tails, heads)
        lp.add_cuts(cuts)
    return result


def _has_stalled(values: list[float]) -> bool:
    return len(values) > _STALL_ROUNDS and abs(values[-1] - values[-_STALL_ROUNDS]) < _STALL_GAIN * values[-1]


class EdgeLP:
    """Columns are the depots, an artificial one that keeps the LP feasible, customers left out, and then the edges.

    Rows are in the order of the module's formulation, with a visit and a balance row for every node.
    No cost is above `cap`.
    """

    def __init__(self, problem: RoutingProblem, cap: float) -> None:
        self._plain = plain = capped(without_rules(problem), cap)
        self._nodes = nodes = len(plain.network)
        self._routes_row = 2 * nodes
        self._ends = (np.arange(nodes) < plain.depots) / 2
        (vehicle,), paid_once = as_one_vehicle(problem, relaxed_fleet(problem), plain.fewest_routes)
        self._offset = plain.sunk_cost + paid_once
        network = vehicle.costs.network(problem)
        at_end = np.minimum(vehicle.costs.of_stops(problem), cap) / 2 + min(vehicle.costs.per_trip, cap) * self._ends
        self._costs = np.minimum(network.matrix, cap) + (at_end[:, None] + at_end)
        self._is_directed = not network.symmetric
        self._most_visits = np.diff(plain.first_order).astype(float)
        self._most_uses = self._most_uses_of_edges()
        self._optional = np.flatnonzero(np.isfinite(plain.unserved_costs))
        self._first_edge = plain.depots + 1 + len(self._optional)
        self._tails = np.zeros(0, np.intp)
        self._heads = np.zeros(0, np.intp)
        self._is_priced_in = np.zeros((nodes, nodes), dtype=bool)
        self.cuts: list[Cut] = []
        self._idle_rounds = np.zeros(0, np.intp)
        self._set_up_rows()
        self._lp = self._without_edges()
        self.add_edges(*self._first_edges())
        self.add_cuts([make_cut(plain, self._most_visits > 0)])

    def _most_uses_of_edges(self) -> Array:
        """An edge is driven once for each visit to its ends, or twice when one end is a depot."""
        depots = self._plain.depots
        visits = np.where(self._most_visits > 0, self._most_visits, np.inf)
        uses = np.minimum(visits[:, None], visits)
        uses[:depots] *= 1 if self._is_directed else 2
        uses[:depots, :depots] = 0
        np.fill_diagonal(uses, 0)
        return np.asarray(uses if self._is_directed else np.triu(uses))

    def _set_up_rows(self) -> None:
        plain = self._plain
        balance = np.zeros(self._nodes)
        totals_lower = [plain.fewest_routes, min(plain.fewest_depots, 1), plain.fewest_depots]
        self._lower = np.concatenate([self._most_visits > 0, balance, totals_lower])
        self._upper = np.concatenate([self._most_visits, balance, [plain.vehicles, np.inf, np.inf]])
        demand = plain.required_demands[:, 0].sum()
        self._depot_columns = np.zeros((len(self._lower), plain.depots))
        self._depot_columns[-2] = np.minimum(plain.depot_capacities * BOUND_SLACK / demand, 1) if demand else 1
        self._depot_columns[-1] = 1

    def _without_edges(self) -> LinearProgram:
        plain = self._plain
        artificial = self._lower
        unserved_costs = plain.unserved_costs[self._optional]
        dearest = max(self._costs.max(), unserved_costs.max(initial=0))
        penalty = _PENALTY_FACTOR * (self._nodes * dearest + plain.opening_costs.sum()) or 1.0
        left_out = sparse.eye_array(len(artificial), format="csc")[:, self._optional]
        program = Program(
            costs=np.concatenate([plain.opening_costs, [penalty], unserved_costs]),
            lower=np.zeros(self._first_edge),
            upper=np.ones(self._first_edge),
            integer=np.zeros(self._first_edge, dtype=bool),
            matrix=sparse.hstack([sparse.csc_array(np.column_stack([self._depot_columns, artificial])), left_out]),
            row_lower=self._lower,
            row_upper=self._upper,
        )
        typical_cost = _TYPICAL_SHARE * float(max(dearest, plain.opening_costs.max()))
        return LinearProgram(program, typical_cost=typical_cost, presolve="off")

    def _first_edges(self) -> tuple[Indices, Indices]:
        depots = self._plain.depots
        nodes = np.arange(self._nodes)[:, None]
        is_near = np.zeros_like(self._is_priced_in)
        is_near[nodes[depots:], self._plain.network.nearest(depots, _NEAREST)] = True
        is_near[nodes, np.argsort(self._costs[:, :depots], axis=1)[:, :_NEAREST_DEPOTS]] = True
        tails, heads = np.nonzero((is_near | is_near.T) & (self._most_uses > 0))
        return tails, heads

    def _cut_entries(self, cuts: list[Cut], tails: Indices, heads: Indices) -> Any:
        members = np.array([cut.members for cut in cuts], dtype=bool).reshape(-1, self._nodes)
        depots = np.array([cut.depot for cut in cuts], dtype=np.intp)[:, None]
        return sparse.csr_array((members[:, tails] ^ members[:, heads]) & (tails != depots) & (heads != depots)) / 2

    def _at_customers(self, ends: Indices) -> Any:
        """Nodes x edges: one where this end of the edge is a customer."""
        edges = np.flatnonzero(ends >= self._plain.depots)
        return sparse.csr_array((np.ones(len(edges)), (ends[edges], edges)), (self._nodes, len(ends)))

    def add_edges(self, tails: Indices, heads: Indices) -> None:
        leaving = self._at_customers(tails)
        entering = self._at_customers(heads)
        blocks = [
            (leaving + entering) / 2,
            (entering - leaving) * self._is_directed,
            np.array([self._ends[tails] + self._ends[heads]]),
            np.zeros((2, len(tails))),
            self._cut_entries(self.cuts, tails, heads),
        ]
        columns = sparse.vstack([sparse.csr_array(block) for block in blocks])
        self._lp.add_columns(self._costs[tails, heads], self._most_uses[tails, heads], columns)
        self._tails = np.append(self._tails, tails)
        self._heads = np.append(self._heads, heads)
        self._is_priced_in[tails, heads] = True

    def add_cuts(self, cuts: list[Cut]) -> None:
        needs = np.array([cut.routes for cut in cuts], dtype=float)
        others = np.column_stack([reliefs(cuts, self._plain.depots), needs, np.zeros((len(cuts), len(self._optional)))])
        edges = self._cut_entries(cuts, self._tails, self._heads)
        self._lp.add_rows(sparse.hstack([sparse.csr_array(others), edges]), needs, np.inf)
        self.cuts += cuts
        self._idle_rounds = np.append(self._idle_rounds, np.zeros(len(cuts), np.intp))

    def drop_idle_cuts(self, duals: Array) -> None:
        first_cut = len(self._lower)
        idle_rounds = np.where(duals[first_cut:] > _NO_DUAL, 0, self._idle_rounds + 1)
        kept = idle_rounds <= _IDLE_ROUNDS
        self._lp.delete_rows(first_cut + np.flatnonzero(~kept))
        self.cuts = list(compress(self.cuts, kept))
        self._idle_rounds = idle_rounds[kept]

    def solve(self, run: Run) -> Optimum | None:
        return self._lp.solve(run.deadline)

    def price(self, duals: Array) -> tuple[float, Array]:
        """The Lagrangian bound of these duals, and the reduced cost of every edge."""
        plain = self._plain
        needs = np.array([cut.routes for cut in self.cuts])
        # A plan has at most two arcs for each order.
        sizes = 2 * plain.orders + self._nodes
        rows = Rows(np.append(self._lower, needs), np.append(self._upper, needs + np.inf), sizes)
        duals = rows.usable(duals)
        row_duals, cut_duals = np.split(duals, [len(self._lower)])
        reduced = self._reduced_edges(row_duals, cut_duals)
        opening = plain.opening_costs - row_duals @ self._depot_columns - cut_duals @ reliefs(self.cuts, plain.depots)
        leaving_out = plain.unserved_costs[self._optional] - row_duals[self._optional]
        columns = ReducedCosts(reduced, 0, self._most_uses), ReducedCosts(np.append(opening, leaving_out), 0, 1)
        return lagrangian_bound(self._offset, duals, rows, *columns), reduced

    def _reduced_edges(self, row_duals: Array, cut_duals: Array) -> Array:
        nodes = self._nodes
        is_depot = self._ends > 0
        at_end = np.where(is_depot, row_duals[self._routes_row], row_duals[:nodes]) / 2
        balance = row_duals[nodes : 2 * nodes] * ~is_depot * self._is_directed
        reduced = self._costs - (at_end - balance)[:, None] - (at_end + balance)
        reduced -= crossing_prices(self.cuts, cut_duals, nodes)
        # A depot cut does not count its own depot's edges.
        for cut, dual in zip(self.cuts, cut_duals, strict=True):
            if cut.depot != NO_DEPOT and dual > 0:
                reduced[cut.depot, cut.members] += dual / 2
                reduced[cut.members, cut.depot] += dual / 2
        return np.asarray(reduced)

    def entering_edges(self, reduced: Array, value: float) -> tuple[Indices, Indices]:
        """From each node, the missing edge whose reduced cost is the most negative."""
        missing = np.where(self._is_priced_in | (self._most_uses == 0), 0, reduced)
        tails = np.flatnonzero(missing.min(axis=1) < -_NEGLIGIBLE * abs(value))
        return tails, missing[tails].argmin(axis=1)

    def violated_cuts(self, optimum: Optimum) -> list[Cut]:
        plain = self._plain
        uses = optimum.solution[self._first_edge :]
        used = uses > _NEGLIGIBLE
        flow = sparse.csr_array((uses[used], (self._tails[used], self._heads[used])), self._costs.shape)
        flows = Flows(flow + flow.T, optimum.solution[: plain.depots])
        most = _CUTS_A_ROUND + plain.customers // _CUSTOMERS_A_CUT
        return separate(plain, flows, {cut.key for cut in self.cuts}, most)

    def result(self, duals: Array, bound: float, reduced: Array) -> EdgeLPResult:
        cut_duals = duals[len(self._lower) :]
        return EdgeLPResult(
            list(compress(self.cuts, cut_duals > 0)),
            (duals[: self._nodes], duals[self._routes_row], cut_duals[cut_duals > 0]),
            bound,
            reduced if self._nodes <= _MOST_NODES_FOR_MIP else None,
        )
