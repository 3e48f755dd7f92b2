from functools import cache

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.routing.ascent import subgradient
from routebound.bounds.routing.counting import counting_bound
from routebound.bounds.routing.edge_lp import solve_edge_lp
from routebound.bounds.routing.relaxation import without_late_arcs, without_rules
from routebound.bounds.routing.relaxed_fleet import as_one_vehicle, relaxed_fleet
from routebound.numeric.routing import RoutingProblem
from tests.bounds.cases import MARGIN
from tests.support import new_run
from tests.support.magnitudes import case_seeds
from tests.support.planted import planted_routing


def relaxed_cost(problem, tours, vehicles):
    """Of the trips, each with its own vehicle."""
    total = 0.0
    for tour, vehicle in zip(tours, vehicles, strict=True):
        orders = list(tour.orders)
        assert vehicle.depots[tour.depot]
        assert vehicle.can_carry[orders].all()
        assert vehicle.shares[orders].sum(axis=0).max() <= 1
        path = [tour.depot, *problem.stops(orders), tour.depot]
        total += vehicle.costs.network(problem).between(path[:-1], path[1:]).sum()
        total += vehicle.costs.of_stops(problem)[path].sum() + vehicle.costs.per_trip
    return total


@cache
def planted(seed):
    """Every other one has trips that share a vehicle's day or range."""
    kinds = ("reloading", "hourly costs", "vehicle types", ("shifts", "ranges")[seed // 2 % 2]) if seed % 2 else ()
    return planted_routing(seed, *kinds)


@pytest.mark.parametrize("seed", case_seeds(10))
def test_a_planted_plan_fits_the_relaxed_fleet_and_is_no_dearer_with_it(seed):
    instance, plan = planted(seed)
    problem = RoutingProblem.of(instance)
    tours = problem.to_tours(plan)
    costs = rb.check(instance, plan).costs
    driving = (costs["travel"] + costs["vehicles"] + costs.get("hours", 0)) * MARGIN
    fleet = relaxed_fleet(problem)
    assert fleet.paid_once + relaxed_cost(problem, tours, [fleet.vehicles[tour.kind] for tour in tours]) <= driving
    one = as_one_vehicle(problem, fleet, without_rules(problem).fewest_routes)
    assert one.paid_once + relaxed_cost(problem, tours, one.vehicles * len(tours)) <= driving


@pytest.mark.parametrize("seed", case_seeds(10))
def test_no_trip_of_a_planted_plan_costs_less_than_its_duals_from_dual_ascent(seed, monkeypatch):
    monkeypatch.setattr(subgradient, "_STEPS", 40)
    instance, plan = planted(seed)
    problem = RoutingProblem.of(instance)
    cost = rb.check(instance, plan).cost
    ascent = subgradient.ascend(without_late_arcs(problem), new_run(instance))
    assert 0 < ascent.bound <= cost * MARGIN
    vehicles = relaxed_fleet(problem).vehicles
    for tour in problem.to_tours(plan):
        trip = relaxed_cost(problem, [tour], [vehicles[tour.kind]]) + ascent.surcharges[tour.kind]
        assert ascent.duals[list(tour.orders)].sum() <= trip + 1e-9 * cost


def shuttle(trips, **vehicle):
    """Each trip drives 20 and takes 40 minutes, with its stop."""
    distances = np.full((trips + 1, trips + 1), 10.0)
    van = rb.Vehicle(capacities=[1], route_cost=100, **vehicle)
    return rb.MCVRP(distances=distances, durations=1.5 * distances, stop_minutes=10, demands=[1] * trips, fleet=[van])


@pytest.mark.parametrize(
    ("instance", "cost"),
    [
        pytest.param(shuttle(4, hour_cost=60), 4 * (100 + 20 + 40), id="driving and stop minutes"),
        pytest.param(shuttle(4, reload_minutes=5, max_minutes=85), 2 * 100 + 4 * 20, id="a share of the day"),
        pytest.param(shuttle(4, reload_minutes=5, max_distance=40), 2 * 100 + 4 * 20, id="a share of the range"),
        pytest.param(shuttle(4, reload_minutes=5, max_minutes=85, hour_cost=60), 2 * 185 + 4 * 20, id="paid reloads"),
        pytest.param(shuttle(2, reload_minutes=5, max_minutes=900), 100 + 2 * 20, id="one whole vehicle"),
    ],
)
def test_counting_and_the_edge_lp_pay_a_vehicles_real_costs(instance, cost):
    problem, run = RoutingProblem.of(instance), new_run(instance)
    solve_edge_lp(problem, run)
    assert counting_bound(problem) == pytest.approx(cost)
    assert run.ledger.bound == pytest.approx(cost)
