"""Shifts load off an overloaded vehicle, to its customers' previous and next stops."""

from routebound.heuristics.search.production.state import State, deliver, is_visited, spare
from routebound.jit import inline, jit

_MOST_SHIFTS = 6


@inline
def _adjacent_stop(state: State, customer: int, period: int, step: int) -> int:
    period += step
    while 0 <= period < state.periods:
        if is_visited(state, customer * state.periods + period):
            return period
        period += step
    return -1


@jit
def _movable(state: State, customer: int, product: int, source: int, target: int) -> float:
    plant, first, received = state.plant, customer * state.periods, 0.0
    for period in range(min(source, target) + 1):
        received += state.quantity[first + period, product]
    if target < source:
        return min(state.quantity[first + source, product], plant.room[customer, target, product] - received)
    return min(state.quantity[first + source, product], received - plant.needed[customer, target - 1, product])


@jit
def relieve(state: State, route: int) -> None:
    """Cheapest shift first, for as long as that costs less than the overload."""
    tours, plant, period = state.tours, state.plant, route // state.width
    for _ in range(_MOST_SHIFTS):
        if spare(state, route) >= -plant.epsilon or state.logged + 2 > len(state.logged_cell):
            return
        least, best = state.load_weight[route], (0, 0, 0, 0.0)
        site = tours.after[tours.first_anchor + route]
        while site < tours.first_anchor:
            customer = site // state.periods
            for step in (-1, 1):
                target = _adjacent_stop(state, customer, period, step)
                room = spare(state, tours.route[customer * state.periods + target]) if target >= 0 else 0.0
                for product in range(state.quantity.shape[1] if room > plant.epsilon else 0):
                    cost = state.price[target, product] - state.price[period, product]
                    cost += plant.holding_costs[customer, product] * (period - target)
                    amount = _movable(state, customer, product, period, target) if cost < least else 0.0
                    if amount > plant.epsilon:
                        least, best = cost, (customer, product, target, min(amount, room))
            site = tours.after[site]
        customer, product, target, amount = best
        if not customer:
            return
        amount = min(amount, -spare(state, route))
        deliver(state, customer, target, product, amount)
        deliver(state, customer, period, product, -amount)
