"""The instances behind the stored files. Between them they use every argument of the release."""

import routebound as rb

_TOWNS = ["Ash", "Birch", "Čedar, Upper", "007"]
_POINTS = [(0, 0), (3, 4.5), (-6, 1), (8, -2), (2, 9)]
_MATRIX = [[0, 7, 9, 12, 5], [8, 0, 3, 30, 6], [9, 4, 0, 5.5, 11], [13, 28, 5, 0, 7], [5, 6, 12, 7, 0]]
_DEGREES = [(53.7, -0.87), (53.74, -0.33), (53.96, -1.08), (53.8, -1.55), (53.52, -1.13), (53.38, -1.47)]
_ORDERS = [(2, 9), (0, 14.5), (0, 0), (3, 6)]

INSTANCES = {
    "mcvrp-points": rb.MCVRP(
        coordinates=_POINTS,
        customers=_TOWNS,
        products=["frozen", "dry"],
        depot="Yard",
        demands=_ORDERS,
        capacities=(4, 20),
        route_limit=40,
        service_time=2,
        route_cost=12.5,
        distance_cost=1.4,
        vehicles=3,
        rounding="nearest",
    ),
    "mcvrp-matrix": rb.MCVRP(distances=_MATRIX, demands=_ORDERS, capacities=(4, 20), split=False),
    "mcvrp-one-product": rb.MCVRP(coordinates=_DEGREES, geographic=True, demands=[4, 0, 5, 3, 6], capacities=10),
    "lrp-degrees": rb.LRP(
        coordinates=[(53.6, -0.65), *_DEGREES],
        geographic=True,
        customers=_TOWNS,
        depots=["North", "South", "Old"],
        demands=[4, 0, 5.5, 7],
        capacity=10,
        depot_capacities=[9, None, 30],
        opening_costs=[20, 35.5, 0],
        forced_open=["North"],
        forced_closed=["Old"],
        route_cost=5,
        vehicles=3,
    ),
    "lrp-matrix": rb.LRP(distances=_MATRIX, demands=[4, 5, 6], capacity=10, opening_costs=[9, 4], rounding="ceil100"),
    "prp-two-products": rb.PRP(
        coordinates=_POINTS[:3],
        customers=_TOWNS[:2],
        products=["flour", "meal"],
        plant="Mill",
        demands=[[(2, 0, 4), (1, 3, 2.5)], [(0, 5, 1), (4, 4, 0)]],
        capacity=14,
        vehicles=1,
        production_capacity=[20, None, 8],
        production_times=[1, 1.5],
        unit_costs=[2, 3],
        setup_costs=[30, 12],
        initial_stocks=[(1, 0), (2, 1), (0, 0)],
        stock_limits=[(None, 20), (6, 6), (8, 5)],
        holding_costs=[(0.5, 0.25), (1, 2), (1.5, 1)],
        route_cost=7,
    ),
    "prp-matrix": rb.PRP(distances=_MATRIX, demands=[(2, 3), (0, 4), (5, 0), (1, 1)], capacity=9, setup_costs=20),
}
# Each instance is stored under its name with each of these endings. No ending means a folder of CSV files.
LAYOUTS = (".json", ".xlsx", "")
