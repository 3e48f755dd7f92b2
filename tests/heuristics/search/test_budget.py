from routebound.heuristics.search.budget import Budget
from tests.solving import SMALL
from tests.support import new_run


def test_time_is_set_aside_only_from_a_budget_in_seconds():
    budgets = [Budget(new_run(SMALL["mcvrp"]), 100, counted) for counted in (False, True)]
    for budget in budgets:
        budget.set_aside(30)
    assert [budget.amount for budget in budgets] == [70, 100]
