"""Column generation with cuts, within one branch."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from routebound.bounds.routing.ascent.subgradient import Ascent
from routebound.bounds.routing.branch_and_price.convergence import Convergence, Relaxation
from routebound.bounds.routing.branch_and_price.master import Master, Snapshot
from routebound.bounds.routing.cuts.branching_rows import BranchingRow
from routebound.bounds.routing.cuts.capacity import route_flows, separate
from routebound.bounds.routing.cuts.clusters import clusters_of
from routebound.bounds.routing.cuts.cut_rows import Row
from routebound.bounds.routing.cuts.mixed_fleet import separate_fleet_cuts
from routebound.bounds.routing.cuts.subset_row import MOST_SUBSET_ROWS, separate_subset_rows
from routebound.bounds.routing.edge_lp import EdgeLPResult
from routebound.bounds.routing.known_routes import KnownRoutes
from routebound.bounds.routing.magnitudes import capped_ceiling
from routebound.bounds.routing.partitioning.rows import Box
from routebound.bounds.routing.pricing.columns import RELOAD
from routebound.bounds.routing.pricing.fleet import FleetPricers
from routebound.bounds.routing.pricing.neighbourhoods import forbid_cycles, nearest_neighbourhoods
from routebound.common.arrays import Array
from routebound.jit import Flags2
from routebound.numeric.routing import RoutingProblem, Tour, days
from routebound.runtime.run import Run

# Rounds of capacity cuts end when one lifts the bound by less than this share.
_LEAST_GAIN = 2e-4
# A round adds so many cuts of each sort, and one more for each so many customers.
_CUTS_A_ROUND = 30
_CUSTOMERS_A_CUT = 3
# With fewer orders, the simplex method alone is quicker. So it is after a small change, unless an exact pricing takes
# more than these seconds.
_SLOW_PRICING = 0.035
_FEWEST_FOR_CENTRAL_DUALS = 60


@dataclass(frozen=True)
class Cutting:
    """How far a relaxation goes beyond its first convergence."""

    rounds: int = 0
    grows_neighbourhoods: bool = False
    adds_subset_rows: bool = False


class Generation:
    """Only plans below `cap` are of interest. Whoever moves the master to a branch sets `has_known_plan`."""

    def __init__(
        self, problem: RoutingProblem, edges: EdgeLPResult, run: Run, ascent: Ascent | None = None, cap: float = np.inf
    ) -> None:
        self.problem = problem
        self._run = run
        self.ceiling = capped_ceiling(problem, run.ledger, cap)
        pricers = FleetPricers.loosest(problem, nearest_neighbourhoods(problem))
        self.master = Master(pricers, self.ceiling.cap, run.deadline)
        self.known = KnownRoutes.of(problem, run.ledger)
        self.has_known_plan = False
        if self.known is not None:
            self.known.check_model(self.master.partition)
        self._visit_of = {orders: visit for visit, orders in enumerate(pricers[0].visit_orders)}
        self._is_first = True
        self._timed_pricers: FleetPricers | None = None
        self._pricing_seconds = math.inf
        self._later_cuts: Sequence[Row] = []
        # Their duals are a far better guess than those of a master with a handful of routes.
        if ascent is not None and ascent.bound > edges.bound:
            self._centre: Array | None = self._duals_of_ascent(ascent)
            self._later_cuts = edges.cuts
        else:
            self.master.add_cuts(edges.cuts)
            self._centre = self._duals_of_edges(edges)

    def _duals_of_ascent(self, ascent: Ascent) -> Array:
        partition = self.master.partition
        duals = np.pad(ascent.duals, (0, partition.rows - len(ascent.duals)))
        duals[partition.type_rows[0]] = (
            -partition.count_costs[partition.type_counts] - ascent.surcharges[: partition.types]
        )
        return duals

    def _duals_of_edges(self, edges: EdgeLPResult) -> Array | None:
        if edges.duals is None:
            return None
        problem = self.problem
        partition = self.master.partition
        by_node, by_route, by_cut = edges.duals
        duals = np.append(np.zeros(partition.rows), by_cut)
        duals[: problem.orders] = (by_node / np.maximum(np.diff(problem.first_order), 1))[problem.order_nodes]
        duals[partition.route_rows] = duals[partition.all_routes_row] = by_route
        return duals

    @cached_property
    def _clusters(self) -> Flags2:
        return clusters_of(self.problem)

    @property
    def watched(self) -> KnownRoutes | None:
        """The known plan, if the present branch must keep it."""
        return self.known if self.has_known_plan and self.ceiling.watched is not None else None

    def add_tours(self, tours: list[Tour]) -> None:
        """Each trip is a column, and so is each day of a type whose days are priced."""
        columns = []
        for day in days(tours):
            pricer = self.master.pricers[day[0].kind]
            trips = [self._visits(tour) for tour in day]
            if pricer.uses.has_whole_days:
                trips.append([visit for trip in trips for visit in (RELOAD, *trip)][1:])
            columns += [pricer.column(day[0].depot, visits) for visits in trips]
        self.master.add_columns(columns)

    def _visits(self, tour: Tour) -> list[int]:
        stops = groupby(tour.orders, key=lambda order: self.problem.order_nodes[order])
        return [self._visit_of[tuple(sorted(dropped))] for _, dropped in stops]

    def resume(self, earlier: Relaxation | None, rows: Sequence[BranchingRow] = ()) -> None:
        """Moves the master back to where it was, and adds those of the rows that it lacked there."""
        if earlier is not None and earlier.snapshot is not None:
            self.master.restore(earlier.snapshot)
            fresh = [row for row in rows if row not in self.master.cuts.branching_rows]
            self.master.add_cuts(fresh)
            self._centre = np.pad(earlier.snapshot.duals if earlier.duals is None else earlier.duals, (0, len(fresh)))

    def relax(self, box: Box, on_bound: Callable[[float], None], cutting: Cutting, goal: float = np.inf) -> Relaxation:
        """Converge, add cuts and converge again, while that lifts the bound and it is below the `goal`."""
        master = self.master
        master.set_box(box)
        best = self._converge(on_bound, goal)
        for _ in range(cutting.rounds):
            solved = best.snapshot
            if solved is None or self._run.done or self.ceiling.prunes(best.bound) or best.bound >= goal:
                break
            cuts = self._separate(solved, cutting)
            if cutting.grows_neighbourhoods and forbid_cycles(
                master.pricers.neighbourhoods, solved.used, solved.weights
            ):
                master.drop_disallowed_columns()
            elif not cuts:
                break
            is_kept = master.drop_idle_cuts(solved.duals)
            master.add_cuts(cuts)
            self._centre = np.append(solved.duals[is_kept], np.zeros(len(cuts)))
            former = best
            best = self._converge(on_bound, goal)
            if best.duals is None and best.bound < former.bound:
                # These cuts made pricing too hard.
                self.resume(former)
                return former
            if best.bound < former.bound * (1 + _LEAST_GAIN) and not cutting.grows_neighbourhoods:
                break
        return best

    def _separate(self, solved: Snapshot, cutting: Cutting) -> list[Row]:
        problem = self.problem
        trips, weights = solved.trips
        most = _CUTS_A_ROUND + problem.customers // _CUSTOMERS_A_CUT
        flows = route_flows(problem, trips, weights, solved.counts[: problem.depots])
        known = {cut.key for cut in solved.cuts.cuts}
        # The edge LP's cuts come first, if the master did not start with them.
        found: list[Row] = [*(self._later_cuts or separate(self.master.partition.plain, flows, known, most))]
        self._later_cuts = []
        if len(problem.fleet) > 1:
            found += separate_fleet_cuts(problem, trips, weights, self._clusters, most)
        if cutting.adds_subset_rows:
            most = min(most, MOST_SUBSET_ROWS - len(solved.cuts.subset_rows))
            found += separate_subset_rows(problem, trips, weights, solved.cuts.subset_rows, most)
        if self.known is not None:
            self.known.check_cuts(found, "a capacity or subset-row cut of the master")
        return found

    def _converge(self, on_bound: Callable[[float], None], goal: float) -> Relaxation:
        convergence = Convergence(self.master, self.ceiling, self._run, self.watched, on_bound, goal)
        if self._is_first:
            convergence.must_give_a_bound()
        is_slow = self._timed_pricers is not self.master.pricers or self._pricing_seconds > _SLOW_PRICING
        if self.problem.orders >= _FEWEST_FOR_CENTRAL_DUALS and is_slow:
            self._centre = convergence.by_interior_point(self._centre)
        self._is_first = False
        self._centre = convergence.by_simplex(self._centre)
        if convergence.pricing.exact_seconds < math.inf:
            self._timed_pricers = self.master.pricers
            self._pricing_seconds = convergence.pricing.exact_seconds
        return convergence.result
