"""A node of branch and cut: rounds of edges and cuts, fixing by reduced costs, and a plan if all is whole."""

from weakref import WeakSet

import numpy as np

from routebound.bounds.catalog import BRANCH_AND_CUT
from routebound.bounds.ceiling import Ceiling
from routebound.bounds.production.branch_and_cut.cuts import Separator
from routebound.bounds.production.branch_and_cut.deliveries import Deliveries
from routebound.bounds.production.branch_and_cut.rows import Cuts
from routebound.bounds.production.branch_and_cut.travel import Snapshot, Solved, TravelLP
from routebound.bounds.production.branching import WHOLE, Candidates, Lift, Limits, branch_and_bound
from routebound.bounds.production.known_schedule import KnownSchedule
from routebound.bounds.production.roads import least_arc_costs
from routebound.bounds.production.slices import Slices
from routebound.common.arrays import Array, Indices
from routebound.models.production.true_plans import true_plan
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run
from routebound.solver.lagrangian import ReducedCosts

# Cutting goes on while this many rounds each close this share of the gap.
_ROOT_PACE = (5, 0.01)
_NODE_PACE = (1, 0.05)
_ROOT_VIOLATION = 0.003
_NODE_VIOLATION = 0.02
# A wider gap counts as only this share of the value.
_WIDEST_GAP = 0.05
# A cut is dropped once it has been slack in more solves than this.
_PATIENCE = 3
_MOST_ROUNDS = 500
_PROBE_ITERATIONS = 60
_EDGES_PER_VISIT = 4
# Among more nodes a single visit decides little, so setups and routes are settled first.
_MANY_NODES = 30
_SNAPSHOT_BYTES = 4e8


def branch_and_cut(problem: ProductionProblem, slices: Slices, run: Run) -> None:
    if BRANCH_AND_CUT.covers(problem.rules):
        branch_and_bound(EdgeRelaxation(Deliveries(problem, slices), run), run, BRANCH_AND_CUT.name)


