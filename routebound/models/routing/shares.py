"""What an order uses up of a vehicle."""

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK

# Smaller shares drown in HiGHS's tolerances.
_NEGLIGIBLE = 1e-4
# A share of a limit is cut off here. It rules out as much as a larger one, which HiGHS might refuse.
FAR_TOO_MUCH = 1e3
# HiGHS lets a limit be passed by this share at least.
COVERED = 1e-7


def with_a_count(shares: Array) -> Array:
    """Orders x loads, such that every order has a real share of some load.

    To that end, a count of the orders is added as one more load when some order is next to nothing.
    """
    if len(shares) and shares.max(axis=1).min() < _NEGLIGIBLE:
        return np.column_stack([shares, np.full(len(shares), 1 / len(shares))])
    return shares


def slack_for(shares: ArrayLike) -> float:
    """The factor on a limit that these shares fill. The checker's tolerance is added only if some are next to nothing.

    Otherwise HiGHS's own covers it; and on coefficients that differ by so little, its presolve has cut off optima.
    """
    sizes = np.asarray(shares)
    return BOUND_SLACK if ((sizes > 0) & (sizes < _NEGLIGIBLE)).any() else 1.0


def ceiling(share: float) -> float:
    """For the coefficient of an upper limit. One that is next to nothing is raised, so that HiGHS can see it."""
    return _NEGLIGIBLE if 0 < abs(share) < _NEGLIGIBLE else share


def floor(share: float) -> float:
    """The same for a lower limit, which is dropped."""
    return 0.0 if share < _NEGLIGIBLE else share
