"""The rules of who gets what: every order whole and once, unless it is too large or its customer is left out."""

import math
from collections.abc import Sequence

from routebound.checker.audit import Audit, exceeds
from routebound.checker.loads import stow
from routebound.common.wording import figure
from routebound.instances.plan import Stop
from routebound.instances.routing import RoutingInstance
from routebound.instances.vehicle import Vehicle


class Deliveries:
    """`vehicles` are the types that can drive; an order that none of them holds is large."""

    def __init__(self, instance: RoutingInstance, audit: Audit, vehicles: Sequence[Vehicle]) -> None:
        self._instance = instance
        self._audit = audit
        self._vehicles = vehicles
        self._ordered: list[Sequence[float]] = list(zip(*instance.ordered.T.tolist(), strict=True))
        self._to_visit: list[bool] = instance.to_visit.tolist()
        self._measures = instance.order_measures
        self._products = {name: index for index, name in enumerate(instance.products)}
        self._all_products = instance.products
        # The plans of an LRP with one product need not name it.
        self._nameless = instance.problem == "lrp" and len(instance.products) == 1
        # By customer: the first route that brings all that it ordered, or 0.
        self._in_full = [0] * len(instance.customers)
        # By customer: the route and the amounts of each other stop.
        self._other_stops: dict[int, list[tuple[int, Sequence[float]]]] = {}

    def drop(self, route: int, customer: int, stop: Stop) -> Sequence[float]:
        """Record a stop, and give what it brings by product."""
        amounts = ordered = self._ordered[customer]
        brings_all = stop.products is None or self._nameless or stop.products == self._all_products
        if stop.quantities is not None or not brings_all:
            amounts = self._named_amounts(route, stop, ordered)
        if not self._to_visit[customer] or (any(ordered) and not any(amounts)):
            self._report(f"route {route} stops at customer {stop.customer!r} but delivers nothing it ordered")
        if amounts == ordered and not self._in_full[customer]:
            self._in_full[customer] = route
        else:
            self._other_stops.setdefault(customer, []).append((route, amounts))
        return amounts

    def _named_amounts(self, route: int, stop: Stop, ordered: Sequence[float]) -> Sequence[float]:
        amounts = [0.0] * len(ordered)
        given = stop.quantities or {}
        named = () if self._nameless else stop.products or ()
        # A product that is named without a quantity is delivered in full.
        in_full = [name for name in named if name not in given]
        for name in [*in_full, *given]:
            if name not in self._products:
                self._report(f"route {route} brings customer {stop.customer!r} unknown product {name!r}")
            elif 0 <= (amount := given.get(name, ordered[self._products[name]])) < math.inf:
                amounts[self._products[name]] += amount
            else:
                self._report(
                    f"route {route} brings customer {stop.customer!r} a negative or undefined quantity "
                    f"({amount}) of product {name!r}"
                )
        return tuple(amounts)

    def measures(self, drops: Sequence[tuple[int, Sequence[float]]]) -> dict[str, float]:
        """What these drops weigh, fill and so on. A part of an order has its share of the order's measures."""
        return {
            name: math.fsum(
                self._measures[customer, product, measure] * (amount / ordered)
                for customer, amounts in drops
                for product, (amount, ordered) in enumerate(zip(amounts, self._ordered[customer], strict=True))
                if amount and ordered
            )
            for measure, name in enumerate(self._instance.measures)
        }

    def finish(self, listed: Sequence[str]) -> list[int]:
        """Report what is not delivered as ordered, and give the customers that are left out at their price."""
        instance = self._instance
        unserved = []
        for name in listed:
            if name not in self._audit.customer_index:
                self._report(f"the plan leaves out {name!r}, which is not a customer")
            elif visits := self._visits(self._audit.customer_index[name]):
                self._report(f"customer {name!r} is listed as unserved, but route {visits[0][0]} stops there")
        for customer, route in enumerate(self._in_full):
            if (route and customer not in self._other_stops) or not self._to_visit[customer]:
                continue
            is_optional = instance.unserved_costs is not None and instance.unserved_costs[customer] < math.inf
            if is_optional and not self._visits(customer):
                unserved.append(customer)
            else:
                self._report_wrong_deliveries(customer)
        return unserved

    def _visits(self, customer: int) -> list[tuple[int, Sequence[float]]]:
        route = self._in_full[customer]
        in_full = [(route, self._ordered[customer])] if route else []
        return in_full + self._other_stops.get(customer, [])

    def _report_wrong_deliveries(self, customer: int) -> None:
        instance = self._instance
        visits = self._visits(customer)
        ordered = self._ordered[customer]
        name = instance.customers[customer]
        routes = sorted({route for route, _ in visits})
        if not any(ordered) or (self._nameless and all(amounts == ordered for _, amounts in visits)):
            if len(routes) != 1:
                self._report(f"customer {name!r} {f'is on {len(routes)} routes' if routes else 'is not visited'}")
            if all(amounts == ordered for _, amounts in visits):
                return
        for product, wanted in enumerate(ordered):
            parts = [amounts[product] for _, amounts in visits if amounts[product]]
            is_as_ordered = parts == ([wanted] if wanted else [])
            if not is_as_ordered and (violation := self._order_violation(customer, product, parts)):
                self._report(f"the order of customer {name!r} for product {instance.products[product]!r} {violation}")
        if not instance.split and len(routes) > 1 and not self._may_divide(customer, ordered):
            self._report(
                f"customer {name!r} is served by routes {' and '.join(map(str, routes))}, but splitting is off"
            )

    def _order_violation(self, customer: int, product: int, parts: list[float]) -> str | None:
        """What is wrong with delivering the order in these parts, if anything."""
        ordered = self._ordered[customer]
        wanted = ordered[product]
        total = math.fsum(parts)
        if not parts:
            return "is not delivered"
        if exceeds(total, wanted) or exceeds(wanted, total):
            if wanted and all(part % wanted == 0 for part in parts):
                return f"is delivered {total / wanted:.0f} times"
            return f"is {figure(wanted)}, but {figure(total)} is delivered"
        alone = [amount * (at == product) for at, amount in enumerate(ordered)]
        if len(parts) == 1 or self._may_divide(customer, alone if self._instance.split else ordered):
            return None
        if self._instance.divide_large_orders:
            return f"comes in {len(parts)} parts, but only an order that is larger than any vehicle may be divided"
        return f"comes in {len(parts)} parts, but orders are not divided without --divide-large-orders"

    def _may_divide(self, customer: int, amounts: Sequence[float]) -> bool:
        if not self._instance.divide_large_orders:
            return False
        loads = dict(zip(self._products, amounts, strict=True))
        measures = self.measures([(customer, amounts)])
        name = self._instance.customers[customer]
        return all(name in vehicle.barred or stow(vehicle, loads, measures).faults for vehicle in self._vehicles)

    def _report(self, violation: str) -> None:
        self._audit.violations.append(violation)
