import math
import subprocess
import sys

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.subsets import proof
from routebound.numeric.routing import RoutingProblem
from tests.solving import solve
from tests.support import KINDS, ROOT, new_run, optimum, tiny_lrp, tiny_mcvrp, tiny_rich

LIGHT = """
import subprocess, sys
import routebound as rb

instances = rb.generate.mcvrp(rb.generate.random_cvrp(6)), rb.generate.lrp(12, 30)
subprocess.Popen = None
for instance in instances:
    for method in ("auto", "exact"):
        assert rb.solve(instance, method, threads=1, time_limit=2).status == "optimal"
    assert rb.bound(instance, threads=1, time_limit=2).bound_source == "dynamic programming"
print(sorted({"pyomo", "highspy", "scipy.sparse"} & sys.modules.keys()))
"""


def proven(instance):
    run = new_run(instance)
    proof.prove_by_subsets(RoutingProblem.of(instance), run)
    assert run.ledger.settled and run.ledger.bound == pytest.approx(run.ledger.cost, rel=1e-6, abs=0)
    return run.ledger.cost


@pytest.mark.parametrize("make", [tiny_mcvrp, tiny_lrp, tiny_rich])
def test_it_matches_brute_force(make):
    for seed in range(3 * len(KINDS)):
        assert proven(make(seed)) == pytest.approx(optimum(make(seed))), seed


@pytest.mark.parametrize("scale", [1e-9, 1, 1e6])
@pytest.mark.parametrize("no_road", [1e6, math.inf])
def test_it_is_exact_for_any_mix_of_magnitudes(scale, no_road):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        matrix = scale * np.where(rng.random((8, 8)) < 0.5, no_road, rng.random((8, 8)))
        instance = tiny_lrp(seed).replace(coordinates=None, distances=matrix, rounding="none")
        assert proven(instance) == pytest.approx(optimum(instance), rel=1e-12, abs=0)


def test_a_type_without_a_home_is_counted_over_all_depots():
    fleet = [rb.Vehicle("own", capacity=1, count=1), rb.Vehicle("hired", capacity=1, route_cost=7)]
    instance = rb.LRP(coordinates=[(0, 0), (50, 0), (0, 1), (50, 1)], demands=[1, 1], opening_costs=[0, 0], fleet=fleet)
    assert proven(instance) == 11


@pytest.mark.parametrize(("excess", "cost"), [(0, 2), (3, 4)])
def test_a_load_is_held_to_the_checkers_tolerance(excess, cost):
    assert proven(rb.MCVRP(coordinates=[(0, 0), (1, 0), (1, 0)], demands=[5e8, 5e8 + excess], capacities=1e9)) == cost


def test_a_published_optimum_with_twelve_orders(data):
    assert proven(rb.read(data / "mcvrp/small/E-n13-k4.vrp")) == 247


def test_twelve_orders_need_no_child_no_pyomo_and_no_highs():
    done = subprocess.run([sys.executable, "-c", LIGHT], cwd=ROOT, capture_output=True, text=True, check=False)
    assert (done.stdout, done.stderr.partition("Traceback")[2]) == ("[]\n", "")


def test_what_is_out_of_reach_goes_the_usual_way(monkeypatch):
    monkeypatch.setattr(proof, "_MOST_STEPS", 1000)
    result = solve(tiny_lrp(1), "exact")
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum(tiny_lrp(1))))
    assert [stage.name for stage in result.stages] == ["dynamic programming", "search and bound"]
