"""Branch, cut and price. A node goes through the `Step`s, and each turn on it takes the cheapest way to lift its bound.

Until its cuts stall, a turn solves the LP with the cuts of its step. It then tries these, and ends with the first that
works: a broken load, branching on a depot or a count, another much-broken resource, enumeration, and whole days.
A stalled turn tries any broken resource, enumerating a part of the gap, and branching on counts and flows.
"""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from routebound.bounds.catalog import BRANCH_AND_PRICE
from routebound.bounds.routing.ascent.subgradient import Ascent
from routebound.bounds.routing.branch_and_price.boxes import halves, location_count
from routebound.bounds.routing.branch_and_price.branch import BRANCHING, GENERATION, Branch, Step, child
from routebound.bounds.routing.branch_and_price.choice import best_division
from routebound.bounds.routing.branch_and_price.closing import Closer
from routebound.bounds.routing.branch_and_price.convergence import Relaxation
from routebound.bounds.routing.branch_and_price.diving import dive, has_drivable_columns, suggest_routes
from routebound.bounds.routing.branch_and_price.generation import Cutting, Generation
from routebound.bounds.routing.branch_and_price.master import Snapshot
from routebound.bounds.routing.branch_and_price.tightening import PRICINGS_FOR_SUBSET_ROWS, Tightening, Urgency
from routebound.bounds.routing.edge_lp import EdgeLPResult
from routebound.bounds.routing.partitioning.rows import Box
from routebound.bounds.routing.pricing.fleet import FleetPricers
from routebound.bounds.tree import Node, Tree
from routebound.common.arrays import Array
from routebound.errors import InputError
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.known_plan import kept_rows
from routebound.runtime.run import Run

# Gains are measured against the gap, or against this share of the bound if the gap is wider.
_WIDEST_GAP = 0.03
# Cuts have stalled once a turn gains less than this share of the gap.
_STALLED = 0.012
# The rounds of cuts in a turn: of capacity cuts once all depots are decided, and otherwise.
_CAPACITY_ROUNDS = 6
_OTHER_ROUNDS = 2
# Each depot's routes are branched on while the gap is over this share of the bound.
_WIDE_GAP = 0.01
# A branch that has to go on although it was ahead of the others then gets a margin this many times as wide.
_MARGIN_GROWTH = 4
# The logarithm of the work that a branch takes, for its whole gap.
_WORK_BY_GAP = 4
# A dive ends 1% to 3% above a good search, so it gets its share of the time only if the gap is wider than this.
_GAP_FOR_DIVING = 0.05
_DIVING_SHARE = 0.1
_FEWEST_FOR_DIVING = 60
_RETRIES = 2
_WHOLE = 1 - 1e-6


def branch_and_price(
    problem: RoutingProblem, edges: EdgeLPResult, run: Run, ascent: Ascent | None = None, cap: float = math.inf
) -> None:
    """Until the gap is closed, time is up, or the weakest branch is out of reach.

    The bound stops at `cap`, unless no plan can cost that much.
    """
    if BRANCH_AND_PRICE.covers(problem.rules):
        generation = Generation(problem, edges, run, ascent, cap)
        tree = Tree(BranchAndPrice(generation, run), generation.ceiling, run.ledger.raise_bound)
        tree.grow(Node(Branch(generation.master.box), run.ledger.bound or 0.0, GENERATION), lambda: run.done)


