"""A trip stops at a customer once. That needs saying only where a second stop could be a shortcut."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.instances.tolerances import ROUNDING_NOISE
from routebound.models.formulation import total
from routebound.models.routing.arc_model import ConstraintGroup, Family, Values
from routebound.models.routing.sites import Graph, Sites
from routebound.numeric.routing import RoutingProblem, Tour


def _shortcuts(problem: RoutingProblem) -> Iterator[int]:
    """The customers with several orders by way of which some drive is cheaper or quicker."""
    costs = problem.network.matrix
    timing = problem.timing
    nodes = np.arange(len(problem.network))
    measures = [(costs, np.zeros(len(nodes)))]
    if timing is not None and timing.given is not None:
        measures.append((timing.given, timing.stop_minutes))
    for node in np.flatnonzero(np.diff(problem.first_order) > 1).tolist():
        if any(
            (way[:, node, None] + stop[node] + way[node] < way * (1 - ROUNDING_NOISE)).any() for way, stop in measures
        ):
            yield node


class SingleStops(ConstraintGroup):
    def __init__(self, model: Any, sites: Sites, graph: Graph) -> None:
        self.sites = sites
        self.graph = graph
        first = sites.problem.first_order + len(sites.depots)
        customers = (range(first[node], first[node + 1]) for node in _shortcuts(sites.problem))
        self.siblings = [pair for orders in customers for pair in combinations(orders, 2)]
        model.tag = pyo.Var(sites.orders if self.siblings else [], bounds=(0, len(sites)))
        model.tagged_lower = pyo.Var(self.siblings, within=pyo.Binary)

    def families(self) -> Sequence[Family]:
        return self.routes_carry_a_tag, self.one_stop_a_route

    def routes_carry_a_tag(self, m: Any) -> Iterator[Any]:
        """The number of their first site."""
        span = len(self.sites)
        orders = self.sites.orders
        for i, j in self.graph.arcs if self.siblings else ():
            if j in orders:
                change = m.tag[j] - (m.tag[i] if i in orders else j)
                yield change <= span * (1 - m.drive[i, j])
                yield -change <= span * (1 - m.drive[i, j])

    def one_stop_a_route(self, m: Any) -> Iterator[Any]:
        """Two orders of a customer that each begin a stop lie on routes with different tags."""
        span = len(self.sites) + 1
        node = self.sites.node
        for a, b in self.siblings:
            joined = total(m.drive[i, j] for j in (a, b) for i in self.graph.into[j] if node[i] == node[j])
            yield m.tag[a] - m.tag[b] >= 1 - span * (m.tagged_lower[a, b] + joined)
            yield m.tag[b] - m.tag[a] >= 1 - span * (1 - m.tagged_lower[a, b] + joined)

    def record(self, day: Sequence[Tour], values: Values) -> None:
        for visited in map(self.sites.visited_by, day):
            values["tag"] |= dict.fromkeys(visited, visited[0])

    def complete(self, values: Values) -> None:
        tag = values["tag"] = {site: values["tag"].get(site, site) for site in self.sites.orders}
        values["tagged_lower"] = {(a, b): tag[a] < tag[b] for a, b in self.siblings}
