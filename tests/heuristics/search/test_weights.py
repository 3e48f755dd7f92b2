import pytest

from routebound.heuristics.search.weights import Adaptation, adapted


def test_a_weight_stays_put_if_its_limit_is_broken_for_the_target_share_of_the_time():
    weight = 1.0
    for turn in range(100):
        weight = adapted(weight, turn % 5 == 0, 0.2, 0.01, 0.1, 10.0)
    assert weight == pytest.approx(1, abs=0.01)


def test_a_run_ends_strict_and_a_short_one_takes_long_steps():
    rule = Adaptation(first_target=0.2, strict_from=0.8, reach=60, steps=(0.005, 1.0))
    assert [rule.target(progress) for progress in (0, 0.4, 0.8, 1)] == [0.2, 0.1, 0, 0]
    assert [rule.step(adaptations, 0.2) for adaptations in (1, 600, 10**9)] == [1, 0.1, 0.005]
