"""The formulations, by problem and name."""

from typing import Any

from routebound.errors import InputError, unknown
from routebound.instances.base import Instance
from routebound.instances.numeric.production import ProductionProblem
from routebound.instances.numeric.refusal import none_of, rules_beyond_the_papers
from routebound.models.formulation import Formulation, require_fits
from routebound.models.parameters import FORMULATIONS, require_holds_rules
from routebound.models.production.flow import ProductionFlowModel
from routebound.models.production.paper import ProductionPaperModel
from routebound.models.production.rich import RichProductionModel
from routebound.models.routing.flow import RoutingFlowModel
from routebound.models.routing.paper import CompartmentPaperModel, LocationPaperModel
from routebound.models.routing.rich.model import RichRoutingModel

# The simplest first. An instance gets the first that holds all its rules.
CLASSES: dict[tuple[str, str], tuple[Any, ...]] = {
    ("mcvrp", "strong"): (RoutingFlowModel, RichRoutingModel),
    ("lrp", "strong"): (RoutingFlowModel, RichRoutingModel),
    ("prp", "strong"): (ProductionFlowModel, RichProductionModel),
    ("mcvrp", "paper"): (CompartmentPaperModel,),
    ("lrp", "paper"): (LocationPaperModel,),
    ("prp", "paper"): (ProductionPaperModel,),
}


class RuleNotModelled(InputError):
    pass


def _class(instance: Instance, name: str) -> Any:
    if name not in FORMULATIONS:
        raise unknown("formulation", name, FORMULATIONS)
    require_holds_rules(instance, name)
    rules = rules_beyond_the_papers(instance)
    candidates = CLASSES[instance.problem, name]
    for candidate in candidates:
        if candidate.coverage.holds_exactly(rules):
            return candidate
    lacking = [rule for rule in rules if rule not in candidates[-1].coverage.exact]
    raise RuleNotModelled(f"the Pyomo model has {none_of(lacking)}; use the method auto or search")


def model_size(instance: Instance, name: str) -> float:
    """Roughly how many variables and constraints the model has."""
    return float(_class(instance, name).size(instance))


def formulate(instance: Instance, name: str, relaxed: ProductionProblem | None = None) -> Formulation:
    """For a PRP, the model may take its numbers from a `relaxed` problem."""
    require_fits(model_size(instance, name))
    model_class = _class(instance, name)
    formulation: Formulation = model_class(instance) if relaxed is None else model_class(instance, relaxed)
    return formulation


def formulation_of(model: Any, instance: Instance) -> Formulation:
    """Of a model that the user built and may have changed."""
    formulation = getattr(model, "_formulation", None)
    if not isinstance(formulation, Formulation):
        raise InputError("model: expected a Pyomo model from routebound.models.build")
    built_for = formulation.instance
    if built_for.problem != instance.problem or set(built_for.differences(instance)) - {"name"}:
        raise InputError("model: it was built for another instance")
    return formulation
