"""Plans that pass a limit by a share of what the checker forgives, and save by it. No bound may pass their cost."""

from functools import partial

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.instant import production_bound
from routebound.bounds.production import ladder
from routebound.bounds.production.forgiving import forgiving_problem
from routebound.bounds.production.proof import production_ladder, production_mip
from routebound.bounds.production.slices import Slices
from routebound.common.deadline import Deadline
from routebound.diagnosis.counting import plain_infeasibility
from routebound.diagnosis.shortage.explanation import shortage_reason
from routebound.hybrid.production.search import search_production
from routebound.instances.tolerances import TOLERANCE
from routebound.numeric.production import ProductionProblem
from routebound.numeric.refusal import rules_beyond_the_papers
from tests.bounds.cases import assert_all_below, claims
from tests.support import new_run, optimum, tiny_prp
from tests.support.magnitudes import case_seeds


def prp(demands, **fields):
    """Customer "1" is near the plant, and "2" is far."""
    return rb.PRP(coordinates=[[0, 0], [3, 4], [30, 40]][: 1 + len(demands)], demands=demands, **fields)


def period(made=0.0, *drops):
    """One route, which brings these amounts to the first customers."""
    stops = tuple(rb.Stop(str(at), None, {"1": amount}) for at, amount in enumerate(drops, start=1) if amount)
    return rb.Period({"1": made}, (rb.Route(stops),) * bool(stops))


# Each case takes a typical amount, and the share of a throughput or a capacity by which its plan passes a limit.
def first_stock(amount, over):
    stocks = [0, 0, 3 * amount * (1 - 2 * over)]
    instance = prp([[amount, 0], [amount, 2 * amount]], initial_stocks=stocks, capacity=9 * amount)
    return instance, [period(amount, amount), period()]


def safety_stock(amount, over):
    stocks = {"initial_stocks": [0, 0, 2 * amount * (1 - 2 * over)], "safety_stocks": [0, 0, amount]}
    return prp([[amount], [amount]], capacity=9 * amount, **stocks), [period(amount, amount)]


def stock_limit(amount, over):
    """It is passed on delivery, and the stock then falls short as well."""
    instance = prp([[amount, amount]], stock_limits=[0, amount * (1 - 5 * over)], capacity=9 * amount)
    brought = 2 * amount * (1 - over)
    return instance, [period(brought, brought), period()]


def plant_stock_limit(amount, over):
    instance = prp([[0, 2 * amount]], supply=amount, stock_limits=[amount * (1 - 5 * over), None], capacity=9 * amount)
    return instance, [period(), period(0, 2 * amount)]


def one_vehicle(amount, over):
    brought = amount * (1 - over)
    return prp([[amount], [amount]], capacity=2 * brought * (1 - over)), [period(2 * brought, brought, brought)]


def compartment(amount, over):
    fleet = [rb.Vehicle("tanker", capacities=[2 * amount * (1 - over)], route_cost=500)]
    route = rb.Route(period(0, amount, amount).routes[0].stops, vehicle="tanker")
    return prp([[amount], [amount]], fleet=fleet), [rb.Period({"1": 2 * amount}, (route,))]


def sixty_vehicles(amount, over):
    brought = amount * (1 - over)
    instance = prp([[amount] * 60], capacity=brought * (1 - over), route_cost=100, stock_limits=0)
    return instance, [period(brought, brought)] * 60


def supply(amount, over):
    instance = prp([[amount]], supply=amount * (1 - 3 * over), setup_costs=900, capacity=9 * amount)
    return instance, [period(0, amount * (1 - over))]


def production_capacity(amount, over):
    made = 2 * amount * (1 - 2 * over)
    instance = prp([[amount, amount]], production_capacity=made * (1 - over), setup_costs=900, capacity=9 * amount)
    return instance, [period(made, 2 * amount * (1 - over)), period()]


def long_setup(amount, over):
    setup = 1e6 * amount
    instance = prp([[amount]], setup_times=setup, production_capacity=(setup + amount) * (1 - over), capacity=amount)
    return instance, [period(amount, amount)]


def tiny_demand(amount, over):
    instance = prp([[amount, amount * over]], stock_limits=0, setup_costs=900, capacity=9 * amount)
    return instance, [period(amount, amount), period()]


def tiny_customer(amount, over):
    """It is served from the plant's slack."""
    stocks = {"initial_stocks": [amount, 0, 0], "setup_costs": 900}
    instance = prp([[amount], [2 * amount * over]], capacity=9 * amount, **stocks)
    return instance, [period(0, amount, 2 * amount * over)]


def dear_production(amount, over):
    """Nothing discrete is saved, but much of the little that must be made."""
    instance = prp([[1000 * amount]], initial_stocks=[0, 999 * amount], unit_costs=1e3 / amount, capacity=amount)
    brought = amount * (1 - 1999 * over)
    return instance, [period(brought - 1000 * amount * over, brought)]


def dear_holding(amount, over):
    """A small stock is forced, and a little less of it is held."""
    instance = prp([[0, 1001 * amount]], holding_costs=[0, 1e6 / amount], capacity=1000 * amount)
    early = amount * (1 - 1001 * over)
    return instance, [period(early, early), period(1000 * amount, 1000 * amount)]


def uncharged_stock(amount, over):
    stocks = {"initial_stocks": [0, amount * (1 + 2 * over), 0], "holding_costs": [0, 1e9 / amount, 0]}
    return prp([[amount], [amount]], capacity=amount, **stocks), [period(amount, 0, amount)]


