"""Routes as rings, which are circular doubly linked lists of sites, with a journal to undo changes.

A site is a possible stop. Each route also has an anchor: the site of its depot, which closes the ring. A change, and
its undoing, cost time in proportion to its size.
"""

import numpy as np

from routebound.common.arrays import Indices
from routebound.heuristics.search.metric import Metric, arc
from routebound.jit import Floats, Floats2, Ints, Links, Record, inline, ints, jit, unsigned


class Tours(Record):
    metric: Metric
    # By site. `edge` is the cost of driving on to the next; `route` is `nowhere` for an unused site.
    node: Links
    after: Links
    before: Links
    route: Links
    edge: Floats
    # By route. The anchor of route r is site first_anchor + r.
    size: Ints
    travel: Floats
    load: Floats2
    first_anchor: int
    # The number of routes. As a route, it has no stops and no load.
    nowhere: int
    # The journal: the former state of sites, and of the `touched` routes.
    logged_site: Links
    logged_after: Links
    logged_route: Links
    logged_edge: Floats
    touched: Links
    touched_in: Ints
    former_size: Ints
    former_travel: Floats
    former_load: Floats2
    former_depot: Links
    logged: int = 0
    touched_count: int = 0
    # The number of the present change. `touched_in` holds it for the routes that are in the journal.
    change: int = 1


def empty_tours(metric: Metric, site_nodes: Indices, routes: int, products: int) -> Tours:
    sites = len(site_nodes) + routes
    # Enough to take every site out, put it back and move it to another route.
    log = 7 * sites + 64
    return Tours(
        metric=metric,
        node=np.append(site_nodes, ints(routes)),
        after=np.arange(sites),
        before=np.arange(sites),
        route=np.append(ints(len(site_nodes), fill=routes), np.arange(routes)),
        edge=np.zeros(sites),
        size=ints(routes + 1),
        travel=np.zeros(routes),
        load=np.zeros((routes + 1, products)),
        first_anchor=len(site_nodes),
        nowhere=routes,
        logged_site=ints(log),
        logged_after=ints(log),
        logged_route=ints(log),
        logged_edge=np.zeros(log),
        touched=ints(routes),
        touched_in=ints(routes + 1),
        former_size=ints(routes),
        former_travel=np.zeros(routes),
        former_load=np.zeros((routes, products)),
        former_depot=ints(routes),
    )


def clear(tours: Tours) -> None:
    tours.after[:] = tours.before[:] = np.arange(len(tours.after))
    tours.route[: tours.first_anchor] = tours.nowhere
    tours.edge[:] = tours.size[:] = tours.travel[:] = tours.load[:] = 0
    commit(tours)


def read_rings(after: Links, anchors: Indices) -> list[list[int]]:
    """The sites of these anchors' routes."""
    following = after.tolist()
    rings = []
    for anchor in anchors.tolist():
        ring = []
        site = following[anchor]
        while site != anchor:
            ring.append(site)
            site = following[site]
        rings.append(ring)
    return rings


@inline
def depot_of(tours: Tours, route: int) -> int:
    return tours.node[tours.first_anchor + route]


@inline
def arrival_node(tours: Tours, site: int) -> int:
    """Where an edge into this site ends. For an anchor that is the end of its route, which is the route's depot."""
    return tours.node[site]


@inline
def touch(tours: Tours, route: int) -> None:
    """Call before any change to a route."""
    if tours.touched_in[route] != tours.change:
        tours.touched_in[route] = tours.change
        tours.touched[tours.touched_count] = route
        tours.touched_count += 1
        tours.former_size[route] = tours.size[route]
        tours.former_travel[route] = tours.travel[route]
        tours.former_depot[route] = depot_of(tours, route)
        # Most instances have one product, which is quicker outside the loop.
        tours.former_load[route, 0] = tours.load[route, 0]
        for product in range(1, tours.load.shape[1]):
            tours.former_load[route, product] = tours.load[route, product]


@inline
def log(tours: Tours, site: int) -> None:
    """Call before any change to a site."""
    entry = unsigned(tours.logged)
    tours.logged_site[entry] = site
    tours.logged_after[entry] = tours.after[site]
    tours.logged_route[entry] = tours.route[site]
    tours.logged_edge[entry] = tours.edge[site]
    tours.logged += 1


@inline
def connect(tours: Tours, tail: int, head: int) -> float:
    """Says by how much the edge that leaves `tail` has grown."""
    log(tours, tail)
    former = tours.edge[tail]
    cost = arc(tours.metric, tours.node[tail], arrival_node(tours, head))
    tours.after[tail] = head
    tours.before[head] = tail
    tours.edge[tail] = cost
    return cost - former


@inline
def splice_out(tours: Tours, site: int) -> float:
    """Says how the travel cost changed. The route's totals are the caller's to keep."""
    log(tours, site)
    change = connect(tours, tours.before[site], tours.after[site]) - tours.edge[site]
    tours.after[site] = site
    tours.route[site] = tours.nowhere
    tours.edge[site] = 0.0
    return change


@inline
def splice_in(tours: Tours, site: int, previous: int) -> float:
    change = connect(tours, site, tours.after[previous]) + connect(tours, previous, site)
    tours.route[site] = tours.route[previous]
    return change


@inline
def unlink(tours: Tours, site: int) -> float:
    """Also keeps the route's size and travel, but not its loads."""
    route = tours.route[site]
    touch(tours, route)
    change = splice_out(tours, site)
    tours.size[route] -= 1
    tours.travel[route] += change
    return change


@inline
def link(tours: Tours, site: int, previous: int) -> float:
    route = tours.route[previous]
    touch(tours, route)
    change = splice_in(tours, site, previous)
    tours.size[route] += 1
    tours.travel[route] += change
    return change


@jit
def commit(tours: Tours) -> None:
    """Keep the changes, and empty the journal."""
    tours.logged = tours.touched_count = 0
    tours.change += 1


@jit
def rollback(tours: Tours) -> None:
    """Undo the changes in the journal."""
    for entry in range(tours.logged - 1, -1, -1):
        site, after = tours.logged_site[entry], tours.logged_after[entry]
        tours.after[site] = after
        tours.before[after] = site
        tours.route[site] = tours.logged_route[entry]
        tours.edge[site] = tours.logged_edge[entry]
    for entry in range(tours.touched_count):
        route = tours.touched[entry]
        tours.size[route] = tours.former_size[route]
        tours.travel[route] = tours.former_travel[route]
        tours.node[tours.first_anchor + route] = tours.former_depot[route]
        tours.load[route, 0] = tours.former_load[route, 0]
        for product in range(1, tours.load.shape[1]):
            tours.load[route, product] = tours.former_load[route, product]
    commit(tours)
