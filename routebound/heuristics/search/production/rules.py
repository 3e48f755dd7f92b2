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

# The violation of one stop at a barred customer.
_TRESPASS = 10.0


@inline
def _violation(state: State, route: int, lateness: float, minutes: float, travel: float) -> float:
    data, kind = state.data, state.kind[route]
    overtime = max(minutes - data.fleet.max_minutes[kind], 0.0)
    too_far = violation_of(travel - data.fleet.max_travel[kind], data.stops_per_cost)
    return float(violation_of(lateness + overtime, data.stops_per_minute) + too_far)


@inline
def _schedule(state: State, route: int) -> None:
    tours, times = state.tours, state.times
    site = anchor = departure(times, route)
    start, home = day_start(times, route), trip_end(times, route)
    link(times, start, anchor, 0.0)
    for _ in range(tours.size[route] + 1):
        following = tours.after[site]
        minutes = driving(times, state.kind[route], tours.node[site], tours.node[following], tours.edge[site])
        link(times, site, home if following == anchor else following, minutes)
        site = following
    link(times, home, times.end, 0.0)
    set_depot_hours(times, route, 0, state.kind[route], -NEVER)
    state.lateness[route] = pass_forwards(times, start, False)
    pass_backwards(times, home, start, False)
    if state.data.has_durations:
        state.minutes[route] = measure_day(times, start)


@jit
def inspect(state: State, route: int) -> None:
    """Brings the route's timetable, minutes and violation up to date."""
    if state.is_inspected[route]:
        return
    if state.data.has_times:
        _schedule(state, route)
    tours, site = state.tours, state.tours.first_anchor + route
    violation = _violation(state, route, state.lateness[route], state.minutes[route], tours.travel[route])
    for _ in range(tours.size[route]):
        site = tours.after[site]
        violation += _TRESPASS * state.data.barred[state.kind[route], tours.node[site]]
    state.violation[route], state.is_inspected[route] = violation, True


@inline
def stop_price(state: State, site: int, previous: int, inward: float, onward: float) -> float:
    """What a stop after `previous`, with arcs of these costs, adds in hours and penalties to an inspected route."""
    tours, times, route = state.tours, state.times, state.tours.route[previous]
    node, kind, travel = tours.node[site], state.kind[route], tours.travel[route]
    lateness, minutes, longer = state.lateness[route], state.minutes[route], 0.0
    detour = inward + onward - tours.edge[previous]
    violation = -_violation(state, route, lateness, minutes, travel) if tours.size[route] else 0.0
    if state.data.has_times:
        visit = (times.opens[site], times.closes[site], times.service[site])
        inward = driving(times, kind, tours.node[previous], node, inward)
        onward = driving(times, kind, node, tours.node[tours.after[previous]], onward)
        drive, due = times.drive[previous], times.due[times.after[previous]]
        lateness += added_time_warp(times.leave[previous], drive, due, inward, onward, visit)
        if state.data.has_durations:
            head = float(times.head_early[previous]), float(times.head_late[previous])
            tail = float(times.tail_early[previous]), float(times.tail_late[previous])
            edge = float(times.lane_work[previous]), drive
            longer = added_minutes(times, route, edge, head, tail, inward, onward, visit)
    violation += _violation(state, route, lateness, minutes + longer - times.noise, travel + detour)
    violation += _TRESPASS * state.data.barred[kind, node]
    return float(state.data.fleet.minute_cost[kind] * longer + state.rule_weight[route] * violation)
