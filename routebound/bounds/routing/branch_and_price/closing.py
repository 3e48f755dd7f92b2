"""Closes a branch, or lifts its bound, by listing all routes that its cheap plans can have; and takes solutions in."""

import math
from dataclasses import replace
from itertools import groupby

import numpy as np

from routebound.bounds.ceiling import Ceiling
from routebound.bounds.routing.branch_and_price.branch import ENUMERATION, Branch, child
from routebound.bounds.routing.branch_and_price.choice import limits_of_a_false_route
from routebound.bounds.routing.branch_and_price.generation import Generation, Relaxation
from routebound.bounds.routing.branch_and_price.master import Snapshot
from routebound.bounds.routing.cuts.branching_rows import BranchingRow
from routebound.bounds.routing.partitioning.pool import KnownSolution, Pool
from routebound.bounds.routing.partitioning.ryan_foster import solve_pool
from routebound.bounds.routing.pricing.enumeration import enumerate_routes
from routebound.bounds.routing.route_table import RouteTable
from routebound.bounds.tree import Node, Tree
from routebound.numeric.routing import Tour
from routebound.runtime.run import Run

_MOST_PATHS = 3_000_000
_MOST_ROUTES = 600_000
# An early try at closing a branch gets this share of those.
_EARLY_SHARE = 0.1


class Closer:
    """Works on the branch that the master is at. Its pools keep to that branch's box, but not to its limits."""

    def __init__(self, generation: Generation, run: Run) -> None:
        self._generation = generation
        self._master = generation.master
        self._problem = generation.problem
        self._ceiling = generation.ceiling
        self._run = run
        # For each share of the limits, the last gap that held too many routes.
        self._too_wide = {_EARLY_SHARE: math.inf, 1: math.inf}
        # They force a route that was in a solution, but breaks a relaxed rule.
        self._false_limits: list[BranchingRow] = []

    def take_whole_routes(self, solved: Snapshot) -> None:
        tours = [solved.routes.tour(route) for route in range(len(solved.routes))]
        stops = ([node for node, _ in groupby(self._problem.order_nodes[list(tour.orders)])] for tour in tours)
        is_whole = np.abs(solved.counts - np.round(solved.counts)).max() < 1e-6
        is_solution = is_whole and all(len(nodes) == len(set(nodes)) for nodes in stops)
        self._take_solution(tours, solved.value if solved.value is not None and is_solution else math.inf)

    def _take_solution(self, tours: list[Tour], value: float) -> None:
        """If it is no real plan, or a dearer one, and cannot be branched away, no bound can pass its value."""
        self._run.ledger.offer(self._problem.to_plan(tours))
        if value < self._ceiling.cutoff:
            if limits := limits_of_a_false_route(self._problem, tours):
                self._false_limits = limits
            else:
                self._ceiling.lower_to(value)

    def without_false_route(self, node: Node[Branch]) -> list[Node[Branch]]:
        """If one was found since the last call, a branch for each way to differ from it first."""
        forcing, self._false_limits = self._false_limits, []
        own = node.state.limits
        # A pool may have found it outside this branch.
        if not forcing or any(limit.opposite in own for limit in forcing):
            return []
        limits = [limit for limit in forcing if limit not in own]
        sides = [child(node, *limits[:at], limit.opposite) for at, limit in enumerate(limits)]
        return sides or [replace(node, bound=math.inf)]

    def try_to_close(self, node: Node[Branch], tree: Tree[Branch], relaxation: Relaxation) -> None:
        """If the whole gap may hold few enough routes."""
        self._search_below(math.inf, node, tree, relaxation, _EARLY_SHARE)

    def climb(self, node: Node[Branch], tree: Tree[Branch], relaxation: Relaxation) -> bool:
        """Prove that the branch has no plan below some target, or find its best. Says if that helped."""
        branch, before = node.state, node.bound
        cutoff = self._ceiling.cutoff
        for reach in (branch.reach, branch.reach / 2, branch.reach / 4):
            target = before * (1 + reach) + 1e-9
            if target + 0.5 * reach * before >= cutoff or before <= 0:
                target = math.inf
            if (routes := self._search_below(target, node, tree, relaxation, 1)) is not None:
                branch.reach = reach * (3 if routes < 3000 else 1 if routes < 50_000 else 0.5)
                return node.bound > before + 0.1 * (min(target, cutoff) - before) or self._ceiling.prunes(node.bound)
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
            self._take_solution(tours, value)
            if value < self._ceiling.cutoff:
                # It has a false route, which the pool cannot branch away.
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

    def _routes_below(self, target: float, relaxation: Relaxation, share: float) -> RouteTable | None:
        """The routes of every plan below the target, or better ones in their place; within a share of the limits."""
        assert relaxation.duals is not None
        gap, tables = max(target - relaxation.bound, 0) + 1e-9 * abs(target), [RouteTable.of([])]
        if gap >= (0.9 if share == 1 else 0.75) * self._too_wide[share] > 0:
            return None
        most = int(min(share * _MOST_PATHS, 2.0 ** min(self._problem.orders, 30) * self._problem.customers + 2))
        for prices in self._master.prices(relaxation.duals):
            pricer = self._generation.pricers[prices.kind]
            table = None if self._run.done else enumerate_routes(pricer, prices, gap, most, self._run)
            if table is None or sum(map(len, tables)) + len(table) > share * _MOST_ROUTES:
                self._too_wide[share] = gap
                return None
            tables.append(table)
        return RouteTable.joined(tables)
