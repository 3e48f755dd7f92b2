import highspy
import pyomo.environ as pyo
import pytest
import swiglpk as glpk

import routebound as rb
from tests.support import TINY, optimum, tiny_lrp


def glpk_optimum(path):
    glpk.glp_term_out(glpk.GLP_OFF)
    problem, options = glpk.glp_create_prob(), glpk.glp_iocp()
    if path.suffix == ".lp":
        assert glpk.glp_read_lp(problem, None, str(path)) == 0
    else:
        assert glpk.glp_read_mps(problem, glpk.GLP_MPS_FILE, None, str(path)) == 0
    glpk.glp_init_iocp(options)
    assert glpk.glp_simplex(problem, None) == glpk.glp_intopt(problem, options) == 0
    assert glpk.glp_mip_status(problem) == glpk.GLP_OPT
    return glpk.glp_mip_obj_val(problem)


def highs_optimum(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue()


@pytest.fixture(params=[".lp", ".mps"])
def path(request, tmp_path):
    return tmp_path / f"model{request.param}"


@pytest.mark.parametrize("formulation", ["strong", "paper"])
@pytest.mark.parametrize(("problem", "seed"), [("mcvrp", 5), ("lrp", 3), ("prp", 1)])
def test_other_solvers_find_the_optimum_in_the_file(problem, seed, formulation, path):
    instance = TINY[problem](seed)
    rb.models.write(rb.models.build(instance, formulation), path)
    assert [glpk_optimum(path), highs_optimum(path)] == pytest.approx([optimum(instance)] * 2)


def test_the_users_additions_keep_their_meaning(path):
    model = rb.models.build(tiny_lrp(3))
    model.odd = pyo.Var(within=pyo.RangeSet(1, 9, 4))
    model.signed = pyo.Var(within=pyo.Integers)
    model.known = pyo.Var(initialize=0.3)
    model.known.fix()
    model.limits = pyo.ConstraintList()
    for row in (model.odd <= 8, model.signed <= -1.5, model.known >= 0.1 + 0.2):
        model.limits.add(row)
    model.objective.set_value(model.odd + model.signed + 100)
    model.objective.set_sense(pyo.maximize)
    rb.models.write(model, path)
    sign = -1 if path.suffix == ".mps" else 1
    assert [glpk_optimum(path), highs_optimum(path)] == pytest.approx([sign * 103] * 2)
    assert not model.objective.is_minimizing() and model.odd.domain.get_interval() == (1, 9, 4)
