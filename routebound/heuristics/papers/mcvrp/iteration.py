"""Algorithm 4: the tabu search between two restarts."""

import numpy as np

from routebound.heuristics.papers.giant_tour.moves import MOVE_PAIR, apply, cost_change, excess_change, propose
from routebound.heuristics.papers.giant_tour.routes import NONE, Routes, load, store, totals
from routebound.heuristics.papers.mcvrp.memory import Memory, forbid_edges, is_tabu, mark_visited
from routebound.jit import Ints, Record, jit


class Weight(Record):
    """A self-adjusting penalty factor. `streak` counts solutions that violate (+) or respect (-) its rule."""

    value: float
    streak: int = 0


class Memo(Record):
    """A stored solution, and the move that is still to be made from it."""

    genes: Ints
    starts: Ints
    cost: float = np.inf
    stop: int = NONE
    target: int = 0
    way: int = 0


class Tabu(Record):
    routes: Routes
    memory: Memory
    load_weight: Weight
    length_weight: Weight
    best: Memo
    unvisited: Memo
    scratch: Memo
    # Table 1: tau, phi_inf, phi_LT, phi_viol, varphi, theta_min, theta_max, gamma_max and nu_max.
    penalty_factor: float
    penalty_period: int
    tenure_period: int
    split_period: int
    split_share: float
    min_tenure: int
    max_tenure: int
    max_stalled: int
    max_steps: int
    tenure: int = 0
    steps: int = 0
    stalled: int = 0
    worsening: int = 0
    infeasible: int = 0


@jit
def _choose(tabu: Tabu) -> tuple[int, int, int]:
    """The best move that is not tabu. The best feasible one besides may become the restart solution."""
    routes, graph = tabu.routes, tabu.routes.graph
    cost, too_heavy, too_long = totals(routes)
    delta, zeta = tabu.load_weight.value, tabu.length_weight.value
    chosen = runner_up = (NONE, 0, 0)
    least, chosen_change, runner_up_change = np.inf, np.inf, tabu.unvisited.cost - cost - graph.epsilon
    for stop in range(len(routes.next_order)):
        for rank in range(-1, graph.neighbours.shape[1] if routes.route[stop] != NONE else -1):
            target = graph.neighbours[stop, rank] if rank >= 0 else -1
            if rank >= 0 and (target < 0 or target == stop or routes.route[target] == NONE):
                continue
            a, b = routes.route[stop], routes.route[target] if rank >= 0 else routes.spare
            heavy, long = routes.overload[a] + routes.overload[b], routes.overtime[a] + routes.overtime[b]
            holds_all_faults = heavy >= too_heavy and long >= too_long
            for way in range(MOVE_PAIR):
                move = propose(routes, stop, target, way)
                change = cost_change(routes, move) if move.a >= 0 else np.inf
                if a == b and change > 0:
                    # Cheap turns within a route would fill the whole tenure, and the search would cycle.
                    continue
                may_restart = holds_all_faults and change < runner_up_change
                if (change - delta * heavy - zeta * long >= least and not may_restart) or is_tabu(tabu.memory, move):
                    continue
                heavier, longer = excess_change(routes, move)
                value = change + delta * heavier + zeta * longer
                other, other_change = (stop, target, way), change
                if too_heavy + heavier > 0 or too_long + longer > 0:
                    other_change = np.inf
                if value < least:
                    least, chosen, other = value, other, chosen
                    chosen_change, other_change = other_change, chosen_change
                # The same move is often reached from both of its stops.
                if other_change < runner_up_change and abs(other_change - chosen_change) > graph.epsilon:
                    runner_up, runner_up_change = other, other_change
    if runner_up[0] != NONE:
        store(routes, tabu.unvisited.genes, tabu.unvisited.starts)
        tabu.unvisited.stop, tabu.unvisited.target, tabu.unvisited.way = runner_up
        tabu.unvisited.cost = cost + runner_up_change
    return chosen


