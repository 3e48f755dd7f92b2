"""Every order is brought, unless its customer is left out at a price. `unserved[j]` says so for each such site."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.models.formulation import total
from routebound.models.routing.arc_model import ConstraintGroup, Family, Values
from routebound.models.routing.rich.vehicles import Vehicles


class Service(ConstraintGroup):
    def __init__(self, model: Any, vehicles: Vehicles) -> None:
        self.vehicles = vehicles
        self.sites = vehicles.sites
        self.prices = vehicles.problem.unserved_costs[self.sites.node].tolist()
        self.optional = [j for j in self.sites.orders if self.prices[j] < np.inf]
        model.unserved = pyo.Var(self.optional, within=pyo.Binary)

    def cost(self, m: Any) -> Any:
        """The price is paid at a customer's first order."""
        node = self.sites.node
        return total(self.prices[j] * m.unserved[j] for j in self.optional if node[j - 1] != node[j])

    def families(self) -> Sequence[Family]:
        return self.serve_or_leave_out, self.leave_out_wholly

    def serve_or_leave_out(self, m: Any) -> Iterator[Any]:
        for j in self.sites.orders:
            yield self.vehicles.served(m, j) + (m.unserved[j] if j in m.unserved else 0) == 1

    def leave_out_wholly(self, m: Any) -> Iterator[Any]:
        for i, j in pairwise(self.optional):
            if self.sites.node[i] == self.sites.node[j]:
                yield m.unserved[i] == m.unserved[j]

    def complete(self, values: Values) -> None:
        visited = {j for _, _, j in values["visit"]}
        values["unserved"] = {j: j not in visited for j in self.optional}
