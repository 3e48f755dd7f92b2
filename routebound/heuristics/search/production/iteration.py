"""The PRP search's main loop: simulated annealing, with 2-opt and with ruin and recreate over a window of periods."""

import math

import numpy as np

from routebound.heuristics.rng import shuffle, uniform
from routebound.heuristics.search.production.balancing import Flow, balance, saturate_negative_arcs
from routebound.heuristics.search.production.costs import added_cost, keep, overload, undo
from routebound.heuristics.search.production.lots import Lots, plant_cost
from routebound.heuristics.search.production.reinsertion import reinsert
from routebound.heuristics.search.production.ruin import ruin
from routebound.heuristics.search.production.state import State, compartments_per_route, has_vehicle_choice
from routebound.heuristics.search.production.two_opt import try_two_opt
from routebound.heuristics.search.production.vehicles import take_cheapest_vehicle
from routebound.heuristics.search.production.window import Window
from routebound.heuristics.search.tours import touch
from routebound.heuristics.search.weights import adapted
from routebound.jit import Floats2, Ints, Links, Record, inline, jit

# Every so many iterations, the penalty weights adapt, the plant's prices are drawn anew, and a move is balanced
# in full, without being rejected early on those prices.
WEIGHT_INTERVAL = 50
_PRICE_INTERVAL = 4
_FULL_BALANCE_INTERVAL = 5

_TWO_OPT_ATTEMPTS = 2
_PARTIAL_DELIVERY_RATE = 0.15
_CHEAPEST_VEHICLE_RATE = 0.6
# The number of nearest stops beside which insertion is tried.
_NARROW_GRANULARITY = 7
_BROAD_GRANULARITY = 50
_BROAD_RATE = 0.1

# How often the plant's prices get their full noise. At other times, a trace of it breaks ties between periods.
_PRICE_NOISE_RATE = 0.3
_TIE_BREAKING_NOISE = 1e-6
# While the plant breaks its limits: how often its prices get a shock. The power makes most shocks small.
_PRICE_SHOCK_RATE = 0.3
_PRICE_SHOCK_POWER = 4

# Lateness is harder to repair late in a run than an overload. So the weights of the route rules aim at this many
# times fewer violations, and adapt this many times as fast.
_RULE_TARGET_DIVISOR = 5
_RULE_STEP_FACTOR = 10
# In hop costs.
_GREATEST_RULE_WEIGHT = 1e9

# As shares of the temperature: the least gain for which quantities are shifted, and the least that makes a new best.
_BALANCING_TOLERANCE = 0.2
_LEAST_IMPROVEMENT = 1e-9
# In negligible quantities. The plant's violation is a sum of many rounded terms.
_PLANT_TOLERANCE = 1e3


class Annealing(Record):
    state: State
    window: Window
    flow: Flow
    lots: Lots
    # By period and product: the plant's price under the pattern, and what the duals of the last LP add to it.
    base_price: Floats2
    price_correction: Floats2
    price_noise: float
    # Scratch space: the customers that a move removes, or the sites that it moves; and one string of sites.
    removed: Ints
    string: Ints
    most_removed: int
    # The best feasible plan.
    best_after: Links
    best_vehicle_type: Ints
    best_quantity: Floats2
    # The penalty for a unit of the plant's violation, and the range of those for a unit of overload.
    plant_weight: float
    least_load_weight: float
    greatest_load_weight: float = np.inf
    # Before the present move.
    plant_cost: float = 0.0
    plant_violation: float = 0.0
    best_cost: float = np.inf
    iteration: int = 0


@inline
def _is_plant_infeasible(annealing: Annealing) -> bool:
    return annealing.plant_violation > _PLANT_TOLERANCE * annealing.state.data.epsilon


@inline
def _draw_plant_prices(annealing: Annealing) -> None:
    """Where the plant's limits may bind, no one set of prices is right, so the moves try many."""
    state = annealing.state
    rng = state.rng
    is_infeasible = _is_plant_infeasible(annealing)
    correction_share = uniform(rng)
    noise = annealing.price_noise * (1.0 if uniform(rng) < _PRICE_NOISE_RATE else _TIE_BREAKING_NOISE)
    if annealing.flow.maintains_duals and not is_infeasible:
        correction_share = noise = 0.0
    has_shock = is_infeasible and uniform(rng) < _PRICE_SHOCK_RATE
    shock = annealing.plant_weight * uniform(rng) ** _PRICE_SHOCK_POWER if has_shock else 0.0
    for period in range(state.data.periods):
        shift = noise * uniform(rng)
        for product in range(state.plant_price.shape[1]):
            correction = correction_share * annealing.price_correction[period, product]
            price = annealing.base_price[period, product] + correction + shift
            if has_shock:
                price += shock * (uniform(rng) - 0.5)
            state.plant_price[period, product] = price


@inline
def _two_opt(annealing: Annealing, threshold: float) -> bool:
    state = annealing.state
    for _ in range(_TWO_OPT_ATTEMPTS):
        count = try_two_opt(state, threshold, annealing.removed)
        if count:
            if annealing.flow.maintains_duals:
                for position in range(count):
                    saturate_negative_arcs(annealing.flow, state.tours.node[annealing.removed[position]])
            return True
    return False


