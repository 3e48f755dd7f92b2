"""Seeded instances in the manner of the three papers, and of a distributor with time and fleet rules."""

from typing import Any

import numpy as np

from routebound.common.arrays import Array
from routebound.common.parameters import checked_number
from routebound.errors import InputError, located, unknown
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.prp import PRP
from routebound.instances.validation import LIMITS, require_demand_fits
from routebound.instances.vehicle import Vehicle

__all__ = ["distribution", "lrp", "mcvrp", "prp", "random_cvrp"]

PRP_CLASSES = ("I", "II", "III", "IV")
COMPARTMENTS = ("fixed", "tanks", "walls")
# The multi-product files give the full matrix, which is too much past this size.
_MOST_CUSTOMERS_FOR_DIAMETER = 5000

# For `distribution`. Room and cost are those of the largest vehicle, and times are in minutes.
_ORDER_PROBABILITY = 0.7
_ROOM_PER_PRODUCT = 30
_WEIGHT_LIMIT_SHARE = 0.8
_ROUTE_COST = 60
_CUSTOMERS_PER_SMALL_VEHICLE = 15
_DEPOT_HOURS = (6 * 60, 18 * 60)
_LONGEST_DAY = 9 * 60
_RELOAD_MINUTES = 30


def _whole(name: str, value: Any, low: int = 1) -> int:
    with located(name):
        return int(checked_number(value, low, LIMITS.get(name, np.inf), whole=True))


def _rng(seed: int) -> np.random.Generator:
    return np.random.default_rng(_whole("seed", seed, 0))


