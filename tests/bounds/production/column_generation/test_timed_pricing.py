"""Against every route that the checker accepts, each loaded by an LP."""

from functools import cache
from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import linprog

import routebound as rb
from routebound.bounds.production.column_generation.timed_pricing import EFFORTS, Effort, TimedPricer
from routebound.bounds.production.roads import roads_by_type
from routebound.bounds.production.slices import Slices
from routebound.checker.production import check_routes
from routebound.numeric.production import ProductionProblem
from tests.support.magnitudes import case_seeds

CUSTOMERS = 5
NARROW = Effort(width=1, comparisons=10**6, passes=1)
HASTY = Effort(width=50, comparisons=5, passes=2)


def random_instance(rng, is_metric):
    """Unless it `is_metric`, durations have nothing to do with distances, and some arcs take no time or no distance."""
    nodes = CUSTOMERS + 1
    if is_metric:
        roads = {"coordinates": rng.uniform(0, 30, (nodes, 2)), "stop_minutes": rng.uniform(1, 9, CUSTOMERS)}
    else:
        roads = {name: rng.integers(0, 30, (nodes, nodes)) * (1 - np.eye(nodes)) for name in ("distances", "durations")}
    opens = rng.uniform(0, 120, nodes)
    windows = np.column_stack([opens, opens + rng.choice([15, 60, np.inf], nodes)])
    windows[0] = 0, rng.choice([170, np.inf])
    rules = {"max_minutes": rng.uniform(60, 120), "max_distance": rng.uniform(45, 90), "shift": (20, 140)}
    rules = {name: value for name, value in rules.items() if rng.random() < 0.5}
    vehicle = rb.Vehicle("van", capacity=20, route_cost=rng.choice([0, 20]), hour_cost=rng.choice([0, 25]), **rules)
    demands = rng.uniform(1, 7, (CUSTOMERS, 3))
    return rb.PRP(demands=demands, fleet=[vehicle], windows=windows if rng.random() < 0.7 else None, **roads)


@cache
def case(seed):
    """The pricer, its arguments, and the least ratio of a real route."""
    rng = np.random.default_rng(seed)
    instance = random_instance(rng, is_metric=seed % 2 == 0)
    problem = ProductionProblem.of(instance)
    slices = Slices(problem)
    prizes = rng.uniform(-5, 40, len(slices.size))
    visit_prizes = np.append(0, rng.uniform(-15, 10, CUSTOMERS) * (rng.random(CUSTOMERS) < 0.3))
    route_prize = rng.uniform(-20, 0)

    @cache
    def earned(nodes):
        own = np.isin(slices.node, nodes)
        return visit_prizes[list(nodes)].sum() - linprog(-prizes[own], [slices.size[own]], [1], bounds=(0, 1)).fun

    least = 0.0
    for stops in (stops for count in range(CUSTOMERS) for stops in permutations(range(1, CUSTOMERS + 1), count + 1)):
        checked = check_routes(instance, (rb.Route(tuple(rb.Stop(str(node), None, {}) for node in stops)),))
        if checked.feasible:
            reduced = checked.cost - problem.route_cost - route_prize - earned(tuple(sorted(stops)))
            least = min(least, reduced / max(checked.cost, 1e-300))
    return TimedPricer(next(roads_by_type(problem)), 1.0, slices), (prizes, visit_prizes, route_prize), least


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", case_seeds(12))
def test_no_mix_of_rules_gives_a_route_below_the_least_ratio(seed):
    pricer, prizes, least = case(seed)
    for effort in (NARROW, HASTY, *EFFORTS):
        assert max(pricer.price(*prizes, effort).least_ratio, -1e200) <= max(least, -1e200)


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_with_no_short_cuts_a_wide_beam_finds_the_best_route_and_proves_it(seed):
    pricer, prizes, least = case(seed)
    found = pricer.price(*prizes, EFFORTS[-1])
    assert found.least_ratio == pytest.approx(least, abs=2e-3)
    assert found.ratios.min(initial=0) >= least - 1e-6
    assert (len(found.costs) > 0) == (least < 0)
