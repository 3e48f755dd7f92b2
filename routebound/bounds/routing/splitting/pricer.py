"""Finds routes of negative reduced cost, and how negative a route can be."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.splitting.completions import GROUPS, LANES, empty_completions, fill_level
from routebound.bounds.routing.splitting.master import Prices, Routes, scarcity_of
from routebound.bounds.routing.splitting.packing import MOST_STOPS, new_packer
from routebound.bounds.routing.splitting.search import Search, search_from
from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.instances.tolerances import BOUND_SLACK
from routebound.jit import flags, ints
from routebound.jit.lanes import WIDTH, blocks
from routebound.numeric.routing import RoutingProblem

QUICK, CAREFUL, EXACT = range(3)
_ROUTES_PER_START = 6
# Steps of the search: for each first stop, and for a whole exact pricing.
_QUICK_STEPS = 600
_CAREFUL_STEPS = 4000
_EASY_STEPS = 1500
_STEPS_PER_FILL = 300
_MOST_STEPS = 8_000_000
# The share of first stops whose steps should suffice.
_FINISHING = 0.75
_NEGATIVE = -1e-10
# Quick pricing: its first caution at each effort, how fast that adapts, and its least. Its routes have at most twice
# the mean number of stops, and a few more.
_FIRST_CAUTIONS = (0.012, 0.009)
_CAUTION_RATE = 0.8
_LEAST_CAUTION = 1e-4
_SPARE_STOPS = 4
# The first multipliers: the range of their sums, and the weight of an even spread in their random directions.
_MULTIPLIER_RANGE = (2.5, 0.15)
_EVEN_SHARE = 0.3
_SCARCE_SHARE = 0.7
# In each renewal so many lanes are replaced, by variants with this relative spread and a share of it that is absolute.
_NEW_LANES = 8
_SPREAD = 0.2
_ABSOLUTE_SHARE = 0.1
_FIXED_LANES = 3


class Priced(NamedTuple):
    """`least` is the least reduced cost met, or 0. If `is_exact`, no route has a lower one."""

    routes: Routes
    least: float
    is_exact: bool


class Pricer:
    """Prices should be in units of about a route's cost."""

    def __init__(self, problem: RoutingProblem, shares: Array) -> None:
        network = problem.network
        nodes = len(problem.network)
        limit = problem.route_limit * BOUND_SLACK
        stop_length = problem.service_time / limit
        lengths = np.minimum(network.matrix / limit + stop_length * (np.arange(nodes) > 0), 2)
        self._most_stops = min(problem.customers, int(min(1 / max(stop_length, 1e-9), nodes)))
        self._quick_stops = min(
            self._most_stops, _SPARE_STOPS + 2 * problem.customers // problem.fewest_routes, MOST_STOPS
        )
        self._levels = min(self._most_stops, MOST_STOPS)
        places = MOST_STOPS + 2
        self._search = Search(
            packer=new_packer(shares),
            completions=empty_completions(network, self._levels + 2),
            prize=np.zeros(nodes),
            lengths=lengths,
            home=np.minimum(network.shortest_paths(0, homeward=True) / limit, 2),
            stop_length=stop_length,
            is_symmetric=network.symmetric,
            node=ints(places),
            length=np.zeros(places),
            reduced=np.zeros(places),
            lanes=blocks(places * GROUPS, np.float32),
            on_path=flags(nodes),
            wanted=ints(nodes + -nodes % WIDTH),
            stacked=ints(nodes * places, 3),
            stacked_bound=np.zeros(nodes * places),
            votes=ints(LANES),
            found_nodes=ints(0, 0),
            found_left=ints(0, 0),
            found_reduced=np.zeros(0),
        )
        slots = nodes * _ROUTES_PER_START
        self._found = Routes(ints(slots, MOST_STOPS + 1), ints(slots, shares.shape[1]))
        self._reduced = np.zeros(slots)
        self._starts = (1 + np.argsort(-network.matrix[0, 1:], kind="stable")).tolist()
        self._rng = np.random.default_rng(0)
        self._cautions = list(_FIRST_CAUTIONS)
        self._is_easy = False
        scarcity = scarcity_of(shares)
        directions = self._rng.dirichlet(_EVEN_SHARE + _SCARCE_SHARE * len(scarcity) * scarcity / scarcity.sum(), LANES)
        directions[:_FIXED_LANES] = 1 / len(scarcity)
        self._multipliers = directions.T * np.geomspace(*_MULTIPLIER_RANGE, LANES)

    def _renew_multipliers(self) -> None:
        """The lanes that were seldom highest make way for variants of those that often were."""
        votes = self._search.votes
        rng = self._rng
        if votes.any():
            parents = self._multipliers[:, rng.choice(LANES, _NEW_LANES, p=votes / votes.sum())]
            relative, absolute = rng.normal(0, _SPREAD, (2, *parents.shape))
            children = parents * np.exp(relative) + _ABSOLUTE_SHARE * absolute * parents.sum(axis=0)
            self._multipliers[:, _FIXED_LANES + np.argsort(votes[_FIXED_LANES:])[:_NEW_LANES]] = np.maximum(children, 0)
        votes[:] = 0

    def _set_prices(self, prices: Prices) -> None:
        search = self._search
        nodes = len(prices.arcs)
        search.packer.prizes[:] = prices.orders
        search.packer.bonus[:] = prices.stops
        search.prize[:] = prices.orders.sum(axis=1) + 2 * prices.stops
        search.completions.arcs[:] = search.completions.arc_lanes.reshape(nodes, -1)[:, :nodes] = prices.arcs
        self._found.nodes[:] = 0
        self._reduced[:] = _NEGATIVE

    def _fill(self, levels: int) -> None:
        """The completion bounds, under renewed multipliers."""
        search = self._search
        completions = self._search.completions
        packer = self._search.packer
        self._renew_multipliers()
        shares = packer.shares[:, :, None]
        bonus = packer.bonus[:, None]
        refunds = self._multipliers.sum(axis=0)
        net = packer.prizes[:, :, None] - shares * self._multipliers
        # A stop drops something, even if nothing pays.
        best = net.max(axis=1, where=shares > 0, initial=-self._multipliers.max())
        partial = np.maximum(net, 0).sum(axis=1) + np.minimum(best, 0)
        completions.gain[:] = (bonus + np.maximum(bonus + net.sum(axis=1), partial)).reshape(-1, WIDTH)
        search.lanes[:GROUPS] = -refunds.reshape(GROUPS, WIDTH)
        search.margin = 1e-5 * (search.prize.sum() - completions.arcs.min(axis=0).clip(max=0).sum() + refunds.max())
        for level in range(levels):
            fill_level(completions, level, level - 1)

    def _search_from(self, first: int, most_stops: int) -> bool:
        search = self._search
        rows = slice(first * _ROUTES_PER_START, (first + 1) * _ROUTES_PER_START)
        search.found_nodes, search.found_left = self._found.subset(rows)
        search.found_reduced = self._reduced[rows]
        if not search.caution:
            # Only the least matters for a bound.
            search.found_reduced[:] = min(self._reduced.min() / 2, _NEGATIVE)
        search.threshold = search.found_reduced[0]
        return search_from(search, first, most_stops)

    def _least_of_long_routes(self) -> float:
        """A bound for those with more stops than the search can hold. Two spare levels take turns."""
        search = self._search
        nodes = len(self._search.prize)
        least = 0.0
        shorter = self._levels - 1
        entering = search.completions.entering.reshape(self._levels + 2, LANES, -1)[:, :, :nodes]
        for stops in range(self._levels, self._most_stops):
            fill_level(search.completions, level := self._levels + stops % 2, shorter)
            bounds = (entering[level] + search.completions.arcs[0] - self._multipliers.sum(axis=0)[:, None]).max(axis=0)
            least = min(least, bounds.min() - stops * search.margin)
            shorter = level
        return least

    def _price_quickly(self, effort: int, deadline: Deadline) -> None:
        """It grows more cautious while it runs out of steps."""
        self._search.caution = self._cautions[effort]
        finished = 0.0
        self._fill(self._quick_stops)
        for first in self._starts:
            self._search.steps_left = _CAREFUL_STEPS if effort == CAREFUL else _QUICK_STEPS
            finished += (not deadline.passed and self._search_from(first, self._quick_stops)) / len(self._starts)
        self._cautions[effort] = max(
            self._cautions[effort] * np.exp(_CAUTION_RATE * (_FINISHING - finished)), _LEAST_CAUTION
        )

    def _price_exactly(self, steps: int, deadline: Deadline) -> float | None:
        """The least reduced cost, or 0; None if the steps or the time run out."""
        search = self._search
        self._is_easy = False
        search.caution = 0.0
        search.steps_left = steps
        filled_at = steps
        self._fill(self._levels)
        least = self._least_of_long_routes()
        for first in self._starts:
            if deadline.passed or not self._search_from(first, self._levels):
                return None
            if search.is_symmetric:
                # The routes that end at this customer have now been seen from there.
                search.completions.arcs[first, 0] = np.inf
            if filled_at - search.steps_left > _STEPS_PER_FILL * len(self._starts):
                filled_at = search.steps_left
                self._fill(self._levels)
        self._is_easy = steps - search.steps_left < _EASY_STEPS * len(self._starts)
        return float(min(least, self._reduced.min()))

    def price(self, prices: Prices, effort: int, deadline: Deadline) -> Priced:
        """With any effort it is exact, as long as that is easy."""
        self._set_prices(prices)
        least = None
        if effort == EXACT or self._is_easy:
            steps = _MOST_STEPS if effort == EXACT else 2 * _EASY_STEPS * len(self._starts)
            least = self._price_exactly(steps, deadline)
        else:
            self._price_quickly(effort, deadline)
        # A route that is found from both ends has the same cost twice.
        found = np.flatnonzero(self._found.nodes[:, 0])
        nodes, left = self._found.subset(found[np.unique(self._reduced[found].round(12), return_index=True)[1]])
        routes = Routes(nodes.astype(np.int16), left)
        return Priced(routes, float(self._reduced.min()) if least is None else least, least is not None)
