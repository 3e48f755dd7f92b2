import numpy as np
import pytest

import routebound as rb
from routebound.instances.infeasibility import plain_infeasibility
from tests.support import TINY, optimum
from tests.support.samples import POINTS

MCVRP = {
    "coordinates": POINTS,
    "demands": [[1, 2], [3, 0]],
    "capacities": [5, 5],
    "customers": ["007", "b"],
    "products": ["cold", "dry"],
}
LRP = {"coordinates": POINTS, "demands": [4], "capacity": 5, "opening_costs": [1, 2], "depots": ["x", "y"]}
PRP = {"coordinates": POINTS, "demands": [[4, 4, 4], [1, 9, 1]], "capacity": 20}


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (
            rb.MCVRP(**MCVRP | {"capacities": [2.5, 5]}),
            "customer 'b' orders 3 of product 'cold', but its compartment holds 2.5: short by 0.5",
        ),
        (
            rb.MCVRP(**MCVRP | {"capacities": [3, 5], "vehicles": 1}),
            "product 'cold' add up to 4, but a fleet of 1 holds 3: short by 1",
        ),
        (
            rb.MCVRP(**MCVRP, route_limit=21, service_time=2),
            "customer 'b' takes 22, but the route limit is 21: short by 1",
        ),
        (rb.LRP(**LRP, depot_capacities=[3, 9], forced_closed=["y"]), "the largest usable depot holds 3: short by 1"),
        (rb.LRP(**LRP, forced_closed=["x", "y"]), "every depot is forced closed"),
        (
            rb.PRP(**PRP, production_capacity=8),
            "needs 18 of production capacity in periods 1 to 2, but has 16: short by 2",
        ),
        (rb.PRP(**PRP | {"capacity": 6}, stock_limits=2), "customer '2' must receive 7 in period 2"),
        (
            rb.PRP(**PRP, initial_stocks=[0, 9, 0], stock_limits=3),
            "customer '1' still has 5 of product '1' after period 1",
        ),
    ],
)
def test_plain_infeasibility_is_explained_before_any_solving(instance, reason):
    result = rb.solve(instance)
    assert (result.status, result.plan, result.bound, result.stages) == ("infeasible", None, None, ())
    assert reason in result.notes[0]


def test_a_customer_reachable_only_by_a_shortcut_is_not_called_infeasible():
    instance = rb.MCVRP(distances=[[0, 1, 50], [50, 0, 1], [1, 50, 0]], demands=[1, 1], capacities=2, route_limit=3)
    assert plain_infeasibility(instance) == []


@pytest.mark.parametrize("problem", TINY)
def test_no_feasible_instance_is_called_infeasible(problem):
    instances = [TINY[problem](seed) for seed in range(60)]
    if problem == "prp":
        instances = [instance.replace(capacity=2 * len(instance.products)) for instance in instances[:16]]
    accused = [instance for instance in instances if plain_infeasibility(instance)]
    assert accused
    assert all(optimum(instance) == np.inf for instance in accused)
