"""How a heuristic and the bounds share a run: side by side in `auto`, or one after the other."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import NamedTuple

from routebound.hybrid.toolkits import toolkit_for
from routebound.instances.base import Instance
from routebound.models.parameters import ModelParameters
from routebound.runtime.failures import in_words, note_failure
from routebound.runtime.isolation import Loader, beside, run_isolated, standing_by
from routebound.runtime.run import Method, Run

# A child needs about this long to start and say anything.
_LEAST_SECONDS_FOR_CHILD = 1.0
# Up to this many demands, HiGHS is done before the bounding methods would have loaded.
_MOST_DEMANDS_FOR_MIP_ALONE = 14
# On one thread, the share of the remaining time that goes to the bounding methods.
_BOUND_SHARE_IN_AUTO = 0.35
_BOUND_SHARE_IN_HYBRID = 0.75
# The first search takes this share of the time at most, and no more than seconds that grow with the demands squared.
_FIRST_SEARCH_SHARE = 0.1
_FIRST_SEARCH_SECONDS = 0.7
_FIRST_SEARCH_SECONDS_PER_PAIR = 2e-4
# The model of an instance within both these sizes is never too large.
_FEW_CUSTOMERS = 20
_FEW_DEMANDS = 2000


class Heuristic(NamedTuple):
    """What finds the MIP's start, and the name of its stage."""

    name: str
    method: Method


def auto(instance: Instance, run: Run) -> None:
    _search_and_bound(instance, run, _BOUND_SHARE_IN_AUTO)


def exact(instance: Instance, run: Run) -> None:
    if run.model is not None:
        _solve_own_model(Heuristic("search", _search_briefly), instance, run)
    elif run.parameters(ModelParameters).formulation == "best":
        _search_and_bound(instance, run, 1)
    else:
        solve_mip_after(None, instance, run)


def _search_briefly(instance: Instance, run: Run) -> None:
    seconds = _FIRST_SEARCH_SECONDS + _FIRST_SEARCH_SECONDS_PER_PAIR * instance.demands.size**2
    toolkit_for(instance).search(instance, run.share(_FIRST_SEARCH_SHARE).within(seconds))


def _search_and_bound(instance: Instance, run: Run, bound_share: float) -> None:
    """On one thread, the bounds get `bound_share` of what a first short search leaves, or their shortest turn."""
    toolkit = toolkit_for(instance)
    toolkit.prove_if_tiny(instance, run)
    if run.ledger.settled:
        return
    taken_from_search = toolkit.shortest_turn if run.threads == 1 and bound_share < 1 else 0
    if run.deadline.remaining < _LEAST_SECONDS_FOR_CHILD + taken_from_search:
        toolkit.instant_bound(instance, run)
        with run.stage("search"):
            toolkit.search(instance, run)
    elif run.threads > 1:
        with run.stage("search and bound"), beside(toolkit.load_bounds, instance, run):
            toolkit.instant_bound(instance, run)
            toolkit.search(instance, replace(run, threads=run.threads - 1))
    else:
        with standing_by(toolkit.load_bounds, instance) as compute_bound:
            toolkit.instant_bound(instance, run)
            with run.stage("search"):
                _search_briefly(instance, run)
            with run.stage("bound"):
                compute_bound(run.within(max(bound_share * run.deadline.remaining, toolkit.shortest_turn)))
        if not run.done:
            with run.stage("search again"):
                toolkit.search(instance, run)


def solve_mip_after(heuristic: Heuristic | None, instance: Instance, run: Run, *, is_plain: bool = False) -> None:
    """The Pyomo model, started from the best plan so far. After a heuristic the bounds join it, unless plain."""
    if heuristic is not None and run.model is not None:
        _solve_own_model(heuristic, instance, run)
        return
    toolkit = toolkit_for(instance)
    is_paper = run.parameters(ModelParameters).formulation == "paper"
    name = "paper" if is_paper else "strong"
    _require_model_fits(instance, name)
    with standing_by(toolkit.load_mip, instance) as solve_mip:
        toolkit.instant_bound(instance, run)
        if heuristic is not None:
            with run.stage(heuristic.name):
                heuristic.method(instance, run)
        is_alone = heuristic is None or is_plain or instance.demands.size <= _MOST_DEMANDS_FOR_MIP_ALONE
        with run.stage("mip"), nullcontext() if is_alone else _with_bounds(toolkit.load_bounds, instance, run):
            solve_mip(run, name, is_plain)


def _with_bounds(load: Loader, instance: Instance, run: Run) -> AbstractContextManager[None]:
    """The bounding methods run beside the block if there is a thread to spare, and otherwise before it."""
    if run.deadline.remaining >= 2 * _LEAST_SECONDS_FOR_CHILD:
        if run.threads > 1:
            return beside(load, instance, run)
        run_isolated(load, instance, run.share(_BOUND_SHARE_IN_HYBRID))
    return nullcontext()


def _solve_own_model(heuristic: Heuristic, instance: Instance, run: Run) -> None:
    """The heuristic does not know the model, so the initial plan may satisfy it where a better one does not."""
    from routebound.hybrid.own_model import OwnModel

    model = OwnModel(instance, run)
    trial = run.apart(instance)
    with run.stage(heuristic.name):
        try:
            heuristic.method(instance, trial)
        except Exception as failure:
            note_failure(run.ledger, failure, f"The search for a start ended early on an error ({in_words(failure)}).")
    found = None if trial.ledger.plan is run.start else trial.ledger.plan
    with run.stage("mip"):
        model.solve([plan for plan in (run.start, found) if plan is not None])


def _require_model_fits(instance: Instance, formulation: str) -> None:
    """Small instances are spared the import of Pyomo that this takes."""
    if len(instance.customers) > _FEW_CUSTOMERS or instance.demands.size > _FEW_DEMANDS:
        from routebound.models.catalog import model_size
        from routebound.models.formulation import require_fits

        require_fits(model_size(instance, formulation))
