import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.papers.prp import individual as individuals
from routebound.heuristics.papers.prp.local_search import SEARCHES, improve
from routebound.numeric.production import Schedule
from tests.heuristics.papers.prp.cases import blank, born, checked


@pytest.mark.parametrize(("name", "period"), [("backEmptyVehicle", 0), ("forEmptyVehicle", 3)])
def test_emptying_a_vehicle_saves_its_trip(name, period):
    instance = rb.PRP(distances=np.ones((2, 2)), demands=[[0, 0, 0, 2]], capacity=9, route_cost=50)
    individual, amounts = blank(instance), np.array([[0, 0, 0, 0], [1.0, 0, 0, 1]])[:, :, None]
    individuals.adopt(individual, Schedule(amounts[1], amounts, [[[1]], [], [], [[1]]]))
    improve(individual, blank(instance), np.array(SEARCHES) == name, 1, False)
    assert (checked(individual, instance).cost, individual.delivered[period, 1, 0]) == (52, 2)


@pytest.mark.parametrize("name", SEARCHES[2:])
def test_each_local_search_improves_and_stays_feasible(name):
    individual = born()
    improve(individual, blank(), np.ones(9, dtype=bool), 30, True)
    before = checked(individual)
    improve(individual, blank(), np.array(SEARCHES) == name, 200, False)
    after = checked(individual)
    assert before.feasible and after.feasible
    assert individual.cost == pytest.approx(after.cost)
    assert after.cost < before.cost
