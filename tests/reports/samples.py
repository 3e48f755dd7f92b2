"""Small instances with plans made by hand, so that the tests of outputs need no solver."""

import routebound as rb

SHOPS = ["Ash", "Birch", "Cedar", "Elm", "Fir"]
POINTS = [(53.7, -1.5), (53.8, -1.55), (53.96, -1.08), (53.75, -0.9), (53.55, -1.48), (53.72, -1.86)]
ODD_NAMES = ["=1+1", "<b>bold</b>", "007", "$x^$", "@SUM(A1)", "[red]\x1b[31m", "</svg></script><script>", "_漢字"]


def result_of(instance, plan, **fields):
    checked = rb.check(instance, plan)
    assert checked.feasible, checked.violations
    return instance, rb.Result(plan=plan, cost=checked.cost, status="feasible", notes=instance.notes, **fields)


def route(*stops, **fields):
    return rb.Route(tuple(rb.Stop(stop) if isinstance(stop, str) else stop for stop in stops), **fields)


def shops(**changes):
    given = {
        "coordinates": POINTS,
        "geographic": True,
        "customers": SHOPS,
        "products": ["frozen", "dry"],
        "demands": [(3, 14), (2, 11), (4, 16), (1, 7), (0, 9)],
        "capacities": (9, 36),
        "depot": "Depot",
        "name": "shops",
    }
    return rb.MCVRP(**given | changes)


def split_plan(**changes):
    """Cedar gets its two products from two vehicles."""
    first = route("Ash", "Birch", rb.Stop("Cedar", ("frozen",)))
    return result_of(shops(**changes), rb.Plan((first, route(rb.Stop("Cedar", ("dry",)), "Elm", "Fir"))))


def fleet_plan():
    """A tanker makes two trips with Ash's large order, a van waits at Cedar, and Fir is left out."""
    instance = rb.MCVRP(
        distances=[[0 if tail == head else 10 + tail + head for head in range(6)] for tail in range(6)],
        coordinates=[
            (53.7 + lat / 1000, -1.5 + lon / 1000)
            for lat, lon in ((0, 0), (60, 0), (60, 90), (-50, 90), (-60, -40), (20, -120))
        ],
        geographic=True,
        customers=SHOPS,
        products=["diesel", "petrol"],
        demands=[(14, 0), (2, 3), (2, 1), (1, 2), (1, 0)],
        measures={"weight": (2, 1)},
        speed=60,
        stop_minutes=10,
        windows={"depot": (360, 1200), "Elm": (360, 400), "Cedar": (480, 540)},
        unserved_costs={"Fir": 5},
        divide_large_orders=True,
        fleet=[
            rb.Vehicle("tanker", count=1, tanks=(6, 4), reload_minutes=30, route_cost=50, hour_cost=6),
            rb.Vehicle("van", count=2, capacity=8, step=2, limits={"weight": 12}, route_cost=20),
        ],
        details={"Address": [f"{number} High St" for number in range(1, 6)]},
        name="fuel",
    )
    routes = (
        route(rb.Stop("Ash", ("diesel",), {"diesel": 10}), vehicle="tanker", number=1),
        route(rb.Stop("Ash", ("diesel",), {"diesel": 4}), "Birch", vehicle="tanker", number=1),
        route("Elm", "Cedar", vehicle="van", number=1),
    )
    return result_of(instance, rb.Plan(routes, unserved=("Fir",)))


def depots_plan(products=False):
    orders = {
        "demands": [(3, 14), (2, 11), (4, 16), (1, 7), (0, 9)],
        "products": ["frozen", "dry"],
        "capacities": (9, 45),
    }
    instance = rb.LRP(
        coordinates=[(53.9, -1.2), (53.3, -0.5), *POINTS],
        geographic=True,
        depots=["East", "South", "West"],
        customers=SHOPS,
        opening_costs=(100, 100, 120),
        depot_capacities=100,
        **orders if products else {"demands": (5, 4, 3, 2, 1), "capacity": 10},
    )
    return result_of(
        instance, rb.Plan((route("Birch", "Cedar", depot="East"), route("Ash", "Fir", "Elm", depot="West")))
    )


def periods_plan(names=("2026-12-31", "2027-01-01", "2027-01-02")):
    instance = rb.PRP(
        coordinates=POINTS[:3],
        geographic=True,
        customers=SHOPS[:2],
        products=["bread", "rolls"],
        demands=[[(4, 4, 4), (1, 0, 1)], [(2, 2, 2), (0, 0, 3)]],
        capacity=12,
        period_names=names,
    )

    def stop(name, bread, rolls):
        return rb.Stop(name, quantities={key: value for key, value in (("bread", bread), ("rolls", rolls)) if value})

    first = rb.Period({"bread": 18, "rolls": 1}, (route(stop("Ash", 8, 1)), route(stop("Birch", 4, 0))))
    last = rb.Period({"rolls": 4}, (route(stop("Birch", 2, 3), stop("Ash", 4, 1)),))
    return result_of(instance, rb.Plan(periods=(first, rb.Period({}, ()), last)))


def odd_plan():
    """Every text that a user can give is awkward."""
    instance = rb.MCVRP(
        coordinates=[(at, at * at % 7) for at in range(9)],
        customers=ODD_NAMES,
        products=ODD_NAMES[:2],
        demands=[(1, 1)] * 8,
        depot="<u>depot",
        fleet=[rb.Vehicle("=<b>'/*[van]", tanks=(8, 8))],
        details={"=<b>phone": ["+44 <b>"] * 8, "Route": ['"><script>'] * 8},
        name="<i>title",
        notes=["<b>note", "Warning: <b>$x^$"],
    )
    return result_of(instance, rb.Plan((route(*ODD_NAMES[:4]), route(*ODD_NAMES[4:]))))


SAMPLES = [split_plan, fleet_plan, depots_plan, lambda: depots_plan(products=True), periods_plan]
