import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.hybrid.routing.recombination import recombine
from routebound.hybrid.routing.team import RoutingTeam
from routebound.numeric.routing import RoutingProblem, Tour
from tests.support import new_run, optimum


def test_set_partitioning_combines_the_good_halves_of_two_plans():
    points = [[0, 0], [9, 0], [9, 1], [0, 9], [1, 9], [-9, 0], [-9, -1], [0, -9], [-1, -9]]
    instance = rb.MCVRP(coordinates=points, demands=np.ones(8), capacities=2)
    run = new_run(instance)
    team = RoutingTeam(RoutingProblem.of(instance), run, 100)
    for pairs in ([(0, 1), (2, 3), (4, 6), (5, 7)], [(0, 2), (1, 3), (4, 5), (6, 7)]):
        plan = team.annealers[0].evaluate(Candidate([Tour(0, pair) for pair in pairs], (0,)))
        team.annealers[0].archive_plan(plan)
        team.consider(plan)
    recombine(team, Budget(run, 1000, counted=True))
    assert run.ledger.cost == pytest.approx(optimum(instance))
    assert run.ledger.bound is None


def test_set_partitioning_keeps_to_the_counts_and_may_leave_customers_out():
    fleet = [rb.Vehicle("cheap", count=1, capacities=1), rb.Vehicle("dear", capacities=1, distance_cost=2)]
    points = [(0, 0), (1, 0), (0, 2), (-9, 0)]
    instance = rb.MCVRP(coordinates=points, demands=np.ones(3), fleet=fleet, unserved_costs=[None, None, 5])
    run = new_run(instance)
    team = RoutingTeam(RoutingProblem.of(instance), run, 100)
    for kinds in ((0, 1, 1), (1, 0, 1)):
        tours = [Tour(0, [order], kind) for order, kind in enumerate(kinds)]
        team.consider(plan := team.annealers[0].evaluate(Candidate(tours, (0,))))
        team.annealers[0].archive_plan(plan)
    recombine(team, Budget(run, 1000, counted=True))
    assert run.ledger.cost == 2 * 2 + 4 + 5
