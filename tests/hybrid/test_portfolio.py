from contextlib import nullcontext

import pytest

import routebound as rb
from routebound.common.deadline import clock
from routebound.hybrid import portfolio
from tests.solving import solve


@pytest.mark.parametrize(("limit", "expected"), [(2, []), (3, [1.5]), (100, [35])])
def test_on_one_thread_the_bounds_get_a_useful_turn_or_none(limit, expected, monkeypatch):
    turns = []
    monkeypatch.setattr(clock, "now", lambda: 0.0)
    monkeypatch.setattr(
        portfolio, "standing_by", lambda *_: nullcontext(lambda run: turns.append(run.deadline.seconds))
    )
    assert solve(rb.generate.random_cvrp(13), "auto", threads=1, time_limit=limit).gap > 0
    assert turns == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("mcvrp/small/E-n13-k4.vrp", 247),
        ("lrp/barreto/coordGaspelle2.dat", 585.11),
        ("prp/multiproduct/PRP1_C5_P3_V1_T6_S1.dat", 200744),
    ],
)
def test_published_optima_are_proven(data, name, cost):
    result = solve(rb.read(data / name), "exact", time_limit=300)
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost, abs=0.01))
