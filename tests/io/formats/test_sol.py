import csv

import pytest
import vrplib

import routebound as rb
from routebound.io.formats.sol import read_sol, sol_text
from tests.support.samples import on_a_line, trip


def test_every_published_solution_has_its_stated_cost(data):
    solutions = sorted(data.glob("mcvrp/*/*.sol"))
    for path in solutions:
        instance = rb.read(path.with_suffix(".vrp"))
        checked = rb.check(instance, rb.read_plan(path, instance))
        assert checked.feasible and checked.cost == pytest.approx(float(path.read_text().split()[-1]), abs=0.01), (
            path.name
        )
    assert len(solutions) == 35


def test_every_published_plan_with_rules_has_the_best_known_cost(data):
    with open(data / "best_known.csv", encoding="utf-8") as file:
        costs = {
            data / row["file"]: float(row["best_known"])
            for row in csv.DictReader(file)
            if row["file"].startswith("rich")
        }
    published = [path for path in costs if path.with_suffix(".sol").exists()]
    for path in published:
        instance = rb.read(path)
        checked = rb.check(instance, rb.read_plan(path.with_suffix(".sol"), instance))
        assert checked.feasible and checked.cost == pytest.approx(costs[path], rel=2e-7), path.name
    assert len(published) == len(list(data.glob("rich/*/*.sol"))) > 30


FLEET = [
    rb.Vehicle("van", count=2, capacity=5, depot="west"),
    rb.Vehicle("truck", count=2, capacity=9, depot="east", reload_minutes=0),
]


def test_route_k_is_vehicle_k_and_a_depot_inside_it_is_a_reload(tmp_path):
    instance, text = (
        on_a_line([1, 1, 1], rb.LRP, fleet=FLEET),
        "Route #1: 2\nRoute #2:\nRoute #3: 4 1 3\nRoute #4:\nCost 7\n",
    )
    plan = read_sol(text, instance)
    assert [route for route in plan.routes if route.stops] == [
        trip("Ash", depot="west", vehicle="van", number=1),
        trip("Cedar", depot="east", vehicle="truck", number=1),
        trip("Birch", depot="east", vehicle="truck", number=1),
    ]
    assert sol_text(instance, plan, 7) == text


def test_a_route_that_could_start_anywhere_begins_with_its_depot():
    instance, plan = on_a_line(problem=rb.LRP), rb.Plan((trip("Birch", "Ash", depot="east"),))
    assert read_sol(text := sol_text(instance, plan, 120), instance) == plan and text.startswith("Route #1: 1 3 2\n")
    with pytest.raises(rb.InputError, match="line 1: the route must begin with its depot"):
        read_sol("Route #1: 3 2", instance)


def test_the_vrplib_package_reads_our_solutions(tmp_path):
    instance = on_a_line([15], fleet=[rb.Vehicle(capacity=5), rb.Vehicle(capacity=10)], divide_large_orders=True)
    plan = rb.Plan(
        tuple(trip(rb.Stop("Ash", quantities={"1": 5 * kind}), vehicle=str(kind), number=1) for kind in (1, 2))
    )
    (tmp_path / "out.sol").write_text(sol_text(instance, plan, 120))
    assert vrplib.read_solution(tmp_path / "out.sol")["routes"] == [[1], [1]]
    assert rb.check(instance, rb.read_plan(tmp_path / "out.sol", instance)).feasible


def test_a_depot_inside_a_route_is_refused_where_nothing_reloads():
    with pytest.raises(rb.InputError, match="the depot, 0, cannot be in the middle"):
        read_sol("Route #1: 1 0 2", on_a_line())
