from itertools import product

import pytest

from routebound.heuristics.papers.prp import individual as individuals
from routebound.heuristics.papers.prp.starts import LOT_STARTS, ROUTING_STARTS
from tests.heuristics.papers.prp.cases import born, checked


@pytest.mark.parametrize(("routing", "lots"), list(product(ROUTING_STARTS, LOT_STARTS)))
def test_every_start_is_feasible_and_knows_its_cost(routing, lots):
    individual = born(routing, lots)
    assert checked(individual).violations == ()
    assert individuals.fitness(individual) == (0, pytest.approx(checked(individual).cost))
