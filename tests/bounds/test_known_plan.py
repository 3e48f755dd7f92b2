"""The watch on a known plan can fail: each kind of step is given a fault, and must be named."""

from functools import partial

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.production.branch_and_cut import cuts as production_cuts
from routebound.bounds.production.branch_and_cut.relaxation import branch_and_cut
from routebound.bounds.production.forgiving import forgiving_problem
from routebound.bounds.production.plant import Plant
from routebound.bounds.production.proof import production_mip
from routebound.bounds.production.slices import Slices
from routebound.bounds.routing import ladder, relaxation
from routebound.bounds.routing.branch_and_price.branching import branch_and_price
from routebound.bounds.routing.branch_and_price.tightening import Tightening
from routebound.bounds.routing.cuts import capacity
from routebound.bounds.routing.edge_lp import EdgeLPResult
from routebound.bounds.routing.mip import routing_mip
from routebound.bounds.routing.partitioning import ryan_foster
from routebound.bounds.routing.pricing import enumeration, resources
from routebound.bounds.routing.pricing.resources import Resource, Resources
from routebound.models.production import visits
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.known_plan import KnownPlanLost
from routebound.solver import sifting
from routebound.solver.lagrangian import ReducedCosts
from tests.bounds.watching import watch
from tests.support.planted import planted_routing
from tests.support.samples import on_a_line, trip


@pytest.fixture(scope="module")
def routing():
    """Its root leaves a gap, so that every step has a turn."""
    instance = rb.generate.lrp(16, 3, seed=6)
    return instance, rb.solve(instance, "search", max_iterations=20_000, threads=1, time_limit=600).plan


@pytest.fixture(scope="module")
def production():
    instance = rb.generate.prp(6, 1, 3)
    return instance, rb.solve(instance, "search", max_iterations=3000, threads=1, time_limit=600).plan


def price_and_branch(instance, run):
    branch_and_price(RoutingProblem.of(instance), EdgeLPResult([]), run)


def cut_and_branch(instance, run):
    branch_and_cut(problem := forgiving_problem(instance), Slices(problem), run)


def change_result(monkeypatch, owner, name, change):
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments, **options: change(sound(*arguments, **options)))


def cuts_that_ask_too_much(monkeypatch):
    change_result(monkeypatch, capacity, "make_cut", lambda cut: cut._replace(routes=cut.routes + 1))


def pricing_with_smaller_vehicles(monkeypatch):
    change_result(monkeypatch, resources, "load_shares", lambda shares: 1.3 * shares)


def fixing_in_too_narrow_a_gap(monkeypatch):
    monkeypatch.setattr(ReducedCosts, "narrowed", lambda columns, _: (columns.lower, columns.lower))


def enumeration_that_loses_routes(monkeypatch):
    change_result(monkeypatch, enumeration, "_table", lambda table: table.subset(np.arange(0, len(table), 3)))


def pool_bounds_that_are_too_high(monkeypatch):
    change_result(monkeypatch, sifting, "lagrangian_bound", lambda bound: 1.0009 * bound)


def splits_with_a_side_missing(monkeypatch):
    monkeypatch.setattr(ryan_foster, "_ROUTES_FOR_MIP", 0)
    monkeypatch.setattr(ryan_foster, "_best_split", lambda pool, _: (np.ones(len(pool.table), dtype=bool),))


@pytest.mark.parametrize(
    ("fault", "method", "step"),
    [
        (cuts_that_ask_too_much, ladder.compute_bound, "a capacity cut of the edge LP"),
        (cuts_that_ask_too_much, price_and_branch, "a capacity or subset-row cut of the master"),
        (pricing_with_smaller_vehicles, price_and_branch, "exact pricing"),
        (fixing_in_too_narrow_a_gap, price_and_branch, "fixing a count by its reduced cost"),
        (enumeration_that_loses_routes, price_and_branch, "route enumeration cuts off"),
        (pool_bounds_that_are_too_high, price_and_branch, "a pool's routes by their reduced|route enumeration in its"),
        (splits_with_a_side_missing, price_and_branch, "branching after route enumeration"),
    ],
)
def test_a_fault_in_a_routing_bound_is_named(fault, method, step, routing, monkeypatch):
    instance, plan = routing
    fault(monkeypatch)
    with pytest.raises(KnownPlanLost, match=step):
        watch(instance, plan, partial(method, instance), rival=1.001, looks=20_000)


