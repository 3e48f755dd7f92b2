import numpy as np
import pytest

import routebound as rb
from routebound.diagnosis.counting.reach import reach_reasons
from routebound.numeric.routing import RoutingProblem

CUSTOMERS = 30


@pytest.mark.parametrize("seed", range(3))
def test_a_customer_is_out_of_reach_exactly_if_the_time_segment_of_its_own_trip_is_infeasible(seed):
    rng = np.random.default_rng(seed)
    opens = rng.integers(0, 250, CUSTOMERS)
    instance = rb.MCVRP(
        coordinates=rng.integers(0, 80, (CUSTOMERS + 1, 2)),
        rounding="none",
        demands=np.ones(CUSTOMERS),
        fleet=[rb.Vehicle("van", capacities=[9], shift=(20, 280), max_minutes=120)],
        windows=[(0, 300), *zip(opens, opens + 40, strict=True)],
        ready_times=rng.integers(0, 80, CUSTOMERS),
        stop_minutes=10,
    )
    problem = RoutingProblem.of(instance)
    days = [problem.timing.day(problem.fleet[0], 0, [[node]]) for node in problem.order_nodes]
    infeasible = [day.time_warp > 0 or day.duration > 120 for day in days]
    assert [any(reach_reasons(problem, np.array([order]))) for order in range(CUSTOMERS)] == infeasible
    assert 0 < sum(infeasible) < CUSTOMERS
