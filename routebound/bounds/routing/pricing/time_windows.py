"""Time in pricing: the clock that keeps windows and shifts, and the limit on a route's length or duration.

Both are resources that arcs use up, as shares of a whole. Forward, the clock is when a stop can be left at the
earliest. Backward, it is how long before the end of the day its service must start. The two add up where they meet.

A path is `unhurried` up to the latest clock that it can show without waiting longer than it must. It has to wait
where a window opens after that (Savelsbergh 1992), which uses up its day and may cost money.
"""

from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.vehicle_costs import longest_day
from routebound.common.arrays import Array, Indices
from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.jit import Flags, Floats, Floats2, Record
from routebound.numeric.routing import RoutingProblem

# Any share above 1 rules an arc out.
_TOO_MUCH = 2.0
_MOST_DEPARTURES = 6
# A typical route drives from each customer to one of so many nearest, and so many times the mean way from the depot.
_NEAR_HOPS = 3
_LEGS_BY_ROUTE = 1.5


class Span(NamedTuple):
    """What each arc (tail x head) and each stop (by node) uses, a reload, and waiting for the clock's whole day."""

    arcs: Array
    stops: Array
    reload: float = 0.0
    waiting: float = 0.0

    def routes_needed(self, problem: RoutingProblem) -> float:
        """A guess, for telling which resource is the scarcest."""
        first = problem.depots
        hops = np.take_along_axis(self.arcs[first:], problem.network.nearest(first, _NEAR_HOPS), axis=1)
        by_customer = self.stops[first:].mean() + _mean_of_possible(hops)
        left_for_customers = 1 - _LEGS_BY_ROUTE * _mean_of_possible(self.arcs[0])
        return float(problem.customers * by_customer / max(left_for_customers, 1e-9))


def _mean_of_possible(shares: Array) -> float:
    return float(shares[shares <= 1].mean()) if (shares <= 1).any() else 0.0


class Clock(Record):
    """For one direction. `minutes` is head x tail. After a stop the clock is between `earliest` and `latest`.

    Waiting for a whole day would cost `wait_cost`, and use `wait_use` of the last resource.
    """

    minutes: Floats2
    earliest: Floats
    latest: Floats
    wait_cost: float = 0.0
    wait_use: float = 0.0


class Day(NamedTuple):
    """The clock runs from 0 at `start` to 1 at `minutes` later."""

    start: float
    minutes: float
    span: Span
    forward: Clock
    backward: Clock

    def mean_window(self, nodes: Indices) -> float:
        return float(np.mean((self.forward.latest.clip(0, 1) - self.forward.earliest)[nodes]))


def no_clock() -> Clock:
    return Clock(minutes=np.zeros((0, 0)), earliest=np.zeros(0), latest=np.zeros(0))


def _span(arcs: Array, stops: Array | float, limit: float, reload: float = 0.0) -> Span:
    by_node = np.broadcast_to(stops, len(arcs))
    return Span(
        np.minimum(arcs / limit, _TOO_MUCH), np.minimum(by_node / limit, _TOO_MUCH), min(reload / limit, _TOO_MUCH)
    )


def _driving_minutes(problem: RoutingProblem) -> Array:
    assert problem.timing is not None
    nodes = np.arange(len(problem.network))
    return problem.timing.between(nodes[:, None], nodes)


def _has_windows(problem: RoutingProblem) -> bool:
    timing = problem.timing
    return timing is not None and bool(
        timing.ready_times.any() or (timing.windows[problem.depots :] != (0, np.inf)).any()
    )


def is_reversible(problem: RoutingProblem) -> bool:
    """Whether every route is as good the other way round."""
    minutes = None if problem.timing is None else problem.timing.given
    is_symmetric = problem.network.symmetric and (minutes is None or np.array_equal(minutes, minutes.T))
    return is_symmetric and not _has_windows(problem)


