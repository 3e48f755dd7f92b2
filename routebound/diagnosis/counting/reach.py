"""Customers that no vehicle can visit within its limits of distance and time."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routebound.common.arrays import Array, Indices
from routebound.common.wording import clock, figure, minutes
from routebound.diagnosis.counting.loads import able_types
from routebound.diagnosis.counting.roads import road_reasons
from routebound.diagnosis.counting.wording import short
from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.numeric.network import Network
from routebound.numeric.routing import RoutingProblem
from routebound.numeric.rules import Rule

# Past these sizes, looking further would take longer than a short solve, and the solvers are left to it.
_MOST_ARCS_FOR_SHORTCUTS = 3000**2
_MOST_TRIALS = 20_000

_NO_ROADS = "no roads lead to {} and back"


class _Legs(NamedTuple):
    """By node, the least that the way between it and a depot takes."""

    cost: Array
    cost_with_service: Array
    minutes: Array


# Takes a depot, and whether the way leads to it and not from it.
_LegsAt = Callable[[int, bool], _Legs]
# A vehicle type and a depot that it may start from.
_Start = tuple[int, int]


class _Test(NamedTuple):
    """By customer, what its quickest visit needs and what is allowed. In `words`, {} stands for the customer."""

    needed: Array
    allowed: Array | float
    margin: float
    words: Callable[[float, float], str]


def reach_reasons(problem: RoutingProblem, required: Indices, *, on_one_day: bool = True) -> Iterator[str]:
    nodes = [] if problem.network.complete else np.unique(problem.order_nodes[required]).tolist()
    if unreachable := list(road_reasons(problem.network, problem.depots, nodes, problem.names.nodes)):
        yield from unreachable
        return
    if on_one_day:
        yield from too_much_work(problem, required)
    if problem.timing is not None or problem.route_limit < np.inf or Rule.RANGES in problem.rules:
        yield from _round_trip_reasons(problem, required)


def _round_trip_reasons(problem: RoutingProblem, required: Indices) -> Iterator[str]:
    """For the orders that no vehicle can bring even on a trip of their own."""
    starts = [
        (vehicle_type, depot)
        for vehicle_type, vehicle in enumerate(problem.fleet)
        for depot in range(problem.depots)
        if vehicle.depot in (None, depot)
    ]
    # Driving straight there and back is the quickest way only under the triangle inequality.
    has_shortcuts = not problem.network.metric or (problem.timing is not None and problem.timing.given is not None)
    is_too_large = has_shortcuts and problem.depots * len(problem.network) ** 2 > _MOST_ARCS_FOR_SHORTCUTS
    if is_too_large or len(starts) > _MOST_TRIALS:
        return
    # The direct roads clear most orders cheaply. Shortest paths are computed only if some are left.
    legs = _legs(problem, shortcuts=False)
    able = able_types(problem, required)
    suspects = _out_of_reach(problem, required, able, np.flatnonzero(able.any(axis=0)), starts, legs)
    if has_shortcuts:
        legs = _legs(problem, shortcuts=True)
        suspects = _out_of_reach(problem, required, able, suspects, starts, legs)
    for suspect in suspects:
        own_starts = [(vehicle_type, depot) for vehicle_type, depot in starts if able[vehicle_type, suspect]]
        yield _nearest_miss(problem, problem.order_nodes[required[suspect]], own_starts, legs)


def _out_of_reach(
    problem: RoutingProblem,
    orders: Indices,
    able: NDArray[np.bool_],
    suspects: Indices,
    starts: list[_Start],
    legs: _LegsAt,
) -> Indices:
    """Those `suspects`, which are positions in `orders`, that fail a test from every start that is `able`."""
    for vehicle_type, depot in starts:
        if not len(suspects):
            break
        tests = _tests(problem, vehicle_type, depot, problem.order_nodes[orders[suspects]], legs)
        fails = np.any([_failed(test) for test in tests], axis=0)
        suspects = suspects[fails | ~able[vehicle_type, suspects]]
    return suspects


def _legs(problem: RoutingProblem, shortcuts: bool) -> _LegsAt:
    network, timing = problem.network, problem.timing
    everyone = np.arange(len(network))

    @cache
    def legs(depot: int, homeward: bool) -> _Legs:
        def shortest(roads: Network, stop_cost: float | Array) -> Array:
            if shortcuts:
                return roads.shortest_paths(depot, homeward=homeward, stop_cost=stop_cost)
            return roads.between(everyone, depot) if homeward else roads.between(depot, everyone)

        costs = shortest(network, 0)
        with_service = shortest(network, problem.service_time) if problem.service_time else costs
        if timing is None:
            driving = np.zeros_like(costs)
        elif timing.given is None:
            driving = timing.minutes_per_cost * shortest(network, timing.stop_minutes / timing.minutes_per_cost)
        else:
            driving = shortest(Network(network.points, timing.given, False, "none", 1.0), timing.stop_minutes)
        return _Legs(costs, with_service, driving)

    return legs


def _tests(problem: RoutingProblem, vehicle_type: int, depot: int, nodes: Indices, legs: _LegsAt) -> list[_Test]:
    vehicle = problem.fleet[vehicle_type]
    timing = problem.timing
    rate = problem.network.rate
    out, back = legs(depot, False), legs(depot, True)
    cost = out.cost[nodes] + back.cost[nodes]
    with_service = out.cost_with_service[nodes] + back.cost_with_service[nodes] + problem.service_time
    tests = [
        _Test(cost, np.finfo(float).max / 2, 0, lambda *_: _NO_ROADS),
        _Test(with_service / rate, problem.route_limit / rate, 0, _too_far("takes", "the route limit is")),
        _Test(cost / rate, vehicle.max_travel / rate, 0, _too_far("is", "the vehicle's range is")),
    ]
    if timing is None:
        return tests
    opens, closes = timing.windows[nodes].T
    leaves = np.maximum(timing.ready_times[nodes], max(timing.windows[depot, 0], vehicle.shift[0]))
    service_starts = np.maximum(leaves + out.minutes[nodes], opens)
    returns = service_starts + timing.stop_minutes[nodes] + back.minutes[nodes]
    duration = out.minutes[nodes] + timing.stop_minutes[nodes] + back.minutes[nodes]
    end = min(timing.windows[depot, 1], vehicle.shift[1])
    ending = "the depot closes at" if end < vehicle.shift[1] else "its shift ends at"
    return [
        *tests,
        _Test(service_starts, closes, BOUND_MINUTES, _too_late("{} cannot be reached before", "it closes at")),
        _Test(returns, end, BOUND_MINUTES, _too_late("a vehicle cannot be back from {} before", ending)),
        _Test(duration, vehicle.max_minutes, BOUND_MINUTES, _too_long),
    ]


def _failed(test: _Test) -> Array:
    return np.asarray(test.needed > test.allowed * BOUND_SLACK + test.margin)


def _too_far(verb: str, limit: str) -> Callable[[float, float], str]:
    return lambda trip, most: f"the shortest round trip to {{}} {verb} {figure(trip)}, but {limit} {short(trip, most)}"


def _too_late(event: str, limit: str) -> Callable[[float, float], str]:
    return lambda time, latest: f"{event} {clock(time)}, but {limit} {clock(latest)}: {minutes(time - latest)} late"


def _too_long(length: float, most: float) -> str:
    return f"the quickest round trip to {{}} takes {minutes(length)}, but a vehicle may work {minutes(most)} at most"


def _nearest_miss(problem: RoutingProblem, node: int, starts: list[_Start], legs: _LegsAt) -> str:
    """The reason for the start that passes the most tests, and then fails by the least."""
    misses = []
    for vehicle_type, depot in starts:
        tests = _tests(problem, vehicle_type, depot, np.array([node]), legs)
        passed, test = next((at, test) for at, test in enumerate(tests) if _failed(test)[0])
        needed = float(test.needed[0])
        allowed = float(np.ravel(test.allowed)[0])
        words = test.words(needed, allowed) if needed < np.inf else _NO_ROADS
        misses.append((-passed, needed - allowed, vehicle_type, depot, words))
    *_, vehicle_type, depot, words = min(misses)
    names = problem.names
    best = []
    if len(problem.fleet) > 1:
        best.append(f"vehicle {names.vehicles[vehicle_type]!r}")
    if problem.depots > 1:
        best.append(f"from {names.nodes[depot]!r}")
    return words.replace("{}", f"customer {names.nodes[node]!r}") + (f" (at best, {' '.join(best)})" if best else "")


def too_much_work(problem: RoutingProblem, required: Indices) -> Iterator[str]:
    """Each customer takes its stop and at least the shortest drive to it. The fleet's working time must cover that."""
    timing, fleet = problem.timing, problem.fleet
    if timing is None:
        return
    nodes = np.unique(problem.order_nodes[required])
    if problem.fleet_size >= len(nodes):
        return
    opens = timing.windows[: problem.depots, 0].min()
    closes = timing.windows[: problem.depots, 1].max()
    days = [
        max(0, min(vehicle.max_minutes, min(closes, vehicle.shift[1]) - max(opens, vehicle.shift[0])))
        for vehicle in fleet
    ]
    longest_first = np.sort(np.repeat(days, [vehicle.count for vehicle in fleet]))[::-1]
    available = longest_first[: problem.fleet_size].sum()
    work = timing.stop_minutes[nodes].sum()
    everyone = np.arange(len(problem.network))
    if available < np.inf and len(everyone) ** 2 <= _MOST_ARCS_FOR_SHORTCUTS:
        for heads in problem.network.blocks(nodes):
            drives = timing.between(everyone, heads[:, None])
            work += drives.min(axis=1, where=everyone != heads[:, None], initial=np.inf).sum()
    # The tolerance on the end of a day is a share of the time of day, which is its start plus its length.
    latest_start = max(opens, *(vehicle.shift[0] for vehicle in fleet))
    forgiven = problem.fleet_size * (latest_start * (BOUND_SLACK - 1) + BOUND_MINUTES)
    if work > available * BOUND_SLACK + forgiven:
        yield (
            f"the stops and the drives to them take at least {minutes(work)}, "
            f"but a fleet of {problem.fleet_size} can work {minutes(available)}"
        )
