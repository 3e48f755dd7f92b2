"""A list of stops as a plan for the MC-VRP or the LRP."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from routebound.instances.plan import Plan, Route, Stop
from routebound.instances.routing import RoutingInstance
from routebound.io.formats.rounds.assignment import named_vehicle, usual, with_depots_and_vehicles
from routebound.io.formats.rounds.visits import Say, Visit, finder, trips
from routebound.plausibility import some


def routing_plan(instance: RoutingInstance, rounds: Sequence[Sequence[Visit]], say: Say) -> Plan:
    stops, routes, labels, drivers = _stops(instance, [visit for visits in rounds for visit in visits], say), [], [], []
    depot_named = finder(instance.origins)
    reloading = {vehicle.name for vehicle in instance.fleet if vehicle.reload_minutes is not None}
    for visits in rounds:
        # A row that was moved here may still have its old route's depot and vehicle. The others outvote it.
        label, voters = visits[0].route, sorted(visits, key=lambda visit: visit.is_moved)
        depot = usual(visit.depot for visit in voters)
        if not depot and visits[0].place not in instance.customers:
            depot = depot_named(visits[0].place) or ""
        vehicle, kind, numbered = named_vehicle(instance, visits)
        is_shared = kind in reloading and numbered is not None if kind else vehicle
        for trip in trips(instance, visits):
            home = (depot_named(depot) or depot or None) if instance.problem == "lrp" else None
            routes.append(Route(_merged([stops[visit.row.position] for visit in trip]), home, kind, numbered))
            drivers.append((kind or vehicle, numbered) if is_shared else label)
            labels.append(label)
    bare = Counter(visit.place for visits in rounds for visit in visits if visit.drops is None)
    if repeated := [repr(name) for name, count in bare.items() if count > 1 and not depot_named(name)]:
        say(f"Each stop at {some(repeated)} brings the whole order. Columns such as 'Drop dry' would share it out.")
    if renamed := [f"{label} is {at}" for at, label in enumerate(labels, start=1) if label != str(at)]:
        say(f"The routes are numbered in order: {', '.join(renamed[:30])}{', ...' * (len(renamed) > 30)}.")
    visited = {stop.customer for stop in stops.values()}
    optional = () if instance.unserved_costs is None else instance.to_visit & (instance.unserved_costs < math.inf)
    unserved = (name for name, may in zip(instance.customers, optional, strict=False) if may and name not in visited)
    return Plan(with_depots_and_vehicles(instance, routes, drivers, say), unserved=tuple(unserved))


def _stops(instance: RoutingInstance, visits: Sequence[Visit], say: Say) -> dict[int, Stop]:
    """By row. The quantities in the rows matter only where they share a customer's orders among its stops."""
    by_customer: defaultdict[str, list[Visit]] = defaultdict(list)
    for visit in visits:
        by_customer[visit.place].append(visit)
    orders, stops = dict(zip(instance.customers, instance.ordered.tolist(), strict=True)), {}
    overruled = []
    for name, own in by_customer.items():
        ordered = {at: amount for at, amount in enumerate(orders.get(name, ())) if amount > 0}
        given = [{at: drop for at, drop in enumerate(visit.drops or ()) if drop > 0} for visit in own]
        counts = Counter(at for drops in given for at in drops)
        is_divided = max(counts.values(), default=0) > 1
        for visit, drops in zip(own, given, strict=True):
            # Drops that are not this customer's were left behind by the name that stood there before.
            differs = not all(math.isclose(drop, ordered.get(at, 0)) for at, drop in drops.items() if drop < math.inf)
            if len(own) == 1 and differs:
                drops = {}
            if differs and not is_divided and name in orders:
                overruled.append(repr(name))
            drops = drops or {at: amount for at, amount in ordered.items() if not counts[at] or len(own) == 1}
            amounts = {
                instance.products[at]: ordered.get(at, 0) if drop == math.inf else drop for at, drop in drops.items()
            }
            is_whole = instance.problem == "lrp" and len(instance.products) == 1
            products = None if is_whole or not amounts else tuple(amounts)
            stops[visit.row.position] = Stop(name, products, amounts if is_divided and amounts else None)
    if overruled:
        say(f"The drops at {some([*dict.fromkeys(overruled)])} are not what was ordered. The orders count.")
    return stops


def _merged(stops: Sequence[Stop]) -> tuple[Stop, ...]:
    """A list with a row for each product has several rows for one stop."""
    merged: list[Stop] = []
    for stop in stops:
        last = merged[-1] if merged and merged[-1].customer == stop.customer else None
        if last and last.products and stop.products and not {*last.products} & {*stop.products}:
            amounts = {**(last.quantities or {}), **(stop.quantities or {})}
            merged[-1] = Stop(stop.customer, (*last.products, *stop.products), amounts or None)
        else:
            merged.append(stop)
    return tuple(merged)
