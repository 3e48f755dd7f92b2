"""The data for reinserting one customer in a window of periods: what it may receive, and which routes could bring it.

A day is a period counted from the window's first. Day `length`, just past the window, stands for not delivering
a unit at all, which costs nothing.
"""

import numpy as np

from routebound.heuristics.search.production.insertion import Insertions, empty_insertions, find_insertions
from routebound.heuristics.search.production.state import State, compartment_of, is_divided, spare_capacity
from routebound.jit import Floats, Floats2, Ints, Links, Links2, Record, inline, ints, unsigned

LONGEST_WINDOW = 6
# A day's candidate routes are the cheapest for each of these shares of its largest possible delivery.
_CANDIDATE_LOAD_SHARES = (0.6, 1.0, 0.2)


class Window(Record):
    state: State
    insertions: Insertions
    # By day and product: the least and the most that must have been delivered in the window up to that day.
    least: Floats2
    most: Floats2
    # By day and product: the plant's price plus holding; and that plus the capacity dual of the first candidate route.
    unit_cost: Floats2
    cost_with_dual: Floats2
    # By day d: the first day on which some product runs out if there is no visit from d on, or else `length`.
    stockout_day: Ints
    # By day.
    candidate_count: Ints
    candidates: Links2
    # By visit of the set of days under evaluation: its day, its quantities, their sum, and its route.
    days: Links
    amounts: Floats2
    loads: Floats
    chosen: Links
    # The sets of days enumerated so far, the empty one first: their bits, their least detours, and their last day + 1.
    set_days: Ints
    set_detours: Floats
    set_next_day: Ints
    first: int = 0
    length: int = 0
    # The rest is drawn at random, to vary the reinsertion.
    # The share of what could be delivered early at a gain that is delivered early.
    early_share: float = 1.0
    # The share of the capacity duals that is charged.
    dual_share: float = 1.0
    # Whether overloads shift to the adjacent visits. Routes are then first chosen for this share of the load.
    shifts_overloads: bool = False
    first_load_share: float = 1.0


def empty_window(state: State) -> Window:
    days = LONGEST_WINDOW + 1
    sets = 2**LONGEST_WINDOW
    products = state.quantity.shape[1]
    return Window(
        state=state,
        insertions=empty_insertions(state),
        least=np.zeros((days, products)),
        most=np.zeros((days, products)),
        unit_cost=np.zeros((days, products)),
        cost_with_dual=np.zeros((days, products)),
        stockout_day=ints(days),
        candidate_count=ints(days),
        candidates=ints(days, len(_CANDIDATE_LOAD_SHARES)),
        days=ints(days),
        amounts=np.zeros((days, products)),
        loads=np.zeros(days),
        chosen=ints(days),
        set_days=ints(sets),
        set_detours=np.zeros(sets),
        set_next_day=ints(sets),
    )


@inline
def _bound_product(window: Window, customer: int, product: int) -> None:
    state = window.state
    data = state.data
    length = window.length
    first_site = customer * data.periods + window.first
    least = 0.0
    most = np.inf
    # The deliveries after the window stay as they are, so the limits of those periods bind on its last day.
    for site in range(first_site + length, (customer + 1) * data.periods):
        least = max(least, data.needed[site, product] - state.received[site, product])
        most = min(most, data.room[site, product] - state.received[site, product])
    window.unit_cost[length, product] = window.cost_with_dual[length, product] = 0.0
    for day in range(length - 1, -1, -1):
        site, day = unsigned(first_site + day), unsigned(day)
        least = max(least, data.needed[site, product] - state.received[site, product])
        most = min(most, data.room[site, product] - state.received[site, product])
        window.least[day, product] = least * (least > data.epsilon)
        window.most[day, product] = most
        window.unit_cost[day, product] = state.plant_price[window.first + day, product] + data.holding[site, product]
        least = 0.0


@inline
def _lower_stockout_days(window: Window, product: int) -> None:
    day = 0
    for since in range(window.length):
        delivered = window.state.data.epsilon + (max(window.most[since - 1, product], 0.0) if since else 0.0)
        day = max(day, since)
        while day < window.length and window.least[unsigned(day), product] <= delivered:
            day += 1
        window.stockout_day[since] = min(window.stockout_day[since], day)


@inline
def bound_deliveries(window: Window, customer: int) -> None:
    """Set `least`, `most`, `unit_cost` and `stockout_day`."""
    for day in range(window.length + 1):
        window.stockout_day[day] = window.length
    for product in range(window.least.shape[1]):
        _bound_product(window, customer, product)
        _lower_stockout_days(window, product)


@inline
def _capacity_cost(window: Window, route: int, product: int, load: float) -> float:
    """The load that fits pays the dual price of capacity, and the excess pays the penalty."""
    state = window.state
    compartment = compartment_of(state, route, product)
    dual = window.dual_share * state.capacity_dual[compartment]
    excess = max(0.0, load - max(spare_capacity(state, compartment), 0.0))
    return float(dual * load + (state.load_weight[unsigned(route)] - dual) * excess)


@inline
def _visit_cost(window: Window, route: int, visit: int, share: float) -> float:
    """On this route, for this share of the visit's amounts."""
    cost = window.insertions.detour[unsigned(route)]
    if is_divided(window.state, route):
        for product in range(window.amounts.shape[1]):
            cost += _capacity_cost(window, route, product, share * window.amounts[visit, product])
        return float(cost)
    return float(cost + _capacity_cost(window, route, 0, share * window.loads[unsigned(visit)]))


@inline
def best_route(window: Window, routes: Links, count: int, visit: int, share: float) -> tuple[float, int]:
    """The least cost of the visit on any of `routes[:count]`, and that route."""
    least = np.inf
    best = routes[0]
    for entry in range(count):
        cost = _visit_cost(window, routes[entry], visit, share)
        best = routes[entry] if cost < least else best
        least = min(cost, least)
    return least, int(best)


@inline
def list_candidates(window: Window, customer: int, day: int) -> None:
    """Set the day's `candidates` and `cost_with_dual`."""
    state = window.state
    candidates = window.candidates[day]
    routes = find_insertions(window.insertions, customer * state.data.periods + window.first + day)
    # Visit 0 serves as scratch space for the day's largest possible delivery.
    window.loads[0] = 0.0
    for product in range(window.least.shape[1]):
        largest = window.most[day, product] - (window.least[day - 1, product] if day else 0.0)
        window.amounts[0, product] = largest
        window.loads[0] += largest
    count = 0
    for share in _CANDIDATE_LOAD_SHARES:
        if count < routes:
            route = best_route(window, window.insertions.routes, routes, 0, share)[1]
            is_new = count == 0 or (route != candidates[0] and route != candidates[count - 1])
            candidates[count] = route
            count += is_new
    window.candidate_count[day] = count
    for product in range(window.least.shape[1]):
        dual = np.inf
        if count:
            dual = window.dual_share * state.capacity_dual[compartment_of(state, candidates[0], product)]
        window.cost_with_dual[day, product] = window.unit_cost[day, product] + dual
