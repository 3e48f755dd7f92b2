"""One annealer for each thread, and the ways to put them all to work."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

import numpy as np

from routebound.heuristics.engine.annealer import Annealer, Candidate, Cooling
from routebound.heuristics.engine.budget import Budget
from routebound.heuristics.engine.state import build_data
from routebound.instances.routing import RoutingProblem, Tour
from routebound.run import Reporter, Run

T = TypeVar("T")

# A part with fewer customers has too much border.
_LEAST_CUSTOMERS_A_PART = 150
_PHASES = 40
_ARCHIVE_MARGIN = 1.01


def in_parallel(threads: int, count: int, task: Callable[[int, int], T]) -> list[T]:
    """task(thread, index) for each index. Which thread gets which is fixed, so that runs repeat."""
    used = min(threads, count)
    if used <= 1:
        return [task(0, index) for index in range(count)]
    with ThreadPoolExecutor(used) as pool:
        shares = list(
            pool.map(lambda thread: [task(thread, index) for index in range(thread, count, used)], range(used))
        )
    return [shares[index % used][index // used] for index in range(count)]


class Team:
    def __init__(self, problem: RoutingProblem, run: Run, archived_routes: int) -> None:
        self.problem, self.run, self.data = problem, run, build_data(problem)
        self.annealers = [Annealer(problem, self.data, archived_routes // run.threads + 1) for _ in range(run.threads)]
        self.best: Candidate | None = None
        self._reporter, self._round = Reporter(run), 0

    def consider(self, candidate: Candidate) -> None:
        if self.best is None or candidate.rank < self.best.rank:
            self.best = candidate
            if candidate.feasible:
                self._reporter.report(candidate.cost, lambda: self.problem.to_plan(candidate.tours), now=True)

    def conclude(self) -> None:
        """Which of two equally good plans was reported first is a matter of timing, so the team's own prevails."""
        if self.best is not None and self.best.feasible:
            self.run.ledger.offer(self.problem.to_plan(self.best.tours), wins_ties=True)

    def _on_best(self, cost: float, tours: Callable[[], list[Tour]]) -> None:
        self._reporter.report(cost, lambda: self.problem.to_plan(tours()))

    def cool_each(self, starts: Sequence[Candidate], cooling: Cooling, budget: Budget) -> list[Candidate]:
        """The budget is for all of them together."""
        each, self._round = budget.peek(1 / math.ceil(len(starts) / self.run.threads)), self._round + 1
        worth_archiving = np.inf if self.best is None else self.best.cost * _ARCHIVE_MARGIN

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

    def cool_together(self, start: Candidate, cooling: Cooling, budget: Budget) -> Candidate:
        """All threads on one plan: each on a region of it if it is large, and otherwise each on a copy."""
        parts = min(self.run.threads, self.problem.customers // _LEAST_CUSTOMERS_A_PART, len(start.tours) // 4)
        if parts < 2:
            return min(self.cool_each([start] * self.run.threads, cooling, budget), key=lambda each: each.rank)
        temperatures, current, best = (
            [cooling.temperature(phase / _PHASES) for phase in range(_PHASES + 1)],
            start,
            start,
        )
        budget = budget.peek(1)
        for phase in range(_PHASES):
            step = replace(cooling, start=temperatures[phase], end=temperatures[phase + 1], quench=0)
            step = replace(step, insist_from=cooling.insist_from * _PHASES - phase)
            merged, current = self._cool_regions(current, parts, step, budget.take(1 / (_PHASES - phase)))
            self.consider(merged)
            best = min(best, merged, key=lambda each: each.rank)
            if self.run.done:
                break
        return best

    def _cool_regions(self, plan: Candidate, parts: int, cooling: Cooling, budget: Budget) -> list[Candidate]:
        """The regions' best plans joined, and their last."""
        problem, self._round = self.problem, self._round + 1
        regions = self._regions(plan.tours, parts)
        loads = np.zeros((parts, problem.depots))
        for part, (depot, orders) in ((part, tour) for part, region in enumerate(regions) for tour in region):
            loads[part, depot] += problem.order_demands[list(orders), 0].sum()
        # Spare vehicles are shared out, and a depot's spare capacity goes to the region that uses it most.
        spare, turn = problem.depot_capacities - loads.sum(axis=0), self._round % parts

        def cool(thread: int, part: int) -> tuple[Candidate, Candidate]:
            vehicles = len(regions[part]) + (problem.vehicles - len(plan.tours) + (part + turn) % parts) // parts
            owns_spare = np.argmax(loads, axis=0) == part
            share = replace(cooling, vehicles=vehicles, depot_capacities=loads[part] + np.where(owns_spare, spare, 0))
            return self.annealers[thread].cool(
                replace(plan, tours=regions[part]), share, budget, (self.run.seed, self._round, part)
            )

        outcomes = in_parallel(parts, parts, cool)
        return [self._joined(plan, pieces) for pieces in zip(*outcomes, strict=True)]

    def _joined(self, plan: Candidate, pieces: Sequence[Candidate]) -> Candidate:
        tours = [tour for piece in pieces for tour in piece.tours]
        routing = sum(piece.cost - self.problem.depot_cost(piece.tours) for piece in pieces)
        weights = np.mean([piece.weights for piece in pieces if piece.weights is not None], axis=0)
        feasible = all(piece.feasible for piece in pieces)
        return Candidate(tours, plan.depots, routing + self.problem.depot_cost(tours), feasible, weights)

    def _regions(self, tours: list[Tour], parts: int) -> list[list[Tour]]:
        """Halves the routes again and again, by which of two random ones they are closer to."""
        rng, network = np.random.default_rng((self.run.seed, self._round)), self.problem.network
        middles = self.problem.order_nodes[[tour.orders[len(tour.orders) // 2] for tour in tours]]

        def divide(routes: np.ndarray, count: int) -> list[np.ndarray]:
            if count == 1:
                return [routes]
            one, other = middles[rng.choice(routes, 2, replace=False)]
            ordered = routes[
                np.argsort(
                    network.between(one, middles[routes]) - network.between(other, middles[routes]), kind="stable"
                )
            ]
            cut = len(routes) * (count // 2) // count
            return divide(ordered[:cut], count // 2) + divide(ordered[cut:], count - count // 2)

        return [[tours[route] for route in region] for region in divide(np.arange(len(tours)), parts)]