@inline
def _ruin_and_recreate(annealing: Annealing) -> bool:
    """Returns False if some customer cannot be put back."""
    state = annealing.state
    window = annealing.window
    rng = state.rng
    count = ruin(window, annealing.most_removed, annealing.removed, annealing.string)
    shuffle(rng, annealing.removed, count)
    is_broad = state.data.has_times or uniform(rng) < _BROAD_RATE
    window.insertions.granularity = _BROAD_GRANULARITY if is_broad else _NARROW_GRANULARITY
    # Half of the moves charge the duals in full.
    window.dual_share = min(1.0, 2 * uniform(rng))
    # A limit at the plant may call for a quantity between the least and the most.
    is_partial = not annealing.flow.maintains_duals and uniform(rng) < _PARTIAL_DELIVERY_RATE
    window.early_share = uniform(rng) if is_partial else 1.0
    for position in range(count):
        if not reinsert(window, annealing.removed[position]):
            return False
    if has_vehicle_choice(state) and uniform(rng) < _CHEAPEST_VEHICLE_RATE:
        for entry in range(state.tours.touched_count):
            take_cheapest_vehicle(state, state.tours.touched[entry])
    if annealing.flow.maintains_duals:
        for position in range(count):
            saturate_negative_arcs(annealing.flow, annealing.removed[position])
    return True


@inline
def _touch_infeasible_routes(state: State) -> bool:
    """So that they are priced and balanced anew, as new weights call for. Returns whether there are any."""
    for route in range(len(state.vehicle_type)):
        if state.kept_penalty[route] > 0:
            touch(state.tours, route)
    return state.tours.touched_count > 0


@inline
def _balance_and_accept(annealing: Annealing, threshold: float) -> bool:
    state = annealing.state
    # Prices that only stand in for the plant's limits may misjudge a move, so some moves are judged without them.
    trusts_prices = annealing.flow.maintains_duals or annealing.iteration % _FULL_BALANCE_INTERVAL > 0
    allowance = np.inf
    if trusts_prices and not _is_plant_infeasible(annealing):
        allowance = threshold - added_cost(state) - state.added_at_plant_prices
    if not balance(annealing.flow, allowance):
        return False
    cost, violation = plant_cost(annealing.lots, state.shipped)
    added_penalty = annealing.plant_weight * (violation - annealing.plant_violation)
    if added_cost(state) + cost - annealing.plant_cost + added_penalty >= threshold:
        return False
    annealing.plant_cost = cost
    annealing.plant_violation = violation
    return True


@inline
def _record_if_best(annealing: Annealing, temperature: float) -> None:
    state = annealing.state
    cost = state.cost + annealing.plant_cost
    is_feasible = not state.infeasible_routes and not _is_plant_infeasible(annealing)
    if not (is_feasible and cost < annealing.best_cost - _LEAST_IMPROVEMENT * temperature):
        return
    annealing.best_cost = cost
    for site in range(len(annealing.best_after)):
        annealing.best_after[site] = state.tours.after[site]
    for route in range(len(state.vehicle_type)):
        annealing.best_vehicle_type[route] = state.vehicle_type[route]
    for site in range(len(state.quantity)):
        for product in range(state.quantity.shape[1]):
            annealing.best_quantity[site, product] = state.quantity[site, product]


@inline
def _adapt_load_weight(annealing: Annealing, route: int, target: float, step: float) -> None:
    state = annealing.state
    compartments = compartments_per_route(state)
    # The flow needs each dual to stay at or below the penalty for overload.
    least = annealing.least_load_weight
    for compartment in range(route * compartments, (route + 1) * compartments):
        least = max(least, state.capacity_dual[compartment])
    is_overloaded = overload(state, route) > 0
    weight = state.load_weight[route]
    state.load_weight[route] = adapted(weight, is_overloaded, target, step, least, annealing.greatest_load_weight)


@inline
def _adapt_rule_weight(state: State, route: int, target: float, step: float) -> None:
    is_violated = state.kept_violation[route] > 0
    target = target / _RULE_TARGET_DIVISOR
    step = min(_RULE_STEP_FACTOR * step, 1.0)
    least = state.data.hop_cost
    greatest = _GREATEST_RULE_WEIGHT * state.data.hop_cost
    state.rule_weight[route] = adapted(state.rule_weight[route], is_violated, target, step, least, greatest)


@inline
def _adapt_weights(annealing: Annealing, target: float, step: float) -> None:
    state = annealing.state
    for route in range(len(state.vehicle_type)):
        if state.tours.size[route]:
            _adapt_load_weight(annealing, route, target, step)
            if state.data.has_route_rules:
                _adapt_rule_weight(state, route, target, step)
    annealing.plant_cost, annealing.plant_violation = plant_cost(annealing.lots, state.shipped)
    _touch_infeasible_routes(state)
    keep(state)


@jit
def anneal(annealing: Annealing, iterations: int, temperature: float, target: float, step: float) -> None:
    """`target` is the share of the time that a route should be overloaded, and `step` how fast its weight adapts."""
    state = annealing.state
    annealing.flow.tolerance = _BALANCING_TOLERANCE * temperature
    for _ in range(iterations):
        adapts_weights = annealing.iteration % WEIGHT_INTERVAL == 0
        if adapts_weights:
            _adapt_weights(annealing, target, step)
        _record_if_best(annealing, temperature)
        if annealing.iteration % _PRICE_INTERVAL == 0:
            _draw_plant_prices(annealing)
        annealing.iteration += 1
        # The Metropolis rule, drawn beforehand so that a move can be rejected early.
        threshold = -temperature * math.log(1 - uniform(state.rng))
        if adapts_weights:
            has_moved = _touch_infeasible_routes(state)
        else:
            has_moved = _two_opt(annealing, threshold) or _ruin_and_recreate(annealing)
        if has_moved and _balance_and_accept(annealing, threshold):
            keep(state)
        else:
            undo(state)
