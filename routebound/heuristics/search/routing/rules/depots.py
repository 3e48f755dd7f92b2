"""What a depot can ship."""

from routebound.heuristics.search.routing.state.penalties import set_violation
from routebound.heuristics.search.routing.state.records import State
from routebound.heuristics.search.weights import growth
from routebound.jit import inline


@inline
def depot_price(state: State, depot: int, load: float) -> float:
    """For shipping this much more."""
    added_excess = growth(state.plan.depot_load[depot], load, state.scope.depot_room[depot])
    return state.penalties.depot.weight[depot] * added_excess


@inline
def load_depot(state: State, depot: int, load: float) -> None:
    state.plan.depot_load[depot] += load
    excess = max(state.plan.depot_load[depot] - state.scope.depot_room[depot], 0.0)
    set_violation(state.penalties, state.penalties.depot, depot, excess)
