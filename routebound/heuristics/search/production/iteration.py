"""The PRP search's main loop: take nearby customers out of a few periods, and put each back at its best."""

import math

import numpy as np

from routebound.heuristics.rng import shuffle, uniform
from routebound.heuristics.search.production.balancing import Paths, align, balance
from routebound.heuristics.search.production.costs import added_cost, keep, overload, undo
from routebound.heuristics.search.production.lots import Lots, plant_cost
from routebound.heuristics.search.production.reinsertion import reinsert
from routebound.heuristics.search.production.ruin import ruin
from routebound.heuristics.search.production.state import State, holds_a_route
from routebound.heuristics.search.production.two_opt import rewire
from routebound.heuristics.search.production.vehicles import refit
from routebound.heuristics.search.production.window import Window
from routebound.heuristics.search.tours import touch
from routebound.heuristics.search.weights import adapted
from routebound.jit import Floats2, Ints, Links, Record, inline, jit

_REWIRING_ATTEMPTS = 2
_MODESTY_RATE, _REFIT_RATE = 0.15, 0.6
_NARROW, _BROAD, _BROAD_RATE = 7, 50, 0.1
# Of the temperature: a smaller gain from shifting quantities is left to the LP.
_TOLERANCE = 0.2
WEIGHT_PERIOD = 50


class Annealing(Record):
    """`surcharge` is what the last LP's duals add to `base_price`; each change uses a random share of it."""

    state: State
    window: Window
    paths: Paths
    lots: Lots
    base_price: Floats2
    surcharge: Floats2
    removed: Ints
    string: Ints
    best_after: Links
    best_kind: Ints
    best_quantity: Floats2
    price_noise: float
    plant_weight: float
    most_removed: int
    lightest: float
    heaviest: float = np.inf
    # The plant's cost and fault before this change.
    making: float = 0.0
    fault: float = 0.0
    best_cost: float = np.inf
    steps: int = 0


@inline
def _is_at_fault(annealing: Annealing) -> bool:
    return annealing.fault > 1e3 * annealing.state.data.epsilon


@inline
def _vary_prices(annealing: Annealing) -> None:
    """While the plant is at fault, any price may be the one that mends it."""
    state, rng = annealing.state, annealing.state.rng
    share, noise = uniform(rng), annealing.price_noise * (1.0 if uniform(rng) < 0.3 else 1e-6)
    if annealing.paths.keeps_rents and not _is_at_fault(annealing):
        share = noise = 0.0
    is_desperate = _is_at_fault(annealing) and uniform(rng) < 0.3
    unrest = annealing.plant_weight * uniform(rng) ** 4 if is_desperate else 0.0
    for period in range(state.data.periods):
        shift = noise * uniform(rng)
        for product in range(state.price.shape[1]):
            price = annealing.base_price[period, product] + share * annealing.surcharge[period, product] + shift
            state.price[period, product] = price + (unrest * (uniform(rng) - 0.5) if is_desperate else 0.0)


@inline
def _change(annealing: Annealing, limit: float) -> bool:
    state, window, rng = annealing.state, annealing.window, annealing.state.rng
    for _ in range(_REWIRING_ATTEMPTS):
        count = rewire(state, limit, annealing.removed)
        if count:
            for position in range(count if annealing.paths.keeps_rents else 0):
                align(annealing.paths, state.tours.node[annealing.removed[position]])
            return True
    count = ruin(window, annealing.most_removed, annealing.removed, annealing.string)
    shuffle(rng, annealing.removed, count)
    window.places.breadth = _BROAD if state.data.has_times or uniform(rng) < _BROAD_RATE else _NARROW
    window.faith = min(1.0, 2 * uniform(rng))
    # A limit at the plant may call for a quantity between the least and the most.
    window.greed = uniform(rng) if not annealing.paths.keeps_rents and uniform(rng) < _MODESTY_RATE else 1.0
    for position in range(count):
        if not reinsert(window, annealing.removed[position]):
            return False
    if state.data.has_route_rules and len(state.data.counts) > 1 and uniform(rng) < _REFIT_RATE:
        for entry in range(state.tours.touched_count):
            refit(state, state.tours.touched[entry])
    for position in range(count if annealing.paths.keeps_rents else 0):
        align(annealing.paths, annealing.removed[position])
    return True


@inline
def _touch_broken(state: State) -> bool:
    """So that loads are shifted anew, which may pay under new weights."""
    for route in range(len(state.kind)):
        if state.kept_penalty[route] > 0:
            touch(state.tours, route)
    return state.tours.touched_count > 0


@inline
def _is_accepted(annealing: Annealing, limit: float) -> bool:
    state = annealing.state
    # Prices that only stand in for the plant's limits may misjudge a change, so some changes do without them.
    is_priced = (annealing.paths.keeps_rents or annealing.steps % 5 > 0) and not _is_at_fault(annealing)
    if not balance(annealing.paths, limit - added_cost(state) - state.bought if is_priced else np.inf):
        return False
    making, fault = plant_cost(annealing.lots, state.shipped)
    if added_cost(state) + making - annealing.making + annealing.plant_weight * (fault - annealing.fault) >= limit:
        return False
    annealing.making, annealing.fault = making, fault
    return True


@inline
def _keep_best(annealing: Annealing, cost: float) -> None:
    state, annealing.best_cost = annealing.state, cost
    for site in range(len(annealing.best_after)):
        annealing.best_after[site] = state.tours.after[site]
    for route in range(len(state.kind)):
        annealing.best_kind[route] = state.kind[route]
    for site in range(len(state.quantity)):
        for product in range(state.quantity.shape[1]):
            annealing.best_quantity[site, product] = state.quantity[site, product]


@inline
def _adapt_weights(annealing: Annealing, target: float, step: float) -> None:
    """Lateness is harder to mend late in a run than an overload is, so it is let happen less."""
    state, holds, spacing = annealing.state, holds_a_route(annealing.state), annealing.state.data.spacing
    haste = min(10 * step, 1.0)
    for route in range(len(state.kind)):
        if not state.tours.size[route]:
            continue
        lightest, is_overloaded = annealing.lightest, overload(state, route) > 0
        for hold in range(route * holds, (route + 1) * holds):
            lightest = max(lightest, state.rent[hold])
        weight = state.load_weight[route]
        state.load_weight[route] = adapted(weight, is_overloaded, target, step, lightest, annealing.heaviest)
        if state.data.has_route_rules:
            weight, is_broken = state.rule_weight[route], state.kept_violation[route] > 0
            state.rule_weight[route] = adapted(weight, is_broken, target / 5, haste, spacing, 1e9 * spacing)
    annealing.making, annealing.fault = plant_cost(annealing.lots, state.shipped)
    _touch_broken(state)
    keep(state)


@jit
def anneal(annealing: Annealing, iterations: int, temperature: float, target: float, step: float) -> None:
    state = annealing.state
    annealing.paths.tolerance = _TOLERANCE * temperature
    for _ in range(iterations):
        adapts = annealing.steps % WEIGHT_PERIOD == 0
        if adapts:
            _adapt_weights(annealing, target, step)
        cost = state.cost + annealing.making
        if not state.broken and not _is_at_fault(annealing) and cost < annealing.best_cost - 1e-9 * temperature:
            _keep_best(annealing, cost)
        if annealing.steps % 4 == 0:
            _vary_prices(annealing)
        annealing.steps += 1
        limit = -temperature * math.log(1 - uniform(state.rng))
        if (_touch_broken(state) if adapts else _change(annealing, limit)) and _is_accepted(annealing, limit):
            keep(state)
        else:
            undo(state)
