import math

import pytest

from routebound.bounds.routing.branch_and_price import branching
from routebound.bounds.routing.branch_and_price.branching import BranchAndPrice, branch_and_price
from routebound.bounds.routing.branch_and_price.generation import Generation
from routebound.bounds.routing.edge_lp import EdgeLPResult
from routebound.bounds.routing.partitioning import pool, ryan_foster
from routebound.numeric.routing import RoutingProblem
from tests.bounds.cases import ROUTING
from tests.support import new_run, optimum


@pytest.mark.parametrize("instance", ROUTING)
def test_splitting_a_pool_loses_no_plan(instance, monkeypatch):
    # With no cuts, the splits have all the work to do.
    monkeypatch.setattr(ryan_foster, "_ROUTES_FOR_MIP", 0)
    monkeypatch.setattr(branching, "location_count", lambda *_, **__: None)
    monkeypatch.setattr(BranchAndPrice, "_try_counts", lambda *_: [])
    monkeypatch.setattr(Generation, "_separate", lambda *_: [])
    monkeypatch.setattr(pool, "_FEW_ROUTES", math.inf)
    run = new_run(instance)
    branch_and_price(RoutingProblem.of(instance), EdgeLPResult([]), run)
    assert not run.ledger.notes
    assert run.ledger.bound == pytest.approx(optimum(instance))
