"""The rules of the PRP."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from routebound.checker.audit import Check, exceeds, period_label, place_label, route_label
from routebound.checker.fleet import FleetAudit
from routebound.common.arrays import Array
from routebound.common.wording import figure
from routebound.instances.plan import Period, Plan, Route
from routebound.instances.prp import PRP, by_period, least_stocks, throughput
from routebound.instances.tolerances import TOLERANCE


def check_prp(instance: PRP, plan: Plan) -> Check:
    return _ProductionAudit(instance).verdict(plan)


def check_routes(instance: PRP, routes: tuple[Route, ...]) -> Check:
    """As the routes of one period, whatever they do to the stocks."""
    audit = _ProductionAudit(instance)
    audit.drive_routes(1, Period({}, routes))
    return Check(audit.fleet_costs(), tuple(audit.violations), routes=tuple(audit.routes))


class _ProductionAudit(FleetAudit):
    def __init__(self, instance: PRP) -> None:
        super().__init__(instance)
        self.instance = instance
        self.least = least_stocks(instance)
        self.slack = TOLERANCE * throughput(instance)
        self.uncosted: list[int] = []

    def verdict(self, plan: Plan) -> Check:
        instance = self.instance
        supply = by_period(self.instance, "supply")
        if len(plan.periods) != instance.periods:
            self.violations.append(f"the plan has {len(plan.periods)} periods, but the instance has {instance.periods}")
        missing = [Period({}, ())] * (instance.periods - len(plan.periods))
        periods = [*plan.periods[: instance.periods], *missing]
        made = np.zeros(supply.shape)
        stocks = np.zeros(self.least.shape)
        stock = instance.initial_stocks.copy()
        for index, period in enumerate(periods):
            made[index] = self._make(index, period)
            delivered = self.drive_routes(index + 1, period)
            stock[0] += supply[index] + made[index] - delivered.sum(axis=0)
            stock[1:] += delivered - instance.demands[:, :, index]
            self._limit_stocks(index, stock)
            # A shortage is reported once, where it arises, and not carried on.
            stock[stock < -self.slack] = 0
            stocks[index] = np.where(np.abs(stock) <= self.slack, 0, stock)
        holding = (stocks * by_period(instance, "holding_costs")).sum(axis=(0, 2))
        unit_costs = by_period(instance, "unit_costs")
        costs = {
            "production": float((made * unit_costs).sum()),
            "setups": float(((made > 0) * by_period(instance, "setup_costs")).sum()),
            "plant stock": float(holding[0]),
            "customer stock": float(holding[1:].sum()),
        } | self.fleet_costs()
        # Every plan must make this much, at no less than the least unit costs. The rest of the cost is avoidable.
        lacking = self.least[-1] - instance.initial_stocks
        to_deliver = np.maximum(lacking[1:] + instance.demands.sum(axis=2), 0).sum(axis=0)
        to_make = to_deliver + lacking[0] - supply.sum(axis=0)
        avoidable = math.fsum(costs.values()) - float(np.maximum(to_make, 0) @ unit_costs.min(axis=0))
        return Check(
            costs, tuple(self.violations), avoidable, tuple(self.routes), stocks, uncosted=tuple(self.uncosted)
        )

    def _amounts(self, action: str, given: Mapping[str, float]) -> list[float]:
        for name, amount in given.items():
            if name not in self.instance.products:
                self.violations.append(f"{action} unknown product {name!r}")
            elif not 0 <= amount < math.inf:
                self.violations.append(f"{action} a negative or undefined quantity ({amount}) of product {name!r}")
        return [given.get(name, 0.0) for name in self.instance.products]

    def _make(self, index: int, period: Period) -> Array:
        instance = self.instance
        label = period_label(self.instance, index + 1)
        made = np.array(self._amounts(f"{label} makes", period.production))
        setups = 0.0 if instance.setup_times is None else float(instance.setup_times[made > 0].sum())
        used = made @ instance.production_times + setups
        available = instance.production_capacity[index]
        if exceeds(used, available):
            share = f", {figure(setups)} of it for setups" if setups else ""
            self.violations.append(
                f"{label} uses {figure(used)} of production capacity{share}, but the plant has {figure(available)}"
            )
        return made

    def drive_routes(self, number: int, period: Period) -> Array:
        instance = self.instance
        when = period_label(self.instance, number)
        delivered = np.zeros(instance.demands.shape[:2])
        visits: Counter[int] = Counter()
        for position, route in enumerate(period.routes, start=1):
            label = route_label(instance, position, number)
            drops = []
            for customer, stop in self.known_stops(route, label):
                amounts = self._amounts(f"{label} brings customer {stop.customer!r}", stop.quantities or {})
                delivered[customer] += amounts
                drops.append((customer, amounts))
            visits.update({customer for customer, _ in drops})
            if drops and (vehicle := self.vehicle_of(label, route)) is not None:
                self.dispatch(position, route, vehicle, 0, drops, {}, number)
            elif drops:
                self.uncosted.append(position)
        for customer, count in visits.items():
            if count > 1:
                self.violations.append(f"{when} has customer {instance.customers[customer]!r} on {count} routes")
        self.end_day(when)
        return delivered

    def _limit_stocks(self, index: int, stock: Array) -> None:
        instance = self.instance
        label = period_label(self.instance, index + 1)
        least = self.least[index]
        limits = instance.stock_limits
        peak = stock.copy()
        if instance.limit_on_delivery:
            peak[1:] += instance.demands[:, :, index]
        low, high = stock < least - self.slack, peak > limits * (1 + TOLERANCE) + self.slack
        for place, product in np.argwhere(low | high):
            at = (place, product)
            holder = place_label(instance, place)
            name = f"product {instance.products[product]!r}"
            if stock[at] < -self.slack[at]:
                self.violations.append(f"{label} leaves {holder} short of {name} by {figure(-stock[at])}")
            elif low[at]:
                is_safety = instance.safety_stocks is not None and least[at] == instance.safety_stocks[at]
                self.violations.append(
                    f"{label} leaves {holder} with {figure(stock[at])} of {name}, but its "
                    f"{'safety' if is_safety else 'closing'} stock is {figure(least[at])}: "
                    f"short by {figure(least[at] - stock[at])}"
                )
            if high[at]:
                verb = f"fills {holder} to" if instance.limit_on_delivery and place else f"leaves {holder} with"
                self.violations.append(
                    f"{label} {verb} {figure(peak[at])} of {name}, but its stock limit is {figure(limits[at])}"
                )
