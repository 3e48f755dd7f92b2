"""The formulations, by problem and name."""

from collections.abc import Sequence
from typing import Any

from routebound.errors import InputError, unknown
from routebound.instances.base import Instance
from routebound.models.formulation import Formulation, require_fits
from routebound.models.parameters import FORMULATIONS, require_holds_rules
from routebound.models.production.flow import ProductionFlowModel
from routebound.models.production.paper import ProductionPaperModel
from routebound.models.production.rich import RichProductionModel
from routebound.models.routing.flow import RoutingFlowModel
from routebound.models.routing.paper import CompartmentPaperModel, LocationPaperModel
from routebound.models.routing.rich.model import RichRoutingModel
from routebound.numeric.production import ProductionProblem
from routebound.numeric.refusal import none_of, rules_beyond_the_papers
from routebound.numeric.rules import Rule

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
    def __init__(self, rules: Sequence[Rule]) -> None:
        super().__init__(f"the Pyomo model has {none_of(rules)}; use the method auto or search")
        self.rules = rules


def _class(instance: Instance, name: str) -> Any:
    if name not in FORMULATIONS:
        raise unknown("formulation", name, FORMULATIONS)
    require_holds_rules(instance, name)
    rules = rules_beyond_the_papers(instance)
    candidates = CLASSES[instance.problem, name]
    return next((each for each in candidates if each.coverage.holds_exactly(rules)), candidates[-1])


def model_size(instance: Instance, name: str) -> float:
    """Roughly how many variables and constraints the model has."""
    return float(_class(instance, name).size(instance))


def formulate(instance: Instance, name: str, relaxed: ProductionProblem | None = None) -> Formulation:
    """For a PRP, the model may take its numbers from a `relaxed` problem."""
    model_class = _class(instance, name)
    if lacking := model_class.coverage.lacking(rules_beyond_the_papers(instance)):
        raise RuleNotModelled(lacking)
    require_fits(model_class.size(instance))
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
