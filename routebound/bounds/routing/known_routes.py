"""The known plan as a solution of the routing bounds' LPs, and the checks that their steps keep it."""

from collections.abc import Sequence

import numpy as np

from routebound.bounds.routing.cuts.cut_rows import CutRows, Row
from routebound.bounds.routing.partitioning.rows import Partition
from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array
from routebound.jit import Flags2
from routebound.numeric.routing import RoutingProblem, days
from routebound.runtime.known_plan import KnownPlan, kept_rows
from routebound.runtime.run import Ledger

# A route may stand in for another that is better by no more than this share, which is a rounding error.
_AS_GOOD = 1e-9


class KnownRoutes:
    def __init__(self, problem: RoutingProblem, known: KnownPlan) -> None:
        self.plan = known
        self._problem = problem
        self.tours = problem.to_tours(known.plan)
        self.table = RouteTable.of(self.tours)

    @staticmethod
    def of(problem: RoutingProblem, ledger: Ledger) -> "KnownRoutes | None":
        return None if ledger.known is None else KnownRoutes(problem, ledger.known)

    def check_arcs(self, is_open: Flags2, step: str) -> None:
        """`is_open` is tail x head."""
        _, tails, heads = self.table.arcs(self._problem)
        self.plan.require_kept((is_open[tails, heads] | (tails == heads)).all(), step)

    def keeps(self, rows: Sequence[Row]) -> bool:
        cut_rows = CutRows(self._problem, rows)
        is_open = np.isin(np.arange(self._problem.depots), self.table.depots)
        activity = cut_rows.entries(self.table).sum(axis=1) + cut_rows.reliefs @ is_open
        return bool(kept_rows(activity, cut_rows.needs, np.inf).all())

    def check_cuts(self, cuts: Sequence[Row], step: str) -> None:
        self.plan.require_kept(self.keeps(cuts), step)

    def entries_into(self, sets: Flags2) -> Array:
        """How often its routes enter each set of nodes."""
        _, tails, heads = self.table.arcs(self._problem)
        return np.asarray((sets[:, heads] & ~sets[:, tails]).sum(axis=1))

    def counts(self, partition: Partition) -> Array:
        """Its values of the set-partitioning model's first columns."""
        problem = self._problem
        counts = np.zeros(partition.counts)
        routes = np.bincount(self.table.depots, minlength=problem.depots)
        counts[: problem.depots] = (routes > 0) | (problem.opening_costs == 0)
        counts[partition.route_counts] = routes
        vehicle_types = [day[0].kind for day in days(self.tours)]
        counts[partition.type_counts] = [vehicle_types.count(each) for each in range(partition.types)]
        optional = np.flatnonzero(np.isfinite(problem.unserved_costs))
        counts[partition.unserved_counts] = ~np.isin(optional, problem.order_nodes[self.table.orders])
        counts[-1] = len(self.table)
        return counts

    def check_model(self, partition: Partition) -> None:
        program = partition.program(self.table)
        solution = np.append(self.counts(partition), np.ones(len(self.table)))
        self.plan.check_rows(solution, program.lower, program.upper, "a bound on a count of the master")
        self.plan.check_rows(program.matrix @ solution, program.row_lower, program.row_upper, "a row of the master")
        self.plan.check_bound(program.value(solution), "the master's costs")

    def solution_among(self, partition: Partition, routes: RouteTable) -> Array:
        """For each of its routes, an enumerated one must be as good in cost and in every row of the model."""
        orders = self._problem.orders
        shared_orders = (self.table.incidence(orders).T @ routes.incidence(orders)).toarray()
        chosen = np.zeros(len(routes))
        for route, tour in enumerate(self.tours):
            is_alike = (shared_orders[route] == len(tour.orders)) & (np.diff(routes.starts) == len(tour.orders))
            alike = np.flatnonzero(is_alike & (routes.depots == tour.depot) & (routes.vehicle_types == tour.kind))
            rivals = RouteTable.joined([RouteTable.of([tour]), routes.subset(alike)])
            uses = np.vstack([rivals.costs(self._problem), partition.columns(rivals).toarray()])
            as_good = alike[(uses[:, 1:] <= uses[:, :1] * (1 + _AS_GOOD)).all(axis=0)]
            self.plan.require_kept(len(as_good) > 0, "route enumeration")
            chosen[as_good[0]] = 1
        return np.append(self.counts(partition), chosen)
