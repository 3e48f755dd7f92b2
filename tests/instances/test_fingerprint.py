import pytest

import routebound as rb
from routebound.instances.fingerprint import fingerprint
from tests.support import tiny_prp, tiny_rich


@pytest.mark.parametrize("instance", [*map(tiny_rich, range(8)), tiny_prp(1)])
def test_a_fingerprint_survives_storage_and_renaming_but_no_change_of_data(instance, tmp_path):
    rb.write(instance, tmp_path / "other name.json")
    assert fingerprint(rb.read(tmp_path / "other name.json")) == fingerprint(instance)
    changes = ({"vehicles": 99}, {"demands": instance.demands * 0.999}, {"route_cost": 0.123})
    assert len({fingerprint(instance), *(fingerprint(instance.replace(**change)) for change in changes)}) == 4


def test_a_vehicle_that_is_free_differs_from_one_at_the_default_cost():
    fleets = ([rb.Vehicle(capacities=5)], [rb.Vehicle(capacities=5, route_cost=0)])
    first, second = (rb.MCVRP(coordinates=[(0, 0), (1, 0)], demands=[1], route_cost=9, fleet=one) for one in fleets)
    assert fingerprint(first) != fingerprint(second)
