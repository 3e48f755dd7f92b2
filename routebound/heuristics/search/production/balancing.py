"""Shifts quantities between the visits of each customer, so that vehicle capacity goes where it is worth most.

For given routes and plant prices, that is a min-cost flow. Its nodes are the compartments, and the plant, which
stands for not delivering a unit. An arc moves a product from one of a customer's visits to the previous or the next.
The node potentials are the dual prices of the compartments' capacities, between zero and the overload penalty.

After a move, successive shortest paths restore optimality (Ahuja, Magnanti and Orlin 1993). Each path raises a lower
bound on the move's cost, so most moves are rejected after few paths or none.

A `sign` of 1 takes load off an overloaded compartment, and -1 brings load to one whose spare capacity has a price.
"""

import numpy as np

from routebound.heuristics.search.production.state import (
    State,
    compartment_of,
    compartments_per_route,
    deliver,
    is_divided,
    is_visited,
    period_of,
    spare_capacity,
)
from routebound.heuristics.search.tours import touch
from routebound.jit import Floats, Ints, Links, Record, inline, ints, jit, unsigned

_MOST_PATHS = 40
# The nodes that one shortest-path search may scan.
_MOST_SCANNED = 24
_MOST_SCANNED_WITHOUT_DUALS = 2
# Overloads are shifted down to this share of the tolerance, since even a small one makes the plan infeasible.
_OVERLOAD_TOLERANCE_SHARE = 1e-6
# The period of the visit before a customer's first. The plant stands in the period after the horizon.
_NO_PERIOD = -1


class Flow(Record):
    state: State
    # The nodes that the present search has found, the scanned ones first. The plant's number follows the compartments'.
    nodes: Links
    # By node: the last search that found it, its distance, and the last arc of the path to it.
    found_in: Ints
    distance: Floats
    arc_site: Ints
    arc_period: Ints
    arc_product: Ints
    search: int = 0
    found: int = 0
    # If False, the duals stay zero and only overloads are shifted.
    maintains_duals: bool = False
    # A smaller gain is not worth the time.
    tolerance: float = 0.0
    # The acceptance threshold, less the lower bound on the move's cost. The move is rejected once this is negative.
    slack: float = 0.0


def empty_flow(state: State) -> Flow:
    nodes = len(state.load) + 1
    return Flow(
        state=state,
        nodes=ints(nodes),
        found_in=ints(nodes),
        distance=np.zeros(nodes),
        arc_site=ints(nodes),
        arc_period=ints(nodes),
        arc_product=ints(nodes),
    )


@inline
def _adjacent_period(state: State, site: int, period: int, step: int) -> int:
    """The period of the customer's next visit in this direction. `period` is the site's own."""
    other = period + step
    while 0 <= other < state.data.periods and not is_visited(state, site - period + other):
        other += step
    return other


@inline
def _arc_capacity(state: State, site: int, period: int, other: int, product: int, sign: int) -> float:
    """How much can move from the site to the visit in the `other` period, or with a negative sign the other way."""
    product = unsigned(product)
    there = site - period + other
    early = unsigned(min(site, there))
    late = max(site, there)
    delivers_earlier = (sign > 0) == (other < period)
    if delivers_earlier:
        slack = state.data.room[early, product] - state.received[early, product]
        return float(slack if other == state.data.periods else min(slack, state.quantity[unsigned(late), product]))
    slack = state.received[early, product] - state.data.needed[unsigned(late - 1), product]
    return float(min(slack, state.quantity[early, product]))


@inline
def _unit_cost(state: State, site: int, period: int, product: int) -> float:
    """Of a unit delivered at this visit, with the dual price of its room in the vehicle."""
    if period == state.data.periods:
        return 0.0
    site, product = unsigned(site), unsigned(product)
    dual = state.capacity_dual[compartment_of(state, state.tours.route[site], product)]
    return float(state.data.holding[site, product] + state.plant_price[unsigned(period), product] + dual)


