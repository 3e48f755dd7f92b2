"""Seeded instances in the manner of the three papers."""

from typing import Any

import numpy as np

from routebound.common.parameters import checked_number
from routebound.errors import InputError, located, unknown
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.prp import PRP
from routebound.instances.validation import LIMITS, Array, require_demand_fits

__all__ = ["lrp", "mcvrp", "prp", "random_cvrp"]

PRP_CLASSES = ("I", "II", "III", "IV")
# The multi-product files give the full matrix, which is too much past this size.
_MOST_CUSTOMERS_FOR_DIAMETER = 5000


def _whole(name: str, value: Any, low: int = 1) -> int:
    with located(name):
        return int(checked_number(value, low, LIMITS.get(name, np.inf), whole=True))


def _rng(seed: int) -> np.random.Generator:
    return np.random.default_rng(_whole("seed", seed, 0))


def random_cvrp(customers: int, *, seed: int = 1) -> MCVRP:
    """Uniform points around a central depot, with demands of 1 to 30 and about eight stops a route."""
    rng, customers = _rng(seed), _whole("customers", customers)
    side = max(100, int(10 * np.sqrt(customers)))
    return MCVRP(
        name=f"random-{customers}-s{seed}",
        coordinates=np.vstack([[side // 2, side // 2], rng.integers(0, side + 1, (customers, 2))]),
        demands=rng.integers(1, 31, customers),
        capacities=120,
    )


def mcvrp(base: MCVRP, *, set: int = 2, products: int = 2, seed: int = 1) -> MCVRP:
    """El Fallahi et al.'s sets from a CVRP: 1 divides every demand equally, 2 at random. No fleet limit."""
    if not isinstance(base, MCVRP) or len(base.products) != 1:
        raise InputError("the base must be a CVRP: an MC-VRP with one product")
    if set not in (1, 2):
        raise unknown("set", set, ("1", "2"))
    rng, products = _rng(seed), _whole("products", products, 2)
    totals, capacity = base.demands[:, 0], base.capacities[0]
    require_demand_fits(len(totals), products)
    demands, capacities = np.outer(totals, np.full(products, 1 / products)), np.full(products, capacity / products)
    if set == 2 and totals.any():
        # Each product but the last takes a third, a quarter or a fifth of what is left.
        rest = totals.copy()
        for product in range(products - 1):
            demands[:, product] = rest / rng.integers(3, 6, len(rest))
            rest -= demands[:, product]
        demands[:, -1] = rest
        capacities = capacity * demands.sum(axis=0) / totals.sum()
        # A nearly full order may fit no compartment that way; it is divided as the vehicle is.
        too_large = (demands > capacities).any(axis=1)
        demands[too_large] = np.outer(totals[too_large] / capacity, capacities)
    name = f"{base.name}-set{set}" + (f"-s{seed}" if set == 2 else "")
    return base.replace(name=name, demands=demands, capacities=capacities, products=None, vehicles=None)


def lrp(customers: int, depots: int, *, clusters: int = 0, capacity: float = 70, seed: int = 1) -> LRP:
    """As Prins, Prodhon and Wolfler Calvo's: demands of 11 to 20, and depots of which a few must open."""
    rng, customers, depots = _rng(seed), _whole("customers", customers), _whole("depots", depots)
    with located("capacity"):
        capacity = checked_number(capacity, 20)
    points: Array = rng.uniform(1, 50, (customers, 2))
    if clusters := _whole("clusters", clusters, 0):
        centres = rng.uniform(8, 43, (min(clusters, customers), 2))
        points = np.clip(rng.normal(centres[np.arange(customers) % len(centres)], 5), 1, 50)
    demands = rng.integers(11, 21, customers)
    # With 20 to spare at each depot, filling them one after another always succeeds.
    share = demands.sum() / min(depots, max(2, round(depots / 3))) + 20
    return LRP(
        name=f"lrp-{customers}-{depots}-s{seed}",
        coordinates=np.round(np.vstack([rng.uniform(1, 50, (depots, 2)), points])),
        rounding="ceil100",
        demands=demands,
        capacity=capacity,
        depot_capacities=70 * np.ceil(share * rng.uniform(1, 1.3, depots) / 70),
        opening_costs=np.round(rng.uniform(12, 24, depots) * share * 2),
        route_cost=1000,
    )


def prp(
    customers: int, products: int, periods: int, *, vehicles: int | None = None, cost_class: str = "I", seed: int = 1
) -> PRP:
    """Rodrigues et al.'s Tables 2 to 4. Capacities grow where delivering just in time needs it.

    `vehicles` defaults to the fewest that allow that.
    """
    rng, cost_class = _rng(seed), str(cost_class).upper()
    if cost_class not in PRP_CLASSES:
        raise unknown("class", cost_class, PRP_CLASSES)
    shape = (_whole("customers", customers), _whole("products", products), _whole("periods", periods))
    require_demand_fits(*shape)
    demands = rng.integers(10, 101, shape)
    limits = np.floor(demands.mean(axis=2) * rng.integers(2, 6, shape[:2]))
    covered = np.minimum(rng.integers(1, 5, (*shape[:2], 1)), shape[2]) - 1
    stocks = np.minimum(np.take_along_axis(demands.cumsum(axis=2), covered, axis=2)[:, :, 0], limits)
    plant_holding, holding = rng.choice([3, 8], shape[1]), rng.integers(1, 11, shape[:2])
    points = rng.integers(0, (501, 1001), (shape[0] + 1, 2))
    drops = np.diff(np.maximum(demands.cumsum(axis=2) - stocks[:, :, None], 0), axis=2, prepend=0).sum(axis=1)
    capacity = max(shape[1] * limits.max(), drops.max())
    fleet = _fleet_for(drops, capacity) if vehicles is None else _whole("vehicles", vehicles)
    while _fleet_for(drops, capacity) > fleet:
        capacity = np.ceil(1.05 * capacity)
    rate = 5 if cost_class == "III" else 1
    return PRP(
        name=f"prp-{cost_class}-C{shape[0]}-P{shape[1]}-T{shape[2]}-s{seed}",
        coordinates=points,
        rounding="nearest",
        distance_cost=rate,
        route_cost=(shape[0] + 1) * rate * _diameter(points),
        demands=demands,
        capacity=capacity,
        vehicles=fleet,
        production_capacity=max(3 * demands.sum() // shape[2], drops.sum(axis=0).max()),
        unit_costs=plant_holding * (100 if cost_class == "II" else 10),
        setup_costs=plant_holding * 100,
        holding_costs=np.vstack([plant_holding, holding * (cost_class != "IV")]),
        stock_limits=np.vstack([np.full(shape[1], np.inf), limits]),
        initial_stocks=np.vstack([np.zeros(shape[1]), stocks]),
    )


def _diameter(points: Any) -> float:
    if len(points) > _MOST_CUSTOMERS_FOR_DIAMETER:
        return float(np.floor(np.hypot(*np.ptp(points, axis=0)) + 0.5))
    return float(np.floor(max(np.hypot(*(points - point).T).max() for point in points) + 0.5))


def _fleet_for(drops: Array, capacity: float) -> int:
    """Vehicles that first-fit decreasing needs in the busiest period."""
    most = 1
    for sizes in drops.T:
        room, used = np.full(len(sizes), capacity, dtype=float), 0
        for size in np.sort(sizes)[::-1]:
            vehicle = int(np.argmax(room[: used + 1] >= size))
            room[vehicle] -= size
            used = max(used, vehicle + 1)
        most = max(most, used)
    return most
