import pytest

import routebound as rb
from routebound.hybrid.routing.team import RoutingTeam
from routebound.numeric.routing import RoutingProblem
from tests.support import new_run


def first_plan(instance, depots=(0,)):
    problem = RoutingProblem.of(instance)
    start = RoutingTeam(problem, new_run(instance), 0).start(depots)
    return start and problem.to_plan(start.tours)


@pytest.mark.parametrize("compartments", ["fixed", "tanks", "walls"])
def test_with_vehicles_to_spare_the_first_plan_keeps_every_rule(compartments):
    instance = rb.generate.distribution(
        200, compartments=compartments, limits=True, windows=True, types=3, reloads=True
    )
    assert rb.check(instance, first_plan(instance)).violations == ()


def test_with_too_few_vehicles_optional_customers_wait_for_those_who_must_be_served():
    day = rb.generate.distribution(60, windows=True)
    instance = day.replace(vehicles=3, unserved_costs=[None] * 6 + [1000] * 54)
    plan = first_plan(instance)
    assert rb.check(instance, plan).violations == ()
    assert 0 < len(plan.unserved) < 54


def test_there_is_no_start_from_depots_where_no_vehicle_lives():
    van = rb.Vehicle(capacities=5, depot="south")
    instance = rb.LRP(coordinates=[(0, 0), (9, 0), (1, 1)], depots=["north", "south"], demands=[1], fleet=[van])
    assert first_plan(instance, (0,)) is None
    assert first_plan(instance, (0, 1)).routes[0].depot == "south"
