"""What the tests of the MC-VRP and LRP papers' operators share."""

import math
from itertools import product

import numpy as np

import routebound as rb
from routebound.heuristics.papers.giant_tour.graph import Solution
from routebound.numeric.routing import RoutingProblem

GROCER = rb.generate.mcvrp(rb.generate.random_cvrp(25)).replace(route_limit=250, service_time=4, route_cost=9)


def cost_if_feasible(instance, tours):
    checked = rb.check(instance, RoutingProblem.of(instance).to_plan(tours))
    return checked.cost if checked.feasible else math.inf


def best_cut(instance, genes):
    """Over every way to cut the tour, and to give each trip a depot."""
    depots, best = RoutingProblem.of(instance).depots, math.inf
    for marks in product(range(-1, depots), repeat=len(genes) - 1):
        for first in range(depots):
            best = min(best, cost_if_feasible(instance, Solution(0, genes, np.array([first, *marks])).tours()))
    return best
