import routebound as rb
from tests.heuristics.papers.prp.cases import INSTANCE


def test_the_memetic_algorithm_beats_the_genetic_one_and_operators_are_selectable():
    def cost(**parameters):
        return rb.solve(INSTANCE, "ma", max_iterations=15, parameters=parameters).cost

    assert cost() == cost() < cost(local_search=False) <= rb.solve(INSTANCE, "construct").cost
    assert cost(crossovers="OPP", searches=["2opt"], routing_starts="BFD") > cost()
