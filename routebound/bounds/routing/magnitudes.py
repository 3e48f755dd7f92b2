"""Keeps costs that are far above the optimum, and missing roads, out of the bounds' arithmetic.

The bounding methods look only at plans below a cap. No such plan pays anything dearer than the cap, so those costs may
be lowered to it. If the bound then reaches the cap, the methods start again under a higher one.
"""

import math
from dataclasses import replace
from itertools import chain

import numpy as np

from routebound.bounds.ceiling import Ceiling
from routebound.bounds.routing.counting import counting_bound
from routebound.bounds.routing.relaxation import with_costs
from routebound.bounds.routing.vehicle_costs import arc_minutes, cost_matrix
from routebound.common.arrays import Array
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Ledger

# The cap is about so many times the bound, or so many times the best plan, whichever is less.
_ABOVE_BOUND = 100
_ABOVE_PLAN = 2


def _other_costs(problem: RoutingProblem) -> Array:
    fixed = [problem.route_cost, *(vehicle.route_cost for vehicle in problem.fleet)]
    return np.concatenate([fixed, problem.opening_costs, problem.unserved_costs])


def _greatest(costs: Array) -> float:
    return float(costs.max(where=costs < math.inf, initial=0))


def _dearest(problem: RoutingProblem) -> float:
    """No single cost is higher, unless it is infinite."""
    arc = _greatest(problem.network.matrix)
    timing = problem.timing
    if problem.rules:
        arc *= max(vehicle.rate for vehicle in problem.fleet)
    if timing is not None and (by_minute := max(vehicle.minute_cost for vehicle in problem.fleet)):
        nodes = np.arange(len(problem.network))
        longest_wait = max(timing.windows[:, 0].max(), timing.ready_times.max())
        longest_reload = _greatest(np.array([vehicle.reload_minutes for vehicle in problem.fleet]))
        arc += by_minute * (_greatest(arc_minutes(problem, nodes[:, None], nodes)) + longest_wait + longest_reload)
    return max(arc, _greatest(_other_costs(problem)))


def _cheapest(problem: RoutingProblem) -> float:
    """The least cost of anything that is not free."""
    tables = (cost_matrix(problem, vehicle_type) for vehicle_type in range(len(problem.fleet)))
    return min(float(costs.min(where=costs > 0, initial=math.inf)) for costs in chain([_other_costs(problem)], tables))


def above_every_plan(problem: RoutingProblem) -> float:
    """A bound that reaches this shows that there is no plan."""
    # For each order, a plan pays at most for two arcs, a vehicle and leaving it out.
    most = (4 * problem.orders + problem.depots) * _dearest(problem) + problem.sunk_cost
    return _power_of_two_above(2 * most)


def cost_cap(problem: RoutingProblem, ledger: Ledger) -> float:
    """Well above the optimum, for all that is known."""
    base = (counting_bound(problem) if ledger.bound is None else ledger.bound) or _cheapest(problem)
    return _power_of_two_above(min(_ABOVE_BOUND * base, _ABOVE_PLAN * ledger.cost, above_every_plan(problem)))


def capped_ceiling(problem: RoutingProblem, ledger: Ledger, cap: float) -> Ceiling:
    """For a tree that looks only at plans below the cap."""
    most = above_every_plan(problem)
    return Ceiling.of(ledger, min(cap, most), whole_costs=problem.integral, no_plan_from=most)


def _power_of_two_above(value: float) -> float:
    """Whole costs then stay whole."""
    return 2.0 ** math.ceil(math.log2(value)) if 0 < value < math.inf else 1.0


def capped(plain: RoutingProblem, cap: float) -> RoutingProblem:
    """A relaxation with no cost above the cap, and the problem itself if it has none."""

    def lowered(costs: Array) -> Array:
        return np.where(np.isinf(costs), np.inf, np.minimum(costs, cap))

    if plain.network.matrix.max() > cap:
        plain = replace(plain, network=with_costs(plain.network, np.minimum(plain.network.matrix, cap)))
    if _greatest(_other_costs(plain)) <= cap:
        return plain
    opening = lowered(plain.opening_costs)
    unserved = lowered(plain.unserved_costs)
    return replace(plain, route_cost=min(plain.route_cost, cap), opening_costs=opening, unserved_costs=unserved)
