"""Made-up but lifelike instances: those of the folder examples/ and of the templates."""

import numpy as np

from routebound.errors import unknown
from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.prp import PRP
from routebound.instances.vehicle import Vehicle

_TOWNS = {
    "Amersfoort": (52.156, 5.388), "Zeist": (52.088, 5.233), "Hilversum": (52.229, 5.167),
    "Gouda": (52.012, 4.711), "Woerden": (52.086, 4.884), "Tiel": (51.886, 5.429),
    "Culemborg": (51.955, 5.227), "Veenendaal": (52.026, 5.554), "Ede": (52.040, 5.665),
    "Wageningen": (51.969, 5.665), "Barneveld": (52.140, 5.585), "Nijkerk": (52.222, 5.487),
    "Almere": (52.371, 5.214), "Weesp": (52.307, 5.042), "Amstelveen": (52.303, 4.863),
    "Alphen": (52.129, 4.656), "Leiden": (52.160, 4.490), "Zoetermeer": (52.060, 4.494),
    "Dordrecht": (51.813, 4.690), "Gorinchem": (51.830, 4.974), "Zaltbommel": (51.810, 5.245),
    "Oss": (51.765, 5.518), "Harderwijk": (52.349, 5.621), "Mijdrecht": (52.207, 4.862),
}  # fmt: skip
_UTRECHT = (52.091, 5.080)


def _grocer() -> MCVRP:
    """Roll cages of frozen, chilled and dry goods for 24 shops."""
    orders = np.random.default_rng(4).integers((0, 1, 3), (4, 6, 11), (len(_TOWNS), 3))
    return MCVRP(
        name="grocer",
        depot="Depot",
        customers=_TOWNS,
        products=("frozen", "chilled", "dry"),
        coordinates=[_UTRECHT, *_TOWNS.values()],
        geographic=True,
        demands=orders,
        capacities=(9, 16, 34),
        route_limit=220,
        service_time=12,
        route_cost=90,
        distance_cost=1.4,
    )


def _feed_mill() -> LRP:
    """Tonnes of feed for farms around the towns, from five possible stores."""
    rng = np.random.default_rng(2)
    stores = ("Woerden", "Barneveld", "Tiel", "Gorinchem", "Weesp")
    farms = np.array(list(_TOWNS.values())) + rng.normal(0, 0.03, (len(_TOWNS), 2)).round(3)
    return LRP(
        name="feed-mill",
        depots=[f"{town} store" for town in stores],
        customers=[f"{town} farm" for town in _TOWNS],
        coordinates=np.vstack([[_TOWNS[town] for town in stores], farms]).round(3),
        geographic=True,
        demands=rng.integers(4, 17, len(_TOWNS)) / 2,
        capacity=24,
        depot_capacities=(80, 70, 60, 60, 50),
        opening_costs=(260, 210, 190, 200, 240),
        route_cost=70,
        distance_cost=1.6,
    )


def _bakery() -> PRP:
    """Crates of three frozen doughs for ten shops, over a week of five days."""
    rng = np.random.default_rng(3)
    shops = list(_TOWNS)[:10]
    demands = np.round(rng.integers((8, 4, 2), (20, 12, 7), (10, 3))[:, :, None] * np.array([1, 0.8, 0.9, 1.1, 1.5]))
    return PRP(
        name="bakery",
        plant="Bakery",
        customers=shops,
        products=("bread", "rolls", "pastry"),
        coordinates=[_UTRECHT, *(_TOWNS[shop] for shop in shops)],
        geographic=True,
        demands=demands,
        capacity=240,
        vehicles=2,
        route_cost=60,
        distance_cost=1.2,
        production_capacity=700,
        production_times=(1, 1, 2),
        unit_costs=(6, 7, 14),
        setup_costs=(90, 70, 120),
        holding_costs=[(0.1, 0.1, 0.2), *[(0.25, 0.25, 0.5)] * 10],
        stock_limits=np.vstack([(400, 250, 200), 2 * demands[:, :, 0]]),
        initial_stocks=np.vstack([(0, 0, 0), demands[:, :, 0] * rng.integers(0, 2, (10, 1))]),
    )


