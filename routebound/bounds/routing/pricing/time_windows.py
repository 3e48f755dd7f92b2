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


class Span(NamedTuple):
    """What each arc (tail x head) and each stop (by node) uses, and waiting for the whole of the clock's day."""

    arcs: Array
    stops: Array
    waiting: float = 0.0

    def routes_needed(self, problem: RoutingProblem) -> float:
        """A guess, for telling which resource is the scarcest."""
        first = problem.depots
        hops = np.take_along_axis(self.arcs[first:], problem.network.nearest(first, 3), axis=1)
        hop, leg = (float(shares[shares <= 1].mean()) if (shares <= 1).any() else 0 for shares in (hops, self.arcs[0]))
        return float(problem.customers * (self.stops[first:].mean() + hop) / max(1 - 1.5 * leg, 1e-9))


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


def _span(arcs: Array, stops: Array | float, limit: float) -> Span:
    return Span(np.minimum(arcs / limit, _TOO_MUCH), np.minimum(np.broadcast_to(stops, len(arcs)) / limit, _TOO_MUCH))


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


def day_of(problem: RoutingProblem, kind: int) -> Day | None:
    """None if no customer has a window. None is served before its own goods are ready; `departures` do the rest."""
    timing, first, shift = problem.timing, problem.depots, problem.fleet[kind].shift
    if timing is None or not _has_windows(problem):
        return None
    minutes, stops, (opens, closes) = _driving_minutes(problem), timing.stop_minutes, timing.windows.T.copy()
    opens[:first], closes[:first] = np.maximum(opens[:first], shift[0]), np.minimum(closes[:first], shift[1])
    opens, closes = np.maximum(opens, timing.ready_times), closes * BOUND_SLACK + BOUND_MINUTES
    roads = np.where(np.isinf(minutes), 0, minutes)
    # Some schedule of every route lies within these, and a short day makes the halves meet in its middle.
    start = max(opens[:first].min(), (opens[first:] - roads[:first, first:].max(axis=0)).min())
    after_opening = min(longest_day(problem, kind), (roads.max(axis=1) + stops).sum())
    last_return = (closes[first:] + stops[first:] + roads[first:, :first].max(axis=1)).max()
    end = min(closes[:first].max(), last_return, opens.max() + after_opening)
    length = max(end * BOUND_SLACK - start, 0) + BOUND_MINUTES
    span = _span(minutes, stops, length)
    opens, closes = (np.clip((times - start) / length, -_TOO_MUCH, _TOO_MUCH) for times in (opens, closes))
    slack = BOUND_SLACK - 1
    forward = Clock(minutes=span.arcs.T, earliest=np.maximum(opens, 0) + span.stops, latest=closes + span.stops + slack)
    return Day(
        start,
        length,
        span,
        forward,
        Clock(minutes=span.arcs, earliest=np.maximum(1 - closes, 0), latest=1 - opens + slack),
    )


def departures(problem: RoutingProblem) -> list[tuple[float, Flags | None]]:
    """Times from which trips are priced apart, and the orders that are not ready. Of many times, some are kept."""
    if problem.timing is None or not (ready := problem.timing.ready_times[problem.order_nodes]).any():
        return [(0.0, None)]
    if len(times := np.unique(ready)) > _MOST_DEPARTURES:
        times = np.unique(np.quantile(ready, np.arange(_MOST_DEPARTURES) / _MOST_DEPARTURES, method="lower"))
    return [(float(time), ready >= following) for time, following in zip(times, [*times[1:], np.inf], strict=True)]


def length_of(problem: RoutingProblem, kind: int, day: Day | None) -> Span | None:
    """The scarcest of the route limit, the vehicle's range, and its day. The others are relaxed."""
    vehicle, costs, spans = problem.fleet[kind], problem.network.matrix, []
    if np.isfinite(problem.route_limit):
        spans.append(_span(costs, problem.service_time, problem.route_limit))
    if np.isfinite(vehicle.max_travel):
        spans.append(_span(costs, 0, vehicle.max_travel))
    if problem.timing is not None and np.isfinite(longest_day(problem, kind) if day is None else vehicle.max_minutes):
        minutes = _span(_driving_minutes(problem), problem.timing.stop_minutes, longest_day(problem, kind))
        if day is None:
            spans.append(minutes)
        elif day.minutes > longest_day(problem, kind):
            spans.append(minutes._replace(waiting=day.minutes / longest_day(problem, kind)))
    return max(spans, key=lambda span: span.routes_needed(problem), default=None)