@inline
def _move_quantity(state: State, site: int, other: int, product: int, amount: float) -> None:
    deliver(state, site, product, -amount)
    if other < state.data.periods:
        deliver(state, site - period_of(state, site) + other, product, amount)


@inline
def _log_has_space(state: State) -> bool:
    """For one more path, each of whose arcs takes two entries."""
    return state.logged + 2 * _MOST_SCANNED + 2 < len(state.logged_site)


@jit
def saturate_negative_arcs(flow: Flow, customer: int) -> None:
    """Give the customer the quantities that are best at the present duals, as shortest paths need no negative arc."""
    state = flow.state
    first = customer * state.data.periods
    for product in range(state.quantity.shape[1]):
        period = _adjacent_period(state, first - 1, _NO_PERIOD, 1)
        while period < state.data.periods and _log_has_space(state):
            site = first + period
            other = _adjacent_period(state, site, period, 1)
            gain = _unit_cost(state, site, period, product) - _unit_cost(state, first + other, other, product)
            sign = 1 if gain > 0 else -1
            amount = _arc_capacity(state, site, period, other, product, sign)
            if amount * abs(gain) > flow.tolerance:
                _move_quantity(state, site, other, product, sign * amount)
            period = other


@inline
def _relax(flow: Flow, node: int, distance: float, site: int, other: int, product: int) -> None:
    node = unsigned(node)
    if flow.found_in[node] != flow.search:
        flow.found_in[node] = flow.search
        flow.distance[node] = np.inf
        flow.nodes[flow.found] = node
        flow.found += 1
    if distance < flow.distance[node]:
        flow.distance[node] = distance
        flow.arc_site[node] = site
        flow.arc_period[node] = other
        flow.arc_product[node] = product


@inline
def _scan(flow: Flow, compartment: int, sign: int) -> None:
    """Relax the arcs that take load off the compartment, or with a negative sign bring it some."""
    state = flow.state
    tours = state.tours
    plant = len(state.load)
    route, column = divmod(compartment, compartments_per_route(state))
    first_product, end_product = (column, column + 1) if is_divided(state, route) else (0, state.quantity.shape[1])
    period = route // state.routes_per_period
    distance = flow.distance[compartment]
    site = tours.first_anchor + route
    for _ in range(tours.size[route]):
        site = tours.after[unsigned(site)]
        for step in (-1, 1):
            other = _adjacent_period(state, site, period, step)
            if other == _NO_PERIOD:
                continue
            there = site - period + other
            for product in range(first_product, end_product):
                if _arc_capacity(state, site, period, other, product, sign) <= state.data.epsilon:
                    continue
                reduced_cost = _unit_cost(state, there, other, product) - _unit_cost(state, site, period, product)
                node = plant if other == state.data.periods else compartment_of(state, tours.route[there], product)
                _relax(flow, node, distance + max(sign * reduced_cost, 0.0), site, other, product)


