import pytest

import routebound as rb


def test_every_published_solution_has_its_stated_cost(data):
    solutions = sorted(data.glob("mcvrp/*/*.sol"))
    for path in solutions:
        instance = rb.read(path.with_suffix(".vrp"))
        checked = rb.check(instance, rb.read_plan(path, instance))
        assert checked.feasible and checked.cost == pytest.approx(float(path.read_text().split()[-1]), abs=0.01), (
            path.name
        )
    assert len(solutions) == 35
