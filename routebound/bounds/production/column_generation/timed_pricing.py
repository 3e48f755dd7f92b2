"""The best routes of a period among those that keep the rules of time and range. See `labelling` for the method."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.production.column_generation import labelling
from routebound.bounds.production.column_generation.completions import Completions, new_completions
from routebound.bounds.production.column_generation.labelling import Labelling, find_routes, route_cost
from routebound.bounds.production.roads import Roads
from routebound.bounds.production.slices import Slices
from routebound.common.arrays import Array
from routebound.jit import Ints, Ints2, flags, ints
from routebound.jit.lanes import WIDTH, blocks

_NEIGHBOURS = 8
_MOST_LABELS = 100_000
_ROUTES_PER_PERIOD = 25
# The relative error of a sum in single precision, for each stop that a route can have.
_ROUNDING_PER_STOP = 3e-7


# Passes with new multipliers go on while the bound on the ratio is this far below the best true ratio.
_RATIO_TOLERANCE = 3e-4
_NEW_MULTIPLIERS_PER_PASS = 4


class Effort(NamedTuple):
    """The labels kept at a node, the comparisons between labels in a pass, and the most passes."""

    width: int
    comparisons: int
    passes: int


EFFORTS = (Effort(12, 2_000_000, 1), Effort(100, 10_000_000, 3), Effort(1000, 50_000_000, 4))


class TimedRoutes(NamedTuple):
    """Routes with their `costs` and `ratios`, the share of each slice that they bring, and their stops by node.

    A ratio is a route's reduced cost over its cost with its vehicle. No route at all has one below `least_ratio`.
    """

    costs: Array
    ratios: Array
    shares: Array
    visits: Array
    least_ratio: float


class TimedPricer:
    """For one type of vehicle. Its `capacity` is in the unit of the slices."""

    def __init__(self, roads: Roads, capacity: float, slices: Slices) -> None:
        self._slices = slices
        self._capacity = capacity
        self._search = _new_labelling(roads.with_short_cuts())

    @property
    def has_completion_bounds(self) -> bool:
        """On too many nodes it has none, and is then of no use."""
        search = self._search
        return any(table.steps for table in (search.by_clock, search.by_duration, search.by_travel, search.by_stops))

    def cost_of(self, stops: Ints) -> float:
        """With its waiting, and infinite if it breaks a rule."""
        return route_cost(self._search, stops)

    def price(self, prizes: Array, visit_prizes: Array, route_prize: float, effort: Effort) -> TimedRoutes:
        """`prizes` is by slice, and minus infinity for those that cannot come. `visit_prizes` is by node.

        Between two multipliers, the lanes overrate a route. So a further pass has the best multipliers of the routes
        that seemed best.
        """
        search = self._search
        prizes = np.maximum(prizes, 0)
        chosen = np.zeros(1)
        least_ratio = -np.inf
        for _ in range(effort.passes):
            multipliers = np.append(chosen, self._quantiles(prizes, WIDTH - len(chosen)))
            self._set_prizes(prizes, visit_prizes, route_prize, multipliers)
            search.width = effort.width
            search.comparisons_left = effort.comparisons
            find_routes(search)
            least_ratio = max(least_ratio, min(search.ratio_found, search.ratio_dropped))
            costs, visits = self._best_routes()
            shares, best_multipliers = self._best_loads(visits, prizes)
            reduced_costs = costs - route_prize - shares @ prizes - visits @ visit_prizes
            ratios = reduced_costs / np.maximum(costs + search.fixed_cost, 1e-9 * np.abs(reduced_costs) + 1e-300)
            if search.ratio_found >= min(ratios.min(initial=0) - _RATIO_TOLERANCE, search.ratio_dropped):
                break
            new = [each for each in dict.fromkeys(best_multipliers.tolist()) if each not in chosen]
            chosen = np.append(chosen, new[:_NEW_MULTIPLIERS_PER_PASS])
        return TimedRoutes(costs, ratios, shares, visits, least_ratio)

    def _best_routes(self) -> tuple[Array, Array]:
        """Their costs, and their stops by node."""
        search = self._search
        last_stops = np.argsort(search.best_value)[: min(_ROUTES_PER_PERIOD, (search.best_value < 0).sum())]
        visits = np.zeros((len(last_stops), len(search.best_value)))
        for route, label in enumerate(search.best_label[last_stops].tolist()):
            while label:
                visits[route, search.node[label]] += 1
                label = search.parent[label]
        return search.best_cost[last_stops], visits

    def _set_prizes(self, prizes: Array, visit_prizes: Array, route_prize: float, multipliers: Array) -> None:
        slices = self._slices
        gains = np.zeros((len(visit_prizes), WIDTH))
        np.add.at(gains, slices.node, np.maximum(prizes[:, None] - slices.size[:, None] * multipliers, 0))
        gains += visit_prizes[:, None]
        refunds = multipliers * self._capacity
        magnitude = np.abs(gains).sum(axis=0) + refunds + abs(route_prize)
        self._search.gains[:] = gains
        self._search.lanes[0] = -route_prize - refunds - _ROUNDING_PER_STOP * len(gains) * magnitude

    def _quantiles(self, prizes: Array, count: int) -> Array:
        """Of the slices' prizes by size. A route's best multiplier is that of one of its slices, or zero."""
        is_wanted = prizes > 0
        if not is_wanted.any():
            return np.zeros(count)
        sizes = self._slices.size[is_wanted]
        ratios = prizes[is_wanted] / sizes
        order = np.argsort(ratios)
        below = sizes[order].cumsum()
        return np.asarray(ratios[order][np.searchsorted(below, below[-1] * (np.arange(count) + 0.5) / count)])

    def _best_loads(self, visits: Array, prizes: Array) -> tuple[Array, Array]:
        """Route x slice; and each route's best multiplier, which is the prize by size of the first slice left out.

        A route takes the slices that earn most for their size, once for each visit.
        """
        slices = self._slices
        order = np.argsort(-prizes / slices.size)
        offered = (visits[:, slices.node] * slices.size * (prizes > 0))[:, order]
        before = offered.cumsum(axis=1) - offered
        shares = np.zeros_like(offered)
        shares[:, order] = np.clip(self._capacity - before, 0, offered) / slices.size[order]
        is_left = (offered > 0) & (before + offered > self._capacity)
        return shares, ((prizes / slices.size)[order] * is_left).max(axis=1, initial=0)


def _new_labelling(roads: Roads) -> Labelling:
    costs = roads.costs
    nodes = len(costs)
    by_distance = _other_customers(costs + costs.T)
    neighbours = by_distance[:, :_NEIGHBOURS].copy()
    bits = ints(nodes, nodes)
    bits[np.arange(1, nodes)[:, None], neighbours[1:]] = 1 << np.arange(neighbours.shape[1])

    def completions(use: Array, least: Array, most: Array) -> Completions:
        return new_completions(use, least, np.maximum(least, most), by_distance, _NEIGHBOURS)

    def from_zero(use: Array, limit: float) -> Completions:
        out, home = np.nan_to_num([use[0], use[:, 0]], posinf=0)
        return completions(use, out, limit - home)

    by_clock = completions(roads.minutes, np.maximum(roads.opens, roads.opens[0]), roads.closes)
    by_duration = from_zero(roads.minutes, roads.max_minutes)
    by_travel = from_zero(roads.travel, roads.max_travel)
    # If no other resource gives a table, stops do: a real route has each customer once at most.
    counts_stops = not (by_clock.steps or by_duration.steps or by_travel.steps)
    by_stops = from_zero(np.ones(costs.shape) * (np.arange(nodes) > 0), nodes - 0.5 if counts_stops else np.inf)
    used = np.zeros((_MOST_LABELS, len(labelling.COLUMNS)))
    used[0, labelling.EARLIEST] = roads.opens[0]
    used[0, labelling.LATEST] = roads.closes[0]
    return Labelling(
        costs=costs,
        minutes=roads.minutes,
        travel=roads.travel if roads.max_travel < np.inf else np.zeros(costs.shape),
        stop_count=float(counts_stops),
        opens=roads.opens,
        closes=roads.closes,
        minute_cost=roads.vehicle.minute_cost,
        fixed_cost=roads.vehicle.route_cost,
        max_minutes=roads.max_minutes,
        max_travel=roads.max_travel,
        by_clock=by_clock,
        by_duration=by_duration,
        by_travel=by_travel,
        by_stops=by_stops,
        neighbours=neighbours,
        bits=bits,
        gains=blocks(nodes, np.float32),
        lanes=blocks(_MOST_LABELS, np.float32),
        used=used,
        node=ints(_MOST_LABELS),
        memory=ints(_MOST_LABELS),
        parent=ints(_MOST_LABELS),
        promise=np.zeros(_MOST_LABELS),
        is_open=flags(_MOST_LABELS),
        live=ints(nodes, EFFORTS[-1].width),
        live_count=ints(nodes),
        best_label=ints(nodes),
        best_value=np.zeros(nodes),
        best_cost=np.zeros(nodes),
    )


def _other_customers(distances: Array) -> Ints2:
    """For each customer, the nearest first. The plant's row is not used."""
    distances = np.minimum(distances, np.finfo(float).max)
    np.fill_diagonal(distances, np.inf)
    return 1 + np.argsort(distances[:, 1:], axis=1, kind="stable")[:, :-1]
