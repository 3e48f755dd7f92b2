import pytest

from routebound.bounds.routing.pricing.fleet import FleetPricers
from routebound.bounds.routing.pricing.labels import COST_ONLY, EXACT
from routebound.bounds.routing.pricing.pricer import Pricer
from routebound.bounds.routing.pricing.resources import Resource
from tests.bounds.routing.pricing.cases import all_routes, as_columns, as_table, priced_case, sizes


@pytest.mark.parametrize("remembered", [2, 8])
@pytest.mark.parametrize("seed", range(24))
def test_exact_pricing_misses_no_route_and_every_pricing_states_true_costs(seed, remembered, monkeypatch):
    _, pricer, prices, reduced_costs = priced_case(seed, monkeypatch, remembered)
    routes = all_routes(pricer)
    truth = reduced_costs(as_table(pricer, routes))
    for tolerance in (COST_ONLY, 0.1, EXACT):
        columns, least_rate = pricer.label(prices, tolerance, 100)
        table = as_columns(pricer, [column.visits for _, column in columns])
        assert reduced_costs(table.trips) == pytest.approx([cost for cost, _ in columns])
        assert not FleetPricers([pricer]).disallows(table).any()
        assert (least_rate is None) == (tolerance != EXACT)
    best = min((cost for cost, _ in columns), default=0)
    assert best <= truth.min() + 1e-9
    assert least_rate <= (truth / sizes(pricer, routes)).min() + 1e-9
    if remembered == 8:
        assert best == pytest.approx(min(truth.min(), 0))


@pytest.mark.parametrize("held", [Resource.LENGTH, Resource.SUMMED_LOAD])
@pytest.mark.parametrize("seed", range(12))
def test_the_rate_from_pricing_by_one_resource_holds_for_every_route(seed, held, monkeypatch):
    _, pricer, prices, reduced_costs = priced_case(seed, monkeypatch, 3, route_limit=60, service_time=2)
    loose, routes = Pricer(pricer.resources, frozenset([held]), pricer.visits.neighbourhoods), all_routes(pricer)
    rates = reduced_costs(as_table(pricer, routes)) / sizes(loose, routes)
    assert loose.price(prices, EXACT, 0).least_rate <= rates.min() + 1e-9
