"""The rules of time, for one vehicle's day."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from routebound.checker.audit import RouteFacts, route_label
from routebound.common.wording import clock, minutes
from routebound.instances.base import Instance
from routebound.instances.routing import RoutingInstance
from routebound.instances.tolerances import TIME_TOLERANCE, TOLERANCE
from routebound.instances.vehicle import Vehicle


class Trip(NamedTuple):
    """A route, and the times that the plan gives for it: its leaving, and then each stop's start."""

    facts: RouteFacts
    given: Sequence[float | None]


class _Event(NamedTuple):
    """Leaving, starting a stop or returning. It comes at least `gap` after the event before it.

    `opens` and `closes` are each a time, and the words that explain it in a violation.
    """

    action: str
    gap: float
    given: float | None
    opens: tuple[float, str]
    closes: tuple[float, str]


def time_day(instance: Instance, vehicle: Vehicle, trips: Sequence[Trip], violations: list[str]) -> list[RouteFacts]:
    """The routes with their times. Those that the plan leaves open are chosen to make the day shortest."""
    events = [event for trip in trips for event in _events(instance, vehicle, trip)]
    for at, event in enumerate(events):
        if event.given is not None and not math.isfinite(event.given):
            violations.append(f"{event.action} at {event.given}, which is no time of day")
            events[at] = event._replace(given=None)
    times = _earliest(events, violations)
    _postpone_start(events, times)
    timed = []
    # The positions among the events of the trip's leaving, and of the event from which it is paid.
    first = paid_from = 0
    for facts, given in trips:
        last = first + len(given)
        if given[0] is None:
            # A driver waits at the depot rather than at the first stop.
            times[first] = max(times[first], times[first + 1] - events[first + 1].gap)
        starts = times[first + 1 : last]
        arrivals = (min(times[at], times[at - 1] + events[at].gap) for at in range(first + 1, last))
        ends = (start + _stop_minutes(instance, node) for start, node in zip(starts, facts.nodes[1:], strict=False))
        timed.append(
            replace(
                facts,
                leaves=times[first],
                arrivals=tuple(arrivals),
                starts=tuple(starts),
                ends=tuple(ends),
                returns=times[last],
                paid_minutes=_minutes_between(events, times, paid_from, last),
            )
        )
        first = last + 1
        # A trip is paid for from the return before it, so reloading and waiting at the depot count.
        paid_from = last
    return timed


def _postpone_start(events: Sequence[_Event], times: list[float]) -> None:
    """Start the day as late as is possible without ending it later, adding lateness or moving a given time."""
    latest = times[-1]
    for at in reversed(range(len(events) - 1)):
        limit = events[at].closes[0] if events[at].given is None else times[at]
        latest = max(times[at], min(latest - events[at + 1].gap, limit))
    times[0] = latest
    for at in range(1, len(events)):
        times[at] = max(times[at], times[at - 1] + events[at].gap)


def _minutes_between(events: Sequence[_Event], times: Sequence[float], first: int, last: int) -> float:
    """The gaps and the waits. A difference of two times would lose them to rounding, if the day starts late enough."""
    later = range(first + 1, last + 1)
    waits = {at: times[at] - (times[at - 1] + events[at].gap) for at in later}
    real_waits = (wait for at, wait in waits.items() if wait > len(events) * math.ulp(times[at]))
    return math.fsum(events[at].gap for at in later) + math.fsum(real_waits)


def is_after(time: float, limit: float) -> bool:
    return time > limit + abs(limit) * TOLERANCE + TIME_TOLERANCE


def _earliest(events: Sequence[_Event], violations: list[str]) -> list[float]:
    times: list[float] = []
    for action, gap, given, (opens, opening), (closes, closing) in events:
        reached = times[-1] + gap if times else -math.inf
        time = max(reached, opens)
        if given is not None and is_after(time, given):
            reason = f"the vehicle cannot do so before {clock(time)}" if reached > opens else f"{opening} {clock(time)}"
            violations.append(f"{action} at {clock(given)}, but {reason}: {minutes(time - given)} early")
        when = " at the earliest" if given is None or is_after(time, given) else ""
        # Going on from the later of the two keeps the tolerance from adding up along the route.
        time = time if given is None else max(time, given)
        if is_after(time, closes):
            violations.append(
                f"{action} at {clock(time)}{when}, but {closing} {clock(closes)}: {minutes(time - closes)} late"
            )
        times.append(time)
    return times


def _events(instance: Instance, vehicle: Vehicle, trip: Trip) -> list[_Event]:
    facts, given = trip
    label = route_label(instance, facts.number, facts.period)
    nodes = facts.nodes
    first_customer = len(instance.origins)
    windows = [(0.0, math.inf)] * len(nodes) if instance.windows is None else instance.windows[list(nodes)].tolist()
    if instance.durations is not None:
        driving = instance.durations[nodes[:-1], nodes[1:]].tolist()
    else:
        driving = [leg if instance.speed is None else 60 * leg / instance.speed for leg in facts.legs]
    gaps = [_stop_minutes(instance, node) + leg for node, leg in zip(nodes, driving, strict=False)]
    shift = vehicle.shift or (0.0, math.inf)
    openings = [(windows[0][0], f"{facts.origin!r} opens at"), (shift[0], "the shift starts at")]
    if isinstance(instance, RoutingInstance) and instance.ready_times is not None:
        openings += [
            (float(instance.ready_times[node - first_customer]), f"the goods for {name!r} are ready at")
            for node, name in zip(nodes[1:], facts.customers, strict=False)
        ]
    closing = min((windows[0][1], "it closes at"), (shift[1], "the shift ends at"))
    stops = [
        _Event(f"{label} starts at customer {name!r}", gap, start, (opens, "it opens at"), (closes, "it closes at"))
        for name, gap, start, (opens, closes) in zip(facts.customers, gaps, given[1:], windows[1:], strict=False)
    ]
    return [
        _Event(f"{label} leaves", vehicle.reload_minutes or 0.0, given[0], max(openings), (math.inf, "")),
        *stops,
        _Event(f"{label} is back at {facts.origin!r}", gaps[-1], None, (0.0, ""), closing),
    ]


def _stop_minutes(instance: Instance, node: int) -> float:
    customer = node - len(instance.origins)
    return 0.0 if instance.stop_minutes is None or customer < 0 else float(instance.stop_minutes[customer])
