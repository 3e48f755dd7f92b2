import pytest

import routebound as rb
from routebound.bounds.production import counting as production
from routebound.bounds.routing.counting import counting_bound
from routebound.numeric.production import ProductionProblem
from routebound.numeric.routing import RoutingProblem
from tests.bounds.cases import MARGIN
from tests.support import optimum, tiny_rich
from tests.support.magnitudes import awkward_rich, case_seeds


def test_the_instant_bound_is_useful_and_below_every_best_known_cost(data):
    from routebound.bench.cases import read_best_known

    for name, best in read_best_known(data / "best_known.csv").items():
        if name.startswith("irp/"):
            continue
        instance = rb.read(data / name)
        bound = (
            production.counting_bound(ProductionProblem.of(instance))
            if name.startswith("prp")
            else counting_bound(RoutingProblem.of(instance))
        )
        assert (0.1 if name.startswith("rich/") else 0.2) * best < bound <= best, name


def test_a_cheap_van_and_a_large_truck_do_not_make_a_cheap_large_vehicle():
    fleet = [rb.Vehicle(capacities=[1], distance_cost=1), rb.Vehicle(capacities=[4], distance_cost=3)]
    instance = rb.MCVRP(coordinates=[[0, 0], *[[10, 0]] * 4], demands=[1] * 4, fleet=fleet)
    assert counting_bound(RoutingProblem.of(instance)) == pytest.approx(3 * 20)


def test_the_instant_bound_holds_with_rules_mixed_at_random():
    for instance in (make(seed) for seed in case_seeds(40) for make in (tiny_rich, awkward_rich)):
        assert counting_bound(RoutingProblem.of(instance)) <= optimum(instance) * MARGIN
