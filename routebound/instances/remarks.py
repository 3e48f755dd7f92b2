"""Notes on what a plan for an instance leaves out, and on what its bound covers."""

from collections.abc import Sequence

import numpy as np

from routebound.instances.base import Instance
from routebound.instances.checker.audit import listing
from routebound.instances.numeric.routing import RoutingProblem
from routebound.instances.routing import RoutingInstance

_MOST_NAMES = 30


def remarks(instance: Instance) -> list[str]:
    if not isinstance(instance, RoutingInstance):
        return []
    found, visited = [], instance.to_visit
    if visited.any() and not visited.all():
        idle = [instance.customers[at] for at in np.flatnonzero(~visited)]
        found.append(f"Not visited, since they order nothing: {_some(idle)}.")
    if instance.divide_large_orders and set(instance.origins) - set(getattr(instance, "forced_closed", ())):
        problem = RoutingProblem.of(instance)
        if large := np.unique(problem.order_nodes[list(problem.names.divided_orders)]).tolist():
            found.append(
                f"Orders larger than any vehicle are divided into full loads and a rest, for "
                f"{_some([problem.names.nodes[node] for node in large])}. The bound and the status cover only "
                "plans with these loads; another division could be cheaper, or work where this one does not."
            )
    return found


def _some(names: Sequence[str]) -> str:
    more = [f"{len(names) - _MOST_NAMES:,} more"] * (len(names) > _MOST_NAMES)
    return listing([*map(repr, names[:_MOST_NAMES]), *more])
