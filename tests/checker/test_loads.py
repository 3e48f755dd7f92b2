import numpy as np
import pytest

import routebound as rb
from routebound.checker.loads import stow
from tests.support.routing_optima import holds
from tests.support.samples import on_a_line, trip, violations


def loaded(demands, **vehicle):
    return on_a_line(
        [demands], products=list("abc"), measures={"weight": [2, 1, 1]}, fleet=[rb.Vehicle("van", **vehicle)]
    )


def test_the_checker_finds_what_goes_in_which_tank():
    (facts,) = rb.check(loaded([6, 5, 0], tanks=[3, 7, 1, 3]), rb.Plan((trip("Ash"),))).routes
    assert facts.compartments == ((3, "b", 3), (7, "a", 6), (1, None, 0), (3, "b", 2))
    assert (facts.measures, facts.fill) == ({"weight": 17}, 11 / 14)


def test_walls_stand_at_whole_steps():
    (facts,) = rb.check(loaded([0.1 + 0.2, 0.15, 0], capacity=0.5, step=0.1), rb.Plan((trip("Ash"),))).routes
    assert [part.size for part in facts.compartments] == pytest.approx([0.3, 0.2])


@pytest.mark.parametrize(
    ("instance", "tanks", "violation"),
    [
        (
            loaded([6, 1, 0], tanks=[5, 5]),
            None,
            "carries 6 of 'a' and 1 of 'b', which cannot be put in tanks of 5 and 5",
        ),
        (
            loaded([4, 1, 0], tanks=[5, 3]),
            ("b", "a"),
            "carries 4, but the space in its tanks for product 'a' holds 3: 1 too much",
        ),
        (loaded([4, 0, 0], tanks=[5, 3]), ("a",), "lists 1 tanks, but the vehicle has 2"),
        (loaded([4, 0, 0], tanks=[5, 3]), ("a", "z"), "fills a tank with unknown product 'z'"),
        (loaded([4, 0, 0], capacity=9), ("a",), "fills tanks, but vehicle 'van' has none"),
        (loaded([4, 4, 2], capacity=9), None, "carries 10, but the vehicle holds 9: 1 too much"),
        (
            loaded([4, 4, 0], capacity=9, step=3),
            None,
            "needs 12 of space with its walls in steps of 3, but the vehicle holds 9",
        ),
        (loaded([1, 1, 1], capacity=9, compartments=2), None, "carries 3 products, but the vehicle has room for 2"),
        (
            loaded([1, 1, 0], capacities=[5, 0, 5]),
            None,
            "carries product 'b', for which the vehicle has no compartment",
        ),
        (
            loaded([4, 1, 0], limits={"weight": 8}),
            None,
            "carries 9 by weight, but the vehicle's limit is 8: 1 too much",
        ),
    ],
)
def test_each_overload_is_put_in_words(instance, tanks, violation):
    assert violations(instance, trip("Ash", tanks=tanks)) == (f"route 1 {violation}",)


def test_tanks_fit_exactly_when_some_filling_does():
    rng, verdicts = np.random.default_rng(1), []
    for _ in range(300):
        vehicle, loads = (
            rb.Vehicle(tanks=rng.integers(1, 7, 5)),
            dict(zip("abc", rng.integers(0, 10, 3).tolist(), strict=True)),
        )
        verdicts.append(not stow(vehicle, loads, {}).faults)
        assert verdicts[-1] == holds(vehicle, loads.values(), {})
    assert 50 < sum(verdicts) < 250