def day_of(problem: RoutingProblem, vehicle_type: int) -> Day | None:
    """None if no customer has a window. None is served before its own goods are ready; `departures` do the rest."""
    timing = problem.timing
    if timing is None or not _has_windows(problem):
        return None
    depots = problem.depots
    vehicle = problem.fleet[vehicle_type]
    minutes = _driving_minutes(problem)
    opens, closes = timing.windows.T.copy()
    opens[:depots] = np.maximum(opens[:depots], vehicle.shift[0])
    closes[:depots] = np.minimum(closes[:depots], vehicle.shift[1])
    opens = np.maximum(opens, timing.ready_times)
    closes = closes * BOUND_SLACK + BOUND_MINUTES
    start, end = _horizon(problem, vehicle_type, np.where(np.isinf(minutes), 0, minutes), opens, closes)
    length = max(end * BOUND_SLACK - start, 0) + BOUND_MINUTES
    span = _span(minutes, timing.stop_minutes, length, vehicle.reload_minutes)
    opens = np.clip((opens - start) / length, -_TOO_MUCH, _TOO_MUCH)
    closes = np.clip((closes - start) / length, -_TOO_MUCH, _TOO_MUCH)
    slack = BOUND_SLACK - 1
    forward = Clock(minutes=span.arcs.T, earliest=np.maximum(opens, 0) + span.stops, latest=closes + span.stops + slack)
    backward = Clock(minutes=span.arcs, earliest=np.maximum(1 - closes, 0), latest=1 - opens + slack)
    return Day(start, length, span, forward, backward)


def _horizon(
    problem: RoutingProblem, vehicle_type: int, roads: Array, opens: Array, closes: Array
) -> tuple[float, float]:
    """Some best schedule of every day lies within these times. A short horizon makes the halves meet in its middle."""
    assert problem.timing is not None
    depots = problem.depots
    vehicle = problem.fleet[vehicle_type]
    stops = problem.timing.stop_minutes
    start = max(opens[:depots].min(), (opens[depots:] - roads[:depots, depots:].max(axis=0)).min())
    by_stop = roads.max(axis=1) + stops
    all_work = by_stop.sum()
    if vehicle.reloads:
        # Each order may have a trip of its own.
        all_work = (by_stop[problem.order_nodes] + by_stop[:depots].max() + vehicle.reload_minutes).sum()
    last_return = (closes[depots:] + stops[depots:] + roads[depots:, :depots].max(axis=1)).max()
    after_opening = min(longest_day(problem, vehicle_type), all_work)
    return start, min(closes[:depots].max(), last_return, opens.max() + after_opening)


def departures(problem: RoutingProblem) -> list[tuple[float, Flags | None]]:
    """Times from which trips are priced apart, and the orders that are not ready. Of many times, some are kept."""
    if problem.timing is None or not (ready := problem.timing.ready_times[problem.order_nodes]).any():
        return [(0.0, None)]
    if len(times := np.unique(ready)) > _MOST_DEPARTURES:
        times = np.unique(np.quantile(ready, np.arange(_MOST_DEPARTURES) / _MOST_DEPARTURES, method="lower"))
    return [(float(time), ready >= following) for time, following in zip(times, [*times[1:], np.inf], strict=True)]


def length_of(problem: RoutingProblem, vehicle_type: int, day: Day | None, *, of_whole_day: bool) -> Span | None:
    """The scarcest of the vehicle's range, its day, and for a single trip the route limit. The others are relaxed."""
    vehicle = problem.fleet[vehicle_type]
    longest = longest_day(problem, vehicle_type)
    spans = []
    if np.isfinite(problem.route_limit) and not of_whole_day:
        spans.append(_span(problem.network.matrix, problem.service_time, problem.route_limit))
    if np.isfinite(vehicle.max_travel):
        spans.append(_span(problem.network.matrix, 0, vehicle.max_travel))
    if problem.timing is not None and np.isfinite(longest if day is None else vehicle.max_minutes):
        minutes = _span(_driving_minutes(problem), problem.timing.stop_minutes, longest, vehicle.reload_minutes)
        if day is None:
            spans.append(minutes)
        elif day.minutes > longest:
            spans.append(minutes._replace(waiting=day.minutes / longest))
    return max(spans, key=lambda span: span.routes_needed(problem), default=None)
