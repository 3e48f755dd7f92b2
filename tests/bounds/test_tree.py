"""The tree on a toy: a node is a list of costs, which it halves until one is left."""

import math

import numpy as np
import pytest

from routebound.bounds.ceiling import PROOF_GAP, Ceiling
from routebound.bounds.tree import Node, Tree
from routebound.instances.plan import Plan
from routebound.runtime.known_plan import KnownPlan, KnownPlanLost


class Halving:
    def __init__(self, best=math.inf, known=None, depth_first=False, **ceiling):
        self.best = best
        self.depth_first = depth_first
        self.ceiling = Ceiling(lambda: self.best, known=known and KnownPlan(Plan(), known), **ceiling)
        self.explored = []

    def bound_of(self, costs):
        return min(costs, default=math.inf) - 0.1 * (len(costs) - 1)

    def take(self, cost):
        self.best = min(self.best, cost)

    def halves(self, costs):
        return [costs[::2], costs[1::2]]

    def explore(self, node, tree):
        self.explored.append(node.state)
        tree.lift(node, self.bound_of(node.state), "halving")
        if len(node.state) == 1:
            self.take(node.state[0])
        if len(node.state) <= 1 or self.ceiling.prunes(node.bound):
            return []
        return [Node(half, node.bound, node.source) for half in self.halves(node.state)]

    def has_known_plan(self, costs):
        return self.ceiling.known.cost in costs

    def claims(self, costs, most_nodes=math.inf):
        claimed = []
        tree = Tree(self, self.ceiling, lambda bound, _: claimed.append(bound))
        tree.grow(Node(costs, 0.0, "root"), lambda: len(self.explored) >= most_nodes)
        return claimed


@pytest.mark.parametrize("depth_first", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_it_proves_the_least_cost_and_claims_no_more_on_the_way(seed, depth_first):
    costs = np.random.default_rng(seed).uniform(5, 9, 40).tolist()
    toy = Halving(known=min(costs), depth_first=depth_first)
    claimed = toy.claims(costs)
    assert max(claimed) == claimed[-1] == toy.best == min(costs)
    assert len(toy.explored) < 2 * len(costs) - 1


def test_depth_first_goes_on_with_the_first_child():
    toy = Halving(depth_first=True)
    toy.claims([8, 1, 9, 2], most_nodes=3)
    assert toy.explored == [[8, 1, 9, 2], [8, 9], [8]]


def test_a_pruned_node_counts_with_its_own_bound_and_not_with_the_plan():
    nearly = 100 * (1 - PROOF_GAP / 2)
    toy = Halving(best=100)
    toy.take = lambda _: None
    assert toy.claims([nearly, 120])[-1] == nearly
    assert toy.ceiling.value == 100


def test_no_bound_passes_a_leaf_that_gave_no_plan():
    toy = Halving(best=50)
    toy.take = lambda _: None
    assert max(toy.claims([30, 20, 40, 45])) == 20


def test_a_tree_that_is_stopped_claims_its_weakest_open_node():
    assert max(Halving().claims([8, 1, 9, 2], most_nodes=2)) == pytest.approx(0.7)


def test_an_empty_tree_proves_that_there_is_no_plan_only_if_none_can_cost_the_cap():
    assert Halving(cap=64).claims([])[-1] == 64
    assert Halving(cap=64, no_plan_from=128).claims([])[-1] == 64
    assert Halving(cap=128, no_plan_from=128).claims([])[-1] == math.inf


def test_a_bound_that_is_too_high_in_one_node_is_named_even_if_the_proof_would_hide_it():
    def prove(known):
        toy = Halving(best=7, known=known)
        toy.bound_of = lambda costs: 10 if costs == [5, 8] else Halving.bound_of(toy, costs)
        return toy.claims([5, 7, 8, 9])[-1]

    assert prove(known=None) == 7
    with pytest.raises(KnownPlanLost, match="the bound 10 from halving in its node cuts off the known plan"):
        prove(known=5)


def test_a_branching_that_loses_the_known_plan_is_named():
    toy = Halving(known=5)
    toy.halves = lambda costs: [costs[1:2], costs[2:]]
    with pytest.raises(KnownPlanLost, match="branching after halving"):
        toy.claims([5, 7, 8, 9])


def test_the_known_plan_may_be_lost_once_one_as_good_is_at_hand():
    toy = Halving(best=5, known=5)
    toy.halves = lambda costs: [costs[1:2], costs[2:]]
    assert toy.claims([5, 7, 8, 9])[-1] == 5
