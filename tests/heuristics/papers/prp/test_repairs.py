import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.papers.prp import individual as individuals
from routebound.heuristics.papers.prp.repairs import REPAIRS, repair
from routebound.numeric.production import Schedule
from tests.heuristics.papers.prp.cases import blank, checked

SHOP = rb.PRP(
    distances=np.ones((2, 2)),
    demands=[[4, 4, 4]],
    capacity=20,
    production_capacity=9,
    stock_limits=[None, 4],
    unit_costs=1,
)
# Production and deliveries by period, and the words for what is wrong; a surplus is only dear.
BROKEN = {
    "plant-capacity": ([0, 12, 0], [0, 8, 4], "production capacity"),
    "plant-shortage": ([4, 0, 8], [4, 4, 4], "the plant short"),
    "excess-production": ([9, 0, 9], [4, 4, 4], None),
    "customer-shortage": ([8, 0, 4], [4, 0, 8], "customer '1' short"),
    "excess-deliveries": ([4, 4, 4], [4, 4, 7], "the plant short"),
    "customer-overflow": ([9, 0, 3], [9, 0, 3], "stock limit"),
}


@pytest.mark.parametrize("name", REPAIRS)
def test_each_repair_mends_its_own_fault(name):
    made, delivered, complaint = BROKEN[name]
    instance = SHOP.replace(demands=[[0, 8, 4]]) if name == "plant-capacity" else SHOP
    individual, quantities = blank(instance), np.array([[0, 0, 0], delivered], dtype=float)[:, :, None]
    broken = Schedule(
        np.array(made, dtype=float)[:, None], quantities, [[[1]] if amount else [] for amount in delivered]
    )
    individuals.adopt(individual, broken)
    repair(individual, np.zeros(6, dtype=bool))
    assert complaint in checked(individual, instance).violations[0] if complaint else individual.lots.made.sum() > 12
    repair(individual, np.array(REPAIRS) == name)
    assert checked(individual, instance).violations == ()
    assert individual.lots.made.sum() == individual.delivered.sum() == 12
