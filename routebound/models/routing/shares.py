"""What an order uses up of a vehicle."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.numeric.routing import RoutingProblem

# Smaller shares drown in HiGHS's tolerances.
_NEGLIGIBLE = 1e-4
# A share of a limit is cut off here. It rules out as much as a larger one, which HiGHS might refuse.
FAR_TOO_MUCH = 1e3
# HiGHS lets a limit be passed by this share at least.
COVERED = 1e-7
# A figure near one is round if it is this close to a fraction whose denominator is no larger than this.
_ROUNDING = 1e-15
_LARGEST_DENOMINATOR = 1e6


def with_a_count(shares: Array) -> Array:
    """Orders x loads, such that every order has a real share of some load.

    To that end, a count of the orders is added as one more load when some order is next to nothing.
    """
    if len(shares) and shares.max(axis=1).min() < _NEGLIGIBLE:
        return np.column_stack([shares, np.full(len(shares), 1 / len(shares))])
    return shares


def are_round(*tables: ArrayLike) -> bool:
    """Whether all finite figures are fractions with a modest denominator, as typed figures and their quotients are.

    Sums of those either keep a limit or pass it by far more than the checker forgives. Other figures may pass it by
    less. HiGHS's tolerance is no cover for that: it allows such a solution, but its LPs need not find it.
    """
    for table in tables:
        figures = np.unique(table)
        for figure in np.abs(figures[np.isfinite(figures)]).tolist():
            size = max(figure, 1)
            nearest = Fraction(figure).limit_denominator(max(int(_LARGEST_DENOMINATOR / size**0.5), 1))
            if abs(figure - nearest) > _ROUNDING * size:
                return False
    return True


def has_round_times(problem: RoutingProblem) -> bool:
    timing = problem.timing
    assert timing is not None
    nodes = np.arange(len(problem.network))
    by_type = [(*vehicle.shift, vehicle.max_minutes, vehicle.reload_minutes) for vehicle in problem.fleet]
    driving = timing.between(nodes[:, None], nodes)
    return are_round(by_type, timing.windows, timing.stop_minutes, timing.ready_times, driving)


def slack_for(shares: ArrayLike, limits: ArrayLike = 1) -> float:
    """The factor on the limits that these shares fill. The checker's tolerance is added only where it can matter.

    On round coefficients that differ by so little, HiGHS's presolve has cut off optima.
    """
    sizes = np.asarray(shares)
    has_traces = ((sizes > 0) & (sizes < _NEGLIGIBLE)).any()
    return BOUND_SLACK if has_traces or not are_round(sizes, limits) else 1.0


def ceiling(share: float) -> float:
    """For the coefficient of an upper limit. One that is next to nothing is raised, so that HiGHS can see it."""
    return _NEGLIGIBLE if 0 < abs(share) < _NEGLIGIBLE else share


def floor(share: float) -> float:
    """The same for a lower limit, which is dropped."""
    return 0.0 if share < _NEGLIGIBLE else share
