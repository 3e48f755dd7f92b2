"""From a solution of a widened problem to a plan of the instance itself."""

import math
from collections.abc import Iterator

from routebound.checker import check
from routebound.common.deadline import Deadline
from routebound.instances.plan import Plan
from routebound.instances.prp import PRP
from routebound.instances.tolerances import SOLVER_SHARE
from routebound.models.production.quantities import QuantityModel
from routebound.numeric.leniency import Leniency
from routebound.numeric.production import ProductionProblem, Schedule

_SECONDS_FOR_LPS = 10.0


def true_plan(problem: ProductionProblem, schedule: Schedule) -> Plan:
    """With the same routes and setups. Its quantities use the checker's tolerance only if they must."""
    if (instance := problem.widened_from) is not None:
        deadline = Deadline(_SECONDS_FOR_LPS)
        for stricter in _strictest_first(instance):
            found = QuantityModel(stricter, schedule, math.inf).solve(schedule.made > 0, deadline)
            if found is not None and check(instance, plan := stricter.to_plan(found.schedule)).feasible:
                return plan
    return problem.to_plan(schedule)


def _strictest_first(instance: PRP) -> Iterator[ProductionProblem]:
    leniency = Leniency(instance)
    yield leniency.for_solvers()
    # Half leaves more room for HiGHS's own tolerance.
    yield leniency.widened(SOLVER_SHARE / 2)
    yield leniency.widened(SOLVER_SHARE)
