"""A result as plain tables, which the terminal, spreadsheets and the HTML report each lay out their way.

Programs read these tables by their headings. A column that an instance has no use for is left out.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

from routebound.checker import Check, RouteFacts
from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.plan import Plan
from routebound.instances.prp import PRP, by_period
from routebound.instances.routing import RoutingInstance
from routebound.io.formats.rounds.copies import ARROW
from routebound.io.formats.rounds.visits import HEADINGS
from routebound.io.tables.spreadsheets import Share
from routebound.io.tables.words.headings import key
from routebound.reports.cells import Cell, Clock, Hundredths, Names, Table
from routebound.reports.outcome import Outcome, makes_nothing, period_name, split_customers, totals, vehicle_name
from routebound.result import Result

_PROBLEM_NAMES = {"mcvrp": "multi-compartment routing", "lrp": "location-routing", "prp": "production routing"}
_TAKEN = HEADINGS | {
    *("item", "value", "component", "cost", "distance", "full", "stops", "split", "leaves", "returns", "arrives"),
    *("starts", "ends", "open depot", "routes", "capacity", "used", "opening cost", "made", "delivered", "price"),
    *("plant stock", "customer stock", "distance from last", "distance so far", "compartment", "size", "figure"),
    *("saving", "this plan", "compared plan", "in percent", "open", "note", "load", "stock", "supplied"),
}


def problem_name(instance: Instance) -> str:
    return "inventory routing" if makes_nothing(instance) else _PROBLEM_NAMES[instance.problem]


def overview(outcome: Outcome) -> Table:
    instance, result, checked = outcome.instance, outcome.result, outcome.checked
    rows: list[tuple[str, Cell]] = [
        ("Instance", instance.name or None),
        ("Problem", f"{problem_name(instance)}, {len(instance.customers):,} customers"),
        ("Distances", instance.distance_rule),
        ("Method", result.method),
        ("Kept periods", result.kept_periods or None),
        ("Status", result.status),
        ("Cost", result.cost),
        ("Avoidable cost", None if checked is None else checked.avoidable_cost),
        ("Lower bound", result.bound),
        ("Bound from", result.bound_source),
        ("Gap", None if result.gap is None else Share(result.gap)),
        ("Seconds", None if result.seconds is None else round(result.seconds, 2)),
    ]
    if checked is not None:
        rows += [(name, total) for name, total in totals(instance, checked).items() if name != "Cost"]
    return Table("Summary", ("", ""), [row for row in rows if row[1] is not None])


def stages(result: Result) -> Table:
    return Table("Stages", ("Stage", "Seconds", "Cost", "Bound"), result.stages)


def costs(checked: Check) -> Table:
    parts = [*checked.costs.items(), ("total", checked.cost)]
    return Table("Costs", ("Component", "Cost"), [(name, Hundredths(cost)) for name, cost in parts])


def products(instance: Any) -> tuple[str, ...]:
    return tuple(instance.products)


def labelled(word: str, instance: Instance) -> list[str]:
    return [word] if products(instance) == ("1",) else [f"{word} {name}" for name in products(instance)]


def details(instance: Instance) -> dict[str, Sequence[str]]:
    """The user's own columns, under headings that cannot be taken for ours."""
    taken = _TAKEN | {key(label) for word in ("Drop", "Load", "Stock") for label in labelled(word, instance)}
    taken |= set(map(key, products(instance)))
    return {f"Your {name}" if key(name) in taken else name: texts for name, texts in instance.details.items()}


def _route_key(instance: Instance, route: RouteFacts) -> dict[str, Cell]:
    record: dict[str, Cell] = {} if route.period is None else {"Period": route.period}
    record["Route"] = route.number
    if isinstance(instance, LRP):
        record["Depot"] = route.origin
    if route.vehicle and route.vehicle.name:
        record |= {"Vehicle": route.vehicle.name, "Vehicle number": route.vehicle_number}
        if any(vehicle.reload_minutes is not None for vehicle in instance.fleet):
            record["Trip"] = route.trip
    return record


def _named_periods(instance: Instance, table: Table) -> Table:
    if not table.rows or "Period" not in table.header or not period_name(instance, 1):
        return table
    rows = [(*row, period_name(instance, int(row[0] or 0))) for row in table.rows]
    return Table(table.title, (*table.header, "Period name"), rows)


def routes(instance: Instance, checked: Check) -> Table:
    records = []
    is_pooled = isinstance(instance, PRP) and not any(vehicle.capacities for vehicle in instance.vehicle_types)
    for route in checked.routes:
        record = _route_key(instance, route)
        if route.leaves is not None and route.returns is not None:
            record |= {"Leaves": Clock(route.leaves), "Returns": Clock(route.returns)}
        record["Distance"] = route.distance
        if instance.problem == "mcvrp" or (len(route.loads) > 1 and not is_pooled):
            record |= zip(labelled("Load", instance), route.loads, strict=True)
        else:
            record["Load"] = sum(route.loads)
        record |= {f"Total {name}": amount for name, amount in route.measures.items()}
        records.append(record | {"Full": Share(route.fill), "Stops": Names(route.customers, ARROW)})
    return _named_periods(instance, Table.of("Routes", records))


