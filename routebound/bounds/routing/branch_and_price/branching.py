"""The top rungs: branch on depots and on numbers of routes and vehicles, and close each branch by enumeration.

The instance's bound is that of its weakest open branch, which is therefore always the next to work on.
"""

import heapq
import math
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum
from itertools import groupby

import numpy as np

from routebound.bounds.routing.ascent.subgradient import Ascent
from routebound.bounds.routing.branch_and_price.boxes import branching_column, halves, tightened
from routebound.bounds.routing.branch_and_price.generation import Generation, Relaxation
from routebound.bounds.routing.branch_and_price.master import Snapshot
from routebound.bounds.routing.counting import round_up
from routebound.bounds.routing.edge_lp import Handover
from routebound.bounds.routing.magnitudes import above_every_plan
from routebound.bounds.routing.partitioning.pool import Pool
from routebound.bounds.routing.partitioning.route_table import RouteTable
from routebound.bounds.routing.partitioning.rows import Box
from routebound.bounds.routing.partitioning.ryan_foster import Prover
from routebound.bounds.routing.pricing.enumeration import enumerate_routes
from routebound.errors import InputError
from routebound.instances.numeric.routing import RoutingProblem, Tour
from routebound.runtime.run import Run

GENERATION, BRANCHING, ENUMERATION = "column generation", "branch and price", "route enumeration"
_MOST_PATHS = 3_000_000
_MOST_ROUTES = 600_000
# An early try at closing a branch gets this share of those.
_EARLY_SHARE = 0.1
_MOST_OVERLOADED = 0.2


class _Step(Enum):
    CAPACITY_CUTS, ALL_CUTS, ENUMERATION = range(3)


@dataclass(order=True)
class _Branch:
    """`start` is where to go on from. `reach` is the share of the bound that the next enumeration tries to add."""

    bound: float
    box: Box = field(compare=False)
    source: str = field(compare=False)
    start: Relaxation | None = field(default=None, compare=False)
    counts_loads: bool = field(default=False, compare=False)
    step: _Step = field(default=_Step.CAPACITY_CUTS, compare=False)
    reach: float = field(default=0.003, compare=False)


