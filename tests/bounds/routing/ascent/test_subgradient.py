import math

import pytest

from routebound.bounds.routing.ascent.subgradient import ascend
from routebound.bounds.routing.branch_and_price.branching import branch_and_price
from routebound.bounds.routing.edge_lp import Handover
from routebound.numeric.routing import RoutingProblem
from tests.bounds.cases import MARGIN, ROUTING
from tests.support import new_run, optimum


@pytest.mark.parametrize("instance", [each for each in ROUTING if not RoutingProblem.of(*each.values).splits])
def test_dual_ascent_stays_below_the_optimum_and_can_lead_to_its_proof(instance):
    problem, run = RoutingProblem.of(instance), new_run(instance)
    if (ascent := ascend(problem, run)) is None:
        assert problem.customers < 3
    else:
        assert 0 < run.ledger.bound <= optimum(instance) * MARGIN
        assert ascent.bound >= 0.3 * optimum(instance) or math.isinf(optimum(instance))
    branch_and_price(problem, Handover([]), run, ascent)
    assert not run.ledger.notes
    assert run.ledger.bound == pytest.approx(optimum(instance))
