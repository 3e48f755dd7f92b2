"""Reasons, found by counting alone, why an instance has no plan. Each is a proof."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from routebound.instances.base import Instance
from routebound.instances.checker.audit import figure
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.numeric.network import Network
from routebound.instances.numeric.routing import BOUND_SLACK, RoutingProblem
from routebound.instances.prp import PRP

_MOST_REASONS = 20
_LONGEST_WINDOW = 8
# Past this size, looking for shortcuts would take longer than a short solve.
_MOST_NODES_FOR_SHORTCUTS = 3000


def plain_infeasibility(instance: Instance) -> list[str]:
    if isinstance(instance, LRP) and len(instance.forced_closed) == len(instance.depots):
        return ["every depot is forced closed"]
    if getattr(instance, "fleet", None) or (instance.problem != "prp" and RoutingProblem.of(instance).rules):
        return []
    return list(islice(_REASONS[instance.problem](instance), _MOST_REASONS))


def _short(needed: float, available: float) -> str:
    return f"{figure(available)}: short by {figure(needed - available)}"


def _fleet(vehicles: int | None, demands: Any, capacity: float, goods: str) -> Iterator[str]:
    if vehicles is None:
        return
    total, large = demands.sum(), int((demands > capacity * BOUND_SLACK / 2).sum())
    if total > vehicles * capacity * BOUND_SLACK:
        yield (
            f"the orders{goods} add up to {figure(total)}, "
            f"but a fleet of {vehicles} holds {_short(total, vehicles * capacity)}"
        )
    elif large > vehicles:
        yield f"{large} orders{goods} each fill more than half a vehicle, but the fleet is {vehicles}"


def _mcvrp(instance: MCVRP) -> Iterator[str]:
    for customer, product in np.argwhere(instance.demands > instance.capacities * BOUND_SLACK):
        amount = instance.demands[customer, product]
        yield (
            f"customer {instance.customers[customer]!r} orders {figure(amount)} of product "
            f"{instance.products[product]!r}, but its compartment holds {_short(amount, instance.capacities[product])}"
        )
    for name, demands, capacity in zip(instance.products, instance.demands.T, instance.capacities, strict=True):
        yield from _fleet(instance.vehicles, demands, capacity, f" for product {name!r}")
    if instance.route_limit is not None:
        yield from _out_of_reach(instance, instance.route_limit)


def _out_of_reach(instance: MCVRP, limit: float) -> Iterator[str]:
    network, service = Network.of(instance), instance.service_time
    nodes = np.flatnonzero(instance.demands.any(axis=1)) + 1
    trips = (network.between(0, nodes) + network.between(nodes, 0)) / network.rate + service
    has_shortcuts = network.given is not None or network.rounding != "none"
    if has_shortcuts and (trips > limit * BOUND_SLACK).any():
        if len(network) > _MOST_NODES_FOR_SHORTCUTS:
            return
        ways = (network.shortest_paths(0, homeward=back, toll=service * network.rate) for back in (False, True))
        trips = np.sum(list(ways), axis=0)[nodes] / network.rate + service
    for node, trip in zip(nodes, trips, strict=True):
        if trip > limit * BOUND_SLACK:
            yield (
                f"the shortest round trip to customer {instance.customers[node - 1]!r} takes {figure(trip)}, "
                f"but the route limit is {_short(trip, limit)}"
            )


def _lrp(instance: LRP) -> Iterator[str]:
    capacities = instance.depot_capacities[[name not in instance.forced_closed for name in instance.depots]]
    if not len(capacities):
        yield "every depot is forced closed"
        return
    for holder, capacity in (("a vehicle", instance.capacity), ("the largest usable depot", capacities.max())):
        for customer in np.flatnonzero(instance.demands > capacity * BOUND_SLACK):
            amount, name = instance.demands[customer], instance.customers[customer]
            yield f"customer {name!r} orders {figure(amount)}, but {holder} holds {_short(amount, capacity)}"
    total = instance.demands.sum()
    if total > capacities.sum() * BOUND_SLACK:
        yield f"the orders add up to {figure(total)}, but the usable depots hold {_short(total, capacities.sum())}"
    yield from _fleet(instance.vehicles, instance.demands, instance.capacity, "")


def _prp(instance: PRP) -> Iterator[str]:
    left = instance.initial_stocks.copy()
    left[1:] -= instance.demands[:, :, 0]
    left[0] -= instance.capacity * min(instance.vehicles or np.inf, len(instance.customers))
    for place, product in np.argwhere(left > instance.stock_limits + 1e-8 * _throughput(instance)):
        holder = f"customer {instance.customers[place - 1]!r}" if place else "the plant"
        yield (
            f"{holder} still has {figure(left[place, product])} of product {instance.products[product]!r} after "
            f"period 1, but its stock limit is {figure(instance.stock_limits[place, product])}"
        )
    consumed = np.pad(instance.demands.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
    for last in range(1, instance.periods + 1):
        for first in sorted({1, *range(max(1, last - _LONGEST_WINDOW + 1), last + 1)}, reverse=True):
            stocks = instance.stock_limits if first > 1 else instance.initial_stocks
            demand = consumed[:, :, last] - consumed[:, :, first - 1]
            # Later windows would only repeat the first shortage.
            if reasons := list(_window_shortages(instance, first, last, demand, stocks)):
                yield from reasons
                return


def _throughput(instance: PRP) -> Any:
    consumed = instance.demands.sum(axis=2)
    return np.vstack([consumed.sum(axis=0), consumed]) + instance.initial_stocks


def _window_shortages(instance: PRP, first: int, last: int, demand: Any, stocks: Any) -> Iterator[str]:
    """What cannot arrive in these periods, even if they begin with the fullest possible stocks."""
    length = last - first + 1
    when = f"in period {last}" if length == 1 else f"in periods {first} to {last}"
    lacking = np.maximum(demand - stocks[1:], 0)
    margin = BOUND_SLACK + 1e-8 * instance.periods
    for customer in np.flatnonzero(lacking.sum(axis=1) > length * instance.capacity * margin):
        needed = lacking[customer].sum()
        yield (
            f"customer {instance.customers[customer]!r} must receive {figure(needed)} {when}, "
            f"but one vehicle a period brings {_short(needed, length * instance.capacity)}"
        )
    fleet = length * instance.capacity * (instance.vehicles or np.inf)
    if lacking.sum() > fleet * margin:
        yield (
            f"the customers must receive {figure(lacking.sum())} {when}, "
            f"but a fleet of {instance.vehicles} brings {_short(lacking.sum(), fleet)}"
        )
    work = np.maximum(lacking.sum(axis=0) - stocks[0], 0) @ instance.production_times
    available = instance.production_capacity[first - 1 : last].sum()
    if work > available * margin + 1e-8 * (demand.sum(axis=0) @ instance.production_times):
        yield f"the plant needs {figure(work)} of production capacity {when}, but has {_short(work, available)}"


_REASONS: dict[str, Callable[[Any], Iterator[str]]] = {"mcvrp": _mcvrp, "lrp": _lrp, "prp": _prp}
