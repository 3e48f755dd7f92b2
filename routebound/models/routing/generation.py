"""The third rung: column generation with cuts, within one box of the counts."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from routebound.instances.routing import RoutingProblem, Tour
from routebound.instances.validation import Array
from routebound.models.highs import Optimum
from routebound.models.routing.counting import round_up
from routebound.models.routing.cuts import separate
from routebound.models.routing.edge_lp import Handover
from routebound.models.routing.labels import COST_AND_MEMORY, COST_ONLY, EXACT
from routebound.models.routing.master import Box, Master
from routebound.models.routing.pricing import Column, Pricer
from routebound.run import Run

_CONVERGED = 2e-5
_SMOOTHINGS = (0.85, 0.5, 0)


@dataclass
class Relaxation:
    """`bound` is Lagrangian, and so valid however early the work ended. It belongs to `duals`."""

    bound: float
    duals: Array | None = None
    optimum: Optimum | None = None


class Generation:
    def __init__(self, problem: RoutingProblem, handover: Handover, run: Run) -> None:
        self.problem, self.pricer, self._run = problem, Pricer(problem), run
        self.master = Master(self.pricer)
        self._visit_of = {orders: visit for visit, orders in enumerate(self.pricer.visit_orders)}
        self._rigours = [COST_ONLY, *[COST_AND_MEMORY] * (self.pricer.visits.uses.shape[1] > 1), EXACT]
        self.master.add_cuts(handover.cuts)
        self._is_covering, self._centre = True, self._first_centre(handover)

    def _first_centre(self, handover: Handover) -> Array | None:
        """The edge LP's duals are a far better guess than those of a master with a handful of routes."""
        if handover.duals is None:
            return None
        problem, partition, (visit, route, cuts) = self.problem, self.master.partition, handover.duals
        centre = np.append(np.zeros(partition.rows), cuts)
        centre[: problem.orders] = (visit / np.maximum(np.diff(problem.first_order), 1))[problem.order_nodes]
        centre[partition.route_rows] = centre[partition.rows - 2] = route
        return centre

    def cutoff(self) -> float:
        """Branches from this bound on hold no plan better than the best known, or none at all."""
        problem = self.problem
        dearest = 2 * problem.orders * (problem.network.matrix.max() + problem.route_cost)
        return min(
            self._run.ledger.cost * (1 - 2e-7), 2 * (dearest + problem.opening_costs.sum() + problem.sunk_cost) + 1
        )

    def is_pruned(self, bound: float) -> bool:
        return round_up(self.problem, bound) >= self.cutoff()

    def add_tours(self, tours: list[Tour]) -> None:
        def visits(orders: list[int]) -> tuple[int, ...]:
            stops = groupby(orders, key=lambda order: self.problem.order_nodes[order])
            return tuple(self._visit_of[tuple(sorted(dropped))] for _, dropped in stops)

        self.master.add_columns(Column(tour.depot, visits(list(tour.orders))) for tour in tours)

    def relax_without_loads(self, box: Box, on_bound: Callable[[float], None]) -> None:
        """Where time is scarcer than room, this gives a first bound, and good duals to go on from."""
        if self.pricer.is_led_by_time:
            real, self.pricer = self.pricer, Pricer(self.problem, time_only=True)
            self.relax(box, on_bound, cut_rounds=8)
            self.pricer = real
            self.master.drop_overloaded_columns()

    def relax(self, box: Box, on_bound: Callable[[float], None], *, cut_rounds: int) -> Relaxation:
        """Converge, add cuts and converge again, while that lifts the bound."""
        master, run = self.master, self._run
        master.set_box(box)
        best = self._converge(on_bound)
        if self._is_covering and best.optimum is not None:
            self._is_covering = False
            master.require_partition()
            best = self._converge(on_bound)
        history = [best.bound]
        for _ in range(cut_rounds):
            if best.optimum is None or run.done or self.is_pruned(best.bound):
                break
            if len(history) > 3 and history[-1] - history[-4] < 1e-4 * history[-1]:
                break
            known, most = {cut.key for cut in master.cuts}, 30 + self.problem.customers // 3
            if not (cuts := separate(self.problem, master.flows(best.optimum), known, most)):
                break
            kept = master.drop_idle_cuts(best.optimum, 2)
            master.add_cuts(cuts)
            self._centre = np.append(best.optimum.duals[kept], np.zeros(len(cuts)))
            best = self._converge(on_bound)
            history.append(best.bound)
        return best

    def _converge(self, on_bound: Callable[[float], None]) -> Relaxation:
        master, run, best = self.master, self._run, Relaxation(-np.inf)
        while not run.done:
            optimum = master.solve(run.deadline)
            if optimum is None:
                return Relaxation(np.inf) if master.infeasible else best
            # Only exact pricing gives a bound, so it cannot wait for convergence when time is short.
            hurry = run.deadline.remaining < 0.25 * run.deadline.seconds
            columns = self._price(optimum, best, self._rigours[-1:] if hurry else self._rigours)
            on_bound(best.bound)
            if self.is_pruned(best.bound):
                break
            if not columns or optimum.value - best.bound <= _CONVERGED * abs(optimum.value) * self._patience(best):
                if not master.raise_penalty_if_needed(optimum):
                    best.optimum = optimum
                    break
            master.drop_dear_columns(optimum)
            master.add_columns(columns)
        return best

    def _patience(self, best: Relaxation) -> float:
        """Close to the cutoff, the last decimals decide."""
        return 1e-3 if best.bound > self.cutoff() * (1 - 5 * _CONVERGED) else 1

    def _price(self, optimum: Optimum, best: Relaxation, rigours: list[int]) -> list[Column]:
        """Price at duals smoothed towards the recent ones (Neame 2000), and at the LP's own if that fails."""
        for rigour in rigours:
            centre = optimum.duals if self._centre is None else self._centre
            for smoothing in _SMOOTHINGS if self._centre is not None else (0,):
                duals = optimum.duals + smoothing * (centre - optimum.duals)
                columns = self._price_at(duals, best, rigour)
                if len(columns) > (0 if rigour == EXACT else 2):
                    self._centre = duals
                    return columns
        self._centre = optimum.duals
        return []

    def _price_at(self, duals: Array, best: Relaxation, rigour: int) -> list[Column]:
        master, pricer = self.master, self.pricer
        value, _ = master.lagrangian(duals)
        while not self._run.done:
            priced = [pricer.price(depot, master.prices(duals, depot), rigour) for depot in master.usable_depots()]
            ranked = sorted(pair for found in priced for pair in found.columns if pair[0] < -1e-9 * abs(value))
            columns = master.unknown(column for _, column in ranked)[: 30 + self.problem.orders]
            if rigour == EXACT and all(found.least_rate is not None for found in priced):
                value += min((found.least_rate or 0 for found in priced), default=0) * pricer.total_weight
                if value > best.bound:
                    best.bound, best.duals = value, duals
            elif rigour == EXACT and len(columns) < 10 and pricer.try_harder():
                continue
            return columns
        return []
