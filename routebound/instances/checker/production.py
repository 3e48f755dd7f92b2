"""The rules of the PRP."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from routebound.instances.base import TOLERANCE
from routebound.instances.checker.audit import Audit, Check, exceeds, figure, overload, period_label
from routebound.instances.plan import Period, Plan
from routebound.instances.prp import PRP
from routebound.instances.validation import Array


def check_prp(instance: PRP, plan: Plan) -> Check:
    audit = Audit(instance)
    if len(plan.periods) != instance.periods:
        audit.violations.append(f"the plan has {len(plan.periods)} periods, but the instance has {instance.periods}")
    periods = [*plan.periods, *[Period({}, ())] * instance.periods][: instance.periods]
    made = np.zeros((instance.periods, len(instance.products)))
    stocks = np.zeros((instance.periods, *instance.initial_stocks.shape))
    # A stock is a difference of sums, so its rounding error grows with all that flows through it.
    consumed = instance.demands.sum(axis=2)
    slack = TOLERANCE * (np.vstack([consumed.sum(axis=0), consumed]) + instance.initial_stocks)
    stock = instance.initial_stocks.copy()
    for index, period in enumerate(periods):
        label = period_label(instance, index + 1)
        made[index] = _amounts(instance, audit, f"{label} makes", period.production)
        used, available = made[index] @ instance.production_times, instance.production_capacity[index]
        if exceeds(used, available):
            audit.violations.append(
                f"{label} uses {figure(used)} of production capacity, but the plant has {figure(available)}"
            )
        delivered = _drive_routes(instance, audit, index + 1, period)
        stock[0] += made[index] - delivered.sum(axis=0)
        stock[1:] += delivered - instance.demands[:, :, index]
        _limit_stocks(instance, audit, label, stock, slack)
        # A shortage is reported once, where it arises, and not carried on.
        stock[stock < -slack] = 0
        stocks[index] = np.where(np.abs(stock) <= slack, 0, stock)
    holding = (stocks * instance.holding_costs).sum(axis=(0, 2))
    costs = {
        "production": float((made @ instance.unit_costs).sum()),
        "setups": float(((made > 0) @ instance.setup_costs).sum()),
        "plant stock": float(holding[0]),
        "customer stock": float(holding[1:].sum()),
        "travel": instance.distance_cost * math.fsum(route.distance for route in audit.routes),
        "vehicles": instance.route_cost * len(audit.routes),
    }
    lacking = np.maximum(consumed - instance.initial_stocks[1:], 0).sum(axis=0) - instance.initial_stocks[0]
    avoidable = math.fsum(costs.values()) - float(np.maximum(lacking, 0) @ instance.unit_costs)
    return Check(costs, tuple(audit.violations), avoidable, tuple(audit.routes), stocks)


def _amounts(instance: PRP, audit: Audit, action: str, given: Mapping[str, float]) -> list[float]:
    for name, amount in given.items():
        if name not in instance.products:
            audit.violations.append(f"{action} unknown product {name!r}")
        elif not 0 <= amount < math.inf:
            audit.violations.append(f"{action} a negative or undefined quantity ({amount}) of product {name!r}")
    return [given.get(name, 0.0) for name in instance.products]


def _drive_routes(instance: PRP, audit: Audit, number: int, period: Period) -> Array:
    delivered = np.zeros(instance.demands.shape[:2])
    visits: Counter[int] = Counter()
    driven, when = 0, period_label(instance, number)
    for position, route in enumerate(period.routes, start=1):
        label, drops = f"{when}, route {position}", []
        for customer, stop in audit.known_stops(route, label):
            action = f"{label} brings customer {stop.customer!r}"
            amounts = _amounts(instance, audit, action, stop.quantities or {})
            delivered[customer] += amounts
            drops.append((customer, amounts))
        if drops:
            driven += 1
            visits.update({customer for customer, _ in drops})
            load = math.fsum(amount for _, amounts in drops for amount in amounts)
            audit.routes.append(audit.drive(position, 0, drops, number, fill=load / instance.capacity))
            if exceeds(load, instance.capacity):
                audit.violations.append(f"{label} {overload(load, instance.capacity)}")
    for customer, count in visits.items():
        if count > 1:
            audit.violations.append(f"{when} has customer {instance.customers[customer]!r} on {count} routes")
    audit.limit_fleet(when, driven)
    return delivered


def _limit_stocks(instance: PRP, audit: Audit, label: str, stock: Array, slack: Array) -> None:
    limits = instance.stock_limits
    for place, product in np.argwhere((stock < -slack) | (stock > limits * (1 + TOLERANCE) + slack)):
        holder = f"customer {instance.customers[place - 1]!r}" if place else "the plant"
        amount, name = stock[place, product], instance.products[product]
        if amount < 0:
            audit.violations.append(f"{label} leaves {holder} short of product {name!r} by {figure(-amount)}")
        else:
            audit.violations.append(
                f"{label} leaves {holder} with {figure(amount)} of product {name!r}, "
                f"but its stock limit is {figure(limits[place, product])}"
            )
