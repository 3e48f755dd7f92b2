import math
import os

import numpy as np
import pytest

import routebound as rb
from routebound.common.deadline import Deadline
from routebound.diagnosis.counting import plain_infeasibility
from routebound.diagnosis.shortage.explanation import shortage_reason
from tests.support import optimum, tiny_rich_prp
from tests.support.samples import week


def tight(seed):
    """Without costs of goods, and with one limit or another drawn in until about half have no plan."""
    rng, size = np.random.default_rng(seed), {"customers": 3, "periods": 2} if seed % 2 else {}
    instance = tiny_rich_prp(seed, **size).replace(unit_costs=0, setup_costs=0, holding_costs=0)
    share = rng.uniform(0.55, 1)
    changes = [
        {"production_capacity": instance.production_capacity * share},
        {"stock_limits": np.maximum(instance.stock_limits * share, instance.initial_stocks)},
        {"vehicles": 1},
        {"vehicles": 2, "initial_stocks": 0},
    ]
    return instance.replace(**changes[rng.integers(4)])


@pytest.mark.parametrize("seed", range(int(os.environ.get("ROUTEBOUND_CASES", "12"))))
def test_a_reason_is_given_if_and_only_if_brute_force_finds_no_plan(seed):
    instance, plans = tight(seed), []
    reason = plain_infeasibility(instance) or shortage_reason(instance, Deadline(60), on_plan=plans.append)
    assert bool(reason) == (optimum(instance) == math.inf), reason
    assert reason or rb.check(instance, plans[0]).feasible


def fitted_to_a_plan(seed):
    """An instance in which every limit is just what a random plan needs, in awkward magnitudes."""
    rng, spread = np.random.default_rng(seed), seed % 4 * 2

    def amounts(*shape):
        return (
            rng.random(shape) * (rng.random(shape) < 0.7) * 10.0 ** (seed % 5 * 3 - 6 + rng.uniform(0, spread, shape))
        )

    drops, demands, supply, made = amounts(4, 2, 3), amounts(4, 2, 3), amounts(2, 3), amounts(2, 3) * (seed % 3 > 0)
    flows = np.vstack([[supply + made - drops.sum(axis=0)], drops - demands]).cumsum(axis=2)
    stocks = flows + (first := np.maximum(-flows.min(axis=2), 0))[..., None]
    peaks, times, setups = stocks + np.pad(demands, ((1, 0), (0, 0), (0, 0))), rng.random(2) + 0.1, amounts(2)
    points = rng.random((5, 2)) * 99
    legs = np.linalg.norm(np.diff(points[[[0, 1, 2, 0], [0, 3, 4, 0]]], axis=1), axis=2).cumsum(axis=1)
    loads = drops.reshape(2, 2, 2, 3).sum(axis=1)
    return rb.PRP(
        coordinates=points, demands=demands, supply=supply, initial_stocks=first, limit_on_delivery=True,
        stock_limits=peaks.max(axis=2).clip(0), safety_stocks=stocks.min(axis=2).clip(0),
        closing_stocks=stocks[..., -1].clip(0), production_times=times, setup_times=setups,
        production_capacity=times @ made + setups @ (made > 0), windows=[None, *((at, at) for at in legs[:, :2].flat)],
        fleet=[
            rb.Vehicle(count=1, capacity=loads[0].sum(axis=0).max(), max_minutes=legs[0, -1], barred=["3"]),
            rb.Vehicle(count=1, capacities=loads[1].max(axis=1), max_distance=legs[1, -1]),
        ],
    )  # fmt: skip


@pytest.mark.parametrize("seed", range(int(os.environ.get("ROUTEBOUND_CASES", "20"))))
def test_an_instance_that_only_just_has_a_plan_is_not_called_infeasible(seed):
    instance = fitted_to_a_plan(seed)
    assert not plain_infeasibility(instance) and shortage_reason(instance, Deadline(60)) is None


VAN = {"capacity": 10, "vehicles": 2}
COMBINED = {
    "a product that must be set up twice": (
        week([[[5, 5]]], production_capacity=[20, 5], setup_times=3, stock_limits=[0, 3], capacity=6),
        ["period 2", "customer 'Ash' short of product '1' by 2", "the setup times", "the plant's stock limits"],
    ),
    "loads that do not pack": (
        week([[6], [6], [6]], **VAN),
        ["period 1", "short of product '1' by 2", "the number of vehicles and what the vehicles hold"],
    ),
    "a supply with nowhere to go": (
        week([[1, 1]] * 3, supply=[3, 12], stock_limits=[2, 3, 3, 3], initial_stocks=[0, 0, 0, 2], capacity=99,
             fleet=[rb.Vehicle(max_distance=130)]),
        ["period 2", "the plant with 3 of product '1' above its stock limit", "the vehicles' ranges"],
    ),
    "windows that clash": (
        week([[0, 4], [0, 7]], vehicles=1, windows={"Ash": (50, 60), "Birch": (60, 70)}, stock_limits=[None, 1, 2]),
        ["period 2", "customer 'Ash' short of product '1' by 3", "the time windows"],
    ),
    "a day that fails before the one that pooled vehicles show": (
        week([[6, 0, 9], [6, 0, 0], [6, 0, 0]], production_capacity=[30, 0, 0], stock_limits=[0, 9, 9, 9], **VAN),
        ["period 1: even the best plan", "by 2"],
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", COMBINED)
def test_causes_that_show_only_together_are_named_with_day_place_product_and_amount(name):
    instance, phrases = COMBINED[name]
    assert not plain_infeasibility(instance) or "pooled" in name
    reason = shortage_reason(instance, Deadline(60))
    assert all(phrase in reason for phrase in phrases), reason


@pytest.mark.parametrize("method", ["search", "exact"])
def test_a_solve_that_finds_no_plan_says_why(method):
    result = rb.solve(COMBINED["loads that do not pack"][0], method, max_iterations=20, threads=1)
    assert result.status == "infeasible" and sum("no plan gets through period 1" in note for note in result.notes) == 1
