"""Cluster first, route second: customers go to depots, and each depot's customers onto routes."""

from collections.abc import Callable, Sequence

import numpy as np

from routebound.common.arrays import Indices
from routebound.heuristics.savings import savings_routes
from routebound.instances.tolerances import SOLVER_SLACK
from routebound.numeric.routing import RoutingProblem, Tour

Router = Callable[[RoutingProblem, Indices, int], list[list[int]]]


def cluster_and_route(
    problem: RoutingProblem, depots: Sequence[int], router: Router = savings_routes, *, spill: bool = True
) -> list[Tour]:
    """A customer for whom these depots have no room goes to a further one with `spill`, or overloads one."""
    home = _assign(problem, depots, spill) if problem.depots > 1 else np.zeros(problem.orders, dtype=np.intp)
    return [
        Tour(depot, trip)
        for depot in np.unique(home).tolist()
        for trip in router(problem, np.flatnonzero(home == depot), depot)
    ]


def _assign(problem: RoutingProblem, depots: Sequence[int], spill: bool) -> Indices:
    """The nearest depot with room, for customers in order of regret."""
    trips = problem.round_trips
    demands = problem.order_demands[:, 0].tolist()
    nearest = np.sort(trips[:, depots], axis=1)
    regret = nearest[:, min(1, len(depots) - 1)] - nearest[:, 0]
    # The other depots rank after all of these.
    others = np.isin(np.arange(problem.depots), depots, invert=True) * (trips.max() + 1)
    choices = np.argsort(trips + others, axis=1, kind="stable")[:, : None if spill else len(depots)].tolist()
    room = (problem.depot_capacities * SOLVER_SLACK).tolist()
    home = np.zeros(len(trips), dtype=np.intp)
    for order in np.argsort(-regret, kind="stable").tolist():
        depot = next((at for at in choices[order] if room[at] >= demands[order]), choices[order][0])
        home[order] = depot
        room[depot] -= demands[order]
    return home
