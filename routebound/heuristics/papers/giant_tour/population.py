"""A sorted, cost-spaced population of giant tours, with tournaments and the order crossover."""

import bisect
from random import Random

import numpy as np

from routebound.heuristics.papers import COST_NOISE
from routebound.heuristics.papers.giant_tour.graph import Solution
from routebound.jit import Flags, Ints, flags, jit


@jit
def _fill_child(first: Ints, second: Ints, start: int, end: int, child: Ints, taken: Flags) -> None:
    for position in range(start, end + 1):
        child[position] = first[position]
        taken[first[position]] = True
    filled = end
    for offset in range(1, len(child) + 1):
        gene = second[(end + offset) % len(child)]
        if not taken[gene]:
            filled = (filled + 1) % len(child)
            child[filled] = gene


def order_crossover(first: Ints, second: Ints, start: int, end: int) -> Ints:
    """OX: positions start..end of the first parent, then the rest in the second's circular order."""
    child = np.empty_like(first)
    _fill_child(first, second, start, end, child, flags(len(first)))
    return child


class Population:
    def __init__(self, spacing: float, rng: Random) -> None:
        self.members: list[Solution] = []
        self._spacing = spacing
        self._rng = rng

    @property
    def best(self) -> Solution:
        return self.members[0]

    def add(self, solution: Solution, replacing: int | None = None) -> bool:
        """Rules (11) and (12): it enters if no one who stays has nearly its cost, or as a new best."""
        staying = [member for rank, member in enumerate(self.members) if rank != replacing]
        crowded = any(abs(member.cost - solution.cost) < self._spacing for member in staying)
        if crowded and not solution.cost < self.best.cost * (1 - COST_NOISE):
            return False
        bisect.insort(staying, solution, key=lambda member: member.cost)
        self.members = staying
        return True

    def admit_child(self, child: Solution) -> bool:
        """Let the child replace a random member of the worse half. Says whether it is a new best."""
        best = self.best.cost
        size = len(self.members)
        if child.cost < self.members[-1].cost:
            self.add(child, replacing=self._rng.randrange(size // 2, size))
        return self.best.cost < best * (1 - COST_NOISE)

    def breed(self) -> Ints:
        first, second = self._tournament(), self._tournament()
        size = len(first.genes)
        start, end = sorted(self._rng.sample(range(size), 2)) if size > 1 else (0, 0)
        return order_crossover(first.genes, second.genes, start, end)

    def _tournament(self) -> Solution:
        return self.members[int(min(self._rng.random(), self._rng.random()) * len(self.members))]
