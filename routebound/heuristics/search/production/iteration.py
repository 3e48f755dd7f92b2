"""The PRP search's main loop: take nearby customers out of a few periods, and put each back at its best."""

import math

import numpy as np

from routebound.heuristics.rng import below, shuffle, uniform
from routebound.heuristics.search.production.reinsertion import LONGEST_WINDOW, Window, reinsert
from routebound.heuristics.search.production.relief import relieve
from routebound.heuristics.search.production.state import State, is_visited, plant_cost, remove_visit, settle, spare
from routebound.heuristics.search.strings import choose_string
from routebound.heuristics.search.weights import adapted
from routebound.jit import Floats2, Ints, Ints2, Links, Record, jit

_ONE_PERIOD_RATE = 0.4
_MOST_REMOVED = 16
_WHOLE_ROUTE_RATE = 0.02
WEIGHT_PERIOD = 50


class Annealing(Record):
    """`surcharge` is what the last LP's duals add to `base_price`; each change uses a random share of it."""

    state: State
    window: Window
    neighbours: Ints2
    base_price: Floats2
    surcharge: Floats2
    made: Floats2
    removed: Ints
    string: Ints
    best_after: Links
    best_quantity: Floats2
    price_noise: float
    lightest: float
    heaviest: float
    best_cost: float = np.inf
    steps: int = 0


@jit
def _choose_customers(annealing: Annealing) -> int:
    """Strings from neighbouring routes of one period, or simply the customers nearest to one."""
    state, window, tours, rng = annealing.state, annealing.window, annealing.state.tours, annealing.state.rng
    window.length = (
        1 if uniform(rng) < _ONE_PERIOD_RATE else min(2 + below(rng, LONGEST_WINDOW), LONGEST_WINDOW, state.periods)
    )
    seed, period = 1 + below(rng, len(annealing.neighbours) - 1), below(rng, state.periods)
    for _ in range(4):
        period = period if is_visited(state, seed * state.periods + period) else below(rng, state.periods)
    window.first = min(max(period - below(rng, window.length), 0), state.periods - window.length)
    wanted = 1 + below(rng, _MOST_REMOVED if window.length == 1 else _MOST_REMOVED // 2)
    by_strings, count = window.length == 1 or uniform(rng) < 0.5, 0
    for rank in range(annealing.neighbours.shape[1]):
        customer = annealing.neighbours[seed, rank]
        site, length = customer * state.periods + period, 1
        annealing.string[0] = site
        if by_strings:
            if not is_visited(state, site) or tours.touched_in[tours.route[site]] == tours.change:
                continue
            length = 1 + below(rng, min(tours.size[tours.route[site]], wanted - count, 10))
            if count == 0 and tours.size[tours.route[site]] <= _MOST_REMOVED and uniform(rng) < _WHOLE_ROUTE_RATE:
                length = tours.size[tours.route[site]]
            choose_string(tours, rng, site, length, annealing.string)
        for position in range(length):
            customer = annealing.removed[count] = annealing.string[position] // state.periods
            count += 1
            for day in range(window.first, window.first + window.length):
                if is_visited(state, customer * state.periods + day):
                    remove_visit(state, customer, day)
        if count >= wanted:
            break
    return count


@jit
def _vary_prices(annealing: Annealing) -> None:
    state, rng = annealing.state, annealing.state.rng
    share, noise = uniform(rng), annealing.price_noise * (1.0 if uniform(rng) < 0.3 else 1e-6)
    for period in range(state.periods):
        shift = noise * uniform(rng)
        for product in range(state.price.shape[1]):
            state.price[period, product] = (
                annealing.base_price[period, product] + share * annealing.surcharge[period, product] + shift
            )


@jit
def _change(annealing: Annealing) -> bool:
    state = annealing.state
    count = _choose_customers(annealing)
    shuffle(state.rng, annealing.removed, count)
    for position in range(count):
        if not reinsert(annealing.window, annealing.removed[position]):
            return False
    for entry in range(state.tours.touched_count):
        relieve(state, state.tours.touched[entry])
    return True


@jit
def _keep_best(annealing: Annealing, cost: float) -> None:
    state, annealing.best_cost = annealing.state, cost
    for site in range(len(annealing.best_after)):
        annealing.best_after[site] = state.tours.after[site]
    for site in range(len(state.quantity)):
        for product in range(state.quantity.shape[1]):
            annealing.best_quantity[site, product] = state.quantity[site, product]


@jit
def _adapt_weights(annealing: Annealing, target: float, step: float) -> None:
    state = annealing.state
    state.penalty = 0.0
    for route in range(len(state.load_weight)):
        overload = max(-spare(state, route), 0.0)
        if state.tours.size[route]:
            weight, broken = state.load_weight[route], overload > state.plant.epsilon
            state.load_weight[route] = adapted(weight, broken, target, step, annealing.lightest, annealing.heaviest)
        state.penalty += state.load_weight[route] * overload


@jit
def anneal(annealing: Annealing, iterations: int, temperature: float, target: float, step: float) -> None:
    state, rng, negligible = annealing.state, annealing.state.rng, 1e3 * annealing.state.plant.epsilon
    making, fault = plant_cost(state, annealing.made)
    for _ in range(iterations):
        if annealing.steps % 4 == 0:
            _vary_prices(annealing)
        cost, overload, penalty = state.cost, state.overload, state.penalty
        threshold = cost + making + penalty + state.plant_weight * fault
        threshold -= temperature * math.log(1 - uniform(rng))
        accepted = _change(annealing)
        new_making, new_fault = plant_cost(state, annealing.made)
        accepted &= state.cost + new_making + state.penalty + state.plant_weight * new_fault < threshold
        settle(state, accepted)
        if accepted:
            making, fault = new_making, new_fault
        else:
            state.cost, state.overload, state.penalty = cost, overload, penalty
        if (
            state.overload < negligible
            and fault < negligible
            and state.cost + making < annealing.best_cost - 1e-9 * temperature
        ):
            _keep_best(annealing, state.cost + making)
        annealing.steps += 1
        if annealing.steps % WEIGHT_PERIOD == 0:
            _adapt_weights(annealing, target, step)
