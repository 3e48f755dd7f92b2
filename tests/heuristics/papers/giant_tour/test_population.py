from random import Random

import numpy as np

from routebound.heuristics.papers.giant_tour.graph import Solution
from routebound.heuristics.papers.giant_tour.population import Population, order_crossover


def test_the_crossover_gives_the_child_of_figure_4():
    first = np.array([1, 2, 5, 4, 3, 6, 7, 10, 11, 8, 9, 12]) - 1
    second = np.array([5, 6, 11, 12, 1, 2, 9, 3, 4, 7, 8, 10]) - 1
    assert (order_crossover(first, second, 4, 8) + 1).tolist() == [1, 2, 9, 4, 3, 6, 7, 10, 11, 8, 5, 12]


def test_the_population_stays_sorted_and_spaced_except_for_a_new_best():
    population, genes = Population(0.5, Random(1)), np.arange(2)
    entered = [population.add(Solution(cost, genes, genes)) for cost in (10, 12, 10.3, 11, 9.9)]
    assert entered == [True, True, False, True, True]
    assert not population.admit_child(Solution(13, genes, genes))
    assert population.admit_child(Solution(5, genes, genes))
    costs = [member.cost for member in population.members]
    assert costs[:3] == [5, 9.9, 10] and len(costs) == 4
