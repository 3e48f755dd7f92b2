"""What one customer may receive on each day of a window of periods, and by which routes."""

import numpy as np

from routebound.heuristics.search.production.insertion import Places, empty_places, find_places
from routebound.heuristics.search.production.state import State, hold_of, is_divided, spare
from routebound.jit import Floats, Floats2, Ints, Links, Links2, Record, inline, ints, unsigned

LONGEST_WINDOW = 6
_OPTIONS = 3


class Window(Record):
    """By day of the window. `least` and `most` bound what has arrived within it so far, by product.

    A day's options are the best routes for a small, a middling and a large load. `rented_cost` is `unit_cost` with
    the rent of the first. The day after the last stands for not delivering a unit at all, which costs nothing.
    """

    state: State
    places: Places
    least: Floats2
    most: Floats2
    unit_cost: Floats2
    rented_cost: Floats2
    due: Ints
    option_count: Ints
    options: Links2
    # By visit.
    days: Links
    amounts: Floats2
    loads: Floats
    chosen: Links
    # Sets of days, from the empty one on: their bits, their least detours, and the day after their last.
    set_days: Ints
    set_detours: Floats
    set_since: Ints
    first: int = 0
    length: int = 0
    # The shares that count: of what could be delivered early, of the rents, and of the price of overloads.
    greed: float = 1.0
    faith: float = 1.0
    weight: float = 1.0
    # Routes are first chosen for this share of the load, in the hope of shifting the rest.
    hope: float = 1.0
    shifts: bool = False


def empty_window(state: State) -> Window:
    days, sets, products = LONGEST_WINDOW + 1, 2**LONGEST_WINDOW, state.quantity.shape[1]
    return Window(
        state=state,
        places=empty_places(state),
        least=np.zeros((days, products)),
        most=np.zeros((days, products)),
        unit_cost=np.zeros((days, products)),
        rented_cost=np.zeros((days, products)),
        amounts=np.zeros((days, products)),
        due=ints(days),
        option_count=ints(days),
        options=ints(days, _OPTIONS),
        days=ints(days),
        loads=np.zeros(days),
        chosen=ints(days),
        set_days=ints(sets),
        set_detours=np.zeros(sets),
        set_since=ints(sets),
    )


@inline
def bound_arrivals(window: Window, customer: int) -> None:
    """Also `due[d]`: with no visit from day d on, the first day on which something runs out."""
    state, data, length = window.state, window.state.data, window.length
    first = customer * data.periods + window.first
    for day in range(length + 1):
        window.due[day] = length
    for product in range(window.least.shape[1]):
        least, most = 0.0, np.inf
        for site in range(first + length, first - window.first + data.periods):
            least = max(least, data.needed[site, product] - state.received[site, product])
            most = min(most, data.room[site, product] - state.received[site, product])
        window.unit_cost[length, product] = window.rented_cost[length, product] = 0.0
        for day in range(length - 1, -1, -1):
            site, day = unsigned(first + day), unsigned(day)
            least = max(least, data.needed[site, product] - state.received[site, product])
            most = min(most, data.room[site, product] - state.received[site, product])
            window.least[day, product], window.most[day, product] = least * (least > data.epsilon), most
            window.unit_cost[day, product] = state.price[window.first + day, product] + data.holding[site, product]
            least = 0.0
        day = 0
        for since in range(length):
            allowed = data.epsilon + (max(window.most[since - 1, product], 0.0) if since else 0.0)
            day = max(day, since)
            while day < length and window.least[unsigned(day), product] <= allowed:
                day += 1
            window.due[since] = min(window.due[since], day)


@inline
def _hold_price(window: Window, route: int, product: int, load: float) -> float:
    state, hold = window.state, hold_of(window.state, route, product)
    rent, excess = window.faith * state.rent[hold], max(0.0, load - max(spare(state, hold), 0.0))
    return float(rent * load + window.weight * (state.load_weight[unsigned(route)] - rent) * excess)


@inline
def _route_price(window: Window, route: int, visit: int, share: float) -> float:
    """For this share of the visit's amounts."""
    price = window.places.detour[unsigned(route)]
    if is_divided(window.state, route):
        for product in range(window.amounts.shape[1]):
            price += _hold_price(window, route, product, share * window.amounts[visit, product])
        return float(price)
    return float(price + _hold_price(window, route, 0, share * window.loads[unsigned(visit)]))


@inline
def best_route(window: Window, routes: Links, count: int, visit: int, share: float) -> tuple[float, int]:
    least, chosen = np.inf, routes[0]
    for entry in range(count):
        price = _route_price(window, routes[entry], visit, share)
        least, chosen = min(price, least), routes[entry] if price < least else chosen
    return least, int(chosen)


@inline
def list_options(window: Window, customer: int, day: int) -> None:
    state, options, count = window.state, window.options[day], 0
    routes = find_places(window.places, customer * state.data.periods + window.first + day)
    window.loads[0] = 0.0
    for product in range(window.least.shape[1]):
        largest = window.most[day, product] - (window.least[day - 1, product] if day else 0.0)
        window.amounts[0, product] = largest
        window.loads[0] += largest
    for share in (0.6, 1.0, 0.2):
        if count < routes:
            options[count] = route = best_route(window, window.places.routes, routes, 0, share)[1]
            count += count == 0 or (route != options[0] and route != options[count - 1])
    window.option_count[day] = count
    for product in range(window.least.shape[1]):
        rent = window.faith * state.rent[hold_of(state, options[0], product)] if count else np.inf
        window.rented_cost[day, product] = window.unit_cost[day, product] + rent
