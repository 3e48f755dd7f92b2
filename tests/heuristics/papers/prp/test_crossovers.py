import numpy as np
import pytest

from routebound.heuristics.papers.prp import individual as individuals
from routebound.heuristics.papers.prp.crossovers import CROSSOVERS
from routebound.heuristics.papers.prp.local_search import improve
from routebound.heuristics.papers.prp.repairs import repair
from tests.heuristics.papers.prp.cases import blank, born, checked


@pytest.mark.parametrize("name", CROSSOVERS)
@pytest.mark.parametrize("mutation_rate", [0.0, 1.0])
def test_a_repaired_child_is_feasible_and_leaves_its_parents_alone(name, mutation_rate):
    mother, father, child = born(seed=1), born("CW-Rand", "LpL", seed=2), blank()
    improve(father, blank(), np.ones(9, dtype=bool), 20, True)
    before, costs = [checked(mother).cost, checked(father).cost], set()
    for _ in range(10):
        CROSSOVERS[name](child, mother, father, mutation_rate)
        repair(child, np.ones(6, dtype=bool))
        assert checked(child).violations == ()
        assert child.cost == pytest.approx(checked(child).cost)
        costs.add(child.cost)
    assert [checked(mother).cost, checked(father).cost] == before
    assert costs - {mother.cost, father.cost}


def test_each_crossover_changes_only_its_own_part():
    mother, father, child = born(seed=1), born("CW", "LpL"), blank()
    CROSSOVERS["OPP"](child, mother, father, 0.0)
    assert individuals.to_schedule(child).routes == individuals.to_schedule(mother).routes
    assert (child.lots.made[-1] == father.lots.made[-1]).all()
    CROSSOVERS["OPR"](child, mother, father, 0.0)
    assert (child.lots.made == mother.lots.made).all()
    assert individuals.to_schedule(child).routes[-1] == individuals.to_schedule(father).routes[-1]
    CROSSOVERS["OX1"](child, mother, father, 0.0)
    assert (child.delivered == mother.delivered).all()
    assert ((child.vehicle < 0) == (mother.vehicle < 0)).all()
