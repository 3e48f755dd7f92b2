"""The top rungs: branch on depots, add cuts, close what enumeration can close, and branch on counts and flows."""

import math
from contextlib import suppress

import numpy as np

from routebound.bounds.catalog import BRANCH_AND_PRICE
from routebound.bounds.routing.ascent.subgradient import Ascent
from routebound.bounds.routing.branch_and_price.boxes import halves, location_count
from routebound.bounds.routing.branch_and_price.branch import BRANCHING, GENERATION, Branch, Step, child
from routebound.bounds.routing.branch_and_price.choice import best_division
from routebound.bounds.routing.branch_and_price.closing import Closer
from routebound.bounds.routing.branch_and_price.generation import Generation, Relaxation
from routebound.bounds.routing.branch_and_price.master import Snapshot
from routebound.bounds.routing.edge_lp import Handover
from routebound.bounds.routing.partitioning.rows import Box
from routebound.bounds.tree import Node, Tree
from routebound.common.arrays import Array
from routebound.errors import InputError
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.known_plan import kept_rows
from routebound.runtime.run import Run

_MOST_OVERLOADED = 0.2
# Gains are measured against the gap, or against this share of the bound if the gap is wider.
_WIDEST_GAP = 0.03
_STALLED = 0.012


def branch_and_price(
    problem: RoutingProblem, handover: Handover, run: Run, ascent: Ascent | None = None, cap: float = math.inf
) -> None:
    """Until the gap is closed, time is up, or the weakest branch is out of reach.

    The bound stops at `cap`, unless no plan can cost that much.
    """
    if BRANCH_AND_PRICE.covers(problem.rules):
        generation = Generation(problem, handover, run, ascent, cap)
        tree = Tree(BranchAndPrice(generation, run), generation.ceiling, run.ledger.raise_bound)
        tree.grow(Node(Branch(generation.master.box), run.ledger.bound or 0.0, GENERATION), lambda: run.done)


