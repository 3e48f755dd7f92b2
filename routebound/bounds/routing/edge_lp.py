"""A rung: an LP on edges, with capacity and depot cuts.

It starts from each customer's nearest neighbours and prices the other edges in. The bound is computed
from the duals over all edges, so it is valid after every round.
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
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Run
from routebound.solver.highs import LinearProgram, Optimum, Program
from routebound.solver.lagrangian import ReducedCosts, Rows, lagrangian_bound

MOST_NODES = 3200
_MOST_NODES_FOR_MIP = 500
_NEAREST = 8
_IDLE_ROUNDS = 4


class Handover(NamedTuple):
    """The cuts that bind, and the duals of visiting each node, of a route, and of those cuts; and their bound.

    A plan that drives an arc costs at least its entry in `reduced_costs` more than that.
    """

    cuts: list[Cut]
    duals: tuple[Array, float, Array] | None = None
    bound: float = -np.inf
    reduced_costs: Array | None = None


class EdgeLP:
    """Columns are the depots' opening, a shortfall that keeps the LP feasible, customers left out, then the edges.

    Rows are each customer's visits, its balance (if costs are asymmetric, edges are arcs), the fleet,
    the route limit summed over all routes, two covers of the demand by depots, then the cuts.
    """

    def __init__(self, problem: RoutingProblem) -> None:
        self.problem, self.cuts = problem, list[Cut]()
        nodes, depots = len(problem.network), problem.depots
        self._directed = not problem.network.symmetric
        self._ends = (np.arange(nodes) < depots) / 2
        self._costs = problem.network.matrix + problem.route_cost * (self._ends[:, None] + self._ends)
        visits = np.diff(problem.first_order).astype(float)
        # An edge is driven once for each visit to its ends, or twice when one end is a depot.
        reach = np.where(visits > 0, visits, np.inf)
        self._limits = np.minimum(reach[:, None], reach)
        self._limits[:depots] *= 1 if self._directed else 2
        self._limits[:depots, :depots] = 0
        self._limits = self._limits * (1 - np.eye(nodes)) if self._directed else np.triu(self._limits, 1)
        self._tails, self._heads = np.zeros(0, np.intp), np.zeros(0, np.intp)
        self._priced_in = np.zeros((nodes, nodes), dtype=bool)
        self._idle = np.zeros(0, np.intp)
        self._optional = np.flatnonzero(np.isfinite(problem.unserved_costs))
        self._first_edge = depots + 1 + len(self._optional)
        self._start_program(visits)

    def _start_program(self, visits: Array) -> None:
        problem, nodes, depots = self.problem, len(visits), self.problem.depots
        demand, needs_depot = problem.required_demands[:, 0].sum(), min(problem.fewest_depots, 1)
        shares = np.minimum(problem.depot_capacities * BOUND_SLACK / demand, 1) if demand else np.ones(depots)
        self._lower = np.concatenate(
            [visits > 0, np.zeros(nodes), [problem.fewest_routes, -np.inf, needs_depot, problem.fewest_depots]]
        )
        self._upper = np.concatenate([visits, np.zeros(nodes), [problem.vehicles, 0, np.inf, np.inf]])
        self._opening_rows = np.zeros((len(self._lower), depots))
        self._opening_rows[-2:] = [shares, np.ones(depots)]
        shortfall = self._lower.copy()
        shortfall[-3] = 0
        prices = problem.unserved_costs[self._optional]
        dearest = max(self._costs.max(), prices.max(initial=0))
        penalty = 10 * (nodes * dearest + problem.opening_costs.sum()) or 1.0
        left_out = sparse.eye_array(len(shortfall), format="csc")[:, self._optional]
        program = Program(
            costs=np.concatenate([problem.opening_costs, [penalty], prices]),
            lower=np.zeros(self._first_edge),
            upper=np.ones(self._first_edge),
            integer=np.zeros(self._first_edge, dtype=bool),
            matrix=sparse.hstack([sparse.csc_array(np.column_stack([self._opening_rows, shortfall])), left_out]),
            row_lower=self._lower,
            row_upper=self._upper,
        )
        typical = float(max(dearest, problem.opening_costs.max())) / 4
        self._lp = LinearProgram(program, typical_cost=typical, presolve="off")
        wanted = np.zeros_like(self._priced_in)
        wanted[np.arange(depots, nodes)[:, None], problem.network.nearest(depots, _NEAREST)] = True
        wanted[np.arange(nodes)[:, None], np.argsort(self._costs[:, :depots], axis=1)[:, :3]] = True
        self._add_edges(*np.nonzero((wanted | wanted.T) & (self._limits > 0)))
        self._add_cuts([make_cut(problem, visits > 0)])

    def _time_shares(self, tails: Any, heads: Any) -> Array:
        """What an edge adds to all routes' length, in route limits, less what it adds to their number."""
        problem, ends = self.problem, self._ends[tails] + self._ends[heads]
        length = problem.network.matrix[tails, heads] + problem.service_time * (1 - ends)
        return np.asarray(np.minimum(length / (problem.route_limit * BOUND_SLACK), 2) - ends)

    def _cut_entries(self, cuts: list[Cut], tails: Any, heads: Any) -> Any:
        members = np.array([cut.members for cut in cuts], dtype=bool).reshape(-1, len(self._ends))
        depots = np.array([cut.depot for cut in cuts], dtype=np.intp)[:, None]
        return sparse.csr_array((members[:, tails] ^ members[:, heads]) & (tails != depots) & (heads != depots)) / 2

    def _add_edges(self, tails: Any, heads: Any) -> None:
        nodes, count = len(self._ends), len(tails)
        is_customer = sparse.diags_array((self._ends == 0).astype(float))
        leave, enter = (
            is_customer @ sparse.csr_array((np.ones(count), (end, np.arange(count))), (nodes, count))
            for end in (tails, heads)
        )
        totals = np.array(
            [self._ends[tails] + self._ends[heads], self._time_shares(tails, heads), *np.zeros((2, count))]
        )
        blocks = [
            (leave + enter) / 2,
            (enter - leave) * self._directed,
            totals,
            self._cut_entries(self.cuts, tails, heads),
        ]
        columns = sparse.vstack([sparse.csr_array(block) for block in blocks])
        self._lp.add_columns(self._costs[tails, heads], self._limits[tails, heads], columns)
        self._tails, self._heads = np.append(self._tails, tails), np.append(self._heads, heads)
        self._priced_in[tails, heads] = True

    def _add_cuts(self, cuts: list[Cut]) -> None:
        needs = np.array([cut.routes for cut in cuts], dtype=float)
        fixed = np.column_stack([reliefs(cuts, self.problem.depots), needs, np.zeros((len(cuts), len(self._optional)))])
        self._lp.add_rows(
            sparse.hstack([sparse.csr_array(fixed), self._cut_entries(cuts, self._tails, self._heads)]), needs, np.inf
        )
        self.cuts += cuts
        self._idle = np.append(self._idle, np.zeros(len(cuts), np.intp))

    def _drop_idle_cuts(self, duals: Array) -> None:
        self._idle = np.where(duals[len(self._lower) :] > 1e-12, 0, self._idle + 1)
        kept = self._idle <= _IDLE_ROUNDS
        self._lp.delete_rows(len(self._lower) + np.flatnonzero(~kept))
        self.cuts, self._idle = list(compress(self.cuts, kept)), self._idle[kept]

    def _price(self, duals: Array) -> tuple[float, Array]:
        """The Lagrangian bound of these duals, and the reduced cost of every edge."""
        problem, nodes, count = self.problem, len(self._ends), len(self._lower)
        needs = np.array([cut.routes for cut in self.cuts])
        # A plan has at most two arcs for each order.
        rows = Rows(np.append(self._lower, needs), np.append(self._upper, needs + np.inf), 2 * problem.orders + nodes)
        duals = rows.usable(duals)
        fixed, cut_duals = duals[:count], duals[count:]
        at_node = np.where(self._ends > 0, fixed[2 * nodes] / 2, fixed[:nodes] / 2)
        balance = fixed[nodes : 2 * nodes] * (self._ends == 0) * self._directed
        reduced = (
            self._costs
            - (at_node - balance)[:, None]
            - (at_node + balance)
            - crossing_prices(self.cuts, cut_duals, nodes)
        )
        if fixed[2 * nodes + 1]:
            reduced -= fixed[2 * nodes + 1] * self._time_shares(np.arange(nodes)[:, None], np.arange(nodes))
        for cut, dual in zip(self.cuts, cut_duals, strict=True):
            if cut.depot != NO_DEPOT and dual > 0:
                reduced[cut.depot, cut.members] += dual / 2
                reduced[cut.members, cut.depot] += dual / 2
        opening = problem.opening_costs - fixed @ self._opening_rows - cut_duals @ reliefs(self.cuts, problem.depots)
        leaving_out = problem.unserved_costs[self._optional] - fixed[self._optional]
        columns = ReducedCosts(reduced, 0, self._limits), ReducedCosts(np.append(opening, leaving_out), 0, 1)
        return lagrangian_bound(problem.sunk_cost, duals, rows, *columns), reduced

    def _flows(self, optimum: Optimum) -> Flows:
        depots, shape = self.problem.depots, self._costs.shape
        used = np.flatnonzero(optimum.solution[self._first_edge :] > 1e-9)
        flow = sparse.csr_array(
            (optimum.solution[self._first_edge + used], (self._tails[used], self._heads[used])), shape
        )
        return Flows(flow + flow.T, optimum.solution[:depots])

    def climb(self, run: Run, known_routes: KnownRoutes | None) -> Handover:
        """Alternate cuts and edges until neither helps."""
        values, handover, nodes = list[float](), Handover([]), len(self._ends)
        while not run.done and (optimum := self._lp.solve(run.deadline)) is not None:
            bound, reduced = self._price(optimum.duals)
            run.ledger.raise_bound(round_up(self.problem, bound), EDGE_LP.name)
            values.append(optimum.value)
            stalled = len(values) > 12 and abs(values[-1] - values[-12]) < 3e-4 * values[-1]
            kept = reduced.copy() if nodes <= _MOST_NODES_FOR_MIP else None
            reduced[self._priced_in | (self._limits == 0)] = 0
            tails = np.flatnonzero(reduced.min(axis=1) < -1e-9 * abs(optimum.value))
            known, most = {cut.key for cut in self.cuts}, 20 + self.problem.customers // 4
            cuts = [] if stalled else separate(self.problem, self._flows(optimum), known, most)
            if known_routes is not None:
                known_routes.check_cuts([*self.cuts, *cuts], "a capacity cut of the edge LP")
            duals = optimum.duals[len(self._lower) :]
            handover = Handover(
                list(compress(self.cuts, duals > 0)),
                (optimum.duals[:nodes], optimum.duals[2 * nodes], duals[duals > 0]),
                bound,
                kept,
            )
            if not cuts and not len(tails):
                break
            self._drop_idle_cuts(optimum.duals)
            self._add_edges(tails, reduced[tails].argmin(axis=1))
            self._add_cuts(cuts)
        return handover


def climb_edges(problem: RoutingProblem, run: Run) -> Handover:
    """Its cuts hold under every rule that it covers."""
    if len(problem.network) > MOST_NODES or run.done or not problem.orders or not EDGE_LP.covers(problem.rules):
        return Handover([])
    lp = EdgeLP(capped(without_rules(problem), cost_cap(problem, run.ledger)))
    return lp.climb(run, KnownRoutes.of(problem, run.ledger))
