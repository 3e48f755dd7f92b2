"""The price of not fitting. Limits may be passed, at a penalty: a violation times a weight.

Each route and each depot has weights of its own. With one weight for all, the tightest route would make
the limits hard everywhere.
"""

from typing import Any

import numpy as np

from routebound.heuristics.search.weights import adapted
from routebound.jit import Floats, Record, inline
from routebound.jit.lanes import Lanes

_LINEAR_PART = 0.7
_WEIGHT_RANGE = 1e9
# The weight, in spacings, at which a route that is yet to be opened is expected to break a rule.
LAST_RESORT = 1000.0


class SoftLimit(Record):
    """By route, by vehicle or by depot."""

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
    # While a plan is stirred: what room for a typical stop is worth, and the weight of the squared excess.
    worth: float = 0.0
    crowding: float = 1.0
    total: float = 0.0
    broken: int = 0


BY_ROUTE, BY_VEHICLE = ("load", "length"), ("time_warp", "overtime", "range")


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
    in_time = penalties.time_warp.violation[vehicle] + penalties.overtime.violation[vehicle]
    return float(in_time + penalties.range.violation[vehicle])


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
    violation, least = limit.violation[holder], limit.least_weight
    limit.weight[holder] = adapted(limit.weight[holder], violation > 0, target, step, least, _WEIGHT_RANGE * least)
    return float(limit.weight[holder] * violation)
