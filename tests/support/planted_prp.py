"""Seeded PRPs beyond the reach of brute force, each with a good plan that only just fits."""

import numpy as np

import routebound as rb
from routebound.instances.base import TOLERANCE
from routebound.instances.prp import least_stocks, throughput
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
from tests.support.rich_prp import PRP_KINDS, ROUTE_KINDS
from tests.support.tightening import TOLERANCE_USED, with_tight_days, with_tight_loads

FEWEST_CUSTOMERS = 8
MOST_CUSTOMERS = 20

_SEARCH = {"max_iterations": 2000}
_KIND_SHARE = 0.15
_LARGEST_DEMAND = 8
# Of customers times periods. With more, the bounds seldom close in seconds.
_MOST_VISITS = 33


def planted_prp(seed, *kinds):
    """An instance with the named `PRP_KINDS` of rule, or else a random mix, and a plan that the checker accepts.

    "no production" brings a supply with it, and "barred customers" a second vehicle type.
    """
    rng = np.random.default_rng([seed, 41])
    assert set(kinds) <= set(PRP_KINDS)
    kinds = set(kinds) or random_kinds(rng, PRP_KINDS, _KIND_SHARE)
    return plant(rng, lambda: _loose_instance(rng, kinds), _tighten, _SEARCH)


