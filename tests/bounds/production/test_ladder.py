import pytest

from routebound.bounds.production import counting as production
from routebound.bounds.production.pooled import PooledModel
from routebound.instances.numeric.production import ProductionProblem
from routebound.models.production.visits import VisitModel
from routebound.solver.highs import solve_mip
from routebound.solver.pyomo_arrays import CompiledModel
from tests.bounds.cases import MARGIN
from tests.support import new_run, optimum, tiny_prp


@pytest.mark.parametrize("seed", range(10))
def test_the_production_relaxations_stay_below_the_optimum(seed):
    instance = tiny_prp(seed)
    program = CompiledModel(VisitModel(instance).model).program
    visits = solve_mip(program, new_run(instance).deadline).bound
    assert 0 < production.counting_bound(ProductionProblem.of(instance)) <= optimum(instance) * MARGIN
    assert 0 < visits <= optimum(instance) * MARGIN
    pooled = solve_mip(PooledModel(ProductionProblem.of(instance)).program, new_run(instance).deadline).bound
    assert 0 < pooled <= optimum(instance) * MARGIN
