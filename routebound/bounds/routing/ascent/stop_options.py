"""One vehicle type's loads as whole-number weights, and the stops that it can make."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.common.arrays import Array
from routebound.jit import Flags, Ints
from routebound.numeric.routing import RoutingProblem

# A mean of the loads weighs each by the vehicles that it needs, to one of these powers.
_MEAN_POWERS = (1, 8)
# Of all roundings, the coarsest is taken that needs this share of the vehicles that the best one needs.
_KEPT_SHARE = 0.995
# Shares fall short of whole fractions by the checker's tolerance, which must not cost them a unit of weight.
_ALMOST_WHOLE = 1e-5
_ROUNDING_ERROR = 1e-9


class Weights(NamedTuple):
    """The orders of every trip weigh `capacity` at most, and each weighs one at least."""

    of_order: Ints
    capacity: int

    @property
    def routes_needed(self) -> float:
        return float(self.of_order.sum() / self.capacity)


class StopOptions(NamedTuple):
    """A stop option is a customer with some of its orders. `orders` is options x orders, sorted by customer."""

    customer: Ints
    orders: Any
    weight: Ints


def whole_weights(shares: Array, can_carry: Flags, finest_scale: float) -> Weights:
    """From one load or from a mean of the loads, whichever needs the most vehicles. `shares` is orders x loads.

    A trip's shares add up to one at most in each load, and so in any mean of them: a surrogate constraint.
    """
    loads = np.unique(shares[can_carry], axis=1)
    needs = loads.sum(axis=0)
    candidates = list(loads.T)
    if len(candidates) > 1:
        mixes = [(needs / needs.max()) ** power for power in _MEAN_POWERS]
        candidates += [loads @ mix / mix.sum() for mix in mixes]
    roundings = [_rounded(each, finest_scale) for each in candidates]
    most = max(each.routes_needed for each in roundings)
    good = [each for each in roundings if each.routes_needed >= _KEPT_SHARE * most]
    chosen = min(good, key=lambda each: each.capacity)
    of_order = np.ones(len(shares), dtype=np.int64)
    of_order[can_carry] = chosen.of_order
    return Weights(of_order, chosen.capacity)


def _rounded(shares: Array, finest_scale: float) -> Weights:
    """On the coarsest scale that loses little. The capacity is a fractional knapsack's, so any rounding is valid."""
    scales = np.arange(2, max(3, int(finest_scale)))
    rounded = np.floor(scales[:, None] * shares + _ALMOST_WHOLE)
    kept = rounded.sum(axis=1) / scales
    weights = np.maximum(1, rounded[np.argmax(kept >= _KEPT_SHARE * kept.max())]).astype(np.int64)
    ranked = np.argsort(shares / weights)
    filled = np.append(0, shares[ranked].cumsum())
    weighed = np.append(0, weights[ranked].cumsum())
    heaviest_trip = int(np.interp(1, filled, weighed) + _ROUNDING_ERROR)
    return Weights(weights, max(heaviest_trip, int(weights.max())))


def count_stop_options(problem: RoutingProblem) -> float:
    with np.errstate(over="ignore"):
        return float((2.0 ** np.diff(problem.first_order) - 1).sum())


def stop_options(problem: RoutingProblem, weights: Weights, can_carry: Flags) -> StopOptions:
    """Those that fit the vehicle."""
    first_order = problem.first_order[problem.depots :]
    order_counts = np.diff(first_order)
    option_counts = 2**order_counts - 1
    customer = np.repeat(np.arange(problem.customers), option_counts)
    # Within its customer, an option's number from 1 on is the bit set of its orders.
    subset = 1 + np.arange(len(customer)) - (option_counts.cumsum() - option_counts)[customer]
    options, bits = np.nonzero(subset[:, None] >> np.arange(order_counts.max()) & 1)
    entries = (np.ones(len(options)), (options, first_order[customer[options]] + bits))
    orders = sparse.csr_array(entries, (len(customer), problem.orders))
    weight = (orders @ weights.of_order).astype(np.int64)
    fitting = np.flatnonzero((weight <= weights.capacity) & (orders @ ~can_carry == 0))
    return StopOptions(customer[fitting], orders[fitting], weight[fitting])
