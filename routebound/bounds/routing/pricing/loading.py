"""Loads in pricing: what each order uses of a vehicle type, and whether tanks or movable walls hold a load."""

import math
from itertools import combinations

import numpy as np

from routebound.bounds.routing.relaxation import most_load
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.jit import Flags, Floats, Floats2, Record, jit
from routebound.numeric.fleet import VehicleType
from routebound.numeric.routing import RoutingProblem

# A path must use up something at each stop, or it could go round for ever.
NEGLIGIBLE = 1e-4
_MOST_LAYOUTS = 3000
_MOST_CHOICES = 20
_TRACE = 1e-9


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
    products, tanks = len(vehicle.capacities), len(vehicle.tanks)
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


def with_total(shares: Array) -> Array:
    """With the mean of the shares as a last resource, unless every order has a share of the scarcest already."""
    if shares.shape[1] < 2 or shares[:, np.argmax(shares.sum(axis=0))].min() >= NEGLIGIBLE:
        return shares
    weights = shares.sum(axis=0) ** 4
    return np.column_stack([shares, shares @ weights / (weights.sum() or 1)])


def load_shares(problem: RoutingProblem, vehicle: VehicleType, loading: Loading, stops_take_time: bool) -> Array:
    """Orders x resources, as shares of their limits. An order that the vehicle cannot take has a share above 1."""
    amounts, limits = [problem.order_demands, problem.order_measures], [vehicle.capacities, vehicle.limits]
    if len(vehicle.tanks) or np.isfinite(vehicle.shared_capacity):
        amounts.append(problem.order_demands.sum(axis=1, keepdims=True))
        limits.append(np.array([most_load(vehicle)]))
    amount, limit = np.hstack(amounts), np.concatenate(limits)
    shares = np.divide(amount, limit, out=2.0 * (amount > 0), where=amount < 2 * limit)
    if not stops_take_time and shares.max(axis=1).min() < NEGLIGIBLE:
        shares = np.column_stack([shares, np.full(problem.orders, 1 / problem.orders)])
    # A limit says nothing if another implies it, or if it has room for everything.
    sums = np.unique(shares[:, loading.products :], axis=1)
    needed = [(sums >= column[:, None]).all(axis=0).sum() == 1 for column in sums.T]
    needed &= (sums.sum(axis=0) > 1) | (not stops_take_time)
    return np.column_stack([shares[:, : loading.products], sums[:, needed]])


@jit
def holds(loading: Loading, first: Floats, second: Floats) -> bool:
    """Whether the two loads fit together. Whatever fits, so does less."""
    ranked, carried, steps = loading.ranked, 0, 0.0
    for product in range(loading.products):
        load, place = first[product] + second[product], carried
        if load > _TRACE:
            while place and ranked[place - 1] < load:
                ranked[place], place = ranked[place - 1], place - 1
            ranked[place], carried = load, carried + 1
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
