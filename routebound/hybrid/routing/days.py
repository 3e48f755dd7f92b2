"""The archived days of vehicles as one table, each with the vehicle types that could drive it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.common.arrays import Array, Indices
from routebound.heuristics.search.routing.archive import Archive, tours_of
from routebound.heuristics.search.routing.state.data import Data
from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.numeric.routing import RoutingProblem, Tour

# A day is also offered with this many other types, the cheapest for it.
_MOST_OTHER_TYPES = 3
_SUGGESTED = -1


class Days(NamedTuple):
    """`served` is orders x days. Day d is entry `entries[d]` of archive `sources[d]`, or of the suggested days."""

    sources: Indices
    entries: Indices
    depots: Indices
    vehicle_types: Indices
    costs: Array
    served: Any

    def tours(self, archives: Sequence[Archive], suggested: Sequence[list[Tour]], day: int) -> list[Tour]:
        if self.sources[day] == _SUGGESTED:
            return list(suggested[self.entries[day]])
        return tours_of(archives[self.sources[day]], self.entries[day], int(self.vehicle_types[day]))

    def picked(self, days: Indices) -> "Days":
        return Days(
            sources=self.sources[days],
            entries=self.entries[days],
            depots=self.depots[days],
            vehicle_types=self.vehicle_types[days],
            costs=self.costs[days],
            served=self.served[:, days],
        )


def best_days(archives: Sequence[Archive], data: Data, depots: Sequence[int], count: int) -> Days:
    """Those at these depots that were part of the best plans, best first; then the same with other vehicle types."""

    def joined(name: str) -> Any:
        return np.concatenate([getattr(archive, name)[: archive.count] for archive in archives])

    everything = Days(
        sources=np.repeat(np.arange(len(archives)), [archive.count for archive in archives]),
        entries=np.concatenate([np.arange(archive.count) for archive in archives]),
        depots=joined("depots"),
        vehicle_types=joined("vehicle_types"),
        costs=joined("costs"),
        served=sparse.hstack([_incidence(archive, len(data.owner)) for archive in archives], format="csc"),
    )
    ranked = np.argsort(joined("plan_cost"), kind="stable")
    best = ranked[np.isin(everything.depots[ranked], depots)][:count]
    days = everything.picked(best)
    if data.has_several_types and not data.has_flexible_compartments:
        days = _with_other_types(days, _costs_by_type(data, days, joined("travel")[best], joined("minutes")[best]))
    return _without_duplicates(days)


def with_suggested(days: Days, suggested: Sequence[list[Tour]], problem: RoutingProblem, depots: Sequence[int]) -> Days:
    """Followed by those of the suggested days that start at these depots."""
    entries = np.array([at for at, day in enumerate(suggested) if day[0].depot in depots], dtype=np.intp)
    if not len(entries):
        return days
    added = [suggested[at] for at in entries]
    orders = [[order for tour in day for order in tour.orders] for day in added]
    starts = np.cumsum([0, *map(len, orders)])
    served = sparse.csc_array((np.ones(starts[-1]), np.concatenate(orders), starts), (problem.orders, len(added)))
    # The archived days keep their places, since set partitioning starts from the first of them.
    return Days(
        sources=np.append(days.sources, np.full(len(added), _SUGGESTED)),
        entries=np.append(days.entries, entries),
        depots=np.append(days.depots, [day[0].depot for day in added]),
        vehicle_types=np.append(days.vehicle_types, [day[0].kind for day in added]),
        costs=np.append(days.costs, [problem.day_cost(day) for day in added]),
        served=sparse.hstack([days.served, served], format="csc"),
    )


def _incidence(archive: Archive, orders: int) -> Any:
    starts = archive.starts[: archive.count + 1]
    entries = (np.ones(starts[-1]), archive.orders[: starts[-1]], starts)
    return sparse.csc_array(entries, (orders, archive.count), copy=True)


def _costs_by_type(data: Data, days: Days, travel: Array, minutes: Array) -> Array:
    """Days x vehicle types. Infinite for the day's own type, and for those that are not sure to manage it."""
    fleet = data.fleet
    own_type = days.vehicle_types[:, None]
    travel, minutes = travel[:, None], minutes[:, None]
    loads = days.served.T @ data.order_loads
    manages = np.column_stack([(loads <= capacity).all(axis=1) for capacity in fleet.capacity])
    manages &= own_type != np.arange(len(fleet.rate))
    manages &= fleet.timetable_group == fleet.timetable_group[own_type]
    manages &= (fleet.depot == NONE) | (fleet.depot == days.depots[:, None])
    manages &= (travel <= fleet.max_travel) & (minutes <= fleet.max_minutes)
    return np.where(manages, fleet.route_cost + fleet.rate * travel + fleet.minute_cost * minutes, np.inf)


def _with_other_types(days: Days, costs_by_type: Array) -> Days:
    cheapest = np.argsort(costs_by_type, axis=1, kind="stable")[:, :_MOST_OTHER_TYPES]
    copied, rank = np.nonzero(np.isfinite(np.take_along_axis(costs_by_type, cheapest, axis=1)))
    other_types = cheapest[copied, rank]
    return days.picked(np.append(np.arange(len(days.costs)), copied))._replace(
        vehicle_types=np.append(days.vehicle_types, other_types),
        costs=np.append(days.costs, costs_by_type[copied, other_types]),
    )


def _without_duplicates(days: Days) -> Days:
    """The same orders may have been archived under several types, or by several threads. The cheapest day stays."""
    order_keys = np.random.default_rng(0).integers(0, 2**40, days.served.shape[0])
    keys = np.column_stack([days.served.T @ order_keys, days.vehicle_types, days.depots])
    by_cost = np.argsort(days.costs, kind="stable")
    _, firsts = np.unique(keys[by_cost], axis=0, return_index=True)
    return days.picked(np.sort(by_cost[firsts]))
