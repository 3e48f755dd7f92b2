"""The recreate step: gives one customer its best visit days, routes and quantities within a window of periods.

The sets of visit days are enumerated, with pruning. For each set, a greedy rule gives the quantities, and each visit
takes the cheapest of its day's candidate routes.
"""

import numpy as np

from routebound.heuristics.rng import uniform
from routebound.heuristics.search.production.state import add_visit, compartment_of, deliver, is_divided, spare_capacity
from routebound.heuristics.search.production.window import Window, best_route, bound_deliveries, list_candidates
from routebound.jit import inline, jit, unsigned

_SHIFT_RATE = 0.3


@inline
def _set_quantities(window: Window, visits: int) -> tuple[float, float]:
    """Each visit brings enough to last until a cheaper one, as far as the stock limit allows.

    Returns the cost of these quantities, without the capacity duals and with them.
    """
    days = window.days
    cost = cost_with_duals = 0.0
    for visit in range(visits):
        window.loads[visit] = 0.0
    for product in range(window.least.shape[1]):
        delivered = 0.0
        for visit in range(visits):
            day = days[visit]
            unit_cost = window.cost_with_dual[day, product]
            cheaper = unsigned(visit + 1)
            while cheaper <= visits and window.cost_with_dual[days[cheaper], product] > unit_cost:
                cheaper = unsigned(cheaper + 1)
            wanted = window.most[day, product]
            if cheaper <= visits:
                wanted = min(wanted, window.least[unsigned(days[cheaper] - 1), product])
            until_next_visit = window.least[unsigned(days[visit + 1] - 1), product]
            early = window.early_share * max(wanted - until_next_visit, 0.0)
            amount = max(0.0, until_next_visit + early - delivered)
            window.amounts[visit, product] = amount
            window.loads[visit] += amount
            delivered += amount
            cost_with_duals += amount * unit_cost
            cost += amount * window.unit_cost[day, product]
    return cost, cost_with_duals


@inline
def _list_days(window: Window, day_set: int) -> int:
    """Write the days of this bit set to `days`, followed by the day past the window. Returns their number."""
    visits = 0
    for day in range(window.length):
        window.days[unsigned(visits)] = day
        visits += day_set >> day & 1
    window.days[unsigned(visits)] = window.length
    return visits


@inline
def _capacity_left(window: Window, visit: int, product: int) -> float:
    """In the visit's chosen route, after the visit's own load."""
    state = window.state
    route = window.chosen[visit]
    load = window.amounts[visit, product] if is_divided(state, route) else window.loads[visit]
    return float(max(spare_capacity(state, compartment_of(state, route, product)), 0.0) - load)


@inline
def _shift_overload(window: Window, source: int, target: int, visits: int) -> float:
    """Move an overload to an adjacent visit, as far as capacity and stocks allow and it pays. Returns the cost."""
    days = window.days
    penalty = window.state.load_weight[window.chosen[source]]
    cost = 0.0
    for product in range(window.least.shape[1]):
        delivered = 0.0
        for visit in range(min(source, target) + 1):
            delivered += window.amounts[visit, product]
        if target < source:
            stock_slack = window.most[days[target], product] - delivered
        else:
            stock_slack = delivered - window.least[days[target] - 1, product]
        room = _capacity_left(window, target, product) if target < visits else np.inf
        excess = min(-_capacity_left(window, source, product), window.amounts[source, product])
        amount = min(min(stock_slack, room), excess)
        dearer = window.unit_cost[days[target], product] - window.unit_cost[days[source], product]
        if amount > window.state.data.epsilon and dearer < penalty:
            window.amounts[source, product] -= amount
            window.amounts[target, product] += amount
            window.loads[source] -= amount
            window.loads[target] += amount
            cost += amount * dearer
    return cost


@inline
def _choose_route(window: Window, visit: int, share: float) -> float:
    day = window.days[visit]
    cost, route = best_route(window, window.candidates[day], window.candidate_count[day], visit, share)
    window.chosen[visit] = route
    return cost


@inline
def _may_be_overloaded(window: Window, visit: int) -> bool:
    return is_divided(window.state, window.chosen[visit]) or _capacity_left(window, visit, 0) < 0


@jit
def _evaluate_days(window: Window, day_set: int) -> float:
    """Set the `amounts` and the `chosen` routes for visits on these days. Returns their cost."""
    visits = _list_days(window, day_set)
    cost = _set_quantities(window, visits)[0]
    if window.shifts_overloads:
        for visit in range(visits):
            _choose_route(window, visit, window.first_load_share)
        for visit in range(visits):
            for other in (visit + 1, visit - 1):
                if other >= 0 and _may_be_overloaded(window, visit):
                    cost += _shift_overload(window, visit, other, visits)
    for visit in range(visits):
        cost += _choose_route(window, visit, 1.0)
    return cost


@inline
def _best_days(window: Window) -> int:
    """The cheapest set of visit days, as a bit set, or -1 if none avoids a stockout.

    A set is extended by a later day if nothing runs out before that day, and if its lower bound is below the best
    cost so far. The bound is its least detours, plus the cost of the quantities with a visit on every day.
    """
    length = window.length
    sets = window.set_days
    detours = window.set_detours
    next_day = window.set_next_day
    days_with_routes = 0
    for day in range(length):
        days_with_routes |= (window.candidate_count[day] > 0) << day
    least_quantity_cost = _set_quantities(window, _list_days(window, days_with_routes))[1]
    needs_no_visit = window.stockout_day[0] == length
    least = 0.0 if needs_no_visit else np.inf
    best = 0 if needs_no_visit else -1
    count = 1
    for day in range(length):
        detour = np.inf
        for candidate in range(window.candidate_count[day]):
            detour = min(detour, window.insertions.detour[window.candidates[day, candidate]])
        for earlier in range(count):
            lasts = window.stockout_day[next_day[earlier]] >= day
            if lasts and least_quantity_cost + detours[earlier] + detour < least:
                sets[count] = sets[earlier] | 1 << day
                detours[count] = detours[earlier] + detour
                next_day[count] = day + 1
                if window.stockout_day[day + 1] == length:
                    cost = _evaluate_days(window, sets[count])
                    if cost < least:
                        least = cost
                        best = sets[count]
                count += 1
    return best


@jit
def reinsert(window: Window, customer: int) -> bool:
    """The customer must have no visit in the window. Returns False if no day that it needs has a vehicle."""
    state = window.state
    window.shifts_overloads = uniform(state.rng) < _SHIFT_RATE
    window.first_load_share = uniform(state.rng)
    bound_deliveries(window, customer)
    for day in range(window.length):
        list_candidates(window, customer, day)
    best = _best_days(window)
    if best < 0:
        return False
    _evaluate_days(window, best)
    for visit in range(_list_days(window, best)):
        site = customer * state.data.periods + window.first + window.days[visit]
        add_visit(state, site, window.insertions.previous[window.chosen[visit]])
        for product in range(window.amounts.shape[1]):
            if window.amounts[visit, product] > 0:
                deliver(state, site, product, window.amounts[visit, product])
    return True
