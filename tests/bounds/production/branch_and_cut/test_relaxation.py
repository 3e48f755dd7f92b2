from functools import partial

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.production.branch_and_cut.relaxation import EdgeRelaxation, branch_and_cut
from routebound.bounds.production.branch_and_cut.travel import TravelLP
from routebound.bounds.production.slices import Slices
from routebound.diagnosis.counting import plain_infeasibility
from routebound.numeric.production import ProductionProblem
from tests.bounds.cases import assert_all_below, claims
from tests.support import STOCK_KINDS, optimum, tiny_prp, tiny_rich_prp
from tests.support.magnitudes import case_seeds


def prove(instance, run):
    problem = ProductionProblem.of(instance)
    branch_and_cut(problem, Slices(problem), run)


@pytest.mark.parametrize("seed", case_seeds(5))
def test_no_mix_of_stock_rules_keeps_it_from_the_optimum(seed):
    among = (*STOCK_KINDS, "no production", "missing roads")
    instance = tiny_rich_prp(seed, among=among, customers=3, periods=2) if seed % 4 else tiny_prp(seed // 4)
    ledger, claimed = claims(instance, partial(prove, instance))
    assert_all_below(optimum(instance), claimed)
    assert ledger.cost == pytest.approx(optimum(instance))
    assert claimed.max() == pytest.approx(optimum(instance)) or plain_infeasibility(instance)


def crowded_week(seed, variant):
    """Variants differ in their costs alone, so their LPs have the same columns."""
    rng, costs = np.random.default_rng(seed), np.random.default_rng([seed, variant])
    return rb.PRP(
        demands=rng.integers(2, 9, (6, 3)),
        capacity=rng.integers(18, 30),
        stock_limits=[60, *rng.integers(5, 15, 6)],
        initial_stocks=[10, *rng.integers(0, 6, 6)],
        supply=rng.integers(0, 20),
        safety_stocks=rng.integers(0, 3, 7),
        coordinates=costs.integers(0, 40, (7, 2)),
        holding_costs=costs.uniform(0, 3, 7),
        setup_costs=costs.integers(1, 80),
    )


@pytest.mark.parametrize("seed", case_seeds(1))
def test_no_mix_of_costs_gives_a_cut_that_a_plan_breaks(seed, monkeypatch):
    plans, all_cuts, offer, add_cuts = [], [], EdgeRelaxation._offer, TravelLP.add_cuts

    def note_plan(self, solution):
        plans.append((solution[: self._lp.first_edge], self._lp.flows(solution)))
        offer(self, solution)

    monkeypatch.setattr(EdgeRelaxation, "_offer", note_plan)
    monkeypatch.setattr(TravelLP, "add_cuts", lambda self, cuts: (all_cuts.append(cuts), add_cuts(self, cuts)))
    for variant in range(3):
        instance = crowded_week(seed, variant)
        assert claims(instance, partial(prove, instance))[0].settled
    assert len(plans) >= 3
    for values, flows in plans:
        driven = np.nonzero(flows)
        for cuts in all_cuts:
            assert (cuts.rows @ values + cuts.on_edges(*driven) @ flows[driven] >= cuts.lower - 1e-4).all()


def test_edges_beyond_the_nearest_neighbours_are_priced_in():
    """Two clusters far from the plant, each of which fills its customers' lists of neighbours."""
    points = [[0, 0], *([100, 30 * side + at] for side in (0, 1) for at in range(7))]
    instance = rb.PRP(coordinates=points, demands=np.ones((14, 1)), capacity=14, vehicles=1)
    ledger, claimed = claims(instance, partial(prove, instance))
    assert ledger.cost == pytest.approx(100 + 36 + np.hypot(100, 36)) == claimed.max()
