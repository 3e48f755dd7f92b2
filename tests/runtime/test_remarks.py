import pytest

import routebound as rb
from routebound.runtime import remarks
from tests.solving import solve

SHOPS = {"coordinates": [(0, 0), (1, 0), (2, 0), (3, 0)], "demands": [6, 6, 6], "capacities": 10}


def offers(result):
    return sum("--unserved-cost" in note for note in result.notes)


def test_a_fleet_that_falls_short_is_offered_a_way_out_which_works():
    instance = rb.MCVRP(**SHOPS | {"demands": [4, 7, 7]}, vehicles=2)
    assert offers(solve(instance, "auto")) == offers(solve(instance, "search")) == offers(rb.bound(instance)) == 1
    priced = solve(instance.replace(unserved_costs=100), "auto")
    assert (offers(priced), priced.plan.unserved) == (0, ("3",))


def test_the_fleet_is_not_blamed_for_a_bound_that_shows_no_plan():
    assert offers(rb.bound(rb.MCVRP(**SHOPS, vehicles=3))) == 0


def test_the_result_says_what_the_bound_covers_when_an_order_is_divided():
    whole = rb.MCVRP(**SHOPS, divide_large_orders=True)
    assert solve(whole, "auto").notes == ()
    assert "full loads and a rest" in solve(whole.replace(demands=[6, 6, 16]), "auto").notes[0]


def test_a_doubt_is_warned_of_once():
    instance = rb.MCVRP(**SHOPS | {"demands": [0, 0, 0]})
    (doubt,) = solve(instance, "auto").warnings
    assert solve(instance.replace(notes=[doubt]), "auto").warnings == rb.bound(instance).warnings == (doubt,)


def test_an_error_among_the_doubts_does_not_cost_the_plan(monkeypatch):
    monkeypatch.delenv("ROUTEBOUND_DEBUG")
    monkeypatch.setattr(remarks, "plan_warnings", lambda *_: 1 / 0)
    result = solve(rb.MCVRP(**SHOPS), "auto")
    assert result.cost == pytest.approx(12) and "ZeroDivisionError" in result.notes[0]


def test_no_plan_with_our_division_is_no_proof_that_there_is_none():
    # 10 | 1 + 9 | 1 + 9 would do.
    instance = rb.MCVRP(**SHOPS | {"demands": [12, 9, 9]}, vehicles=3, divide_large_orders=True)
    for result in (solve(instance, "auto"), rb.bound(instance)):
        assert (result.status, result.bound) == ("unknown", None) and "Another division" in result.notes[0]
    assert solve(instance.replace(vehicles=2), "auto").status == "infeasible"
