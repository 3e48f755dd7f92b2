"""`hybrid`: the paper's memetic algorithm, then the MIP started from its plan."""

from dataclasses import dataclass

from routebound.common.parameters import number
from routebound.heuristics.papers.lrp import memetic as lrp
from routebound.heuristics.papers.mcvrp import memetic as mcvrp
from routebound.heuristics.papers.prp import memetic as prp
from routebound.hybrid.portfolio import PRODUCTION, ROUTING, Toolkit, solve_mip_after
from routebound.instances.base import Instance
from routebound.runtime.run import Method, Run


@dataclass(frozen=True)
class HybridParameters:
    ma_share: float = number(0.2, 0, 1)


def _hybrid(memetic: Method, toolkit: Toolkit) -> Method:
    def for_its_share(instance: Instance, run: Run) -> None:
        memetic(instance, run.share(run.parameters(HybridParameters).ma_share))

    return lambda instance, run: solve_mip_after(for_its_share, toolkit, instance, run)


hybrid_mcvrp = _hybrid(mcvrp.solve_memetic, ROUTING)
hybrid_lrp = _hybrid(lrp.solve_memetic, ROUTING)
hybrid_prp = _hybrid(prp.solve_memetic, PRODUCTION)
