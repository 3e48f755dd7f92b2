"""A list of stops as a plan for the MC-VRP or the LRP."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence

from routebound.instances.plan import Plan, Route, Stop
from routebound.instances.routing import RoutingInstance
from routebound.io.formats.rounds.assignment import named_vehicle, usual, with_depots_and_vehicles
from routebound.io.formats.rounds.visits import Say, Visit, finder, trips
from routebound.io.formats.sol import unserved_optional_customers
from routebound.plausibility import some

_MOST_RENUMBERED_NAMED = 30


def routing_plan(instance: RoutingInstance, rounds: Sequence[Sequence[Visit]], say: Say) -> Plan:
    all_visits = [visit for visits in rounds for visit in visits]
    stops = _stops(instance, all_visits, say)
    depot_named = finder(instance.origins)
    reloading = {vehicle.name for vehicle in instance.fleet if vehicle.reload_minutes is not None}
    routes: list[Route] = []
    labels: list[str] = []
    drivers: list[Hashable] = []
    for visits in rounds:
        label = visits[0].route
        depot = _depot(instance, visits, depot_named) if instance.problem == "lrp" else None
        vehicle, type_name, number = named_vehicle(instance, visits)
        # Routes that name the same vehicle are its trips, unless its type is known not to reload.
        may_share_vehicle = (type_name in reloading and number is not None) if type_name else bool(vehicle)
        for trip in trips(instance, visits):
            routes.append(Route(_merged([stops[visit.row.position] for visit in trip]), depot, type_name, number))
            drivers.append((type_name or vehicle, number) if may_share_vehicle else label)
            labels.append(label)
    _note_repeated_stops(all_visits, depot_named, say)
    _note_renumbering(labels, say)
    unserved = unserved_optional_customers(instance, {stop.customer for stop in stops.values()})
    return Plan(with_depots_and_vehicles(instance, routes, drivers, say), unserved=unserved)


def _depot(instance: RoutingInstance, visits: Sequence[Visit], depot_named: Callable[[str], str | None]) -> str | None:
    # A row that was moved here may still have its old route's depot. The others outvote it.
    depot = usual(visit.depot for visit in sorted(visits, key=lambda visit: visit.is_moved))
    if depot:
        return depot_named(depot) or depot
    return None if visits[0].place in instance.customers else depot_named(visits[0].place)


def _note_repeated_stops(visits: Sequence[Visit], depot_named: Callable[[str], str | None], say: Say) -> None:
    without_drops = Counter(visit.place for visit in visits if visit.drops is None)
    if repeated := [repr(name) for name, count in without_drops.items() if count > 1 and not depot_named(name)]:
        say(f"Each stop at {some(repeated)} brings the whole order. Columns such as 'Drop dry' would share it out.")


def _note_renumbering(labels: Sequence[str], say: Say) -> None:
    if renamed := [f"{label} is {at}" for at, label in enumerate(labels, start=1) if label != str(at)]:
        more = ", ..." if len(renamed) > _MOST_RENUMBERED_NAMED else ""
        say(f"The routes are numbered in order: {', '.join(renamed[:_MOST_RENUMBERED_NAMED])}{more}.")


def _stops(instance: RoutingInstance, visits: Sequence[Visit], say: Say) -> dict[int, Stop]:
    """By row. The quantities in the rows matter only where they share a customer's orders among its stops."""
    by_customer: defaultdict[str, list[Visit]] = defaultdict(list)
    for visit in visits:
        by_customer[visit.place].append(visit)
    orders = dict(zip(instance.customers, instance.ordered.tolist(), strict=True))
    stops = {}
    overruled = []
    for name, own in by_customer.items():
        ordered = _positive(orders.get(name, ()))
        given = [_positive(visit.drops or ()) for visit in own]
        stops_per_product = Counter(product for drops in given for product in drops)
        is_divided = max(stops_per_product.values(), default=0) > 1
        if not is_divided and name in orders and any(_differs(drops, ordered) for drops in given):
            overruled.append(repr(name))
        for visit, amounts in zip(own, _amounts(given, ordered), strict=True):
            stops[visit.row.position] = _stop(instance, name, amounts, is_divided)
    if overruled:
        say(f"The drops at {some(overruled)} are not what was ordered. The orders count.")
    return stops


def _positive(amounts: Sequence[float]) -> dict[int, float]:
    return {product: amount for product, amount in enumerate(amounts) if amount > 0}


def _differs(drops: dict[int, float], ordered: dict[int, float]) -> bool:
    """An infinite drop stands for the whole order."""
    return not all(math.isclose(drop, ordered.get(product, 0)) for product, drop in drops.items() if drop < math.inf)


def _amounts(given: list[dict[int, float]], ordered: dict[int, float]) -> Iterator[dict[int, float]]:
    """What each of a customer's stops brings, by product. A stop with no drops brings all that no other does."""
    if len(given) == 1 and _differs(given[0], ordered):
        # Drops that are not this customer's were left behind by the name that stood in the row before.
        given = [{}]
    rest = {product: amount for product, amount in ordered.items() if not any(product in drops for drops in given)}
    for drops in given:
        amounts = drops or rest
        yield {product: ordered.get(product, 0) if drop == math.inf else drop for product, drop in amounts.items()}


def _stop(instance: RoutingInstance, customer: str, amounts: dict[int, float], is_divided: bool) -> Stop:
    if not amounts:
        return Stop(customer)
    quantities = {instance.products[product]: amount for product, amount in amounts.items()}
    names_products = instance.problem != "lrp" or len(instance.products) > 1
    return Stop(customer, tuple(quantities) if names_products else None, quantities if is_divided else None)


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
