"""No step of any routing bound cuts off a planted plan, among 17 to 40 orders and under rules mixed at random."""

from functools import partial

import pytest

from routebound.bounds.routing import ladder
from routebound.bounds.routing.ascent import subgradient
from routebound.bounds.routing.branch_and_price import closing, generation
from routebound.bounds.routing.branch_and_price.branching import branch_and_price
from routebound.bounds.routing.edge_lp import EdgeLPResult
from routebound.bounds.routing.magnitudes import cost_cap
from routebound.bounds.routing.mip import routing_mip
from routebound.bounds.routing.partitioning import pool, ryan_foster
from routebound.bounds.routing.pricing import pricer, pruning, uses
from routebound.diagnosis.counting import plain_infeasibility
from routebound.numeric.routing import RoutingProblem
from routebound.solver import mip
from routebound.solver.highs import Outcome
from tests.bounds.watching import RIVALS, watch
from tests.support.magnitudes import case_seeds
from tests.support.planted import planted_routing

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(autouse=True)
def little_effort(monkeypatch):
    """No single pricing, enumeration or MIP takes long, and the ways around one that fails get their turn."""
    monkeypatch.setattr(pricer, "_FIRST_EFFORT", 4000)
    monkeypatch.setattr(pricer, "_MOST_LABELS", 8000)
    monkeypatch.setattr(uses, "_MOST_CELLS", 15_000)
    monkeypatch.setattr(pruning, "_MOST_LABELS", 4000)
    monkeypatch.setattr(pool, "solve_mip", partial(pool.solve_mip, mip_max_nodes=20))
    monkeypatch.setattr(ryan_foster, "_MOST_ROUTES_FOR_MIP", 600)
    monkeypatch.setattr(closing, "_MOST_PATHS", 200_000)
    monkeypatch.setattr(closing, "_MOST_ROUTES", 20_000)


def price_and_branch(instance, run):
    """With splitting, the ladder comes to this only after the one-product relaxation."""
    problem = RoutingProblem.of(instance)
    branch_and_price(problem, EdgeLPResult([]), run, cap=cost_cap(problem, run.ledger))


@pytest.mark.parametrize("seed", case_seeds(16))
def test_no_step_cuts_off_a_planted_plan(seed, monkeypatch):
    instance, plan = planted_routing(seed)
    assert plain_infeasibility(instance) == []
    if seed % 3 == 0:
        # What is meant for larger instances.
        monkeypatch.setattr(ladder, "_FEWEST_FOR_ASCENT", 0)
        monkeypatch.setattr(subgradient, "_STEPS", 15)
        monkeypatch.setattr(pricer, "_MANY_LABELS", 0)
        monkeypatch.setattr(generation, "_FEWEST_FOR_CENTRAL_DUALS", 0)
    methods = [ladder.compute_bound, price_and_branch] if RoutingProblem.of(instance).splits else [ladder.compute_bound]
    for method in methods:
        ledger = watch(instance, plan, partial(method, instance), rival=RIVALS[seed % len(RIVALS)])
        assert (ledger.bound or 0) <= ledger.known.cost * (1 + 2e-7)
    if seed % 4 == 0:
        # The model is checked against the plan as it is built, and HiGHS could take minutes over its root.
        monkeypatch.setattr(mip, "solve_program", lambda *_: Outcome(None, 0, finished=False))
        watch(instance, plan, partial(routing_mip, instance, name="strong"), rival=1.001, looks=150)
