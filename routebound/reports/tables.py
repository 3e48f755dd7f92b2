"""A result as plain tables, which the terminal, spreadsheets and the HTML report each lay out their way."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from routebound.instances.base import Instance
from routebound.instances.checker import Check, RouteFacts
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.plan import Plan
from routebound.instances.prp import PRP
from routebound.instances.tables.spreadsheets import Share
from routebound.result import Result

PROBLEM_NAMES = {"mcvrp": "multi-compartment routing", "lrp": "location-routing", "prp": "production routing"}


Cell = str | float | None


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def show(cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, Share):
        return f"{cell:.3%}" if 1e-9 < abs(cell) < 0.01 else f"{cell:z.2%}" if cell < 0.2 else f"{cell:.0%}"
    if cell != 0 and abs(cell) < 1:
        return f"{cell:.4g}"
    return f"{cell:,.0f}" if abs(cell - round(cell)) < 1e-9 else f"{cell:,.2f}"


def overview(instance: Instance, result: Result, checked: Check | None) -> Table:
    rows: list[tuple[str, Cell]] = [
        ("Instance", instance.name or None),
        ("Problem", f"{PROBLEM_NAMES[instance.problem]}, {len(instance.customers):,} customers"),
        ("Distances", instance.distance_rule),
        ("Method", result.method),
        ("Status", result.status),
        ("Cost", result.cost),
        ("Avoidable cost", None if checked is None else checked.avoidable_cost),
        ("Lower bound", result.bound),
        ("Bound from", result.bound_source),
        ("Gap", None if result.gap is None else Share(result.gap)),
        ("Seconds", None if result.seconds is None else round(result.seconds, 2)),
    ]
    return Table("Summary", ("", ""), [row for row in rows if row[1] is not None])


def stages(result: Result) -> Table:
    return Table("Stages", ("Stage", "Seconds", "Cost", "Bound"), result.stages)


def costs(checked: Check) -> Table:
    return Table("Costs", ("Component", "Cost"), [*checked.costs.items(), ("total", checked.cost)])


def _products(instance: Instance) -> tuple[str, ...]:
    return getattr(instance, "products", ("",))


def _labelled(word: str, instance: Instance) -> list[str]:
    products = _products(instance)
    return [word] if products in (("",), ("1",)) else [f"{word} {name}" for name in products]


def _route_key(instance: Instance, route: RouteFacts) -> dict[str, Cell]:
    period = {} if route.period is None else {"Period": route.period}
    return {**period, "Route": route.number} | ({"Depot": route.origin} if isinstance(instance, LRP) else {})


def fills(instance: Any, route: RouteFacts) -> list[float]:
    """How full each compartment is, or the vehicle if it has none."""
    if isinstance(instance, MCVRP):
        return [load / capacity for load, capacity in zip(route.loads, instance.capacities.tolist(), strict=True)]
    return [sum(route.loads) / instance.capacity]


def _from_records(title: str, records: list[dict[str, Any]]) -> Table:
    return Table(title, list(records[0]) if records else [], [list(record.values()) for record in records])


def routes(instance: Instance, checked: Check) -> Table:
    records = []
    for route in checked.routes:
        loads = {"Load": sum(route.loads)}
        if isinstance(instance, MCVRP):
            loads = dict(zip(_labelled("Load", instance), route.loads, strict=True))
        record = _route_key(instance, route) | {"Distance": route.distance} | loads
        records.append(record | {"Full": Share(max(fills(instance, route))), "Stops": " → ".join(route.customers)})
    return _from_records("Routes", records)


def stops(instance: Instance, checked: Check) -> Table:
    records = []
    for route in checked.routes:
        visits = zip(route.customers, route.drops, route.legs, accumulate(route.legs), strict=False)
        for number, (customer, drops, leg, so_far) in enumerate(visits, start=1):
            record = _route_key(instance, route) | {"Stop": number, "Customer": customer}
            record |= zip(_labelled("Drop", instance), drops, strict=True)
            records.append(record | {"Distance from last": leg, "Distance so far": so_far})
    return _from_records("Stops", records)


def depots(instance: LRP, checked: Check) -> Table:
    rows: list[Any] = []
    for name, capacity, cost in zip(instance.depots, instance.depot_capacities, instance.opening_costs, strict=True):
        own = [route for route in checked.routes if route.origin == name]
        if own or name in instance.forced_open:
            load, limited = sum(route.loads[0] for route in own), 0 < capacity < float("inf")
            use = (float(capacity), Share(load / capacity)) if limited else (None, None)
            rows.append((name, len(own), load, *use, float(cost)))
    return Table("Depots", ("Open depot", "Routes", "Load", "Capacity", "Used", "Opening cost"), rows)


def production(instance: PRP, plan: Plan, checked: Check) -> Table:
    assert checked.stocks is not None
    rows: list[Any] = []
    for number, (period, stocks) in enumerate(zip(plan.periods, checked.stocks, strict=False), start=1):
        driven = [route for route in checked.routes if route.period == number]
        for at, name in enumerate(instance.products):
            flows = period.production.get(name, 0.0), sum(route.loads[at] for route in driven)
            rows.append((number, name, *flows, float(stocks[0, at]), float(stocks[1:, at].sum())))
    return Table("Production", ("Period", "Product", "Made", "Delivered", "Plant stock", "Customer stock"), rows)


def stocks(instance: PRP, checked: Check) -> Table:
    assert checked.stocks is not None
    rows: list[Any] = [
        (number, place, *levels)
        for number, at_end in enumerate(checked.stocks.tolist(), start=1)
        for place, levels in zip((instance.plant, *instance.customers), at_end, strict=True)
    ]
    return Table("Stocks", ("Period", "Place", *_labelled("Stock", instance)), rows)


_OWN_TABLES: dict[str, Callable[[Any, Plan, Check], list[Table]]] = {
    "mcvrp": lambda *_: [],
    "lrp": lambda instance, _, checked: [depots(instance, checked)],
    "prp": lambda instance, plan, checked: [production(instance, plan, checked)],
}


def plan_tables(instance: Instance, plan: Plan, checked: Check, *, detailed: bool) -> Iterator[Table]:
    yield costs(checked)
    yield from _OWN_TABLES[instance.problem](instance, plan, checked)
    yield routes(instance, checked)
    if detailed:
        yield stops(instance, checked)
    if detailed and isinstance(instance, PRP):
        yield stocks(instance, checked)
