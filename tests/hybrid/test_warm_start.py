import pytest

from tests.solving import SMALL, solve


@pytest.mark.parametrize("problem", SMALL)
def test_the_hybrid_shows_its_stages_and_never_loses_its_start(problem):
    result = solve(SMALL[problem], "hybrid", max_iterations=0)
    memetic, mip = result.stages
    assert (memetic.name, mip.name) == ("ma", "mip")
    assert memetic.bound < mip.bound <= result.cost == mip.cost <= memetic.cost
