import pytest

import routebound as rb
from routebound.bounds.routing.ascent.subgradient import ascend
from routebound.bounds.routing.branch_and_price.branching import branch_and_price
from routebound.bounds.routing.branch_and_price.closing import Closer
from routebound.bounds.routing.edge_lp import EdgeLPResult, solve_edge_lp
from routebound.bounds.routing.partitioning import ryan_foster
from routebound.numeric.routing import RoutingProblem
from tests.bounds.cases import MARGIN, ROUTING
from tests.support import new_run, optimum


@pytest.mark.parametrize("instance", ROUTING)
def test_branching_and_enumeration_find_and_prove_the_optimum(instance):
    problem, run = RoutingProblem.of(instance), new_run(instance)
    branch_and_price(problem, EdgeLPResult([]), run)
    assert not run.ledger.notes
    assert run.ledger.cost == pytest.approx(optimum(instance))
    assert run.ledger.bound == pytest.approx(optimum(instance))


@pytest.mark.parametrize("seed", range(8))
def test_every_way_up_the_ladder_proves_the_same_optimum(seed, monkeypatch):
    # Beyond brute force, and with enough of a gap for subset rows and for enumeration in steps.
    if seed % 2:
        instance = rb.generate.lrp(18, 3, seed=seed)
    else:
        instance = rb.generate.mcvrp(rb.generate.random_cvrp(18, seed=seed), seed=seed).replace(split=False)
    problem, direct, by_cuts = RoutingProblem.of(instance), new_run(instance), new_run(instance)
    branch_and_price(problem, solve_edge_lp(problem, direct), direct)
    monkeypatch.setattr(Closer, "try_to_close", lambda *_: None)
    monkeypatch.setattr(ryan_foster, "_ROUTES_FOR_MIP", 5)
    branch_and_price(problem, EdgeLPResult([]), by_cuts, ascend(problem, by_cuts))
    for run in (direct, by_cuts):
        assert run.ledger.settled and not run.ledger.notes
    assert by_cuts.ledger.cost == pytest.approx(direct.ledger.cost)
    assert direct.ledger.cost <= rb.solve(instance, "search", max_iterations=20_000, threads=1).cost * MARGIN


@pytest.mark.parametrize("seed", range(4))
def test_a_poor_plan_is_never_proven_optimal(seed):
    instance = rb.generate.mcvrp(rb.generate.random_cvrp(10, seed=seed), seed=seed).replace(capacities=[16, 45])
    poor = rb.Plan(tuple(rb.Route((rb.Stop(name),)) for name in instance.customers))
    run = new_run(instance, poor)
    branch_and_price(RoutingProblem.of(instance), EdgeLPResult([]), run)
    assert run.ledger.settled
    assert run.ledger.cost <= rb.solve(instance, "search", max_iterations=20_000, threads=1).cost * MARGIN
