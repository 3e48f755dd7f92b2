"""`hybrid`: the memetic algorithm or `search`; then the MIP, started from its plan, and the bounding methods."""

from dataclasses import dataclass

from routebound.common.parameters import number, one_of
from routebound.hybrid.portfolio import Heuristic, solve_mip_after
from routebound.hybrid.toolkits import toolkit_for
from routebound.instances.base import Instance
from routebound.models.parameters import ModelParameters
from routebound.numeric.refusal import rules_beyond_the_papers
from routebound.runtime.run import Method, Run


@dataclass(frozen=True)
class HybridParameters:
    """`plain` is the paper's version: the MIP alone gives the bound, and gets no help."""

    ma_share: float = number(0.2, 0, 1)
    heuristic: str = one_of("ma", ("ma", "search"))
    plain: bool = False


_OWN_PARAMETERS = (HybridParameters, ModelParameters)


def hybrid(memetic: Method, instance: Instance, run: Run) -> None:
    own = run.parameters(HybridParameters)
    rules = rules_beyond_the_papers(instance)
    name, start = ("search", toolkit_for(instance).search) if rules or own.heuristic == "search" else ("ma", memetic)
    is_tuned = any(chosen != group() for group, chosen in run.groups.items() if group not in _OWN_PARAMETERS)
    if name == "search" and is_tuned:
        reason = "did not run" if own.heuristic == "search" else f"has no {rules[0].value}"
        run.ledger.note(f"The memetic algorithm {reason}, so its parameters were not used.")

    def for_its_share(instance: Instance, run: Run) -> None:
        start(instance, run.share(own.ma_share))

    is_plain = own.plain or run.parameters(ModelParameters).formulation == "paper"
    solve_mip_after(Heuristic(name, for_its_share), instance, run, is_plain=is_plain)
