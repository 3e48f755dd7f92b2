"""What the child process does for the PRP: the bounding methods, the Pyomo model, or one after the other."""

from routebound.bounds.compact_models import formulate_if_possible
from routebound.bounds.production.forgiving import forgiving_problem
from routebound.bounds.production.ladder import compute_bound
from routebound.instances.base import Instance
from routebound.runtime.run import Run
from routebound.solver.mip import solve_formulation


def production_mip(instance: Instance, run: Run, name: str, _is_plain: bool = False) -> None:
    if (formulation := formulate_if_possible(instance, name, run, forgiving_problem(instance))) is not None:
        solve_formulation(formulation, run)


def production_ladder(instance: Instance, run: Run) -> None:
    if compute_bound(instance, run):
        production_mip(instance, run, "strong")
