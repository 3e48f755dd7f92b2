"""Random prices and subset rows, and a plain list of all routes to hold pricing against."""

from itertools import pairwise

import numpy as np

from routebound.bounds.routing.cuts.subset_row import SubsetRow, make_penalties, pair_counts
from routebound.bounds.routing.pricing import neighbourhoods
from routebound.bounds.routing.pricing.columns import Column, ColumnTable
from routebound.bounds.routing.pricing.pricer import Pricer, Prices
from routebound.bounds.routing.pricing.resources import Resources
from routebound.numeric.routing import RoutingProblem
from tests.support import tiny_mcvrp


def priced_case(seed, monkeypatch, remembered, **limits):
    monkeypatch.setattr(neighbourhoods, "_FIRST_SIZE", remembered)
    monkeypatch.setattr(neighbourhoods, "_FIRST_SIZE_WITH_SPLITTING", remembered)
    split = seed % 3 == 0
    instance = tiny_mcvrp(seed, 5 if split else 9).replace(
        split=split, **limits, capacities=[9, 10] if split else [11, 10]
    )
    problem, rng = RoutingProblem.of(instance), np.random.default_rng(seed)
    resources, nodes = Resources(problem, 0), len(problem.network)
    pricer = Pricer(resources, resources.all, neighbourhoods.nearest_neighbourhoods(problem))
    subset_rows = []
    # Over 64, so that they take more than one word.
    for _ in range(rng.choice([0, 5, 70])):
        orders, memory = rng.choice(problem.orders, 3, replace=False), rng.random(nodes) < 0.6
        memory[problem.order_nodes[orders]] = True
        subset_rows.append(SubsetRow(tuple(orders), memory))
    arcs = problem.network.matrix
    penalties = rng.random(len(subset_rows)) * 4 * arcs.mean() / (len(subset_rows) + 5)
    rewards = rng.uniform(-0.2, 2, problem.orders) * arcs.mean()
    prices = Prices(0, arcs, rewards, make_penalties(subset_rows, penalties, pricer.covers, nodes))

    def reduced_costs(table):
        earned = rewards @ table.incidence(problem.orders)
        return table.costs(problem) - problem.route_cost - earned + penalties @ pair_counts(problem, subset_rows, table)

    return instance, pricer, prices, reduced_costs


def as_columns(pricer, routes):
    return ColumnTable.of(pricer.problem, [Column(0, tuple(visits)) for visits in routes], pricer.visit_orders)


def as_table(pricer, routes):
    return as_columns(pricer, routes).trips


def sizes(pricer, routes):
    problem, visits = pricer.problem, pricer.visits
    travel = as_table(pricer, routes).costs(problem) - problem.route_cost
    by_stops = np.array([visits.uses[list(route), : visits.rated].sum() for route in routes])
    return by_stops + (travel / problem.route_limit if visits.rated > visits.loads else 0)


def all_routes(pricer):
    """As visits, with no customer twice."""
    problem, routes = pricer.problem, []
    loads, nodes = pricer.covers @ problem.order_demands, pricer.visits.node.tolist()

    def grow(visits, load):
        stops = [nodes[at] for at in visits]
        length = sum(problem.network.matrix[arc] for arc in pairwise([0, *stops, 0]))
        if visits and length + problem.service_time * len(stops) <= problem.route_limit + 1e-9:
            routes.append(visits)
        for at, node in enumerate(nodes):
            if node not in stops and (load + loads[at] <= problem.capacities + 1e-9).all():
                grow((*visits, at), load + loads[at])

    grow((), 0)
    return routes
