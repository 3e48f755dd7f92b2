"""The names of the rules beyond fixed compartments on one kind of vehicle, by which a method can refuse them."""

import math
from collections.abc import Sequence

import numpy as np

from routebound.instances.numeric.fleet import VehicleType
from routebound.instances.numeric.orders import Orders
from routebound.instances.routing import RoutingInstance

TIME_RULES = ("time windows", "ready times", "shifts", "hourly costs")


def rules_in_use(instance: RoutingInstance, fleet: Sequence[VehicleType], orders: Orders) -> tuple[str, ...]:
    several, is_lrp = len(instance.products) > 1, instance.problem == "lrp"
    deadlines = any(kind.shift != (0, math.inf) or kind.max_minutes < math.inf for kind in fleet)
    in_use = {
        "time windows": instance.windows is not None,
        "ready times": instance.ready_times is not None,
        "shifts": deadlines,
        "hourly costs": any(kind.minute_cost for kind in fleet),
        # A vehicle that cannot drive, or drives for nothing, is not of the plain kind either.
        "vehicle types": len(fleet) > 1 or fleet[0].rate != 1 or (fleet[0].count == 0 and len(orders.nodes) > 0),
        "ranges": any(kind.max_travel < math.inf for kind in fleet),
        "home depots": any(kind.depot is not None for kind in fleet),
        "barred customers": any(kind.barred.any() for kind in fleet),
        "reloading": any(kind.reloads for kind in fleet),
        "tanks": several and any(len(kind.tanks) for kind in fleet),
        "movable walls": any(kind.shared_capacity < math.inf for kind in fleet),
        "load limits": any(np.isfinite(kind.limits).any() for kind in fleet),
        "optional customers": instance.unserved_costs is not None,
        "divided orders": orders.divided.any(),
        "several products": is_lrp and several,
        "route limits": is_lrp and instance.route_limit is not None,
    }
    return tuple(name for name, used in in_use.items() if used)
