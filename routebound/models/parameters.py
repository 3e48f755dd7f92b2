"""What users may set about the MIP."""

from dataclasses import dataclass

from routebound.common.parameters import one_of

FORMULATIONS = ("strong", "paper")


@dataclass(frozen=True)
class ModelParameters:
    """Naming a formulation makes `exact` solve that Pyomo model, and use no other route to a proof."""

    formulation: str = one_of("best", ("best", *FORMULATIONS))
