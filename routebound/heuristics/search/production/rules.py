"""The rules of a route besides its load: hours, range and access. The times are the routing engine's timetable."""

from routebound.heuristics.search.production.state import State
from routebound.heuristics.search.routing.state.penalties import violation_of
from routebound.heuristics.search.routing.state.timetable import (
    NEVER,
    added_minutes,
    added_time_warp,
    day_start,
    departure,
    driving,
    link,
    measure_day,
    pass_backwards,
    pass_forwards,
    set_depot_hours,
    trip_end,
)
from routebound.jit import inline, jit

# A stop at a barred customer counts as this much violation, in typical stops.
_BARRED_STOP = 10.0


@inline
def _violation(state: State, route: int, lateness: float, minutes: float, travel: float) -> float:
    """Of the windows, the longest day and the range, in typical stops."""
    data = state.data
    vehicle_type = state.vehicle_type[route]
    overtime = max(minutes - data.fleet.max_minutes[vehicle_type], 0.0)
    too_far = violation_of(travel - data.fleet.max_travel[vehicle_type], data.stops_per_cost)
    return float(violation_of(lateness + overtime, data.stops_per_minute) + too_far)


@inline
def _update_timetable(state: State, route: int) -> None:
    """The route is entered as a day of one trip."""
    tours = state.tours
    times = state.times
    start = day_start(times, route)
    home = trip_end(times, route)
    site = anchor = departure(times, route)
    link(times, start, anchor, 0.0)
    for _ in range(tours.size[route] + 1):
        following = tours.after[site]
        minutes = driving(times, state.vehicle_type[route], tours.node[site], tours.node[following], tours.edge[site])
        link(times, site, home if following == anchor else following, minutes)
        site = following
    link(times, home, times.end, 0.0)
    set_depot_hours(times, route, 0, state.vehicle_type[route], -NEVER)
    state.lateness[route] = pass_forwards(times, start, False)
    pass_backwards(times, home, start, False)
    if state.data.has_durations:
        state.minutes[route] = measure_day(times, start)


@jit
def evaluate_rules(state: State, route: int) -> None:
    """Bring the route's timetable, minutes and violation up to date."""
    if state.is_evaluated[route]:
        return
    if state.data.has_times:
        _update_timetable(state, route)
    tours = state.tours
    violation = _violation(state, route, state.lateness[route], state.minutes[route], tours.travel[route])
    site = tours.first_anchor + route
    for _ in range(tours.size[route]):
        site = tours.after[site]
        violation += _BARRED_STOP * state.data.barred[state.vehicle_type[route], tours.node[site]]
    state.violation[route] = violation
    state.is_evaluated[route] = True


@inline
def rule_cost_of_stop(state: State, site: int, previous: int, inward: float, onward: float) -> float:
    """What a stop after `previous` adds in hourly costs and penalties. The route must have been evaluated.

    `inward` and `onward` are the travel costs of the stop's two arcs.
    """
    tours = state.tours
    times = state.times
    route = tours.route[previous]
    node = tours.node[site]
    vehicle_type = state.vehicle_type[route]
    travel = tours.travel[route]
    lateness = state.lateness[route]
    minutes = state.minutes[route]
    detour = inward + onward - tours.edge[previous]
    violation = -_violation(state, route, lateness, minutes, travel) if tours.size[route] else 0.0
    more_minutes = 0.0
    if state.data.has_times:
        visit = (times.opens[site], times.closes[site], times.service[site])
        minutes_in = driving(times, vehicle_type, tours.node[previous], node, inward)
        minutes_on = driving(times, vehicle_type, node, tours.node[tours.after[previous]], onward)
        drive = times.drive[previous]
        due = times.due[times.after[previous]]
        lateness += added_time_warp(times.leave[previous], drive, due, minutes_in, minutes_on, visit)
        if state.data.has_durations:
            head = float(times.head_early[previous]), float(times.head_late[previous])
            tail = float(times.tail_early[previous]), float(times.tail_late[previous])
            edge = float(times.lane_work[previous]), drive
            more_minutes = added_minutes(times, route, edge, head, tail, minutes_in, minutes_on, visit)
    violation += _violation(state, route, lateness, minutes + more_minutes - times.noise, travel + detour)
    violation += _BARRED_STOP * state.data.barred[vehicle_type, node]
    return float(state.data.fleet.minute_cost[vehicle_type] * more_minutes + state.rule_weight[route] * violation)
