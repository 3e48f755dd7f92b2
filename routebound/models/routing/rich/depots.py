"""Depots: their opening, and their capacity over all products together."""

from collections.abc import Iterator, Sequence
from typing import Any

import pyomo.environ as pyo

from routebound.models.formulation import total
from routebound.models.routing.arc_model import ConstraintGroup, Family, Values
from routebound.models.routing.rich.vehicles import Vehicles
from routebound.models.routing.shares import FAR_TOO_MUCH, slack_for
from routebound.numeric.routing import Tour


class Depots(ConstraintGroup):
    def __init__(self, model: Any, vehicles: Vehicles) -> None:
        self.vehicles = vehicles
        self.sites = vehicles.sites
        self.problem = vehicles.problem
        model.open = pyo.Var(self.sites.depots, within=pyo.Binary)
        model.serve = pyo.Var(self.sites.depots, self.sites.orders, within=pyo.Binary)

    def cost(self, m: Any) -> Any:
        return total(float(self.problem.opening_costs[d]) * m.open[d] for d in self.sites.depots)

    def families(self) -> Sequence[Family]:
        return self.serve_from_open_depots, self.depot_capacity

    def serve_from_open_depots(self, m: Any) -> Iterator[Any]:
        for d, j in m.serve:
            yield m.serve[d, j] == total(m.visit[base, j] for base in self.vehicles.bases if base[1] == d)
            yield m.serve[d, j] <= m.open[d]

    def depot_capacity(self, m: Any) -> Iterator[Any]:
        demand = dict(zip(self.sites.orders, self.problem.order_demands.sum(axis=1).tolist(), strict=True))
        for d, capacity in enumerate(self.problem.depot_capacities.tolist()):
            if capacity < sum(demand.values()):
                shares = {
                    j: min(amount / capacity, FAR_TOO_MUCH) if capacity else 2 for j, amount in demand.items() if amount
                }
                room = slack_for(list(shares.values())) * m.open[d]
                yield total(share * m.serve[d, j] for j, share in shares.items()) <= room
        yield total(m.open.values()) >= self.problem.fewest_depots

    def record(self, day: Sequence[Tour], values: Values) -> None:
        for trip in day:
            values["open"][trip.depot] = 1
            values["serve"] |= {(trip.depot, j): 1 for j in self.sites.visited_by(trip)}
