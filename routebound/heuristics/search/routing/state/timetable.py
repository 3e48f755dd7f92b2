"""The times of the vehicles in a trial, kept so that an insertion is priced in constant time.

This is the vector form of `numeric.segments.TimeSegment`, and a test holds the two equal. Of the segments before and
after each edge it keeps only what an insertion needs: the earliest departure, the latest arrival, and for durations
the best starts of the day. A vehicle that comes late is moved back in time, and the minutes moved are its time warp
(Nagata, Bräysy and Dullaert 2010). Nothing here outlives a trial, so nothing has to be undone.

A day is a linked list of entries: its start; then for each trip the departure, the stops and the trip's end; then
`end`, which all days share. A stop's entry is its site.
"""

from collections.abc import Sequence

import numpy as np

from routebound.heuristics.search.metric import arc
from routebound.heuristics.search.routing.state.edges import Edges
from routebound.heuristics.search.tours import Tours
from routebound.instances.tolerances import SOLVER_MINUTES
from routebound.jit import Floats, Floats2, Links, Record, inline, ints, jit, unsigned
from routebound.jit.lanes import WIDTH, Lanes, Singles, blocks, load
from routebound.numeric.fleet import VehicleType
from routebound.numeric.network import Network
from routebound.numeric.timing import Timing

# In place of an infinite time, which would give NaN in differences.
NEVER = 1e18
# A few rounding errors of single precision, as a share of a late time of the day: this quantile of the instance's.
_RELATIVE_NOISE = 5e-7
_LATE_QUANTILE = 0.9

# The earliest and the latest start of a stop, and its minutes. A whole trip can be summed up so too.
Visit = tuple[float, float, float]
Pair = tuple[Lanes, Lanes]


class Timetable(Record):
    tours: Tours
    # Driving minutes: a matrix, or else in proportion to costs.
    minutes: Floats2
    minutes_per_cost: float
    # Opening and closing times by node, and shifts by vehicle type; and by site, when the goods are ready.
    depot_hours: Floats2
    shifts: Floats2
    ready: Floats
    # By entry: its window and minutes, the entries beside it, and the minutes of driving to the next.
    opens: Floats
    closes: Floats
    service: Floats
    after: Links
    before: Links
    drive: Floats
    # By entry: the earliest time to drive on, and the latest arrival that adds no time warp.
    leave: Floats
    due: Floats
    # By entry, the lane of the edge that leaves it: in the trial, or else one of its own from `first_spare_slot` on.
    slot: Links
    # By lane: `leave` and `drive` of the edge's tail, and `due` of its head.
    lane_leave: Singles
    lane_drive: Singles
    lane_due: Singles
    # By lane, for durations: the minutes of driving and service up to the edge. Then, for the head of the day, which
    # is before the edge, and for its tail: the start of the day from which there is no waiting, and that up to which
    # there is no time warp.
    lane_work: Singles
    head_early: Singles
    head_late: Singles
    tail_early: Singles
    tail_late: Singles
    first_spare_slot: int
    end: int
    # The minutes by which single precision may be off.
    noise: float


_LANES = ("lane_leave", "lane_drive", "lane_due", "lane_work", "head_early", "head_late", "tail_early", "tail_late")


def empty_timetable(
    timing: Timing | None, fleet: Sequence[VehicleType], network: Network, tours: Tours, first_block: int
) -> Timetable:
    """The rows of lanes before `first_block` are the trial's. Without a `timing`, it only has the entry `end`."""
    # Each route has a departure, an end, and the start of a day.
    entries = 1 if timing is None else tours.first_anchor + 3 * tours.nowhere + 1
    rows = 0 if timing is None else first_block + entries // WIDTH + 1
    times = Timetable(
        tours=tours,
        minutes=np.zeros((0, 0)),
        minutes_per_cost=0.0,
        depot_hours=np.zeros((0, 2)),
        shifts=np.zeros((0, 2)),
        ready=np.zeros(0),
        opens=np.full(entries, -NEVER),
        closes=np.full(entries, NEVER),
        service=np.zeros(entries),
        after=ints(entries),
        before=ints(entries),
        drive=np.zeros(entries),
        leave=np.full(entries, -NEVER),
        due=np.full(entries, NEVER),
        slot=first_block * WIDTH + np.arange(entries),
        **{name: blocks(rows, np.float32).ravel() for name in _LANES},
        first_spare_slot=first_block * WIDTH,
        end=entries - 1,
        noise=0.0,
    )
    if timing is not None:
        _fill_in(times, timing, fleet, network)
    return times


