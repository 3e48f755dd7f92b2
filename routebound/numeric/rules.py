"""The rules that the papers lack: which of them an instance uses, and which a method covers."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from routebound.instances.base import Instance
from routebound.instances.prp import PRP
from routebound.instances.routing import RoutingInstance
from routebound.numeric.fleet import VehicleType
from routebound.numeric.orders import Orders


class Rule(Enum):
    """The value is the rule's name in messages."""

    TIME_WINDOWS = "time windows"
    READY_TIMES = "ready times"
    SHIFTS = "shifts"
    HOURLY_COSTS = "hourly costs"
    VEHICLE_TYPES = "vehicle types"
    RANGES = "ranges"
    HOME_DEPOTS = "home depots"
    BARRED_CUSTOMERS = "barred customers"
    RELOADING = "reloading"
    TANKS = "tanks"
    MOVABLE_WALLS = "movable walls"
    LOAD_LIMITS = "load limits"
    OPTIONAL_CUSTOMERS = "optional customers"
    DIVIDED_ORDERS = "divided orders"
    SEVERAL_PRODUCTS = "several products"
    ROUTE_LIMITS = "route limits"
    FIXED_COMPARTMENTS = "fixed compartments"
    SUPPLY = "supply"
    SAFETY_STOCKS = "safety stocks"
    CLOSING_STOCKS = "closing stocks"
    SETUP_TIMES = "setup times"
    LIMITS_ON_DELIVERY = "limits on delivery"
    COSTS_BY_PERIOD = "costs by period"


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """The rules that a bounding method or a model holds exactly, and those that it may relax and stay valid.

    It must not run under any other. A new rule can make plans cheaper, as open routes would, so to ignore one is
    not safe.
    """

    exact: Collection[Rule] = ()
    relaxed: Collection[Rule] = ()

    def lacking(self, rules: Iterable[Rule]) -> list[Rule]:
        return [rule for rule in rules if rule not in self.exact and rule not in self.relaxed]

    def covers(self, rules: Iterable[Rule]) -> bool:
        return not self.lacking(rules)

    def holds_exactly(self, rules: Iterable[Rule]) -> bool:
        return all(rule in self.exact for rule in rules)


# The groups that coverages are written in. A new rule joins none: each method names it, once it is shown to be valid.
_HOURS = (Rule.TIME_WINDOWS, Rule.SHIFTS, Rule.HOURLY_COSTS)
_FLEETS = (Rule.VEHICLE_TYPES, Rule.RANGES, Rule.BARRED_CUSTOMERS)
_LOADS = (Rule.TANKS, Rule.MOVABLE_WALLS, Rule.LOAD_LIMITS, Rule.SEVERAL_PRODUCTS)
_ORDERS = (Rule.READY_TIMES, Rule.OPTIONAL_CUSTOMERS, Rule.DIVIDED_ORDERS)
_STOCKS = (Rule.SUPPLY, Rule.SAFETY_STOCKS, Rule.CLOSING_STOCKS, Rule.LIMITS_ON_DELIVERY)
SINGLE_TRIPS = (*_HOURS, *_FLEETS, *_LOADS, *_ORDERS, Rule.HOME_DEPOTS, Rule.ROUTE_LIMITS)
PLANT_AND_STOCKS = (*_STOCKS, Rule.SETUP_TIMES, Rule.COSTS_BY_PERIOD)
PERIOD_ROUTES = (*_HOURS, *_FLEETS, Rule.FIXED_COMPARTMENTS)

# Under these, a problem has a `timing`.
TIME_RULES = (Rule.TIME_WINDOWS, Rule.READY_TIMES, Rule.SHIFTS, Rule.HOURLY_COSTS)
_STOCK_RULES = {
    Rule.SUPPLY: "supply",
    Rule.SAFETY_STOCKS: "safety_stocks",
    Rule.CLOSING_STOCKS: "closing_stocks",
    Rule.SETUP_TIMES: "setup_times",
}


def rules_in_use(instance: RoutingInstance, fleet: Sequence[VehicleType], orders: Orders) -> tuple[Rule, ...]:
    several, is_lrp = len(instance.products) > 1, instance.problem == "lrp"
    in_use = _driving_rules(instance, fleet)
    # A vehicle that cannot drive is not of the plain kind either.
    in_use[Rule.VEHICLE_TYPES] |= fleet[0].count == 0 and len(orders.nodes) > 0
    in_use |= {
        Rule.RELOADING: any(kind.reloads for kind in fleet),
        Rule.TANKS: several and any(len(kind.tanks) for kind in fleet),
        Rule.MOVABLE_WALLS: any(kind.shared_capacity < math.inf for kind in fleet),
        Rule.LOAD_LIMITS: any(np.isfinite(kind.limits).any() for kind in fleet),
        Rule.OPTIONAL_CUSTOMERS: instance.unserved_costs is not None,
        Rule.DIVIDED_ORDERS: bool(orders.divided.any()),
        Rule.SEVERAL_PRODUCTS: is_lrp and several,
        Rule.ROUTE_LIMITS: is_lrp and instance.route_limit is not None,
    }
    return tuple(rule for rule, used in in_use.items() if used)


def stock_rules(instance: PRP) -> tuple[Rule, ...]:
    in_use = {rule: getattr(instance, field) is not None for rule, field in _STOCK_RULES.items()}
    in_use[Rule.LIMITS_ON_DELIVERY] = instance.limit_on_delivery and bool(np.isfinite(instance.stock_limits[1:]).any())
    in_use[Rule.COSTS_BY_PERIOD] = instance.costs_vary
    return tuple(rule for rule, used in in_use.items() if used)


def period_route_rules(instance: PRP, fleet: Sequence[VehicleType]) -> tuple[Rule, ...]:
    in_use = _driving_rules(instance, fleet)
    in_use[Rule.FIXED_COMPARTMENTS] = any((kind.capacities < kind.shared_capacity).any() for kind in fleet)
    return tuple(rule for rule, used in in_use.items() if used)


def _driving_rules(instance: Instance, fleet: Sequence[VehicleType]) -> dict[Rule, bool]:
    return {
        Rule.TIME_WINDOWS: instance.windows is not None,
        Rule.READY_TIMES: getattr(instance, "ready_times", None) is not None,
        Rule.SHIFTS: any(kind.shift != (0, math.inf) or kind.max_minutes < math.inf for kind in fleet),
        Rule.HOURLY_COSTS: any(kind.minute_cost for kind in fleet),
        # A vehicle that drives for nothing is not of the plain kind.
        Rule.VEHICLE_TYPES: len(fleet) > 1 or fleet[0].rate != 1,
        Rule.RANGES: any(kind.max_travel < math.inf for kind in fleet),
        Rule.HOME_DEPOTS: any(kind.depot is not None for kind in fleet),
        Rule.BARRED_CUSTOMERS: any(kind.barred.any() for kind in fleet),
    }
