"""Customers that no vehicle can visit within its limits of distance and time."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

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

# For a depot and whether homeward: by node, the least cost, that with service times, and the least minutes.
_Ways = Callable[[int, bool], tuple[Array, Array, Array]]


class _Test(NamedTuple):
    """By customer, what its quickest visit needs and what is allowed; and the words for a failure."""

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
    if problem.timing is None and problem.route_limit == np.inf and Rule.RANGES not in problem.rules:
        return
    able = able_types(problem, required)
    suspects, able = required[able.any(axis=0)], able[:, able.any(axis=0)]
    # Driving straight there and back is the quickest way only under the triangle inequality.
    passes = [_ways(problem, shortcuts=False)]
    if not problem.network.metric or (problem.timing is not None and problem.timing.given is not None):
        if problem.depots * len(problem.network) ** 2 > _MOST_ARCS_FOR_SHORTCUTS:
            return
        passes.append(_ways(problem, shortcuts=True))
    pairs = [
        (kind, depot)
        for kind, vehicle in enumerate(problem.fleet)
        for depot in range(problem.depots)
        if vehicle.depot in (None, depot)
    ]
    if len(pairs) > _MOST_TRIALS:
        return
    for ways in passes:
        for kind, depot in pairs:
            if len(suspects):
                tests = _tests(problem, kind, depot, problem.order_nodes[suspects], ways)
                left = ~able[kind] | np.any([_failed(test) for test in tests], axis=0)
                suspects, able = suspects[left], able[:, left]
    for order, kinds in zip(suspects, able.T, strict=True):
        yield _nearest_miss(problem, problem.order_nodes[order], [pair for pair in pairs if kinds[pair[0]]], ways)


def _ways(problem: RoutingProblem, shortcuts: bool) -> _Ways:
    network, timing, everyone = problem.network, problem.timing, np.arange(len(problem.network))

    @cache
    def ways(depot: int, homeward: bool) -> tuple[Array, Array, Array]:
        def shortest(roads: Network, stop_cost: float | Array) -> Array:
            if shortcuts:
                return roads.shortest_paths(depot, homeward=homeward, stop_cost=stop_cost)
            return roads.between(everyone, depot) if homeward else roads.between(depot, everyone)

        costs = shortest(network, 0)
        with_service = shortest(network, problem.service_time) if problem.service_time else costs
        if timing is None:
            return costs, with_service, costs
        if timing.given is None:
            rate = timing.minutes_per_cost
            return costs, with_service, rate * shortest(network, timing.stop_minutes / rate)
        return (
            costs,
            with_service,
            shortest(Network(network.points, timing.given, False, "none", 1.0), timing.stop_minutes),
        )

    return ways


def _tests(problem: RoutingProblem, kind: int, depot: int, nodes: Indices, ways: _Ways) -> list[_Test]:
    vehicle, timing, rate = problem.fleet[kind], problem.timing, problem.network.rate
    (out, out_served, out_minutes), (back, back_served, back_minutes) = (
        (values[nodes] for values in ways(depot, homeward)) for homeward in (False, True)
    )
    served = (out_served + back_served + problem.service_time) / rate
    tests = [
        _Test(out + back, np.finfo(float).max / 2, 0, lambda *_: "no roads lead to {} and back"),
        _Test(served, problem.route_limit / rate, 0, _too_far("takes", "the route limit is")),
        _Test((out + back) / rate, vehicle.max_travel / rate, 0, _too_far("is", "the vehicle's range is")),
    ]
    if timing is None:
        return tests
    (opens, closes), stop = timing.windows[nodes].T, timing.stop_minutes[nodes]
    leaves = np.maximum(timing.ready_times[nodes], max(timing.windows[depot, 0], vehicle.shift[0]))
    starts = np.maximum(leaves + out_minutes, opens)
    end = min(timing.windows[depot, 1], vehicle.shift[1])
    ending = "the depot closes at" if end < vehicle.shift[1] else "its shift ends at"
    return [
        *tests,
        _Test(starts, closes, BOUND_MINUTES, _too_late("{} cannot be reached before", "it closes at")),
        _Test(
            starts + stop + back_minutes,
            end,
            BOUND_MINUTES,
            _too_late("a vehicle cannot be back from {} before", ending),
        ),
        _Test(out_minutes + stop + back_minutes, vehicle.max_minutes, BOUND_MINUTES, _too_long),
    ]


def _failed(test: _Test) -> Array:
    return np.asarray(test.needed > test.allowed * BOUND_SLACK + test.margin)


def _too_far(verb: str, limit: str) -> Callable[[float, float], str]:
    return lambda trip, most: f"the shortest round trip to {{}} {verb} {figure(trip)}, but {limit} {short(trip, most)}"


def _too_late(event: str, limit: str) -> Callable[[float, float], str]:
    return lambda time, latest: f"{event} {clock(time)}, but {limit} {clock(latest)}: {minutes(time - latest)} late"


def _too_long(length: float, most: float) -> str:
    return f"the quickest round trip to {{}} takes {minutes(length)}, but a vehicle may work {minutes(most)} at most"


def _nearest_miss(problem: RoutingProblem, node: int, pairs: list[tuple[int, int]], ways: _Ways) -> str:
    """Of the vehicles and depots that could take the order, the one that passes the most tests and fails by least."""
    misses = []
    for kind, depot in pairs:
        tests = _tests(problem, kind, depot, np.array([node]), ways)
        passed, test = next((at, test) for at, test in enumerate(tests) if _failed(test)[0])
        needed, allowed = float(test.needed[0]), float(np.ravel(test.allowed)[0])
        misses.append(
            (
                -passed,
                needed - allowed,
                kind,
                depot,
                test.words(needed, allowed) if needed < np.inf else tests[0].words(0, 0),
            )
        )
    *_, kind, depot, words = min(misses)
    names = problem.names
    best = [f"vehicle {names.vehicles[kind]!r}"] if len(problem.fleet) > 1 else []
    best += [f"from {names.nodes[depot]!r}"] * (problem.depots > 1)
    return words.replace("{}", f"customer {names.nodes[node]!r}") + (f" (at best, {' '.join(best)})" if best else "")


def too_much_work(problem: RoutingProblem, required: Indices) -> Iterator[str]:
    """Each customer takes its stop and at least the shortest drive to it."""
    if (timing := problem.timing) is None or problem.fleet_size >= len(
        nodes := np.unique(problem.order_nodes[required])
    ):
        return
    opens, closes = timing.windows[: problem.depots, 0].min(), timing.windows[: problem.depots, 1].max()
    days = [
        max(0, min(kind.max_minutes, min(closes, kind.shift[1]) - max(opens, kind.shift[0]))) for kind in problem.fleet
    ]
    available = np.sort(np.repeat(days, [kind.count for kind in problem.fleet]))[::-1][: problem.fleet_size].sum()
    work, everyone = timing.stop_minutes[nodes].sum(), np.arange(len(problem.network))
    if available < np.inf and len(everyone) ** 2 <= _MOST_ARCS_FOR_SHORTCUTS:
        for heads in problem.network.blocks(nodes):
            drives = timing.between(everyone, heads[:, None])
            work += drives.min(axis=1, where=everyone != heads[:, None], initial=np.inf).sum()
    # The tolerance on the end of a day is a share of the time of day, which is its start plus its length.
    latest_start = max(opens, *(kind.shift[0] for kind in problem.fleet))
    forgiven = problem.fleet_size * (latest_start * (BOUND_SLACK - 1) + BOUND_MINUTES)
    if work > available * BOUND_SLACK + forgiven:
        yield (
            f"the stops and the drives to them take at least {minutes(work)}, "
            f"but a fleet of {problem.fleet_size} can work {minutes(available)}"
        )