def _distributor() -> MCVRP:
    """Roll cages for 24 shops and kitchens with opening hours, on trucks with movable walls and on vans."""
    rng = np.random.default_rng(7)
    kinds = ("market", "deli", "canteen", "grocer", "hotel", "market")
    streets = ("Sluiswachterpad", "Kaasmakerskade", "Wolspinnerslaan", "Turfschippersweg", "Klompenmakershof")
    hours = {"market": (6, 10), "deli": (8, 12), "canteen": (7, 11), "grocer": (7, 15), "hotel": (9, 14)}
    shops = {f"{town} {kinds[at % 6]}": (town, kinds[at % 6]) for at, town in enumerate(_TOWNS)}
    orders = rng.integers((0, 1, 1), (3, 4, 6), (len(shops), 3))
    narrow = ["Gouda grocer", "Leiden hotel", "Weesp deli"]
    for name in narrow:
        orders[list(shops).index(name)] = (1, 1, 2)
    return MCVRP(
        name="distributor",
        depot="Utrecht depot",
        customers=shops,
        products=("frozen", "chilled", "dry"),
        coordinates=[_UTRECHT, *_TOWNS.values()],
        geographic=True,
        demands=orders,
        measures={"weight": (280, 320, 350)},
        speed=45,
        windows=[(5 * 60, 18 * 60), *((60 * hours[kind][0], 60 * hours[kind][1]) for _, kind in shops.values())],
        stop_minutes=10 + 2 * orders.sum(axis=1),
        split=False,
        fleet=[
            Vehicle(
                "truck", count=4, capacity=36, compartments=3, step=3, limits={"weight": 11000}, route_cost=140,
                distance_cost=0.95, hour_cost=34, shift=(5 * 60, 15 * 60), max_minutes=540, barred=narrow,
            ),
            Vehicle(
                "van", count=3, capacities=(2, 4, 6), limits={"weight": 3200}, route_cost=60, distance_cost=0.45,
                hour_cost=29, shift=(6 * 60, 17 * 60), max_minutes=540, reload_minutes=25,
            ),
        ],
        details={
            "address": [f"{streets[at % 5]} {rng.integers(1, 90)}, {town}" for at, town in enumerate(_TOWNS)],
            "phone": [f"000 555 01{at:02d}" for at in range(len(shops))],
            "note": ["narrow street, vans only" if name in narrow else "" for name in shops],
        },
    )  # fmt: skip


def _fuel() -> MCVRP:
    """Litres of three grades for twelve stations, on tankers whose tanks take any grade."""
    towns = list(_TOWNS)[:12]
    orders = 500 * np.random.default_rng(5).integers((6, 3, -3), (19, 14, 6), (len(towns), 3)).clip(0)
    return MCVRP(
        name="fuel",
        depot="Terminal",
        customers=[f"{town} station" for town in towns],
        products=("diesel", "petrol", "premium"),
        coordinates=[_UTRECHT, *(_TOWNS[town] for town in towns)],
        geographic=True,
        demands=orders,
        measures={"weight": (0.84, 0.75, 0.75)},
        speed=50,
        stop_minutes=35,
        split=False,
        fleet=[
            Vehicle(
                "semi-trailer", count=2, tanks=(11000, 9000, 7000, 7000, 5000), limits={"weight": 30000},
                route_cost=220, distance_cost=1.3, shift=(5 * 60, 14 * 60), reload_minutes=40,
            ),
            Vehicle(
                "rigid", count=2, tanks=(7000, 5000, 4000, 3000), limits={"weight": 15000}, route_cost=140,
                distance_cost=0.9, shift=(6 * 60, 15 * 60), reload_minutes=30,
            ),
        ],
    )  # fmt: skip


def _propane() -> PRP:
    """Litres of propane for the tanks of fourteen sites, from a store that a barge fills twice a week."""
    rng = np.random.default_rng(6)
    kinds = ("farm", "campsite", "laundry", "nursery", "hotel")
    sites = {f"{town} {kinds[at % 5]}": town for at, town in enumerate(list(_TOWNS)[:14])}
    tanks = rng.choice([2400, 4000, 6400], len(sites))
    use = (tanks * rng.uniform(0.08, 0.22, len(sites)) / 50).round() * 50
    return PRP(
        name="propane",
        plant="Store",
        customers=sites,
        products=("propane",),
        period_names=("Mon", "Tue", "Wed", "Thu", "Fri", "Sat"),
        coordinates=[_UTRECHT, *(_TOWNS[town] for town in sites.values())],
        geographic=True,
        demands=np.outer(use, (1, 1, 1, 1, 1.2, 0.8)).round(),
        supply=(24000, 0, 0, 28000, 0, 0),
        holding_costs=(0.001, *[0.002] * len(sites)),
        stock_limits=(60000, *tanks),
        limit_on_delivery=True,
        initial_stocks=(9000, *(tanks * rng.uniform(0.25, 0.7, len(sites))).round(-2)),
        safety_stocks=(2000, *tanks // 10),
        closing_stocks=(2000, *tanks * 2 // 5),
        speed=45,
        stop_minutes=25,
        windows={"Store": (6 * 60, 17 * 60)} | {name: (9 * 60, 12 * 60) for name in sites if name.endswith("hotel")},
        fleet=[
            Vehicle(
                "large tanker", count=1, capacity=16000, route_cost=160, distance_cost=1.3, max_minutes=480,
                barred=[name for name in sites if name.endswith("campsite")],
            ),
            Vehicle("small tanker", count=1, capacity=7000, route_cost=110, distance_cost=0.9, max_minutes=480),
        ],
    )  # fmt: skip


_EXAMPLES = {
    "mcvrp": _grocer,
    "lrp": _feed_mill,
    "prp": _bakery,
    "irp": _propane,
    "distributor": _distributor,
    "fuel": _fuel,
}


def example(problem: str) -> Instance:
    if (key := problem.lower().replace("-", "")) not in _EXAMPLES:
        raise unknown("problem", problem, _EXAMPLES)
    return _EXAMPLES[key]()
