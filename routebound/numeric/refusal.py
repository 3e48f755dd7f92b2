"""The papers' methods and models stay the papers': they refuse a rule that they lack."""

from collections.abc import Iterable

from routebound.common.wording import listing
from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.routing import RoutingInstance
from routebound.numeric.production import ProductionProblem
from routebound.numeric.routing import RoutingProblem
from routebound.numeric.rules import Rule


def rules_beyond_the_papers(instance: Instance) -> tuple[Rule, ...]:
    return (RoutingProblem if isinstance(instance, RoutingInstance) else ProductionProblem).of(instance).rules


def refuse_rules(instance: Instance, who: str, instead: str) -> None:
    if rules := rules_beyond_the_papers(instance):
        raise InputError(f"{who} is the paper's, which has {none_of(rules)}; use {instead}")


def none_of(rules: Iterable[Rule]) -> str:
    return listing([f"no {rule.value}" for rule in rules])
