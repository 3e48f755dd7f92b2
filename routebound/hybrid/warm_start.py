"""`hybrid`: the paper's memetic algorithm, then the MIP started from its plan."""

from dataclasses import dataclass

from routebound.common.parameters import number
from routebound.hybrid.portfolio import Heuristic, solve_mip_after
from routebound.instances.base import Instance
from routebound.runtime.run import Method, Run


@dataclass(frozen=True)
class HybridParameters:
    ma_share: float = number(0.2, 0, 1)


def hybrid(memetic: Method, instance: Instance, run: Run) -> None:
    def for_its_share(instance: Instance, run: Run) -> None:
        memetic(instance, run.share(run.parameters(HybridParameters).ma_share))

    solve_mip_after(Heuristic("ma", for_its_share), instance, run)