def _fill_in(times: Timetable, timing: Timing, fleet: Sequence[VehicleType], network: Network) -> None:
    sites = times.tours.first_anchor
    nodes = times.tours.node[:sites]
    times.depot_hours = _finite(timing.windows)
    times.shifts = _finite([vehicle_type.shift for vehicle_type in fleet])
    times.ready = timing.ready_times[nodes]
    times.opens[:sites], times.closes[:sites] = times.depot_hours[nodes].T
    times.service[:sites] = timing.stop_minutes[nodes]
    times.minutes_per_cost = timing.minutes_per_cost
    # The costs of a network with stand-ins for missing roads are no longer in proportion to the minutes.
    if timing.given is not None or timing.network is not network:
        times.minutes = _driving_minutes(timing)
    given_times = np.abs(np.concatenate([times.depot_hours.ravel(), times.shifts.ravel(), times.ready, [0]]))
    times.noise = _RELATIVE_NOISE * float(np.quantile(given_times[given_times < NEVER], _LATE_QUANTILE))


def _driving_minutes(timing: Timing) -> Floats2:
    """A missing road takes as long as the longest, since its cost keeps vehicles off it."""
    minutes = timing.network.matrix * timing.minutes_per_cost if timing.given is None else timing.given
    is_road = np.isfinite(minutes)
    return minutes if is_road.all() else np.where(is_road, minutes, minutes[is_road].max())


def _finite(windows: object) -> Floats2:
    return np.clip(np.add(np.asarray(windows, dtype=float), (0, SOLVER_MINUTES)), -NEVER, NEVER)


@inline
def departure(times: Timetable, route: int) -> int:
    """Its entry is the route's anchor."""
    return times.tours.first_anchor + route


@inline
def trip_end(times: Timetable, route: int) -> int:
    return times.tours.first_anchor + times.tours.nowhere + route


@inline
def day_start(times: Timetable, vehicle: int) -> int:
    return times.tours.first_anchor + 2 * times.tours.nowhere + vehicle


@inline
def _at_own_speed(vehicle_type: int, minutes: Lanes) -> Lanes:
    """The type's minutes for a drive that takes these in the instance. All types drive at the instance's speed."""
    return minutes


@inline
def driving(times: Timetable, vehicle_type: int, tail: int, head: int, cost: float) -> float:
    """The type's minutes between two nodes, whose arc has this cost."""
    minutes = times.minutes[tail, head] if len(times.minutes) else cost * times.minutes_per_cost
    return float(_at_own_speed(vehicle_type, minutes))


@inline
def driving_between(times: Timetable, vehicle_type: int, tail: int, head: int) -> float:
    return driving(times, vehicle_type, tail, head, arc(times.tours.metric, tail, head))


@inline
def driving_in_lanes(
    times: Timetable, vehicle_type: int, edges: Edges, block: int, node: int, inward: Lanes, onward: Lanes
) -> Pair:
    """The type's minutes from each edge's tail to the node and on to its head, which have these costs."""
    if len(times.minutes):
        for lane in range(WIDTH):
            edges.scratch[0, lane] = times.minutes[times.tours.node[edges.tail[block, lane]], node]
            edges.scratch[1, lane] = times.minutes[node, edges.head[block, lane]]
        inward, onward = load(edges.scratch, 0), load(edges.scratch, 1)
    else:
        inward, onward = inward * times.minutes_per_cost, onward * times.minutes_per_cost
    return _at_own_speed(vehicle_type, inward), _at_own_speed(vehicle_type, onward)


@inline
def _set_lane(times: Timetable, lanes: Singles, entry: int, value: float) -> None:
    lanes[times.slot[entry]] = value


@inline
def link(times: Timetable, entry: int, following: int, drive: float) -> None:
    times.after[entry] = following
    times.before[following] = entry
    times.drive[entry] = drive
    _set_lane(times, times.lane_drive, entry, drive)


@inline
def depot_window(times: Timetable, depot: int, vehicle_type: int) -> tuple[float, float]:
    """When both the depot is open and the type's shift runs."""
    opens = max(times.depot_hours[depot, 0], times.shifts[vehicle_type, 0])
    closes = min(times.depot_hours[depot, 1], times.shifts[vehicle_type, 1])
    return opens, closes


