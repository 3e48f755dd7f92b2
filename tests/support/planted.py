"""Seeded MC-VRPs and LRPs beyond the reach of brute force, each with a good plan that only just fits."""

import numpy as np

import routebound as rb
from routebound.numeric.routing import RoutingProblem
from tests.support.planting import (
    kinds_by_type,
    plant,
    random_amounts,
    random_kinds,
    random_roads,
    random_units,
    random_vehicle_rules,
    random_windows,
)
from tests.support.rich import KINDS
from tests.support.tightening import with_tight_days, with_tight_loads

FEWEST_ORDERS = 17
MOST_ORDERS = 40

_SEARCH = {"max_iterations": 5000, "parameters": {"set_partitioning": False}}
_KIND_SHARE = 0.13
_RELOADING_SHARE = 0.2
_RELOADING_ALONE_SHARE = 0.15
_LARGEST_ORDER = 9
_LATEST_READY = 60
# A day of so many trips has room for every order.
_ALL_TRIPS = 25
_AT_DEPOTS = {"home depots", "several products", "route limits"}
_RELOADING_IN_A_DAY = {"reloading", "shifts"}
_MIXING = {"tanks", "movable walls", "several products"}


def planted_routing(seed, *kinds):
    """An instance with the named `KINDS` of rule, or else a random mix, and a plan that the checker accepts.

    "ready times" bring windows with them, and "home depots" and "barred customers" a second vehicle type.
    """
    rng = np.random.default_rng([seed, 40])
    assert set(kinds) <= set(KINDS)
    kinds = set(kinds) or _random_mix(rng)
    return plant(rng, lambda: _loose_instance(rng, kinds), _tighten, _SEARCH)


def _random_mix(rng):
    kinds = random_kinds(rng, KINDS, _KIND_SHARE)
    if not kinds:
        return kinds
    # Other rules often keep the bounds from closing, so these two also come alone.
    chance = rng.random()
    if chance > 1 - _RELOADING_ALONE_SHARE:
        return _RELOADING_IN_A_DAY
    return kinds | _RELOADING_IN_A_DAY if chance < _RELOADING_SHARE else kinds


def _loose_instance(rng, kinds):
    while True:
        instance = _random_instance(rng, kinds)
        if FEWEST_ORDERS <= RoutingProblem.of(instance).orders <= MOST_ORDERS:
            return instance


def _random_instance(rng, kinds):
    units = random_units(rng)
    is_lrp = bool(kinds & _AT_DEPOTS) or rng.random() < 0.25
    depots = ["north", "south", "east"][: rng.integers(2, 4)] if is_lrp else ["depot"]
    products = rng.integers(2, 4) if kinds & _MIXING else 1 if is_lrp else rng.choice([1, 1, 2, 3, 4])
    split = bool("divided orders" in kinds or rng.random() < 0.65)
    demands = _demands(rng, products, split) * units.load
    customers = [f"shop {at + 1}" for at in range(len(demands))]
    full_load = _full_load(rng, demands, split, units)
    if "divided orders" in kinds:
        product = demands[0].argmax()
        demands[0, product] = np.ceil(full_load.sum() / units.load * rng.uniform(1.4, 2)) * units.load
    roads = random_roads(rng, kinds, len(depots), len(customers))
    given = {
        "demands": demands,
        "customers": customers,
        "products": list("abcd"[:products]),
        "split": split,
        "divide_large_orders": "divided orders" in kinds,
        "distance_cost": rng.choice([1, 1, 2.5]) * units.money,
        "route_cost": rng.choice([60, 150, 400] if "reloading" in kinds else [0, 0, 12, 60]) * units.money,
    }
    given |= roads.arguments
    given |= _order_rules(rng, kinds, units, roads, demands, len(depots))
    if "route limits" in kinds or (not is_lrp and rng.random() < 0.2):
        given["service_time"] = rng.choice([0, 3])
        given["route_limit"] = np.ceil(roads.round_trip_distance * rng.uniform(1.05, 1.4)) + given["service_time"]
    if kinds:
        given["fleet"] = _fleet(rng, kinds, units, roads, full_load, depots, customers)
    else:
        given["capacities"] = full_load
    if not is_lrp:
        return rb.MCVRP(visit_all=bool(rng.random() < 0.5), **given)
    return rb.LRP(**_depot_arguments(rng, units, depots, demands), **given)


