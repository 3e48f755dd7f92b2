"""The nine local searches in sequence, and their blind use to diversify (Sections 4.8 and 4.9)."""

from routebound.heuristics.papers import COST_NOISE
from routebound.heuristics.papers.prp.individual import UNVISITED, Individual, copy, evaluate, update_shipments
from routebound.heuristics.papers.prp.load_adjustment import adjust_loads, update_prices
from routebound.heuristics.papers.prp.load_searches import empty_vehicle, relocate_customer, shift_first_load
from routebound.heuristics.papers.prp.lot_sizing import replan
from routebound.heuristics.papers.prp.route_searches import (
    random_route,
    swap_customers,
    three_opt,
    two_opt,
    two_opt_between,
)
from routebound.jit import Flags, jit

SEARCHES = (
    "backEmptyVehicle",
    "forEmptyVehicle",
    "backwardLoad",
    "forwardLoad",
    "2Opt",
    "2OptOut",
    "3Opt",
    "swapCustomer",
    "relocateCustomer",
)
_BACK_EMPTY, _FOR_EMPTY, _BACKWARD, _FORWARD, _TWO_OPT, _TWO_OPT_OUT, _THREE_OPT, _SWAP, _RELOCATE = range(9)


@jit
def _repair_and_judge(individual: Individual, backup: Individual, blindly: bool) -> bool:
    """Let vehicles and production follow the moved loads, and undo it all unless the result is better."""
    adjust_loads(individual)
    update_shipments(individual)
    replan(individual.lots)
    evaluate(individual)
    if individual.violations == 0 and (blindly or individual.cost < backup.cost * (1 - COST_NOISE)):
        update_prices(individual)
        return True
    copy(individual, backup)
    return False


@jit
def _attempt(individual: Individual, backup: Individual, search: int, blindly: bool) -> bool:
    period, vehicle = random_route(individual, 0, len(individual.first))
    if vehicle == UNVISITED:
        return False
    if search == _TWO_OPT:
        return two_opt(individual, period, vehicle, blindly)
    if search == _TWO_OPT_OUT:
        return two_opt_between(individual, period, vehicle, blindly)
    if search == _THREE_OPT:
        return three_opt(individual, period, vehicle, blindly)
    if search == _SWAP:
        return swap_customers(individual, period, vehicle, blindly)
    copy(backup, individual)
    if search == _RELOCATE:
        moved = relocate_customer(individual, period, vehicle)
    elif search == _BACK_EMPTY or search == _FOR_EMPTY:
        moved = empty_vehicle(individual, -1 if search == _BACK_EMPTY else 1)
    else:
        moved = shift_first_load(individual, -1 if search == _BACKWARD else 1)
    return moved and _repair_and_judge(individual, backup, blindly)


@jit
def improve(individual: Individual, backup: Individual, enabled: Flags, rounds: int, blindly: bool) -> None:
    """Each search is repeated for as long as it succeeds. `blindly`, each makes one feasible move."""
    update_prices(individual)
    for _ in range(rounds):
        for search in range(len(enabled)):
            while enabled[search] and _attempt(individual, backup, search, blindly) and not blindly:
                pass
    evaluate(individual)
