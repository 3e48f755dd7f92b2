"""A made-up but lifelike instance of each problem, and the help that goes with its tables."""

import numpy as np

from routebound.common.files import PathLike
from routebound.errors import unknown
from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.prp import PRP
from routebound.instances.storage import write_tables
from routebound.instances.tables.writing import to_tables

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

_HELP = [
    ["table", "column", "meaning"],
    ["all", "", "Replace the example with your own data. Headings may be in any order and letter case."],
    ["all", "name", "Any text, kept as typed. No two customers may share one."],
    ["all", "lat, lon", "Degrees. Use x, y instead for points on a plane, or add a table 'distances'."],
    ["distances", "", "Optional. A square with the names along both sides, or columns from, to, distance."],
    ["vehicle", "vehicles", "The most routes there may be (in a period). Empty means no limit."],
    ["vehicle", "cost per route", "Paid for each route driven."],
    ["vehicle", "cost per km", "Or 'cost per distance'. It multiplies every distance."],
    ["vehicle", "rounding", "none, nearest, or ceil100 (times 100, rounded up)."],
]
_OWN_HELP = {
    "mcvrp": [
        ["customers", "one for each product", "The order. An empty cell is no order."],
        ["products", "capacity", "What the product's compartment holds."],
        ["vehicle", "route limit", "The most a route may take: its distance plus its service times."],
        ["vehicle", "service time", "Counted for each stop, in units of distance. It costs nothing."],
        ["vehicle", "split", "yes lets a customer's products come on different vehicles."],
    ],
    "lrp": [
        ["customers", "demand", "Every customer is visited, even with none."],
        ["depots", "capacity", "The most it can ship. Empty means no limit."],
        ["depots", "opening cost", "Paid if it is used. This column marks the problem as location-routing."],
        ["depots", "status", "open or closed forces the choice. Empty leaves it to the solver."],
        ["vehicle", "capacity", "What one vehicle holds."],
    ],
    "prp": [
        ["plant", "production capacity", "In a period. A table 'periods' can give it period by period."],
        ["products", "production time", "How much of the production capacity one unit takes."],
        ["products", "setup cost", "Paid in each period in which the product is made."],
        ["demand", "1, 2, ...", "By period. Columns customer, product, period, quantity work too."],
        ["stocks", "stock limit", "At the end of a period. Empty means no limit."],
        ["stocks", "holding cost", "For each unit in stock at the end of a period."],
        ["vehicle", "capacity", "What one vehicle holds, of all products together."],
    ],
}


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
    rng, shops = np.random.default_rng(3), list(_TOWNS)[:10]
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


_EXAMPLES = {"mcvrp": _grocer, "lrp": _feed_mill, "prp": _bakery}


def example(problem: str) -> Instance:
    if (key := problem.lower().replace("-", "")) not in _EXAMPLES:
        raise unknown("problem", problem, _EXAMPLES)
    return _EXAMPLES[key]()


def write_template(problem: str, path: PathLike) -> None:
    instance = example(problem)
    write_tables(to_tables(instance) | {"help": _HELP + _OWN_HELP[instance.problem]}, path, instance)
