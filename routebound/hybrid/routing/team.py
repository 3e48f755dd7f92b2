"""One annealer for each thread, and the ways to put them all to work."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.cooling import Cooling
from routebound.heuristics.search.routing.annealer import Annealer
from routebound.heuristics.search.routing.bundles import bundle_count
from routebound.heuristics.search.routing.candidate import Allowance, Candidate, Weights, depot_loads, vehicles_used
from routebound.heuristics.search.routing.regions import divide, nearest_region
from routebound.heuristics.search.routing.starts import savings_start
from routebound.heuristics.search.routing.state.data import build_data
from routebound.heuristics.search.threads import in_parallel
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.runtime.run import Reporter, Run

# A part with fewer customers has too much border.
_LEAST_CUSTOMERS_A_PART = 150
# Dividing and joining a plan takes as long as an iteration or two for each customer.
_PHASES, _LEAST_EFFORT_A_PHASE = (4, 40), 9
ARCHIVE_MARGIN = 1.01


class RoutingTeam:
    def __init__(self, problem: RoutingProblem, run: Run, archived_routes: int) -> None:
        self.problem, self.run, self.data = problem, run, build_data(problem)
        self.annealers = [Annealer(problem, self.data, archived_routes // run.threads + 1) for _ in range(run.threads)]
        self.best: Candidate | None = None
        self.reporter, self._round = Reporter(run), 0

    def start(self, depots: tuple[int, ...]) -> Candidate | None:
        """A first plan, which may break limits. None if the run ends, or no vehicle can start at these depots."""
        if not self.problem.rules:
            return Candidate(savings_start(self.problem, depots), depots)
        tours = self.annealers[0].construct(depots, self.run)
        if tours is None:
            return None
        start = Candidate(tours, depots)
        if self.data.has_reloads and bundle_count(self.problem) > self.problem.customers:
            return self._packed_if_broken(start)
        return start

    def _packed_if_broken(self, start: Candidate) -> Candidate:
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

    def cool_each(self, starts: Sequence[Candidate], cooling: Cooling, budget: Budget) -> list[Candidate]:
        """The budget is for all of them together."""
        each, self._round = budget.peek(1 / math.ceil(len(starts) / self.run.threads)), self._round + 1
        worth_archiving = np.inf if self.best is None else self.best.cost * ARCHIVE_MARGIN

        def cool(thread: int, index: int) -> Candidate:
            if self.run.done and self.best is not None:
                return starts[index]
            seed, annealer = (self.run.seed, self._round, index), self.annealers[thread]
            best, _ = annealer.cool(starts[index], cooling, each, seed, self._on_best, worth_archiving)
            annealer.archive_plan(best)
            return best

        cooled = in_parallel(self.run.threads, len(starts), cool)
        for candidate in cooled:
            self.consider(candidate)
        return cooled

    def cool_together(self, start: Candidate, cooling: Cooling, budget: Budget) -> None:
        """All threads on one plan: each on a region of it if it is large, and otherwise each on a copy."""
        parts = min(self.run.threads, self.problem.customers // _LEAST_CUSTOMERS_A_PART, len(start.tours) // 4)
        if parts < 2:
            self.cool_each([start] * self.run.threads, cooling, budget)
            return
        current, budget = start, budget.peek(1)
        effort = budget.amount * budget.rate / self.problem.customers
        phases = int(np.clip(effort / _LEAST_EFFORT_A_PHASE, *_PHASES))
        for phase in range(phases):
            step = replace(cooling, span=(phase / phases, (phase + 1) / phases))
            merged, current = self._cool_regions(current, parts, step, budget.take(1 / (phases - phase)))
            self.consider(merged)
            if self.run.done:
                return

    def _cool_regions(self, plan: Candidate, parts: int, cooling: Cooling, budget: Budget) -> list[Candidate]:
        """The regions' best plans joined, and their last."""
        problem, rng = self.problem, self.next_round()
        regions = divide(problem, plan.tours, parts, rng)
        loads, parts = np.array([depot_loads(problem, region) for region in regions]), len(regions)
        # Spare vehicles are shared out, and a depot's spare capacity goes to the region that uses it most.
        whole, turn = Allowance.whole(problem, plan.tours), self._round % parts
        spare, idle = whole.depot_capacities - loads.sum(axis=0), whole.vehicles - vehicles_used(problem, plan.tours)
        offered_to = nearest_region(self.data.neighbours, regions, whole.on_offer)

        def cool(thread: int, part: int) -> tuple[Candidate, Candidate]:
            vehicles = vehicles_used(problem, regions[part]) + (idle + (part + turn) % parts) // parts
            room = loads[part] + np.where(np.argmax(loads, axis=0) == part, spare, 0)
            allowance = Allowance(vehicles, room, whole.on_offer[offered_to == part])
            start, seed = replace(plan, tours=regions[part]), (self.run.seed, self._round, part)
            return self.annealers[thread].cool(start, cooling, budget, seed, allowance=allowance)

        outcomes = in_parallel(parts, parts, cool)
        return [self._joined(plan, pieces) for pieces in zip(*outcomes, strict=True)]

    def _joined(self, plan: Candidate, pieces: Sequence[Candidate]) -> Candidate:
        tours = [tour for piece in pieces for tour in piece.tours]
        routing = sum(piece.cost - self.problem.depot_cost(piece.tours) for piece in pieces)
        weights = Weights(*map(np.maximum.reduce, zip(*(piece.weights or () for piece in pieces), strict=True)))
        feasible = all(piece.feasible for piece in pieces)
        return Candidate(tours, plan.depots, routing + self.problem.depot_cost(tours), feasible, weights)

    def next_round(self) -> np.random.Generator:
        self._round += 1
        return np.random.default_rng((self.run.seed, self._round))
