"""What an order uses up of a vehicle."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_MINUTES, BOUND_SLACK
from routebound.numeric.routing import RoutingProblem

# Smaller shares drown in HiGHS's tolerances.
_NEGLIGIBLE = 1e-4
# A share of a limit is cut off here. It rules out as much as a larger one, which HiGHS might refuse.
FAR_TOO_MUCH = 1e3
# HiGHS lets a limit be passed by this share at least.
COVERED = 1e-7
# A round figure is a fraction with such a denominator at most, but for this relative error.
_LARGEST_DENOMINATOR = 1_000_000
_ROUNDING = 1e-15
_STEPS_OVER_TOLERANCE = 2


def with_a_count(shares: Array) -> Array:
    """Orders x loads, such that every order has a real share of some load.

    To that end, a count of the orders is added as one more load when some order is next to nothing.
    """
    if len(shares) and shares.max(axis=1).min() < _NEGLIGIBLE:
        return np.column_stack([shares, np.full(len(shares), 1 / len(shares))])
    return shares


def are_round(*tables: ArrayLike, forgiven: float = 0.0) -> bool:
    """Whether all finite figures are multiples of one step, which is well above what the checker forgives.

    That is a share of a limit, and the amount `forgiven`. Sums of such figures either keep a limit, or the checker
    refuses them. Other sums may pass it by less. HiGHS's tolerance is no cover for that: it allows such a solution, but
    its LPs need not find it.
    """
    figures = np.unique(np.abs(np.concatenate([np.ravel(table) for table in tables])))
    figures = figures[np.isfinite(figures)]
    most_steps = 1 / (_STEPS_OVER_TOLERANCE * ((BOUND_SLACK - 1) * figures.max(initial=1) + forgiven))
    steps = 1
    for figure in figures.tolist():
        nearest = Fraction(figure).limit_denominator(_LARGEST_DENOMINATOR)
        steps = math.lcm(steps, nearest.denominator)
        if steps > most_steps or abs(figure - nearest) > _ROUNDING * figure:
            return False
    return True


def widened_route_limit(problem: RoutingProblem) -> float:
    """With the checker's tolerance, where it can matter."""
    limit = problem.route_limit
    is_exact = math.isinf(limit) or are_round([limit, problem.service_time], problem.network.matrix)
    return limit if is_exact else limit * BOUND_SLACK


def has_round_times(problem: RoutingProblem) -> bool:
    timing = problem.timing
    assert timing is not None
    nodes = np.arange(len(problem.network))
    by_type = [(*vehicle.shift, vehicle.max_minutes, vehicle.reload_minutes) for vehicle in problem.fleet]
    driving = timing.between(nodes[:, None], nodes)
    return are_round(by_type, timing.windows, timing.stop_minutes, timing.ready_times, driving, forgiven=BOUND_MINUTES)


def slack_for(shares: ArrayLike, *figures: ArrayLike) -> float:
    """The factor on the limits that these shares fill. The checker's tolerance is added only where it can matter.

    `figures` are the amounts and limits themselves, where the shares do not show them all.
    On round coefficients that differ by so little, HiGHS's presolve has cut off optima.
    """
    sizes = np.asarray(shares)
    has_traces = ((sizes > 0) & (sizes < _NEGLIGIBLE)).any()
    return BOUND_SLACK if has_traces or not are_round(*(figures or [sizes])) else 1.0


def ceiling(share: float) -> float:
    """For the coefficient of an upper limit. One that is next to nothing is raised, so that HiGHS can see it."""
    return _NEGLIGIBLE if 0 < abs(share) < _NEGLIGIBLE else share


def floor(share: float) -> float:
    """The same for a lower limit, which is dropped."""
    return 0.0 if share < _NEGLIGIBLE else share
