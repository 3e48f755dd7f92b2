"""What to branch on: the count or flow that lifts the LP most on both sides, or a route that breaks a rule."""

import math
from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.branch_and_price.boxes import fractional_counts, halves
from routebound.bounds.routing.branch_and_price.master import Master, Snapshot
from routebound.bounds.routing.cuts.branching_rows import BranchingRow, fractional_flows, rows_that_force
from routebound.bounds.routing.partitioning.rows import Box
from routebound.bounds.routing.pricing.time_windows import is_reversible
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.runtime.run import Run

_COUNTS, _EDGES, _STOPS = 6, 16, 4


class Division(NamedTuple):
    """Two sides, and by about how much each lifts the bound."""

    sides: tuple[Box, Box] | tuple[BranchingRow, BranchingRow]
    gains: Array


def best_division(master: Master, solved: Snapshot, cutoff: float, run: Run, *, by_flows: bool) -> Division | None:
    """None if all is whole."""
    columns = fractional_counts(master.partition, master.box, solved.counts, _COUNTS)
    candidates: list[tuple[Box, Box] | tuple[BranchingRow, BranchingRow]] = [
        halves(master.box, at, solved.counts[at]) for at in columns
    ]
    if by_flows:
        edges, *stops = fractional_flows(master.problem, solved.routes, solved.weights)
        flows = edges[:_EDGES] + [flow for sort in stops for flow in sort[:_STOPS]]
        candidates += [(limit := flow.at_most(math.floor(value)), limit.opposite) for flow, value in flows]
    if not candidates:
        return None
    master.keep_duals_near(None)
    gains = master.estimate_gains([side for sides in candidates for side in sides], cutoff, run.deadline).reshape(-1, 2)
    best = int(np.argmax((gains + 1e-2 * gains.max()).prod(axis=1)))
    return Division(candidates[best], gains[best])


def limits_of_a_false_route(problem: RoutingProblem, tours: list[Tour]) -> list[BranchingRow]:
    """Limits that these tours keep and no plan does, since they force a route that breaks a rule. Or none."""
    stops = np.bincount([node for tour in tours for node in problem.stops(tour.orders)])
    false = [tour for tour in tours if stops[problem.stops(tour.orders)].max() == 1 and not _is_drivable(problem, tour)]
    if not false:
        return []
    return rows_that_force(problem, min(false, key=lambda tour: len(tour.orders)), not is_reversible(problem))


def _is_drivable(problem: RoutingProblem, tour: Tour) -> bool:
    """By the rules that pricing may have relaxed."""
    vehicle, stops, travel = problem.fleet[tour.kind], problem.stops(tour.orders), problem.travel(tour)
    if travel > BOUND_SLACK * min(
        vehicle.max_travel, problem.route_limit - problem.service_time * len(stops) / BOUND_SLACK
    ):
        return False
    if (timing := problem.timing) is not None:
        ((leaves, starts, returns),) = timing.schedule(vehicle, tour.depot, [stops])
        latest = [*timing.windows[[*stops, tour.depot], 1], vehicle.shift[1], leaves + vehicle.max_minutes]
        if (np.array([*starts, returns, returns, returns]) > np.array(latest) * BOUND_SLACK + BOUND_MINUTES).any():
            return False
    loads, measures = (each[list(tour.orders)].sum(axis=0) for each in (problem.order_demands, problem.order_measures))
    return not problem.rules or vehicle.fits(loads, measures, BOUND_SLACK)
