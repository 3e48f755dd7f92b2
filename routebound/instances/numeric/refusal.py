"""The papers' methods and models stay the papers': they refuse a rule that they lack."""

from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.numeric.routing import RoutingProblem
from routebound.instances.routing import RoutingInstance


def rules_beyond_the_papers(instance: Instance) -> tuple[str, ...]:
    return RoutingProblem.of(instance).rules if isinstance(instance, RoutingInstance) else ()


def refuse_rules(instance: Instance, who: str, instead: str) -> None:
    if rules := rules_beyond_the_papers(instance):
        raise InputError(f"{who} is the paper's, which has no {' and no '.join(rules)}; use {instead}")
