"""Windows, shifts, ready times, the longest day and the cost of its hours.

The `schedule_` functions keep the trial's timetable in step with its routes, and the `_price` functions read it.
"""

from routebound.heuristics.search.routing.state.edges import in_trial
from routebound.heuristics.search.routing.state.fleet import NONE, route_end
from routebound.heuristics.search.routing.state.penalties import (
    LAST_RESORT,
    penalty_change,
    set_violation,
    violation_of,
)
from routebound.heuristics.search.routing.state.records import State, is_taken
from routebound.heuristics.search.routing.state.timetable import (
    NEVER,
    Visit,
    added_minutes,
    added_time_warp,
    day_start,
    departure,
    depot_window,
    driving,
    driving_between,
    link,
    measure_day,
    pass_backwards,
    pass_forwards,
    set_depot_hours,
    trip_end,
)
from routebound.heuristics.search.tours import arrival_node, depot_of
from routebound.jit import inline, jit, unsigned
from routebound.jit.lanes import WIDTH, Lanes, load, pick, spread
from routebound.numeric.compiled_segments import close_trip, merge_times, visit
from routebound.numeric.segments import TimeSegment

# Time warp that was added and taken off again leaves less than this behind.
_RESIDUE = 1e-8
# It equals no real time, so a lazy pass does not stop at it.
_UNKNOWN = 2 * NEVER


@inline
def _reload_minutes(state: State, vehicle: int) -> float:
    minutes = state.data.fleet.reload_minutes[state.plan.roster.vehicle_type[vehicle]]
    return minutes if minutes < NEVER else 0.0


@inline
def _entry_after_trip(state: State, vehicle: int, trip: int) -> int:
    """The entry from which the vehicle's next trip follows; with NONE for `trip`, its first."""
    return day_start(state.trial.times, vehicle) if trip == NONE else trip_end(state.trial.times, trip)


@inline
def _assign_slot(state: State, site: int) -> None:
    edges, times = state.plan.edges, state.trial.times
    block, lane = edges.place[site] // WIDTH, edges.place[site] % WIDTH
    times.slot[site] = edges.copy[block] * WIDTH + lane if in_trial(edges, block) else times.first_spare_slot + site


@inline
def _link_trip(state: State, route: int, vehicle_type: int) -> None:
    """Links the route's entries, without the stops that the ruin has taken."""
    tours, times = state.plan.tours, state.trial.times
    previous = anchor = unsigned(departure(times, route))
    site = tours.after[anchor]
    ready = -NEVER
    while True:
        if site == anchor or not is_taken(state, site):
            tail, head = tours.node[previous], arrival_node(tours, site)
            if tours.after[previous] == site:
                minutes = driving(times, vehicle_type, tail, head, tours.edge[previous])
            else:
                minutes = driving_between(times, vehicle_type, tail, head)
            _assign_slot(state, previous)
            if site == anchor:
                link(times, previous, trip_end(times, route), minutes)
                break
            link(times, previous, site, minutes)
            previous = site
            if state.data.has_ready_times:
                ready = max(ready, times.ready[site])
        site = tours.after[site]
    set_depot_hours(times, route, depot_of(tours, route), vehicle_type, ready)


@jit
def _retime(state: State, vehicle: int) -> None:
    """Works out all times of a day whose entries are linked."""
    roster, times = state.plan.roster, state.trial.times
    start = day_start(times, vehicle)
    last_trip = roster.first_trip[vehicle]
    while roster.next_trip[last_trip] != NONE:
        last_trip = roster.next_trip[last_trip]
    roster.time_warp[vehicle] = pass_forwards(times, start, False)
    pass_backwards(times, trip_end(times, last_trip), start, False)
    if state.data.has_durations:
        roster.minutes[vehicle] = measure_day(times, start)


@jit
def schedule_day(state: State, vehicle: int) -> None:
    """Enter a vehicle that has trips in the trial's timetable."""
    roster, times = state.plan.roster, state.trial.times
    reload = _reload_minutes(state, vehicle)
    previous = day_start(times, vehicle)
    route = roster.first_trip[vehicle]
    while route != NONE:
        link(times, previous, departure(times, route), reload)
        _link_trip(state, route, roster.vehicle_type[vehicle])
        previous = trip_end(times, route)
        route = roster.next_trip[route]
    link(times, previous, times.end, reload)
    _retime(state, vehicle)


