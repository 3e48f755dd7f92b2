import pytest

import routebound as rb
from routebound.bounds.routing.branch_and_price.diving import dive, suggest_routes
from routebound.bounds.routing.branch_and_price.generation import Cutting, Generation
from routebound.bounds.routing.edge_lp import EdgeLPResult
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.hybrid.routing.recombination import recombine
from routebound.hybrid.routing.team import RoutingTeam
from routebound.numeric.routing import RoutingProblem, Tour
from tests.support import new_run


def at_the_root(instance):
    run = new_run(instance)
    generation = Generation(RoutingProblem.of(instance), EdgeLPResult([]), run)
    return generation, generation.relax(generation.master.box, lambda _: None, Cutting()), run


@pytest.mark.parametrize("seed", range(3))
def test_a_dive_ends_in_a_plan_although_pricing_began_with_one_resource(seed):
    instance = rb.generate.distribution(14, 2, compartments=("fixed", "walls", "tanks")[seed], windows=True, seed=seed)
    instance = instance.replace(fleet=[vehicle.replace(count=None) for vehicle in instance.fleet])
    generation, relaxation, run = at_the_root(instance)
    dive(generation.master, relaxation.snapshot, generation.ceiling, run)
    assert run.ledger.bound is None
    assert relaxation.bound <= run.ledger.cost <= 1.6 * relaxation.bound
    assert run.ledger.suggested_days
    for day in run.ledger.suggested_days:
        violations = rb.check(instance, generation.problem.to_plan(day)).violations
        assert not [violation for violation in violations if "route" in violation and "not" not in violation]


def test_set_partitioning_takes_up_the_suggested_routes():
    instance = rb.generate.random_cvrp(25, seed=1)
    generation, relaxation, run = at_the_root(instance)
    suggest_routes(generation.master.pricers, relaxation.snapshot, run)
    costs = []
    for suggested in ([], run.ledger.suggested_days):
        team = RoutingTeam(generation.problem, new_run(instance), 1000)
        team.run.ledger.suggest(suggested)
        team.consider(team.annealers[0].evaluate(Candidate([Tour(0, [order]) for order in range(25)], (0,))))
        recombine(team, Budget(team.run, 600, counted=False))
        costs.append(team.run.ledger.cost)
    assert costs[1] < costs[0]
