import numpy as np

from routebound.bounds.routing.pricing import neighbourhoods
from routebound.bounds.routing.pricing.labels import EXACT
from tests.bounds.routing.pricing.cases import as_columns, priced_case


def test_a_cycle_that_was_forbidden_is_not_priced_again(monkeypatch):
    _, pricer, prices, _ = priced_case(4, monkeypatch, 1)
    sets, rounds = pricer.visits.neighbourhoods, 0
    while True:
        routes = [column.visits for _, column in pricer.price(prices, EXACT, 100).columns]
        table = as_columns(pricer, routes)
        if not neighbourhoods.forbid_cycles(sets, table, np.ones(len(table))):
            break
        assert neighbourhoods.has_forbidden_cycle(sets, table).tolist() == [
            len(set(visits)) < len(visits) for visits in routes
        ]
        rounds += 1
    assert rounds > 0
    assert all(len(set(visits)) == len(visits) for visits in routes)
