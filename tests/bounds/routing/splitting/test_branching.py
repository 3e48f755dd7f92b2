import math

import pytest

from routebound.bounds.routing.counting import counting_bound
from routebound.bounds.routing.magnitudes import cost_cap
from routebound.bounds.routing.splitting.branching import price_compartments, suits
from routebound.numeric.routing import RoutingProblem
from tests.bounds.cases import assert_all_below, claims
from tests.bounds.routing.splitting.cases import many_products
from tests.support import optimum, tiny_mcvrp, tiny_rich
from tests.support.magnitudes import awkward_routing, case_seeds

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def climb(instance):
    def rung(run):
        problem = RoutingProblem.of(instance)
        assert suits(problem)
        run.ledger.raise_bound(counting_bound(problem), "counting")
        if not run.done:
            price_compartments(problem, run, cost_cap(problem, run.ledger))

    return claims(instance, rung)


@pytest.mark.parametrize("seed", case_seeds(12))
def test_its_bounds_hold_and_between_points_it_proves_the_optimum_from_no_plan(seed):
    ledger, claimed = climb(instance := many_products(seed))
    assert_all_below(best := optimum(instance), claimed)
    if best < math.inf and RoutingProblem.of(instance).network.metric:
        assert ledger.bound == pytest.approx(best) == ledger.cost


@pytest.mark.parametrize("seed", case_seeds(12))
def test_no_mix_of_magnitudes_gives_a_false_bound(seed):
    instance = awkward_routing(2 * seed, many_products(seed))
    assert_all_below(optimum(instance), climb(instance)[1])


def test_it_leaves_two_products_whole_stops_and_rules_to_the_other_rungs():
    others = [tiny_mcvrp(1), many_products(0).replace(split=False), tiny_rich(0, "tanks")]
    assert not any(suits(RoutingProblem.of(instance)) for instance in others)
