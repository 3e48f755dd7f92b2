"""Customers that no route can visit over the roads there are."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from routebound.numeric.network import Network


def road_reasons(network: Network, depots: int, needed: Iterable[int], names: Sequence[str]) -> Iterator[str]:
    """The first nodes are the `depots`. Routes must visit the `needed` nodes, and may visit the others."""
    if network.given is None or network.complete:
        return
    roads = np.isfinite(network.given)
    np.fill_diagonal(roads, False)
    outward, homeward = _reached(roads, depots), _reached(roads.T, depots)
    home = repr(names[0]) if depots == 1 else "any usable depot"
    for node in needed:
        if not outward[node]:
            yield f"customer {names[node]!r} cannot be reached: no roads lead there from {home}"
        elif not homeward[node]:
            yield f"customer {names[node]!r} cannot be left: no roads lead from there back to {home}"
        elif len(ways := np.flatnonzero(roads[node] | roads[:, node])) == 1 and ways[0] >= depots:
            yield (
                f"customer {names[node]!r} has roads only to and from {names[ways[0]]!r}, "
                "where a route cannot stop twice; give the distances of the ways that pass it"
            )


def _reached(roads: NDArray[np.bool_], depots: int) -> NDArray[np.bool_]:
    reached = frontier = np.arange(len(roads)) < depots
    while frontier.any():
        frontier = roads[frontier].any(axis=0) & ~reached
        reached = reached | frontier
    return reached
