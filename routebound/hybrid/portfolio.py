"""How a heuristic and the MIP side share a run: side by side in `auto`, or one after the other."""

from dataclasses import replace

from routebound.hybrid.toolkits import toolkit_for
from routebound.instances.base import Instance
from routebound.models.parameters import ModelParameters
from routebound.runtime.isolation import beside, standing_by
from routebound.runtime.run import Method, Run

# A child needs about this long to start and say anything.
_LEAST_SECONDS_FOR_CHILD = 1.0


def auto(instance: Instance, run: Run) -> None:
    _search_and_bound(instance, run, 0.35)


def exact(instance: Instance, run: Run) -> None:
    if run.model is None and run.parameters(ModelParameters).formulation == "best":
        _search_and_bound(instance, run, 1)
    else:
        solve_mip_after(None, instance, run)


def _search_and_bound(instance: Instance, run: Run, bound_share: float) -> None:
    """On one thread, the ladder gets `bound_share` of what a first short search leaves, or its shortest turn."""
    toolkit = toolkit_for(instance)
    taken_from_search = toolkit.shortest_turn if run.threads == 1 and bound_share < 1 else 0
    if run.deadline.remaining < _LEAST_SECONDS_FOR_CHILD + taken_from_search:
        toolkit.instant_bound(instance, run)
        with run.stage("search"):
            toolkit.search(instance, run)
    elif run.threads > 1:
        with run.stage("search and bound"), beside(toolkit.load_ladder, instance, run):
            toolkit.instant_bound(instance, run)
            toolkit.search(instance, replace(run, threads=run.threads - 1))
    else:
        with standing_by(toolkit.load_ladder, instance) as climb:
            toolkit.instant_bound(instance, run)
            with run.stage("search"):
                toolkit.search(instance, run.share(0.1).within(0.7 + 2e-4 * instance.demands.size**2))
            with run.stage("bound"):
                climb(run.within(max(bound_share * run.deadline.remaining, toolkit.shortest_turn)))
        if not run.done:
            with run.stage("search again"):
                toolkit.search(instance, run)


def solve_mip_after(heuristic: Method | None, instance: Instance, run: Run) -> None:
    """The Pyomo model, started from the heuristic's plan or from the initial one."""
    if run.model is not None:
        from routebound.hybrid.own_model import solve_own_model

        trial = run.apart(instance)
        _first_stage(heuristic, instance, run, trial)
        with run.stage("mip"):
            solve_own_model(instance, run, trial.ledger.plan)
        return
    toolkit = toolkit_for(instance)
    is_paper = run.parameters(ModelParameters).formulation == "paper"
    _require_model_fits(instance, name := "paper" if is_paper else "strong")
    with standing_by(toolkit.load_mip, instance) as solve_mip:
        toolkit.instant_bound(instance, run)
        _first_stage(heuristic, instance, run, run)
        with run.stage("mip"):
            solve_mip(run, name)


def _first_stage(heuristic: Method | None, instance: Instance, run: Run, trial: Run) -> None:
    if heuristic is not None:
        with run.stage("ma"):
            heuristic(instance, trial)


def _require_model_fits(instance: Instance, formulation: str) -> None:
    """Small instances are spared the import of Pyomo that this takes."""
    if len(instance.customers) > 20 or instance.demands.size > 2000:
        from routebound.models.catalog import model_size
        from routebound.models.formulation import require_fits

        require_fits(model_size(instance, formulation))
