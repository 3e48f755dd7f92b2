"""Algorithm 4: the tabu search between two restarts."""

import numpy as np

from routebound.heuristics.papers.giant_tour.moves import MOVE_PAIR, Move, apply, cost_change, excess_change, propose
from routebound.heuristics.papers.giant_tour.routes import NONE, Routes, load, store, totals
from routebound.heuristics.papers.mcvrp.memory import Memory, forbid_edges, is_tabu, mark_visited
from routebound.jit import Ints, Record, inline, jit

# These only keep a weight from underflow and overflow.
_LEAST_WEIGHT = 1e-30
_GREATEST_WEIGHT = 1e30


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


@inline
def _is_other_stop(routes: Routes, stop: int, target: int) -> bool:
    return target >= 0 and target != stop and routes.route[target] != NONE


@inline
def _allowed_cost_change(routes: Routes, move: Move, is_within_route: bool) -> float:
    """Infinite if there is no such move, or if it makes one route longer.

    Such cheap moves within a route would fill the whole tenure, and the search would cycle.
    """
    change = cost_change(routes, move) if move.a >= 0 else np.inf
    return np.inf if is_within_route and change > 0 else change


@inline
def _is_infeasible(overload: float, overtime: float) -> bool:
    return overload > 0 or overtime > 0


@inline
def _store_for_restart(tabu: Tabu, move: tuple[int, int, int], cost: float) -> None:
    store(tabu.routes, tabu.unvisited.genes, tabu.unvisited.starts)
    tabu.unvisited.stop, tabu.unvisited.target, tabu.unvisited.way = move
    tabu.unvisited.cost = cost


@jit
def _choose(tabu: Tabu) -> tuple[int, int, int]:
    """The best move that is not tabu, as its stop, target and way.

    The best other move that gives a feasible solution, the runner-up, may become the restart solution.
    """
    routes = tabu.routes
    graph = routes.graph
    cost, overload, overtime = totals(routes)
    delta, zeta = tabu.load_weight.value, tabu.length_weight.value
    chosen = runner_up = (NONE, 0, 0)
    least_value = np.inf
    # These changes of cost are infinite for a move whose result is infeasible.
    chosen_change = np.inf
    runner_up_change = tabu.unvisited.cost - cost - graph.epsilon
    for stop in range(len(routes.next_order)):
        if routes.route[stop] == NONE:
            continue
        # Rank -1 stands for a new route.
        for rank in range(-1, graph.neighbours.shape[1]):
            target = graph.neighbours[stop, rank] if rank >= 0 else -1
            if rank >= 0 and not _is_other_stop(routes, stop, target):
                continue
            a = routes.route[stop]
            b = routes.route[target] if rank >= 0 else routes.spare
            # A move can remove no more than the violations of its two routes.
            own_overload = routes.overload[a] + routes.overload[b]
            own_overtime = routes.overtime[a] + routes.overtime[b]
            may_become_feasible = own_overload >= overload and own_overtime >= overtime
            for way in range(MOVE_PAIR):
                move = propose(routes, stop, target, way)
                change = _allowed_cost_change(routes, move, a == b)
                may_be_chosen = change - delta * own_overload - zeta * own_overtime < least_value
                may_be_runner_up = may_become_feasible and change < runner_up_change
                if not (may_be_chosen or may_be_runner_up) or is_tabu(tabu.memory, move):
                    continue
                heavier, longer = excess_change(routes, move)
                value = change + delta * heavier + zeta * longer
                other = (stop, target, way)
                other_change = np.inf if _is_infeasible(overload + heavier, overtime + longer) else change
                if value < least_value:
                    # The move chosen until now competes to be the runner-up.
                    least_value = value
                    chosen, other = other, chosen
                    chosen_change, other_change = other_change, chosen_change
                # The same move is often reached from both of its stops.
                if other_change < runner_up_change and abs(other_change - chosen_change) > graph.epsilon:
                    runner_up = other
                    runner_up_change = other_change
    if runner_up[0] != NONE:
        _store_for_restart(tabu, runner_up, cost + runner_up_change)
    return chosen


@jit
def adjust(tabu: Tabu, weight: Weight, violated: bool) -> None:
    weight.streak = max(weight.streak, 0) + 1 if violated else min(weight.streak, 0) - 1
    if abs(weight.streak) >= tabu.penalty_period:
        value = weight.value * tabu.penalty_factor if violated else weight.value / tabu.penalty_factor
        weight.value = min(max(value, _LEAST_WEIGHT), _GREATEST_WEIGHT)
        weight.streak = 0


@jit
def adapt_tenure(tabu: Tabu, improved: bool) -> None:
    """`improved` means a new best. Counting every downhill move would pin the tenure to its minimum."""
    tabu.worsening = 0 if improved else tabu.worsening + 1
    if improved:
        tabu.tenure = max(tabu.tenure - 1, tabu.min_tenure)
    elif tabu.worsening >= tabu.tenure_period:
        tabu.tenure = min(tabu.tenure + 1, tabu.max_tenure)
        tabu.worsening = 0


@jit
def split_worst_route(tabu: Tabu) -> None:
    """Give the last orders of the most violated route a vehicle of their own. This may divide a stop."""
    routes, memo = tabu.routes, tabu.scratch
    worst = 0
    greatest_penalty = 0.0
    for route in range(routes.rows):
        penalty = tabu.load_weight.value * routes.overload[route] + tabu.length_weight.value * routes.overtime[route]
        if penalty > greatest_penalty:
            worst = route
            greatest_penalty = penalty
    store(routes, memo.genes, memo.starts)
    first = 0
    while memo.genes[first] != routes.stops[worst, 1]:
        first += 1
    end = first + 1
    while end < len(memo.genes) and memo.starts[end] < 0:
        end += 1
    split_off = max(1, int(tabu.split_share * (end - first) + 0.5))
    memo.starts[max(first, end - split_off)] = 0
    load(routes, memo.genes, memo.starts)


@jit
def _visit(tabu: Tabu) -> bool:
    """Says whether the current solution is a new best."""
    mark_visited(tabu.memory)
    cost, overload, overtime = totals(tabu.routes)
    if _is_infeasible(overload, overtime):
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
        _, overload, overtime = totals(routes)
        tabu.infeasible = tabu.infeasible + 1 if _is_infeasible(overload, overtime) else 0
        if tabu.infeasible >= tabu.split_period and routes.used < routes.graph.vehicles:
            split_worst_route(tabu)
            tabu.infeasible = 0
        tabu.stalled = 0 if _visit(tabu) else tabu.stalled + 1
        adapt_tenure(tabu, tabu.stalled == 0)
        adjust(tabu, tabu.load_weight, overload > 0)
        adjust(tabu, tabu.length_weight, overtime > 0)
    return steps
