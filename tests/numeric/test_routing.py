from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

import routebound as rb
from routebound.io.formats.sol import read_sol, sol_text
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.numeric.rules import Rule
from tests.support import KINDS, optimum, partitions, tiny_lrp, tiny_mcvrp, tiny_rich
from tests.support.samples import on_a_line, trip


def every_day(problem, orders):
    for kind, vehicle in enumerate(problem.fleet):
        depots = range(problem.depots) if vehicle.depot is None else [vehicle.depot]
        cuts = product([False, True][: 1 + vehicle.reloads], repeat=len(orders) - 1)
        for depot, order, cut in product(depots, permutations(orders), cuts):
            trips = np.split(order, np.flatnonzero(cut) + 1)
            yield [Tour(depot, stops.tolist(), kind, at > 0) for at, stops in enumerate(trips)]


def every_list_of_tours(problem):
    optional = np.flatnonzero(np.isfinite(problem.unserved_costs))
    for chosen in product([False, True], repeat=len(optional)):
        served = np.flatnonzero(~np.isin(problem.order_nodes, optional[list(chosen)])).tolist()
        for blocks in partitions(served):
            for days in product(*(every_day(problem, block) for block in blocks)):
                yield [tour for day in days for tour in day]


def untimed(plan):
    return rb.Plan(
        tuple(
            replace(route, leaves=None, tanks=None, stops=tuple(replace(stop, starts=None) for stop in route.stops))
            for route in plan.routes
        )
    )


@pytest.mark.parametrize("seed", range(2 * len(KINDS)))
def test_the_cheapest_tours_that_the_checker_accepts_are_the_optimum(seed):
    instance = tiny_rich(seed, orders=3)
    problem = RoutingProblem.of(instance)
    ranked = sorted(((problem.cost(tours), tours) for tours in every_list_of_tours(problem)), key=lambda pair: pair[0])
    cost, tours = next((pair for pair in ranked if rb.check(instance, problem.to_plan(pair[1]))), (np.inf, None))
    assert cost == pytest.approx(optimum(instance))
    if tours is not None:
        plan = problem.to_plan(tours)
        assert problem.fewest_routes <= len(plan.routes) <= problem.vehicles
        for copy in (plan, untimed(plan), read_sol(sol_text(instance, plan, cost), instance)):
            checked = rb.check(instance, copy)
            assert (checked.violations, checked.unserved) == ((), plan.unserved)
            assert checked.cost == pytest.approx(cost) == problem.cost(problem.to_tours(copy))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "missing roads"])
def test_a_rule_in_use_is_named(kind):
    assert any(Rule(kind) in RoutingProblem.of(tiny_rich(seed, kind)).rules for seed in range(3))


def test_one_plain_type_is_no_rule_and_sets_the_costs():
    problem = RoutingProblem.of(
        on_a_line(fleet=[rb.Vehicle("van", count=1, tanks=[3, 4], route_cost=5, distance_cost=2)])
    )
    assert (problem.rules, problem.timing, problem.capacities.tolist(), problem.vehicles) == ((), None, [7], 1)
    assert problem.cost([Tour(0, [0, 1])]) == 245


def test_plans_without_rules_have_no_new_fields():
    for instance in (tiny_mcvrp(1), tiny_lrp(1)):
        problem = RoutingProblem.of(instance)
        assert not problem.rules and not problem.to_plan([Tour(0, range(problem.orders))]).has_rules


def test_a_plan_has_vehicles_times_and_tanks():
    tanker = rb.Vehicle("tanker", tanks=[2, 5], reload_minutes=20)
    instance = on_a_line(
        [[4, 0], [0, 1], [1, 0]], fleet=[tanker], windows={"Ash": (480, 500)}, unserved_costs={"Cedar": 1}
    )
    assert RoutingProblem.of(instance).to_plan([Tour(0, [0]), Tour(0, [1], 0, True)]) == rb.Plan(
        (
            trip(rb.Stop("Ash", ("1",), starts=480), vehicle="tanker", number=1, leaves=450, tanks=(None, "1")),
            trip(rb.Stop("Birch", ("2",), starts=590), vehicle="tanker", number=1, leaves=530, tanks=(None, "2")),
        ),
        unserved=("Cedar",),
    )


def test_a_plan_that_divides_an_order_in_another_way_has_no_tours():
    plan = rb.Plan(tuple(trip(rb.Stop("Ash", quantities={"1": amount})) for amount in (7, 8)))
    with pytest.raises(rb.InputError, match="divides the order of customer 'Ash' otherwise"):
        RoutingProblem.of(on_a_line([15], divide_large_orders=True)).to_tours(plan)


@pytest.mark.filterwarnings("error")
def test_a_tour_over_a_missing_road_costs_infinitely_much_and_has_no_times():
    fleet = [rb.Vehicle("van", capacity=5, hour_cost=3)]
    distances = [[0, 1, None], [1, 0, 1], [5, 1, 0]]
    problem = RoutingProblem.of(rb.MCVRP(distances=distances, demands=[1, 1], fleet=fleet, windows=[(0, 99)] * 3))
    tours = [Tour(0, [1, 0])]
    assert problem.cost(tours) == np.inf and problem.to_plan(tours).routes[0].leaves is None