class BranchAndPrice:
    """Each turn on a node takes it one step further, or divides it."""

    depth_first = False

    def __init__(self, generation: Generation, run: Run) -> None:
        self._generation = generation
        self._problem = generation.problem
        self._master = generation.master
        self._ceiling = generation.ceiling
        self._run = run
        self._closer = Closer(generation, run)
        self._seen_cost = math.inf

    def has_known_plan(self, branch: Branch) -> bool:
        known = self._generation.known
        assert known is not None
        is_in_box = kept_rows(known.counts(self._master.partition), *branch.box).all()
        return bool(is_in_box) and known.keeps(branch.limits)

    def explore(self, node: Node[Branch], tree: Tree[Branch]) -> list[Node[Branch]]:
        successors = self._next_step(node, tree)
        return self._closer.without_false_route(node) or successors

    def _go_to(self, branch: Branch) -> None:
        self._generation.resume(branch.start, branch.counts_loads, branch.limits)
        self._generation.has_known_plan = self._ceiling.watched is not None and self.has_known_plan(branch)
        self._master.set_box(branch.box)

    def _next_step(self, node: Node[Branch], tree: Tree[Branch]) -> list[Node[Branch]]:
        generation, branch = self._generation, node.state
        former = branch.start
        goal = self._goal(branch, tree)
        self._go_to(branch)
        if branch.step is Step.STALLED and former is not None:
            return [node] if self._closer.climb(node, tree, former) else self._divide(node, former)
        relaxation = branch.start = self._relax(node, tree, goal)
        if self._ceiling.prunes(node.bound):
            return []
        if relaxation.bound >= goal:
            branch.lead *= 4
            return [node]
        if (solved := relaxation.snapshot) is None or relaxation.duals is None:
            return [] if former is None else self._divide(node, relaxation)
        if (solved.weights > 1 - 1e-6).all() and not generation.pricers.overloads(solved.routes).any():
            self._closer.take_whole_routes(solved)
        gap = self._ceiling.value - relaxation.bound
        self._fix_counts(branch, relaxation.duals, gap)
        column = location_count(self._master.partition, branch.box, solved.counts, is_far=gap > 0.01 * relaxation.bound)
        if column is not None:
            return [child(node, side) for side in halves(branch.box, column, solved.counts[column])]
        gap = min(gap, _WIDEST_GAP * relaxation.bound)
        if branch.tries_counts and gap > 0 and (sides := self._try_counts(node, relaxation, solved, gap)):
            return sides
        self._closer.try_to_close(node, tree, relaxation)
        gain = relaxation.bound - former.bound if former is not None and branch.step is Step.ALL_CUTS else math.inf
        self._choose_step(branch, solved, is_stalled=gain <= _STALLED * max(gap, 0))
        return [node]

    def _goal(self, branch: Branch, tree: Tree[Branch]) -> float:
        """Without a plan there is none, since all branches may be empty and would only overtake each other."""
        has_goal = tree.least_open_bound > 0 and self._run.ledger.cost < math.inf
        return (1 + branch.lead) * tree.least_open_bound if has_goal else math.inf

    def _fix_counts(self, branch: Branch, duals: Array, gap: float) -> None:
        branch.box = Box(*self._master.reduced_counts(duals).narrowed(gap))
        self._master.set_box(branch.box)
        if (known := self._generation.watched) is not None:
            known.plan.require_kept(self.has_known_plan(branch), "fixing a count by its reduced cost")

    def _choose_step(self, branch: Branch, solved: Snapshot, is_stalled: bool) -> None:
        generation = self._generation
        overloaded = solved.weights @ generation.pricers.overloads(solved.routes)
        is_heavy = overloaded > _MOST_OVERLOADED * solved.weights.sum() and generation.is_pricing_light
        if not generation.counts_loads and (is_heavy or (is_stalled and overloaded > 0)):
            branch.step, branch.counts_loads = Step.CAPACITY_CUTS, True
        else:
            branch.step = Step.STALLED if is_stalled else Step.ALL_CUTS

    def _relax(self, node: Node[Branch], tree: Tree[Branch], goal: float) -> Relaxation:
        self._add_best_plan()
        box = node.state.box
        thorough = node.state.step is Step.ALL_CUTS
        source = GENERATION if node.source == GENERATION else BRANCHING
        undecided = (box.lower < box.upper)[: self._problem.depots].any()
        rounds = 2 if thorough or undecided else 6
        relaxation = self._generation.relax(box, lambda bound: tree.lift(node, bound, source), rounds, thorough, goal)
        tree.lift(node, relaxation.bound, source)
        return relaxation

    def _add_best_plan(self) -> None:
        ledger = self._run.ledger
        with ledger.lock:
            plan, cost = ledger.plan, ledger.cost
        if plan is not None and cost < self._seen_cost and cost <= self._ceiling.cap:
            self._seen_cost = cost
            # A plan that divides an order in its own way has no columns here.
            with suppress(InputError):
                self._generation.add_tours(self._problem.to_tours(plan))

    def _try_counts(
        self, node: Node[Branch], relaxation: Relaxation, solved: Snapshot, gap: float
    ) -> list[Node[Branch]]:
        """Both sides of a count, if they lift the bound enough. Otherwise cuts come first, as they serve both."""
        goal = relaxation.bound + gap / 2
        if (division := best_division(self._master, solved, self._ceiling.value, self._run, by_flows=False)) is None:
            return []
        sides, gains = [child(node, side) for side in division.sides], division.gains
        for at in np.argsort(gains):
            if _saves_work(gains / gap):
                side = sides[at]
                self._go_to(side.state)
                tried = self._generation.relax(side.state.box, lambda _: None, 0, goal=goal)
                side.bound = max(node.bound, tried.bound)
                side.state.start = relaxation if tried.snapshot is None else tried
                gains[at] = math.inf if tried.bound >= goal else max(tried.bound - relaxation.bound, 0)
        if _saves_work(gains / gap):
            return sides
        node.state.tries_counts = False
        self._go_to(node.state)
        return []

    def _divide(self, node: Node[Branch], relaxation: Relaxation) -> list[Node[Branch]]:
        """None are given if the node is out of reach."""
        if relaxation.snapshot is None:
            return []
        division = best_division(self._master, relaxation.snapshot, self._ceiling.value, self._run, by_flows=True)
        return [] if division is None else [child(node, side) for side in division.sides]


def _saves_work(gains: Array) -> bool:
    """The work that a branch takes grows about exponentially with its gap, of which the `gains` are shares."""
    return bool(np.exp(-4 * gains).sum() < 1)
