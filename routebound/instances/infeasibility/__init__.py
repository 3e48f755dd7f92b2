"""Reasons, found by counting alone, why an instance has no plan. Each is a proof."""

from itertools import chain, islice

import numpy as np

from routebound.instances.base import Instance
from routebound.instances.infeasibility.loads import load_reasons
from routebound.instances.infeasibility.production import production_reasons
from routebound.instances.infeasibility.reach import reach_reasons
from routebound.instances.lrp import LRP
from routebound.instances.numeric.routing import RoutingProblem
from routebound.instances.prp import PRP
from routebound.instances.routing import RoutingInstance

_MOST_REASONS = 20
_OFFER = "With --unserved-cost X, a plan may leave customers out at a price of X each, and lists them"


def plain_infeasibility(instance: Instance) -> list[str]:
    if isinstance(instance, PRP):
        return list(islice(production_reasons(instance), _MOST_REASONS))
    assert isinstance(instance, RoutingInstance)
    if isinstance(instance, LRP) and len(instance.forced_closed) == len(instance.depots):
        return ["every depot is forced closed"]
    problem = RoutingProblem.of(instance)
    required = np.flatnonzero(np.isinf(problem.unserved_costs[problem.order_nodes]))
    if not len(required):
        return []
    if not problem.fleet_size:
        return ["every vehicle is based at a depot that is forced closed"]
    found = chain(load_reasons(instance, problem, required), reach_reasons(problem, required))
    reasons = list(dict.fromkeys(islice(found, _MOST_REASONS)))
    return reasons[:-1] + [f"{reason}. {_OFFER}" for reason in reasons[-1:]]
