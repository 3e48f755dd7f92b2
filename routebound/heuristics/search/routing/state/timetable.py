"""The times of the vehicles in a trial, kept so that a stop is priced in constant time.

A vehicle that comes late is taken to have come in time, and the difference is its lateness (Nagata, Bräysy
and Dullaert 2010). Nothing here outlives a trial, so nothing has to be undone.

The entries of a day are its start, then for each trip the departure, the stops and the return; then END.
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
# The earliest and the latest start of a stop, and its minutes. A whole trip can be summed up so too.
Visit = tuple[float, float, float]
Pair = tuple[Lanes, Lanes]


class Timetable(Record):
    tours: Tours
    # Driving minutes: a matrix, or else in proportion to costs.
    minutes: Floats2
    minutes_per_cost: float
    # From and until, by node and by kind; and by site, when the goods are ready.
    depot_hours: Floats2
    shifts: Floats2
    ready: Floats
    # By entry. `leave` is the earliest time to drive on, and `due` the latest arrival that adds no lateness.
    opens: Floats
    closes: Floats
    service: Floats
    after: Links
    before: Links
    drive: Floats
    leave: Floats
    due: Floats
    # By entry, the lane of the edge that leaves it: in the trial, or else one of its own from `first_spare_slot` on.
    slot: Links
    lane_leave: Singles
    lane_drive: Singles
    lane_due: Singles
    # For durations: the minutes of work up to the edge; and for the stops before it and those after it, the
    # start of the day from which there is no waiting, and that up to which there is no lateness.
    lane_work: Singles
    head_early: Singles
    head_late: Singles
    tail_early: Singles
    tail_late: Singles
    first_spare_slot: int
    end: int
    # What single precision may be off by.
    noise: float


def empty_timetable(
    timing: Timing | None, fleet: Sequence[VehicleType], network: Network, tours: Tours, first_block: int
) -> Timetable:
    """The rows of lanes before `first_block` are the trial's."""
    nodes = tours.node[: tours.first_anchor]
    entries = (tours.first_anchor + 3 * tours.nowhere) * (timing is not None) + 1
    opens, closes, service = np.full(entries, -NEVER), np.full(entries, NEVER), np.zeros(entries)
    hours, shifts, ready, minutes = np.zeros((0, 2)), np.zeros((0, 2)), np.zeros(0), np.zeros((0, 0))
    if timing is not None:
        hours, shifts = (_finite(times) for times in (timing.windows, [kind.shift for kind in fleet]))
        opens[: len(nodes)], closes[: len(nodes)] = hours[nodes].T
        service[: len(nodes)], ready = timing.stop_minutes[nodes], timing.ready_times[nodes]
        if timing.given is not None or timing.network is not network:
            minutes = _driving_minutes(timing)
    rows = (first_block + entries // WIDTH + 1) * (timing is not None)
    times = np.concatenate([hours.ravel(), shifts.ravel(), ready])
    return Timetable(
        tours=tours,
        minutes=minutes,
        minutes_per_cost=0.0 if timing is None else timing.minutes_per_cost,
        depot_hours=hours,
        shifts=shifts,
        ready=ready,
        opens=opens,
        closes=closes,
        service=service,
        after=ints(entries),
        before=ints(entries),
        drive=np.zeros(entries),
        leave=np.full(entries, -NEVER),
        due=np.full(entries, NEVER),
        slot=first_block * WIDTH + np.arange(entries),
        **{name: blocks(rows, np.float32).ravel() for name in _LANES},
        first_spare_slot=first_block * WIDTH,
        end=entries - 1,
        noise=5e-7 * float(np.quantile(np.append(np.abs(times[np.abs(times) < NEVER]), 0), 0.9)),
    )


_LANES = ("lane_leave", "lane_drive", "lane_due", "lane_work", "head_early", "head_late", "tail_early", "tail_late")


def _driving_minutes(timing: Timing) -> Floats2:
    """A missing road takes as long as the longest, since its cost keeps vehicles off it."""
    minutes = timing.network.matrix * timing.minutes_per_cost if timing.given is None else timing.given
    is_road = np.isfinite(minutes)
    return minutes if is_road.all() else np.where(is_road, minutes, minutes[is_road].max())


def _finite(windows: object) -> Floats2:
    return np.clip(np.add(np.asarray(windows, dtype=float), (0, SOLVER_MINUTES)), -NEVER, NEVER)


@inline
def departure(times: Timetable, route: int) -> int:
    return times.tours.first_anchor + route


@inline
def homecoming(times: Timetable, route: int) -> int:
    return times.tours.first_anchor + times.tours.nowhere + route


@inline
def day_start(times: Timetable, vehicle: int) -> int:
    return times.tours.first_anchor + 2 * times.tours.nowhere + vehicle


@inline
def driving(times: Timetable, tail: int, head: int, cost: float) -> float:
    """The minutes between two nodes, whose arc has this cost."""
    return times.minutes[tail, head] if len(times.minutes) else cost * times.minutes_per_cost


@inline
def driving_between(times: Timetable, tail: int, head: int) -> float:
    return driving(times, tail, head, arc(times.tours.metric, tail, head))


@inline
def driving_in_lanes(
    times: Timetable, edges: Edges, block: int, node: int, inward: Lanes, onward: Lanes
) -> tuple[Lanes, Lanes]:
    """The minutes from each edge's tail to the node and on to its head, which have these costs."""
    if not len(times.minutes):
        return inward * times.minutes_per_cost, onward * times.minutes_per_cost
    for lane in range(WIDTH):
        edges.scratch[0, lane] = times.minutes[times.tours.node[edges.tail[block, lane]], node]
        edges.scratch[1, lane] = times.minutes[node, edges.head[block, lane]]
    return load(edges.scratch, 0), load(edges.scratch, 1)


@inline
def _set_lane(times: Timetable, lanes: Singles, entry: int, value: float) -> None:
    lanes[times.slot[entry]] = value


@inline
def link(times: Timetable, entry: int, following: int, drive: float) -> None:
    times.after[entry], times.before[following], times.drive[entry] = following, entry, drive
    _set_lane(times, times.lane_drive, entry, drive)


@inline
def set_depot_hours(times: Timetable, route: int, depot: int, kind: int, ready: float) -> None:
    out, home = departure(times, route), homecoming(times, route)
    times.closes[out] = times.closes[home] = min(times.depot_hours[depot, 1], times.shifts[kind, 1])
    times.opens[out] = max(times.depot_hours[depot, 0], times.shifts[kind, 0], ready)


@inline
def added_lateness(leave: Lanes, drive: Lanes, due: Lanes, inward: Lanes, onward: Lanes, visit: Visit) -> Lanes:
    opens, closes, service = visit
    start = max(leave + inward, opens)
    late = max(start - closes, 0.0) + max(min(start, closes) + service + onward - due, 0.0)
    return late - max(leave + drive - due, 0.0)


@inline
def added_minutes(
    times: Timetable, vehicle: int, edge: Pair, head: Pair, tail: Pair, inward: Lanes, onward: Lanes, visit: Visit
) -> Lanes:
    """To the vehicle's day. The pairs are an edge's lanes: its work and drive, and the early and late starts."""
    (opens, closes, service), (work, drive) = visit, edge
    arrival, added = work + inward, inward + service + onward - drive
    early = max(head[0], max(opens - arrival, tail[0] - added))
    late = min(head[1], min(closes - arrival, tail[1] - added))
    start = times.slot[day_start(times, vehicle)]
    waited = max(times.tail_early[start] - times.tail_late[start], 0.0)
    return added + max(early - late, 0.0) - float(waited)


@jit
def pass_forwards(times: Timetable, first: int, lazily: bool) -> float:
    """Sets `leave` after the entry `first`, and gives the lateness met. `lazily`, it stops where nothing changes."""
    entry, time, lateness = unsigned(first), times.leave[first], 0.0
    _set_lane(times, times.lane_leave, entry, time)
    while times.after[entry] != times.end:
        time, entry = time + times.drive[entry], times.after[entry]
        time = max(time, times.opens[entry])
        lateness += max(time - times.closes[entry], 0.0)
        time = min(time, times.closes[entry]) + times.service[entry]
        if lazily and time == times.leave[entry]:
            break
        times.leave[entry] = time
        _set_lane(times, times.lane_leave, entry, time)
    return lateness


@jit
def pass_backwards(times: Timetable, last: int, first: int, lazily: bool) -> None:
    """Sets `due` from the entry `last` back to `first`."""
    entry, time = unsigned(last), times.due[times.after[last]]
    while True:
        _set_lane(times, times.lane_due, entry, time)
        time = min(time - (times.drive[entry] + times.service[entry]), times.closes[entry])
        time = max(time, times.opens[entry])
        if entry == first or (lazily and time == times.due[entry]):
            return
        times.due[entry], entry = time, times.before[entry]


@jit
def measure_day(times: Timetable, first: int) -> float:
    """The least minutes from the first departure to the last return (after Savelsbergh 1992)."""
    entry, work, early, late = unsigned(first), 0.0, -NEVER, NEVER
    while True:
        early, late = max(early, times.opens[entry] - work), min(late, times.closes[entry] - work)
        work += times.service[entry]
        _set_lane(times, times.lane_work, entry, work)
        _set_lane(times, times.head_early, entry, early)
        _set_lane(times, times.head_late, entry, late)
        if times.after[entry] == times.end:
            break
        work, entry = work + times.drive[entry], times.after[entry]
    # The edges from the day's start and to its end take as long as a reload, so that all gaps are alike.
    minutes = work - times.drive[first] + max(early - late, 0.0)
    early, late = -NEVER, NEVER
    while True:
        _set_lane(times, times.tail_early, entry, early)
        _set_lane(times, times.tail_late, entry, late)
        if entry == first:
            return minutes
        work -= times.service[entry]
        early, late = max(early, times.opens[entry] - work), min(late, times.closes[entry] - work)
        entry = times.before[entry]
        work -= times.drive[entry]
