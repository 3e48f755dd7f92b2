import math

import pytest

from routebound.bounds.ceiling import Ceiling
from routebound.result import OPTIMALITY_GAP


@pytest.mark.parametrize("whole_costs", [False, True])
@pytest.mark.parametrize("cost", [1, 7, 1e3, 1e6 + 1, 4e6, 3e7, 1e12])
def test_a_bound_at_the_cutoff_prunes_and_is_a_proof(cost, whole_costs):
    ceiling = Ceiling(lambda: cost, whole_costs=whole_costs)
    assert ceiling.prunes(ceiling.cutoff)
    assert cost * (1 - OPTIMALITY_GAP / 2) < ceiling.claim(ceiling.cutoff) <= cost


@pytest.mark.parametrize("cost", [1, 7, 1e3, 1e6 + 1])
def test_with_whole_costs_a_plan_that_is_one_cheaper_is_not_pruned(cost):
    ceiling = Ceiling(lambda: cost, whole_costs=True)
    assert ceiling.cutoff > cost - 1
    assert not ceiling.prunes(cost - 1 + 1e-7)
    assert ceiling.prunes(cost - 0.99)


def test_an_inner_ceiling_follows_the_outer_but_does_not_lower_it():
    outer = Ceiling(lambda: math.inf, cap=100, no_plan_from=100)
    inner = outer.below(math.inf)
    assert inner.cutoff == outer.cutoff
    assert (inner.claim(math.inf), outer.claim(math.inf)) == (100, math.inf)
    outer.lower_to(80)
    assert inner.value == 80
    inner.lower_to(60)
    assert (inner.value, outer.value) == (60, 80)
