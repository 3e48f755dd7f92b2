"""What users may set about the MIP."""

from dataclasses import dataclass

from routebound.common.parameters import one_of
from routebound.instances.base import Instance
from routebound.numeric.refusal import refuse_rules

FORMULATIONS = ("strong", "paper")


@dataclass(frozen=True)
class ModelParameters:
    """Naming a formulation makes `exact` solve that Pyomo model, and use no other route to a proof."""

    formulation: str = one_of("best", ("best", *FORMULATIONS))


def require_holds_rules(instance: Instance, formulation: str) -> None:
    if formulation == "paper":
        refuse_rules(instance, "this formulation", "the formulation strong")
