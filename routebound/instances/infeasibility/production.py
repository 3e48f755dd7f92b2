"""Why a PRP has no plan: stocks, deliveries or production that cannot keep up, or customers without roads."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from routebound.instances.checker.audit import figure, period_label
from routebound.instances.infeasibility.roads import road_reasons
from routebound.instances.infeasibility.wording import short
from routebound.instances.numeric.network import Network
from routebound.instances.numeric.slack import BOUND_SLACK
from routebound.instances.prp import PRP

_LONGEST_WINDOW = 8


def production_reasons(instance: PRP) -> Iterator[str]:
    lacking = instance.demands.sum(axis=2) - instance.initial_stocks[1:] > 1e-8 * _throughput(instance)[1:]
    needed = (np.flatnonzero(lacking.any(axis=1)) + 1).tolist()
    yield from road_reasons(Network.of(instance), 1, needed, (instance.plant, *instance.customers))
    left = instance.initial_stocks.copy()
    left[1:] -= instance.demands[:, :, 0]
    left[0] -= instance.capacity * min(instance.vehicles or np.inf, len(instance.customers))
    for place, product in np.argwhere(left > instance.stock_limits + 1e-8 * _throughput(instance)):
        holder = f"customer {instance.customers[place - 1]!r}" if place else "the plant"
        yield (
            f"{holder} still has {figure(left[place, product])} of product {instance.products[product]!r} after "
            f"{period_label(instance, 1)}, but its stock limit is {figure(instance.stock_limits[place, product])}"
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
    start, end = (period_label(instance, number).removeprefix("period ") for number in (first, last))
    when = f"in period {end}" if length == 1 else f"in periods {start} to {end}"
    lacking = np.maximum(demand - stocks[1:], 0)
    margin = BOUND_SLACK + 1e-8 * instance.periods
    for customer in np.flatnonzero(lacking.sum(axis=1) > length * instance.capacity * margin):
        needed = lacking[customer].sum()
        yield (
            f"customer {instance.customers[customer]!r} must receive {figure(needed)} {when}, "
            f"but one vehicle a period brings {short(needed, length * instance.capacity)}"
        )
    fleet = length * instance.capacity * (instance.vehicles or np.inf)
    if lacking.sum() > fleet * margin:
        yield (
            f"the customers must receive {figure(lacking.sum())} {when}, "
            f"but a fleet of {instance.vehicles} brings {short(lacking.sum(), fleet)}"
        )
    work = np.maximum(lacking.sum(axis=0) - stocks[0], 0) @ instance.production_times
    available = instance.production_capacity[first - 1 : last].sum()
    if work > available * margin + 1e-8 * (demand.sum(axis=0) @ instance.production_times):
        yield f"the plant needs {figure(work)} of production capacity {when}, but has {short(work, available)}"
