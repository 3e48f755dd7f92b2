import numpy as np

import routebound as rb
from routebound.heuristics import savings
from routebound.numeric.routing import RoutingProblem


def test_the_plain_savings_do_not_change_with_the_size(monkeypatch):
    problem = RoutingProblem.of(rb.generate.random_cvrp(200))
    orders = np.arange(problem.orders)
    plain = savings.savings_routes(problem, orders)
    monkeypatch.setattr(savings, "_MANY_ORDERS", 100)
    assert savings.savings_routes(problem, orders) == plain
    assert savings.savings_routes(problem, orders, is_plain=False) != plain
