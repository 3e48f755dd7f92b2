import numpy as np
import pytest

import routebound as rb
from routebound.numeric.routing import RoutingProblem, Tour

BASE = rb.generate.random_cvrp(40).replace(vehicles=6)


@pytest.mark.parametrize("products", [2, 3, 5])
@pytest.mark.parametrize("number", [1, 2])
def test_the_mcvrp_sets_divide_demands_and_the_vehicle(number, products):
    instance = rb.generate.mcvrp(BASE, set=number, products=products)
    assert instance.demands.sum(axis=1) == pytest.approx(BASE.demands[:, 0])
    assert instance.capacities == pytest.approx(120 * instance.demands.sum(axis=0) / BASE.demands.sum())
    assert instance.vehicles is None
    assert set(np.round(BASE.demands[:, 0] / instance.demands[:, 0], 9)) == ({products} if number == 1 else {3, 4, 5})


def test_set_2_stays_feasible_when_an_order_fills_the_vehicle():
    instance = rb.generate.mcvrp(BASE.replace(capacities=BASE.demands.max()))
    assert rb.solve(instance, "construct").status == "feasible"


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: rb.generate.mcvrp(BASE, seed=seed),
        lambda seed: rb.generate.lrp(20, 5, seed=seed),
        lambda seed: rb.generate.prp(5, 3, 6, seed=seed),
    ],
)
def test_the_seed_decides(make):
    assert make(1) == make(1)
    assert "demands" in make(1).differences(make(2))


@pytest.mark.parametrize("seed", range(12))
def test_generated_instances_are_feasible_at_any_size(seed):
    customers, products, periods, vehicles = np.random.default_rng(seed).integers(1, (40, 6, 14, 4)).tolist()
    production = rb.generate.prp(customers, products, periods, vehicles=vehicles, seed=seed)
    assert (production.initial_stocks <= production.stock_limits).all()
    for instance in (production, rb.generate.lrp(customers, periods, clusters=seed % 3, seed=seed)):
        assert rb.solve(instance, "construct").status == "feasible"


def test_the_prp_classes_follow_table_4():
    one, two, three, four = (rb.generate.prp(6, 2, 6, cost_class=name) for name in ("I", "II", "III", "IV"))
    assert (two.unit_costs == 10 * one.unit_costs).all() and (one.setup_costs == 100 * one.holding_costs[0]).all()
    assert (three.distance_cost, three.route_cost) == (5, 5 * one.route_cost)
    assert one.holding_costs[1:].all() and not four.holding_costs[1:].any()
    assert one.production_capacity[0] == 3 * one.demands.sum() // 6


@pytest.mark.parametrize("seed", range(12))
def test_a_distributor_can_serve_each_order_on_a_trip_of_its_own(seed):
    rng = np.random.default_rng(seed)
    rules = dict(zip(("limits", "windows", "reloads"), (rng.random(3) < 0.6).tolist(), strict=True))
    products, types, depots = rng.integers(1, 5, 3).tolist()
    body = ("fixed", "tanks", "walls")[seed % 3]
    instance = rb.generate.distribution(30, products, compartments=body, types=types, depots=depots, seed=seed, **rules)
    problem = RoutingProblem.of(instance)
    assert rb.check(instance, problem.to_plan(Tour(0, [order]) for order in range(problem.orders))).violations == ()
    assert (instance.ordered == rb.generate.distribution(30, products, seed=seed).ordered).all()


def test_the_command_makes_the_rules_that_it_is_asked_for(cli):
    options = "--compartments tanks --limits --windows --types 2 --reloads -o made.json"
    assert cli("generate", "distribution", *options.split())[0] == 0
    rules = {"tanks", "load limits", "time windows", "shifts", "vehicle types", "reloading"}
    assert {rule.value for rule in RoutingProblem.of(rb.read("made.json")).rules} == rules