def production_cuts_that_ask_too_much(monkeypatch):
    change_result(monkeypatch, production_cuts.Separator, "__call__", lambda cuts: cuts._replace(lower=cuts.lower + 1))


def a_plant_that_needs_every_setup(monkeypatch):
    def require(plant):
        plant._builder.add((plant._builder.rows(plant.setup.size + 1, np.inf), plant.setup, 1))

    monkeypatch.setattr(Plant, "require_stock_or_setup", require)


def a_model_that_asks_for_more_visits(monkeypatch):
    change_result(monkeypatch, visits, "fewest_visits", lambda found: [(*each[:3], each[3] + 1) for each in found])


@pytest.mark.parametrize(
    ("fault", "method", "step"),
    [
        (production_cuts_that_ask_too_much, cut_and_branch, "a cut of branch and cut"),
        (a_plant_that_needs_every_setup, cut_and_branch, "a row of the plant's LP"),
        (a_model_that_asks_for_more_visits, partial(production_mip, name="strong"), r"the constraint \w+\[\d+\] of"),
    ],
)
def test_a_fault_in_a_production_bound_is_named(fault, method, step, production, monkeypatch):
    instance, plan = production
    fault(monkeypatch)
    with pytest.raises(KnownPlanLost, match=step):
        watch(instance, plan, partial(method, instance), rival=1.001, looks=20_000)


def test_closing_a_needed_arc_is_named(monkeypatch):
    instance = on_a_line(windows={"Ash": (30, 30), "Birch": (60, 60)})
    monkeypatch.setattr(relaxation, "BOUND_MINUTES", -1)
    with pytest.raises(KnownPlanLost, match="closing the arcs that windows forbid"):
        watch(instance, rb.Plan((trip("Ash", "Birch"),)), partial(ladder.compute_bound, instance))


def test_a_cut_that_the_model_gets_is_watched_too(routing, monkeypatch):
    instance, plan = routing
    change_result(monkeypatch, capacity, "make_cut", lambda cut: cut._replace(routes=cut.routes + 1))
    with pytest.raises(KnownPlanLost, match="cut"):
        watch(instance, plan, partial(routing_mip, instance, name="strong"), rival=1.001)


def test_planted_plans_catch_an_enumeration_that_keeps_only_the_cheapest_route(monkeypatch):
    """With reloading, that loses the dearer but quicker routes."""
    change_result(monkeypatch, enumeration, "share_matrices", np.zeros_like)
    # Pricing whole days would take the place of enumeration.
    monkeypatch.setattr(Resources, "first_choice", lambda own: own.all - {Resource.DAYS})
    monkeypatch.setattr(Tightening, "tighten", lambda *_: None)
    with pytest.raises(KnownPlanLost, match="route enumeration cuts off"):
        for seed in range(12):
            instance, plan = planted_routing(seed, "reloading", "shifts")
            watch(instance, plan, partial(ladder.compute_bound, instance), rival=1.001)


def test_the_environment_names_a_plan_that_is_watched_but_not_used(tmp_path, monkeypatch):
    instance, path = on_a_line(), tmp_path / "known.json"
    rb.solve(instance, time_limit=600).write(path)
    monkeypatch.setenv("ROUTEBOUND_KNOWN_PLAN", str(path))
    monkeypatch.delenv("ROUTEBOUND_DEBUG")
    assert rb.solve(instance, time_limit=600).status == "optimal"
    monkeypatch.setattr("routebound.bounds.routing.counting.counting_bound", lambda _: 121.0)
    with pytest.raises(KnownPlanLost, match="the bound 121 from counting cuts off the known plan, which costs 120"):
        rb.solve(instance, time_limit=600)
    with pytest.raises(rb.InputError, match=r"ROUTEBOUND_KNOWN_PLAN: .*known.json: not feasible"):
        rb.solve(instance.replace(capacities=1), time_limit=600)
