"""`auto` and `exact`: the search and the ladder of bounds, sharing the best plan."""

from dataclasses import dataclass, replace
from pkgutil import resolve_name

from routebound.hybrid import instant
from routebound.hybrid.isolation import beside, run_isolated
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.models.parameters import ModelParameters
from routebound.run import Method, Run

# A child needs about this long to start and say anything.
_LEAST_SECONDS_FOR_CHILD = 1.0


@dataclass(frozen=True)
class Toolkit:
    """The search is loaded late, so that the child can start meanwhile."""

    instant_bound: Method
    search_path: str
    ladder: str
    mip: str

    def search(self, instance: Instance, run: Run) -> None:
        if not run.ledger.settled:
            resolve_name(self.search_path)(instance, run)

    def prepare_mip(self, instance: Instance, run: Run) -> None:
        """Refuses a model that is too large. Small instances are spared the import of Pyomo that this takes."""
        if run.model is not None:
            return
        if len(instance.customers) > 20 or instance.demands.size > 2000:
            from routebound.models.catalog import model_size
            from routebound.models.formulation import require_fits

            require_fits(model_size(instance, _formulation(run)))
        self.instant_bound(instance, run)


ROUTING = Toolkit(
    instant.routing_bound,
    "routebound.hybrid.routing_search:search_routes",
    "routebound.hybrid.proofs:routing_ladder",
    "routebound.hybrid.proofs:routing_mip",
)
PRODUCTION = Toolkit(
    instant.production_bound,
    "routebound.hybrid.production_search:search_production",
    "routebound.hybrid.proofs:production_ladder",
    "routebound.hybrid.proofs:production_mip",
)


def _formulation(run: Run) -> str:
    return "paper" if run.parameters(ModelParameters).formulation == "paper" else "strong"


def _search_and_bound(toolkit: Toolkit, instance: Instance, run: Run, bound_share: float) -> None:
    """On one thread, the ladder gets `bound_share` of what a first short search leaves."""
    if run.deadline.remaining < _LEAST_SECONDS_FOR_CHILD:
        toolkit.instant_bound(instance, run)
        with run.stage("search"):
            toolkit.search(instance, run)
    elif run.threads > 1:
        with run.stage("search and bound"), beside(toolkit.ladder, instance, run):
            toolkit.instant_bound(instance, run)
            toolkit.search(instance, replace(run, threads=run.threads - 1))
    else:
        toolkit.instant_bound(instance, run)
        with run.stage("search"):
            toolkit.search(instance, run.share(0.1).within(0.7 + 2e-4 * instance.demands.size**2))
        with run.stage("bound"):
            run_isolated(toolkit.ladder, instance, run.share(bound_share))
        if not run.done:
            with run.stage("search again"):
                toolkit.search(instance, run)


def mip_stage(toolkit: Toolkit, instance: Instance, run: Run, start: Plan | None) -> None:
    with run.stage("mip"):
        if run.model is None:
            run_isolated(toolkit.mip, instance, run, _formulation(run))
        else:
            from routebound.hybrid.own_model import solve_own_model

            solve_own_model(instance, run, start)


def _auto(toolkit: Toolkit) -> Method:
    return lambda instance, run: _search_and_bound(toolkit, instance, run, 0.35)


def _exact(toolkit: Toolkit) -> Method:
    def method(instance: Instance, run: Run) -> None:
        if run.model is None and run.parameters(ModelParameters).formulation == "best":
            _search_and_bound(toolkit, instance, run, 1)
        else:
            toolkit.prepare_mip(instance, run)
            mip_stage(toolkit, instance, run, run.start)

    return method


auto_routing, auto_production = _auto(ROUTING), _auto(PRODUCTION)
exact_routing, exact_production = _exact(ROUTING), _exact(PRODUCTION)