def _demands(rng, products, split):
    """Now and then the last customer orders nothing."""
    # Small instances are the more common, as their bounds close sooner.
    orders = FEWEST_ORDERS + int((MOST_ORDERS + 1 - FEWEST_ORDERS) * rng.random() ** 3)
    customers = round(orders / rng.uniform(1.1, min(products, 2.2))) if split and products > 1 else orders
    wanted = np.eye(products, dtype=bool)[rng.permutation(customers) % products]
    others = rng.permutation(np.flatnonzero(~wanted))
    wanted.flat[others[: orders - customers if split else len(others) // 3]] = True
    wanted[-1] &= rng.random() > 0.1
    return wanted * random_amounts(rng, 1, _LARGEST_ORDER, wanted.shape)


def _full_load(rng, demands, split, units):
    """By product, what a vehicle holds if it is to make a few stops."""
    stops = rng.uniform(3, 4.5 if split and demands.shape[1] > 1 else 5.5)
    return np.maximum(np.ceil(stops * demands.mean(axis=0) / units.load), _LARGEST_ORDER) * units.load


def _order_rules(rng, kinds, units, roads, demands, depots):
    customers, products = demands.shape
    given = {}
    if "ready times" in kinds:
        given["ready_times"] = rng.integers(1, _LATEST_READY, customers) * (np.arange(customers) % 2)
    if kinds & {"time windows", "ready times"}:
        given["windows"] = random_windows(rng, roads, depots, _LATEST_READY * ("ready times" in kinds))
    if "optional customers" in kinds:
        prices = random_amounts(rng, 5, 90, customers) * units.money
        given["unserved_costs"] = np.where(np.arange(customers) % rng.integers(2, 5), np.inf, prices)
    if "load limits" in kinds:
        by_order = rng.integers(1, 4, demands.shape) * demands / 2
        given["measures"] = {"weight": rng.choice([0.84, 1, 1.25], products), "volume": by_order}
    return given


def _depot_arguments(rng, units, depots, demands):
    shares = rng.uniform(1.15 / len(depots), 0.9, len(depots))
    is_limited = rng.random() < 0.65
    return {
        "depots": depots,
        "opening_costs": rng.integers(10, 120, len(depots)) * rng.choice([0, 1, 1]) * units.money,
        "depot_capacities": np.ceil(demands.sum() * shares / units.load) * units.load if is_limited else None,
        "forced_open": depots[:1] if rng.random() < 0.1 else [],
        "forced_closed": depots[2:] if rng.random() < 0.1 else [],
    }


def _fleet(rng, kinds, units, roads, full_load, depots, customers):
    fleet = []
    for at, own in enumerate(kinds_by_type(rng, kinds)):
        if at == 0 and {"tanks", "movable walls"} <= own:
            own = own - {"movable walls"}
        trips = rng.choice([3, _ALL_TRIPS], p=[0.2, 0.8]) if "reloading" in own else 1
        given = random_vehicle_rules(rng, own, units, roads, customers, trips)
        size = rng.uniform(0.7, 1.3) if at else 1
        given |= _body(rng, own, units, np.maximum(np.round(size * full_load / units.load), _LARGEST_ORDER))
        if at:
            given["distance_cost"] = rng.choice([1, 1.5, 2.5]) * units.money
            given["route_cost"] = rng.choice([100, 300] if "reloading" in kinds else [0, 20, 50]) * units.money
        if "reloading" in own:
            given["reload_minutes"] = rng.choice([0, 10, 15])
        if "home depots" in own:
            given["depot"] = depots[at % 2]
        fleet.append(rb.Vehicle(f"type {at + 1}", **given))
    if {"tanks", "movable walls"} <= kinds:
        fleet.append(rb.Vehicle("with walls", **_body(rng, {"movable walls"}, units, full_load / units.load)))
    return fleet


def _body(rng, kinds, units, sizes):
    """`sizes` are by product, before the unit of load is applied."""
    total = sizes.sum()
    if "tanks" in kinds:
        tanks = len(sizes) + rng.integers(0, 3)
        given = {"tanks": np.ceil(total / tanks * rng.uniform(0.8, 1.4, tanks)) * units.load}
    elif "movable walls" in kinds:
        given = {"capacity": total * units.load, "compartments": rng.choice([None, 2, len(sizes)])}
        given["step"] = rng.choice([None, 2 * units.load, 3 * units.load])
    else:
        given = {"capacities": sizes * units.load}
    if "load limits" in kinds:
        weight, volume = np.maximum(np.ceil(total * rng.uniform(0.7, 1, 2)), 1.5 * _LARGEST_ORDER) * units.load
        given["limits"] = {"weight": weight, "volume": rng.choice([None, volume])}
    return given


def _tighten(instance, plan, margins):
    smaller = with_tight_loads(instance, plan, margins)
    # Smaller or fewer vehicles may divide a large order otherwise than the plan does.
    if np.array_equal(RoutingProblem.of(smaller).order_demands, RoutingProblem.of(instance).order_demands):
        instance = smaller
    routes = rb.check(instance, plan).routes
    changes = {}
    if instance.route_limit is not None:
        longest = max(route.distance + instance.service_time * len(route.customers) for route in routes)
        changes["route_limit"] = margins.limit(longest, instance.route_limit)
    if instance.ready_times is not None:
        changes["ready_times"] = _late_ready_times(instance, routes, margins.rng)
    if instance.problem == "lrp" and np.isfinite(instance.depot_capacities).any():
        shipped = [sum(sum(route.loads) for route in routes if route.origin == depot) for depot in instance.depots]
        changes["depot_capacities"] = list(map(margins.limit, shipped, instance.depot_capacities))
    return with_tight_days(instance.replace(**changes), plan, margins)


def _late_ready_times(instance, routes, rng):
    """Some goods are ready just as the first trip with them leaves."""
    ready_times = instance.ready_times.copy()
    for at, customer in enumerate(instance.customers):
        departures = [route.leaves for route in routes if customer in route.customers]
        if departures and rng.random() < 0.3:
            ready_times[at] = min(departures)
    return ready_times
