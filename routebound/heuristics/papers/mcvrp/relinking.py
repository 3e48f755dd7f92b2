"""Path relinking on the final population (Section 4)."""

from collections.abc import Callable, Iterator
from itertools import combinations, islice

import numpy as np

from routebound.heuristics.papers import COST_NOISE
from routebound.heuristics.papers.giant_tour.graph import Solution
from routebound.heuristics.papers.giant_tour.population import Population
from routebound.heuristics.papers.mcvrp.construct import Evaluator
from routebound.jit import Ints, flags
from routebound.runtime.run import Run


def path(start: Ints, guide: Ints, steps: int) -> Iterator[Ints]:
    """S_1 to S_(n-1): more and more of the guide's first genes, then the others in the start's order."""
    taken = flags(len(start))
    for step in range(1, steps):
        head = guide[: len(start) // steps * step]
        taken[head] = True
        yield np.concatenate([head, start[~taken[start]]])


def relink(pool: Population, evaluate: Evaluator, steps: int, run: Run, report: Callable[[Solution], None]) -> None:
    """With an iteration limit, this evaluates at most that many solutions."""
    # Pairs of good solutions go first, because time often runs out.
    pairs = sorted(combinations(pool.members, 2), key=lambda pair: pair[1].cost)
    budget = run.max_iterations
    while pairs:
        found = None
        for solution in islice(_solutions_between(pairs, evaluate, steps), budget):
            budget = None if budget is None else budget - 1
            # A path often falls back into one of its ends, which is no new solution.
            if (found is None or solution.cost < found.cost) and not _is_member(pool, solution):
                found = solution
                report(found)
            if run.done:
                break
        if found is None or found.cost >= pool.members[-1].cost or not pool.add(found, len(pool.members) - 1):
            return
        pairs = [] if run.done else [(member, found) for member in pool.members if member is not found]


def _is_member(pool: Population, solution: Solution) -> bool:
    return any(abs(member.cost - solution.cost) <= COST_NOISE * solution.cost for member in pool.members)


def _solutions_between(pairs: list[tuple[Solution, Solution]], evaluate: Evaluator, steps: int) -> Iterator[Solution]:
    for pair in pairs:
        for start, guide in (pair, pair[::-1]):
            for step, genes in enumerate(path(start.genes, guide.genes, steps), start=1):
                yield evaluate(genes, improve=step % 2 == 0)
