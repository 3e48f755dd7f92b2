import numpy as np
import pytest

from routebound.bounds.routing.pricing.enumeration import enumerate_routes
from tests.bounds.routing.pricing.cases import all_routes, as_table, priced_case
from tests.support import new_run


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
