"""Loads as whole-number weights, and the stops that a vehicle type can make."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.common.arrays import Array
from routebound.jit import Flags, Ints
from routebound.numeric.routing import RoutingProblem

# The coarsest scale is taken whose rounding keeps this share of what the best one keeps.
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


def whole_weights(shares: Sequence[Array], can_carry: Sequence[Flags], finest_scale: float) -> list[Weights]:
    """For each vehicle type, by the one load that needs the most vehicles. A type's `shares` are orders x loads.

    All types take the same load. Otherwise each order would go to the type in which it weighs least.
    """
    different_loads = np.unique(np.vstack(shares), axis=1, return_index=True)[1]
    by_load = [
        [_rounded(own[:, load], carried, finest_scale) for own, carried in zip(shares, can_carry, strict=True)]
        for load in different_loads
    ]
    return max(by_load, key=lambda by_type: math.prod(weights.routes_needed for weights in by_type))


def _rounded(all_shares: Array, can_carry: Flags, finest_scale: float) -> Weights:
    """On the coarsest scale that loses little. The capacity is a fractional knapsack's, so any rounding is valid."""
    shares = all_shares[can_carry]
    scales = np.arange(2, max(3, int(finest_scale)))
    rounded = np.floor(scales[:, None] * shares + _ALMOST_WHOLE)
    kept = rounded.sum(axis=1) / scales
    weights = np.maximum(1, rounded[np.argmax(kept >= _KEPT_SHARE * kept.max())]).astype(np.int64)
    ranked = np.argsort(shares / weights)
    filled = np.append(0, shares[ranked].cumsum())
    weighed = np.append(0, weights[ranked].cumsum())
    heaviest_trip = int(np.interp(1, filled, weighed) + _ROUNDING_ERROR)
    of_order = np.ones(len(all_shares), dtype=np.int64)
    of_order[can_carry] = weights
    return Weights(of_order, max(heaviest_trip, int(weights.max())))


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
