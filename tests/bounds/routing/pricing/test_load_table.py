"""The table against the labelling, which is itself held against a list of all routes."""

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.routing.cuts.subset_row import make_penalties
from routebound.bounds.routing.pricing import load_table
from routebound.bounds.routing.pricing.fleet import FleetPricers
from routebound.bounds.routing.pricing.labels import EXACT
from routebound.bounds.routing.pricing.neighbourhoods import Neighbourhoods, nearest_neighbourhoods
from routebound.bounds.routing.pricing.pricer import Pricer, Prices
from routebound.bounds.routing.pricing.resources import Resources
from routebound.numeric.routing import RoutingProblem
from tests.bounds.routing.pricing.cases import as_columns, as_table, sizes

BODIES = [
    {"capacities": [5, 7, 6]},
    {"capacity": 12, "step": 3},
    {"tanks": [5, 4, 3]},
    {"capacity": 9, "compartments": 2},
]


@pytest.fixture(autouse=True)
def always_a_table(monkeypatch):
    monkeypatch.setattr("routebound.bounds.routing.pricing.pricer._FEWEST_LABELS", 10**9)


def case(seed, scale=1, customers=20, neighbourhoods=nearest_neighbourhoods):
    rng = np.random.default_rng(seed)
    demands = rng.integers(0, 3, (customers, 3))
    demands[:, 2] = 1 - (demands[:, :2] > 0).all(axis=1)
    distances = scale * rng.uniform(1, 9, (customers + 1, customers + 1))
    distances[1:, 1:][rng.random((customers, customers)) < 0.1] = np.inf
    vehicle = rb.Vehicle(**BODIES[seed % 4], barred=["3"])
    instance = rb.MCVRP(
        distances=distances,
        demands=demands,
        fleet=[vehicle, vehicle.replace(name="other", barred=[])],
        split=seed % 3 == 0,
    )
    problem = RoutingProblem.of(instance)
    resources = Resources(problem, 0)
    pricer = Pricer(resources, resources.all, neighbourhoods(problem))
    rewards = scale * rng.uniform(-1, 7, problem.orders) * problem.customers / problem.orders
    no_cuts = make_penalties([], np.zeros(0), pricer.covers, customers + 1)
    return pricer, Prices(0, problem.network.matrix, rewards, no_cuts)


@pytest.mark.parametrize("scale", [1e-12, 1, 1e14])
@pytest.mark.parametrize("seed", range(12))
def test_the_table_finds_the_cheapest_route_and_a_rate_that_holds(seed, scale):
    pricer, prices = case(seed, scale)
    assert pricer.table is not None
    tabled, labelled = pricer.price(prices, EXACT, 60), pricer.label(prices, EXACT, 60)
    assert tabled.columns[0][0] == pytest.approx(labelled.columns[0][0], rel=1e-12, abs=0)
    costs, routes = zip(*((cost, column.visits) for cost, column in tabled.columns + labelled.columns), strict=True)
    table = as_table(pricer, routes)
    assert (
        table.costs(pricer.problem) - prices.orders @ table.incidence(pricer.problem.orders)
    ) / scale == pytest.approx(np.array(costs) / scale)
    assert not FleetPricers([pricer]).disallows(as_columns(pricer, routes)).any()
    assert tabled.least_rate <= (costs / sizes(pricer, routes)).min() * (1 - 1e-12)
    assert tabled.least_rate >= 3 * labelled.least_rate


def remembering_all(problem):
    nodes = np.arange(len(problem.network))
    slot = np.where((nodes > 0) & (nodes != nodes[:, None]) & (nodes[:, None] > 0), nodes, -1)
    return Neighbourhoods(members=np.tile(nodes, (len(nodes), 1)), size=(nodes > 0) * len(nodes), slot=slot)


@pytest.mark.parametrize("seed", [1, 5, 9])
def test_a_list_that_overflows_only_relaxes(seed):
    pricer, prices = case(seed, customers=13, neighbourhoods=remembering_all)
    tabled, labelled = pricer.price(prices, EXACT, 1), pricer.label(prices, EXACT, 1)
    assert np.diff(pricer.table._table.first_arrival).max() == load_table._LONGEST_LIST
    assert tabled.columns[0][0] <= labelled.columns[0][0] + 1e-12


def test_loads_that_can_take_the_same_are_one_state():
    vehicle = rb.Vehicle(capacity=33, step=3)
    instance = rb.MCVRP(distances=np.ones((2, 2)), demands=[[1, 1, 1]], fleet=[vehicle], split=True)
    problem = RoutingProblem.of(instance)
    resources = Resources(problem, 0)
    table = Pricer(resources, resources.all, nearest_neighbourhoods(problem)).table
    # The steps in use, and what is left of each product's last one.
    assert 200 < table.cells / 2 <= 12 * 3**3
