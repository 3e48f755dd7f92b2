"""Solves the master over all routes, for fixed cuts and resources: first roughly with central duals, then exactly."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from routebound.bounds.ceiling import Ceiling
from routebound.bounds.routing.branch_and_price.central_master import CentralMaster
from routebound.bounds.routing.branch_and_price.master import Master, Snapshot
from routebound.bounds.routing.branch_and_price.route_pricing import CentralPricing, RoutePricing, SimplexPricing
from routebound.bounds.routing.branch_and_price.stabilisation import BoxedSmoothing
from routebound.bounds.routing.known_routes import KnownRoutes
from routebound.common.arrays import Array
from routebound.runtime.run import Run
from routebound.solver.column_generation import Stopping, generate_columns

# The master has converged within this share of the gap, but within no less and no more than these shares of its value.
_CONVERGED = 0.02
_CONVERGED_RANGE = (2e-8, 6e-4)
# The interior point method gets no closer than this share of the value.
_CENTRAL_PRECISION = 2e-4
_MOST_CENTRAL_ROUNDS = 300
_ROUGH_ROUNDS = 8
# A gap of this share of the value to a plan will not be closed by the next step.
_FAR = 0.01
# Where a bound is a must, pricing is only exact from this share of the time on.
_HEURISTIC_SHARE = 0.75


@dataclass
class Relaxation:
    """`bound` is Lagrangian, and so valid however early the work ended. It belongs to `duals`.

    There is a `snapshot` if the work was finished.
    """

    bound: float
    duals: Array | None = None
    snapshot: Snapshot | None = None


class Convergence:
    """It ends early once its bound reaches the `goal`. Its methods take a guess of the duals, and give a better one."""

    def __init__(
        self,
        master: Master,
        ceiling: Ceiling,
        run: Run,
        watched: KnownRoutes | None,
        on_bound: Callable[[float], None],
        goal: float,
    ) -> None:
        self.result = Relaxation(-math.inf)
        self._master = master
        self._ceiling = ceiling
        self._run = run
        self._on_bound = on_bound
        self._goal = goal
        self.pricing = RoutePricing(master, ceiling, watched, self._note_bound)
        self._is_precise = False

    def must_give_a_bound(self) -> None:
        self.pricing.exact_from = _HEURISTIC_SHARE * self._master.deadline.seconds

    def by_interior_point(self, centre: Array | None) -> Array | None:
        master = self._master
        typical_dual = (self._run.ledger.bound or 0) / master.problem.orders
        if not 0 < typical_dual < math.inf:
            return centre
        central = CentralMaster(master, np.zeros(len(master.rows.lower)) if centre is None else centre, typical_dual)
        stopping = Stopping(self._is_time_up, self.cutoff, self._central_tolerance, _MOST_CENTRAL_ROUNDS)
        outcome = generate_columns(central, CentralPricing(self.pricing, central.proximal), stopping, central.proximal)
        self._is_precise = outcome.is_finished
        central.hand_over(outcome.last.last.columns if outcome.last else [])
        return central.duals

    def by_simplex(self, centre: Array | None) -> Array | None:
        master = self._master
        stopping = Stopping(self._is_time_up, self.cutoff, self._tolerance)
        while True:
            stabilisation = BoxedSmoothing(master, centre, self, is_precise=self._is_precise)
            pricing = SimplexPricing(self.pricing, stabilisation, self.is_near_bound)
            outcome = generate_columns(master, pricing, stopping, stabilisation)
            centre = centre if outcome.last is None else outcome.last.duals
            if not outcome.is_finished or outcome.last is None:
                if master.infeasible and not self._is_time_up():
                    self.result = Relaxation(math.inf)
                return centre
            if self.result.bound >= self.cutoff() or not master.raise_penalty_if_needed(outcome.last.solution):
                self.result.snapshot = master.snapshot(outcome.last.solution)
                return centre

    def roughly(self, centre: Array | None) -> Array | None:
        """A few rounds of pricing, and then a feasible solution of the columns at hand."""
        master = self._master
        stabilisation = BoxedSmoothing(master, centre, self, is_precise=False)
        pricing = SimplexPricing(self.pricing, stabilisation, self.is_near_bound)
        stopping = Stopping(self._is_time_up, self.cutoff, self._tolerance, _ROUGH_ROUNDS)
        outcome = generate_columns(master, pricing, stopping, stabilisation)
        master.keep_duals_near(None)
        if (optimum := master.solve()) is not None:
            self.result.snapshot = master.snapshot(optimum)
        return centre if outcome.last is None else outcome.last.duals

    def _note_bound(self, bound: float, duals: Array) -> None:
        if bound > self.result.bound:
            self.result = Relaxation(bound, duals)
            self._on_bound(bound)

    def is_near_bound(self, value: float) -> bool:
        return self.result.bound >= min(value - self._tolerance(value), self.cutoff())

    def is_far_from_ceiling(self, value: float) -> bool:
        return self._ceiling.value - value > _FAR * abs(value) and self._ceiling.value < self._ceiling.cap

    def _central_tolerance(self, value: float) -> float:
        """Only the bound ends the interior point method. What it left undone would take the simplex method long."""
        tolerance = max(self._tolerance(value) / 2, _CENTRAL_PRECISION * abs(value))
        return tolerance if value - self.result.bound <= tolerance else -math.inf

    def _is_time_up(self) -> bool:
        return self._master.deadline.passed or self._run.ledger.settled

    def cutoff(self) -> float:
        return min(self._goal, self._ceiling.cutoff)

    def _tolerance(self, value: float) -> float:
        """Close to the cutoff, the last decimals decide."""
        least, most = _CONVERGED_RANGE
        return float(np.clip(_CONVERGED * (self._ceiling.value - value), least * abs(value), most * abs(value)))
