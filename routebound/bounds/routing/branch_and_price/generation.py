"""A rung: column generation with cuts, within one branch."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count, groupby

import numpy as np

from routebound.bounds.routing.ascent.subgradient import Ascent
from routebound.bounds.routing.branch_and_price.master import Master, Snapshot
from routebound.bounds.routing.cuts.branching_rows import BranchingRow
from routebound.bounds.routing.cuts.capacity import Cut, route_flows, separate
from routebound.bounds.routing.cuts.subset_row import MOST_SUBSET_ROWS, SubsetRow, separate_subset_rows
from routebound.bounds.routing.edge_lp import Handover
from routebound.bounds.routing.known_routes import KnownRoutes
from routebound.bounds.routing.magnitudes import capped_ceiling
from routebound.bounds.routing.partitioning.rows import Box
from routebound.bounds.routing.pricing.fleet import FleetPricers
from routebound.bounds.routing.pricing.labels import COST_ONLY, EXACT
from routebound.bounds.routing.pricing.neighbourhoods import forbid_cycles, nearest_neighbourhoods
from routebound.bounds.routing.pricing.pricer import Column
from routebound.common.arrays import Array
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.numeric.rules import Rule
from routebound.runtime.run import Run
from routebound.solver.highs import Optimum
from routebound.solver.lagrangian import ReducedCosts

_LOOSE = 0.1
_STEPS_BETWEEN_BOUNDS = 10
_STEPS_WITH_NEW_WALLS = range(0, 500, 30)
_LEAST_GAIN = 2e-4
_FEW_LABELS = 40_000
_SMOOTHING = 0.8
# A pricing that finds fewer columns than this is followed by less smoothing.
_GOOD_YIELD = 40


@dataclass
class Relaxation:
    """`bound` is Lagrangian, and so valid however early the work ended. It belongs to `duals`.

    There is a `snapshot` if the work was finished.
    """

    bound: float
    duals: Array | None = None
    snapshot: Snapshot | None = None


class Generation:
    """Where time is scarcer than room, routes are priced without their loads at first.

    Only plans below `cap` are of interest. Whoever moves the master to a branch sets `has_known_plan`.
    """

    def __init__(
        self, problem: RoutingProblem, handover: Handover, run: Run, ascent: Ascent | None = None, cap: float = np.inf
    ) -> None:
        self.problem, self._run, self._neighbourhoods = problem, run, nearest_neighbourhoods(problem)
        self.pricers = self._in_use = FleetPricers.of(problem, self._neighbourhoods)
        self.ceiling = capped_ceiling(problem, run.ledger, cap)
        self.master = Master(self.pricers[0], self.ceiling.cap)
        self.known = KnownRoutes.of(problem, run.ledger)
        self.has_known_plan = False
        if self.known is not None:
            self.known.check_model(self.master.partition)
        self._visit_of = {orders: visit for visit, orders in enumerate(self.pricers[0].visit_orders)}
        self._by_time = None
        if all(pricer.is_led_by_time for pricer in self.pricers):
            self._by_time = FleetPricers.of(problem, self._neighbourhoods, time_only=True)
        self._last_yield, self._strictness = _GOOD_YIELD, 0
        # With windows, dominance by cost alone misses the best routes, so it must find many to be worth a step.
        self._quick_yield = max(_GOOD_YIELD, 0.7 * problem.orders * (Rule.TIME_WINDOWS in problem.rules))
        self._is_first = True
        if ascent is not None and ascent.bound > handover.bound:
            self._centre, self._later_cuts = self._follow_ascent(ascent), handover.cuts
        else:
            self._centre, self._later_cuts = self._follow_edges(handover), []

    def _follow_ascent(self, ascent: Ascent) -> Array | None:
        return np.pad(ascent.duals, (0, self.master.partition.rows - len(ascent.duals)))

    def _follow_edges(self, handover: Handover) -> Array | None:
        """The edge LP's duals are a far better guess than those of a master with a handful of routes."""
        self.master.add_cuts(handover.cuts)
        if handover.duals is None:
            return None
        problem, partition, (visit, route, cuts) = self.problem, self.master.partition, handover.duals
        centre = np.append(np.zeros(partition.rows), cuts)
        centre[: problem.orders] = (visit / np.maximum(np.diff(problem.first_order), 1))[problem.order_nodes]
        centre[partition.route_rows] = centre[partition.all_routes_row] = route
        return centre

    @property
    def watched(self) -> KnownRoutes | None:
        """The known plan, if the present branch must keep it."""
        return self.known if self.has_known_plan and self.ceiling.watched is not None else None

    def add_tours(self, tours: list[Tour]) -> None:
        def visits(orders: list[int]) -> tuple[int, ...]:
            stops = groupby(orders, key=lambda order: self.problem.order_nodes[order])
            return tuple(self._visit_of[tuple(sorted(dropped))] for _, dropped in stops)

        self.master.add_columns(Column(tour.depot, visits(list(tour.orders)), tour.kind) for tour in tours)

    def resume(self, earlier: Relaxation | None, counts_loads: bool, limits: Sequence[BranchingRow] = ()) -> None:
        self._in_use = self.pricers if counts_loads or self._by_time is None else self._by_time
        if earlier is not None and earlier.snapshot is not None:
            self.master.restore(earlier.snapshot)
            self.master.drop_disallowed_columns(self._in_use)
            fresh = [limit for limit in limits if limit not in self.master.cuts.branching_rows]
            self.master.add_cuts(fresh)
            self._centre = np.pad(earlier.snapshot.duals if earlier.duals is None else earlier.duals, (0, len(fresh)))

    @property
    def counts_loads(self) -> bool:
        return self._in_use is self.pricers

    @property
    def is_pricing_light(self) -> bool:
        return self._in_use[0].forward.count < _FEW_LABELS

    def relax(
        self, box: Box, on_bound: Callable[[float], None], cut_rounds: int, thorough: bool = False, goal: float = np.inf
    ) -> Relaxation:
        """Converge, add cuts and converge again, while that lifts the bound and it is below the `goal`.

        If `thorough`, also with what makes pricing slower: subset rows, and larger neighbourhoods.
        """
        master, run = self.master, self._run
        master.set_box(box)
        best = self._converge(on_bound, goal)
        if self._later_cuts and best.snapshot is not None:
            master.add_cuts(self._later_cuts)
            self._centre, self._later_cuts = np.pad(best.snapshot.duals, (0, len(self._later_cuts))), []
            best = self._converge(on_bound, goal)
        self._is_first = False
        for _ in range(cut_rounds):
            if best.snapshot is None or run.done or self.ceiling.prunes(best.bound) or best.bound >= goal:
                break
            solved, cuts = best.snapshot, self._separate(best.snapshot, thorough)
            if thorough and forbid_cycles(self._neighbourhoods, self.problem, solved.routes, solved.weights):
                master.drop_disallowed_columns(self._in_use)
            elif not cuts:
                break
            kept = master.drop_idle_cuts(solved.duals)
            master.add_cuts(cuts)
            self._centre = np.append(solved.duals[kept], np.zeros(len(cuts)))
            former, best = best, self._converge(on_bound, goal)
            if best.duals is None and best.bound < former.bound:
                # These cuts made pricing too hard.
                self.resume(former, self.counts_loads)
                return former
            if best.bound < former.bound * (1 + _LEAST_GAIN) and not thorough:
                break
        return best

    def _separate(self, solved: Snapshot, thorough: bool) -> list[Cut | SubsetRow]:
        problem, known, most = self.problem, solved.cuts, 30 + self.problem.customers // 3
        plain = self.master.partition.plain
        flows = route_flows(problem, solved.routes, solved.weights, solved.counts[: problem.depots])
        found: list[Cut | SubsetRow] = [*separate(plain, flows, {cut.key for cut in known.cuts}, most)]
        if thorough:
            most = min(most, MOST_SUBSET_ROWS - len(known.subset_rows))
            found += separate_subset_rows(problem, solved.routes, solved.weights, known.subset_rows, most)
        if self.known is not None:
            self.known.check_cuts(found, "a capacity or subset-row cut of the master")
        return found

    def _converge(self, on_bound: Callable[[float], None], goal: float) -> Relaxation:
        master, run, best = self.master, self._run, Relaxation(-np.inf)
        self._last_yield, self._strictness, barren = _GOOD_YIELD, 0, 0
        for step in count():
            if run.done:
                break
            # Walls that have given way no longer hold anything, so they are put up afresh for a while.
            if step in _STEPS_WITH_NEW_WALLS and barren < 2:
                master.keep_duals_near(self._centre)
            optimum = master.solve(run.deadline)
            if optimum is None:
                return Relaxation(np.inf) if master.infeasible else best
            # Once the LP is past the goal, the duals are good enough where they are.
            is_held = master.leans_on_walls(optimum) and optimum.value < 1.001 * min(goal, self.ceiling.value)
            columns = self._price(
                optimum, best, self._tolerances(needs_bound=not is_held or (step + 1) % _STEPS_BETWEEN_BOUNDS == 0)
            )
            barren = 0 if columns else barren + 1
            on_bound(best.bound)
            if self.ceiling.prunes(best.bound):
                break
            if best.bound >= goal:
                best.snapshot = master.snapshot(optimum)
                break
            if is_held:
                # Where no route will do, as in an empty branch, walls only delay the end.
                master.move_walls(optimum, max(barren - 2, 1 - len(columns) / (60 + self.problem.orders)))
            elif not columns or optimum.value - best.bound <= self._convergence_gap(optimum.value):
                if not master.raise_penalty_if_needed(optimum):
                    best.snapshot = master.snapshot(optimum)
                    break
            master.drop_dear_columns(optimum)
            master.add_columns(columns)
        return best

    def _tolerances(self, needs_bound: bool) -> list[float]:
        """Only exact pricing gives a bound, so it cannot wait for convergence when time is short."""
        deadline = self._run.deadline
        if self._is_first and deadline.remaining < 0.25 * deadline.seconds:
            return [EXACT]
        return [COST_ONLY, _LOOSE, EXACT][: 2 + needs_bound]

    def _convergence_gap(self, value: float) -> float:
        """Close to the cutoff, the last decimals decide."""
        return float(np.clip(0.02 * (self.ceiling.value - value), 2e-8 * abs(value), 3e-4 * abs(value)))

    def _price(self, optimum: Optimum, best: Relaxation, tolerances: list[float]) -> list[Column]:
        """Price at duals smoothed towards the recent ones (Neame 2000), and at the LP's own if that fails.

        It starts with the dominance tolerance that worked last, and goes on to stricter ones until it has enough.
        """
        centre, found = optimum.duals if self._centre is None else self._centre, dict[Column, None]()
        most = _SMOOTHING * min(1, self._last_yield / _GOOD_YIELD)
        for strictness in range(min(self._strictness, len(tolerances) - 1), len(tolerances)):
            enough = 1 if tolerances[strictness] == EXACT else 6 if strictness else self._quick_yield
            for smoothing in (most, 0) if most > 0.2 and self._centre is not None else (0,):
                duals = optimum.duals + smoothing * (centre - optimum.duals)
                found |= dict.fromkeys(self._price_at(duals, best, tolerances[strictness]))
                if len(found) >= enough:
                    # Duals at which pricing finds much are far from the optimum.
                    is_far, self._last_yield = len(found) > _GOOD_YIELD, len(found)
                    self._centre = optimum.duals + _SMOOTHING * (centre - optimum.duals) if is_far else duals
                    self._strictness = max(
                        0, strictness - (is_far or (tolerances[strictness] == EXACT and len(tolerances) > 2))
                    )
                    return list(found)
        self._centre = optimum.duals
        return []

    def _price_at(self, duals: Array, best: Relaxation, tolerance: float) -> list[Column]:
        master, pricers = self.master, self._in_use
        duals = master.rows.usable(duals)
        negligible = 1e-9 * abs(master.bound(duals))
        most = 30 + self.problem.orders
        while not self._run.done:
            offers = list(master.prices(duals))
            priced = [pricers[prices.kind].price(prices, tolerance, 10 + 2 * most // len(offers)) for prices in offers]
            ranked = sorted(pair for found in priced for pair in found.columns if pair[0] < -negligible)
            columns = master.unknown(column for _, column in ranked)[:most]
            if tolerance == EXACT and all(found.least_rate is not None for found in priced):
                rates = [(prices.kind, found.least_rate or 0) for prices, found in zip(offers, priced, strict=True)]
                bound = self.bound_at(duals, rates)
                if bound > best.bound:
                    best.bound, best.duals = bound, duals
            elif tolerance == EXACT and len(columns) < 10 and pricers.try_harder():
                continue
            return columns
        return []

    def bound_at(self, duals: Array, least_rates: list[tuple[int, float]]) -> float:
        """From usable duals, and the least rate that exact pricing found at them for each vehicle type."""
        master = self.master
        least = self._in_use.least_reduced_cost(least_rates, master.box.upper[-1], self.ceiling.value)
        if (known := self.watched) is not None:
            known.check_cuts(master.cuts.rows, "a row that the master kept from another branch")
            negative = np.minimum(master.reduced_costs(known.table, duals), 0).sum()
            known.plan.check_pricing(negative, least, "exact pricing")
        return master.bound(duals, ReducedCosts(least, 0, 1))