CASES = [
    *(first_stock, safety_stock, stock_limit, plant_stock_limit, one_vehicle, compartment, sixty_vehicles, supply),
    *(production_capacity, long_setup, tiny_demand, tiny_customer, dear_production, dear_holding, uncharged_stock),
]


def planted(case, amount, share):
    instance, periods = case(amount, share * TOLERANCE)
    checked = rb.check(instance, rb.Plan(periods=tuple(periods)))
    assert checked.violations == ()
    return instance, checked.cost


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", case_seeds(4))
@pytest.mark.parametrize("case", CASES)
def test_no_mix_of_forgiven_limits_gives_a_false_bound(case, seed, monkeypatch):
    rng = np.random.default_rng([seed, CASES.index(case)])
    amounts = [rng.uniform(1, 100), float(rng.integers(1, 100)), rng.uniform(2e3, 9e3), 10 ** rng.uniform(-6, 9)]
    instance, cost = planted(case, amounts[seed % 4], share=rng.choice([0.5, 0.9]))
    assert not plain_infeasibility(instance)
    assert shortage_reason(instance, Deadline(60)) is None
    monkeypatch.setattr(ladder, "_NODES", range(9))
    # Without a plan to beat, column generation takes a minute over sixty periods.
    monkeypatch.setattr(ladder, "_MOST_SLICES", 30)

    def with_calendars(run):
        monkeypatch.setattr(ladder, "_MOST_SLICES", 0)
        ladder.compute_bound(instance, run)

    models = ["strong"] if rules_beyond_the_papers(instance) else ["strong", "paper"]
    methods = [partial(production_bound, instance), partial(ladder.compute_bound, instance), with_calendars]
    for method in methods + [partial(production_mip, instance, name=name) for name in models]:
        assert_all_below(cost, claims(instance, method)[1])


def test_the_time_saved_on_a_slow_product_may_go_to_much_of_a_quick_one():
    instance = prp(
        [[[1e6, 1000], [0, 2000]]],
        initial_stocks=[[0, 0], [1e6, 0]],
        production_times=[1000, 1],
        production_capacity=[1000, 1e6 + 1000],
        holding_costs=[[2000, 1], [2000, 1]],
        capacity=1e4,
        route_cost=1e4,
    )
    short = 0.9 * TOLERANCE * 1e6
    route = rb.Route((rb.Stop("1", None, {"1": 1000 - short, "2": 2000}),))
    early = rb.Period({"2": 1000 - 1000 * short}, ())
    late = rb.Period({"1": 1000 - short, "2": 1000 + 1000 * short}, (route,))
    checked = rb.check(instance, rb.Plan(periods=(early, late)))
    assert checked.feasible
    assert_all_below(checked.cost, claims(instance, partial(production_ladder, instance))[1])


@pytest.mark.parametrize("case", [first_stock, safety_stock, supply])
def test_the_search_saves_what_a_first_stock_all_but_covers(case):
    instance, cost = planted(case, 100 / 3, share=0.5)
    run = new_run(instance, max_iterations=200)
    search_production(instance, run)
    assert run.ledger.cost == pytest.approx(cost)


@pytest.mark.parametrize("case", [first_stock, stock_limit, one_vehicle, production_capacity])
def test_the_ladder_finds_and_proves_a_plan_that_needs_the_tolerance(case):
    instance, cost = planted(case, 5000.0, share=0.5)
    ledger, _ = claims(instance, partial(production_ladder, instance))
    assert ledger.settled and ledger.cost == pytest.approx(cost)


@pytest.mark.parametrize("name", ["ladder", "strong", "paper"])
def test_a_widened_problem_gives_a_proof_and_clean_quantities(name):
    instance = prp([[15, 25], [np.pi, np.pi]], capacity=50, unit_costs=2, holding_costs=[1, 0.01, 0.01])
    assert forgiving_problem(instance).widened_from is instance
    method = (
        partial(ladder.compute_bound, instance) if name == "ladder" else partial(production_mip, instance, name=name)
    )
    ledger, _ = claims(instance, method)
    assert ledger.settled and ledger.cost == pytest.approx(optimum(instance))
    assert {stop.customer: stop.quantities["1"] for stop in ledger.plan.periods[0].routes[0].stops}["1"] == 40


def test_widening_adds_no_slices():
    demands = np.random.default_rng(0).uniform(5, 25, (2, 1)) * np.ones(6)
    instance = prp(demands, capacity=90, stock_limits=[None, *2 * demands[:, 0]])
    wide, true = Slices(forgiving_problem(instance)), Slices(ProductionProblem.of(instance))
    assert wide.slivers.any()
    assert np.array_equal(wide.first, true.first) and np.array_equal(wide.due, true.due)


@pytest.mark.parametrize("seed", range(8))
def test_ordinary_data_is_bounded_as_it_is(seed):
    problem = forgiving_problem(instance := tiny_prp(seed))
    assert problem.widened_from is None and problem.rebate == 0
    assert np.array_equal(problem.holding_costs_by_period, ProductionProblem.of(instance).holding_costs_by_period)


def test_a_prohibitive_holding_cost_that_plans_avoid_leaves_the_proof():
    instance = prp([[15, 25], [7, 9]], capacity=50, holding_costs=[1, 1e9, 1])
    ledger, _ = claims(instance, partial(production_ladder, instance))
    assert ledger.settled and ledger.cost == pytest.approx(optimum(instance))
