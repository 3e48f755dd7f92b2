"""What a vehicle holds, and whom it may serve."""

from routebound.heuristics.search.routing.state.compartments import shortfall
from routebound.heuristics.search.routing.state.fleet import type_of
from routebound.heuristics.search.routing.state.penalties import penalty_change, set_violation, violation_of
from routebound.heuristics.search.routing.state.records import State, no_site
from routebound.jit import inline, jit, unsigned
from routebound.numeric.compiled_segments import merge_loads
from routebound.numeric.segments import LoadSegment


@inline
def _delivered(amount: float) -> LoadSegment:
    return LoadSegment(amount, 0.0, amount)


@inline
def _highest_load(state: State, route: int, site: int, column: int) -> float:
    """On the route, with the site added.

    All loads are deliveries. So it does not matter where the site goes, and the load is highest on leaving the depot.
    """
    on_route = _delivered(state.plan.tours.load[route, column])
    at_site = _delivered(state.plan.site_loads[site, column])
    return merge_loads(on_route, at_site).delivery


@inline
def _column_violation(state: State, vehicle_type: int, route: int, site: int, column: int) -> float:
    capacity = state.data.fleet.capacity[vehicle_type, column] if state.data.has_roster else 1.0
    return float(violation_of(_highest_load(state, route, site, column) - capacity, state.data.stops_per_load))


@jit
def _compartment_violation(state: State, vehicle_type: int, route: int, site: int) -> float:
    body = state.trial.compartments
    for product in range(len(body.wanted)):
        body.wanted[product] = _highest_load(state, unsigned(route), unsigned(site), 1 + product)
    return float(violation_of(shortfall(body, unsigned(vehicle_type)), state.data.stops_per_load))


@inline
def load_violation(state: State, vehicle_type: int, route: int, site: int) -> float:
    """Of a vehicle of this type, with the route's loads and the site's. This is the engine's test of fit."""
    if state.data.has_flexible_compartments and state.trial.compartments.flexible[vehicle_type]:
        # That covers the columns of the total and the products.
        violation = _compartment_violation(state, vehicle_type, route, site)
        next_column = 1 + len(state.trial.compartments.wanted)
    else:
        violation = _column_violation(state, vehicle_type, route, site, 0)
        next_column = 1
    for column in range(next_column, state.plan.site_loads.shape[1]):
        violation += _column_violation(state, vehicle_type, route, site, column)
    return violation


@inline
def driven_by(state: State, route: int) -> int:
    """The route's vehicle type, also where there is no roster."""
    return type_of(state.plan.roster, route) if state.data.has_roster else 0


@inline
def load_price(state: State, route: int, site: int) -> float:
    """For adding this site's loads to the route."""
    violation = load_violation(state, driven_by(state, route), route, site)
    return float(penalty_change(state.penalties.load, route, violation))


@inline
def reprice_load(state: State, route: int) -> None:
    has_no_vehicle = state.data.has_roster and not state.plan.tours.size[route]
    violation = 0.0 if has_no_vehicle else load_violation(state, driven_by(state, route), route, no_site(state))
    set_violation(state.penalties, state.penalties.load, route, violation)
