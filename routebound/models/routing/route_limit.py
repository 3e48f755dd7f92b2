"""The limit on each trip's distance plus service. `elapsed` is the share of it that is gone at the end of an arc."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.models.formulation import total
from routebound.models.routing.arc_model import ConstraintGroup, Family, Values
from routebound.models.routing.shares import FAR_TOO_MUCH, ceiling, widened_route_limit
from routebound.models.routing.sites import Graph, Sites
from routebound.numeric.routing import Tour


class RouteLimit(ConstraintGroup):
    def __init__(self, model: Any, sites: Sites, graph: Graph) -> None:
        self.sites = sites
        self.graph = graph
        self.limit = widened_route_limit(sites.problem)
        self.service = sites.problem.service_time
        model.elapsed = pyo.Var(graph.arcs if np.isfinite(self.limit) else [], bounds=(0, None))

    def families(self) -> Sequence[Family]:
        return self.time_passes, self.time_within_limit

    def _duration(self, i: int, j: int) -> float:
        """Of an arc and the service that follows it."""
        is_new_stop = j in self.sites.orders and self.sites.node[i] != self.sites.node[j]
        return min(float(self.sites.costs[i, j] + self.service * is_new_stop) / self.limit, FAR_TOO_MUCH)

    def _least_duration(self, homeward: bool) -> list[float]:
        """By site: between it and the nearest depot."""
        network = self.sites.problem.network
        ways = [network.shortest_paths(depot, homeward=homeward, stop_cost=self.service) for depot in self.sites.depots]
        return list(np.minimum(np.min(ways, axis=0)[self.sites.node] / self.limit, FAR_TOO_MUCH).tolist())

    def time_passes(self, m: Any) -> Iterator[Any]:
        for j in self.sites.orders if len(m.elapsed) else ():
            onward = total(m.elapsed[j, k] - self._duration(j, k) * m.drive[j, k] for k in self.graph.out_of[j])
            yield onward == total(m.elapsed[i, j] for i in self.graph.into[j])

    def time_within_limit(self, m: Any) -> Iterator[Any]:
        if not len(m.elapsed):
            return
        out = self._least_duration(homeward=False)
        home = self._least_duration(homeward=True)
        for i, j in self.graph.arcs:
            earliest = self._duration(i, j) + (out[i] + self.service / self.limit if i in self.sites.orders else 0)
            yield m.elapsed[i, j] >= earliest * m.drive[i, j]
            yield m.elapsed[i, j] <= ceiling(1 - home[j]) * m.drive[i, j]

    def record(self, day: Sequence[Tour], values: Values) -> None:
        for trip in day:
            elapsed = 0.0
            for arc in self.sites.arcs_of(trip):
                values["elapsed"][arc] = elapsed = elapsed + self._duration(*arc)
