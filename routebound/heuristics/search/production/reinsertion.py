"""Gives one customer its best visit days, routes and quantities within a window of periods."""

import numpy as np

from routebound.heuristics.rng import uniform
from routebound.heuristics.search.production.state import State, add_visit, deliver, spare
from routebound.heuristics.search.tours import cheapest_detour
from routebound.jit import Floats, Floats2, Ints, Ints2, Record, inline, ints, jit

LONGEST_WINDOW = 6
_OPTIONS = 6


class Window(Record):
    """By day of the window. `least` and `most` bound what has arrived within it so far, by product.

    A day's options are routes, none of which has both a longer detour and less room than another.
    """

    state: State
    least: Floats2
    most: Floats2
    unit_cost: Floats2
    amounts: Floats2
    due: Ints
    days: Ints
    loads: Floats
    chosen: Ints
    option_count: Ints
    option_detour: Floats2
    option_room: Floats2
    option_weight: Floats2
    option_place: Ints2
    # Sets of days, from the empty one on: their bits, their least detours, and the day after their last.
    set_days: Ints
    set_detours: Floats
    set_since: Ints
    first: int = 0
    length: int = 0
    weight: float = 0.0
    # Routes are first chosen for this share of the load, in the hope of shifting the rest.
    hope: float = 1.0
    shifts: bool = False


def empty_window(state: State) -> Window:
    by_product, by_option = (LONGEST_WINDOW, state.quantity.shape[1]), (LONGEST_WINDOW, _OPTIONS)
    return Window(
        state=state,
        least=np.zeros(by_product),
        most=np.zeros(by_product),
        unit_cost=np.zeros(by_product),
        amounts=np.zeros(by_product),
        due=ints(LONGEST_WINDOW + 1),
        days=ints(LONGEST_WINDOW + 1),
        loads=np.zeros(LONGEST_WINDOW),
        chosen=ints(LONGEST_WINDOW),
        option_weight=np.zeros(by_option),
        option_count=ints(LONGEST_WINDOW),
        option_detour=np.zeros(by_option),
        option_room=np.zeros(by_option),
        option_place=ints(*by_option),
        set_days=ints(2**LONGEST_WINDOW),
        set_detours=np.zeros(2**LONGEST_WINDOW),
        set_since=ints(2**LONGEST_WINDOW),
    )


@jit
def _bound_arrivals(window: Window, customer: int) -> None:
    """Also `due[d]`: with no visit from day d on, the first day on which something runs out."""
    state, plant, length = window.state, window.state.plant, window.length
    for day in range(length + 1):
        window.due[day] = length
    for product in range(window.least.shape[1]):
        before = after = 0.0
        for period in range(state.periods):
            amount = state.quantity[customer * state.periods + period, product]
            before, after = (before + amount, after) if period < window.first else (before, after + amount)
        missing = max(0.0, plant.needed[customer, state.periods - 1, product] - before - after)
        for day in range(length):
            period = window.first + day
            least = missing if day == length - 1 else plant.needed[customer, period, product] - before
            window.least[day, product] = least = least if least > plant.epsilon else 0.0
            window.most[day, product] = min(missing, plant.room[customer, period, product] - before)
            holding = plant.holding_costs[customer, product] * (state.periods - period)
            window.unit_cost[day, product] = state.price[period, product] + holding
            for earlier in range(day + 1):
                if least > (window.most[earlier - 1, product] + plant.epsilon if earlier else 0.0):
                    window.due[earlier] = min(window.due[earlier], day)


@jit
def _list_options(window: Window, customer: int, day: int) -> None:
    state, tours, period = window.state, window.state.tours, window.first + day
    detours, rooms, places, count = window.option_detour[day], window.option_room[day], window.option_place[day], 0
    has_empty = False
    for route in range(period * state.width, period * state.width + state.fleet[period]):
        if tours.size[route] == 0 and has_empty:
            continue
        has_empty |= tours.size[route] == 0
        detour, place = cheapest_detour(tours, route, customer)
        detour += state.route_cost * (tours.size[route] == 0)
        room, kept, beaten = max(spare(state, route), 0.0), 0, False
        for option in range(count):
            beaten |= detours[option] <= detour and rooms[option] >= room
            if beaten or detours[option] < detour or rooms[option] > room:
                detours[kept], rooms[kept], places[kept] = detours[option], rooms[option], places[option]
                kept += 1
        count = kept
        if not beaten:
            count = min(count + 1, _OPTIONS)
            detours[count - 1], rooms[count - 1], places[count - 1] = detour, room, place
    window.option_count[day] = count
    for option in range(count):
        window.option_weight[day, option] = state.load_weight[tours.route[places[option]]]


@inline
def _best_option(window: Window, day: int, load: float) -> tuple[float, int]:
    least, chosen = np.inf, 0
    for option in range(window.option_count[day]):
        overload = max(0.0, load - window.option_room[day, option])
        cost = window.option_detour[day, option] + window.weight * window.option_weight[day, option] * overload
        least, chosen = (cost, option) if cost < least else (least, chosen)
    return least, chosen


