"""What to branch on: the count or flow that lifts the LP most on both sides, or a route that breaks a rule."""

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.branch_and_price.boxes import fractional_counts, halves
from routebound.bounds.routing.branch_and_price.generation import Generation
from routebound.bounds.routing.branch_and_price.master import Snapshot
from routebound.bounds.routing.cuts.branching_rows import BranchingRow, fractional_flows, rows_that_force
from routebound.bounds.routing.partitioning.rows import Box
from routebound.bounds.routing.pricing.time_windows import is_reversible
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.numeric.routing import RoutingProblem, Tour

# So many candidates of each sort are rated by the LP.
_COUNTS = 6
_EDGES = 16
_STOPS = 4
# Each side's gain counts as this share of the greatest more, so that a side without any does not rule a candidate out.
_LEAST_GAIN = 1e-2


class Division(NamedTuple):
    """Two sides, and by about how much each lifts the bound."""

    sides: tuple[Box, Box] | tuple[BranchingRow, BranchingRow]
    gains: Array


def best_division(generation: Generation, solved: Snapshot, *, by_flows: bool) -> Division | None:
    """None if all is whole."""
    master = generation.master
    columns = fractional_counts(master.partition, master.box, solved.counts, _COUNTS)
    candidates: list[tuple[Box, Box] | tuple[BranchingRow, BranchingRow]] = [
        halves(master.box, at, solved.counts[at]) for at in columns
    ]
    if by_flows:
        edges, *stops = fractional_flows(master.problem, *solved.trips)
        flows = edges[:_EDGES] + [flow for sort in stops for flow in sort[:_STOPS]]
        rows = [flow.at_most(math.floor(value)) for flow, value in flows]
        candidates += [(row, row.opposite) for row in rows]
    if not candidates:
        return None
    master.keep_duals_near(None)
    gains = master.estimate_gains([side for sides in candidates for side in sides], generation.ceiling.value)
    gains = gains.reshape(-1, 2)
    best = int(np.argmax((gains + _LEAST_GAIN * gains.max()).prod(axis=1)))
    return Division(candidates[best], gains[best])


def rows_of_a_false_route(problem: RoutingProblem, tours: list[Tour]) -> list[BranchingRow]:
    """Rows that these tours keep and no plan does, since they force a route that breaks a rule. Or none."""
    stops = np.bincount([node for tour in tours for node, _ in groupby(problem.order_nodes[list(tour.orders)])])
    false = [tour for tour in tours if stops[problem.stops(tour.orders)].max() == 1 and not _is_drivable(problem, tour)]
    if not false:
        return []
    return rows_that_force(problem, min(false, key=lambda tour: len(tour.orders)), not is_reversible(problem))


def _is_drivable(problem: RoutingProblem, tour: Tour) -> bool:
    """By the rules that pricing may have relaxed, and with more forgiven than the checker does."""
    vehicle = problem.fleet[tour.kind]
    stops = problem.stops(tour.orders)
    most_travel = min(vehicle.max_travel, problem.route_limit - problem.service_time * len(stops) / BOUND_SLACK)
    if problem.travel(tour) > BOUND_SLACK * most_travel:
        return False
    if (timing := problem.timing) is not None:
        ((leaves, starts, returns),) = timing.schedule(vehicle, tour.depot, [stops])
        latest_return = min(timing.windows[tour.depot, 1], vehicle.shift[1], leaves + vehicle.max_minutes)
        latest = np.append(timing.windows[stops, 1], latest_return)
        if (np.append(starts, returns) > latest * BOUND_SLACK + BOUND_MINUTES).any():
            return False
    loads = problem.order_demands[list(tour.orders)].sum(axis=0)
    measures = problem.order_measures[list(tour.orders)].sum(axis=0)
    return vehicle.fits(loads, measures, BOUND_SLACK)
