"""Every rung against brute force. The ledger gets no plan, so it cannot hide a bound that is too high."""

import math

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.production import counting as production
from routebound.bounds.production.pooled import PooledModel
from routebound.bounds.routing.ascent.subgradient import ascend
from routebound.bounds.routing.branch_and_price import branching
from routebound.bounds.routing.branch_and_price.branching import BranchAndPrice
from routebound.bounds.routing.branch_and_price.generation import Generation
from routebound.bounds.routing.counting import counting_bound
from routebound.bounds.routing.edge_lp import Handover, climb_edges
from routebound.bounds.routing.ladder import climb
from routebound.bounds.routing.one_product import one_product_relaxation
from routebound.bounds.routing.partitioning import pool, ryan_foster
from routebound.bounds.routing.pricing.labels import EXACT
from routebound.bounds.routing.pricing.pricer import Pricer
from routebound.instances.numeric.production import ProductionProblem
from routebound.instances.numeric.routing import RoutingProblem
from routebound.models.production.visits import VisitModel
from routebound.solver.highs import solve_mip
from routebound.solver.pyomo_arrays import CompiledModel
from tests.support import new_run, optimum, tiny_lrp, tiny_mcvrp, tiny_prp

ROUTING = [pytest.param(tiny_mcvrp(seed), id=f"mcvrp{seed}") for seed in range(40)]
ROUTING += [
    pytest.param(tiny_mcvrp(seed, 8).replace(split=False, vehicles=None), id=f"whole{seed}") for seed in range(12)
]
ROUTING += [pytest.param(tiny_lrp(seed, 6), id=f"lrp{seed}") for seed in range(28)]
MARGIN = 1 + 1e-7


@pytest.mark.parametrize("instance", ROUTING)
def test_counting_and_cuts_stay_below_the_optimum(instance):
    problem, run = RoutingProblem.of(instance), new_run(instance)
    climb_edges(problem, run)
    assert 0 < counting_bound(problem) <= optimum(instance) * MARGIN
    assert 0 < (run.ledger.bound or math.inf) <= optimum(instance) * MARGIN


@pytest.mark.parametrize("instance", [each for each in ROUTING if not RoutingProblem.of(*each.values).splits])
def test_dual_ascent_stays_below_the_optimum_and_can_lead_to_its_proof(instance):
    problem, run = RoutingProblem.of(instance), new_run(instance)
    if (ascent := ascend(problem, run)) is None:
        assert problem.customers < 3
    else:
        assert 0 < run.ledger.bound <= optimum(instance) * MARGIN
        assert ascent.bound >= 0.3 * optimum(instance) or math.isinf(optimum(instance))
    BranchAndPrice(problem, Handover([]), run, ascent).climb()
    assert not run.ledger.notes
    assert run.ledger.bound == pytest.approx(optimum(instance))


@pytest.mark.parametrize("instance", ROUTING)
def test_column_generation_is_valid_at_every_step_and_at_any_duals(instance):
    problem, run, bounds = RoutingProblem.of(instance), new_run(instance), []
    generation = Generation(problem, climb_edges(problem, run), run)
    master, pricer = generation.master, generation.pricer
    relaxation = generation.relax(master.box, bounds.append, 5, thorough=True)
    assert max([*bounds, relaxation.bound]) <= optimum(instance) * MARGIN
    if math.isfinite(optimum(instance)):
        assert relaxation.bound >= 0.5 * optimum(instance)
        # Duals far from optimal are what a run that is cut off has to work with.
        for noise in np.random.default_rng(0).uniform(0.7, 1.6, (5, len(relaxation.duals))):
            duals = relaxation.duals * noise
            value, _ = master.lagrangian(duals)
            rate = min(pricer.price(prices, EXACT, 0).least_rate for prices in master.prices(duals))
            assert pricer.bound(value, rate) <= optimum(instance) * MARGIN


@pytest.mark.parametrize("instance", ROUTING)
def test_branching_and_enumeration_find_and_prove_the_optimum(instance):
    problem, run = RoutingProblem.of(instance), new_run(instance)
    BranchAndPrice(problem, Handover([]), run).climb()
    assert not run.ledger.notes
    assert run.ledger.cost == pytest.approx(optimum(instance))
    assert run.ledger.bound == pytest.approx(optimum(instance))


@pytest.mark.parametrize("instance", ROUTING)
def test_splitting_a_pool_loses_no_plan(instance, monkeypatch):
    # With no cuts, the splits have all the work to do.
    monkeypatch.setattr(ryan_foster, "_ROUTES_FOR_MIP", 0)
    monkeypatch.setattr(branching.BranchAndPrice, "_branching_column", lambda *_: None)
    monkeypatch.setattr(Generation, "_separate", lambda *_: [])
    monkeypatch.setattr(pool, "_FEW_ROUTES", math.inf)
    run = new_run(instance)
    BranchAndPrice(RoutingProblem.of(instance), Handover([]), run).climb()
    assert not run.ledger.notes
    assert run.ledger.bound == pytest.approx(optimum(instance))