def _loose_instance(rng, kinds):
    units = random_units(rng)
    # Small instances are the more common, as their bounds close sooner.
    count = FEWEST_CUSTOMERS + int((MOST_CUSTOMERS + 1 - FEWEST_CUSTOMERS) * rng.random() ** 3)
    customers = [f"shop {at + 1}" for at in range(count)]
    periods = rng.integers(2, np.clip(_MOST_VISITS // count, 2, 4) + 1)
    products = 2 if "fixed compartments" in kinds else rng.choice([1, 1, 2])
    demands = random_amounts(rng, 0, _LARGEST_DEMAND, (count, products, periods))
    roads = random_roads(rng, kinds, 1, count)
    given = {"demands": demands * units.load, "customers": customers, "products": list("ab"[:products])}
    given |= roads.arguments
    given |= _costs(rng, kinds, units, demands.shape)
    given |= _stocks(rng, kinds, units, demands)
    given |= _production(rng, kinds, units, demands)
    if "time windows" in kinds:
        given["windows"] = random_windows(rng, roads, 1)
    compartment = rng.integers(2 * _LARGEST_DEMAND, 4 * _LARGEST_DEMAND)
    if not kinds & set(ROUTE_KINDS):
        return rb.PRP(capacity=compartment * products * units.load, **given)
    return rb.PRP(fleet=_fleet(rng, kinds, units, roads, np.full(products, compartment), customers), **given)


def _costs(rng, kinds, units, shape):
    customers, products, periods = shape
    by_period = (periods,) if "costs by period" in kinds else ()
    per_load = units.money / units.load
    return {
        "unit_costs": rng.integers(0, 4, (products, *by_period)) * per_load,
        "setup_costs": rng.integers(0, 150, (products, *by_period)) * units.money,
        "holding_costs": random_amounts(rng, 0, 4, (customers + 1, products, *by_period)) * per_load,
        "route_cost": rng.choice([0, 12, 60]) * units.money,
        "distance_cost": rng.choice([1, 1, 2.5]) * units.money,
    }


def _stocks(rng, kinds, units, demands):
    shape = (len(demands) + 1, demands.shape[1])
    limits = rng.integers(4, 14, shape).astype(float)
    if "limits on delivery" in kinds:
        limits[1:] += np.ceil(demands.max(axis=2))
    has_supply = bool(kinds & {"supply", "no production"})
    limits[0] = np.inf if has_supply or rng.random() < 0.5 else np.ceil(demands.sum(axis=(0, 2)) / 2)
    given = {
        "stock_limits": limits * units.load,
        "initial_stocks": rng.integers(0, 5, shape) * units.load,
        "limit_on_delivery": "limits on delivery" in kinds,
    }
    if "safety stocks" in kinds:
        given["safety_stocks"] = rng.integers(0, 3, shape) * units.load
    if "closing stocks" in kinds:
        given["closing_stocks"] = rng.integers(0, 5, shape) * units.load
    return given


def _production(rng, kinds, units, demands):
    customers, products, periods = demands.shape
    # With room for the safety and closing stocks.
    needed = demands.sum(axis=0) + customers
    times = rng.choice([1, 1.5], products)
    capacity = np.ceil((times @ needed).max() * rng.uniform(1, 2.2, periods))
    given = {"production_times": times}
    if "setup times" in kinds:
        setup_times = rng.integers(1, 20, products)
        given["setup_times"] = setup_times * units.load
        capacity += setup_times.sum()
    if "no production" in kinds:
        given["supply"] = np.ceil(needed * rng.uniform(1, 1.5, needed.shape)) * units.load
        capacity[:] = 0
    elif "supply" in kinds:
        given["supply"] = np.ceil(needed * rng.uniform(0, 0.7, needed.shape)) * units.load
    return given | {"production_capacity": capacity * units.load}


def _fleet(rng, kinds, units, roads, compartments, customers):
    fleet = []
    for at, own in enumerate(kinds_by_type(rng, kinds)):
        given = random_vehicle_rules(rng, own, units, roads, customers)
        sizes = np.round(compartments * rng.uniform(0.75, 1.25, len(compartments))) * units.load
        given |= {"capacities": sizes} if "fixed compartments" in own else {"capacity": sizes.sum()}
        if at:
            given["distance_cost"] = rng.choice([1, 1.5, 2.5]) * units.money
            given["route_cost"] = rng.choice([0, 20, 50]) * units.money
        fleet.append(rb.Vehicle(f"type {at + 1}", **given))
    return fleet


def _tighten(instance, plan, margins):
    instance = with_tight_loads(instance, plan, margins)
    instance = with_tight_days(instance, plan, margins)
    instance = instance.replace(production_capacity=_tight_production_capacity(instance, plan, margins))
    if instance.supply is not None:
        instance = instance.replace(supply=_scarce_supply(instance, plan))
    stocks = rb.check(instance, plan).stocks
    forgiven = TOLERANCE_USED * TOLERANCE * throughput(instance)
    changes = {"stock_limits": _tight_stock_limits(instance, stocks, forgiven, margins)}
    if instance.safety_stocks is not None:
        changes["safety_stocks"] = _raised(instance.safety_stocks, stocks.min(axis=0), forgiven, margins)
    if instance.closing_stocks is not None:
        changes["closing_stocks"] = _raised(instance.closing_stocks, stocks[-1], forgiven, margins)
    # A least stock at the plant may have used up what is forgiven there.
    keeps_no_stock = not least_stocks(instance.replace(**changes))[:, 0].any()
    if instance.supply is not None and keeps_no_stock and margins.oversteps():
        changes["supply"] = instance.supply.copy()
        changes["supply"][..., 0] = np.maximum(instance.supply[..., 0] - forgiven[0], 0)
    return instance.replace(**changes)


def _tight_production_capacity(instance, plan, margins):
    made = np.array([[period.production.get(name, 0) for name in instance.products] for period in plan.periods])
    used = made @ instance.production_times
    if instance.setup_times is not None:
        used += (made > 0) @ instance.setup_times
    return list(map(margins.limit, used, instance.production_capacity))


def _scarce_supply(instance, plan):
    """Products x periods, without what the plan never takes from the plant."""
    spare = rb.check(instance, plan).stocks[:, 0] - least_stocks(instance)[:, 0]
    supply = np.broadcast_to(instance.supply.T, spare.shape).copy()
    for period in reversed(range(instance.periods)):
        surplus = np.clip(spare[period:].min(axis=0), 0, supply[period])
        supply[period] -= surplus
        spare[period:] -= surplus
    return supply.T


def _tight_stock_limits(instance, stocks, forgiven, margins):
    peaks = stocks.copy()
    if instance.limit_on_delivery:
        peaks[:, 1:] += np.moveaxis(instance.demands, 2, 0)
    limits = instance.stock_limits.copy()
    for at, peak in np.ndenumerate(peaks.max(axis=0)):
        used = peak - forgiven[at] if margins.oversteps() else peak
        limits[at] = margins.limit(used, limits[at])
    return limits


def _raised(least, held, forgiven, margins):
    """The `least` stocks, most of them raised to what the plan holds."""
    raised = least.copy()
    for at, stock in np.ndenumerate(held):
        if stock > 0 and not margins.is_roomy():
            raised[at] = stock + forgiven[at] if margins.oversteps() else stock
    return raised