def stops(instance: Instance, checked: Check) -> Table:
    records = []
    split = split_customers(checked)
    own_columns = details(instance)
    drop_labels = labelled("Drop", instance)
    for route in checked.routes:
        route_key = _route_key(instance, route)
        for at, (customer, so_far) in enumerate(zip(route.customers, accumulate(route.legs), strict=False)):
            record = route_key | {"Stop": at + 1, "Customer": customer}
            if route.starts:
                times = {"Arrives": route.arrivals, "Starts": route.starts, "Ends": route.ends}
                record |= {label: Clock(minutes[at]) for label, minutes in times.items()}
            record |= zip(drop_labels, route.drops[at], strict=True)
            record |= {"Distance from last": route.legs[at], "Distance so far": so_far}
            if split:
                record["Split"] = "yes" if customer in split else None
            index = route.nodes[at + 1] - len(instance.origins)
            records.append(record | {heading: texts[index] or None for heading, texts in own_columns.items()})
    if_empty = ("Route", "Stop", "Customer", *drop_labels, "Distance from last", "Distance so far")
    return _named_periods(instance, Table.of("Stops", records, if_empty))


def _has_loading_choice(route: RouteFacts) -> bool:
    vehicle = route.vehicle
    return bool(vehicle and (vehicle.tanks or (vehicle.capacity and vehicle.name and len(route.loads) > 1)))


def compartments(checked: Check) -> Table:
    """What goes where, in the vehicles whose tanks or walls leave a choice."""
    rows: list[Any] = [
        (route.number, at, part.product if part.amount else None, part.amount, part.size)
        for route in checked.routes
        if _has_loading_choice(route)
        for at, part in enumerate(route.compartments, start=1)
    ]
    return Table("Compartments", ("Route", "Compartment", "Product", "Load", "Size"), rows)


def left_out(instance: RoutingInstance, checked: Check) -> Table:
    prices = dict(
        zip(instance.customers, () if instance.unserved_costs is None else instance.unserved_costs, strict=False)
    )
    return Table("Left out", ("Customer", "Price"), [(name, Hundredths(prices[name])) for name in checked.unserved])


def depots(instance: LRP, checked: Check) -> Table:
    rows: list[Any] = []
    for name, capacity, cost in zip(instance.depots, instance.depot_capacities, instance.opening_costs, strict=True):
        own = [route for route in checked.routes if route.origin == name]
        if own or name in instance.forced_open:
            load = sum(sum(route.loads) for route in own)
            limited = 0 < capacity < float("inf")
            use = (float(capacity), Share(load / capacity)) if limited else (None, None)
            rows.append((name, len(own), load, *use, Hundredths(cost)))
    return Table("Depots", ("Open depot", "Routes", "Load", "Capacity", "Used", "Opening cost"), rows)


def production(instance: PRP, plan: Plan, checked: Check) -> Table:
    assert checked.stocks is not None
    rows: list[Any] = []
    supply = [] if instance.supply is None else [by_period(instance, "supply")]
    for number, (period, stocks) in enumerate(zip(plan.periods, checked.stocks, strict=False), start=1):
        driven = [route for route in checked.routes if route.period == number]
        for at, name in enumerate(instance.products):
            supplied = (float(table[number - 1, at]) for table in supply)
            flows = period.production.get(name, 0.0), *supplied, sum(route.loads[at] for route in driven)
            rows.append((number, name, *flows, float(stocks[0, at]), float(stocks[1:, at].sum())))
    header = ("Period", "Product", "Made", *["Supplied"] * len(supply), "Delivered", "Plant stock", "Customer stock")
    return _named_periods(instance, Table("Production", header, rows))


def stocks(instance: PRP, checked: Check) -> Table:
    assert checked.stocks is not None
    rows: list[Any] = [
        (number, place, *levels)
        for number, at_end in enumerate(checked.stocks.tolist(), start=1)
        for place, levels in zip((instance.plant, *instance.customers), at_end, strict=True)
    ]
    return _named_periods(instance, Table("Stocks", ("Period", "Place", *labelled("Stock", instance)), rows))


def plan_tables(outcome: Outcome, *, detailed: bool) -> Iterator[Table]:
    instance, plan, checked = outcome.instance, outcome.result.plan, outcome.checked
    if plan is None or checked is None:
        return
    yield costs(checked)
    if isinstance(instance, LRP):
        yield depots(instance, checked)
    if isinstance(instance, PRP):
        yield production(instance, plan, checked)
    yield routes(instance, checked)
    if detailed:
        yield stops(instance, checked)
    if detailed and isinstance(instance, PRP):
        yield stocks(instance, checked)
    if isinstance(instance, RoutingInstance):
        yield from (table for table in (compartments(checked), left_out(instance, checked)) if table.rows)


def for_people(table: Table, checked: Check) -> Table:
    """Periods by their names alone, a vehicle's type and number in one column, and distances that line up."""
    records = [dict(zip(table.header, row, strict=True)) for row in table.rows]
    vehicles: dict[Any, str] = {(route.period, route.number): vehicle_name(route) for route in checked.routes}
    is_whole = all(leg.is_integer() for route in checked.routes for leg in route.legs)
    distances = [label for label in table.header if label in ("Distance", "Distance from last", "Distance so far")]
    for record in records:
        if record.pop("Vehicle number", None) is not None:
            record["Vehicle"] = vehicles[record.get("Period"), record["Route"]]
        if "Period name" in record:
            record["Period"] = record.pop("Period name")
        if not is_whole:
            record |= {label: Hundredths(record[label] or 0) for label in distances}
    return Table.of(table.title, records, table.header)
