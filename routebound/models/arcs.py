"""From chosen arcs to routes."""

from collections.abc import Iterable


def follow(arcs: Iterable[tuple[int, int]], depots: int = 1) -> list[tuple[int, list[int]]]:
    """Depot and nodes of each route. Nodes below `depots` are depots; cycles that touch none are left out."""
    listed = list(arcs)
    successor = {tail: head for tail, head in listed if tail >= depots}
    routes = []
    for depot, node in ((tail, head) for tail, head in listed if tail < depots):
        nodes = []
        while node >= depots:
            nodes.append(node)
            node = successor.pop(node, depot)
        routes.append((depot, nodes))
    return routes
