"""Lets HiGHS choose the best plan from the routes that the search has met."""

from collections.abc import Sequence

import numpy as np

from routebound.bounds.routing.branch_and_price.master import Box
from routebound.bounds.routing.partitioning.pool import Pool
from routebound.bounds.routing.partitioning.rows import Partition, RouteTable
from routebound.heuristics.search.budget import Budget
from routebound.heuristics.search.routing.annealer import Candidate
from routebound.heuristics.search.routing.archive import Archive
from routebound.heuristics.search.routing.team import Team
from routebound.instances.numeric.routing import Tour

# The routes of the best plans go into the LP, and the most promising of them into the MIP.
_ROUTES_IN_LP = 8000
_ROUTES_IN_MIP = 2000


def _best_archived(archives: Sequence[Archive], depots: Sequence[int], count: int) -> RouteTable:
    tables, merits = [], []
    for archive in archives:
        size = archive.count
        tables.append(
            RouteTable(archive.depots[:size], archive.starts[: size + 1], archive.orders[: archive.starts[size]])
        )
        merits.append(archive.merit[:size])
    table = RouteTable.joined(tables)
    ranked = np.argsort(np.concatenate(merits), kind="stable")
    return table.subset(ranked[np.isin(table.depots[ranked], depots)][:count])


def recombine(team: Team, budget: Budget) -> None:
    """Offers the team any better plan at the same depots. The pool's bound says nothing about the instance."""
    problem, best = team.problem, team.best
    if best is None or not best.feasible or team.run.done:
        return
    archived = _best_archived([annealer.archive for annealer in team.annealers], best.depots, _ROUTES_IN_LP)
    partition, is_open = Partition(problem, slack=1), np.isin(np.arange(problem.depots), best.depots)
    box = Box(partition.count_lower.copy(), partition.count_upper.copy())
    box.lower[: problem.depots] = box.upper[: problem.depots] = is_open
    pool = Pool(partition, RouteTable.joined([RouteTable.of(best.tours), archived]), best.cost * (1 - 1e-7), box)
    run = team.run if budget.counted else team.run.within(budget.amount)

    def on_tours(tours: list[Tour]) -> None:
        if team.run.ledger.offer(problem.to_plan(tours)):
            team.consider(Candidate(tours, best.depots, problem.cost(tours), True, best.weights))

    pool.thin_out(run.deadline, 0)
    limits = {"mip_max_nodes": 1 + int(budget.amount) // 2000} if budget.counted else {}
    pool.search(_ROUTES_IN_MIP, run.deadline, on_tours, stop=lambda: run.done, mip_pscost_minreliable=0, **limits)
