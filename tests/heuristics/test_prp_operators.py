"""The operators of the PRP paper: what each must preserve, and each repair on a plan broken in its way."""

from itertools import product

import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.papers.prp import individual as individuals
from routebound.heuristics.papers.prp import lot_sizing
from routebound.heuristics.papers.prp.crossovers import CROSSOVERS
from routebound.heuristics.papers.prp.local_search import SEARCHES, improve
from routebound.heuristics.papers.prp.repairs import REPAIRS, repair
from routebound.heuristics.papers.prp.starts import LOT_STARTS, ROUTING_STARTS, start
from routebound.heuristics.papers.prp.tree import COUPLES, Tree
from routebound.heuristics.plant import build_plant
from routebound.heuristics.rng import seeded
from routebound.instances.numeric.production import ProductionProblem, Schedule

INSTANCE = rb.generate.prp(12, 2, 6, cost_class="IV", seed=2).replace(vehicles=6)


def blank(instance=INSTANCE, seed=1):
    return individuals.empty_individual(build_plant(ProductionProblem.of(instance)), seeded(seed))


def born(routing="BFD-Rand", lots="WW-Rand", seed=1):
    start(individual := blank(seed=seed), routing, lots, np.random.default_rng(seed))
    return individual


def checked(individual, instance=INSTANCE):
    return rb.check(instance, ProductionProblem.of(instance).to_plan(individuals.to_schedule(individual)))


@pytest.mark.parametrize(("routing", "lots"), list(product(ROUTING_STARTS, LOT_STARTS)))
def test_every_start_is_feasible_and_knows_its_cost(routing, lots):
    individual = born(routing, lots)
    assert checked(individual).violations == ()
    assert individuals.fitness(individual) == (0, pytest.approx(checked(individual).cost))


@pytest.mark.parametrize("seed", range(5))
def test_wagner_whitin_finds_the_cheapest_lots(seed):
    demands = np.random.default_rng(seed).integers(0, 30, 7)
    instance = rb.PRP(distances=np.ones((2, 2)), demands=[demands], capacity=99, setup_costs=40, holding_costs=1)
    lots = blank(instance).lots
    lots.shipped[:, 0] = demands
    lot_sizing.wagner_whitin(lots, 0, 40.0)

    def cost(setups):
        last = np.maximum.accumulate(np.where(setups, np.arange(7), -999))
        return 40 * sum(setups) + demands @ (np.arange(7) - last)

    assert lot_sizing.production_cost(lots) == (min(map(cost, product((0, 1), repeat=7))), 0)


@pytest.mark.parametrize("name", CROSSOVERS)
@pytest.mark.parametrize("mutation_rate", [0.0, 1.0])
def test_a_repaired_child_is_feasible_and_leaves_its_parents_alone(name, mutation_rate):
    mother, father, child = born(seed=1), born("CW-Rand", "LpL", seed=2), blank()
    improve(father, blank(), np.ones(9, dtype=bool), 20, True)
    before, costs = [checked(mother).cost, checked(father).cost], set()
    for _ in range(10):
        CROSSOVERS[name](child, mother, father, mutation_rate)
        repair(child, np.ones(6, dtype=bool))
        assert checked(child).violations == ()
        assert child.cost == pytest.approx(checked(child).cost)
        costs.add(child.cost)
    assert [checked(mother).cost, checked(father).cost] == before
    assert costs - {mother.cost, father.cost}


def test_each_crossover_changes_only_its_own_part():
    mother, father, child = born(seed=1), born("CW", "LpL"), blank()
    CROSSOVERS["OPP"](child, mother, father, 0.0)
    assert individuals.to_schedule(child).routes == individuals.to_schedule(mother).routes
    assert (child.lots.made[-1] == father.lots.made[-1]).all()
    CROSSOVERS["OPR"](child, mother, father, 0.0)
    assert (child.lots.made == mother.lots.made).all()
    assert individuals.to_schedule(child).routes[-1] == individuals.to_schedule(father).routes[-1]
    CROSSOVERS["OX1"](child, mother, father, 0.0)
    assert (child.delivered == mother.delivered).all()
    assert ((child.vehicle < 0) == (mother.vehicle < 0)).all()


