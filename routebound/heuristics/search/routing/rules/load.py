"""What a vehicle holds, and whom it may serve."""

from routebound.heuristics.search.routing.state.compartments import shortfall
from routebound.heuristics.search.routing.state.fleet import type_of
from routebound.heuristics.search.routing.state.penalties import penalty_change, set_violation, violation_of
from routebound.heuristics.search.routing.state.records import State, no_site
from routebound.jit import inline, jit, unsigned


@inline
def _excess(state: State, vehicle_type: int, route: int, site: int, column: int) -> float:
    capacity = state.data.fleet.capacity[vehicle_type, column] if state.data.has_roster else 1.0
    return state.plan.tours.load[route, column] + state.plan.site_loads[site, column] - capacity


@jit
def _compartment_violation(state: State, vehicle_type: int, route: int, site: int) -> float:
    body, loads, more = state.trial.compartments, state.plan.tours.load, state.plan.site_loads
    for product in range(len(body.wanted)):
        body.wanted[product] = loads[unsigned(route), 1 + product] + more[unsigned(site), 1 + product]
    return float(violation_of(shortfall(body, unsigned(vehicle_type)), state.data.stops_per_load))


@inline
def load_violation(state: State, vehicle_type: int, route: int, site: int) -> float:
    """Of a vehicle of this kind, with the route's loads and the site's. This is the engine's test of fit."""
    data, first, violation = state.data, 1, 0.0
    if data.has_flexible_compartments and state.trial.compartments.flexible[vehicle_type]:
        first += len(state.trial.compartments.wanted)
        violation = _compartment_violation(state, vehicle_type, route, site)
    else:
        violation = violation_of(_excess(state, vehicle_type, route, site, 0), data.stops_per_load)
    for column in range(first, state.plan.site_loads.shape[1]):
        violation += violation_of(_excess(state, vehicle_type, route, site, column), data.stops_per_load)
    return violation


@inline
def driven_by(state: State, route: int) -> int:
    return type_of(state.plan.roster, route) if state.data.has_roster else 0


@inline
def load_price(state: State, route: int, site: int) -> float:
    """For adding this site's loads to the route."""
    return float(
        penalty_change(state.penalties.load, route, load_violation(state, driven_by(state, route), route, site))
    )


@inline
def reprice_load(state: State, route: int) -> None:
    is_idle = state.data.has_roster and not state.plan.tours.size[route]
    violation = 0.0 if is_idle else load_violation(state, driven_by(state, route), route, no_site(state))
    set_violation(state.penalties, state.penalties.load, route, violation)
