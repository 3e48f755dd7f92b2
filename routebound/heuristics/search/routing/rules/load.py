"""What a vehicle holds."""

from routebound.heuristics.search.routing.penalties import enter, price_of, violation_of
from routebound.heuristics.search.routing.state import State
from routebound.jit import inline


@inline
def load_price(state: State, route: int, site: int) -> float:
    """For adding this site's loads to the route."""
    loads, more, unit = state.plan.tours.load, state.plan.site_loads, state.data.stops_per_load
    violation = violation_of(loads[route, 0] + more[site, 0] - 1, unit)
    for product in range(1, loads.shape[1]):
        violation += violation_of(loads[route, product] + more[site, product] - 1, unit)
    return float(price_of(state.penalties.load, route, violation))


@inline
def reprice_load(state: State, route: int) -> None:
    loads, unit = state.plan.tours.load, state.data.stops_per_load
    violation = violation_of(loads[route, 0] - 1, unit)
    for product in range(1, loads.shape[1]):
        violation += violation_of(loads[route, product] - 1, unit)
    enter(state.penalties, state.penalties.load, route, violation)