@inline
def _sink(state: State, node: int, sign: int) -> tuple[float, float]:
    """What a path pays for each unit to end at this node, and how many units may end there at that price."""
    if node == len(state.load):
        return 0.0, np.inf
    room = sign * spare_capacity(state, node)
    if room > state.data.epsilon:
        return 0.0, room
    dual = state.capacity_dual[node]
    # The path overloads a full compartment, or leaves some of its capacity unused.
    price = state.load_weight[node // compartments_per_route(state)] - dual if sign > 0 else dual
    return float(price), np.inf


@inline
def _augment(flow: Flow, source: int, sink: int, sign: int, amount: float) -> None:
    """A first pass along the path finds its bottleneck, and a second moves that amount."""
    state = flow.state
    for moves in (False, True):
        node = sink
        while node != source:
            site = flow.arc_site[node]
            other = flow.arc_period[node]
            product = flow.arc_product[node]
            if moves:
                _move_quantity(state, site, other, product, sign * amount)
            else:
                amount = min(amount, _arc_capacity(state, site, period_of(state, site), other, product, sign))
            node = compartment_of(state, state.tours.route[site], product)


@inline
def _update_duals(flow: Flow, scanned: int, path_length: float, sign: int) -> None:
    state = flow.state
    for entry in range(scanned):
        node = flow.nodes[entry]
        touch(state.tours, node // compartments_per_route(state))
        state.capacity_dual[node] += sign * max(path_length - flow.distance[node], 0.0)


@inline
def _send_along_shortest_path(flow: Flow, source: int, sign: int) -> bool:
    """Dijkstra's method. Returns False if it is best to leave the source as it is, or if the move is rejected."""
    state = flow.state
    nodes = flow.nodes
    imbalance = -sign * spare_capacity(state, source)
    most_scanned = _MOST_SCANNED if flow.maintains_duals else _MOST_SCANNED_WITHOUT_DUALS
    flow.search += 1
    flow.found = 1
    nodes[0] = source
    flow.found_in[source] = flow.search
    flow.distance[source] = 0.0
    path_length = np.inf
    sink = source
    sink_room = 0.0
    scanned = 0
    while scanned < flow.found:
        nearest = scanned
        for entry in range(scanned, flow.found):
            distance = flow.distance[nodes[entry]]
            price, room = _sink(state, nodes[entry], sign)
            if distance + price < path_length:
                path_length = distance + price
                sink = nodes[entry]
                sink_room = room
            nearest = entry if distance < flow.distance[nodes[nearest]] else nearest
        nodes[scanned], nodes[nearest] = nodes[nearest], nodes[scanned]
        distance = flow.distance[nodes[scanned]]
        if distance >= path_length or scanned == most_scanned:
            break
        if distance * imbalance > flow.slack:
            flow.slack = -1.0
            return False
        _scan(flow, nodes[scanned], sign)
        scanned += 1
    if flow.maintains_duals:
        flow.slack -= path_length * imbalance
        _update_duals(flow, scanned, path_length, sign)
    _augment(flow, source, sink, sign, min(sink_room, imbalance))
    return sink != source and flow.slack >= 0


@inline
def _duality_gap(state: State, compartment: int) -> float:
    """The most that shifting could gain at this compartment: from its overload, or from priced capacity left unused."""
    spare = spare_capacity(state, compartment)
    weight = state.load_weight[compartment // compartments_per_route(state)]
    return float(state.capacity_dual[compartment] * spare + weight * max(-spare, 0.0))


@inline
def _is_imbalanced(flow: Flow, compartment: int, sign: int) -> bool:
    tolerance = flow.tolerance if sign < 0 else _OVERLOAD_TOLERANCE_SHARE * flow.tolerance
    imbalance = -sign * spare_capacity(flow.state, compartment)
    return imbalance > flow.state.data.epsilon and _duality_gap(flow.state, compartment) > tolerance


@jit
def balance(flow: Flow, allowance: float) -> bool:
    """Rebalance the routes that the move has touched.

    `allowance` is the acceptance threshold less the move's cost so far. Returns False as soon as it is clear that
    shifting cannot bring that cost below the threshold.
    """
    state = flow.state
    tours = state.tours
    compartments = compartments_per_route(state)
    for entry in range(tours.touched_count):
        for column in range(compartments):
            allowance += _duality_gap(state, tours.touched[entry] * compartments + column)
    flow.slack = allowance
    paths = 0
    for sign in (1, -1):
        for entry in range(tours.touched_count):
            route = tours.touched[entry]
            for source in range(route * compartments, (route + 1) * compartments):
                while flow.slack >= 0 and _is_imbalanced(flow, source, sign):
                    if paths == _MOST_PATHS or not _log_has_space(state):
                        break
                    paths += 1
                    if not _send_along_shortest_path(flow, source, sign):
                        break
    return flow.slack >= 0