@pytest.mark.parametrize("seed", range(8))
def test_every_way_up_the_ladder_proves_the_same_optimum(seed, monkeypatch):
    # Beyond brute force, and with enough of a gap for subset rows and for enumeration in steps.
    if seed % 2:
        instance = rb.generate.lrp(18, 3, seed=seed)
    else:
        instance = rb.generate.mcvrp(rb.generate.random_cvrp(18, seed=seed), seed=seed).replace(split=False)
    problem, direct, by_cuts = RoutingProblem.of(instance), new_run(instance), new_run(instance)
    BranchAndPrice(problem, climb_edges(problem, direct), direct).climb()
    monkeypatch.setattr(branching.BranchAndPrice, "_try_to_close", lambda *_: False)
    monkeypatch.setattr(ryan_foster, "_ROUTES_FOR_MIP", 5)
    BranchAndPrice(problem, Handover([]), by_cuts, ascend(problem, by_cuts)).climb()
    for run in (direct, by_cuts):
        assert run.ledger.settled and not run.ledger.notes
    assert by_cuts.ledger.cost == pytest.approx(direct.ledger.cost)
    assert direct.ledger.cost <= rb.solve(instance, "search", max_iterations=20_000, threads=1).cost * MARGIN


@pytest.mark.parametrize("seed", range(12))
def test_pricing_by_time_alone_is_valid_and_can_be_followed_by_pricing_with_loads(seed, monkeypatch):
    # Also where loads are scarcer, so that the relaxation does overload routes.
    monkeypatch.setattr(Pricer, "is_led_by_time", True)
    limits = {"capacities": [11, 11], "route_limit": 110, "service_time": 15, "vehicles": None, "distance_cost": 1}
    instance = tiny_mcvrp(seed, 5).replace(**limits)
    problem, run, bounds = RoutingProblem.of(instance), new_run(instance), []
    generation = Generation(problem, Handover([]), run)
    generation.resume(None, counts_loads=False)
    relaxation = generation.relax(generation.master.box, bounds.append, 5, thorough=True)
    assert not generation.counts_loads
    assert 0 < max(bounds) <= optimum(instance) * MARGIN
    generation.resume(relaxation, counts_loads=True)
    if (solved := generation.relax(generation.master.box, bounds.append, 0).snapshot) is not None:
        assert (solved.routes.incidence(problem.orders).T @ problem.order_demands <= 11 * MARGIN).all()
    assert max(bounds) <= optimum(instance) * MARGIN


@pytest.mark.parametrize("seed", range(4, 120, 4))
def test_the_one_product_relaxation_stays_below_the_optimum(seed):
    instance = tiny_mcvrp(seed).replace(split=True)
    run = new_run(instance)
    climb(*one_product_relaxation(instance, run))
    assert 0 < (run.ledger.bound or math.inf) <= optimum(instance) * MARGIN


@pytest.mark.parametrize("seed", range(4))
def test_a_poor_plan_is_never_proven_optimal(seed):
    instance = rb.generate.mcvrp(rb.generate.random_cvrp(10, seed=seed), seed=seed).replace(capacities=[16, 45])
    poor = rb.Plan(tuple(rb.Route((rb.Stop(name),)) for name in instance.customers))
    run = new_run(instance, poor)
    BranchAndPrice(RoutingProblem.of(instance), Handover([]), run).climb()
    assert run.ledger.settled
    assert run.ledger.cost <= rb.solve(instance, "search", max_iterations=20_000, threads=1).cost * MARGIN


@pytest.mark.parametrize("seed", range(10))
def test_the_production_relaxations_stay_below_the_optimum(seed):
    instance = tiny_prp(seed)
    program = CompiledModel(VisitModel(instance).model).program
    visits = solve_mip(program, new_run(instance).deadline).bound
    assert 0 < production.counting_bound(ProductionProblem.of(instance)) <= optimum(instance) * MARGIN
    assert 0 < visits <= optimum(instance) * MARGIN
    pooled = solve_mip(PooledModel(ProductionProblem.of(instance)).program, new_run(instance).deadline).bound
    assert 0 < pooled <= optimum(instance) * MARGIN


def test_the_instant_bound_is_useful_and_below_every_best_known_cost(data):
    from routebound.bench.cases import read_best_known

    for name, best in read_best_known(data / "best_known.csv").items():
        instance = rb.read(data / name)
        bound = (
            production.counting_bound(ProductionProblem.of(instance))
            if name.startswith("prp")
            else counting_bound(RoutingProblem.of(instance))
        )
        assert 0.2 * best < bound <= best, name