class EdgeRelaxation:
    """It is exact unless routes have rules."""

    finds_plans = True

    def __init__(self, deliveries: Deliveries, run: Run) -> None:
        self._deliveries = deliveries
        self._run = run
        plant = deliveries.plant
        costs = least_arc_costs(deliveries.problem)
        magnitude = run.ledger.bound or float(np.median(costs[np.isfinite(costs)]) if np.isfinite(costs).any() else 0)
        self._lp = TravelLP(deliveries.program, deliveries.visit, costs, magnitude)
        self._separate = Separator(deliveries, run.seed)
        self._major = np.concatenate(
            [plant.setups, plant.setup.ravel(), plant.routes, plant.vehicles.ravel(), deliveries.visits[:1]]
        )
        self._last = self._lp.snapshot()
        self._snapshots = WeakSet[Snapshot]()
        self._known = KnownSchedule.of(deliveries.problem, run.ledger)
        if self._known is not None:
            self._known.plan.require_kept(np.isfinite(costs[self._known.arcs.any(axis=0)]).all(), "closing an arc")
            self._known_deliveries = deliveries.known_solution(self._known)
            arcs = self._known.arcs
            self._known_edges = arcs if self._lp.directed else np.triu(arcs + arcs.transpose(0, 2, 1))

    def known_solution(self) -> Array:
        return np.append(self._known_deliveries, self._known_edges.ravel()[self._lp.edges])

    def solve(self, limits: Limits, start: Snapshot | None, ceiling: Ceiling, lift: Lift) -> Candidates | None:
        lp = self._lp
        lp.restrict(limits)
        if start is not None and (start is not self._last or start.cuts is not lp.cuts):
            lp.resume(start)
        solved = self._tighten(ceiling, lift, is_root=not limits)
        if solved.solution is None:
            return None
        if not len(columns := self._fractional(solved.solution)):
            self._offer(solved.solution)
            return None
        if lp.visit.shape[1] > _MANY_NODES and (is_major := np.isin(columns, self._major)).any():
            columns = columns[is_major]
        lp.drop_idle_cuts(_PATIENCE)
        self._last = lp.snapshot()
        self._snapshots.add(self._last)
        kept = self._last if len(self._snapshots) * lp.cuts.size < _SNAPSHOT_BYTES else None
        limits = limits | self._fixed(solved, ceiling.value)
        values, lower, upper = (each[columns] for each in (solved.solution, lp.lower, lp.upper))
        return Candidates(limits, columns, values, lower, upper, np.isin(columns, self._major), kept)

    def probe(self, limits: Limits, ceiling: Ceiling) -> float:
        self._lp.restrict(limits)
        bound = self._lp.solve(self._run.deadline, ceiling.value, _PROBE_ITERATIONS).bound
        self._lp.resume(self._last)
        return bound

    def _tighten(self, ceiling: Ceiling, lift: Lift, is_root: bool) -> Solved:
        """Edges and cuts, until they add little. A whole solution gets all that it breaks."""
        lp = self._lp
        run = self._run
        bound = -np.inf
        values = list[float]()
        rounds, pace = _ROOT_PACE if is_root else _NODE_PACE
        while True:
            solved = lp.solve(run.deadline, ceiling.value)
            cuts = None
            bound = max(bound, solved.bound)
            lift(bound)
            if ceiling.prunes(bound) or run.done:
                return solved._replace(solution=None)
            if (solution := solved.solution) is not None:
                values.append(solved.value)
                worthwhile = rounds * pace * min(ceiling.value - bound, _WIDEST_GAP * abs(solved.value))
                if not len(self._fractional(solution)) and len(values) < _MOST_ROUNDS:
                    cuts = self._separate(solution[: lp.first_edge], lp.flows(solution), WHOLE * 10)
                elif len(values) <= rounds or values[-1] - values[-1 - rounds] > worthwhile:
                    least = _ROOT_VIOLATION if is_root else _NODE_VIOLATION
                    cuts = self._separate(solution[: lp.first_edge], lp.flows(solution), least)
            if cuts is None and not len(solved.entering):
                return solved
            if is_root and cuts is not None and len(values) % rounds == 0:
                self._drop_dear_edges(solved)
            lp.add_edges(solved.entering)
            if cuts is not None:
                self._check_cuts(cuts)
                lp.drop_idle_cuts(_PATIENCE)
                lp.add_cuts(cuts)

    def _check_cuts(self, cuts: Cuts) -> None:
        if self._known is not None:
            driven = np.nonzero(self._known_edges)
            activity = cuts.rows @ self._known_deliveries + cuts.on_edges(*driven) @ self._known_edges[driven]
            self._known.plan.check_rows(activity, cuts.lower, np.inf, "a cut of branch and cut")

    def _drop_dear_edges(self, solved: Solved) -> None:
        lp = self._lp
        if len(reduced := solved.reduced[lp.first_edge :]) > (most := _EDGES_PER_VISIT * lp.visit.size):
            lp.drop_edges(reduced > max(np.partition(reduced, most)[most], 1e-6 * abs(solved.value)))

    def _fractional(self, solution: Array) -> Indices:
        """Edges count only when all else is whole."""
        lp = self._lp
        solution = np.clip(solution, lp.lower, lp.upper)
        is_off = abs(solution - np.round(solution)) > WHOLE
        columns = np.flatnonzero(is_off[: lp.first_edge] & lp.program.integer)
        return columns if len(columns) else lp.first_edge + np.flatnonzero(is_off[lp.first_edge :])

    def _fixed(self, solved: Solved, ceiling: float) -> Limits:
        """The whole columns that their reduced costs keep within narrower limits."""
        lp = self._lp
        assert solved.solution is not None
        whole = np.flatnonzero(lp.program.integer)
        before = ReducedCosts(solved.reduced[whole], lp.lower[whole], lp.upper[whole])
        lower, upper = before.narrowed(ceiling - solved.bound)
        # Branching needs the solution within the limits.
        solution = np.clip(solved.solution[whole], before.lower, before.upper)
        lower, upper = np.minimum(lower, np.floor(solution + WHOLE)), np.maximum(upper, np.ceil(solution - WHOLE))
        narrower = np.flatnonzero((lower > before.lower) | (upper < before.upper))
        return {int(whole[at]): (float(lower[at]), float(upper[at])) for at in narrower}

    def _offer(self, solution: Array) -> None:
        routes = [_routes(driven, self._lp.directed) for driven in np.round(self._lp.flows(solution))]
        self._run.ledger.offer(true_plan(self._deliveries.problem, self._deliveries.schedule(solution, routes)))


def _routes(driven: Array, directed: bool) -> list[list[int]]:
    """From how often each edge is driven."""
    left = driven if directed else driven + driven.T
    routes = list[list[int]]()
    node = 0
    while left[node].max() > 0:
        onward = int(left[node].argmax())
        left[node, onward] -= 1
        left[onward, node] -= not directed
        if not node:
            routes.append([])
        if node := onward:
            routes[-1].append(node)
    return routes
