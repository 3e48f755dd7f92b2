"""Given what each order costs from each depot with each vehicle type, a bound on serving all orders.

An order takes the cheapest type at its depot, or is left out. If depots cost nothing and never fill up, it also takes
the cheapest depot. Otherwise that choice is a capacitated facility-location problem,

    min  sum f[d] y[d] + sum c[d, o] x[d, o]
    with sum over d of x[d, o] = 1,  sum over o of q[o] x[d, o] <= Q[d] y[d],  x[d, o] <= y[d],  sum y >= the fewest,

whose first rows get Lagrange multipliers. What is left is a fractional knapsack for each depot.
"""

import numpy as np

from routebound.bounds.routing.ascent.adam import Adam
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.jit import Flags2
from routebound.numeric.routing import RoutingProblem

_LOCATION_STEPS = 20
# The weight of the newest choice in the running mean of the choices.
_CHOICE_WEIGHT = 0.3
# A multiplier may be off by this share of its order's part of an opening cost.
_OPENING_SCALE = 0.3
_TINY = 1e-300


def _cheapest(costs: Array, axis: int) -> Array:
    """One at the first least cost along the axis, and zero elsewhere."""
    chosen = np.zeros(costs.shape)
    np.put_along_axis(chosen, costs.argmin(axis=axis, keepdims=True), 1, axis=axis)
    return chosen


class Assignment:
    """`can_start` is depots x vehicle types, and `scales` says by how much each order's cost may be off."""

    def __init__(self, problem: RoutingProblem, can_start: Flags2, scales: Array) -> None:
        has_choice = problem.opening_costs.any() or np.isfinite(problem.depot_capacities).any()
        self._depots = _Location(problem, scales) if problem.depots > 1 and has_choice else _FreeDepots(problem)
        evenly = can_start / np.maximum(can_start.sum(axis=1, keepdims=True), 1)
        self._type_shares = np.repeat(evenly[:, :, None], problem.orders, axis=2)

    @property
    def served(self) -> Array:
        """Depot x vehicle type x order: the mean of the recent solutions."""
        return np.asarray(self._depots.served[:, None] * self._type_shares)

    def bound(self, costs: Array, to_leave_out: Array, progress: float) -> float:
        """`costs` is depot x vehicle type x order. Both kinds of cost are infinite where there is no such choice."""
        self._type_shares += _CHOICE_WEIGHT * (_cheapest(costs, axis=1) - self._type_shares)
        return self._depots.bound(costs.min(axis=1), to_leave_out, progress)


class _FreeDepots:
    def __init__(self, problem: RoutingProblem) -> None:
        self._opening_cost = problem.opening_costs[0] * min(problem.fewest_depots, 1)
        self.served = np.ones((problem.depots, problem.orders)) / problem.depots

    def bound(self, costs: Array, to_leave_out: Array, _: float) -> float:
        least = costs.min(axis=0)
        self.served += _CHOICE_WEIGHT * (_cheapest(costs, axis=0) * (least < to_leave_out) - self.served)
        return float(self._opening_cost + np.minimum(least, to_leave_out).sum())


class _Location:
    def __init__(self, problem: RoutingProblem, scales: Array) -> None:
        self._problem = problem
        self._demands = problem.order_demands.sum(axis=1)
        self._scales = scales
        self._multipliers: Adam | None = None
        self._served = np.ones((problem.depots, problem.orders)) / problem.depots

    @property
    def served(self) -> Array:
        return np.asarray(self._served / np.maximum(self._served.sum(axis=0), _TINY))

    def bound(self, costs: Array, to_leave_out: Array, progress: float) -> float:
        multipliers = self._multipliers = self._multipliers or self._first_multipliers(costs, to_leave_out)
        best = -np.inf
        for _ in range(_LOCATION_STEPS):
            value, served = self._open_what_pays(costs - multipliers.duals)
            best = max(best, value + np.minimum(multipliers.duals, to_leave_out).sum())
            multipliers.step((multipliers.duals < to_leave_out) - served.sum(axis=0), progress)
            self._served += (served - self._served) / _LOCATION_STEPS
        return float(best)

    def _first_multipliers(self, costs: Array, to_leave_out: Array) -> Adam:
        """Each order's least cost, with its part of the opening of a full depot."""
        problem = self._problem
        room = np.clip(problem.depot_capacities[:, None], self._demands, self._demands.sum()) + _TINY
        openings = self._demands / room * problem.opening_costs[:, None]
        least = np.minimum((costs + openings).min(axis=0), to_leave_out)
        return Adam(least, self._scales + _OPENING_SCALE * openings.min(axis=0))

    def _open_what_pays(self, reduced: Array) -> tuple[float, Array]:
        """Each depot fills its capacity with the orders that pay best."""
        problem = self._problem
        served = 1.0 * (reduced < 0)
        for depot, room in enumerate(problem.depot_capacities * BOUND_SLACK):
            paying = np.flatnonzero(served[depot] * self._demands)
            paying = paying[np.argsort(reduced[depot, paying] / self._demands[paying])]
            demands = self._demands[paying]
            served[depot, paying] = np.clip((room - demands.cumsum()) / demands + 1, 0, 1)
        values = problem.opening_costs + (served * np.minimum(reduced, 0)).sum(axis=1)
        opened = values < 0
        opened[np.argsort(values)[: problem.fewest_depots]] = True
        return float(values @ opened), served * opened[:, None]