class BranchAndPrice:
    depth_first = False

    def __init__(self, generation: Generation, run: Run) -> None:
        self._generation = generation
        self._problem = generation.problem
        self._master = generation.master
        self._ceiling = generation.ceiling
        self._run = run
        self._tightening = Tightening(generation, run)
        self._closer = Closer(generation, self._tightening, run)
        self._has_fed_search = False
        # The cost of the plan whose columns were last added, and the pricers at that time.
        self._added: tuple[float, FleetPricers] | None = None

    def has_known_plan(self, branch: Branch) -> bool:
        known = self._generation.known
        assert known is not None
        is_in_box = kept_rows(known.counts(self._master.partition), *branch.box).all()
        return bool(is_in_box) and known.keeps(branch.rows)

    def explore(self, node: Node[Branch], tree: Tree[Branch]) -> list[Node[Branch]]:
        branch = node.state
        self._go_to(branch)
        if branch.start and branch.start.snapshot and branch.start.snapshot.pricers is not self._master.pricers:
            # Pricing has taken in a resource since this branch was solved.
            branch.step = min(branch.step, Step.CAPACITY_CUTS)
        if branch.step is Step.STALLED and branch.start is not None:
            successors = self._after_stall(node, tree, branch.start)
        else:
            successors = self._cut_and_price(node, tree)
        return self._closer.without_false_route(node) or successors

    def _go_to(self, branch: Branch) -> None:
        self._generation.resume(branch.start, branch.rows)
        if set(self._master.cuts.branching_rows) != set(branch.rows):
            raise RuntimeError("the master has the rows of another branch")
        self._generation.has_known_plan = self._ceiling.watched is not None and self.has_known_plan(branch)
        self._master.set_box(branch.box)

    def _cut_and_price(self, node: Node[Branch], tree: Tree[Branch]) -> list[Node[Branch]]:
        branch = node.state
        former = branch.start
        goal = self._goal(branch, tree)
        relaxation = self._relax(node, tree, goal)
        # Only a snapshot can bring the master back to this branch's rows.
        branch.start = former if relaxation.snapshot is None else relaxation
        if self._ceiling.prunes(node.bound):
            return []
        if relaxation.bound >= goal:
            branch.margin *= _MARGIN_GROWTH
            return [node]
        if (solved := relaxation.snapshot) is None:
            # HiGHS may have failed on this basis, and a leaf would stop the whole tree.
            branch.failures += 1
            return [node] if branch.failures <= _RETRIES else []
        branch.failures = 0
        if relaxation.duals is None:
            return [] if former is None else self._divide(node, relaxation)
        if (solved.weights > _WHOLE).all():
            self._closer.offer(solved.used.tours())
        self._fix_counts(branch, relaxation, relaxation.duals)
        if self._tighten(node, tree, relaxation, Urgency.LOADS):
            return [node]
        if branch.step is Step.NO_CUTS:
            # Labelling is slow with any resources, so no time goes into cuts before it has those that matter.
            if self._master.pricers.has_tables or not self._tighten(node, tree, relaxation, Urgency.MUCH_BROKEN):
                branch.step = Step.CAPACITY_CUTS
            return [node]
        if sides := self._by_depots(node, relaxation, solved) or self._try_counts(node, relaxation, solved):
            return sides
        self._feed_search(relaxation, solved)
        if self._tighten(node, tree, relaxation, Urgency.MUCH_BROKEN):
            return [node]
        self._closer.try_to_close(node, tree, relaxation)
        if self._ceiling.prunes(node.bound) or self._tighten(node, tree, relaxation, Urgency.DAYS):
            return [node]
        gain = relaxation.bound - former.bound if former is not None and branch.step is Step.ALL_CUTS else math.inf
        branch.step = Step.STALLED if gain <= _STALLED * self._gap(relaxation) else Step.ALL_CUTS
        return [node]

    def _after_stall(self, node: Node[Branch], tree: Tree[Branch], relaxation: Relaxation) -> list[Node[Branch]]:
        """No successors are given if the node is out of reach, or if a false route is to be branched away."""
        assert relaxation.snapshot is not None
        if self._tighten(node, tree, relaxation, Urgency.ANY_BROKEN) or self._closer.lift(node, tree, relaxation):
            return [node]
        if sides := self._divide(node, relaxation):
            return sides
        if (relaxation.snapshot.weights > _WHOLE).all():
            self._closer.note_false_route(relaxation.snapshot.used.tours())
        if sides := self._closer.without_false_route(node):
            return sides
        return [node] if self._tighten(node, tree, relaxation, Urgency.LAST_RESORT) else []

    def _feed_search(self, relaxation: Relaxation, solved: Snapshot) -> None:
        """Once. On a small instance, enumeration soon finds the best plan."""
        pricers = self._master.pricers
        if self._has_fed_search or self._problem.orders < _FEWEST_FOR_DIVING or not has_drivable_columns(pricers):
            return
        self._has_fed_search = True
        suggest_routes(pricers, solved, self._run)
        if self._ceiling.value - relaxation.bound > _GAP_FOR_DIVING * relaxation.bound:
            dive(self._master, solved, self._ceiling, self._run.share(_DIVING_SHARE))

    def _gap(self, relaxation: Relaxation) -> float:
        return max(min(self._ceiling.value - relaxation.bound, _WIDEST_GAP * relaxation.bound), 0)

    def _goal(self, branch: Branch, tree: Tree[Branch]) -> float:
        """Without a plan there is none, since all branches may be empty and would only overtake each other."""
        has_goal = tree.least_open_bound > 0 and self._run.ledger.cost < math.inf
        return (1 + branch.margin) * tree.least_open_bound if has_goal else math.inf

    def _relax(self, node: Node[Branch], tree: Tree[Branch], goal: float) -> Relaxation:
        self._add_best_plan()
        lift = self._lifter(node, tree)
        relaxation = self._generation.relax(node.state.box, lift, self._cutting(node.state), goal)
        lift(relaxation.bound)
        return relaxation

    def _lifter(self, node: Node[Branch], tree: Tree[Branch]) -> Callable[[float], None]:
        source = GENERATION if node.source == GENERATION else BRANCHING
        return lambda bound: tree.lift(node, bound, source)

    def _cutting(self, branch: Branch) -> Cutting:
        if branch.step is Step.NO_CUTS:
            return Cutting()
        if branch.step is Step.CAPACITY_CUTS:
            has_undecided_depot = (branch.box.lower < branch.box.upper)[: self._problem.depots].any()
            return Cutting(_OTHER_ROUNDS if has_undecided_depot else _CAPACITY_ROUNDS)
        return Cutting(
            _OTHER_ROUNDS, grows_neighbourhoods=True, adds_subset_rows=self._has_time_for_subset_rows(branch)
        )

    def _has_time_for_subset_rows(self, branch: Branch) -> bool:
        """They need labelling, which can be far slower than a table."""
        pricers = self._master.pricers
        if self._master.cuts.subset_rows or all(pricer.table is None for pricer in pricers):
            return True
        if branch.start is None or branch.start.duals is None:
            return False
        duals = np.pad(branch.start.duals, (0, len(self._master.rows.lower) - len(branch.start.duals)))
        return self._tightening.has_time_for(PRICINGS_FOR_SUBSET_ROWS, pricers, duals)

    def _add_best_plan(self) -> None:
        ledger = self._run.ledger
        with ledger.lock:
            plan = ledger.plan
            cost = ledger.cost
        if plan is not None and (cost, self._master.pricers) != self._added and cost <= self._ceiling.cap:
            self._added = (cost, self._master.pricers)
            # A plan that divides an order in its own way has no columns here.
            with suppress(InputError):
                self._generation.add_tours(self._problem.to_tours(plan))

    def _fix_counts(self, branch: Branch, relaxation: Relaxation, duals: Array) -> None:
        branch.box = Box(*self._master.reduced_counts(duals).narrowed(self._ceiling.value - relaxation.bound))
        self._master.set_box(branch.box)
        if (known := self._generation.watched) is not None:
            known.plan.require_kept(self.has_known_plan(branch), "fixing a count by its reduced cost")

    def _tighten(self, node: Node[Branch], tree: Tree[Branch], relaxation: Relaxation, urgency: Urgency) -> bool:
        start = self._tightening.tighten(relaxation, self._gap(relaxation), urgency, self._lifter(node, tree))
        if start is not None:
            node.state.start = start
            node.state.step = min(node.state.step, Step.CAPACITY_CUTS)
        return start is not None

    def _by_depots(self, node: Node[Branch], relaxation: Relaxation, solved: Snapshot) -> list[Node[Branch]]:
        box = node.state.box
        is_far = self._ceiling.value - relaxation.bound > _WIDE_GAP * relaxation.bound
        column = location_count(self._master.partition, box, solved.counts, is_far=is_far)
        return [] if column is None else [child(node, side) for side in halves(box, column, solved.counts[column])]

    def _try_counts(self, node: Node[Branch], relaxation: Relaxation, solved: Snapshot) -> list[Node[Branch]]:
        """Both sides of a count, if they lift the bound enough. Otherwise cuts come first, as they serve both."""
        gap = self._gap(relaxation)
        if not (node.state.tries_counts and gap > 0):
            return []
        if (division := best_division(self._generation, solved, by_flows=False)) is None:
            return []
        goal = relaxation.bound + gap / 2
        sides = [child(node, side) for side in division.sides]
        gains = division.gains
        for at in np.argsort(gains):
            if _saves_work(gains / gap):
                side = sides[at]
                self._go_to(side.state)
                tried = self._generation.relax(side.state.box, lambda _: None, Cutting(), goal)
                side.bound = max(node.bound, tried.bound)
                side.state.start = relaxation if tried.snapshot is None else tried
                gains[at] = math.inf if tried.bound >= goal else max(tried.bound - relaxation.bound, 0)
        if _saves_work(gains / gap):
            return sides
        node.state.tries_counts = False
        self._go_to(node.state)
        return []

    def _divide(self, node: Node[Branch], relaxation: Relaxation) -> list[Node[Branch]]:
        if relaxation.snapshot is None:
            return []
        division = best_division(self._generation, relaxation.snapshot, by_flows=True)
        return [] if division is None else [child(node, side) for side in division.sides]


def _saves_work(gains: Array) -> bool:
    """The work that a branch takes grows about exponentially with its gap, of which the `gains` are shares."""
    return bool(np.exp(-_WORK_BY_GAP * gains).sum() < 1)
