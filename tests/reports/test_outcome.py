from dataclasses import replace

import pytest

import routebound as rb
from routebound.reports.outcome import Outcome, totals
from tests.reports.samples import fleet_plan, periods_plan, result_of, route, split_plan

TRIANGLE = rb.MCVRP(coordinates=[(0, 0), (30, 0), (30, 40)], demands=[1, 1], capacities=2)


@pytest.mark.parametrize(
    ("bound", "said"),
    [
        (None, "it is not known"),
        (120, "proven to be the cheapest"),
        (100, "less than 100.00, so a better one could save at most 20.00, or 16.7% of the cost"),
        (119.99, "at most 0.01, or 0.1% of the cost"),
    ],
)
def test_what_is_left_to_save_is_never_understated(bound, said):
    assert said in Outcome.of(*result_of(TRIANGLE, rb.Plan((route("1", "2"),)), bound=bound)).saving_left


def test_a_claim_on_divided_orders_says_what_it_covers():
    instance, result = fleet_plan()
    assert (
        "divides large orders in the same way" in Outcome.of(instance, replace(result, bound=result.cost)).saving_left
    )


def test_a_plan_that_breaks_rules_is_not_handed_out_without_a_warning():
    instance, result = split_plan()
    (warning,) = Outcome.of(instance.replace(vehicles=1), result).warnings
    assert "cannot be driven as it stands: the plan has 2 routes" in warning


def test_vehicles_are_counted_once_however_many_trips_and_days_they_drive():
    assert [
        totals(instance, rb.check(instance, result.plan))["Vehicles"]
        for instance, result in (fleet_plan(), periods_plan())
    ] == [2, 2]
