"""What a change does to the routes' costs and penalties, and keeping or undoing it."""

from routebound.heuristics.search.production.rules import inspect
from routebound.heuristics.search.production.state import State, book, holds_a_route, kind_of, period_of, spare
from routebound.heuristics.search.tours import commit, rollback
from routebound.jit import inline, jit


@inline
def vehicle_cost(state: State, route: int) -> float:
    return state.data.fleet.route_cost[kind_of(state, route)] * state.pays_for_vehicles


@inline
def overload(state: State, route: int) -> float:
    excess, holds = 0.0, holds_a_route(state)
    for column in range(holds):
        excess += max(-spare(state, route * holds + column) - state.data.epsilon, 0.0)
    return excess


@inline
def _cost_and_penalty(state: State, route: int) -> tuple[float, float]:
    if not state.tours.size[route]:
        return 0.0, 0.0
    cost, penalty = state.tours.travel[route], state.load_weight[route] * overload(state, route)
    if state.data.has_route_rules:
        inspect(state, route)
        fleet, kind = state.data.fleet, state.kind[route]
        cost = fleet.rate[kind] * cost + fleet.minute_cost[kind] * state.minutes[route]
        penalty += state.rule_weight[route] * state.violation[route]
    return cost + vehicle_cost(state, route), penalty


@jit
def added_cost(state: State) -> float:
    """By this change so far, with its penalties and without the plant."""
    added = state.held
    for entry in range(state.tours.touched_count):
        route = state.tours.touched[entry]
        cost, penalty = _cost_and_penalty(state, route)
        added += (cost - state.kept_cost[route]) + (penalty - state.kept_penalty[route])
    return added


@jit
def keep(state: State) -> None:
    holds = holds_a_route(state)
    for entry in range(state.tours.touched_count):
        route = state.tours.touched[entry]
        cost, penalty = _cost_and_penalty(state, route)
        state.cost += cost - state.kept_cost[route]
        state.broken += int(penalty > 0) - int(state.kept_penalty[route] > 0)
        state.kept_cost[route], state.kept_penalty[route], state.kept_kind[route] = cost, penalty, state.kind[route]
        state.kept_violation[route] = state.violation[route] if state.tours.size[route] else 0.0
        for hold in range(route * holds, (route + 1) * holds):
            state.kept_load[hold], state.kept_rent[hold] = state.load[hold], state.rent[hold]
    state.cost += state.held
    state.logged, state.held, state.bought = 0, 0.0, 0.0
    commit(state.tours)


@jit
def undo(state: State) -> None:
    holds = holds_a_route(state)
    for entry in range(state.logged - 1, -1, -1):
        site, product, amount = state.logged_site[entry], state.logged_product[entry], state.logged_amount[entry]
        book(state, site, product, -amount)
        state.shipped[period_of(state, site), product] -= amount
    for entry in range(state.tours.touched_count):
        route = state.tours.touched[entry]
        state.kind[route], state.is_inspected[route] = state.kept_kind[route], False
        for hold in range(route * holds, (route + 1) * holds):
            state.load[hold], state.rent[hold] = state.kept_load[hold], state.kept_rent[hold]
    state.logged, state.held, state.bought = 0, 0.0, 0.0
    rollback(state.tours)
