"""The ladder of bounds for the PRP: relaxations of the Pyomo model, from the smallest to the model itself."""

from dataclasses import replace

import numpy as np

from routebound.bounds.production.pooled import PooledModel
from routebound.instances.base import Instance
from routebound.instances.numeric.production import ProductionProblem
from routebound.models.formulation import ModelTooLarge, require_fits
from routebound.models.production.flow import ProductionFlowModel
from routebound.models.production.visits import VisitModel
from routebound.runtime.run import Run
from routebound.solver.highs import Program, solve_mip
from routebound.solver.pyomo_arrays import CompiledModel

# Sizes, in variables and constraints: up to the first, HiGHS may solve the whole model.
_SMALL_MODEL = 4000
_SOLVED_A_SECOND = 4000
# In rows: beyond this, the interior point method solves the first LP sooner.
_LARGE = 1000


def climb(instance: Instance, run: Run) -> bool:
    """Says whether the whole model is worth the time that is left."""
    size = ProductionFlowModel.size(instance)
    if size <= _SMALL_MODEL:
        return True
    _relaxation(PooledModel(ProductionProblem.of(instance)).program, "pooled relaxation", run.share(0.02))
    has_time_for_arcs = size <= _SOLVED_A_SECOND * run.deadline.remaining
    try:
        require_fits(VisitModel.size(instance))
        _relaxation(
            CompiledModel(VisitModel(instance).model).program,
            "visit relaxation",
            run.share(0.1 if has_time_for_arcs else 1),
        )
        if has_time_for_arcs and not run.done:
            require_fits(size)
            compiled = CompiledModel(model := ProductionFlowModel(instance).model)
            is_arc = np.array([variable.parent_component() is model.drive for variable in compiled.variables])
            _relaxation(replace(compiled.program, integer=compiled.program.integer & ~is_arc), "flow relaxation", run)
    except ModelTooLarge:
        return False
    return has_time_for_arcs and not run.done


def _relaxation(program: Program, source: str, run: Run) -> None:
    ledger = run.ledger
    outcome = solve_mip(
        program,
        run.deadline,
        cutoff=ledger.cost,
        on_bound=lambda bound: ledger.raise_bound(bound, source),
        stop=lambda: run.done,
        interior_point=len(program.row_lower) > _LARGE,
        mip_heuristic_effort=0.0,
        mip_heuristic_run_rins=False,
        mip_heuristic_run_rens=False,
        mip_heuristic_run_root_reduced_cost=False,
        mip_heuristic_run_feasibility_jump=False,
    )
    ledger.raise_bound(outcome.bound, source)
