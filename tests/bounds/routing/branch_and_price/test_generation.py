import math

import numpy as np
import pytest

from routebound.bounds.routing.branch_and_price.generation import Cutting, Generation
from routebound.bounds.routing.branch_and_price.route_pricing import RoutePricing
from routebound.bounds.routing.edge_lp import EdgeLPResult, solve_edge_lp
from routebound.bounds.routing.pricing.labels import EXACT
from routebound.bounds.routing.pricing.resources import Resource, Resources
from routebound.numeric.routing import RoutingProblem
from tests.bounds.cases import MARGIN, ROUTING
from tests.support import new_run, optimum, tiny_mcvrp

ALL_CUTS = Cutting(5, grows_neighbourhoods=True, adds_subset_rows=True)


@pytest.mark.parametrize("instance", ROUTING)
def test_column_generation_is_valid_at_every_step_and_at_any_duals(instance):
    problem, run, bounds = RoutingProblem.of(instance), new_run(instance), []
    generation = Generation(problem, solve_edge_lp(problem, run), run)
    master = generation.master
    relaxation = generation.relax(master.box, bounds.append, ALL_CUTS)
    assert max([*bounds, relaxation.bound]) <= optimum(instance) * MARGIN
    if math.isfinite(optimum(instance)):
        assert relaxation.bound >= 0.5 * optimum(instance)
        # Duals far from optimal are what a run that is cut off has to work with.
        for noise in np.random.default_rng(0).uniform(0.7, 1.6, (5, len(relaxation.duals))):
            duals = relaxation.duals * noise
            priced = RoutePricing(master, generation.ceiling, None, lambda *_: None).price(duals, EXACT)
            assert priced.is_exact and priced.bound <= optimum(instance) * MARGIN


@pytest.mark.parametrize("seed", range(12))
def test_pricing_by_time_alone_is_valid_and_can_be_followed_by_pricing_with_loads(seed, monkeypatch):
    # Also where loads are scarcer, so that the relaxation does overload routes.
    monkeypatch.setattr(Resources, "first_choice", lambda _: frozenset([Resource.LENGTH]))
    limits = {"capacities": [11, 11], "route_limit": 110, "service_time": 15, "vehicles": None, "distance_cost": 1}
    instance = tiny_mcvrp(seed, 5).replace(**limits)
    problem, run, bounds = RoutingProblem.of(instance), new_run(instance), []
    generation = Generation(problem, EdgeLPResult([]), run)
    relaxation = generation.relax(generation.master.box, bounds.append, ALL_CUTS)
    assert 0 < max(bounds) <= optimum(instance) * MARGIN
    generation.resume(relaxation)
    generation.master.price_with(generation.master.pricers.of_exact_trips())
    if (solved := generation.relax(generation.master.box, bounds.append, Cutting()).snapshot) is not None:
        assert (solved.used.trips.incidence(problem.orders).T @ problem.order_demands <= 11 * MARGIN).all()
    assert max(bounds) <= optimum(instance) * MARGIN
