import pytest

from routebound.instances.tolerances import BOUND_MINUTES
from routebound.models.routing.shares import are_round


@pytest.mark.parametrize(
    ("figures", "is_round"),
    [
        ([480, 516.5, 7 * 0.1, 100 / 3, float("inf")], True),
        ([10, 5, 5.000000004], False),
        ([2**0.5], False),
        # Each is a modest fraction, but 480 + 2700 / 73 misses the last by only 1.4e-6.
        ([480, 2700 / 73, 516.9863], False),
        ([1, 1e12], False),
    ],
)
def test_figures_are_round_if_no_sum_of_them_can_just_miss_another(figures, is_round):
    assert are_round(figures, forgiven=BOUND_MINUTES) == is_round
