"""What an order uses up of a vehicle."""

import numpy as np

from routebound.instances.numeric.routing import RoutingProblem
from routebound.instances.validation import Array

# Smaller shares drown in HiGHS's tolerances.
_NEGLIGIBLE = 1e-4


def order_shares(problem: RoutingProblem) -> Array:
    """Orders x loads, as shares of a compartment, such that every order has a real share of some load.

    To that end, a count of the orders is added as one more load when some order is next to nothing.
    """
    shares = problem.order_demands / problem.capacities
    if problem.orders and shares.max(axis=1).min() < _NEGLIGIBLE:
        return np.column_stack([shares, np.full(problem.orders, 1 / problem.orders)])
    return shares
