"""What planted routing and production instances share: random roads, times and vehicles, and the search for a plan."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

import routebound as rb
from tests.support.tightening import Margins

_PLAIN_SHARE = 1 / 6
_OTHER_UNIT_SHARE = 0.15
_MISSING_SHARE = 0.25
_MISSING_SHARE_AT_DEPOTS = 0.03
_FORGIVEN_SHARE = 0.3
_MOST_DRAWS = 30
# Far more than a search takes, compilation included, so that only its iteration limit ends it.
_TIME_LIMIT = 3600
_TIMED = {"time windows", "ready times", "shifts", "hourly costs"}


class Units(NamedTuple):
    money: float
    load: float


class Roads(NamedTuple):
    """An instance's arguments for distances and times, and the longest direct drives that they lead to.

    `outward_minutes` is by customer, from its farthest depot.
    """

    arguments: dict
    outward_minutes: np.ndarray
    round_trip_minutes: float
    round_trip_distance: float


def random_kinds(rng, among, share):
    """Now and then none; otherwise one, and each of the others with this probability."""
    if rng.random() < _PLAIN_SHARE:
        return set()
    return {among[rng.integers(len(among))], *(kind for kind in among if rng.random() < share)}


def random_units(rng):
    def unit():
        return 10.0 ** rng.integers(-4, 7) if rng.random() < _OTHER_UNIT_SHARE else 1.0

    return Units(money=unit(), load=unit())


def random_amounts(rng, low, high, shape):
    """All whole, all multiples of 0.7, which floats do not hold exactly, or any numbers."""
    style = rng.choice(["whole", "multiples", "any"], p=[0.6, 0.2, 0.2])
    if style == "any":
        return rng.uniform(low, high, shape)
    if style == "multiples":
        return 0.7 * rng.integers(np.ceil(low / 0.7), high // 0.7 + 1, shape)
    return rng.integers(low, high + 1, shape).astype(float)


def random_roads(rng, kinds, depots, customers):
    arguments, distances = _distances(rng, depots, depots + customers, "missing roads" in kinds)
    minutes = distances
    if kinds & _TIMED:
        driving, minutes = _driving_times(rng, distances)
        arguments |= driving
        arguments["stop_minutes"] = rng.integers(0, 9, customers) * rng.integers(0, 2)

    def longest_round_trip(matrix):
        return (matrix[:depots, depots:] + matrix[depots:, :depots].T).max()

    outward_minutes = minutes[:depots, depots:].max(axis=0)
    return Roads(arguments, outward_minutes, longest_round_trip(minutes), longest_round_trip(distances))


def _distances(rng, depots, places, with_gaps):
    """The instance's arguments, and the matrix as it would be with no road missing."""
    points = rng.integers(0, 50, (places, 2))
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    style = rng.choice(["points", "detours", "unrelated"], p=[0, 0.6, 0.4] if with_gaps else [0.45, 0.3, 0.25])
    if style == "points":
        return {"coordinates": points, "rounding": rng.choice(["none", "none", "nearest", "tenths"])}, straight
    if style == "detours":
        matrix = np.round(straight * rng.uniform(1, 1.5, straight.shape), rng.integers(0, 3))
    else:
        matrix = random_amounts(rng, 3, 50, straight.shape)
    gap_shares = np.full(matrix.shape, _MISSING_SHARE_AT_DEPOTS)
    gap_shares[depots:, depots:] = _MISSING_SHARE
    gaps = with_gaps & (rng.random(matrix.shape) < gap_shares)
    if rng.random() < 0.5:
        matrix = np.triu(matrix) + np.triu(matrix, 1).T
        gaps = np.triu(gaps) | np.triu(gaps).T
    return {"distances": np.where(gaps, np.inf, matrix)}, matrix


def _driving_times(rng, distances):
    """The instance's arguments, and the matrix of minutes."""
    style = rng.choice(["speed", "traffic", "unrelated"], p=[0.2, 0.4, 0.4])
    if style == "speed":
        speed = rng.choice([45, 60, 90])
        return {"speed": speed}, distances * 60 / speed
    if style == "traffic":
        minutes = np.round(distances * rng.uniform(0.4, 2.2, distances.shape), rng.integers(0, 3))
    else:
        minutes = random_amounts(rng, 2, 50, distances.shape)
    return {"durations": minutes}, minutes


