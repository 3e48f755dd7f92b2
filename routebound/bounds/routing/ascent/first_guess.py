"""Where dual ascent starts: each order pays for a hop to a neighbour, its stop, and its share of a full trip."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.ascent.type_pricer import TypePricer
from routebound.bounds.routing.relaxed_fleet import order_fractions
from routebound.common.arrays import Array
from routebound.numeric.routing import RoutingProblem

# The trip's share already pays for some of the way between stops.
_HOP_SHARE = 0.7
# A guess may be off by this share of what it pays for trips and stops, and by all that it pays for hops.
_TRIP_ERROR = 0.1


class Guess(NamedTuple):
    """By order and by vehicle type; each with the scale on which it may be off."""

    duals: Array
    dual_scales: Array
    surcharges: Array
    surcharge_scales: Array


def first_guess(problem: RoutingProblem, pricers: list[TypePricer], most_trips: Array) -> Guess:
    fractions = order_fractions(problem)
    hops, stops, trips = np.array([pricer.typical_costs() for pricer in pricers]).transpose(1, 0, 2)
    hops = hops * fractions
    costs = _HOP_SHARE * hops + stops * fractions + trips
    trip_shares = np.array([pricer.trip_shares for pricer in pricers])
    trips_needed = trip_shares.sum(axis=1)
    # A surcharge moves trips from a type that can run out to another.
    is_limited = (most_trips < problem.orders) & (len(pricers) > 1)
    surcharges = is_limited * _scarcity_premiums(costs.sum(axis=1), most_trips / trips_needed) / trips_needed
    costs += surcharges[:, None] * trip_shares
    can_carry = np.array([pricer.vehicle.can_carry for pricer in pricers])
    cheapest = np.where(can_carry, costs, np.inf).argmin(axis=0), np.arange(problem.orders)
    dual_scales = hops[cheapest] + hops[cheapest].mean() + _TRIP_ERROR * (costs - _HOP_SHARE * hops)[cheapest]
    return Guess(costs[cheapest], dual_scales, surcharges, is_limited * _TRIP_ERROR * costs.sum(axis=1) / trips_needed)


def _scarcity_premiums(totals: Array, coverage: Array) -> Array:
    """How much cheaper each type is than the last that is needed, if the cheapest are used up first.

    `totals` is what each would cost if it brought all orders, and `coverage` the share of them that its vehicles can.
    """
    ranked = np.argsort(totals)
    last_needed = ranked[min(int(np.searchsorted(coverage[ranked].cumsum(), 1)), len(ranked) - 1)]
    return np.asarray(np.maximum(totals[last_needed] - totals, 0))
