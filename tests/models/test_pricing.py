"""Labelling and enumeration against a plain list of all routes, at random prices and with random subset rows."""

from itertools import pairwise

import numpy as np
import pytest

from routebound.bounds.routing.cuts.subset_row import SubsetRow, make_penalties, pair_counts
from routebound.bounds.routing.partitioning.rows import RouteTable
from routebound.bounds.routing.pricing import neighbourhoods
from routebound.bounds.routing.pricing.enumeration import enumerate_routes
from routebound.bounds.routing.pricing.labels import COST_ONLY, EXACT
from routebound.bounds.routing.pricing.pricer import Pricer, Prices
from routebound.instances.numeric.routing import RoutingProblem, Tour
from tests.support import new_run, tiny_mcvrp


def priced_case(seed, monkeypatch, remembered, **limits):
    monkeypatch.setattr(neighbourhoods, "_FIRST_SIZE", remembered)
    split = seed % 3 == 0
    instance = tiny_mcvrp(seed, 5 if split else 9).replace(
        split=split, **limits, capacities=[9, 10] if split else [11, 10]
    )
    problem, rng = RoutingProblem.of(instance), np.random.default_rng(seed)
    pricer, nodes = Pricer(problem, neighbourhoods.nearest_neighbourhoods(problem)), len(problem.network)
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


def as_table(pricer, routes):
    return RouteTable.of([Tour(0, [order for at in visits for order in pricer.visit_orders[at]]) for visits in routes])


def consumptions(pricer, routes):
    problem = pricer.problem
    travel = as_table(pricer, routes).costs(problem) - problem.route_cost
    return travel / problem.route_limit + [pricer.visits.uses[list(visits)].sum() for visits in routes]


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


@pytest.mark.parametrize("remembered", [2, 8])
@pytest.mark.parametrize("seed", range(24))
def test_exact_pricing_misses_no_route_and_every_pricing_states_true_costs(seed, remembered, monkeypatch):
    _, pricer, prices, reduced_costs = priced_case(seed, monkeypatch, remembered)
    routes = all_routes(pricer)
    truth = reduced_costs(as_table(pricer, routes))
    for tolerance in (COST_ONLY, 0.1, EXACT):
        columns, least_rate = pricer.price(prices, tolerance, 100)
        table = as_table(pricer, [column.visits for _, column in columns])
        assert reduced_costs(table) == pytest.approx([cost for cost, _ in columns])
        assert not pricer.disallows(table).any()
        assert (least_rate is None) == (tolerance != EXACT)
    best = min((cost for cost, _ in columns), default=0)
    assert best <= truth.min() + 1e-9
    assert least_rate <= (truth / consumptions(pricer, routes)).min() + 1e-9
    if remembered == 8:
        assert best == pytest.approx(min(truth.min(), 0))


@pytest.mark.parametrize("seed", range(12))
def test_the_rate_from_pricing_by_time_alone_holds_for_every_route(seed, monkeypatch):
    _, pricer, prices, reduced_costs = priced_case(seed, monkeypatch, 3, route_limit=60, service_time=2)
    by_time, routes = Pricer(pricer.problem, pricer.visits.neighbourhoods, time_only=True), all_routes(pricer)
    rates = reduced_costs(as_table(pricer, routes)) / consumptions(by_time, routes)
    assert by_time.price(prices, EXACT, 0).least_rate <= rates.min() + 1e-9


@pytest.mark.parametrize("seed", range(24))
def test_enumeration_lists_every_set_of_orders_whose_shortest_routes_fit_in_the_gap(seed, monkeypatch):
    instance, pricer, prices, reduced_costs = priced_case(seed, monkeypatch, 3)

    def by_orders(table):
        found = {}
        for route, costs in enumerate(zip(table.costs(pricer.problem), reduced_costs(table), strict=True)):
            found.setdefault(frozenset(table.tour(route).orders), []).append(costs)
        return found

    everything = by_orders(as_table(pricer, all_routes(pricer)))
    shortest = {orders: min(costs)[0] for orders, costs in everything.items()}
    dearest = {
        orders: max(reduced for travel, reduced in costs if travel < shortest[orders] + 1e-9)
        for orders, costs in everything.items()
    }
    gap = np.quantile(list(dearest.values()), 0.2) + 1e-7
    listed = by_orders(enumerate_routes(pricer, prices, gap, 100_000, new_run(instance)))
    assert listed.keys() <= everything.keys()
    assert all(reduced <= gap + 1e-9 for ((_, reduced),) in listed.values())
    for orders in (orders for orders, reduced in dearest.items() if reduced <= gap):
        assert listed[orders][0][0] == pytest.approx(shortest[orders])


def test_a_cycle_that_was_forbidden_is_not_priced_again(monkeypatch):
    _, pricer, prices, _ = priced_case(4, monkeypatch, 1)
    problem, sets, rounds = pricer.problem, pricer.visits.neighbourhoods, 0
    while True:
        routes = [column.visits for _, column in pricer.price(prices, EXACT, 100).columns]
        table = as_table(pricer, routes)
        if not neighbourhoods.forbid_cycles(sets, problem, table, np.ones(len(table))):
            break
        assert pricer.disallows(table).tolist() == [len(set(visits)) < len(visits) for visits in routes]
        rounds += 1
    assert rounds > 0
    assert all(len(set(visits)) == len(visits) for visits in routes)
