"""Dual ascent over q-routes, with no LP (after Baldacci, Christofides and Mingozzi 2008).

Give each order any dual, and each vehicle type any surcharge on a trip that is not negative. A trip's reduced cost is
its cost and its surcharge, less the duals of its orders. Share that among its orders by weight. A plan costs

    all duals  +  all orders' shares  -  the surcharges of its trips,

with its depots and the orders that it leaves out. Each order's share is at least the least that any q-route through it
gives, and no type drives more trips than it has vehicles. That makes a bound, and subgradient steps raise it.
"""

from typing import NamedTuple

import numpy as np

from routebound.bounds.catalog import DUAL_ASCENT
from routebound.bounds.routing.ascent.adam import Adam
from routebound.bounds.routing.ascent.assignment import Assignment
from routebound.bounds.routing.ascent.first_guess import first_guess
from routebound.bounds.routing.ascent.q_routes import find_rates
from routebound.bounds.routing.ascent.type_pricer import TypePricer, type_pricers
from routebound.bounds.routing.counting import round_up
from routebound.bounds.routing.magnitudes import cost_cap
from routebound.bounds.routing.relaxation import without_rules
from routebound.bounds.routing.relaxed_fleet import as_one_vehicle, given_minutes, order_fractions, relaxed_fleet
from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.jit import precompile
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Run
from routebound.solver.lagrangian import Rows, lagrangian_bound

_STEPS = 300
_FEWEST_CUSTOMERS = 3
# With more pairs of depot and vehicle type than this, and than depots, the types are priced as one.
_MOST_BASES = 32
# A depot and vehicle type that serves next to nothing is priced only at every so many steps.
_IDLE_STEPS = 10
# Steps between two bounds: at first, and at most.
_FIRST_SPACING = 5
_WIDEST_SPACING = 50
# Bounds take no more than one part in so many of the time.
_BOUND_TIME_PARTS = 3
# The steps end at this share of the time, less so many times what a bound takes.
_USED_TIME = 0.93
_LAST_BOUND_MARGIN = 1.5


class Ascent(NamedTuple):
    """No trip costs less than the `duals` of its orders, once it pays its vehicle type's entry in `surcharges`.

    Its cost is that of `relaxed_fleet`. `reach` is the scale on which each dual may be off.
    """

    bound: float
    duals: Array
    reach: Array
    surcharges: Array


def ascend(problem: RoutingProblem, run: Run, patience: int = 1) -> Ascent | None:
    """None where it does not apply, or would be too large. `patience` multiplies the steps."""
    if problem.customers < _FEWEST_CUSTOMERS or run.done or not DUAL_ASCENT.covers(problem.rules):
        return None
    if (dual := _lagrangian_dual(problem, run)) is None:
        return None
    # Loading the kernel would otherwise pass for the time that a bound takes, and the next would be put off.
    precompile(find_rates)
    steps = patience * _STEPS
    schedule = _Schedule(steps, run.deadline)
    best = None
    for step in range(steps + 1):
        progress, is_bound_due = schedule.begin(step)
        found = dual.evaluate(step, progress, all_arcs=is_bound_due)
        if is_bound_due:
            schedule.note_bound(step)
            run.ledger.raise_bound(round_up(problem, found.bound), DUAL_ASCENT.name)
            if best is None or found.bound > best.bound:
                best = found
        if progress == 1 or run.ledger.settled:
            break
    return best


def _lagrangian_dual(problem: RoutingProblem, run: Run) -> "_LagrangianDual | None":
    """With a pricer for each vehicle type, or else with one for all."""
    fleet = relaxed_fleet(problem)
    can_carry = np.any([vehicle.can_carry for vehicle in fleet.vehicles], axis=0)
    if (np.isinf(problem.unserved_costs[problem.order_nodes]) & ~can_carry).any():
        return None
    # Between points no road is missing, and there may be no room for a matrix.
    has_matrix = problem.network.given is not None or given_minutes(problem) is not None
    cap = cost_cap(problem, run.ledger) if has_matrix else np.inf
    bases = sum(vehicle.depots.sum() for vehicle in fleet.vehicles)
    pricers = type_pricers(problem, fleet, cap) if bases <= max(_MOST_BASES, problem.depots) else None
    if pricers is None and len(fleet.vehicles) > 1:
        fleet = as_one_vehicle(problem, fleet, without_rules(problem).fewest_routes)
        pricers = type_pricers(problem, fleet, cap)
    return None if pricers is None else _LagrangianDual(problem, pricers, fleet.paid_once)


