"""Finds routes of negative reduced cost, and how negative a route can be."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from routebound.instances.routing import BOUND_SLACK, RoutingProblem
from routebound.instances.validation import Array
from routebound.jit import ints
from routebound.models.routing.joining import empty_completions, empty_joins, index_completions, join
from routebound.models.routing.labels import EXACT, Labels, Visits, empty_labels, set_labels
from routebound.models.routing.resources import order_shares

_NG_NEIGHBOURS = 7
_FIRST_EFFORT = 40_000
_MOST_LABELS = 1_000_000


class Column(NamedTuple):
    """An ng-route: it may come to a customer more than once."""

    depot: int
    visits: tuple[int, ...]


class Prices(NamedTuple):
    """For one depot's routes: reduced costs of arcs (tail x head), and the reward for each order."""

    arcs: Array
    orders: Array


class Priced(NamedTuple):
    """No route's reduced cost is below `least_rate` times its weight. None if that was not established."""

    columns: list[tuple[float, Column]]
    least_rate: float | None


def count_visits(problem: RoutingProblem) -> float:
    return float((2.0 ** np.diff(problem.first_order) - 1).sum())


class Pricer:
    """With `time_only`, loads count for nothing: a relaxation that is much quicker where the route limit binds."""

    def __init__(self, problem: RoutingProblem, *, time_only: bool = False) -> None:
        first, nodes = problem.first_order.tolist(), len(problem.network)
        self.problem, self.effort = problem, _FIRST_EFFORT
        self.visit_orders = [
            orders
            for node in range(problem.depots, nodes)
            for size in range(1, first[node + 1] - first[node] + 1)
            for orders in combinations(range(first[node], first[node + 1]), size)
        ]
        self.covers = np.zeros((len(self.visit_orders), problem.orders), dtype=bool)
        for visit, orders in enumerate(self.visit_orders):
            self.covers[visit, orders] = True
        # Products that fill their compartments alike are one resource.
        shares = np.unique(order_shares(problem), axis=1)
        self.visits, self.total_weight = self._describe_visits(shares), float(shares.sum())
        if time_only:
            visits, service = self.visits, self.visits.uses[:, -1:]
            visits.uses, visits.weight, visits.lead = service, service[:, 0], 0
            # No plan has more stops than orders.
            self.total_weight = float(problem.orders * service[0, 0])
        duration = problem.network.matrix / problem.route_limit
        self.forward = empty_labels(self.visits, duration.T, _MOST_LABELS)
        self.backward = self.forward if problem.network.symmetric else empty_labels(self.visits, duration, _MOST_LABELS)
        self.completions, self._joins = empty_completions(self.backward), empty_joins(nodes)

    def _describe_visits(self, shares: Array) -> Visits:
        problem, nodes = self.problem, len(self.problem.network)
        loads, demand = self.covers @ shares, shares.sum(axis=0)
        uses, timed = loads, bool(np.isfinite(problem.route_limit))
        neighbours = problem.network.nearest(problem.depots, _NG_NEIGHBOURS)
        neighbours = np.pad(neighbours, ((problem.depots, 0), (0, 0)))
        slot = ints(nodes, nodes, fill=-1)
        customers = np.arange(problem.depots, nodes)
        slot[customers[:, None], neighbours[customers]] = np.arange(neighbours.shape[1])
        if timed:
            uses = np.column_stack([loads, np.full(len(loads), problem.service_time / problem.route_limit)])
            costs = problem.network.matrix
            hops = costs[customers[:, None], neighbours[customers, :3]].mean() if neighbours.size else 0
            spare = max(problem.route_limit - 1.5 * costs[0].mean(), 1e-9 * problem.route_limit)
            demand = np.append(demand, len(customers) * (problem.service_time + hops) / spare)
        return Visits(
            node=problem.order_nodes[[orders[0] for orders in self.visit_orders]],
            uses=uses,
            weight=loads.sum(axis=1),
            prize=np.zeros(len(loads)),
            ng_neighbours=neighbours,
            slot=slot,
            timed=timed,
            lead=int(np.argmax(demand)),
            limit=BOUND_SLACK,
        )

    @property
    def is_led_by_time(self) -> bool:
        """And stops take some of it, so that paths end even among coinciding customers."""
        visits = self.visits
        return visits.timed and visits.lead == visits.uses.shape[1] - 1 and bool(visits.uses[0, -1] > 1e-3)

    def try_harder(self) -> bool:
        """Allow more labels, if there is room. At poor duals, a small limit keeps a pricing short."""
        self.effort, former = min(2 * self.effort, _MOST_LABELS), self.effort
        return self.effort > former

    def set_prices(self, prices: Prices, *, all_visits: bool = False) -> None:
        prizes = self.covers @ prices.orders
        if not all_visits:
            # Dropping a second order that earns nothing is never better than leaving it out.
            prizes[(self.covers.sum(axis=1) > 1) & (self.covers @ (prices.orders <= 0))] = -np.inf
        self.visits.prize[:] = prizes
        self.backward.arrival[:] = prices.arcs
        self.forward.arrival[:] = prices.arcs.T

    def price(self, depot: int, prices: Prices, rigour: int) -> Priced:
        self.set_prices(prices)
        sides = [self.forward] + [self.backward] * (self.backward is not self.forward)
        complete = all([set_labels(labels, depot, rigour, BOUND_SLACK / 2, self.effort) for labels in sides])  # noqa: C419
        index_completions(self.completions)
        joins = self._joins
        complete = join(joins, self.forward, self.completions, 1000 * self.effort * (rigour == EXACT and complete))
        columns = []
        for place in map(tuple, np.argwhere(joins.cost < 0)):
            visits = _path(self.forward, joins.forward[place])[::-1] + _path(self.backward, joins.backward[place])
            if self.backward is self.forward:
                visits = min(visits, visits[::-1])
            columns.append((float(joins.cost[place]), Column(depot, tuple(visits))))
        return Priced(columns, joins.least_rate if complete else None)


def _path(labels: Labels, label: int) -> list[int]:
    """Its visits, the last first."""
    visits = []
    while label:
        visits.append(int(labels.visit[label]))
        label = labels.parent[label]
    return visits
