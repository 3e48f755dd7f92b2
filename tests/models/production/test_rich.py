from functools import partial

import pyomo.environ as pyo
import pytest

import routebound as rb
from routebound.bounds.production.proof import production_mip
from routebound.models.catalog import formulate
from routebound.solver.pyomo_arrays import CompiledModel
from tests.bounds.cases import assert_all_below, claims
from tests.support import PRP_KINDS, optimum, tiny_rich_prp
from tests.support.magnitudes import case_seeds


@pytest.mark.parametrize("seed", case_seeds(len(PRP_KINDS)))
def test_no_mix_of_rules_keeps_the_model_from_the_optimum_or_from_starting_there(seed):
    instance = tiny_rich_prp(seed)
    ledger, claimed = claims(instance, partial(production_mip, instance, name="strong"))
    assert_all_below(optimum(instance), claimed)
    assert ledger.cost == pytest.approx(optimum(instance)) == claimed.max()
    if ledger.plan is not None:
        formulation = formulate(instance, "strong")
        formulation.set_plan(ledger.plan)
        assert CompiledModel(formulation.model).values() is not None
        assert pyo.value(formulation.model.objective) == pytest.approx(ledger.cost)


@pytest.mark.parametrize("rule", ["supply", "setup times", "time windows"])
def test_the_model_of_the_paper_refuses_a_rule_by_name(rule):
    with pytest.raises(rb.InputError, match=rule):
        formulate(tiny_rich_prp(1, rule), "paper")


def test_a_model_with_rules_of_the_route_can_be_written(tmp_path):
    model = rb.models.build(tiny_rich_prp(1, "time windows", "vehicle types", "fixed compartments"))
    rb.models.write(model, tmp_path / "week.lp")
    assert "period(2)_drive_by" in (tmp_path / "week.lp").read_text()