@jit
def schedule_trip(state: State, route: int, previous: int, block: int) -> None:
    """Enter an empty trip after the trip `previous`. Its edge is the first of this block, and a stop must follow."""
    roster, times = state.plan.roster, state.trial.times
    vehicle = roster.vehicle[route]
    reload = _reload_minutes(state, vehicle)
    following = times.end if roster.next_trip[route] == NONE else departure(times, roster.next_trip[route])
    times.slot[departure(times, route)] = block * WIDTH
    link(times, _entry_after_trip(state, vehicle, previous), departure(times, route), reload)
    link(times, departure(times, route), trip_end(times, route), 0.0)
    link(times, trip_end(times, route), following, reload)
    set_depot_hours(times, route, depot_of(state.plan.tours, route), roster.vehicle_type[vehicle], -NEVER)


@inline
def _visit_of(state: State, site: int) -> Visit:
    times = state.trial.times
    return times.opens[site], times.closes[site], times.service[site]


@inline
def schedule_stop(state: State, route: int, site: int, previous: int, slot: int, inward: float, onward: float) -> None:
    """Enter a stop that is already in the route's totals, with the minutes to it and from it."""
    roster, times = state.plan.roster, state.trial.times
    vehicle = roster.vehicle[route]
    following = times.after[previous]
    leave, drive, due = times.leave[previous], times.drive[previous], times.due[following]
    times.slot[site] = slot
    link(times, previous, site, inward)
    link(times, site, following, onward)
    delays_the_trip = state.data.has_ready_times and times.ready[site] > times.opens[departure(times, route)]
    if delays_the_trip:
        times.opens[departure(times, route)] = times.ready[site]
    if delays_the_trip or state.plan.tours.size[route] == 1:
        _retime(state, vehicle)
        return
    roster.time_warp[vehicle] += added_time_warp(leave, drive, due, inward, onward, _visit_of(state, site))
    times.leave[site] = times.due[site] = _UNKNOWN
    pass_forwards(times, previous, True)
    pass_backwards(times, site, day_start(times, vehicle), True)
    if state.data.has_durations:
        roster.minutes[vehicle] = measure_day(times, day_start(times, vehicle))


@inline
def overtime_violation(state: State, vehicle_type: int, minutes: Lanes) -> Lanes:
    return violation_of(minutes - state.data.fleet.max_minutes[vehicle_type], state.data.stops_per_minute)


@inline
def reprice_times(state: State, vehicle: int) -> None:
    roster, penalties = state.plan.roster, state.penalties
    vehicle_type = roster.vehicle_type[vehicle]
    is_idle = vehicle_type == NONE
    violation = 0.0 if is_idle else violation_of(roster.time_warp[vehicle] - _RESIDUE, state.data.stops_per_minute)
    set_violation(penalties, penalties.time_warp, vehicle, violation)
    if state.data.has_durations:
        violation = 0.0 if is_idle else overtime_violation(state, vehicle_type, roster.minutes[vehicle])
        set_violation(penalties, penalties.overtime, vehicle, violation)


@inline
def _duration_price(
    state: State, vehicle: int, row: int, inward: Lanes, onward: Lanes, stop: Visit, earliest: float
) -> Lanes:
    """In paid minutes and overtime, for the stop in each edge of a row. A day that starts before `earliest` waits."""
    roster, times = state.plan.roster, state.trial.times
    vehicle_type = roster.vehicle_type[vehicle]
    edge = load(times.lane_work, row), load(times.lane_drive, row)
    head = max(load(times.head_early, row), earliest), load(times.head_late, row)
    tail = load(times.tail_early, row), load(times.tail_late, row)
    longer = added_minutes(times, vehicle, edge, head, tail, inward, onward, stop)
    overtime = overtime_violation(state, vehicle_type, roster.minutes[vehicle] - times.noise + longer)
    wages = state.data.fleet.minute_cost[vehicle_type] * longer
    return wages + penalty_change(state.penalties.overtime, vehicle, overtime)


