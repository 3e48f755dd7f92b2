"""The problem that bounds work on, so that they hold for every plan that the checker accepts.

Usually all quantities are whole multiples of one step, far larger than what the checker forgives. Under given routes
and setups the quantities are a flow, so whatever misses its limits misses them by a step. The tolerance then saves no
decision, and only the little that it saves on quantities has to be allowed for. Any other problem is widened.
"""

import math
from dataclasses import replace

import numpy as np

from routebound.bounds.production.counting import counting_bound
from routebound.common.arrays import Array
from routebound.instances.base import Instance
from routebound.instances.tolerances import BOUND_SHARE, TOLERANCE
from routebound.numeric.leniency import Leniency
from routebound.numeric.production import ProductionProblem

# A step must be this many times all that is forgiven. Several products are no plain flow, and can miss by less.
_MARGIN_FOR_ONE_PRODUCT = 2
_MARGIN_FOR_SEVERAL = 20
# As a share of a figure: how far floats may leave it from a multiple of the step.
_OFF_STEP = 1e-14
# Shares of a plan's cost: a saving that is ignored, and a rebate that still leaves room for a proof.
_NEGLIGIBLE = 1e-7
_AFFORDABLE = 3e-7
# Plans are expected to spend no more than this share of their cost on what is prohibitive.
_SPENT_ON_PROHIBITIVE = 0.01
# In a widened problem, holding costs are lowered until their rebate is at most this share of the cost.
_LARGEST_REBATE = 1e-3


def forgiving_problem(instance: Instance) -> ProductionProblem:
    """Its optimum, less its `rebate`, is a bound. For ordinary data it is the problem itself."""
    leniency = Leniency(instance)
    problem = leniency.problem
    slack = _total_slack(leniency, np.ones(problem.products))
    if not slack:
        return problem
    least_cost = counting_bound(problem)
    # The limits of a stock can be passed anew in each period.
    all_forgiven = slack * problem.periods
    margin = _MARGIN_FOR_ONE_PRODUCT if problem.products == 1 else _MARGIN_FOR_SEVERAL
    if (step := _quantity_step(leniency, all_forgiven)) >= margin * all_forgiven:
        moved = _total_slack(leniency, _exchange_rates(leniency))
        return _allowing_for_savings(problem, moved, all_forgiven / step, least_cost)
    # A prohibitive holding cost would bring a rebate that swallows the whole bound.
    slacks = leniency.stock_slack[:, None] * problem.demands.size
    dearest = np.divide(_LARGEST_REBATE * least_cost, slacks, out=np.full(slacks.shape, np.inf), where=slacks > 0)
    holding = np.minimum(problem.holding_costs_by_period, dearest)
    leniency.problem = _with_costs(problem, problem.unit_costs_by_period, holding)
    return leniency.widened(BOUND_SHARE)


def _binding_production(leniency: Leniency) -> Array:
    """The production capacities that a plan could use up."""
    problem = leniency.problem
    all_work = leniency.throughput[0] @ problem.production_times + problem.setup_times.sum()
    return problem.production_capacity[problem.production_capacity <= 2 * all_work]


def _exchange_rates(leniency: Leniency) -> Array:
    """By product: how much of another the plant can make in the time that one unit less of it leaves."""
    times = leniency.problem.production_times
    return times / times.min() if _binding_production(leniency).any() else np.ones(len(times))


def _total_slack(leniency: Leniency, weights: Array) -> float:
    """As a quantity: what is forgiven in all stocks at one time, on all routes, and in all lots.

    A unit of each product counts as its weight.
    """
    problem = leniency.problem
    stocked = (leniency.stock_slack + leniency.limit_slack).sum(axis=0) @ weights
    carried = leniency.throughput[0] @ weights
    made = _binding_production(leniency).sum() / problem.production_times.min()
    return float(stocked + TOLERANCE * (carried + made))


def _quantity_step(leniency: Leniency, finest: float) -> float:
    """In the problem's unit. Limits that no plan can reach do not count."""
    problem = leniency.problem
    sizes = np.array([[vehicle.shared_capacity, *vehicle.capacities] for vehicle in problem.fleet])
    limits = (
        problem.stock_limits[problem.stock_limits <= 2 * leniency.reach],
        sizes[sizes <= leniency.throughput[0].sum()],
    )
    goods = problem.demands, problem.supply, problem.least_stocks, problem.initial_stocks
    step = _common_step(np.concatenate([part.ravel() for part in (*goods, *limits)]), problem.unit, finest)
    capacities = _binding_production(leniency)
    if not step or not capacities.any():
        return step
    slowest = problem.production_times.max()
    work = np.concatenate([problem.production_times * step, problem.setup_times, capacities])
    return min(step, _common_step(work, problem.unit * problem.time_unit, finest * slowest) / slowest)


def _common_step(figures: Array, unit: float, finest: float) -> float:
    """Their greatest common divisor, as decimals in the user's unit. Zero if they have digits finer than `finest`."""
    digit = 10.0 ** math.floor(math.log10(finest * unit)) / unit
    counts = figures / digit
    whole = np.round(counts)
    if (np.abs(counts - whole) > _OFF_STEP * counts).any():
        return 0.0
    return float(np.gcd.reduce(whole.astype(np.int64)) * digit)


def _allowing_for_savings(
    problem: ProductionProblem, slack: float, share: float, least_cost: float
) -> ProductionProblem:
    """To keep its limits exactly, a plan must move about `slack`, and at most this `share` of a step.

    The rebate is the cost of making that much and holding it throughout. A prohibitive cost is lowered by the share
    instead, since it is paid on a whole step if at all. So it takes nothing off the bound where plans avoid it.
    """
    unit_costs = problem.unit_costs_by_period
    holding = problem.holding_costs_by_period
    prohibitive = least_cost * max(_AFFORDABLE, _SPENT_ON_PROHIBITIVE * share) / slack
    is_dear_to_make = unit_costs > prohibitive
    is_dear_to_hold = holding * problem.periods > prohibitive
    price = (unit_costs * ~is_dear_to_make).max(axis=0) + (holding * ~is_dear_to_hold).max(axis=0).sum(axis=0)
    if (rebate := slack * float(price.max())) > _NEGLIGIBLE * least_cost:
        problem = replace(problem, rebate=rebate)
    if is_dear_to_make.any() or is_dear_to_hold.any():
        return _with_costs(problem, unit_costs * (1 - share * is_dear_to_make), holding * (1 - share * is_dear_to_hold))
    return problem


def _with_costs(problem: ProductionProblem, unit_costs: Array, holding_costs: Array) -> ProductionProblem:
    return replace(
        problem,
        unit_costs=unit_costs.min(axis=0),
        unit_costs_by_period=unit_costs,
        holding_costs=holding_costs.min(axis=1),
        holding_costs_by_period=holding_costs,
    )
