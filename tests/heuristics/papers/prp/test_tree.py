import numpy as np

from routebound.heuristics.papers.prp import individual as individuals
from routebound.heuristics.papers.prp.tree import COUPLES, Tree
from tests.heuristics.papers.prp.cases import blank


def test_the_tree_keeps_leaders_and_pockets_ahead_with_violations_counting_first():
    rng, everyone = np.random.default_rng(1), [blank() for _ in range(26)]
    for individual in everyone:
        individual.violations, individual.cost = int(rng.integers(2)), float(rng.random())
    tree, fitness = Tree(everyone), individuals.fitness
    tree.restructure()
    assert fitness(tree.best) == min(map(fitness, everyone))
    assert all(fitness(tree.pockets[leader]) <= fitness(tree.pockets[agent]) for leader, agent in COUPLES)
    assert all(fitness(pocket) <= fitness(current) for pocket, current in zip(tree.pockets, tree.currents, strict=True))
    assert set(map(id, tree.everyone)) == set(map(id, everyone))
