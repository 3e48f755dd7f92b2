"""The table of methods. Entries are import paths, so that a solve loads only what it runs."""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from routebound.errors import InputError, unknown


@dataclass(frozen=True)
class Entry:
    """A `Method`, and the classes of its parameters."""

    solver: str
    parameters: tuple[str, ...] = ()
    improves: bool = True
    takes_model: bool = False

    def load(self) -> tuple[Any, list[type]]:
        solver, *groups = (resolve_name(f"routebound.{path}") for path in (self.solver, *self.parameters))
        return solver, groups


_MCVRP_MA = ("heuristics.papers.mcvrp.memetic:MemeticParameters",)
_LRP_MA = ("heuristics.papers.lrp.memetic:MemeticParameters",)
_PRP_STARTS = ("heuristics.papers.prp.memetic:StartParameters",)
_PRP_MA = (*_PRP_STARTS, "heuristics.papers.prp.memetic:MemeticParameters")
_MIP = ("models.parameters:ModelParameters",)
_HYBRID = (*_MIP, "hybrid.warm_start:HybridParameters")
_SEARCH = ("hybrid.routing.search:SearchParameters",)

METHODS: dict[tuple[str, str], Entry] = {
    ("auto", "mcvrp"): Entry("hybrid.portfolio:auto_routing", _SEARCH),
    ("auto", "lrp"): Entry("hybrid.portfolio:auto_routing", _SEARCH),
    ("auto", "prp"): Entry("hybrid.portfolio:auto_production"),
    ("search", "mcvrp"): Entry("hybrid.routing.search:search_routes", _SEARCH),
    ("search", "lrp"): Entry("hybrid.routing.search:search_routes", _SEARCH),
    ("search", "prp"): Entry("hybrid.production.search:search_production"),
    ("ma", "mcvrp"): Entry("heuristics.papers.mcvrp.memetic:solve_memetic", _MCVRP_MA),
    ("ma", "lrp"): Entry("heuristics.papers.lrp.memetic:solve_memetic", _LRP_MA),
    ("ma", "prp"): Entry("heuristics.papers.prp.memetic:solve_memetic", _PRP_MA),
    ("tabu", "mcvrp"): Entry(
        "heuristics.papers.mcvrp.tabu:solve_tabu", ("heuristics.papers.mcvrp.tabu:TabuParameters",)
    ),
    ("construct", "mcvrp"): Entry("heuristics.papers.mcvrp.construct:solve_construct", improves=False),
    ("construct", "lrp"): Entry("heuristics.papers.lrp.memetic:solve_construct", improves=False),
    ("construct", "prp"): Entry("heuristics.papers.prp.memetic:solve_construct", _PRP_STARTS, improves=False),
    ("exact", "mcvrp"): Entry("hybrid.portfolio:exact_routing", _MIP, takes_model=True),
    ("exact", "lrp"): Entry("hybrid.portfolio:exact_routing", _MIP, takes_model=True),
    ("exact", "prp"): Entry("hybrid.portfolio:exact_production", _MIP, takes_model=True),
    ("hybrid", "mcvrp"): Entry("hybrid.warm_start:hybrid_mcvrp", _MCVRP_MA + _HYBRID, takes_model=True),
    ("hybrid", "lrp"): Entry("hybrid.warm_start:hybrid_lrp", _LRP_MA + _HYBRID, takes_model=True),
    ("hybrid", "prp"): Entry("hybrid.warm_start:hybrid_prp", _PRP_MA + _HYBRID, takes_model=True),
}


def find(method: str, problem: str) -> Entry:
    names = dict.fromkeys(name for name, _ in METHODS)
    if method not in names:
        raise unknown("method", method, names)
    if (method, problem) not in METHODS:
        offered = ", ".join(name for name, kind in METHODS if kind == problem)
        raise InputError(f"the method {method!r} is not for the {problem.upper()}; choose from: {offered}")
    return METHODS[method, problem]
