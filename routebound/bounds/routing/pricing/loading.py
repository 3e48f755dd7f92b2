"""Loads in pricing: what each order uses of a vehicle type, and whether tanks or movable walls hold a load."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.relaxation import most_load
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.jit import Flags, Floats, Floats2, Ints, Record, flags, jit
from routebound.numeric.fleet import VehicleType
from routebound.numeric.routing import RoutingProblem

# A path must use up something at each stop, or it could go round for ever.
NEGLIGIBLE = 1e-4
_MOST_LAYOUTS = 3000
_MOST_CHOICES = 20
# A smaller share of the space needs no compartment.
_TRACE = 1e-9
# In the summed load, a load weighs by this power of the vehicles that it alone would fill.
_SCARCITY_POWER = 4
# Enough for whole weights to follow the scarcities of several loads.
_LEAST_UNITS = 64
# The relative error of a share that is a whole number of units. `BOUND_SLACK` covers a thousand times as much.
_ROUNDING_OF_UNITS = 1e-12


class Loading(Record):
    """The first `products` resources are shares of the whole space. None are, where limits on sums say it all.

    Walls take whole steps, of which there are `steps`, or 0 for none. `layouts` has the ways to share the tanks
    out, each from its largest share down. It is empty without tanks, or if there are too many ways.
    """

    products: int
    compartments: int
    steps: int
    layouts: Floats2
    ranked: Floats


def no_loading() -> Loading:
    return Loading(products=0, compartments=0, steps=0, layouts=np.zeros((0, 0)), ranked=np.zeros(0))


def loading_of(vehicle: VehicleType) -> Loading:
    products = len(vehicle.capacities)
    tanks = len(vehicle.tanks)
    compartments = min(vehicle.compartments, tanks or products)
    steps = round(vehicle.capacities[0] / vehicle.step) if vehicle.step else 0
    # Steps too fine to count are as good as none.
    steps *= steps < 1 / _TRACE
    is_needed = products > 1 and (tanks > 0 or steps > 0 or compartments < products)
    layouts = _layouts(vehicle.tanks / vehicle.tanks.sum(), compartments) if is_needed and tanks else np.zeros((0, 0))
    return Loading(
        products=products * is_needed,
        compartments=compartments,
        steps=steps,
        layouts=layouts * BOUND_SLACK,
        ranked=np.zeros(products),
    )


def _layouts(tanks: Array, compartments: int) -> Array:
    layouts = np.zeros((1, compartments))
    for tank in tanks:
        grown = (layouts[:, None] + tank * np.eye(compartments)).reshape(-1, compartments)
        if len(layouts := np.unique(-np.sort(-grown, axis=1), axis=0)) > _MOST_LAYOUTS:
            return np.zeros((0, 0))
    return layouts


def product_choices(problem: RoutingProblem, vehicle: VehicleType) -> list[Flags | None]:
    """With fewer compartments than products, each choice of products is priced apart: the orders that it leaves out."""
    products = len(vehicle.capacities)
    compartments = min(vehicle.compartments, len(vehicle.tanks) or products)
    if not problem.splits or not 1 < math.comb(products, products - compartments) <= _MOST_CHOICES:
        return [None]
    left_out = combinations(range(products), products - compartments)
    return [np.asarray(problem.order_demands[:, list(others)].any(axis=1)) for others in left_out]


class Units(NamedTuple):
    """A load in whole numbers: the `amounts`, the most that fit, and the `share` of the real limit that one takes."""

    amounts: Ints
    limit: int
    share: float


def whole_units(shares: Array, most: int) -> Units | None:
    """None unless all shares are multiples of one, of which at most so many fit."""
    distinct = np.unique(shares[shares > 0])
    if not len(distinct):
        return Units(np.zeros(len(shares), dtype=np.int64), 0, 1.0)
    candidates = distinct[0] / np.arange(1, min(distinct[0], 1) * most * BOUND_SLACK + _ROUNDING_OF_UNITS)
    for share in distinct[1:]:
        multiples = share / candidates
        candidates = candidates[np.abs(multiples - np.round(multiples)) <= _ROUNDING_OF_UNITS * multiples]
        if not len(candidates):
            break
    if not len(candidates):
        return None
    unit = float(candidates[0])
    return Units(np.round(shares / unit).astype(np.int64), int(BOUND_SLACK / unit), unit)


def summed_share(shares: Array, most_units: int) -> Array:
    """One load that stands for all: a weighted mean of their shares, in which the scarcest weigh the most.

    It is at most 1 on every route. Each order has a positive number of whole units, and about `most_units` fit.
    """
    is_implied = np.array([(shares >= column[:, None]).all(axis=0).sum() > 1 for column in shares.T])
    shares = shares if is_implied.all() else shares[:, ~is_implied]
    weights = (shares.sum(axis=0) / (shares.sum(axis=0).max() or 1)) ** _SCARCITY_POWER
    weights /= weights.sum() or 1
    by_load = [units for column in shares.T if (units := whole_units(column, most_units)) is not None]
    limits = np.array([units.limit for units in by_load])
    if len(by_load) == len(weights) and limits.sum() <= most_units:
        # Whole weights lose nothing to rounding.
        wanted = weights * max(limits.sum(), _LEAST_UNITS * (len(limits) > 1)) / np.maximum(limits, 1)
        whole_weights = np.maximum(np.round(wanted), 1)
        amounts = np.column_stack([units.amounts for units in by_load]) @ whole_weights
        limit = float(limits @ whole_weights)
    else:
        limit = float(most_units)
        amounts = np.floor(shares @ weights * limit)
    # An order that counts for nothing gets a unit, and the vehicle has room for all of those.
    limit += np.count_nonzero(amounts == 0)
    return np.asarray(np.maximum(amounts, 1) / max(limit, 1))


def load_shares(problem: RoutingProblem, vehicle: VehicleType, loading: Loading) -> Array:
    """Orders x loads, as shares of their limits. An order that the vehicle cannot take has a share above 1."""
    amounts = [problem.order_demands, problem.order_measures]
    limits = [vehicle.capacities, vehicle.limits]
    if len(vehicle.tanks) or np.isfinite(vehicle.shared_capacity):
        amounts.append(problem.order_demands.sum(axis=1, keepdims=True))
        limits.append(np.array([most_load(vehicle)]))
    amount = np.hstack(amounts)
    limit = np.concatenate(limits)
    shares = np.divide(amount, limit, out=2.0 * (amount > 0), where=amount < 2 * limit)
    # A limit says nothing if another implies it.
    sums = np.unique(shares[:, loading.products :], axis=1)
    is_needed = [(sums >= column[:, None]).all(axis=0).sum() == 1 for column in sums.T]
    return np.column_stack([shares[:, : loading.products], sums[:, is_needed]])


@jit
def holds(loading: Loading, first: Floats, second: Floats) -> bool:
    """Whether the two loads fit together. Whatever fits, so does less."""
    ranked = loading.ranked
    carried = 0
    steps = 0.0
    for product in range(loading.products):
        load = first[product] + second[product]
        if load > _TRACE:
            # The loads are sorted as they come, the largest first.
            place = carried
            while place and ranked[place - 1] < load:
                ranked[place] = ranked[place - 1]
                place -= 1
            ranked[place] = load
            carried += 1
            steps += np.ceil(load * loading.steps / BOUND_SLACK)
    if carried > loading.compartments or steps > loading.steps:
        return False
    layouts = loading.layouts
    for layout in range(len(layouts)):
        place = 0
        while place < carried and ranked[place] <= layouts[layout, place]:
            place += 1
        if place == carried:
            return True
    return len(layouts) == 0


@jit
def _mark_fitting(loading: Loading, loads: Floats2, nothing: Floats, fits: Flags) -> None:
    for row in range(len(loads)):
        fits[row] = holds(loading, loads[row], nothing)


def fitting_loads(loading: Loading, loads: Array) -> Flags:
    """`holds`, for each row of shares."""
    fits = flags(len(loads))
    _mark_fitting(loading, np.ascontiguousarray(loads), np.zeros(loads.shape[1]), fits)
    return fits


KERNELS = (_mark_fitting,)
