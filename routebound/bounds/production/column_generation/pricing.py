"""The best routes of a period, where each stop takes the slices that earn most for their size.

Loads are counted in whole steps. Round a real route's running load up or down at random, and it becomes a mix of routes
in whole steps with the same mean drops. So a stop may take whole slices in the next number of steps, either way. It
pays for the room that it gains by that, and is paid for what it loses, which comes to nothing over the mix.
"""

from typing import Any, NamedTuple

import numpy as np

from routebound.bounds.production.ng_routes import find_routes, new_routes
from routebound.bounds.production.roads import shortest_ways
from routebound.bounds.production.slices import Slices
from routebound.common.arrays import Array, Indices
from routebound.jit import Ints, Ints2, ints

# A vehicle has so many steps of load that a typical slice has these, within the range.
_STEPS_PER_SLICE = 12
_STEPS_RANGE = (40, 200)
_ROUTES_PER_PERIOD = 25
# Any price of room gives a bound. The best is what a route would pay for it: about this share of a round trip.
_ROOM_PRICE = 0.7


class Priced(NamedTuple):
    """Routes with their `costs` of travel, and the share of each slice that they bring.

    No route's reduced cost is below `least_rate` times its load. `paths` has each one's stops and what driving costs.
    """

    costs: Array
    shares: Array
    least_rate: float
    paths: list[tuple[Ints, float]]


class _Stops(NamedTuple):
    """By node and steps of room: what the best stop earns, and how many steps of slices it takes for that."""

    prize: Array
    amount: Array


class Pricer:
    """For one type of vehicle. Its `capacity` is in the unit of the slices."""

    def __init__(self, arc_costs: Array, capacity: float, slices: Slices) -> None:
        self._slices = slices
        self._ways = ways = shortest_ways(arc_costs)
        self._steps = steps = int(np.clip(_STEPS_PER_SLICE * capacity / np.median(slices.size), *_STEPS_RANGE))
        self._step = capacity / steps
        self.round_trips = ways[0] + ways[:, 0]
        self._room_prices = _ROOM_PRICE * np.nan_to_num(self.round_trips, posinf=0) / steps
        self._routes = new_routes(ways.copy(), ints(len(ways)), steps)
        # Each slice's place among those of its node.
        self._place = np.arange(len(slices.node)) - np.searchsorted(slices.node, slices.node)

    def price(self, prizes: Array, route_prize: float) -> Priced:
        """`prizes` is by slice, and minus infinity for those that cannot come."""
        slices = self._slices
        routes = self._routes
        steps = self._steps
        order = np.lexsort((-prizes / slices.size, slices.node))
        sizes, earnings = np.zeros((2, len(self._ways), self._place.max() + 1))
        sizes[slices.node, self._place] = (slices.size / self._step * (prizes > 0))[order]
        earnings[slices.node, self._place] = np.maximum(prizes, 0)[order]
        stops = self._best_stops(sizes, earnings)
        routes.prize[:] = stops.prize
        routes.most[:] = np.minimum(np.ceil(sizes.sum(axis=1)), steps)
        routes.costs[0] = self._ways[0] - route_prize
        find_routes(routes)
        best = np.argsort(routes.value)[: min(_ROUTES_PER_PERIOD, (routes.value < 0).sum())]
        nodes = routes.stops[best]
        room_costs, taken = self._read(nodes, routes.drops[best], stops.amount, sizes)
        backwards = np.pad(nodes, ((0, 0), (1, 0)))
        travel = self._ways[backwards[:, 1:], backwards[:, :-1]].sum(axis=1)
        shares = np.zeros((len(best), len(order)))
        shares[:, order] = taken[:, slices.node, self._place]
        least_rate = (routes.least[1:] / np.arange(1, steps + 1)).min(initial=0) / self._step
        paths = [(path[path > 0][::-1].copy(), cost) for path, cost in zip(nodes, travel.tolist(), strict=True)]
        return Priced(travel + room_costs, shares, float(least_rate), paths)

    def _best_stops(self, sizes: Array, earnings: Array) -> _Stops:
        """Both are node x place, the best slices first."""
        ends = sizes.cumsum(axis=1)
        totals = earnings.cumsum(axis=1)
        rooms = np.arange(self._steps + 1.0)
        prize = np.einsum("nrp,np->nr", _shares(rooms[:, None], sizes[:, None]), earnings)
        amount = np.tile(rooms, (len(sizes), 1))
        for place in range(sizes.shape[1]):
            nodes = np.flatnonzero((sizes[:, place] > 0) & (ends[:, place] < self._steps))
            end = ends[nodes, place]
            total = totals[nodes, place]
            for room in np.maximum([np.floor(end), np.ceil(end)], 1).astype(int):
                value = total / np.minimum(end, 1) - self._room_cost(nodes, end, room)
                is_better = value > prize[nodes, room]
                at = nodes[is_better], room[is_better]
                prize[at] = value[is_better]
                amount[at] = end[is_better]
        return _Stops(prize, amount)

    def _room_cost(self, nodes: Indices, amount: Array, room: Any) -> Array:
        """A stop has at least one step. It takes less than that many times over, until the step is full."""
        return np.asarray(self._room_prices[nodes] * (np.maximum(amount, 1) - room))

    def _read(self, nodes: Ints2, rooms: Ints2, amounts: Array, sizes: Array) -> tuple[Array, Array]:
        """What the routes pay for room; and their shares, by route, node and place."""
        route, at = np.nonzero(rooms)
        node = nodes[route, at]
        room = rooms[route, at]
        taken = np.zeros((len(nodes), *sizes.shape))
        amount = amounts[node, room]
        np.add.at(taken, (route, node), _shares(amount[:, None], sizes[node]) / np.minimum(amount, 1)[:, None])
        return np.bincount(route, self._room_cost(node, amount, room), len(nodes)).astype(float), taken


def _shares(amount: Array, sizes: Array) -> Array:
    """Of each slice, if this amount is taken from them in turn. They lie along the last axis."""
    before = sizes.cumsum(axis=-1) - sizes
    return np.asarray(np.clip(amount - before, 0, sizes) / np.where(sizes > 0, sizes, 1))
