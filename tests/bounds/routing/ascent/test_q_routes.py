from itertools import pairwise

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.routing.ascent import walks
from routebound.bounds.routing.ascent.q_routes import find_rates, new_q_routes
from routebound.bounds.routing.ascent.stop_options import Weights, stop_options
from routebound.bounds.routing.relaxation import with_costs
from routebound.numeric.routing import RoutingProblem


def priced(problem, network, weights, prizes):
    """From depot 0, with all arcs."""
    options = stop_options(problem, weights, np.ones(problem.orders, dtype=bool))
    routes = new_q_routes(network, 1, weights, options)
    routes.stops.prize[:] = options.orders @ prizes
    routes.outward.legs[:] = network.matrix[0, 1:]
    routes.homeward.legs[:] = network.matrix[1:, 0]
    find_rates(routes, True)
    return options, routes


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize("rounding", ["none", "nearest", "ceil100", "floor", "tenths", "geographic"])
def test_ruling_arcs_out_by_geometry_gives_the_rates_of_the_whole_matrix(rounding, unit, monkeypatch):
    monkeypatch.setattr(walks, "_NEAREST", 2)
    rng, is_geographic = np.random.default_rng(len(rounding)), rounding == "geographic"
    points = rng.integers(0, 9, (301, 2)) + rng.choice([0, 0.3], (301, 2)) + 30 * rng.integers(0, 2, (301, 2))
    places = {"coordinates": points / 100, "geographic": True} if is_geographic else {"coordinates": points * unit}
    weights = Weights(rng.integers(1, 4, 300), 20)
    instance = rb.MCVRP(**places, demands=weights.of_order, capacities=20, distance_cost=1.5)
    problem = RoutingProblem.of(instance if is_geographic else instance.replace(rounding=rounding))
    matrix = problem.network.matrix
    prizes = rng.uniform(0, 0.4, 300) * matrix.mean()
    by_geometry = priced(problem, problem.network, weights, prizes)[1].rate
    by_matrix = priced(problem, with_costs(problem.network, matrix), weights, prizes)[1].rate
    assert (by_geometry <= by_matrix + 1e-12 * matrix.mean()).all()
    # Where floats decide a rounding, the geometry takes the lower cost.
    error = 1e-5 if rounding in ("none", "geographic") else 0.02
    assert by_geometry == pytest.approx(by_matrix, abs=error * matrix.mean())


def all_q_routes(options, capacity, route=()):
    """As stop options. None comes back to a customer after only one other."""
    for option, customer in enumerate(options.customer):
        if options.weight[option] <= capacity and customer not in options.customer[list(route[-2:])]:
            yield (longer := (*route, option))
            yield from all_q_routes(options, capacity - options.weight[option], longer)


@pytest.mark.parametrize("seed", range(8))
def test_each_order_gets_the_least_rate_of_all_q_routes_with_splitting_and_one_way_costs(seed, monkeypatch):
    monkeypatch.setattr(walks, "_NEAREST", 1)
    rng = np.random.default_rng(seed)
    matrix = rng.uniform(1, 9, (5, 5))
    demands = [[1, 1], [1, 0], [1, 1], [0, 1]]
    instance = rb.MCVRP(distances=matrix + seed % 2 * matrix.T, demands=demands, capacities=[9, 9], split=True)
    problem = RoutingProblem.of(instance)
    weights = Weights(rng.integers(1, 4, problem.orders), 7)
    prizes = rng.uniform(0, 14, problem.orders)
    options, routes = priced(problem, problem.network, weights, prizes)
    least = np.full(problem.orders, np.inf)
    orders_of = options.orders.toarray()
    for route in map(list, all_q_routes(options, weights.capacity)):
        deliveries = orders_of[route].sum(axis=0)
        driving = sum(problem.network.matrix[arc] for arc in pairwise([0, *options.customer[route] + 1, 0]))
        rate = (driving - deliveries @ prizes) / (deliveries @ weights.of_order)
        least = np.where(deliveries > 0, np.minimum(least, rate), least)
    assert routes.rate == pytest.approx(least)
    # The counted routes serve each order's weight once.
    assert routes.counts @ options.weight == pytest.approx(weights.of_order.sum())