@jit
def _fill(window: Window, visits: int) -> float:
    """The cheapest quantities on these `days`: at each, enough to reach a cheaper one, if the stock allows."""
    days, cost = window.days, 0.0
    for visit in range(visits):
        window.loads[visit] = 0.0
    for product in range(window.least.shape[1]):
        level = 0.0
        for visit in range(visits):
            unit_cost, cheaper = window.unit_cost[days[visit], product], visit + 1
            while cheaper < visits and window.unit_cost[days[cheaper], product] > unit_cost:
                cheaper += 1
            wanted = min(window.least[days[cheaper] - 1, product], window.most[days[visit], product])
            amount = max(0.0, max(wanted, window.least[days[visit + 1] - 1, product]) - level)
            window.amounts[visit, product] = amount
            window.loads[visit] += amount
            level, cost = level + amount, cost + amount * unit_cost
    return cost


@inline
def _spell_days(window: Window, choice: int) -> int:
    """List the days of this bit set, and count them."""
    visits = 0
    for day in range(window.length):
        window.days[visits] = day
        visits += choice >> day & 1
    window.days[visits] = window.length
    return visits


@jit
def _shift(window: Window, source: int, target: int, most: float) -> float:
    """Move up to this much to an adjacent visit, as far as the stocks allow and it pays. Says what that costs."""
    days, cost, earlier = window.days, 0.0, min(source, target)
    for product in range(window.least.shape[1]):
        level = 0.0
        for visit in range(earlier + 1):
            level += window.amounts[visit, product]
        slack = (
            window.most[days[target], product] - level
            if target < source
            else level - window.least[days[target] - 1, product]
        )
        amount = min(most, slack, window.amounts[source, product])
        dearer = window.unit_cost[days[target], product] - window.unit_cost[days[source], product]
        if (
            amount > window.state.plant.epsilon
            and dearer < window.weight * window.option_weight[days[source], window.chosen[source]]
        ):
            window.amounts[source, product] -= amount
            window.amounts[target, product] += amount
            window.loads[source] -= amount
            window.loads[target] += amount
            most, cost = most - amount, cost + amount * dearer
    return cost


@inline
def _room(window: Window, visit: int) -> float:
    return window.option_room[window.days[visit], window.chosen[visit]] - window.loads[visit]


@jit
def _quantity_and_route_cost(window: Window, choice: int) -> float:
    """Sets the visits' `amounts` and `chosen` options. What a vehicle has no room for moves to a visit beside it."""
    visits = _spell_days(window, choice)
    cost = _fill(window, visits)
    for visit in range(visits):
        window.chosen[visit] = _best_option(window, window.days[visit], window.hope * window.loads[visit])[1]
    for visit in range(visits if window.shifts else 0):
        for other in (visit + 1, visit - 1):
            if 0 <= other < visits and _room(window, visit) < 0 < _room(window, other):
                cost += _shift(window, visit, other, min(-_room(window, visit), _room(window, other)))
    for visit in range(visits):
        price, window.chosen[visit] = _best_option(window, window.days[visit], window.loads[visit])
        cost += price
    return cost


@inline
def _best_days(window: Window) -> int:
    """As a bit set, or -1. Sets grow by a later day for as long as nothing runs out and they may yet be best."""
    length, sets, detours, since = window.length, window.set_days, window.set_detours, window.set_since
    floor, count = _fill(window, _spell_days(window, -1)), 1
    least, best = (_quantity_and_route_cost(window, 0), 0) if window.due[0] == length else (np.inf, -1)
    for day in range(length):
        detour = _best_option(window, day, 0.0)[0]
        for earlier in range(count):
            if window.due[since[earlier]] >= day and floor + detours[earlier] + detour < least:
                sets[count], detours[count], since[count] = sets[earlier] | 1 << day, detours[earlier] + detour, day + 1
                if window.due[day + 1] == length:
                    cost = _quantity_and_route_cost(window, sets[count])
                    least, best = (cost, sets[count]) if cost < least else (least, best)
                count += 1
    return best


@jit
def reinsert(window: Window, customer: int) -> bool:
    """The customer must have no visit in the window. False if no day that it needs has a vehicle."""
    state = window.state
    _bound_arrivals(window, customer)
    for day in range(window.length):
        _list_options(window, customer, day)
    # Some overload can be shifted away afterwards, so its full price would be too timid.
    window.weight = 1.0 if window.length == 1 else uniform(state.rng)
    window.shifts, window.hope = uniform(state.rng) < 0.5, uniform(state.rng)
    best = _best_days(window)
    if best < 0:
        return False
    _quantity_and_route_cost(window, best)
    for visit in range(_spell_days(window, best)):
        day, period = window.days[visit], window.first + window.days[visit]
        add_visit(state, customer * state.periods + period, window.option_place[day, window.chosen[visit]])
        for product in range(window.amounts.shape[1]):
            if window.amounts[visit, product] > 0:
                deliver(state, customer, period, product, window.amounts[visit, product])
    return True
