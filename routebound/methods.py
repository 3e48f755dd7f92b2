"""The table of methods. Each has a loader with imports of its own, so that a solve loads only what it runs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from routebound.errors import InputError, unknown
from routebound.runtime.run import Method

# A method, and the classes of its parameters.
Loaded = tuple[Method, list[type]]


@dataclass(frozen=True)
class Entry:
    load: Callable[[], Loaded]
    improves: bool = True
    takes_model: bool = False
    from_paper: bool = False


def _auto_routing() -> Loaded:
    from routebound.hybrid.portfolio import auto

    return auto, _search_routing()[1]


def _auto_production() -> Loaded:
    from routebound.hybrid.portfolio import auto

    return auto, []


def _search_routing() -> Loaded:
    from routebound.hybrid.routing.search import SearchParameters, search_routes

    return search_routes, [SearchParameters]


def _search_production() -> Loaded:
    from routebound.hybrid.production.search import search_production

    return search_production, []


def _memetic_mcvrp() -> Loaded:
    from routebound.heuristics.papers.mcvrp.memetic import MemeticParameters, solve_memetic

    return solve_memetic, [MemeticParameters]


def _memetic_lrp() -> Loaded:
    from routebound.heuristics.papers.lrp.memetic import MemeticParameters, solve_memetic

    return solve_memetic, [MemeticParameters]


def _memetic_prp() -> Loaded:
    from routebound.heuristics.papers.prp.memetic import MemeticParameters, StartParameters, solve_memetic

    return solve_memetic, [StartParameters, MemeticParameters]


def _tabu_mcvrp() -> Loaded:
    from routebound.heuristics.papers.mcvrp.tabu import TabuParameters, solve_tabu

    return solve_tabu, [TabuParameters]


def _construct_mcvrp() -> Loaded:
    from routebound.heuristics.papers.mcvrp.construct import solve_construct

    return solve_construct, []


def _construct_lrp() -> Loaded:
    from routebound.heuristics.papers.lrp.memetic import solve_construct

    return solve_construct, []


def _construct_prp() -> Loaded:
    from routebound.heuristics.papers.prp.memetic import StartParameters, solve_construct

    return solve_construct, [StartParameters]


def _exact() -> Loaded:
    from routebound.hybrid.portfolio import exact
    from routebound.models.parameters import ModelParameters

    return exact, [ModelParameters]


def _hybrid(load_memetic: Callable[[], Loaded]) -> Loaded:
    from routebound.hybrid.warm_start import HybridParameters, hybrid
    from routebound.models.parameters import ModelParameters

    memetic, groups = load_memetic()
    return partial(hybrid, memetic), [*groups, ModelParameters, HybridParameters]


METHODS: dict[tuple[str, str], Entry] = {
    ("auto", "mcvrp"): Entry(_auto_routing),
    ("auto", "lrp"): Entry(_auto_routing),
    ("auto", "prp"): Entry(_auto_production),
    ("search", "mcvrp"): Entry(_search_routing),
    ("search", "lrp"): Entry(_search_routing),
    ("search", "prp"): Entry(_search_production),
    ("ma", "mcvrp"): Entry(_memetic_mcvrp, from_paper=True),
    ("ma", "lrp"): Entry(_memetic_lrp, from_paper=True),
    ("ma", "prp"): Entry(_memetic_prp, from_paper=True),
    ("tabu", "mcvrp"): Entry(_tabu_mcvrp, from_paper=True),
    ("construct", "mcvrp"): Entry(_construct_mcvrp, improves=False, from_paper=True),
    ("construct", "lrp"): Entry(_construct_lrp, improves=False, from_paper=True),
    ("construct", "prp"): Entry(_construct_prp, improves=False, from_paper=True),
    ("exact", "mcvrp"): Entry(_exact, takes_model=True),
    ("exact", "lrp"): Entry(_exact, takes_model=True),
    ("exact", "prp"): Entry(_exact, takes_model=True),
    ("hybrid", "mcvrp"): Entry(partial(_hybrid, _memetic_mcvrp), takes_model=True),
    ("hybrid", "lrp"): Entry(partial(_hybrid, _memetic_lrp), takes_model=True),
    ("hybrid", "prp"): Entry(partial(_hybrid, _memetic_prp), takes_model=True),
}


def find(method: str, problem: str) -> Entry:
    names = dict.fromkeys(name for name, _ in METHODS)
    if method not in names:
        raise unknown("method", method, names)
    if (method, problem) not in METHODS:
        offered = ", ".join(name for name, solved in METHODS if solved == problem)
        raise InputError(f"the method {method!r} is not for the {problem.upper()}; choose from: {offered}")
    return METHODS[method, problem]