def random_windows(rng, roads, depots, latest_ready=0):
    """A vehicle that drives straight to a customer is in time."""
    customers = len(roads.outward_minutes)
    opens = rng.integers(0, 180, customers) * (rng.random(customers) < 0.7)
    reached = np.ceil(roads.outward_minutes) + latest_ready + 15
    closes = np.maximum(opens, reached) + rng.choice([20, 60, 150, 400], customers)
    return [(rng.choice([0, 5]), None) for _ in range(depots)] + list(zip(opens, closes, strict=True))


def random_vehicle_rules(rng, kinds, units, roads, customers, trips=1):
    """The arguments of a vehicle for those `kinds` that all problems have. Its day allows about so many `trips`."""
    rules = {}
    if "shifts" in kinds:
        rules["max_minutes"] = np.ceil(roads.round_trip_minutes * trips * rng.uniform(1.1, 2)) + 10
        if rng.random() < 0.4:
            rules["shift"] = (rng.integers(1, 15), None)
    if "ranges" in kinds:
        rules["max_distance"] = np.ceil(roads.round_trip_distance * trips * rng.uniform(1.05, 1.5))
    if "hourly costs" in kinds:
        rules["hour_cost"] = rng.choice([30, 60, 100]) * units.money
    if "barred customers" in kinds:
        rules["barred"] = rng.choice(customers, len(customers) // 4, replace=False).tolist()
    return rules


def kinds_by_type(rng, kinds):
    """For each vehicle type, its kinds of rule. The first has them all, and the last may visit every customer."""
    if not kinds & {"vehicle types", "home depots", "barred customers"}:
        return [kinds]
    others = [{kind for kind in sorted(kinds) if rng.random() < 0.5} for _ in range(rng.choice([1, 1, 2]))]
    others[-1].discard("barred customers")
    return [kinds, *others]


def plant(rng, draw, tighten, search_options):
    """An instance from `draw()` that `tighten(instance, plan, margins)` has closed in on a good plan; and that plan."""
    for _ in range(_MOST_DRAWS):
        loose = draw()
        plan = _search(_in_a_hurry(rng, loose), search_options)
        if plan is not None:
            break
    else:
        raise AssertionError("no instance that was drawn has a plan")
    tight = tighten(loose, plan, Margins(rng, forgiven=False))
    plan = _search(tight, search_options, initial=plan)
    # This comes last, since the search does not use all that the checker forgives.
    tight = tighten(tight, plan, Margins(rng, forgiven=rng.random() < _FORGIVEN_SHARE))
    assert rb.check(tight, plan).violations == ()
    return tight, plan


def _in_a_hurry(rng, instance):
    """With a price on time, the plan takes dearer but quicker routes. A day that is cut to fit it then needs them."""
    has_deadlines = instance.windows is not None or any(vehicle.max_minutes for vehicle in instance.fleet)
    if not (has_deadlines and instance.fleet):
        return instance
    extra = 60 * instance.distance_cost * rng.choice([0, 1, 3, 10], p=[0.1, 0.3, 0.3, 0.3])
    return instance.replace(fleet=[vehicle.replace(hour_cost=vehicle.hour_cost + extra) for vehicle in instance.fleet])


def _search(instance, options, initial=None):
    """The plan leaves its times and tanks to the checker, so that they follow the limits."""
    plan = rb.solve(instance, "search", time_limit=_TIME_LIMIT, threads=1, initial=initial, **options).plan
    if plan is None:
        return None
    periods = tuple(replace(period, routes=_without_times_and_tanks(period.routes)) for period in plan.periods)
    return replace(plan, routes=_without_times_and_tanks(plan.routes), periods=periods)


def _without_times_and_tanks(routes):
    return tuple(
        replace(route, stops=tuple(replace(stop, starts=None) for stop in route.stops), leaves=None, tanks=None)
        for route in routes
    )