class _Schedule:
    """Most steps price only a sparse graph. A bound takes all arcs, so there is one now and then, and at the end."""

    def __init__(self, steps: int, deadline: Deadline) -> None:
        self._steps = steps
        self._deadline = deadline
        self._began = 0.0
        self._next_bound_step = 0
        self._next_bound_time = 0.0
        self._bound_seconds = 0.0

    def begin(self, step: int) -> tuple[float, bool]:
        """The progress from 0 to 1, by steps or by time; and whether this step is to give a bound."""
        self._began = self._deadline.elapsed
        seconds = _USED_TIME * self._deadline.seconds - _LAST_BOUND_MARGIN * self._bound_seconds
        progress = max(step / self._steps, self._began / seconds) if self._began < seconds else 1
        return progress, progress == 1 or (step >= self._next_bound_step and self._began >= self._next_bound_time)

    def note_bound(self, step: int) -> None:
        self._bound_seconds = self._deadline.elapsed - self._began
        self._next_bound_time = self._began + _BOUND_TIME_PARTS * self._bound_seconds
        self._next_bound_step = step + min(_FIRST_SPACING + step // 2, _WIDEST_SPACING)


class _LagrangianDual:
    def __init__(self, problem: RoutingProblem, pricers: list[TypePricer], paid_once: float) -> None:
        self._problem = problem
        self._pricers = pricers
        self._offset = problem.sunk_cost + paid_once
        # An order may be left out alone, for its part of its customer's price.
        self._unserved_costs = problem.unserved_costs[problem.order_nodes] * order_fractions(problem)
        self._most_trips = most_trips = np.minimum([pricer.vehicle.most_trips for pricer in pricers], problem.orders)
        guess = first_guess(problem, pricers, most_trips)
        self._scales = guess.dual_scales
        self._duals = Adam(guess.duals, guess.dual_scales)
        self._surcharges = Adam(guess.surcharges, guess.surcharge_scales)
        once = np.ones(problem.orders)
        upper = np.append(once, most_trips)
        self._rows = Rows(lower=np.append(once, np.zeros(len(pricers))), upper=upper, sizes=upper)
        self._can_start = np.array([pricer.vehicle.depots for pricer in pricers]).T
        self._assignment = Assignment(problem, self._can_start, self._scales)
        self._costs = np.full((problem.depots, len(pricers), problem.orders), np.inf)

    def evaluate(self, step: int, progress: float, all_arcs: bool) -> Ascent:
        """At the present duals, which then take a step. The bound holds only with `all_arcs`."""
        duals = self._duals.duals.copy()
        surcharges = self._surcharges.duals.copy()
        served = self._assignment.served
        deliveries = np.zeros(len(duals))
        trips = np.zeros(len(surcharges))
        for depot, vehicle_type in np.argwhere(self._can_start).tolist():
            own = served[depot, vehicle_type]
            if all_arcs or step % _IDLE_STEPS == 0 or own.sum() > 1:
                priced = self._pricers[vehicle_type].price(depot, duals, surcharges[vehicle_type], own, all_arcs)
                self._costs[depot, vehicle_type] = priced.costs
                deliveries += priced.deliveries
                trips[vehicle_type] += priced.trips
        shares = self._assignment.bound(self._costs, self._unserved_costs - duals, progress)
        bound = lagrangian_bound(self._offset + shares, np.append(duals, -surcharges), self._rows)

        wanted = np.where(np.isinf(self._unserved_costs), 1, served.sum(axis=(0, 1)))
        self._duals.step(wanted - deliveries, progress)
        self._surcharges.step(trips - self._most_trips, progress)
        np.maximum(self._surcharges.duals, 0, out=self._surcharges.duals)
        feasible_duals = duals + np.minimum(self._costs.min(axis=(0, 1)), self._unserved_costs - duals)
        by_type = np.zeros(len(self._problem.fleet))
        by_type[[pricer.vehicle_type for pricer in self._pricers]] = surcharges
        return Ascent(bound, feasible_duals, self._scales, by_type)
