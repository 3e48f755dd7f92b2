"""Lets HiGHS choose the best plan from the vehicles' days that the search has met, by set partitioning."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.routing.archive import Archive, tours_of
from routebound.heuristics.search.routing.candidate import Allowance, Candidate
from routebound.heuristics.search.routing.team import Team
from routebound.instances.numeric.network import Indices
from routebound.instances.numeric.routing import RoutingProblem
from routebound.instances.validation import Array
from routebound.solver.highs import LinearProgram, Program, solve_mip

# The days of the best plans go into the LP, and the most promising of them into the MIP.
_DAYS_IN_LP = 8000
_DAYS_IN_MIP = 2000


def recombine(team: Team, budget: Budget) -> None:
    """Offers the team any better plan at the same depots."""
    problem, best, archives = team.problem, team.best, [annealer.archive for annealer in team.annealers]
    if best is None or not best.feasible or team.run.done:
        return
    team.annealers[0].archive_plan(best)
    sources, days, program = _partitioning(problem, archives, best)
    run, cutoff = team.run if budget.counted else team.run.within(budget.amount), best.cost * (1 - 1e-7)
    relaxed = (
        LinearProgram(program, typical_cost=best.cost / max(len(best.tours), 1)).solve(run.deadline)
        if len(days)
        else None
    )
    if relaxed is None or relaxed.value >= cutoff:
        return
    ranks = np.where(relaxed.value + relaxed.reduced_costs < cutoff, relaxed.reduced_costs, np.inf)[: len(days)]
    ranks[: _DAYS_IN_MIP // 4] -= cutoff
    kept = np.sort(np.argsort(ranks, kind="stable")[: min(_DAYS_IN_MIP, int(np.isfinite(ranks).sum()))])

    def on_solution(solution: Array) -> None:
        chosen = kept[solution[: len(kept)] > 0.5]
        tours = [tour for at in chosen for tour in tours_of(archives[sources[at]], days[at])]
        team.consider(team.annealers[0].evaluate(replace(best, tours=tours)))

    limits: dict[str, Any] = {"mip_max_nodes": 1 + int(budget.amount) // 2000} if budget.counted else {}
    program = _restricted(program, np.append(kept, np.arange(len(days), len(program.costs))))
    found = solve_mip(
        program,
        run.deadline,
        cutoff=cutoff,
        on_solution=on_solution,
        stop=lambda: run.done,
        mip_pscost_minreliable=0,
        **limits,
    )
    if found.solution is not None:
        on_solution(found.solution)


def _partitioning(
    problem: RoutingProblem, archives: list[Archive], best: Candidate
) -> tuple[Indices, Indices, Program]:
    """The archive and number of each day, those of the best plans first; and the model.

    Its columns are the days, then the customers left out. Its rows are the orders, the vehicles, and the depots.
    """

    def joined(name: str) -> Any:
        return np.concatenate([getattr(archive, name)[: archive.count] for archive in archives])

    sources = np.repeat(np.arange(len(archives)), [archive.count for archive in archives])
    days = np.concatenate([np.arange(archive.count) for archive in archives])
    ranked = np.argsort(joined("merit"), kind="stable")
    ranked = ranked[np.isin(joined("depots")[ranked], best.depots)][:_DAYS_IN_LP]
    served = sparse.hstack([_incidence(archive, problem.orders) for archive in archives], format="csc")[:, ranked]
    counts, optional = Allowance.whole(problem, []).vehicles, np.flatnonzero(np.isfinite(problem.unserved_costs))
    limited = np.flatnonzero(np.isfinite(problem.depot_capacities) & np.isin(np.arange(problem.depots), best.depots))
    unit = problem.capacities.sum()
    loads = problem.order_demands.sum(axis=1) / unit @ served
    limits = np.vstack(
        [
            joined("kinds")[ranked] == np.arange(len(problem.fleet))[:, None],
            np.ones(len(ranked)),
            (joined("depots")[ranked] == limited[:, None]) * loads,
        ]
    )
    left_out = sparse.csc_array((problem.order_nodes[:, None] == optional).astype(float))
    costs = np.append(joined("costs")[ranked], problem.unserved_costs[optional])
    program = Program(
        costs=costs,
        lower=np.zeros(len(costs)),
        upper=np.ones(len(costs)),
        integer=np.ones(len(costs), dtype=bool),
        matrix=sparse.block_array([[served, left_out], [sparse.csc_array(limits), None]], format="csc"),
        row_lower=np.concatenate([np.ones(problem.orders), np.zeros(len(limits))]),
        row_upper=np.concatenate([np.ones(problem.orders), counts, problem.depot_capacities[limited] / unit]),
        offset=problem.sunk_cost + float(problem.opening_costs[list(best.depots)].sum()),
    )
    program.row_lower[problem.orders + len(problem.fleet)] = 0 if problem.rules else problem.fewest_routes
    return sources[ranked], days[ranked], program


def _incidence(archive: Archive, orders: int) -> Any:
    starts = archive.starts[: archive.count + 1]
    return sparse.csc_array(
        (np.ones(starts[-1]), archive.orders[: starts[-1]], starts), (orders, archive.count), copy=True
    )


def _restricted(program: Program, columns: Indices) -> Program:
    vectors = {name: getattr(program, name)[columns] for name in ("costs", "lower", "upper", "integer")}
    return replace(program, matrix=program.matrix[:, columns], **vectors)