@jit
def adjust(tabu: Tabu, weight: Weight, violated: bool) -> None:
    weight.streak = max(weight.streak, 0) + 1 if violated else min(weight.streak, 0) - 1
    if abs(weight.streak) >= tabu.penalty_period:
        weight.value = weight.value * tabu.penalty_factor if violated else weight.value / tabu.penalty_factor
        weight.value, weight.streak = min(max(weight.value, 1e-30), 1e30), 0


@jit
def adapt_tenure(tabu: Tabu, improved: bool) -> None:
    """`improved` means a new best. Counting every downhill move would pin the tenure to its minimum."""
    tabu.worsening = 0 if improved else tabu.worsening + 1
    if improved:
        tabu.tenure = max(tabu.tenure - 1, tabu.min_tenure)
    elif tabu.worsening >= tabu.tenure_period:
        tabu.tenure, tabu.worsening = min(tabu.tenure + 1, tabu.max_tenure), 0


@jit
def split_worst_route(tabu: Tabu) -> None:
    """Give the last orders of the most violated route a vehicle of their own. This may divide a stop."""
    routes, memo = tabu.routes, tabu.scratch
    worst, most = 0, 0.0
    for route in range(routes.rows):
        fault = tabu.load_weight.value * routes.overload[route] + tabu.length_weight.value * routes.overtime[route]
        if fault > most:
            worst, most = route, fault
    store(routes, memo.genes, memo.starts)
    first = 0
    while memo.genes[first] != routes.stops[worst, 1]:
        first += 1
    end = first + 1
    while end < len(memo.genes) and memo.starts[end] < 0:
        end += 1
    memo.starts[max(first, end - max(1, int(tabu.split_share * (end - first) + 0.5)))] = 0
    load(routes, memo.genes, memo.starts)


@jit
def _visit(tabu: Tabu) -> bool:
    """Says whether the current solution is a new best."""
    mark_visited(tabu.memory)
    cost, too_heavy, too_long = totals(tabu.routes)
    if too_heavy > 0 or too_long > 0:
        return False
    if abs(cost - tabu.unvisited.cost) < tabu.routes.graph.epsilon:
        tabu.unvisited.cost = np.inf
    if cost >= tabu.best.cost - tabu.routes.graph.epsilon:
        return False
    tabu.best.cost = cost
    store(tabu.routes, tabu.best.genes, tabu.best.starts)
    return True


@jit
def restart_from(tabu: Tabu, memo: Memo, tenure: int) -> None:
    load(tabu.routes, memo.genes, memo.starts)
    if memo.stop != NONE:
        apply(tabu.routes, propose(tabu.routes, memo.stop, memo.target, memo.way))

    _visit(tabu)
    tabu.unvisited.cost = np.inf
    # Moving the clock past every entry empties the tabu list.
    tabu.memory.iteration += max(tabu.max_tenure, tenure) + 1
    tabu.tenure = tenure
    tabu.steps = tabu.stalled = tabu.worsening = tabu.infeasible = 0


@jit
def advance(tabu: Tabu, steps: int) -> int:
    """Make up to this many moves. Fewer are made when it is time to restart."""
    routes = tabu.routes
    for made in range(steps):
        if tabu.stalled >= tabu.max_stalled or tabu.steps >= tabu.max_steps:
            return made
        tabu.memory.iteration += 1
        tabu.steps += 1
        stop, target, way = _choose(tabu)
        if stop != NONE:
            move = propose(routes, stop, target, way)
            forbid_edges(tabu.memory, move, tabu.tenure)
            apply(routes, move)
        _, too_heavy, too_long = totals(routes)
        tabu.infeasible = tabu.infeasible + 1 if too_heavy > 0 or too_long > 0 else 0
        if tabu.infeasible >= tabu.split_period and routes.used < routes.graph.vehicles:
            split_worst_route(tabu)
            tabu.infeasible = 0
        tabu.stalled = 0 if _visit(tabu) else tabu.stalled + 1
        adapt_tenure(tabu, tabu.stalled == 0)
        adjust(tabu, tabu.load_weight, too_heavy > 0)
        adjust(tabu, tabu.length_weight, too_long > 0)
    return steps