@inline
def _time_warp_price(
    state: State, vehicle: int, row: int, inward: Lanes, onward: Lanes, stop: Visit, own_time_warp: float
) -> Lanes:
    """For the stop in each edge of a row, on top of its `own_time_warp`, which it causes wherever it goes."""
    times = state.trial.times
    leave, drive, due = load(times.lane_leave, row), load(times.lane_drive, row), load(times.lane_due, row)
    unavoidable = own_time_warp + (state.plan.roster.time_warp[vehicle] - times.noise)
    time_warp = unavoidable + added_time_warp(leave, drive, due, inward, onward, stop)
    return penalty_change(state.penalties.time_warp, vehicle, violation_of(time_warp, state.data.stops_per_minute))


@inline
def time_price(state: State, route: int, block: int, site: int, inward: Lanes, onward: Lanes) -> Lanes:
    """For a stop in each edge of the trial's block, with these minutes to it and from it."""
    times = state.trial.times
    vehicle = state.plan.roster.vehicle[route]
    stop = _visit_of(state, site)
    start = departure(times, route)
    delay = spread(0.0)
    own_time_warp = 0.0
    earliest_day_start = -NEVER
    if state.data.has_ready_times and times.ready[site] > times.leave[start]:
        # The whole trip waits for these goods as long as it can without time warp. The rest of the wait is time warp.
        leaves = min(times.ready[site], max(times.due[start], times.leave[start]))
        own_time_warp = times.ready[site] - leaves
        earliest_day_start = leaves - times.lane_work[times.slot[start]]
        delay = max(earliest_day_start + load(times.lane_work, block) - load(times.lane_leave, block), 0.0)
    price = _time_warp_price(state, vehicle, block, delay + inward, onward, stop, own_time_warp)
    if state.data.has_durations:
        return price + _duration_price(state, vehicle, block, inward, onward, stop, earliest_day_start)
    return price


@inline
def _lone_trip(state: State, vehicle_type: int, depot: int, site: int) -> TimeSegment:
    """A trip to this site alone."""
    times = state.trial.times
    node = state.plan.tours.node[site]
    end = route_end(vehicle_type, depot)
    opens, closes = depot_window(times, depot, vehicle_type)
    stop = visit(times.opens[site], times.closes[site], times.service[site], times.ready[site])
    trip = merge_times(visit(opens, NEVER, 0.0, -NEVER), driving_between(times, vehicle_type, depot, node), stop)
    trip = merge_times(trip, driving_between(times, vehicle_type, node, end), visit(-NEVER, closes, 0.0, -NEVER))
    return close_trip(trip)


@inline
def lone_time_price(state: State, vehicle_type: int, depot: int, site: int) -> float:
    """For a new vehicle with one stop."""
    data = state.data
    trip = _lone_trip(state, vehicle_type, depot, site)
    violation = violation_of(trip.time_warp, data.stops_per_minute)
    violation += overtime_violation(state, vehicle_type, trip.duration)
    return float(data.fleet.minute_cost[vehicle_type] * trip.duration + LAST_RESORT * data.spacing * violation)


@inline
def reload_time_price(state: State, vehicle: int, previous: int, depot: int, site: int) -> float:
    """For a new trip with one stop, after the vehicle's trip `previous`. It is priced like one stop at the depot."""
    reload = _reload_minutes(state, vehicle)
    trip = _lone_trip(state, state.plan.roster.vehicle_type[vehicle], depot, site)
    stop = (trip.earliest - trip.time_warp, trip.latest - trip.time_warp, trip.duration)
    slot = state.trial.times.slot[_entry_after_trip(state, vehicle, previous)]
    row, lane = slot // WIDTH, slot % WIDTH
    price = _time_warp_price(state, vehicle, row, spread(reload), reload, stop, trip.time_warp)
    if state.data.has_durations:
        price = price + _duration_price(state, vehicle, row, reload, reload, stop, -NEVER)
    return float(pick(price, lane))
