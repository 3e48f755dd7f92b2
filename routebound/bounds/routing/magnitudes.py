"""Keeps costs that are far above the optimum, and missing roads, out of the rungs' arithmetic.

The ladder looks only at plans below a cap. No such plan pays anything dearer than the cap, so those costs may be
lowered to it. If the bound then reaches the cap, the ladder starts again under a higher one.
"""

import math
from dataclasses import replace

import numpy as np

from routebound.bounds.routing.counting import counting_bound
from routebound.bounds.routing.relaxation import with_costs
from routebound.bounds.routing.vehicle_costs import cost_matrix
from routebound.instances.numeric.routing import RoutingProblem
from routebound.instances.validation import Array
from routebound.runtime.run import Ledger

_ABOVE_BOUND, _ABOVE_PLAN = 100, 2


def _cost_range(problem: RoutingProblem) -> tuple[float, float]:
    """The least and the greatest of all single costs that are neither free nor infinite."""
    least, most = math.inf, 0.0
    fixed = [problem.route_cost, *(vehicle.route_cost for vehicle in problem.fleet)]
    others = np.concatenate([fixed, problem.opening_costs, problem.unserved_costs])
    for kind in range(-1, len(problem.fleet)):
        costs = others if kind < 0 else cost_matrix(problem, kind)
        least = min(least, costs.min(where=costs > 0, initial=math.inf))
        most = max(most, costs.max(where=costs < math.inf, initial=0))
    return float(least), float(most)


def above_every_plan(problem: RoutingProblem) -> float:
    """A bound that reaches this shows that there is no plan, as long as it charges nothing for waiting."""
    most = 2 * ((4 * problem.orders + problem.depots) * _cost_range(problem)[1] + problem.sunk_cost)
    return _power_of_two_above(most)


def cost_cap(problem: RoutingProblem, ledger: Ledger) -> float:
    """Well above the optimum, for all that is known."""
    base = max(counting_bound(problem) if ledger.bound is None else ledger.bound, _cost_range(problem)[0])
    return _power_of_two_above(min(_ABOVE_BOUND * base, _ABOVE_PLAN * ledger.cost, above_every_plan(problem)))


def _power_of_two_above(value: float) -> float:
    """Whole costs then stay whole."""
    return 2.0 ** math.ceil(math.log2(value)) if 0 < value < math.inf else 1.0


def capped(plain: RoutingProblem, cap: float) -> RoutingProblem:
    """A relaxation with no cost above the cap, and the problem itself if it has none."""

    def lowered(costs: Array) -> Array:
        return np.where(np.isinf(costs), np.inf, np.minimum(costs, cap))

    if plain.network.matrix.max() > cap:
        plain = replace(plain, network=with_costs(plain.network, np.minimum(plain.network.matrix, cap)))
    if _cost_range(plain)[1] <= cap:
        return plain
    opening, unserved = lowered(plain.opening_costs), lowered(plain.unserved_costs)
    return replace(plain, route_cost=min(plain.route_cost, cap), opening_costs=opening, unserved_costs=unserved)
