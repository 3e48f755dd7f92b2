"""What a move does to the routes' costs and penalties, and keeping or undoing it."""

from routebound.heuristics.search.production.rules import evaluate_rules
from routebound.heuristics.search.production.state import (
    State,
    add_to_stock,
    compartments_per_route,
    period_of,
    spare_capacity,
    vehicle_type_of,
)
from routebound.heuristics.search.tours import commit, rollback
from routebound.jit import inline, jit


@inline
def vehicle_cost(state: State, route: int) -> float:
    return state.data.fleet.route_cost[vehicle_type_of(state, route)] * state.pays_for_vehicles


@inline
def overload(state: State, route: int) -> float:
    compartments = compartments_per_route(state)
    excess = 0.0
    for column in range(compartments):
        excess += max(-spare_capacity(state, route * compartments + column) - state.data.epsilon, 0.0)
    return excess


@inline
def _cost_and_penalty(state: State, route: int) -> tuple[float, float]:
    if not state.tours.size[route]:
        return 0.0, 0.0
    cost = state.tours.travel[route]
    penalty = state.load_weight[route] * overload(state, route)
    if state.data.has_route_rules:
        evaluate_rules(state, route)
        fleet = state.data.fleet
        vehicle_type = state.vehicle_type[route]
        cost = fleet.rate[vehicle_type] * cost + fleet.minute_cost[vehicle_type] * state.minutes[route]
        penalty += state.rule_weight[route] * state.violation[route]
    return cost + vehicle_cost(state, route), penalty


@jit
def added_cost(state: State) -> float:
    """What the move has added so far in routes, penalties and customers' stocks. The plant is not counted."""
    added = state.added_holding
    for entry in range(state.tours.touched_count):
        route = state.tours.touched[entry]
        cost, penalty = _cost_and_penalty(state, route)
        added += (cost - state.kept_cost[route]) + (penalty - state.kept_penalty[route])
    return added


@inline
def _clear_log(state: State) -> None:
    state.logged = 0
    state.added_holding = state.added_at_plant_prices = 0.0


@jit
def keep(state: State) -> None:
    compartments = compartments_per_route(state)
    for entry in range(state.tours.touched_count):
        route = state.tours.touched[entry]
        cost, penalty = _cost_and_penalty(state, route)
        state.cost += cost - state.kept_cost[route]
        state.infeasible_routes += int(penalty > 0) - int(state.kept_penalty[route] > 0)
        state.kept_cost[route] = cost
        state.kept_penalty[route] = penalty
        state.kept_vehicle_type[route] = state.vehicle_type[route]
        state.kept_violation[route] = state.violation[route] if state.tours.size[route] else 0.0
        for compartment in range(route * compartments, (route + 1) * compartments):
            state.kept_load[compartment] = state.load[compartment]
            state.kept_dual[compartment] = state.capacity_dual[compartment]
    state.cost += state.added_holding
    _clear_log(state)
    commit(state.tours)


@jit
def undo(state: State) -> None:
    compartments = compartments_per_route(state)
    for entry in range(state.logged - 1, -1, -1):
        site = state.logged_site[entry]
        product = state.logged_product[entry]
        amount = state.logged_amount[entry]
        add_to_stock(state, site, product, -amount)
        state.shipped[period_of(state, site), product] -= amount
    for entry in range(state.tours.touched_count):
        route = state.tours.touched[entry]
        state.vehicle_type[route] = state.kept_vehicle_type[route]
        state.is_evaluated[route] = False
        for compartment in range(route * compartments, (route + 1) * compartments):
            state.load[compartment] = state.kept_load[compartment]
            state.capacity_dual[compartment] = state.kept_dual[compartment]
    _clear_log(state)
    rollback(state.tours)
