"""Soft limits. A limit may be passed at a penalty, which is the violation times a weight.

Each route, vehicle and depot has weights of its own. With one weight for all, the tightest route would make
the limits hard everywhere.
"""

from typing import Any

import numpy as np

from routebound.heuristics.search.weights import adapted
from routebound.jit import Floats, Record, inline
from routebound.jit.lanes import Lanes

# A violation is excess * (excess + this), with the excess in typical stops.
_LINEAR_PART = 0.7
# The greatest weight, as a multiple of the least.
_WEIGHT_RANGE = 1e9
# A route that is yet to be opened has no weights. Its violations are priced at this many spacings.
LAST_RESORT = 1000.0


class SoftLimit(Record):
    """By its holder: a route, a vehicle or a depot."""

    violation: Floats
    weight: Floats
    least_weight: float = 0.0


class Penalties(Record):
    load: SoftLimit
    length: SoftLimit
    time_warp: SoftLimit
    overtime: SoftLimit
    range: SoftLimit
    depot: SoftLimit
    # The Metropolis stage prices loads by an augmented Lagrangian instead, in typical stops: these are its multiplier
    # and the weight of its square.
    load_multiplier: float = 0.0
    square_weight: float = 1.0
    # The sum of the penalties, and the number of violations above zero.
    total: float = 0.0
    broken: int = 0


BY_ROUTE = ("load", "length")
BY_VEHICLE = ("time_warp", "overtime", "range")


def empty_penalties(routes: int, depots: int) -> Penalties:
    counts = dict.fromkeys(BY_ROUTE + BY_VEHICLE, routes + 1) | {"depot": depots}
    limits: Any = {name: SoftLimit(violation=np.zeros(count), weight=np.zeros(count)) for name, count in counts.items()}
    return Penalties(**limits)


@inline
def violation_of(excess: Lanes, stops_per_unit: float) -> Lanes:
    """It grows with the square, so that an excess spreads thinly instead of piling up in one route."""
    stops = max(excess, 0.0) * stops_per_unit
    return stops * (stops + _LINEAR_PART)


@inline
def trip_violation(penalties: Penalties, route: int) -> float:
    return float(penalties.load.violation[route] + penalties.length.violation[route])


@inline
def day_violation(penalties: Penalties, vehicle: int) -> float:
    of_times = penalties.time_warp.violation[vehicle] + penalties.overtime.violation[vehicle]
    return float(of_times + penalties.range.violation[vehicle])


@inline
def penalty_change(limit: SoftLimit, holder: int, violation: Lanes) -> Lanes:
    """By how much the penalty would grow with this violation in place of the present one."""
    return limit.weight[holder] * (violation - limit.violation[holder])


@inline
def set_violation(penalties: Penalties, limit: SoftLimit, holder: int, violation: float) -> None:
    penalties.total += penalty_change(limit, holder, violation)
    penalties.broken += int(violation > 0) - int(limit.violation[holder] > 0)
    limit.violation[holder] = violation


@inline
def adapt(limit: SoftLimit, holder: int, target: float, step: float) -> float:
    """Gives the penalty at the new weight."""
    violation = limit.violation[holder]
    least, most = limit.least_weight, _WEIGHT_RANGE * limit.least_weight
    limit.weight[holder] = adapted(limit.weight[holder], violation > 0, target, step, least, most)
    return float(limit.weight[holder] * violation)
