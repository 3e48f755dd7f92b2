"""With no cuts and next to no memory in pricing, even tiny instances need branching on flows."""

from itertools import count

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.routing import ladder
from routebound.bounds.routing.branch_and_price.branch import Branch
from routebound.bounds.routing.branch_and_price.branching import BranchAndPrice
from routebound.bounds.routing.branch_and_price.closing import Closer
from routebound.bounds.routing.branch_and_price.convergence import Convergence
from routebound.bounds.routing.branch_and_price.generation import Generation
from routebound.bounds.routing.cuts.branching_rows import ANY, Flow, flow_counts, fractional_flows
from routebound.bounds.routing.edge_lp import EdgeLPResult
from routebound.bounds.routing.pricing import neighbourhoods
from routebound.bounds.routing.route_table import RouteTable
from routebound.bounds.subsets.proof import prove_by_subsets
from routebound.numeric.routing import RoutingProblem, Tour
from tests.bounds.cases import assert_all_below, claims
from tests.support import optimum, tiny_mcvrp, tiny_rich
from tests.support.magnitudes import awkward_rich, awkward_routing, case_seeds

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture
def by_flows(monkeypatch):
    """Gives the ledger, the bounds claimed and the limits set. Enumeration waits for a branch with `depth` limits."""

    def climb(instance, depth):
        limits, within, enumerate_below = [], Branch.within, Closer.lift

        def divide_first(closer, node, tree, relaxation):
            solved = relaxation.snapshot
            is_whole = not any(fractional_flows(RoutingProblem.of(instance), *solved.trips))
            return (is_whole or len(node.state.rows) >= depth) and enumerate_below(closer, node, tree, relaxation)

        def record(branch, *sides):
            limits.extend((side := within(branch, *sides)).rows)
            return side

        monkeypatch.setattr(Branch, "within", record)
        monkeypatch.setattr(Closer, "lift", divide_first)
        monkeypatch.setattr(Closer, "try_to_close", lambda *_: None)
        monkeypatch.setattr(Generation, "_separate", lambda *_: [])
        monkeypatch.setattr(BranchAndPrice, "_try_counts", lambda *_: [])
        monkeypatch.setattr(ladder, "solve_edge_lp", lambda *_: EdgeLPResult([]))
        monkeypatch.setattr(neighbourhoods, "_FIRST_SIZE", 1)
        monkeypatch.setattr(neighbourhoods, "_LARGEST_SIZE", 1)
        return *claims(instance, lambda run: ladder.compute_bound(instance, run)), limits

    return climb


@pytest.mark.parametrize("depth", [1, 99])
@pytest.mark.parametrize("seed", range(3))
def test_branching_on_flows_finds_and_proves_the_optimum(seed, depth, by_flows):
    instance = rb.generate.lrp(9, 2, seed=seed) if seed == 2 else rb.generate.random_cvrp(9, seed=seed)
    exact, _ = claims(instance, lambda run: prove_by_subsets(RoutingProblem.of(instance), run))
    ledger, claimed, limits = by_flows(instance, depth)
    assert limits and exact.settled
    assert_all_below(exact.cost, claimed)
    assert ledger.cost == pytest.approx(exact.cost) == ledger.bound


@pytest.mark.parametrize("seed", case_seeds(12))
def test_no_mix_of_magnitudes_and_rules_gives_a_false_bound_under_branching(seed, by_flows):
    instance = (awkward_routing, awkward_rich, tiny_rich, tiny_mcvrp)[seed % 4](seed // 4)
    assert_all_below(optimum(instance), by_flows(instance, (1, 2, 99)[seed % 3])[1])


@pytest.mark.parametrize(
    "flow", [Flow(2), Flow(2, 3), Flow(3, 2, one_way=True), Flow(0, 4), Flow(3, ANY, 1), Flow(3, depot=1)]
)
def test_pricing_charges_a_route_what_the_row_counts(flow):
    problem = RoutingProblem.of(rb.generate.lrp(4, 2, seed=0))
    first = problem.depots
    tours = [Tour(0, [2 - first, 3 - first, 2 - first]), Tour(0, [4 - first]), Tour(1, [3 - first, 2 - first], 1)]
    table = RouteTable.of(tours)
    (routes, tails, heads), (counts,) = table.arcs(problem), flow_counts(problem, [flow], table)
    assert counts.any()
    for route, tour in enumerate(tours):
        arcs = np.zeros((len(problem.network),) * 2)
        flow.at_least(1).charge(arcs, 3.0, tour.depot, tour.kind)
        assert arcs[tails, heads][routes == route].sum() == -3 * counts[route]


def test_a_node_whose_lp_failed_is_solved_again_under_its_own_rows(by_flows, monkeypatch):
    instance, calls, by_simplex = rb.generate.random_cvrp(9, seed=0), count(), Convergence.by_simplex

    def fail_now_and_then(convergence, centre):
        centre = by_simplex(convergence, centre)
        if next(calls) % 3 == 2:
            convergence.result.snapshot = None
        return centre

    monkeypatch.setattr(Convergence, "by_simplex", fail_now_and_then)
    exact, _ = claims(instance, lambda run: prove_by_subsets(RoutingProblem.of(instance), run))
    ledger, claimed, rows = by_flows(instance, 99)
    assert rows
    assert_all_below(exact.cost, claimed)
    assert ledger.bound == pytest.approx(exact.cost)
