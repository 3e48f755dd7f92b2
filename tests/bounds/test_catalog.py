"""Every pair of a rule and a bounding method or model: it is held, relaxed or skipped, as declared."""

import math
from dataclasses import replace
from enum import Enum
from functools import cache, partial

import pytest

import routebound as rb
from routebound.bounds import catalog, instant
from routebound.bounds.production.branch_and_cut.relaxation import branch_and_cut
from routebound.bounds.production.calendars.relaxation import bound_by_calendars
from routebound.bounds.production.column_generation.relaxation import bound_by_routes
from routebound.bounds.production.forgiving import forgiving_problem
from routebound.bounds.production.pooled import bound_by_pooling
from routebound.bounds.production.proof import production_ladder
from routebound.bounds.production.slices import Slices
from routebound.bounds.routing.ascent import subgradient
from routebound.bounds.routing.branch_and_price.branching import branch_and_price
from routebound.bounds.routing.edge_lp import EdgeLPResult, solve_edge_lp
from routebound.bounds.routing.ladder import bound_problem
from routebound.bounds.routing.one_product import one_product_relaxation
from routebound.bounds.routing.proof import routing_ladder
from routebound.bounds.routing.splitting.branching import price_compartments
from routebound.bounds.subsets.proof import prove_by_subsets
from routebound.diagnosis import counting as infeasibility
from routebound.diagnosis.shortage import explanation
from routebound.diagnosis.shortage.watch import explain
from routebound.models.catalog import CLASSES, formulate
from routebound.numeric import conversion, production
from routebound.numeric.refusal import rules_beyond_the_papers
from routebound.numeric.routing import RoutingProblem
from routebound.numeric.rules import Rule
from routebound.solver.mip import solve_formulation
from tests.bounds.cases import assert_all_below, claims
from tests.support import KINDS, PRP_KINDS, optimum, tiny_rich, tiny_rich_prp
from tests.support.samples import on_a_line, week

NEW_RULE = Enum("Rule", {"TELEPORTING": "teleporting"}).TELEPORTING
ROUTING_RULES = [rule for rule in Rule if rule.value in KINDS]
PRODUCTION_RULES = [rule for rule in Rule if rule.value in PRP_KINDS]


def on_problem(method):
    return lambda instance, run: method(RoutingProblem.of(instance), run)


def on_slices(method):
    return lambda instance, run: method(problem := forgiving_problem(instance), Slices(problem), run)


def by_one_product(instance, run):
    if (relaxation := one_product_relaxation(instance, run)) is not None:
        bound_problem(instance, *relaxation)


ROUTING_METHODS = {
    "COUNTING": instant.routing_bound,
    "DYNAMIC_PROGRAMMING": on_problem(prove_by_subsets),
    "DUAL_ASCENT": on_problem(subgradient.ascend),
    "EDGE_LP": on_problem(solve_edge_lp),
    "PRICING_BY_COMPARTMENT": on_problem(partial(price_compartments, cap=1024)),
    "ONE_PRODUCT": by_one_product,
    "BRANCH_AND_PRICE": on_problem(lambda problem, run: branch_and_price(problem, EdgeLPResult([]), run)),
}
PRODUCTION_METHODS = {
    "PRODUCTION_COUNTING": instant.production_bound,
    "POOLED_RELAXATION": lambda instance, run: bound_by_pooling(forgiving_problem(instance), run),
    "CALENDARS": on_slices(bound_by_calendars),
    "PERIOD_COLUMNS": on_slices(bound_by_routes),
    "BRANCH_AND_CUT": on_slices(branch_and_cut),
    "LEAST_SHORTAGE": lambda instance, run: explain(instance, run.ledger, run.deadline, offers=False),
}
METHODS = ROUTING_METHODS | PRODUCTION_METHODS
COVERAGES = {name: value for name, value in vars(catalog).items() if isinstance(value, catalog.BoundingMethod)}
COVERAGES["LEAST_SHORTAGE"] = explanation.COVERAGE
PAIRS = [(name, rule) for name in ROUTING_METHODS for rule in ROUTING_RULES]
PAIRS += [(name, rule) for name in PRODUCTION_METHODS for rule in PRODUCTION_RULES]
COVERED_PAIRS = [(name, rule) for name, rule in PAIRS if COVERAGES[name].covers([rule])]
MODELS = {model: key for key, models in CLASSES.items() for model in models}


@pytest.fixture(autouse=True)
def few_ascent_steps(monkeypatch):
    monkeypatch.setattr(subgradient, "_STEPS", 15)


@pytest.fixture
def pretend_rule(monkeypatch):
    """Makes every instance seem to have this one rule."""

    def pretend(rule):
        monkeypatch.setattr(conversion, "rules_in_use", lambda *_: (rule,))
        monkeypatch.setattr(production, "stock_rules", lambda _: (rule,))

    return pretend


