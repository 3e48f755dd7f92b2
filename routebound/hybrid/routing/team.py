"""One annealer for each thread, and the ways to put them all to work."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.routing.annealer import Annealer
from routebound.heuristics.search.routing.bundles import bundle_count
from routebound.heuristics.search.routing.candidate import Allowance, Candidate, Weights, depot_loads, vehicles_used
from routebound.heuristics.search.routing.regions import divide, nearest_region
from routebound.heuristics.search.routing.schedule import AnnealingSchedule
from routebound.heuristics.search.routing.starts import savings_start
from routebound.heuristics.search.routing.state.data import build_data
from routebound.heuristics.search.threads import in_parallel
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.runtime.run import Reporter, Run

# A thread's region of a plan needs this many customers and routes, or it would have too much border.
_LEAST_CUSTOMERS_PER_REGION = 150
_LEAST_ROUTES_PER_REGION = 4
# A run on regions has phases, and the plan is divided anew for each. That takes as long as an iteration or two for
# each customer, so a phase gets at least this many.
_FEWEST_PHASES, _MOST_PHASES = 4, 40
_LEAST_EFFORT_PER_PHASE = 9
# Days are archived if their plan costs less than this multiple of the best.
ARCHIVE_MARGIN = 1.01


class RoutingTeam:
    def __init__(self, problem: RoutingProblem, run: Run, archived_routes: int) -> None:
        self.problem = problem
        self.run = run
        self.data = build_data(problem)
        self.annealers = [Annealer(problem, self.data, archived_routes // run.threads + 1) for _ in range(run.threads)]
        self.best: Candidate | None = None
        self.reporter = Reporter(run)
        # It goes into every seed, so that no two runs are alike.
        self._round = 0

    def effort(self, budget: Budget) -> float:
        """The iterations for each customer that all threads together can do in what is left of the budget."""
        return budget.left * budget.rate * self.run.threads / self.problem.customers

    def start(self, depots: tuple[int, ...]) -> Candidate | None:
        """A first plan, which may break limits. None if the run ends, or no vehicle can start at these depots."""
        if not self.problem.rules:
            return Candidate(savings_start(self.problem, depots), depots)
        tours = self.annealers[0].construct(depots, self.run)
        if tours is None:
            return None
        start = Candidate(tours, depots)
        if self.data.has_reloads and bundle_count(self.problem) > self.problem.customers:
            return self._packed_if_infeasible(start)
        return start

    def _packed_if_infeasible(self, start: Candidate) -> Candidate:
        """Many loads that are spread over all vehicles leave gaps that insertion cannot find.

        With a surcharge on each vehicle, it fills one day after another instead.
        """
        annealer, fleet = self.annealers[0], self.data.fleet
        spread = annealer.evaluate(start)
        if spread.feasible:
            return start
        route_costs = fleet.route_cost
        fleet.route_cost = route_costs + self.data.spacing
        try:
            tours = annealer.construct(start.depots, self.run)
        finally:
            fleet.route_cost = route_costs
        if tours is None:
            return start
        packed = Candidate(tours, start.depots)
        return packed if annealer.evaluate(packed).rank < spread.rank else start

    def consider(self, candidate: Candidate) -> None:
        if self.best is None or candidate.rank < self.best.rank:
            self.best = candidate
            if candidate.feasible:
                self.reporter.report(candidate.cost, lambda: self.problem.to_plan(candidate.tours), now=True)

    def conclude(self) -> None:
        """Which of two equally good plans was reported first is a matter of timing, so the team's own prevails."""
        if self.best is not None and self.best.feasible:
            self.run.ledger.offer(self.problem.to_plan(self.best.tours), wins_ties=True)

    def _on_best(self, cost: float, tours: Callable[[], list[Tour]]) -> None:
        self.reporter.report(cost, lambda: self.problem.to_plan(tours()))

    def cool_each(self, starts: Sequence[Candidate], schedule: AnnealingSchedule, budget: Budget) -> list[Candidate]:
        """One run from each start. The budget is for all of them together."""
        self._round += 1
        each = budget.peek(1 / math.ceil(len(starts) / self.run.threads))
        worth_archiving = np.inf if self.best is None else self.best.cost * ARCHIVE_MARGIN

        def cool(thread: int, index: int) -> Candidate:
            if self.run.done and self.best is not None:
                return starts[index]
            annealer = self.annealers[thread]
            seed = (self.run.seed, self._round, index)
            best, _ = annealer.cool(starts[index], schedule, each, seed, self._on_best, worth_archiving)
            annealer.archive_plan(best)
            return best

        cooled = in_parallel(self.run.threads, len(starts), cool)
        for candidate in cooled:
            self.consider(candidate)
        return cooled

    def cool_together(self, start: Candidate, schedule: AnnealingSchedule, budget: Budget) -> None:
        """All threads on one plan: each on a region of it if it is large, and otherwise each on a copy."""
        customers = self.problem.customers
        most_regions = min(customers // _LEAST_CUSTOMERS_PER_REGION, len(start.tours) // _LEAST_ROUTES_PER_REGION)
        parts = min(self.run.threads, most_regions)
        if parts < 2:
            self.cool_each([start] * self.run.threads, schedule, budget)
            return
        budget = budget.peek(1)
        effort = budget.amount * budget.rate / customers
        phases = int(np.clip(effort / _LEAST_EFFORT_PER_PHASE, _FEWEST_PHASES, _MOST_PHASES))
        current = start
        for phase in range(phases):
            piece = replace(schedule, span=(phase / phases, (phase + 1) / phases))
            best, current = self._cool_regions(current, parts, piece, budget.take(1 / (phases - phase)))
            self.consider(best)
            if self.run.done:
                return

    def _cool_regions(
        self, plan: Candidate, parts: int, schedule: AnnealingSchedule, budget: Budget
    ) -> list[Candidate]:
        """The regions' best plans joined, and their last."""
        regions = divide(self.problem, plan.tours, parts, self.next_round())
        allowances = self._share_out(plan, regions)

        def cool(thread: int, part: int) -> tuple[Candidate, Candidate]:
            start = replace(plan, tours=regions[part])
            seed = (self.run.seed, self._round, part)
            return self.annealers[thread].cool(start, schedule, budget, seed, allowance=allowances[part])

        outcomes = in_parallel(len(regions), len(regions), cool)
        return [self._joined(plan, pieces) for pieces in zip(*outcomes, strict=True)]

    def _share_out(self, plan: Candidate, regions: list[list[Tour]]) -> list[Allowance]:
        """Idle vehicles are dealt out in turn, and a depot's spare room goes to the region that uses it most."""
        problem = self.problem
        whole = Allowance.whole(problem, plan.tours)
        idle = whole.vehicles - vehicles_used(problem, plan.tours)
        loads = np.array([depot_loads(problem, region) for region in regions])
        spare_room = whole.depot_capacities - loads.sum(axis=0)
        offered_to = nearest_region(self.data.neighbours, regions, whole.on_offer)
        allowances = []
        for part, region in enumerate(regions):
            turn = (part + self._round) % len(regions)
            vehicles = vehicles_used(problem, region) + (idle + turn) // len(regions)
            room = loads[part] + np.where(np.argmax(loads, axis=0) == part, spare_room, 0)
            allowances.append(Allowance(vehicles, room, whole.on_offer[offered_to == part]))
        return allowances

    def _joined(self, plan: Candidate, pieces: Sequence[Candidate]) -> Candidate:
        tours = [tour for piece in pieces for tour in piece.tours]
        routing = sum(piece.cost - self.problem.depot_cost(piece.tours) for piece in pieces)
        # A region's weights are zero for the orders of the others.
        weights = Weights(*map(np.maximum.reduce, zip(*(piece.weights or () for piece in pieces), strict=True)))
        feasible = all(piece.feasible for piece in pieces)
        return Candidate(tours, plan.depots, routing + self.problem.depot_cost(tours), feasible, weights)

    def next_round(self) -> np.random.Generator:
        self._round += 1
        return np.random.default_rng((self.run.seed, self._round))
