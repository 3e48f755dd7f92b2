"""Branching on flows. The dual of such a row falls on arcs, so pricing gets no harder."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array
from routebound.jit import Flags2
from routebound.numeric.routing import RoutingProblem, Tour

ANY = -1
_FRACTIONAL = 1e-3


class Flow(NamedTuple):
    """How often routes of this vehicle type and depot enter a set of `nodes`.

    With an `other` node, it is how often they drive between the two: from the first only, if `one_way`.
    """

    nodes: tuple[int, ...]
    other: int = ANY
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
        if flow.other == ANY:
            is_inside = np.isin(np.arange(len(arcs)), flow.nodes)
            arcs[np.ix_(is_inside, ~is_inside)] += price / 2
            arcs[np.ix_(~is_inside, is_inside)] += price / 2
        else:
            arcs[flow.nodes, flow.other] += price
            arcs[flow.other, flow.nodes] += 0 if flow.one_way else price


def flow_counts(problem: RoutingProblem, flows: Sequence[Flow], table: RouteTable) -> Array:
    """Flows x routes."""
    routes, tails, heads = table.arcs(problem)
    counts = np.zeros((len(flows), len(table)))
    for row, flow in zip(counts, flows, strict=True):
        is_inside = np.zeros(len(problem.network), dtype=bool)
        is_inside[list(flow.nodes)] = True
        is_driven = is_inside[tails] & (~is_inside[heads] if flow.other == ANY else heads == flow.other)
        if not flow.one_way:
            is_driven |= (tails == flow.other) & is_inside[heads]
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
        found.append([(Flow((flows.item(at, 0),), *flows[at, 1:].tolist()), float(values[at])) for at in ranked])
    return found


def entries_by_type(problem: RoutingProblem, sets: Flags2, table: RouteTable, weights: Array) -> Array:
    """Sets x vehicle types: how often these weighted routes enter each set."""
    routes, tails, heads = table.arcs(problem)
    by_type = (table.vehicle_types[routes, None] == np.arange(len(problem.fleet))) * weights[routes, None]
    return np.asarray((sets[:, heads] & ~sets[:, tails]) @ by_type)


def fractional_entries(
    problem: RoutingProblem, sets: Flags2, merits: Array, table: RouteTable, weights: Array, most: int
) -> list[tuple[Flow, float]]:
    """Entries into these sets, by all vehicles or by one type, with their values. The sets of most merit come first."""
    by_type = entries_by_type(problem, sets, table, weights)
    vehicle_types = [ANY, *range(len(problem.fleet))] if len(problem.fleet) > 1 else [ANY]
    values = np.column_stack([by_type.sum(axis=1), by_type])[:, : len(vehicle_types)]
    fractions = np.abs(values - np.round(values))
    scores = np.where(fractions > _FRACTIONAL, fractions * merits[:, None], 0)
    ranked = np.argsort(-scores, axis=None, kind="stable")[: min(most, np.count_nonzero(scores))]
    return [
        (Flow(tuple(np.flatnonzero(sets[row]).tolist()), vehicle_type=vehicle_types[column]), values.item(row, column))
        for row, column in zip(*np.unravel_index(ranked, scores.shape), strict=True)
    ]


def rows_that_force(problem: RoutingProblem, tour: Tour, one_way: bool) -> list[BranchingRow]:
    """Every plan within them has a route of this type along these stops, with all their orders."""
    stops = problem.stops(tour.orders)
    orders = np.diff(problem.first_order)
    rows = [Flow((node,)).at_most(1) for node in stops if orders[node] > 1]
    if len(stops) == 1 and not one_way:
        return [*rows, Flow((tour.depot,), stops[0], tour.kind).at_least(2)]
    arcs = pairwise([tour.depot, *stops, tour.depot])
    return rows + [Flow((tail,), head, tour.kind, one_way=one_way).at_least(1) for tail, head in arcs]
