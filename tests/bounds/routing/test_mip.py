import numpy as np
import pytest

from routebound.bounds.routing import mip
from routebound.models.routing.arc_model import ArcModel
from tests.bounds.cases import assert_all_below
from tests.support import new_run, optimum, tiny_lrp, tiny_mcvrp, tiny_rich
from tests.support.magnitudes import case_seeds


@pytest.mark.parametrize("seed", case_seeds(6))
def test_arcs_closed_by_reduced_cost_spare_the_optimum(seed, monkeypatch):
    instance, closings, close = (tiny_mcvrp, tiny_lrp, tiny_rich)[seed % 3](seed), [], ArcModel.close_arcs
    monkeypatch.setattr(mip, "_MOST_CUSTOMERS_WITHOUT_CUTS", 0)
    monkeypatch.setattr(ArcModel, "close_arcs", lambda model, closed: (closings.append(closed), close(model, closed)))
    run = new_run(instance)
    # The least cost that leaves something to find, and so closes the most arcs.
    run.ledger.cost = 1.0001 * optimum(instance)
    mip.routing_mip(instance, run, "strong")
    assert len(closings) == 1
    assert_all_below(optimum(instance), run.ledger.bound * np.ones(1))
    assert run.ledger.cost == pytest.approx(optimum(instance))