class BranchAndPrice:
    """Its bound stops at `cap`, unless no plan can cost that much."""

    def __init__(
        self, problem: RoutingProblem, handover: Handover, run: Run, ascent: Ascent | None = None, cap: float = math.inf
    ) -> None:
        self._problem, self._run = problem, run
        self._generation = Generation(problem, handover, run, ascent, cap)
        self._above_every_plan = above_every_plan(problem)
        self._master = self._generation.master
        self._open = [_Branch(run.ledger.bound or 0.0, self._master.box, GENERATION)]
        self._seen_cost = self._too_wide_gap = math.inf

    def climb(self) -> None:
        """Until the gap is closed, time is up, or the weakest branch is out of reach."""
        while self._open and not self._run.done:
            branch = heapq.heappop(self._open)
            successors = [] if self._generation.is_pruned(branch.bound) else self._process(branch)
            if successors is None:
                return
            for successor in successors:
                heapq.heappush(self._open, successor)
            self._publish(math.inf, branch.source)

    def _publish(self, current: float, source: str) -> None:
        ledger = self._run.ledger
        weakest = min(current, self._open[0].bound if self._open else math.inf)
        # Pruned branches are known only to hold nothing cheaper than the best plan, or than the cap.
        if self._generation.is_pruned(weakest):
            cap = self._generation.cap
            ledger.raise_bound(min(ledger.cost, cap if cap < self._above_every_plan else math.inf), source)
        else:
            ledger.raise_bound(round_up(self._problem, weakest), source)

    def _lift(self, branch: _Branch, bound: float, source: str) -> None:
        if bound > branch.bound:
            branch.bound, branch.source = bound, source
            self._publish(bound, source)

    def _add_best_plan(self) -> None:
        ledger = self._run.ledger
        with ledger.lock:
            plan, cost = ledger.plan, ledger.cost
        if plan is not None and cost < self._seen_cost and cost <= self._generation.cap:
            self._seen_cost = cost
            # A plan that divides an order in its own way has no columns here.
            with suppress(InputError):
                self._generation.add_tours(self._problem.to_tours(plan))

    def _process(self, branch: _Branch) -> list[_Branch] | None:
        """What takes the branch's place, or None if it is out of reach."""
        generation, former = self._generation, branch.start
        generation.resume(former, branch.counts_loads)
        self._master.set_box(branch.box)
        if branch.step is _Step.ENUMERATION and former is not None:
            return [branch] if self._climb_by_enumeration(branch, former) else None
        relaxation = branch.start = self._relax(branch)
        if generation.is_pruned(branch.bound):
            return []
        if relaxation.snapshot is None or relaxation.duals is None:
            return None
        routes, weights = relaxation.snapshot.routes, relaxation.snapshot.weights
        overloads = generation.pricers.overloads(routes)
        if (weights > 1 - 1e-6).all() and not overloads.any():
            self._take_whole_routes(relaxation.snapshot)
        cutoff, counts = generation.cutoff(), relaxation.snapshot.counts
        box = tightened(branch.box, self._master.lagrangian(relaxation.duals)[1], cutoff - relaxation.bound)
        column = branching_column(self._master.partition, box, counts, is_far=cutoff > 1.01 * relaxation.bound)
        if column is not None:
            sides = halves(box, column, counts[column])
            return [_Branch(branch.bound, side, BRANCHING, relaxation, branch.counts_loads) for side in sides]
        if self._try_to_close(branch, relaxation):
            return [branch]
        gain = relaxation.bound - former.bound if former is not None and branch.step is _Step.ALL_CUTS else math.inf
        stalled = gain <= 0.012 * min(generation.cutoff() - relaxation.bound, 0.03 * relaxation.bound)
        overloaded = weights @ overloads > _MOST_OVERLOADED * weights.sum()
        if not generation.counts_loads and (stalled or (overloaded and generation.is_pricing_light)):
            branch.step, branch.counts_loads = _Step.CAPACITY_CUTS, True
        else:
            branch.step = _Step.ENUMERATION if stalled else _Step.ALL_CUTS
        return [branch]

    def _relax(self, branch: _Branch) -> Relaxation:
        self._add_best_plan()
        thorough, source = branch.step is _Step.ALL_CUTS, GENERATION if branch.source == GENERATION else BRANCHING
        undecided = (branch.box.lower < branch.box.upper)[: self._problem.depots].any()
        rounds = 2 if thorough or undecided else 6
        relaxation = self._generation.relax(
            branch.box, lambda bound: self._lift(branch, bound, source), rounds, thorough
        )
        self._lift(branch, relaxation.bound, source)
        return relaxation

    def _take_whole_routes(self, solved: Snapshot) -> None:
        tours = [solved.routes.tour(route) for route in range(len(solved.routes))]
        stops = ([node for node, _ in groupby(self._problem.order_nodes[list(tour.orders)])] for tour in tours)
        is_whole = np.abs(solved.counts - np.round(solved.counts)).max() < 1e-6
        is_solution = is_whole and all(len(nodes) == len(set(nodes)) for nodes in stops)
        self._take_solution(tours, solved.value if solved.value is not None and is_solution else math.inf)

    def _take_solution(self, tours: list[Tour], value: float) -> None:
        """If it is no real plan, or a dearer one, no bound from here can pass its value."""
        self._run.ledger.offer(self._problem.to_plan(tours))
        if value < self._generation.cutoff():
            self._generation.cap = value

    def _dearest_of_interest(self) -> float:
        cutoff = self._generation.cutoff()
        return math.ceil(cutoff) - 1 + 1e-3 if self._problem.integral else cutoff

    def _try_to_close(self, branch: _Branch, relaxation: Relaxation) -> bool:
        """Says if the whole gap held few enough routes to be dealt with."""
        target = self._dearest_of_interest()
        if (gap := target - relaxation.bound) < 0.75 * self._too_wide_gap:
            if (routes := self._routes_below(target, relaxation, _EARLY_SHARE)) is not None:
                self._solve_pool(branch, relaxation, routes, target)
                return self._generation.is_pruned(branch.bound)
            self._too_wide_gap = gap
        return False

    def _climb_by_enumeration(self, branch: _Branch, relaxation: Relaxation) -> bool:
        """Prove that the branch has no plan below some target, or find its best. Says if that helped."""
        before, dearest = branch.bound, self._dearest_of_interest()
        for reach in (branch.reach, branch.reach / 2, branch.reach / 4):
            target = before * (1 + reach) + 1e-9
            target = dearest if target + 0.5 * reach * before >= dearest or before <= 0 else target
            if (routes := self._routes_below(target, relaxation, 1)) is not None:
                self._solve_pool(branch, relaxation, routes, target)
                branch.reach = reach * (3 if len(routes) < 3000 else 1 if len(routes) < 50_000 else 0.5)
                return branch.bound > before + 0.1 * (target - before) or self._generation.is_pruned(branch.bound)
        return False

    def _solve_pool(self, branch: _Branch, relaxation: Relaxation, routes: RouteTable, target: float) -> None:
        assert relaxation.duals is not None
        cuts, _, subset_rows, _ = self._master.cuts.priced(relaxation.duals[self._master.partition.rows :])
        pool = Pool(self._master.partition, routes, target, branch.box)
        pool.add_cuts(cuts)
        pool.add_subset_rows(sorted({subset_row.orders for subset_row in subset_rows}))

        def on_bound(bound: float) -> None:
            self._lift(branch, min(bound, target), ENUMERATION)

        prover = Prover(self._problem, self._run.deadline, self._dearest_of_interest, self._take_solution)
        on_bound(prover.prove(pool, on_bound))

    def _routes_below(self, target: float, relaxation: Relaxation, share: float) -> RouteTable | None:
        """All routes of this branch's plans that cost less than the target, within a share of the limits."""
        assert relaxation.duals is not None
        gap, tables = target - relaxation.bound + 1e-9 * abs(target), [RouteTable.of([])]
        most = int(min(share * _MOST_PATHS, 2.0 ** min(self._problem.orders, 30) * self._problem.customers + 2))
        for prices in self._master.prices(relaxation.duals):
            pricer = self._generation.pricers[prices.kind]
            table = None if self._run.done else enumerate_routes(pricer, prices, gap, most, self._run)
            if table is None or sum(map(len, tables)) + len(table) > share * _MOST_ROUTES:
                return None
            tables.append(table)
        return RouteTable.joined(tables)
