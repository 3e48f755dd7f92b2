"""Reasons, found by counting alone, why an instance has no plan. Each is a proof."""

from itertools import chain, islice

import numpy as np

from routebound.diagnosis.counting.loads import load_reasons
from routebound.diagnosis.counting.production import production_reasons
from routebound.diagnosis.counting.reach import reach_reasons
from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.prp import PRP
from routebound.instances.routing import RoutingInstance
from routebound.numeric.production import ProductionProblem
from routebound.numeric.routing import RoutingProblem
from routebound.numeric.rules import PERIOD_ROUTES, PLANT_AND_STOCKS, SINGLE_TRIPS, Coverage, Rule

ROUTING_COVERAGE = Coverage(relaxed=(*SINGLE_TRIPS, Rule.RELOADING))
PRODUCTION_COVERAGE = Coverage(relaxed=(*PLANT_AND_STOCKS, *PERIOD_ROUTES))

_MOST_REASONS = 20
_OFFER = "With --unserved-cost X, a plan may leave customers out at a price of X each, and lists them"


def plain_infeasibility(instance: Instance) -> list[str]:
    if isinstance(instance, PRP):
        if not PRODUCTION_COVERAGE.covers(ProductionProblem.of(instance).rules):
            return []
        return list(islice(production_reasons(instance), _MOST_REASONS))
    assert isinstance(instance, RoutingInstance)
    if isinstance(instance, LRP) and len(instance.forced_closed) == len(instance.depots):
        return ["every depot is forced closed"]
    problem = RoutingProblem.of(instance)
    required = np.flatnonzero(np.isinf(problem.unserved_costs[problem.order_nodes]))
    if not len(required) or not ROUTING_COVERAGE.covers(problem.rules):
        return []
    if not problem.fleet_size:
        return ["every vehicle is based at a depot that is forced closed"]
    found = chain(load_reasons(instance, problem, required), reach_reasons(problem, required))
    reasons = list(dict.fromkeys(islice(found, _MOST_REASONS)))
    return reasons[:-1] + [f"{reason}. {_OFFER}" for reason in reasons[-1:]]
