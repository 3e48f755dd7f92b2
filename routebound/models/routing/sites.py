"""The graph of the default models. Its sites are the depots, then the orders."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from routebound.common.arrays import Array
from routebound.numeric.routing import RoutingProblem, Tour

Arc = tuple[int, int]


class Sites:
    """`node` gives each site's node in the problem's network."""

    def __init__(self, problem: RoutingProblem) -> None:
        self.problem = problem
        self.depots = range(problem.depots)
        self.orders = range(problem.depots, problem.depots + problem.orders)
        self.node = np.concatenate([self.depots, problem.order_nodes]).astype(int)
        self.costs = problem.network.matrix[np.ix_(self.node, self.node)]

    def __len__(self) -> int:
        return len(self.node)

    def by_site(self, by_order: Array) -> Array:
        """With rows of zeros for the depots."""
        return np.pad(by_order, ((len(self.depots), 0), (0, 0)))

    def labels(self) -> dict[int, str]:
        names = self.problem.names
        labels = [names.nodes[node] for node in self.node]
        for order, site in enumerate(self.orders) if self.problem.splits else ():
            labels[site] += "/" + "+".join(names.order_products[order] or ())
        return dict(enumerate(labels))

    def roads(self) -> NDArray[np.bool_]:
        """Site x site. Within a stop, orders are taken in ascending order."""
        usable = np.isfinite(self.costs) & ~np.tril(self.node[:, None] == self.node)
        usable[: len(self.depots), : len(self.depots)] = False
        return np.asarray(usable)

    def visited_by(self, tour: Tour) -> list[int]:
        position = {node: at for at, node in enumerate(self.problem.stops(tour.orders))}
        sites = [len(self.depots) + order for order in tour.orders]
        return sorted(sites, key=lambda site: (position[self.node[site]], site))

    def arcs_of(self, tour: Tour) -> list[Arc]:
        return list(pairwise([tour.depot, *self.visited_by(tour), tour.depot]))


class Graph:
    """Arcs, and each site's neighbours along them."""

    def __init__(self, arcs: Iterable[Arc]) -> None:
        self.arcs = list(arcs)
        self.into: defaultdict[int, list[int]] = defaultdict(list)
        self.out_of: defaultdict[int, list[int]] = defaultdict(list)
        for tail, head in self.arcs:
            self.into[head].append(tail)
            self.out_of[tail].append(head)


def arcs_where(usable: NDArray[np.bool_]) -> list[Arc]:
    return [(tail, head) for tail, head in np.argwhere(usable).tolist()]