def random_cvrp(customers: int, *, seed: int = 1) -> MCVRP:
    """Uniform points around a central depot, with demands of 1 to 30 and about eight stops a route."""
    rng = _rng(seed)
    customers = _whole("customers", customers)
    side = max(100, int(10 * np.sqrt(customers)))
    return MCVRP(
        name=f"random-{customers}-s{seed}",
        coordinates=np.vstack([[side // 2, side // 2], rng.integers(0, side + 1, (customers, 2))]),
        demands=rng.integers(1, 31, customers),
        capacities=120,
    )


def mcvrp(base: MCVRP, *, set: int = 2, products: int = 2, seed: int = 1) -> MCVRP:
    """El Fallahi et al.'s sets from a CVRP: 1 divides every demand equally, 2 at random. No fleet limit."""
    if not isinstance(base, MCVRP) or len(base.products) != 1 or base.capacities is None or base.fleet or base.measures:
        raise InputError("the base must be a CVRP: an MC-VRP with one product and one vehicle type")
    if set not in (1, 2):
        raise unknown("set", set, ("1", "2"))
    rng = _rng(seed)
    products = _whole("products", products, 2)
    totals = base.demands[:, 0]
    capacity = base.capacities[0]
    require_demand_fits(len(totals), products)
    demands = np.outer(totals, np.full(products, 1 / products))
    capacities = np.full(products, capacity / products)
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


def distribution(
    customers: int,
    products: int = 3,
    *,
    compartments: str = "fixed",
    limits: bool = False,
    windows: bool = False,
    types: int = 1,
    reloads: bool = False,
    depots: int = 1,
    seed: int = 1,
) -> MCVRP | LRP:
    """A distributor's day in a square of 100 km, with about eight customers a route. It always has a plan.

    `compartments` are "fixed", five "tanks" or movable "walls". `limits` adds a limit on weight, and `windows` adds
    opening hours and shifts. Further `types` of vehicle are smaller, cheaper and few. Several `depots` make an LRP.
    A seed gives the same customers and orders whatever the rules.
    """
    rng = _rng(seed)
    customers = _whole("customers", customers)
    products = _whole("products", products)
    depots = _whole("depots", depots)
    compartments = str(compartments).lower()
    with located("types"):
        types = int(checked_number(types, 1, 10, whole=True))
    if compartments not in COMPARTMENTS:
        raise unknown("compartments", compartments, COMPARTMENTS)
    require_demand_fits(customers, products)
    points = np.round(rng.uniform(0, 100, (customers, 2)), 2)
    wanted = rng.random((customers, products)) < _ORDER_PROBABILITY
    # Each customer orders at least one product.
    wanted[np.arange(customers), rng.integers(0, products, customers)] = True
    demands = wanted * rng.integers(1, 11, wanted.shape)
    weights = rng.integers(7, 14, products) / 10
    # From any depot, a vehicle that leaves at 06:00 is anywhere by 08:00 and can be back by 18:00.
    opens = 30 * rng.integers(14, 29, customers)
    lengths = 60 * rng.integers(1, 5, customers)
    stop_minutes = rng.integers(5, 16, customers)
    homes = np.round(rng.uniform(20, 80, (depots, 2)), 2) if depots > 1 else [[50, 50]]
    has_times = windows or reloads
    fleet = []
    for size in np.linspace(1, 0.5, types).round(2).tolist():
        own: dict[str, Any] = _body(compartments, products, round(_ROOM_PER_PRODUCT * size))
        if limits:
            own["limits"] = {"weight": round(_WEIGHT_LIMIT_SHARE * _ROOM_PER_PRODUCT * size * weights.sum())}
        if size < 1:
            own["count"] = max(1, customers // _CUSTOMERS_PER_SMALL_VEHICLE)
            own["route_cost"] = round(_ROUTE_COST * size)
            own["distance_cost"] = 0.5 + size / 2
        own["max_minutes"] = _LONGEST_DAY if has_times else None
        own["reload_minutes"] = _RELOAD_MINUTES if reloads else None
        fleet.append(Vehicle(**own))
    uses = {"limits": limits, "windows": windows, "reloads": reloads}
    uses |= {f"{types}types": types > 1, f"{depots}depots": depots > 1}
    rules = [compartments, *(rule for rule, is_used in uses.items() if is_used)]
    given: dict[str, Any] = {
        "name": f"{'-'.join(rules)}-C{customers}-P{products}-s{seed}",
        "coordinates": np.vstack([homes, points]),
        "demands": demands,
        "route_cost": _ROUTE_COST if types > 1 or reloads else 0,
        "measures": {"weight": weights} if limits else None,
        "windows": np.vstack([[_DEPOT_HOURS] * depots, np.column_stack([opens, opens + lengths])]) if windows else None,
    }
    if has_times:
        given |= {"speed": 60, "stop_minutes": stop_minutes}
    is_plain = types == 1 and fleet[0].to_dict().keys() == {"capacities"}
    given |= {"capacities": fleet[0].capacities} if is_plain else {"fleet": fleet}
    return LRP(**given) if depots > 1 else MCVRP(**given)


def _body(compartments: str, products: int, each: int) -> dict[str, Any]:
    """With room for `each` of every product, however it is divided."""
    total = each * products
    if compartments == "tanks":
        return {"tanks": np.diff(np.round(total * np.array([0, 0.3, 0.55, 0.75, 0.9, 1])))}
    if compartments == "walls":
        return {"capacity": total, "compartments": min(3, max(2, products - 1)), "step": total / 10}
    return {"capacities": [each] * products}


def lrp(customers: int, depots: int, *, clusters: int = 0, capacity: float = 70, seed: int = 1) -> LRP:
    """As Prins, Prodhon and Wolfler Calvo's: demands of 11 to 20, and depots of which a few must open."""
    rng = _rng(seed)
    customers = _whole("customers", customers)
    depots = _whole("depots", depots)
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
    rng = _rng(seed)
    cost_class = str(cost_class).upper()
    if cost_class not in PRP_CLASSES:
        raise unknown("class", cost_class, PRP_CLASSES)
    customers = _whole("customers", customers)
    products = _whole("products", products)
    periods = _whole("periods", periods)
    require_demand_fits(customers, products, periods)
    demands = rng.integers(10, 101, (customers, products, periods))
    limits = np.floor(demands.mean(axis=2) * rng.integers(2, 6, (customers, products)))
    # An initial stock covers the demand up to and including this period, if its limit allows.
    covered = np.minimum(rng.integers(1, 5, (customers, products, 1)), periods) - 1
    stocks = np.minimum(np.take_along_axis(demands.cumsum(axis=2), covered, axis=2)[:, :, 0], limits)
    plant_holding = rng.choice([3, 8], products)
    holding = rng.integers(1, 11, (customers, products))
    points = rng.integers(0, (501, 1001), (customers + 1, 2))
    # By customer and period, for deliveries just in time.
    drops = np.diff(np.maximum(demands.cumsum(axis=2) - stocks[:, :, None], 0), axis=2, prepend=0).sum(axis=1)
    capacity = max(products * limits.max(), drops.max())
    fleet = _fleet_for(drops, capacity) if vehicles is None else _whole("vehicles", vehicles)
    while _fleet_for(drops, capacity) > fleet:
        capacity = np.ceil(1.05 * capacity)
    rate = 5 if cost_class == "III" else 1
    return PRP(
        name=f"prp-{cost_class}-C{customers}-P{products}-T{periods}-s{seed}",
        coordinates=points,
        rounding="nearest",
        distance_cost=rate,
        route_cost=(customers + 1) * rate * _diameter(points),
        demands=demands,
        capacity=capacity,
        vehicles=fleet,
        production_capacity=max(3 * demands.sum() // periods, drops.sum(axis=0).max()),
        unit_costs=plant_holding * (100 if cost_class == "II" else 10),
        setup_costs=plant_holding * 100,
        holding_costs=np.vstack([plant_holding, holding * (cost_class != "IV")]),
        stock_limits=np.vstack([np.full(products, np.inf), limits]),
        initial_stocks=np.vstack([np.zeros(products), stocks]),
    )


def _diameter(points: Any) -> float:
    if len(points) > _MOST_CUSTOMERS_FOR_DIAMETER:
        return float(np.floor(np.hypot(*np.ptp(points, axis=0)) + 0.5))
    return float(np.floor(max(np.hypot(*(points - point).T).max() for point in points) + 0.5))


def _fleet_for(drops: Array, capacity: float) -> int:
    """Vehicles that first-fit decreasing needs in the busiest period."""
    most = 1
    for sizes in drops.T:
        room = np.full(len(sizes), capacity, dtype=float)
        used = 0
        for size in np.sort(sizes)[::-1]:
            vehicle = int(np.argmax(room[: used + 1] >= size))
            room[vehicle] -= size
            used = max(used, vehicle + 1)
        most = max(most, used)
    return most
