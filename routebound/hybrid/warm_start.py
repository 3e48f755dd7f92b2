"""`hybrid`: the paper's memetic algorithm, or `search` for rules that it lacks; then the MIP, started from its plan."""

from dataclasses import dataclass

from routebound.common.parameters import number
from routebound.hybrid.portfolio import Heuristic, solve_mip_after
from routebound.hybrid.toolkits import toolkit_for
from routebound.instances.base import Instance
from routebound.instances.numeric.refusal import rules_beyond_the_papers
from routebound.models.parameters import ModelParameters
from routebound.runtime.run import Method, Run


@dataclass(frozen=True)
class HybridParameters:
    ma_share: float = number(0.2, 0, 1)


_OWN_PARAMETERS = (HybridParameters, ModelParameters)


def hybrid(memetic: Method, instance: Instance, run: Run) -> None:
    name, start = "ma", memetic
    if rules := rules_beyond_the_papers(instance):
        name, start = "search", toolkit_for(instance).search
        if any(chosen != group() for group, chosen in run.groups.items() if group not in _OWN_PARAMETERS):
            run.ledger.note(f"The memetic algorithm has no {rules[0]}, so its parameters were not used.")

    def for_its_share(instance: Instance, run: Run) -> None:
        start(instance, run.share(run.parameters(HybridParameters).ma_share))

    solve_mip_after(Heuristic(name, for_its_share), instance, run)
