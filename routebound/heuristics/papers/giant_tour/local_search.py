"""First-improvement descent that takes its neighbourhoods in turn (MC-VRP paper, Section 3.6)."""

import numpy as np

from routebound.heuristics.papers.giant_tour.graph import Graph, Solution
from routebound.heuristics.papers.giant_tour.moves import (
    FIRST_OF_NEIGHBOURHOOD,
    apply,
    cost_change,
    excess_change,
    propose,
)
from routebound.heuristics.papers.giant_tour.routes import NONE, Routes, empty_routes, fitness, load, store
from routebound.jit import Ints, Ints2, Record, inline, ints, jit


class Descent(Record):
    """Each neighbourhood resumes at its `cursor`, and skips pairs of routes unchanged since `tested_at`."""

    routes: Routes
    cursor: Ints
    tested_at: Ints2


@inline
def _try_moves(routes: Routes, stop: int, target: int, neighbourhood: int) -> bool:
    for way in range(FIRST_OF_NEIGHBOURHOOD[neighbourhood], FIRST_OF_NEIGHBOURHOOD[neighbourhood + 1]):
        move = propose(routes, stop, target, way)
        if move.a >= 0 and cost_change(routes, move) < -routes.graph.epsilon:
            too_heavy, too_long = excess_change(routes, move)
            if too_heavy <= 0 and too_long <= 0:
                apply(routes, move)
                return True
    return False


@jit
def _improve_stop(routes: Routes, stop: int, neighbourhood: int, tested_at: int) -> bool:
    graph = routes.graph
    changed = routes.changed_at[routes.route[stop]] > tested_at
    listed = graph.neighbours.shape[1]
    # After the neighbours come the negative targets: a new route from each depot.
    for rank in range(listed + (len(graph.opening_costs) if changed else 0)):
        target = listed - 1 - rank
        if rank < listed:
            target = graph.neighbours[stop, rank]
            if target < 0 or target == stop or routes.route[target] == NONE:
                continue
            if not changed and routes.changed_at[routes.route[target]] <= tested_at:
                continue
        if _try_moves(routes, stop, target, neighbourhood):
            return True
    return False


@jit
def descend(descent: Descent) -> None:
    routes = descent.routes
    neighbourhoods, orders = descent.tested_at.shape
    neighbourhood = exhausted = 0
    while exhausted < neighbourhoods:
        exhausted += 1
        for _ in range(orders):
            stop = descent.cursor[neighbourhood]
            if routes.route[stop] != NONE:
                if _improve_stop(routes, stop, neighbourhood, descent.tested_at[neighbourhood, stop]):
                    exhausted = 0
                    break
                descent.tested_at[neighbourhood, stop] = routes.clock
            descent.cursor[neighbourhood] = stop + 1 if stop + 1 < orders else 0
        neighbourhood = (neighbourhood + 1) % neighbourhoods


class LocalSearch:
    """2-OPT, relocation and interchange; `extended` adds moves of pairs and moves within a route."""

    def __init__(self, graph: Graph, *, extended: bool = False) -> None:
        count = 4 if extended else 3
        self._routes = empty_routes(graph)
        tested_at = ints(count, len(graph.demands))
        self._descent = Descent(routes=self._routes, cursor=ints(count), tested_at=tested_at)

    def evaluate(self, genes: Ints, starts: Ints, *, improve: bool = False) -> Solution:
        """These trips with each customer's orders regrouped, and their fitness."""
        load(self._routes, genes, starts)
        if improve:
            descend(self._descent)
        genes, starts = np.empty_like(genes), np.empty_like(starts)
        store(self._routes, genes, starts)
        return Solution(fitness(self._routes), genes, starts)
