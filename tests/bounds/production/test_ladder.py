import os
from functools import partial

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.instant import production_bound
from routebound.bounds.production import counting as production
from routebound.bounds.production import ladder
from routebound.bounds.production.pooled import PooledModel
from routebound.bounds.production.proof import production_ladder, production_mip
from routebound.bounds.tree import Tree
from routebound.numeric.production import ProductionProblem
from routebound.solver.highs import solve_mip
from tests.bounds.cases import MARGIN, assert_all_below, claims
from tests.support import new_run, optimum, tiny_rich_prp
from tests.support.magnitudes import awkward_prp, case_seeds, exact_optimum


@pytest.mark.parametrize("seed", case_seeds(8))
def test_no_mix_of_rules_gives_a_false_bound(seed, monkeypatch):
    monkeypatch.setattr(ladder, "_MANY_CHOICES", 1)
    instance = tiny_rich_prp(seed)
    problem = ProductionProblem.of(instance)
    pooled = solve_mip(PooledModel(problem).program, new_run(instance).deadline).bound
    assert 0 < production.counting_bound(problem) <= optimum(instance) * MARGIN
    assert 0 < pooled <= optimum(instance) * MARGIN
    ledger, claimed = claims(instance, partial(production_ladder, instance))
    assert_all_below(optimum(instance), claimed)
    assert ledger.settled
    assert ledger.cost == pytest.approx(optimum(instance))


# Presolve cut off the optimum of the first, and the interior point method called the next two infeasible.
# HiGHS refused the last for its large entries.
ONCE_WRONG = [] if "ROUTEBOUND_CASES" in os.environ else [198, 1908, 1984, 2031]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", dict.fromkeys([*case_seeds(10), *ONCE_WRONG]))
def test_no_mix_of_magnitudes_gives_a_false_bound(seed, monkeypatch):
    monkeypatch.setattr(ladder, "_NODES", range(9))
    instance = awkward_prp(seed)

    def with_calendars(run):
        monkeypatch.setattr(ladder, "_MOST_SLICES", 0)
        ladder.compute_bound(instance, run)

    methods = [partial(production_bound, instance), partial(ladder.compute_bound, instance), with_calendars]
    for method in methods + [partial(production_mip, instance, name=name) for name in ("strong", "paper")]:
        assert_all_below(exact_optimum(instance), claims(instance, method)[1])


@pytest.mark.parametrize("name", ["strong", "paper"])
def test_a_first_stock_that_just_covers_decimal_demands_needs_no_visit(name):
    instance = rb.PRP(distances=np.ones((3, 3)), demands=[[0.1, 0.2], [1, 0]], initial_stocks=[1, 0.3, 0], capacity=9)
    ledger, claimed = claims(instance, partial(production_mip, instance, name=name))
    assert ledger.cost == claimed.max() == pytest.approx(2)


@pytest.mark.parametrize("name", ["strong", "paper"])
@pytest.mark.parametrize("missing", [np.inf, 1e12])
def test_a_customer_without_demand_is_the_way_to_one_behind_it(name, missing):
    matrix = [[0, 1, missing], [missing, 0, 2], [4, missing, 0]]
    instance = rb.PRP(distances=matrix, demands=[[0, 0], [3, 3]], capacity=9, holding_costs=0.5)
    ledger, claimed = claims(instance, partial(production_mip, instance, name=name))
    assert ledger.cost == pytest.approx(8.5) == claimed.max()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("fields", "cost"),
    [
        ({"demands": [[0, 0], [0, 0]]}, 0),
        ({"demands": [[0, 0], [0, 0]], "supply": 3, "stock_limits": [3, 9, 0]}, 60),
        ({"demands": [[2], [0]], "distances": [[0, 1, np.inf], [2, 0, np.inf], [np.inf, np.inf, 0]]}, 3),
        ({"demands": [[2], [1]], "distances": [[0, 1, np.inf], [2, 0, np.inf], [np.inf, np.inf, 0]]}, np.inf),
        ({"demands": [[2], [1]], "distances": np.zeros((3, 3))}, 0),
    ],
    ids=["no demand", "only surplus", "an idle island", "an island", "nothing costs anything"],
)
@pytest.mark.parametrize("most_slices", [0, 9], ids=["calendars", "routes"])
def test_every_method_takes_an_instance_with_next_to_nothing_in_it(fields, cost, most_slices, monkeypatch):
    monkeypatch.setattr(ladder, "_MOST_SLICES", most_slices)
    monkeypatch.setattr(ladder, "_NODES", range(9))
    instance = rb.PRP(capacity=9, **{"distances": 30 * (1 - np.eye(3))} | fields)
    ledger, claimed = claims(instance, partial(production_ladder, instance))
    assert ledger.cost == pytest.approx(cost) == claimed.max()


@pytest.mark.parametrize(
    ("periods", "methods"), [(6, ["column generation"]), (8, ["calendars", "column generation"]), (20, ["calendars"])]
)
def test_the_longer_the_horizon_the_more_it_rests_on_the_calendars(periods, methods, monkeypatch):
    grown = []
    monkeypatch.setattr(Tree, "grow", lambda _, root, stop: grown.append(root.source))
    instance = rb.generate.prp(16, 1, periods)
    ladder.compute_bound(instance, new_run(instance))
    assert grown == [*methods, "branch and cut"]


def test_under_rules_of_time_the_routes_also_run_on_a_long_horizon(monkeypatch):
    grown = []
    monkeypatch.setattr(Tree, "grow", lambda _, root, stop: grown.append(root.source))
    instance = rb.generate.prp(16, 1, 20)
    instance = instance.replace(windows=[[0, 1e6]] * 17)
    ladder.compute_bound(instance, new_run(instance))
    assert grown == ["calendars", "column generation", "branch and cut"]


def test_the_instant_bound_knows_each_types_distance_hours_and_fixed_cost():
    van = rb.Vehicle("van", capacity=1, route_cost=5, hour_cost=60)
    truck = rb.Vehicle("truck", capacity=10, route_cost=40, distance_cost=3, hour_cost=60)
    instance = rb.PRP(coordinates=[[0, 0], [3, 4]], demands=[[10]], stop_minutes=7, speed=30, fleet=[van, truck])
    assert production.counting_bound(ProductionProblem.of(instance)) == pytest.approx(40 + 3 * 10 + 20 + 7)
