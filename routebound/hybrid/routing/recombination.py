"""Lets HiGHS choose the best plan from the vehicles' days that the search and the bounds have met.

min  sum of cost[d] x[d] + sum of unserved cost[i] y[i]
sum of x[d] over the days with order o, + y[its customer]  =   1            for each order o
sum of x[d] over the days of type k                        <=  count[k]     for each type, and for all together
sum of load[d] x[d] over the days at depot j               <=  capacity[j]  for each depot
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.routing.candidate import Allowance
from routebound.hybrid.routing.days import Days, best_days, with_suggested
from routebound.hybrid.routing.team import RoutingTeam
from routebound.numeric.routing import RoutingProblem
from routebound.numeric.rules import Rule
from routebound.solver.highs import LinearProgram, Program, solve_mip
from routebound.solver.sifting import Sifting

# The days of the best plans go into the LP, and the most promising of them into the MIP.
_DAYS_IN_LP = 8000
_DAYS_IN_MIP = 2000
# The very first days start the LP, and enter the MIP before all others.
_FIRST_DAYS = 500
_ENTERING_PER_ROW = 3
# Under an iteration limit, a node of the MIP counts as this many iterations.
_ITERATIONS_PER_NODE = 2000


def recombine(team: RoutingTeam, budget: Budget) -> None:
    """Offers the team any better plan at the same depots."""
    problem = team.problem
    best = team.best
    archives = [annealer.archive for annealer in team.annealers]
    if best is None or not best.feasible or team.run.done:
        return
    # Its days then come first, so that the first LP has a solution.
    team.annealers[0].archive_plan(replace(best, cost=0))
    days = best_days(archives, team.data, best.depots, _DAYS_IN_LP)
    # Under an iteration limit, the plan must not depend on how far the bounds have come.
    suggested = [] if budget.counted or Rule.DIVIDED_ORDERS in problem.rules else [*team.run.ledger.suggested_days]
    days = with_suggested(days, suggested, problem, best.depots)
    program = _partitioning(problem, days, best.depots)
    count = len(days.costs)
    run = team.run if budget.counted else team.run.within(budget.amount)
    cutoff = best.cost * (1 - 1e-7)
    value, reduced = _sift(program, count, best.cost / max(len(best.tours), 1), run.deadline)
    if value >= cutoff:
        return
    ranks = np.where(value + reduced < cutoff, reduced, np.inf)[:count]
    ranks[:_FIRST_DAYS] -= cutoff
    kept = np.sort(np.argsort(ranks, kind="stable")[: min(_DAYS_IN_MIP, int(np.isfinite(ranks).sum()))])

    def on_solution(solution: Array) -> None:
        chosen = kept[solution[: len(kept)] > 0.5]
        tours = [tour for at in chosen for tour in days.tours(archives, suggested, at)]
        team.consider(team.annealers[0].evaluate(replace(best, tours=tours)))

    limits: dict[str, Any] = {"mip_max_nodes": 1 + int(budget.amount) // _ITERATIONS_PER_NODE} if budget.counted else {}
    program = program.restricted_to(np.append(kept, np.arange(count, len(program.costs))))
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


def _partitioning(problem: RoutingProblem, days: Days, depots: tuple[int, ...]) -> Program:
    """Its columns are the days, then the customers left out. Its rows are the orders, the vehicles, and the depots."""
    counts = Allowance.whole(problem, []).vehicles
    optional = np.flatnonzero(np.isfinite(problem.unserved_costs))
    limited = np.flatnonzero(np.isfinite(problem.depot_capacities) & np.isin(np.arange(problem.depots), depots))
    unit = problem.capacities.sum()
    shipped = (days.depots == limited[:, None]) * (problem.order_demands.sum(axis=1) / unit @ days.served)
    limits = np.vstack(
        [days.vehicle_types == np.arange(len(problem.fleet))[:, None], np.ones(len(days.costs)), shipped]
    )
    least = np.zeros(len(limits))
    least[len(problem.fleet)] = 0 if problem.rules else problem.fewest_routes
    left_out = sparse.csc_array((problem.order_nodes[:, None] == optional).astype(float))
    costs = np.append(days.costs, problem.unserved_costs[optional])
    return Program(
        costs=costs,
        lower=np.zeros(len(costs)),
        upper=np.ones(len(costs)),
        integer=np.ones(len(costs), dtype=bool),
        matrix=sparse.block_array([[days.served, left_out], [sparse.csc_array(limits), None]], format="csc"),
        row_lower=np.append(np.ones(problem.orders), least),
        row_upper=np.concatenate([np.ones(problem.orders), counts, problem.depot_capacities[limited] / unit]),
        offset=problem.sunk_cost + float(problem.opening_costs[list(depots)].sum()),
    )


def _sift(program: Program, days: int, typical_cost: float, deadline: Deadline) -> tuple[float, Array]:
    """The LP's value and reduced costs. HiGHS gets the first days, and others only as they turn out to help."""
    working = np.append(np.arange(min(days, _FIRST_DAYS)), np.arange(days, len(program.costs)))
    if not len(working):
        return np.inf, program.costs
    lp = LinearProgram(program.restricted_to(working), typical_cost=typical_cost, presolve="off")
    batch = _ENTERING_PER_ROW * len(program.row_lower)
    sifting = Sifting(program, lp, working, deadline, batch=batch, negligible=lambda _: 1e-6 * typical_cost)
    outcome = sifting.run()
    if not outcome.is_finished or outcome.last is None:
        return np.inf, program.costs
    return outcome.last.solution.value, sifting.reduced_costs