def plain_instance_for(name):
    if name == "LEAST_SHORTAGE":
        # Three loads are needed at once, but no two fit on one of the two vehicles.
        return week([[12], [12], [12]], vehicles=2)
    if name in PRODUCTION_METHODS:
        return week()
    return on_a_line([[1, 2, 3], [3, 1, 2], [2, 2, 1]], split=name != "DUAL_ASCENT")


def claimed_by(name, instance):
    ledger, claimed = claims(instance, partial(METHODS[name], instance))
    return ledger, claimed[1:]


@cache
def instance_with(rule, problem, splits=None):
    """The first tiny one that has a plan; if it can, one whose orders may be split or not, as asked."""
    if problem == "prp":
        candidates = (tiny_rich_prp(seed, rule.value) for seed in range(30))
    else:
        kinds = [rule.value, "several products"] if splits else [rule.value]
        candidates = (tiny_rich(seed, *kinds) for seed in range(30))
    for instance in candidates:
        suits = splits is None or rule is Rule.DIVIDED_ORDERS or RoutingProblem.of(instance).splits == splits
        if suits and rule in rules_beyond_the_papers(instance) and optimum(instance) < math.inf:
            return instance
    raise AssertionError(f"no tiny instance has {rule.value}")


def test_these_tests_know_every_rule_and_every_method():
    assert {*ROUTING_RULES, *PRODUCTION_RULES} == set(Rule)
    assert METHODS.keys() == COVERAGES.keys()


@pytest.mark.parametrize(("name", "rule"), COVERED_PAIRS)
def test_a_method_is_valid_under_a_rule_that_it_covers_and_proves_the_optimum_if_it_holds_it(name, rule):
    splits = {"ONE_PRODUCT": True, "DUAL_ASCENT": False}.get(name)
    instance = instance_with(rule, "prp" if name in PRODUCTION_METHODS else "routing", splits)
    ledger, claimed = claimed_by(name, instance)
    assert_all_below(optimum(instance), claimed)
    if COVERAGES[name].holds_exactly(rules_beyond_the_papers(instance)):
        assert ledger.bound == pytest.approx(optimum(instance)) == ledger.cost
    elif name != "LEAST_SHORTAGE" and (name, rule) != ("DUAL_ASCENT", Rule.DIVIDED_ORDERS):
        assert len(claimed)


@pytest.mark.parametrize("name", METHODS)
def test_a_method_is_skipped_under_any_rule_that_it_does_not_name(name, pretend_rule, monkeypatch):
    method, instance = COVERAGES[name], plain_instance_for(name)
    assert len(claimed_by(name, instance)[1])
    declared = replace(method)
    for rule in [*Rule, NEW_RULE]:
        pretend_rule(rule)
        for group in ("exact", "relaxed"):
            monkeypatch.setitem(vars(method), group, [other for other in getattr(declared, group) if other != rule])
        assert not len(claimed_by(name, instance)[1]), rule


@pytest.mark.parametrize(("ladder", "instance"), [(routing_ladder, on_a_line()), (production_ladder, week())])
def test_a_new_rule_leaves_a_whole_ladder_without_a_bound(ladder, instance, pretend_rule):
    pretend_rule(NEW_RULE)
    ledger, _ = claims(instance, partial(ladder, instance))
    assert ledger.bound is None
    assert ledger.notes == ["The Pyomo model has no teleporting, so the MIP was skipped."]


@pytest.mark.parametrize("instance", [on_a_line([11]), week([[21]])])
def test_a_new_rule_may_give_an_instance_a_plan_so_counting_no_longer_denies_it(instance, pretend_rule):
    assert infeasibility.plain_infeasibility(instance)
    pretend_rule(NEW_RULE)
    assert infeasibility.plain_infeasibility(instance) == []


@pytest.mark.parametrize("model", MODELS)
def test_each_model_states_its_own_rules_and_relaxes_none(model):
    assert not vars(model)["coverage"].relaxed


@pytest.mark.parametrize(
    ("problem", "rule"), [("routing", rule) for rule in ROUTING_RULES] + [("prp", rule) for rule in PRODUCTION_RULES]
)
def test_under_each_rule_the_default_model_is_exact_and_the_paper_s_is_refused_by_name(problem, rule):
    instance = instance_with(rule, problem)
    formulation = formulate(instance, "strong")
    assert rule in formulation.coverage.exact
    ledger, claimed = claims(instance, partial(solve_formulation, formulation))
    assert_all_below(optimum(instance), claimed)
    assert ledger.bound == pytest.approx(optimum(instance)) == ledger.cost
    with pytest.raises(rb.InputError, match=f"no {rule.value}"):
        formulate(instance, "paper")


@pytest.mark.parametrize("formulation", ["strong", "paper"])
@pytest.mark.parametrize("instance", [on_a_line(), on_a_line(problem=rb.LRP, capacity=9), week()])
def test_no_model_is_built_under_a_new_rule(instance, formulation, pretend_rule):
    pretend_rule(NEW_RULE)
    with pytest.raises(rb.InputError, match="no teleporting"):
        formulate(instance, formulation)
