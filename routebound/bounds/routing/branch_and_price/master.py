"""The master LP of column generation: set partitioning over ng-routes, with cuts."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.routing.branch_and_price.cut_rows import CutRows
from routebound.bounds.routing.cuts.capacity import Cut, Flows, crossing_prices
from routebound.bounds.routing.cuts.subset_row import SubsetRow, make_penalties
from routebound.bounds.routing.partitioning.route_table import RouteTable
from routebound.bounds.routing.partitioning.rows import Partition, dual_value, least_over_box
from routebound.bounds.routing.pricing.fleet import FleetPricers
from routebound.bounds.routing.pricing.loading import product_choices
from routebound.bounds.routing.pricing.pricer import Column, Pricer, Prices
from routebound.bounds.routing.vehicle_costs import arc_minutes, cost_matrix, trip_cost, vehicle_use
from routebound.common.deadline import Deadline
from routebound.instances.numeric.routing import RoutingProblem, Tour
from routebound.instances.validation import Array
from routebound.solver.highs import LinearProgram, Optimum

_IDLE_ROUNDS = 1


class Box(NamedTuple):
    """Bounds on the count columns: one branch of the search over depots and numbers of routes."""

    lower: Array
    upper: Array


class Snapshot(NamedTuple):
    """An optimum's duals, counts, routes and their weights, and what it takes to go on from there.

    It has a `value` unless it needs an artificial column.
    """

    duals: Array
    counts: Array
    routes: RouteTable
    weights: Array
    cuts: CutRows
    columns: list[Column]
    value: float | None


class Master:
    """Columns are the counts, artificial ones for each order, depot and vehicle type, then the routes.

    It holds the plans that cost less than `cap`, so nothing dearer than that is priced.
    """

    def __init__(self, pricer: Pricer, cap: float) -> None:
        self.problem = problem = pricer.problem
        self.partition = partition = Partition(problem)
        self.box = Box(partition.count_lower, partition.count_upper)
        self.cuts = CutRows(problem)
        self._pricer = pricer
        self._columns: dict[Column, None] = {}
        self._table = RouteTable.of([])
        self._idle = np.zeros(0, np.intp)
        partition.count_costs[:] = np.minimum(partition.count_costs, cap)
        kinds = [kind for kind in range(len(problem.fleet)) if trip_cost(problem, kind) < cap]
        self._costs = {kind: np.where((costs := cost_matrix(problem, kind)) < cap, costs, np.inf) for kind in kinds}
        routes = (
            costs.max(where=costs < cap, initial=0) + trip_cost(problem, kind) for kind, costs in self._costs.items()
        )
        dearest = float(max(routes, default=0) + partition.count_costs.max()) or cap
        self._penalty = 4 * dearest
        self._raises, self._value_at_drop = 0, np.inf
        self._lp = LinearProgram(partition.program(self._table), typical_cost=dearest / 4, presolve="off")
        # Covering the orders is a relaxation, and its duals settle much sooner.
        self._lp.bound_rows(np.arange(problem.orders), np.ones(problem.orders), np.full(problem.orders, np.inf))
        artificial = problem.orders + problem.depots + partition.types
        self._lp.add_columns(np.full(artificial, self._penalty), np.inf, sparse.eye_array(partition.rows, artificial))
        self._first_route = partition.counts + artificial
        self._order_artificials = partition.counts + np.arange(problem.orders)
        self._caps: Array | None = None

    def cap_duals(self, guess: Array, leeway: Array) -> None:
        """Cheap artificial columns keep the orders' duals from rising far above a good guess."""
        self._leeway = np.maximum(leeway, 1e-6 * self._penalty)
        self._caps = np.maximum(guess, 0) + self._leeway
        self._lp.set_costs(self._order_artificials, self._caps)

    def raise_caps(self, optimum: Optimum, pace: float) -> bool:
        """Those that bind, each time by more. Says if any did."""
        if self._caps is None:
            return False
        binding = optimum.solution[self._order_artificials] > 1e-7
        self._caps[binding] += pace * self._leeway[binding]
        self._leeway[binding] *= 1 + 0.3 * pace
        self._lp.set_costs(self._order_artificials, self._caps)
        return bool(binding.any())

    def require_partition(self) -> None:
        ones, self._caps = np.ones(self.problem.orders), None
        self._lp.set_costs(self._order_artificials, self._penalty * ones)
        self._lp.bound_rows(np.arange(len(ones)), ones, ones)
        self._lp.use_simplex(primal=False)

    def set_box(self, box: Box) -> None:
        self.box = box
        self._lp.bound_columns(np.arange(self.partition.counts), *box)
        self._lp.use_simplex(primal=False)

    def solve(self, deadline: Deadline) -> Optimum | None:
        optimum = self._lp.solve(deadline)
        self._lp.use_simplex(primal=True)
        return optimum

    @property
    def infeasible(self) -> bool:
        """The artificial columns can meet any need for routes, so then the box itself is empty."""
        return self._lp.infeasible

    def unknown(self, columns: Iterable[Column]) -> list[Column]:
        return [column for column in dict.fromkeys(columns) if column not in self._columns]

    def add_columns(self, columns: Iterable[Column]) -> None:
        if fresh := self.unknown(columns):
            orders = self._pricer.visit_orders
            tours = [Tour(depot, [*chain(*(orders[at] for at in visits))], kind) for depot, visits, kind in fresh]
            table = RouteTable.of(tours)
            entries = np.vstack([self.partition.columns(table).toarray(), self.cuts.entries(table)])
            self._lp.add_columns(table.costs(self.problem), np.inf, entries)
            self._columns |= dict.fromkeys(fresh)
            self._table = RouteTable.joined([self._table, table])

    def add_cuts(self, cuts: Sequence[Cut | SubsetRow]) -> None:
        if not cuts:
            return
        fresh, fixed = CutRows(self.problem, cuts), np.zeros((len(cuts), self._first_route))
        # An order's artificial column acts as a route of its own, so a cut needs no further one.
        fixed[:, : self.problem.depots], fixed[:, self._order_artificials] = fresh.reliefs, fresh.order_entries()
        self._lp.add_rows(np.hstack([fixed, fresh.entries(self._table)]), fresh.needs, np.inf)
        self.cuts = CutRows(self.problem, [*self.cuts.rows, *cuts])
        self._idle = np.append(self._idle, np.zeros(len(cuts), np.intp))
        self._lp.use_simplex(primal=False)

    def drop_idle_cuts(self, duals: Array) -> Any:
        """Says which rows stay."""
        self._idle = np.where(duals[self.partition.rows :] > 0, 0, self._idle + 1)
        kept = self._idle <= _IDLE_ROUNDS
        self._keep_cuts(kept)
        return np.append(np.ones(self.partition.rows, dtype=bool), kept)

    def _keep_cuts(self, kept: Any) -> None:
        self._lp.delete_rows(self.partition.rows + np.flatnonzero(~kept))
        self.cuts, self._idle = CutRows(self.problem, compress(self.cuts.rows, kept)), self._idle[kept]

    def snapshot(self, optimum: Optimum) -> Snapshot:
        columns, reduced = list(self._columns), optimum.reduced_costs[self._first_route :]
        counts, weights = optimum.solution[: self.partition.counts], optimum.solution[self._first_route :]
        used, best = np.flatnonzero(weights > 1e-9), np.argsort(reduced)[: 2 * len(optimum.duals)]
        routes, kept = self._table.subset(used), [columns[at] for at in best]
        is_real = optimum.solution[self.partition.counts : self._first_route].max() < 1e-9
        value = optimum.value if is_real else None
        return Snapshot(optimum.duals, counts, routes, weights[used], self.cuts, kept, value)

    def restore(self, snapshot: Snapshot) -> None:
        if snapshot.cuts is not self.cuts:
            self._keep_cuts(np.zeros(len(self.cuts), dtype=bool))
            wanted = set(snapshot.columns)
            self._drop_columns(np.array([column not in wanted for column in self._columns], dtype=bool))
            self.add_cuts(snapshot.cuts.rows)
            self.cuts = snapshot.cuts
        self.add_columns(snapshot.columns)

    def drop_dear_columns(self, optimum: Optimum) -> None:
        """A small master solves quickly, and pricing brings back what is needed again."""
        keep, reduced = 100 + len(optimum.duals), optimum.reduced_costs[self._first_route :]
        # Without progress, the same columns could come and go for ever.
        has_moved = abs(optimum.value - self._value_at_drop) > 1e-6 * abs(optimum.value)
        if len(reduced) > (1.6 if has_moved else 8) * keep:
            self._value_at_drop = optimum.value
            self._drop_columns(reduced > max(np.partition(reduced, keep)[keep], 1e-9 * self._penalty))

    def drop_disallowed_columns(self, pricers: FleetPricers) -> None:
        self._drop_columns(pricers.disallows(self._table))

    def _drop_columns(self, dropped: Any) -> None:
        self._lp.delete_columns(self._first_route + np.flatnonzero(dropped))
        self._table = self._table.subset(np.flatnonzero(~dropped))
        self._columns = dict.fromkeys(compress(self._columns, ~dropped))

    def raise_penalty_if_needed(self, optimum: Optimum) -> bool:
        """While an artificial column is in use, the bound would be higher without it."""
        artificial = np.arange(self.partition.counts, self._first_route)
        if optimum.solution[artificial].max() < 1e-7 or self._raises == 5:
            return False
        self._penalty, self._raises = 10 * self._penalty, self._raises + 1
        self._lp.set_costs(artificial, np.full(len(artificial), self._penalty))
        return True

    def lagrangian(self, duals: Array) -> tuple[float, Array]:
        """The bound if no route has a negative reduced cost, and the counts' reduced costs.

        Duals of the wrong sign are set to zero, in place.
        """
        partition, needs = self.partition, self.cuts.needs
        value = dual_value(duals, np.append(partition.row_lower, needs), np.append(partition.row_upper, np.inf * needs))
        reduced = partition.count_costs - duals[: partition.rows] @ partition.count_columns
        reduced[: self.problem.depots] -= duals[partition.rows :] @ self.cuts.reliefs
        return self.problem.sunk_cost + value + least_over_box(reduced, *self.box), reduced

    def prices(self, duals: Array) -> Iterator[Prices]:
        """For each depot and vehicle type that can have routes."""
        problem, partition, nodes = self.problem, self.partition, len(self.problem.network)
        cuts, cut_duals, subset_rows, subset_row_duals = self.cuts.priced(duals[partition.rows :])
        penalties = make_penalties(subset_rows, subset_row_duals, self._pricer.covers, nodes)
        common = crossing_prices(cuts, cut_duals, nodes)
        cut_depots, upper = np.array([cut.depot for cut in cuts]), self.box.upper
        for depot in np.flatnonzero(np.minimum(upper[: problem.depots], upper[partition.route_counts]) > 0).tolist():
            rebates = crossing_prices(cuts, cut_duals * (cut_depots == depot), nodes) - common
            load_dual = duals[partition.load_rows[depot]] * np.isfinite(problem.depot_capacities[depot])
            rewards = duals[: problem.orders] + load_dual * partition.order_loads
            for kind, costs in self._costs.items():
                if problem.fleet[kind].depot in (None, depot) and upper[partition.type_counts[kind : kind + 1]].all():
                    arcs = self._with_route_price(costs + rebates, depot, kind, duals)
                    for left_out in product_choices(problem, problem.fleet[kind]):
                        yield Prices(depot, arcs, rewards, penalties, kind, left_out)

    def _with_route_price(self, arcs: Array, depot: int, kind: int, duals: Array) -> Array:
        problem, partition = self.problem, self.partition
        price = trip_cost(problem, kind) - duals[partition.route_rows[depot]]
        if partition.types and (dual := duals[partition.type_rows[kind]]):
            (by_trip, by_minute), nodes = vehicle_use(problem, kind), np.arange(len(arcs))
            price -= dual * by_trip
            if by_minute:
                arcs -= dual * by_minute * arc_minutes(problem, nodes[:, None], nodes)
        arcs[depot] += price / 2
        arcs[:, depot] += price / 2
        return arcs


def route_flows(problem: RoutingProblem, table: RouteTable, weights: Array, opened: Array) -> Flows:
    routes, tails, heads = table.arcs(problem)
    parts = []
    for depot in range(problem.depots):
        own = (table.depots[routes] == depot) & (tails != heads)
        flow = sparse.csr_array((weights[routes[own]], (tails[own], heads[own])), (len(problem.network),) * 2)
        parts.append(flow + flow.T)
    return Flows(sum(parts[1:], parts[0]), opened, parts)