@inline
def set_depot_hours(times: Timetable, route: int, depot: int, vehicle_type: int, ready: float) -> None:
    """The trip cannot leave before its goods are `ready`."""
    opens, closes = depot_window(times, depot, vehicle_type)
    times.opens[departure(times, route)] = max(opens, ready)
    times.closes[departure(times, route)] = closes
    times.closes[trip_end(times, route)] = closes


@inline
def edge_time_warp(leave: Lanes, drive: Lanes, due: Lanes) -> Lanes:
    """What an edge of `drive` minutes adds to the time warp of the two stretches that it joins."""
    return max(leave + drive - due, 0.0)


@inline
def added_time_warp(leave: Lanes, drive: Lanes, due: Lanes, inward: Lanes, onward: Lanes, visit: Visit) -> Lanes:
    """By a visit in an edge, with `inward` minutes of driving to it and `onward` minutes from it."""
    opens, closes, service = visit
    start = max(leave + inward, opens)
    at_the_visit = max(start - closes, 0.0)
    afterwards = edge_time_warp(min(start, closes) + service, onward, due)
    return at_the_visit + afterwards - edge_time_warp(leave, drive, due)


@inline
def added_minutes(
    times: Timetable, vehicle: int, edge: Pair, head: Pair, tail: Pair, inward: Lanes, onward: Lanes, visit: Visit
) -> Lanes:
    """To the vehicle's day, by a visit in an edge.

    `edge` is the work up to it and its own minutes. `head` and `tail` are the early and late starts of the day.
    """
    opens, closes, service = visit
    work, drive = edge
    arrival = work + inward
    added_work = inward + service + onward - drive
    early = max(head[0], max(opens - arrival, tail[0] - added_work))
    late = min(head[1], min(closes - arrival, tail[1] - added_work))
    start = times.slot[day_start(times, vehicle)]
    former_waiting = max(times.tail_early[start] - times.tail_late[start], 0.0)
    return added_work + max(early - late, 0.0) - float(former_waiting)


@jit
def pass_forwards(times: Timetable, first: int, lazily: bool) -> float:
    """Sets `leave` after the entry `first`, and gives the time warp met. `lazily`, it stops where nothing changes."""
    entry = unsigned(first)
    time = times.leave[first]
    time_warp = 0.0
    _set_lane(times, times.lane_leave, entry, time)
    while times.after[entry] != times.end:
        time += times.drive[entry]
        entry = times.after[entry]
        time = max(time, times.opens[entry])
        time_warp += max(time - times.closes[entry], 0.0)
        time = min(time, times.closes[entry]) + times.service[entry]
        if lazily and time == times.leave[entry]:
            break
        times.leave[entry] = time
        _set_lane(times, times.lane_leave, entry, time)
    return time_warp


@jit
def pass_backwards(times: Timetable, last: int, first: int, lazily: bool) -> None:
    """Sets `due` from the entry `last` back to `first`. `lazily`, it stops where nothing changes."""
    entry = unsigned(last)
    time = times.due[times.after[last]]
    while True:
        _set_lane(times, times.lane_due, entry, time)
        time = min(time - (times.drive[entry] + times.service[entry]), times.closes[entry])
        time = max(time, times.opens[entry])
        if entry == first or (lazily and time == times.due[entry]):
            return
        times.due[entry] = time
        entry = times.before[entry]


@jit
def measure_day(times: Timetable, first: int) -> float:
    """Sets the lanes for durations. Gives the least minutes from the first departure to the last return.

    That is the work, and the waiting that remains at the latest start (after Savelsbergh 1992).
    """
    entry = unsigned(first)
    work = 0.0
    early, late = -NEVER, NEVER
    while True:
        early = max(early, times.opens[entry] - work)
        late = min(late, times.closes[entry] - work)
        work += times.service[entry]
        _set_lane(times, times.lane_work, entry, work)
        _set_lane(times, times.head_early, entry, early)
        _set_lane(times, times.head_late, entry, late)
        if times.after[entry] == times.end:
            break
        work += times.drive[entry]
        entry = times.after[entry]
    # The edges from the day's start and to its end take as long as a reload, so that all gaps are alike.
    minutes = work - times.drive[first] + max(early - late, 0.0)
    early, late = -NEVER, NEVER
    while True:
        _set_lane(times, times.tail_early, entry, early)
        _set_lane(times, times.tail_late, entry, late)
        if entry == first:
            return minutes
        work -= times.service[entry]
        early = max(early, times.opens[entry] - work)
        late = min(late, times.closes[entry] - work)
        entry = times.before[entry]
        work -= times.drive[entry]
