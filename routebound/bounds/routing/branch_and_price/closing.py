"""Closes a branch, or lifts its bound, by listing all routes that its cheap plans can have; and takes solutions in."""

import math
from dataclasses import replace
from functools import cached_property

from routebound.bounds.ceiling import Ceiling
from routebound.bounds.routing.branch_and_price.branch import ENUMERATION, Branch, child
from routebound.bounds.routing.branch_and_price.choice import rows_of_a_false_route
from routebound.bounds.routing.branch_and_price.convergence import Relaxation
from routebound.bounds.routing.branch_and_price.generation import Generation
from routebound.bounds.routing.branch_and_price.tightening import PRICINGS_FOR_ENUMERATION, Tightening
from routebound.bounds.routing.cuts.branching_rows import BranchingRow
from routebound.bounds.routing.partitioning.pool import KnownSolution, Pool
from routebound.bounds.routing.partitioning.ryan_foster import solve_pool
from routebound.bounds.routing.pricing.enumeration import enumerate_routes
from routebound.bounds.routing.pricing.fleet import FleetPricers
from routebound.bounds.routing.pricing.resources import Resource
from routebound.bounds.routing.route_table import RouteTable
from routebound.bounds.tree import Node, Tree
from routebound.numeric.routing import Tour
from routebound.runtime.run import Run

_MOST_PATHS = 3_000_000
_MOST_ROUTES = 600_000
# An early try at closing a branch gets this share of those.
_EARLY_SHARE = 0.1
# After a gap has held too many routes, only one below this share of it is tried: by the share of the limits.
_NARROWER = {_EARLY_SHARE: 0.75, 1: 0.9}
# The reach of the next enumeration is this many times that of one which listed fewer than so many routes.
_NEXT_REACH = {3000: 3, 50_000: 1, math.inf: 0.5}
# An enumeration has helped if the bound rose by this share of the way to its target.
_LEAST_PROGRESS = 0.1
_ROUNDING = 1e-9