SHOP = rb.PRP(
    distances=np.ones((2, 2)),
    demands=[[4, 4, 4]],
    capacity=20,
    production_capacity=9,
    stock_limits=[None, 4],
    unit_costs=1,
)
# Production and deliveries by period, and the words for what is wrong; a surplus is only dear.
BROKEN = {
    "plant-capacity": ([0, 12, 0], [0, 8, 4], "production capacity"),
    "plant-shortage": ([4, 0, 8], [4, 4, 4], "the plant short"),
    "excess-production": ([9, 0, 9], [4, 4, 4], None),
    "customer-shortage": ([8, 0, 4], [4, 0, 8], "customer '1' short"),
    "excess-deliveries": ([4, 4, 4], [4, 4, 7], "the plant short"),
    "customer-overflow": ([9, 0, 3], [9, 0, 3], "stock limit"),
}


@pytest.mark.parametrize("name", REPAIRS)
def test_each_repair_mends_its_own_fault(name):
    made, delivered, complaint = BROKEN[name]
    instance = SHOP.replace(demands=[[0, 8, 4]]) if name == "plant-capacity" else SHOP
    individual, quantities = blank(instance), np.array([[0, 0, 0], delivered], dtype=float)[:, :, None]
    broken = Schedule(
        np.array(made, dtype=float)[:, None], quantities, [[[1]] if amount else [] for amount in delivered]
    )
    individuals.adopt(individual, broken)
    repair(individual, np.zeros(6, dtype=bool))
    assert complaint in checked(individual, instance).violations[0] if complaint else individual.lots.made.sum() > 12
    repair(individual, np.array(REPAIRS) == name)
    assert checked(individual, instance).violations == ()
    assert individual.lots.made.sum() == individual.delivered.sum() == 12


@pytest.mark.parametrize(("name", "period"), [("backEmptyVehicle", 0), ("forEmptyVehicle", 3)])
def test_emptying_a_vehicle_saves_its_trip(name, period):
    instance = rb.PRP(distances=np.ones((2, 2)), demands=[[0, 0, 0, 2]], capacity=9, route_cost=50)
    individual, amounts = blank(instance), np.array([[0, 0, 0, 0], [1.0, 0, 0, 1]])[:, :, None]
    individuals.adopt(individual, Schedule(amounts[1], amounts, [[[1]], [], [], [[1]]]))
    improve(individual, blank(instance), np.array(SEARCHES) == name, 1, False)
    assert (checked(individual, instance).cost, individual.delivered[period, 1, 0]) == (52, 2)


@pytest.mark.parametrize("name", SEARCHES[2:])
def test_each_local_search_improves_and_stays_feasible(name):
    individual = born()
    improve(individual, blank(), np.ones(9, dtype=bool), 30, True)
    before = checked(individual)
    improve(individual, blank(), np.array(SEARCHES) == name, 200, False)
    after = checked(individual)
    assert before.feasible and after.feasible
    assert individual.cost == pytest.approx(after.cost)
    assert after.cost < before.cost


def test_the_tree_keeps_leaders_and_pockets_ahead_with_violations_counting_first():
    rng, everyone = np.random.default_rng(1), [blank() for _ in range(26)]
    for individual in everyone:
        individual.violations, individual.cost = int(rng.integers(2)), float(rng.random())
    tree, fitness = Tree(everyone), individuals.fitness
    tree.restructure()
    assert fitness(tree.best) == min(map(fitness, everyone))
    assert all(fitness(tree.pockets[leader]) <= fitness(tree.pockets[agent]) for leader, agent in COUPLES)
    assert all(fitness(pocket) <= fitness(current) for pocket, current in zip(tree.pockets, tree.currents, strict=True))
    assert set(map(id, tree.everyone)) == set(map(id, everyone))


def test_the_memetic_algorithm_beats_the_genetic_one_and_operators_are_selectable():
    def cost(**parameters):
        return rb.solve(INSTANCE, "ma", max_iterations=15, parameters=parameters).cost

    assert cost() == cost() < cost(local_search=False) <= rb.solve(INSTANCE, "construct").cost
    assert cost(crossovers="OPP", searches=["2opt"], routing_starts="BFD") > cost()
