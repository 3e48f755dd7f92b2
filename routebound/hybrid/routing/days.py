"""The archived days of vehicles as one table, each with the kinds of vehicle that could drive it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.common.arrays import Array, Indices
from routebound.heuristics.search.routing.archive import Archive, tours_of
from routebound.heuristics.search.routing.state.data import Data
from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.numeric.routing import Tour

_MOST_OTHER_TYPES = 3


class Days(NamedTuple):
    """`served` is orders x days. Day d is entry `entries[d]` of archive `sources[d]`."""

    sources: Indices
    entries: Indices
    depots: Indices
    vehicle_types: Indices
    costs: Array
    served: Any

    def tours(self, archives: Sequence[Archive], day: int) -> list[Tour]:
        return tours_of(archives[self.sources[day]], self.entries[day], int(self.vehicle_types[day]))


def best_days(archives: Sequence[Archive], data: Data, depots: Sequence[int], count: int) -> Days:
    """Those at these depots that were part of the best plans, best first; then the same with other kinds."""

    def joined(name: str) -> Any:
        return np.concatenate([getattr(archive, name)[: archive.count] for archive in archives])

    sources = np.repeat(np.arange(len(archives)), [archive.count for archive in archives])
    entries = np.concatenate([np.arange(archive.count) for archive in archives])
    served = sparse.hstack([_incidence(archive, len(data.owner)) for archive in archives], format="csc")
    days = np.argsort(joined("plan_cost"), kind="stable")
    days = days[np.isin(joined("depots")[days], depots)][:count]
    vehicle_types, costs = joined("vehicle_types")[days], joined("costs")[days]
    if data.has_several_types and not data.has_flexible_compartments:
        facts = (joined(name)[days, None] for name in ("depots", "vehicle_types", "travel", "minutes"))
        others = _costs_by_type(data, served[:, days].T @ data.order_loads, *facts)
        cheapest = np.argsort(others, axis=1, kind="stable")[:, :_MOST_OTHER_TYPES]
        day, rank = np.nonzero(np.isfinite(np.take_along_axis(others, cheapest, axis=1)))
        vehicle_type = cheapest[day, rank]
        days, vehicle_types, costs = (
            np.append(days, days[day]),
            np.append(vehicle_types, vehicle_type),
            np.append(costs, others[day, vehicle_type]),
        )
    served = served[:, days]
    # The same orders may have been archived under several kinds, or by several threads.
    keys = np.column_stack(
        [served.T @ np.random.default_rng(0).integers(0, 2**40, len(data.owner)), vehicle_types, joined("depots")[days]]
    )
    by_cost = np.argsort(costs, kind="stable")
    kept = np.sort(by_cost[np.unique(keys[by_cost], axis=0, return_index=True)[1]])
    days = days[kept]
    return Days(sources[days], entries[days], joined("depots")[days], vehicle_types[kept], costs[kept], served[:, kept])


def _incidence(archive: Archive, orders: int) -> Any:
    starts = archive.starts[: archive.count + 1]
    entries = (np.ones(starts[-1]), archive.orders[: starts[-1]], starts)
    return sparse.csc_array(entries, (orders, archive.count), copy=True)


def _costs_by_type(
    data: Data, loads: Array, depots: Indices, vehicle_types: Indices, travel: Array, minutes: Array
) -> Array:
    """Days x kinds. Infinite for the day's own kind, and for those that are not sure to manage it."""
    fleet = data.fleet
    manages = np.column_stack([(loads <= capacity).all(axis=1) for capacity in fleet.capacity])
    manages &= (fleet.hours == fleet.hours[vehicle_types]) & ((fleet.depot == NONE) | (fleet.depot == depots))
    manages &= (
        (travel <= fleet.max_travel) & (minutes <= fleet.max_minutes) & (vehicle_types != np.arange(len(fleet.rate)))
    )
    return np.where(manages, fleet.route_cost + fleet.rate * travel + fleet.minute_cost * minutes, np.inf)