class Closer:
    """Works on the branch that the master is at. Its pools keep to that branch's box, but not to its rows."""

    def __init__(self, generation: Generation, tightening: Tightening, run: Run) -> None:
        self._generation = generation
        self._tightening = tightening
        self._master = generation.master
        self._problem = generation.problem
        self._ceiling = generation.ceiling
        self._run = run
        # For each share of the limits, the last gap that held too many routes.
        self._too_wide = dict.fromkeys(_NARROWER, math.inf)
        # They force a route that was in a solution, but breaks a relaxed rule.
        self._false_rows: list[BranchingRow] = []

    def offer(self, tours: list[Tour]) -> None:
        """Also with one vehicle for all trips of a type and depot, which is best where nothing limits its day."""
        problem = self._problem
        self._run.ledger.offer(problem.to_plan(tours))
        if any(problem.fleet[tour.kind].reloads for tour in tours):
            chained: list[Tour] = []
            for tour in sorted(tours, key=lambda tour: (tour.kind, tour.depot)):
                follows = bool(chained) and (chained[-1].kind, chained[-1].depot) == (tour.kind, tour.depot)
                chained.append(tour._replace(reloaded=follows and problem.fleet[tour.kind].reloads))
            self._run.ledger.offer(problem.to_plan(chained))

    def note_false_route(self, tours: list[Tour]) -> None:
        self._false_rows = rows_of_a_false_route(self._problem, tours) or self._false_rows

    def without_false_route(self, node: Node[Branch]) -> list[Node[Branch]]:
        """If one was noted since the last call, a branch for each way to differ from it first."""
        forcing = self._false_rows
        self._false_rows = []
        own = node.state.rows
        # A pool may have found it outside this branch.
        if not forcing or any(row.opposite in own for row in forcing):
            return []
        rows = [row for row in forcing if row not in own]
        sides = [child(node, *rows[:at], row.opposite) for at, row in enumerate(rows)]
        return sides or [replace(node, bound=math.inf)]

    def try_to_close(self, node: Node[Branch], tree: Tree[Branch], relaxation: Relaxation) -> None:
        """If the whole gap may hold few enough routes."""
        self._search_below(math.inf, node, tree, relaxation, _EARLY_SHARE)

    def lift(self, node: Node[Branch], tree: Tree[Branch], relaxation: Relaxation) -> bool:
        """Prove that the branch has no plan below some target, or find its best. Says if that helped."""
        branch = node.state
        before = node.bound
        cutoff = self._ceiling.cutoff
        for reach in (branch.reach, branch.reach / 2, branch.reach / 4):
            target = before * (1 + reach) + _ROUNDING
            if target + reach * before / 2 >= cutoff or before <= 0:
                target = math.inf
            if (routes := self._search_below(target, node, tree, relaxation, 1)) is not None:
                branch.reach = reach * next(factor for most, factor in _NEXT_REACH.items() if routes < most)
                has_risen = node.bound > before + _LEAST_PROGRESS * (min(target, cutoff) - before)
                return has_risen or self._ceiling.prunes(node.bound)
        return False

    def _search_below(
        self, target: float, node: Node[Branch], tree: Tree[Branch], relaxation: Relaxation, share: float
    ) -> int | None:
        """Lifts the node towards the target. Gives the number of routes that took, or None if they were too many."""
        ceiling = self._ceiling.below(target)
        cutoff = ceiling.cutoff
        if (routes := self._routes_below(cutoff, relaxation, share)) is None:
            return None
        pool = self._pool_of(routes, cutoff, ceiling, node.state, relaxation)

        def on_tours(tours: list[Tour], value: float) -> None:
            self.offer(tours)
            if value < self._ceiling.cutoff:
                # It is no plan, or a dearer one, and the pool cannot branch it away.
                self.note_false_route(tours)
                ceiling.lower_to(value)

        root = Node(pool, node.bound, ENUMERATION)
        solve_pool(root, ceiling, self._run, on_tours, lambda bound, source: tree.lift(node, bound, source))
        return len(routes)

    def _pool_of(
        self, routes: RouteTable, cutoff: float, ceiling: Ceiling, branch: Branch, relaxation: Relaxation
    ) -> Pool:
        assert relaxation.duals is not None
        partition = self._master.partition
        pool = Pool(partition, routes, cutoff, branch.box)
        if (known := self._generation.watched) is not None and ceiling.watched is not None:
            pool.known = KnownSolution(known.plan, known.solution_among(partition, routes))
        cut_duals = relaxation.duals[partition.rows :]
        subset_rows, _ = self._master.cuts.binding_subset_rows(cut_duals)
        pool.add_cuts(self._master.cuts.binding_cuts(cut_duals))
        pool.add_subset_rows(sorted({subset_row.orders for subset_row in subset_rows}))
        return pool

    @cached_property
    def _exact_pricers(self) -> FleetPricers:
        """A route's reduced cost is no lower with more resources, so any relaxation's duals serve them."""
        return self._master.pricers.of_exact_trips()

    def _routes_below(self, target: float, relaxation: Relaxation, share: float) -> RouteTable | None:
        """The routes of every plan below the target, or better ones in their place; within a share of the limits."""
        duals = relaxation.duals
        assert duals is not None
        gap = max(target - relaxation.bound, 0) + _ROUNDING * abs(target)
        # Where whole days are priced, a trip's reduced cost may be negative, and hide that of another.
        if self._master.pricers.holding(Resource.DAYS).any() or gap >= _NARROWER[share] * self._too_wide[share] > 0:
            return None
        pricers = self._exact_pricers
        if not self._tightening.has_time_for(PRICINGS_FOR_ENUMERATION, pricers, duals):
            return None
        all_paths = 2.0 ** min(self._problem.orders, 30) * self._problem.customers + 2
        most = int(min(share * _MOST_PATHS, all_paths))
        tables = [RouteTable.of([])]
        for prices in self._master.prices(duals, pricers):
            pricer = pricers[prices.vehicle_type]
            table = None if self._run.done else enumerate_routes(pricer, prices, gap, most, self._run)
            if table is None or sum(map(len, tables)) + len(table) > share * _MOST_ROUTES:
                self._too_wide[share] = gap
                return None
            tables.append(table)
        return RouteTable.joined(tables)
