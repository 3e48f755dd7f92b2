"""Branching on flows. The dual of such a row falls on arcs, so pricing gets no harder."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array
from routebound.numeric.routing import RoutingProblem, Tour

ANY = -1
_FRACTIONAL = 1e-3


class Flow(NamedTuple):
    """How often routes of this vehicle type and depot drive between two nodes; or, with no `head`, stop at one."""

    tail: int
    head: int = ANY
    vehicle_type: int = ANY
    depot: int = ANY
    one_way: bool = False

    def at_most(self, times: int) -> "BranchingRow":
        return BranchingRow(self, -1, -times)

    def at_least(self, times: int) -> "BranchingRow":
        return BranchingRow(self, 1, times)


class BranchingRow(NamedTuple):
    """The flow times `sign` is at least `need`."""

    flow: Flow
    sign: int
    need: int

    @property
    def opposite(self) -> "BranchingRow":
        return BranchingRow(self.flow, -self.sign, 1 - self.need)

    def charge(self, arcs: Array, dual: float, depot: int, vehicle_type: int) -> None:
        """Enter the dual in the arcs' prices for this depot and vehicle type, or close the arcs that are ruled out."""
        flow = self.flow
        price = np.inf if self.sign < 0 and self.need == 0 else -self.sign * dual
        if flow.vehicle_type not in (ANY, vehicle_type) or flow.depot not in (ANY, depot) or not price:
            return
        if flow.head == ANY:
            is_other = np.arange(len(arcs)) != flow.tail
            arcs[flow.tail, is_other] += price / 2
            arcs[is_other, flow.tail] += price / 2
        else:
            arcs[flow.tail, flow.head] += price
            arcs[flow.head, flow.tail] += 0 if flow.one_way else price


def flow_counts(problem: RoutingProblem, flows: Sequence[Flow], table: RouteTable) -> Array:
    """Flows x routes."""
    routes, tails, heads = table.arcs(problem)
    counts = np.zeros((len(flows), len(table)))
    for row, flow in zip(counts, flows, strict=True):
        is_driven = (tails == flow.tail) & (heads != flow.tail if flow.head == ANY else heads == flow.head)
        if not flow.one_way:
            is_driven |= (tails == flow.head) & (heads == flow.tail)
        row += np.bincount(routes[is_driven], minlength=len(table))
        row *= (table.vehicle_types == flow.vehicle_type) | (flow.vehicle_type == ANY)
        row *= (table.depots == flow.depot) | (flow.depot == ANY)
    return counts


def fractional_flows(problem: RoutingProblem, table: RouteTable, weights: Array) -> list[list[tuple[Flow, float]]]:
    """With their values, the furthest from whole first, for each sort: edges, stops, stops by type, and by depot."""
    routes, tails, heads = table.arcs(problem)
    none = np.full(len(tails), ANY)
    is_stop = (tails != heads) & (tails >= problem.depots)
    sorts = [
        ((np.minimum(tails, heads), np.maximum(tails, heads), none, none), tails != heads),
        ((tails, none, none, none), is_stop),
        ((tails, none, table.vehicle_types[routes], none), is_stop & (len(problem.fleet) > 1)),
        ((tails, none, none, table.depots[routes]), is_stop & (problem.depots > 1)),
    ]
    found = []
    for fields, counted in sorts:
        flows, which = np.unique(np.column_stack(fields)[counted], axis=0, return_inverse=True)
        values = np.bincount(which.ravel(), weights[routes[counted]], len(flows))
        fractions = np.abs(values - np.round(values))
        ranked = np.argsort(-fractions, kind="stable")[: (fractions > _FRACTIONAL).sum()]
        found.append([(Flow(*flows[at].tolist()), float(values[at])) for at in ranked])
    return found


def rows_that_force(problem: RoutingProblem, tour: Tour, one_way: bool) -> list[BranchingRow]:
    """Every plan within them has a route of this type along these stops, with all their orders."""
    stops = problem.stops(tour.orders)
    orders = np.diff(problem.first_order)
    rows = [Flow(node).at_most(1) for node in stops if orders[node] > 1]
    if len(stops) == 1 and not one_way:
        return [*rows, Flow(tour.depot, stops[0], tour.kind).at_least(2)]
    arcs = pairwise([tour.depot, *stops, tour.depot])
    return rows + [Flow(tail, head, tour.kind, one_way=one_way).at_least(1) for tail, head in arcs]
