"""Pricing for the whole fleet: one pricer for each vehicle type, and the bound that they give together."""

from collections.abc import Iterable

import numpy as np

from routebound.bounds.routing.pricing.neighbourhoods import Neighbourhoods, has_forbidden_cycle
from routebound.bounds.routing.pricing.pricer import Pricer
from routebound.bounds.routing.route_table import RouteTable
from routebound.jit import Flags
from routebound.numeric.routing import RoutingProblem


class FleetPricers(tuple[Pricer, ...]):
    """By vehicle type. They number the visits alike, and share their neighbourhoods."""

    @staticmethod
    def of(problem: RoutingProblem, neighbourhoods: Neighbourhoods, *, time_only: bool = False) -> "FleetPricers":
        kinds = range(len(problem.fleet))
        return FleetPricers(Pricer(problem, neighbourhoods, kind, time_only=time_only) for kind in kinds)

    def least_reduced_cost(self, least_rates: Iterable[tuple[int, float]], most_routes: float, ceiling: float) -> float:
        """Of all routes of a plan below the ceiling together: each one's consumption times its type's least rate."""
        by_order, by_spans = np.zeros(self[0].problem.orders), 0.0
        for kind, rate in least_rates:
            resources = self[kind].resources
            by_order = np.minimum(by_order, rate * resources.consumed_by_order)
            by_spans = min(by_spans, rate * resources.most_consumed_by_spans(most_routes, ceiling))
        return float(by_order.sum() + by_spans)

    def overloads(self, routes: RouteTable) -> Flags:
        by_type = [pricer.resources.overloads(routes) & (routes.kinds == pricer.kind) for pricer in self]
        return np.asarray(np.any(by_type, axis=0))

    def disallows(self, routes: RouteTable) -> Flags:
        """Routes that were priced earlier, or without their loads, may break these ones' rules."""
        return self.overloads(routes) | has_forbidden_cycle(self[0].visits.neighbourhoods, self[0].problem, routes)

    def try_harder(self) -> bool:
        return sum(pricer.try_harder() for pricer in self) > 0
